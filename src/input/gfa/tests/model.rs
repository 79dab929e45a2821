//! Random graphs, with the GFA that spells them and the [`Graph`] that they must be read as.

use fastrand::Rng;

use crate::graph::{Graph, Handle, LETTERS, Link, Paths, Segments};
use crate::storage::{Array, Workspace};

pub(super) struct Model {
    pub(super) names: Vec<String>,
    pub(super) sequences: Vec<String>,
    pub(super) links: Vec<Link>,
    /// Path `i` is called `s{i}#1#c`, and runs along links.
    pub(super) paths: Vec<Vec<Handle>>,
}

impl Model {
    pub(super) fn random(rng: &mut Rng) -> Self {
        let count = rng.u32(1..30);
        let (style, first) = (rng.u8(..6), [0, 1, 99_999_990, (1 << 30) - 9][rng.usize(..4)]);
        let mut names: Vec<_> = (0..u64::from(count))
            .map(|index| match if style == 5 { rng.u8(2..5) } else { style } {
                0 | 1 => (first + index).to_string(),
                2 => (index * 1_000_003).to_string(),
                3 => format!("0{index}"),
                _ => format!("e_{index}-a,b"),
            })
            .collect();
        if style == 1 {
            rng.shuffle(&mut names);
        }
        let sequences: Vec<String> = (0..count)
            .map(|_| {
                let length = if rng.u8(..8) == 0 { rng.usize(..200) } else { rng.usize(..9) };
                (0..length).map(|_| rng.choice(['A', 'C', 'G', 'N', 'T']).unwrap()).collect()
            })
            .collect();
        let handle = |rng: &mut Rng| Handle::new(rng.u32(..count), rng.u8(..4) == 0);
        let links: Vec<_> = (0..rng.u32(..2 * count))
            .map(|_| {
                let (from, to) = (handle(rng), handle(rng));
                let [one, other] = [from, to].map(|end| sequences[end.segment() as usize].len());
                let overlap = if rng.u8(..4) == 0 { rng.usize(..=one.min(other)) } else { 0 };
                Link { from, to, overlap: overlap as u32 }
            })
            .collect();
        let paths = (0..rng.usize(..7))
            .map(|_| {
                let (start, length) = (handle(rng), rng.usize(1..40));
                let next = |&last: &Handle| {
                    let both = links.iter().flat_map(|&link| [link, link.mirrored()]);
                    rng.choice(both.filter(|link| link.from == last).collect::<Vec<_>>())
                        .map(|link| link.to)
                };
                std::iter::successors(Some(start), next).take(length).collect()
            })
            .collect();
        Self { names, sequences, links, paths }
    }

    /// The graph with the paths that `keep` accepts, those of the default choice first.
    pub(super) fn graph(&self, keep: impl Fn(usize) -> bool, workspace: &Workspace) -> Graph {
        let (mut segments, mut paths) =
            (Segments::new(workspace).unwrap(), Paths::new(workspace).unwrap());
        for (name, sequence) in self.names.iter().zip(&self.sequences) {
            segments.push(name.as_bytes(), sequence.len(), workspace).unwrap();
        }
        let code = |letter| LETTERS.iter().position(|&known| known == letter).unwrap() as u8;
        let bases = Array::collect(self.sequences.concat().bytes().map(code), workspace).unwrap();
        let mut kept: Vec<_> = (0..self.paths.len()).filter(|&index| keep(index)).collect();
        kept.sort_by_key(|&index| !self.is_first_of_its_component(index));
        for index in kept {
            paths.push(format!("s{index}#1#c").as_bytes(), 0, self.paths[index].clone()).unwrap();
        }
        Graph::new(segments, bases, Array::from_slice(&self.links, workspace).unwrap(), paths)
    }

    pub(super) fn is_first_of_its_component(&self, path: usize) -> bool {
        let mut reached = vec![false; self.names.len()];
        reached[self.paths[path][0].segment() as usize] = true;
        for link in self.links.iter().cycle().take(self.links.len() * self.names.len()) {
            let [from, to] = [link.from, link.to].map(|end| end.segment() as usize);
            let either = reached[from] | reached[to];
            (reached[from], reached[to]) = (either, either);
        }
        !self.paths[..path].iter().any(|earlier| reached[earlier[0].segment() as usize])
    }

    /// One of the many ways to write the graph. Segments keep their order, and so do paths.
    pub(super) fn text(&self, rng: &mut Rng) -> String {
        let pick = |rng: &mut Rng, choices: &[&'static str]| choices[rng.usize(..choices.len())];
        let name = |handle: Handle| &self.names[handle.segment() as usize];
        let mut kinds = [vec![], vec![], vec![], vec![]];
        for (name, sequence) in self.names.iter().zip(&self.sequences) {
            let sequence = match rng.u8(..6) {
                0 => sequence.to_lowercase(),
                1 => sequence.replace('N', "R"),
                _ => sequence.clone(),
            };
            let tags = pick(rng, &["", "", "", "\tDP:i:3\txx:Z:a b", "\t"]);
            kinds[0].push(format!("S\t{name}\t{sequence}{tags}"));
        }
        for link in &self.links {
            for _ in 0..rng.u8(1..3) {
                let Link { from, to, overlap } = if rng.bool() { link.mirrored() } else { *link };
                let overlap = match overlap {
                    0 => pick(rng, &["\t0M", "\t0M", "\t*", "", "\t0M\tSR:i:1"]).to_owned(),
                    length => format!("\t{length}M"),
                };
                let [from, to] = [from, to].map(|end| format!("{}\t{}", name(end), end.sign()));
                kinds[1].push(format!("L\t{from}\t{to}{overlap}"));
            }
        }
        rng.shuffle(&mut kinds[1]);
        for (index, steps) in self.paths.iter().enumerate() {
            let arrow = |step: Handle| if step.is_reverse() { '<' } else { '>' };
            kinds[2].push(if rng.bool() {
                let steps: Vec<_> =
                    steps.iter().map(|&s| format!("{}{}", name(s), s.sign())).collect();
                format!(
                    "P\ts{index}#1#c\t{}{}",
                    steps.join(","),
                    pick(rng, &["\t*", "\t0M,0M", ""])
                )
            } else {
                let walk: String =
                    steps.iter().map(|&s| format!("{}{}", arrow(s), name(s))).collect();
                format!("W\ts{index}\t1\tc\t{}\t{walk}", pick(rng, &["0\t9", "*\t*"]))
            });
        }
        let others = ["H\tVN:Z:1.1", "", "# S\t1\tA", "J\t1\t+\t2\t-\t*", "C\t1\t+\t2\t+\t0\t1M"];
        kinds[3] = (0..rng.u8(..5)).map(|_| pick(rng, &others).to_owned()).collect();
        let mut order: Vec<_> = (0..4).flat_map(|kind| vec![kind; kinds[kind].len()]).collect();
        if rng.bool() {
            rng.shuffle(&mut order);
        }
        let lines: Vec<_> = order.into_iter().map(|kind| kinds[kind].remove(0)).collect();
        let end = pick(rng, &["\n", "\n", "\n", "\r\n", " \n", "\r"]);
        format!("{}{}{}", pick(rng, &["", "\u{feff}"]), lines.join(end), pick(rng, &["", end]))
    }
}
