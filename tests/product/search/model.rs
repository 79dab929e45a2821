//! A graph as plainly as it can be written, and search as a walk from every base.
//! The library's own property tests use this file too.
#![allow(dead_code, reason = "each set of tests uses its own part")]

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use fastrand::Rng;

/// A segment's number, and whether it is reverse.
pub type Step = (usize, bool);
/// An oriented segment, and an offset in it.
pub type Base = (Step, usize);

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub names: Vec<String>,
    pub sequences: Vec<Vec<u8>>,
    /// Per oriented segment, where its links lead and their overlaps, from both strands.
    pub links: BTreeMap<Step, BTreeSet<(Step, usize)>>,
}

pub fn flip((segment, reverse): Step) -> Step {
    (segment, !reverse)
}

pub fn sign(reverse: bool) -> char {
    if reverse { '-' } else { '+' }
}

fn complement(letter: u8) -> u8 {
    b"ACGT".iter().position(|&base| base == letter).map_or(b'N', |index| b"TGCA"[index])
}

pub fn reverse_complement(letters: &[u8]) -> Vec<u8> {
    letters.iter().rev().map(|&letter| complement(letter)).collect()
}

pub fn random_letters(rng: &mut Rng, alphabet: &[u8], length: usize) -> Vec<u8> {
    (0..length).map(|_| alphabet[rng.usize(..alphabet.len())]).collect()
}

impl Model {
    pub fn add(&mut self, sequence: &[u8]) -> Step {
        self.names.push((self.names.len() + 1).to_string());
        self.sequences.push(sequence.to_vec());
        (self.names.len() - 1, false)
    }

    pub fn link(&mut self, from: Step, to: Step, overlap: usize) {
        self.links.entry(from).or_default().insert((to, overlap));
        self.links.entry(flip(to)).or_default().insert((flip(from), overlap));
    }

    /// Adds alleles that all of `before` lead to, and returns the ends of the site.
    pub fn add_site(&mut self, before: &[Step], alleles: &[Vec<u8>]) -> Vec<Step> {
        let mut ends = Vec::new();
        for allele in alleles {
            if allele.is_empty() {
                ends.extend(before);
                continue;
            }
            let step = self.add(allele);
            before.iter().for_each(|&from| self.link(from, step, 0));
            ends.push(step);
        }
        ends
    }

    /// A chain of variants or a tangle, perhaps with cycles, inversions, overlaps, N, empty
    /// segments and copies. With `honest` overlaps, both sides of each spell the same.
    pub fn random(rng: &mut Rng, honest: bool) -> Self {
        let alphabets = ["A", "AT", "AAAC", "ACGT", "ACGT", "ACGTACGTN"];
        let alphabet = alphabets[rng.usize(..alphabets.len())].as_bytes();
        let longest = [1, 3, 8, 70][rng.usize(..4)];
        let (mut model, mut ends, is_chain) = (Self::default(), Vec::new(), rng.bool());
        model.add(b"A");
        for _ in 0..rng.usize(1..16) {
            let mut allele = || match rng.u8(..6) {
                0 => model.sequences[rng.usize(..model.sequences.len())].clone(),
                _ => {
                    let length = rng.usize(..=longest);
                    random_letters(rng, alphabet, length)
                }
            };
            let alleles = [allele(), allele(), allele()];
            if is_chain {
                ends = model.add_site(&ends, &alleles[..rng.usize(1..=3)]);
            } else {
                model.add(&alleles[0]);
            }
        }
        let count = model.names.len();
        let (inverts, overlaps) = (rng.u8(..3) == 0, rng.u8(..3) == 0);
        let turned: Vec<bool> = (0..count).map(|_| !is_chain && rng.u8(..4) == 0).collect();
        for _ in 0..rng.usize(..if is_chain { 3 } else { 2 * count }) {
            let [from, to] = [(); 2].map(|()| {
                let segment = rng.usize(..count);
                (segment, if inverts { rng.bool() } else { turned[segment] })
            });
            let (left, right) = (model.spell(from), model.spell(to));
            let fits = |&overlap: &usize| !honest || left.ends_with(&right[..overlap]);
            let most = if overlaps { left.len().min(right.len()) } else { 0 };
            let overlap = (0..=rng.usize(..=most)).rev().find(fits).unwrap();
            if !honest || model.overlap(from, to).is_none() {
                model.link(from, to, overlap);
            }
        }
        if rng.bool() {
            model.names.iter_mut().for_each(|name| name.insert(0, 's'));
        }
        model
    }

