//! Super-maximal exact matches: the stretches of a query that have a hit and lie in no longer one.
//!
//! Each strand of each index is swept in its own reading direction, with probes for the longest
//! match from a start. What earlier sweeps found tells how long a match must be to matter, and an
//! absent stretch rules out every start before it, so most starts are never probed. The sweeps of
//! many queries advance together, which lets the finder batch their probes.

use super::finder::{Matches, Probe};
use super::letters::{Letters, Pattern, is_base};
use super::searcher::Searcher;
use crate::error::Result;

/// A match this long is taken as a sign that the query comes from that strand of that index.
const SEED_LETTERS: u32 = 24;
/// A stretch with this many more letters than the text needs to tell its rows apart seldom occurs
/// by chance.
const RARE_MARGIN: u32 = 3;

/// A stretch of a query, half-open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mem {
    pub(crate) start: u32,
    pub(crate) end: u32,
    pub(crate) hits: u64,
}

impl Mem {
    fn mirrored(self, length: u32) -> Self {
        Self { start: length - self.end, end: length - self.start, ..self }
    }
}

/// A longest stretch of a query that is all ACGT.
#[derive(Default)]
struct Read {
    query: usize,
    offset: u32,
    /// As given, and its reverse complement.
    strands: [Pattern; 2],
    /// The maximal matches so far, ascending.
    mems: Vec<Mem>,
}

/// The search of one strand of one read, in the coordinates of that strand.
struct Sweep {
    read: usize,
    is_reverse: bool,
    pattern: Pattern,
    /// The read's matches from earlier sweeps, and how many of them start at or before `start`.
    known: Vec<Mem>,
    passed: usize,
    found: Vec<Mem>,
    /// No earlier start is left to try.
    start: u32,
    /// A match from `start` matters only if it gets this far.
    end: u32,
    /// The earliest start from which a match is known to get that far.
    present_from: Option<u32>,
    /// Whether a probe has failed since then.
    has_missed: bool,
    /// The start of the probe under way.
    probed: u32,
}

impl Sweep {
    /// The next probe, unless the sweep is over.
    fn next_probe(&mut self, min_length: u32, rare_length: u32) -> Option<Probe> {
        while self.known.get(self.passed).is_some_and(|mem| mem.start <= self.start) {
            self.passed += 1;
        }
        // A match equal to a known one adds hits to it.
        let covering = self.known[..self.passed].last().into_iter().chain(self.found.last());
        let past_covering = covering.map(|mem| mem.end + u32::from(mem.start < self.start));
        let end = past_covering.fold(self.start.saturating_add(min_length), u32::max);
        if end > self.pattern.length {
            return None;
        }
        if end != self.end {
            (self.end, self.present_from, self.has_missed) = (end, None, false);
        }
        // The start that is sought is found by doubling the stretch before `end`, and then bisecting.
        self.probed = match self.present_from {
            None => end.saturating_sub(rare_length),
            Some(from) if self.has_missed => self.start.midpoint(from),
            Some(from) => from.saturating_sub(end - from),
        }
        .max(self.start);
        let last = if self.probed == self.start { self.pattern.length } else { end };
        Some(Probe { pattern: self.pattern.part(self.probed, last), needed: end - self.probed })
    }

    fn learn(&mut self, matches: &Matches, searcher: &Searcher<'_>) -> Option<()> {
        if matches.is_empty() {
            self.start = self.probed + 1;
            self.has_missed = self.present_from.is_some();
        } else if self.probed > self.start {
            self.present_from = Some(self.probed);
        } else {
            let hits = searcher.parts.count(matches)?;
            self.found.push(Mem { start: self.start, end: self.start + matches.length, hits });
            self.start += 1;
        }
        Some(())
    }
}

/// The buffers of one thread.
#[derive(Default)]
pub(crate) struct MemFinder {
    letters: Letters,
    reads: Vec<Read>,
    probes: Vec<Probe>,
    matches: Vec<Matches>,
}

