//! Super-maximal exact matches: the stretches of a query that have a hit and lie in no longer one.
//!
//! Each strand of each index is swept in its own reading direction. Long matches spare the other
//! sweeps most of their work, so all of a read's sweeps advance only until one finds such a match,
//! and then take turns, that one first. Many reads advance together, so that probes come in batches.

mod sweep;

use super::finder::{BATCH, Matches, Probe};
use super::letters::{Letters, Pattern, is_base};
use super::searcher::Searcher;
use crate::error::Result;
use sweep::Sweep;

/// A stretch of a query, half-open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mem {
    pub(crate) start: u32,
    pub(crate) end: u32,
    pub(crate) hits: u64,
}

/// A longest stretch of a query that is all ACGT.
struct Read {
    query: usize,
    offset: u32,
    /// The sweeps that are not over. Once they take turns, it is that of the last.
    sweeps: Vec<Sweep>,
    takes_turns: bool,
    /// The maximal matches, ascending, once all sweeps are over.
    mems: Vec<Mem>,
}

impl Read {
    /// Asks for the next probes, each with its index and its sweep, unless the read is done.
    fn ask(&mut self, mut ask: impl FnMut(usize, usize, Probe)) -> bool {
        if !self.takes_turns {
            let mut has_asked = false;
            if !self.sweeps.iter().any(Sweep::is_promising) {
                for (number, sweep) in self.sweeps.iter_mut().enumerate() {
                    if let Some(probe) = sweep.next_probe() {
                        ask(sweep.index, number, probe);
                        has_asked = true;
                    }
                }
            }
            if has_asked {
                return true;
            }
            self.takes_turns = true;
            self.sweeps.sort_by_key(|sweep| sweep.longest);
        }
        while let [earlier @ .., sweep] = &mut self.sweeps[..] {
            if let Some(probe) = sweep.next_probe() {
                ask(sweep.index, earlier.len(), probe);
                return true;
            }
            match (sweep.finish(), earlier.last_mut()) {
                (mems, Some(next)) => next.inherit(mems),
                (mems, None) => self.mems = mems,
            }
            self.sweeps.pop();
        }
        false
    }
}

/// The probes of one index in one round, and the read and the sweep that asked for each.
#[derive(Default)]
struct Round {
    probes: Vec<Probe>,
    askers: Vec<(usize, usize)>,
}

/// The buffers of one thread.
#[derive(Default)]
pub(crate) struct MemFinder {
    letters: Letters,
    reads: Vec<Read>,
    rounds: Vec<Round>,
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
        self.letters.clear();
        self.reads.clear();
        for (query, text) in queries.enumerate() {
            let mut offset = 0;
            for stretch in text.split(|&byte| !is_base(byte)) {
                if stretch.len() >= min_length as usize {
                    let given = self.letters.push(stretch);
                    let strands = [given, self.letters.push_reverse_complement(given)];
                    let sweeps = sweeps(searchers, strands, min_length, forward_only);
                    let (takes_turns, mems) = (false, Vec::new());
                    self.reads.push(Read { query, offset, sweeps, takes_turns, mems });
                }
                offset += stretch.len() as u32 + 1;
            }
        }
        self.run(searchers)?;
        Ok(self.reads.iter().flat_map(|Read { query, offset, mems, .. }| {
            let shifted =
                move |mem: &Mem| Mem { start: mem.start + offset, end: mem.end + offset, ..*mem };
            mems.iter().map(move |mem| (*query, shifted(mem)))
        }))
    }

    fn run(&mut self, searchers: &mut [Searcher<'_>]) -> Result<()> {
        let Self { letters, reads, rounds, matches } = self;
        rounds.clear();
        rounds.resize_with(searchers.len(), Round::default);
        let mut active: Vec<usize> = (0..reads.len()).collect();
        while !active.is_empty() {
            active.retain(|&read| {
                reads[read].ask(|index, sweep, probe| {
                    rounds[index].probes.push(probe);
                    rounds[index].askers.push((read, sweep));
                })
            });
            for (round, searcher) in rounds.iter_mut().zip(&mut *searchers) {
                let Searcher { index, parts, finder, .. } = searcher;
                // A batch at a time, since short probes can have a great many strays.
                for (probes, askers) in round.probes.chunks(BATCH).zip(round.askers.chunks(BATCH)) {
                    index.sound(finder.find(parts, letters, probes, matches))?;
                    for (&(read, sweep), matches) in askers.iter().zip(&*matches) {
                        index.sound(reads[read].sweeps[sweep].learn(matches, parts))?;
                    }
                }
                round.probes.clear();
                round.askers.clear();
            }
        }
        Ok(())
    }
}

/// A sweep for each strand that is searched in each index.
fn sweeps(
    searchers: &[Searcher<'_>],
    strands: [Pattern; 2],
    min_length: u32,
    forward_only: bool,
) -> Vec<Sweep> {
    let mut sweeps = Vec::with_capacity(2 * searchers.len());
    for (number, Searcher { index, .. }) in searchers.iter().enumerate() {
        let sweep = |is_reverse| {
            let pattern = strands[usize::from(is_reverse)];
            Sweep::new(number, index.shape().rows, pattern, is_reverse, min_length)
        };
        sweeps.push(sweep(false));
        if !forward_only && !index.summary().both_strands {
            sweeps.push(sweep(true));
        }
    }
    sweeps
}