    /// Reads the S and L lines of a well-formed GFA.
    pub fn parse(gfa: &str) -> Self {
        let mut model = Self::default();
        let records = || gfa.lines().map(|line| line.splitn(7, '\t').collect::<Vec<_>>());
        for fields in records().filter(|fields| fields[0] == "S") {
            let known = |letter| complement(complement(letter));
            model.names.push(fields[1].to_owned());
            model.sequences.push(fields[2].to_ascii_uppercase().bytes().map(known).collect());
        }
        let numbers: BTreeMap<_, _> = model.names.iter().cloned().zip(0..).collect();
        for fields in records().filter(|fields| fields[0] == "L") {
            let [from, to] = [1, 3].map(|at| (numbers[fields[at]], fields[at + 1] == "-"));
            let overlap = fields.get(5).and_then(|text| text.strip_suffix('M')?.parse().ok());
            model.link(from, to, overlap.unwrap_or(0));
        }
        model
    }

    pub fn gfa(&self) -> String {
        let mut gfa = String::new();
        for (name, sequence) in self.names.iter().zip(&self.sequences) {
            writeln!(gfa, "S\t{name}\t{}", sequence.escape_ascii()).unwrap();
        }
        let end = |(segment, reverse): Step| format!("{}\t{}", self.names[segment], sign(reverse));
        for (&from, links) in &self.links {
            for &(to, overlap) in links {
                writeln!(gfa, "L\t{}\t{}\t{overlap}M", end(from), end(to)).unwrap();
            }
        }
        gfa
    }

    pub fn spell(&self, (segment, reverse): Step) -> Vec<u8> {
        let sequence = &self.sequences[segment];
        if reverse { reverse_complement(sequence) } else { sequence.clone() }
    }

    pub fn overlap(&self, from: Step, to: Step) -> Option<usize> {
        self.links_from(from).find(|link| link.0 == to).map(|link| link.1)
    }

    fn links_from(&self, from: Step) -> impl Iterator<Item = (Step, usize)> {
        self.links.get(&from).into_iter().flatten().copied()
    }

    pub fn letter(&self, ((segment, reverse), offset): Base) -> u8 {
        let sequence = &self.sequences[segment];
        if reverse { complement(sequence[sequence.len() - 1 - offset]) } else { sequence[offset] }
    }

    pub fn successors(&self, (step, offset): Base) -> Vec<Base> {
        let exists = |&(step, offset): &Base| offset < self.sequences[step.0].len();
        if exists(&(step, offset + 1)) {
            return vec![(step, offset + 1)];
        }
        let (mut passed, mut pending, mut found) = (BTreeSet::new(), vec![step], Vec::new());
        while let Some(step) = pending.pop() {
            for base in self.links_from(step) {
                if exists(&base) {
                    found.push(base);
                } else if passed.insert(base.0) {
                    pending.push(base.0);
                }
            }
        }
        found
    }

    /// The bases that an index holds.
    pub fn bases(&self, both_strands: bool) -> Vec<Base> {
        let mut steps = BTreeSet::new();
        for segment in 0..self.names.len() {
            let mut pending = vec![(segment, false)];
            if both_strands {
                pending.push((segment, true));
            } else if steps.contains(&(segment, true)) {
                continue;
            }
            while let Some(step) = pending.pop() {
                if steps.insert(step) {
                    pending.extend(self.links_from(step).map(|link| link.0));
                    pending.extend(self.links_from(flip(step)).map(|link| flip(link.0)));
                }
            }
        }
        let bases =
            |step: Step| (0..self.sequences[step.0].len()).map(move |offset| (step, offset));
        steps.into_iter().flat_map(bases).collect()
    }

