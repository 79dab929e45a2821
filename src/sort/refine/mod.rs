//! The O(m log n) sort by partition refinement, after Becker, Cenzato, Kim, Kodric, Policriti and
//! Prezza, "Sorting Finite Automata via Partition Refinement" (ESA 2023).
//!
//! Infima and suprema stand together in an ordered partition, at first by as many last letters as
//! fit a packed key. Whenever a block splits, its smaller part becomes a *splitter*: the strings
//! that extend one of its members move to the same end of their own blocks, which split in turn,
//! and edges that can no longer give a bound drop out. A string is in O(log n) splitters, and the
//! strings that share a block when none is left are equal, even if infinite. On a pan-genome this
//! takes about 30 bytes per state.
//!
//! String `2s` is the infimum of state `s`, and string `2s + 1` its supremum.

mod entries;
mod keys;
mod partition;
mod seed;

use entries::Entries;
use partition::{End, Partition, Splitter};

use crate::automaton::{Automaton, Successors};
use crate::bits::{Bits, RankedBits};
use crate::error::Result;
use crate::interval::Interval;
use crate::storage::{Array, Workspace, prefetch};

/// Splitters are gathered until they hold this many strings, so that cache misses overlap.
const BATCH: usize = 1 << 10;
/// How many steps ahead memory is asked for.
const LOOKAHEAD: usize = 12;

pub(super) fn sort(automaton: &Automaton, workspace: &Workspace) -> Result<Array<Interval>> {
    sort_from_keys(automaton, seed::key_bits(automaton), workspace)
}

/// Starts from keys of at most `key_bits` bits, but at least one letter.
fn sort_from_keys(
    automaton: &Automaton,
    key_bits: u32,
    workspace: &Workspace,
) -> Result<Array<Interval>> {
    let successors = automaton.successors(workspace)?;
    let seed::Seed { order, fine, coarse } = seed::sort(&successors, key_bits, workspace)?;
    let coarse = RankedBits::new(coarse, workspace)?;
    let partition = Partition::new(order, &fine, workspace)?;
    let prefixes = partition.prefixes_of_tied(automaton, workspace)?;
    let mut refiner = Refiner {
        entries: Entries::new(automaton, &partition, &coarse, workspace)?,
        successors,
        partition,
        batch: Vec::new(),
        members: Array::new(workspace),
        movers: Array::new(workspace),
        found: Array::new(workspace),
    };
    // Most strings are settled by their keys, so most of these splitters could move nothing.
    for_first_splitters(&fine, &coarse, |splitter| {
        let matters = splitter.places().any(|place| prefixes.get(place as usize));
        if matters { refiner.submit(splitter) } else { Ok(()) }
    })?;
    refiner.flush()?;
    drop((fine, coarse, prefixes));

    // The parts of a block must be applied after the block itself, hence first in, first out.
    let mut generation = Array::new(workspace);
    while !refiner.found.is_empty() {
        generation.clear();
        std::mem::swap(&mut generation, &mut refiner.found);
        for (index, &splitter) in generation.iter().enumerate() {
            if let Some(&later) = generation.get(index + LOOKAHEAD) {
                refiner.partition.prefetch_members(later);
            }
            refiner.submit(splitter)?;
        }
        refiner.flush()?;
    }
    refiner.partition.into_intervals(workspace)
}

/// Peels all fine blocks but the largest off each coarse block, from the outside in.
fn for_first_splitters(
    fine: &Bits,
    coarse: &Bits,
    mut submit: impl FnMut(Splitter) -> Result<()>,
) -> Result<()> {
    let (mut first, mut largest, mut previous) = (0, 0..0, 0);
    for end in fine.ones().skip(1) {
        let start = std::mem::replace(&mut previous, end);
        if end - start > largest.len() {
            largest = start..end;
        }
        if !coarse.get(end) {
            continue;
        }
        while first < largest.start {
            let next = (first + 1..).find(|&place| fine.get(place)).expect("a block follows");
            submit(Splitter::new(first as u32..next as u32, End::Low))?;
            first = next;
        }
        let mut last = end;
        while last > largest.end {
            let next = (0..last).rfind(|&place| fine.get(place)).expect("a block precedes");
            submit(Splitter::new(next as u32..last as u32, End::High))?;
            last = next;
        }
        (first, largest) = (end, 0..0);
    }
    Ok(())
}

struct Refiner<'a> {
    successors: Successors<'a>,
    partition: Partition,
    entries: Entries,
    /// Splitters that wait for [`flush`](Self::flush), which notes where their movers end.
    batch: Vec<(Splitter, usize)>,
    /// The strings of those splitters.
    members: Array<u32>,
    /// The tied strings that extend them.
    movers: Array<u32>,
    /// The splitters of the next generation.
    found: Array<Splitter>,
}

impl Refiner<'_> {
    #[inline]
    fn submit(&mut self, splitter: Splitter) -> Result<()> {
        self.members.extend(self.partition.members(splitter).iter().copied())?;
        self.batch.push((splitter, 0));
        if self.members.len() >= BATCH { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.find_movers()?;
        let mut start = 0;
        for &(splitter, end) in &self.batch {
            for index in start..end {
                self.partition.prefetch_moves(&self.movers[index..]);
                self.partition.move_to_end(self.movers[index], splitter.end())?;
            }
            if start < end {
                self.partition.split_off_moved(splitter.end(), &mut self.found)?;
            }
            start = end;
        }
        self.batch.clear();
        self.members.clear();
        self.movers.clear();
        Ok(())
    }

    fn find_movers(&mut self) -> Result<()> {
        let automaton = self.successors.automaton;
        let mut start = 0;
        for (splitter, movers_end) in &mut self.batch {
            let end = start + splitter.places().len();
            for index in start..end {
                if let Some(&later) = self.members.get(index + 2 * LOOKAHEAD) {
                    self.partition.prefetch_block_of(later + 2);
                    prefetch(automaton.run_heads.words(), later as usize / 128);
                }
                let string = self.members[index];
                let (state, side) = (string / 2, string % 2);
                let next = state as usize + 1;
                if next < automaton.state_count() && !automaton.run_heads.get(next) {
                    if self.partition.is_tied(string + 2) {
                        self.movers.push(string + 2)?;
                    }
                    continue;
                }
                for &run in self.successors.runs.row(automaton.run_of(state)) {
                    if self.partition.is_tied(2 * automaton.first_of(run) + side) {
                        self.entries.count_edge(run, side, *splitter)?;
                    }
                }
            }
            self.entries.decide(automaton, *splitter, &mut self.movers)?;
            (start, *movers_end) = (end, self.movers.len());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{oracle, random_automaton};

    /// Short keys leave nearly all the work to refinement.
    #[test]
    fn the_length_of_the_keys_changes_nothing() {
        let workspace = Workspace::default();
        for seed in 0..2000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let automaton = random_automaton(&mut rng, seed % 2 == 0, &workspace);
            let expected = oracle(&automaton);
            for key_bits in [1, rng.u32(2..10), rng.u32(10..44)] {
                let intervals = sort_from_keys(&automaton, key_bits, &workspace).unwrap();
                assert_eq!(*intervals, *expected, "seed {seed}, {key_bits} bits");
            }
        }
    }
}