impl MemFinder {
    /// The matches of at least `min_length` letters, by query and then by start.
    pub(crate) fn find<'q>(
        &mut self,
        searchers: &mut [Searcher<'_>],
        queries: impl Iterator<Item = &'q [u8]>,
        min_length: u32,
        forward_only: bool,
    ) -> Result<impl Iterator<Item = (usize, Mem)>> {
        self.split(queries, min_length);
        let mut targets = Vec::new();
        for (index, searcher) in searchers.iter_mut().enumerate() {
            let one_strand = forward_only || searcher.index.summary().both_strands;
            for is_reverse in [false, true].into_iter().take(if one_strand { 1 } else { 2 }) {
                targets.push((index, is_reverse, self.has_seeds(searcher, is_reverse)?));
            }
        }
        // Long matches spare the other sweeps most of their work, so their likely places go first.
        for likely in [true, false] {
            for (index, is_reverse, has_seed) in &targets {
                let reads = (0..self.reads.len()).filter(|&read| has_seed[read] == likely);
                let sweeps = reads.map(|read| self.sweep(read, *is_reverse)).collect();
                let searcher = &mut searchers[*index];
                searcher.index.sound(self.run(sweeps, searcher, min_length))?;
            }
        }
        Ok(self.reads.iter().flat_map(|Read { query, offset, mems, .. }| {
            let shifted =
                move |mem: &Mem| Mem { start: mem.start + offset, end: mem.end + offset, ..*mem };
            mems.iter().map(move |mem| (*query, shifted(mem)))
        }))
    }

    fn split<'q>(&mut self, queries: impl Iterator<Item = &'q [u8]>, min_length: u32) {
        self.letters.clear();
        self.reads.clear();
        for (query, text) in queries.enumerate() {
            let mut offset = 0;
            for stretch in text.split(|&byte| !is_base(byte)) {
                if stretch.len() >= min_length as usize {
                    let given = self.letters.push(stretch);
                    let strands = [given, self.letters.push_reverse_complement(given)];
                    self.reads.push(Read { query, offset, strands, mems: Vec::new() });
                }
                offset += stretch.len() as u32 + 1;
            }
        }
    }

    /// Per read, whether its first or its last letters have a hit.
    fn has_seeds(&mut self, searcher: &mut Searcher<'_>, is_reverse: bool) -> Result<Vec<bool>> {
        self.probes.clear();
        self.probes.extend(self.reads.iter().flat_map(|read| {
            let pattern = read.strands[usize::from(is_reverse)];
            let length = if pattern.length < SEED_LETTERS { 0 } else { SEED_LETTERS };
            [0, pattern.length - length].map(|at| Probe::whole(pattern.part(at, at + length)))
        }));
        let Searcher { index, parts, finder, .. } = searcher;
        index.sound(finder.find(parts, &self.letters, &self.probes, &mut self.matches))?;
        Ok(self.matches.chunks(2).map(|seeds| !seeds.iter().all(Matches::is_empty)).collect())
    }

    fn sweep(&mut self, read: usize, is_reverse: bool) -> Sweep {
        let pattern = self.reads[read].strands[usize::from(is_reverse)];
        let mut known = std::mem::take(&mut self.reads[read].mems);
        if is_reverse {
            mirror(&mut known, pattern.length);
        }
        Sweep {
            read,
            is_reverse,
            pattern,
            known,
            passed: 0,
            found: Vec::new(),
            start: 0,
            end: 0,
            present_from: None,
            has_missed: false,
            probed: 0,
        }
    }

    fn run(
        &mut self,
        mut sweeps: Vec<Sweep>,
        searcher: &mut Searcher<'_>,
        min_length: u32,
    ) -> Option<()> {
        let rare_length = (searcher.index.shape().rows | 1).ilog2() / 2 + RARE_MARGIN;
        while !sweeps.is_empty() {
            self.probes.clear();
            sweeps.retain_mut(|sweep| {
                let probe = sweep.next_probe(min_length, rare_length);
                match probe {
                    Some(probe) => self.probes.push(probe),
                    None => self.reads[sweep.read].mems = finish(sweep),
                }
                probe.is_some()
            });
            searcher.finder.find(
                &searcher.parts,
                &self.letters,
                &self.probes,
                &mut self.matches,
            )?;
            for (sweep, matches) in sweeps.iter_mut().zip(&self.matches) {
                sweep.learn(matches, searcher)?;
            }
        }
        Some(())
    }
}

fn mirror(mems: &mut [Mem], length: u32) {
    mems.reverse();
    mems.iter_mut().for_each(|mem| *mem = mem.mirrored(length));
}

/// The maximal ones among the known and the found matches, in the coordinates of the read.
fn finish(sweep: &mut Sweep) -> Vec<Mem> {
    let mut mems = std::mem::take(&mut sweep.known);
    mems.append(&mut sweep.found);
    mems.sort_by_key(|mem| (mem.start, u32::MAX - mem.end));
    mems.dedup_by(|later, kept| {
        if (later.start, later.end) == (kept.start, kept.end) {
            kept.hits += later.hits;
        }
        later.end <= kept.end
    });
    if sweep.is_reverse {
        mirror(&mut mems, sweep.pattern.length);
    }
    mems
}