    /// The hits of each prefix of `pattern`, from that of one letter on, among walks from `bases`.
    pub fn prefix_hits(&self, bases: &[Base], pattern: &[u8]) -> Vec<Vec<Base>> {
        let mut next = bases.to_vec();
        let advance = |&letter: &u8| {
            let mut hits = std::mem::take(&mut next);
            hits.retain(|&base| letter != b'N' && self.letter(base) == letter);
            hits.sort_unstable();
            hits.dedup();
            next = hits.iter().flat_map(|&base| self.successors(base)).collect();
            hits
        };
        pattern.iter().map(advance).collect()
    }

    pub fn hits(&self, bases: &[Base], pattern: &[u8]) -> Vec<Base> {
        self.prefix_hits(bases, pattern).pop().unwrap_or_default()
    }

    /// The letters of a walk of at most `length` bases from `base`, and its last base.
    pub fn walk(&self, rng: &mut Rng, mut base: Base, length: usize) -> (Vec<u8>, Base) {
        let mut letters = vec![self.letter(base)];
        while letters.len() < length {
            if base.1 + 1 < self.sequences[base.0.0].len() {
                base.1 += 1;
            } else if let Some(next) = rng.choice(self.successors(base)) {
                base = next;
            } else {
                break;
            }
            letters.push(self.letter(base));
        }
        (letters, base)
    }

    /// A walk, a mutated walk, one from the other strand, or random letters.
    pub fn query(&self, rng: &mut Rng, bases: &[Base]) -> Vec<u8> {
        let longest = [4, 12, 30, 200][rng.usize(..4)];
        let (start, length) = (bases[rng.usize(..bases.len())], rng.usize(1..=longest));
        let mut letters = self.walk(rng, start, length).0;
        match rng.u8(..6) {
            0 => random_letters(rng, b"ACGT", length.min(14)),
            1 => reverse_complement(&letters),
            2 | 3 => {
                for _ in 0..rng.usize(1..4) {
                    let place = rng.usize(..letters.len());
                    letters[place] = b"ACGTACGTN"[rng.usize(..9)];
                }
                letters
            }
            _ => letters,
        }
    }
}

/// A graph, and the part of it that an index holds.
pub struct Indexed {
    pub model: Model,
    pub bases: Vec<Base>,
    pub both_strands: bool,
}

impl Indexed {
    pub fn new(model: Model, both_strands: bool) -> Self {
        Self { bases: model.bases(both_strands), model, both_strands }
    }

    pub fn query(&self, rng: &mut Rng) -> Vec<u8> {
        self.model.query(rng, &self.bases)
    }

    /// The hits of a query, each with whether it is one of the reverse complement.
    pub fn hits(&self, query: &[u8], forward_only: bool) -> Vec<(bool, Base)> {
        let strands = [(false, query.to_vec()), (true, reverse_complement(query))];
        let searched = strands.iter().take(if forward_only || self.both_strands { 1 } else { 2 });
        let hits = searched.flat_map(|(reverse, pattern)| {
            self.model.hits(&self.bases, pattern).into_iter().map(|base| (*reverse, base))
        });
        hits.collect()
    }
}

/// The start, end and hits of each maximal match, from trying every stretch in every graph.
pub fn plain_mems<'a>(
    graphs: impl IntoIterator<Item = &'a Indexed>,
    query: &[u8],
    min_length: usize,
    forward_only: bool,
) -> Vec<(usize, usize, u64)> {
    let mut present = BTreeMap::<(usize, usize), u64>::new();
    let mut add = |stretch, hits: &[Base]| {
        if !hits.is_empty() {
            *present.entry(stretch).or_default() += hits.len() as u64;
        }
    };
    for Indexed { model, bases, both_strands } in graphs {
        for from in 0..query.len() {
            for (hits, end) in model.prefix_hits(bases, &query[from..]).iter().zip(from + 1..) {
                add((from, end), hits);
            }
            if !forward_only && !both_strands {
                let hits = model.prefix_hits(bases, &reverse_complement(&query[..=from]));
                for (hits, start) in hits.iter().zip((0..=from).rev()) {
                    add((start, from + 1), hits);
                }
            }
        }
    }
    let can_grow = |start: usize, end| {
        present.contains_key(&(start.wrapping_sub(1), end))
            || present.contains_key(&(start, end + 1))
    };
    let matches = present.iter().map(|(&(start, end), &hits)| (start, end, hits));
    matches.filter(|&(start, end, _)| end - start >= min_length && !can_grow(start, end)).collect()
}
