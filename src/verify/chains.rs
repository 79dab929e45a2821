//! Proves that each chain is ordered, and that an antichain has as many states as there are chains.
//!
//! A state *covers* the ranks from its `inf` up to, but without, the lowest `inf` that may follow
//! it. Two states are comparable exactly if they cover no rank in common.

use std::ops::Range;

use rayon::prelude::*;

use super::refuse;
use crate::colex::Summary;
use crate::error::Result;
use crate::interval::Interval;
use crate::storage::{Array, Workspace, prefetch};

/// The states that are filtered at a time, without a branch.
const BATCH: usize = 1 << 10;
/// The first search for an antichain cuts the ranks into at most 2^this many cells.
const CELL_BITS: u32 = if cfg!(test) { 2 } else { 15 };

pub(super) fn check(
    intervals: &[Interval],
    chains: &[u32],
    summary: Summary,
    workspace: &Workspace,
) -> Result<()> {
    let order = Order { intervals, deterministic: summary.deterministic };
    let (width, ranks) = (summary.width as usize, summary.ranks as usize);
    let (sizes, antichain) = rayon::join(
        || chain_sizes(chains, width, workspace),
        || order.has_antichain(width, ranks, workspace),
    );
    let sizes = sizes?;
    order.check_chains(chains, &sizes, workspace)?;
    refuse(
        sizes.iter().position(|&size| size == 0).map(|chain| format!("chain {chain} is empty")),
    )?;
    refuse((!antichain?).then(|| {
        format!("the partition is not the smallest: no {width} states are pairwise incomparable")
    }))
}

fn chain_sizes(chains: &[u32], width: usize, workspace: &Workspace) -> Result<Array<u32>> {
    let mut sizes = Array::zeroed(width, workspace)?;
    chains.iter().for_each(|&chain| sizes[chain as usize] += 1);
    Ok(sizes)
}

#[derive(Clone, Copy)]
struct Order<'a> {
    intervals: &'a [Interval],
    deterministic: bool,
}

impl Order<'_> {
    #[inline]
    fn covered(self, interval: Interval) -> Range<u32> {
        interval.inf..interval.followed_from(self.deterministic)
    }

    fn check_chains(self, chains: &[u32], sizes: &[u32], workspace: &Workspace) -> Result<()> {
        // Each thread takes a group of chains, and all together hold a quarter of the memory.
        let affordable = workspace.memory_limit() as usize / 4 / size_of::<Interval>();
        let group_size = chains.len().min(affordable).div_ceil(rayon::current_num_threads());
        let (mut groups, mut start, mut states) = (Vec::new(), 0, 0);
        for (chain, &size) in sizes.iter().enumerate() {
            states += size as usize;
            if states >= group_size || chain + 1 == sizes.len() {
                groups.push(start..chain + 1);
                (start, states) = (chain + 1, 0);
            }
        }
        let clashes =
            groups.into_par_iter().map(|group| self.first_clash(chains, sizes, group, workspace));
        let first = clashes.collect::<Result<Vec<_>>>()?.into_iter().flatten().min();
        refuse(first.map(|state| {
            let own = self.covered(self.intervals[state]);
            let clashes = |&other: &usize| {
                let covered = self.covered(self.intervals[other]);
                chains[other] == chains[state] && own.start < covered.end && covered.start < own.end
            };
            let other = (state + 1..chains.len()).find(clashes).expect("a clash takes two");
            format!(
                "state {state} and state {other} are both in chain {}, but neither precedes the other",
                chains[state]
            )
        }))
    }

    /// The first state in a group of chains that is incomparable with another of its chain.
    fn first_clash(
        self,
        chains: &[u32],
        sizes: &[u32],
        group: Range<usize>,
        workspace: &Workspace,
    ) -> Result<Option<usize>> {
        let (mut members, ends) = self.by_chain(chains, sizes, group.clone(), workspace)?;
        let (mut clashing, mut start) = (Array::new(workspace), 0);
        for (chain, &end) in group.zip(ends.iter()) {
            let members = &mut members[std::mem::replace(&mut start, end as usize)..end as usize];
            members.sort_unstable_by_key(|interval| interval.inf);
            let mut reach = 0;
            for (index, &interval) in members.iter().enumerate() {
                let covered = self.covered(interval);
                let meets_next = members.get(index + 1).is_some_and(|next| next.inf < covered.end);
                if covered.start < reach || meets_next {
                    clashing.push([chain as u32, interval.inf])?;
                }
                reach = reach.max(covered.end);
            }
        }
        if clashing.is_empty() {
            return Ok(None);
        }
        let mut keys = chains.iter().zip(self.intervals).map(|(&chain, own)| [chain, own.inf]);
        Ok(keys.position(|key| clashing.binary_search(&key).is_ok()))
    }

    /// The intervals of a group of chains, chain after chain, and where each chain ends.
    fn by_chain(
        self,
        chains: &[u32],
        sizes: &[u32],
        group: Range<usize>,
        workspace: &Workspace,
    ) -> Result<(Array<Interval>, Array<u32>)> {
        let mut cursors = Array::from_slice(&sizes[group.clone()], workspace)?;
        let total = cursors.iter_mut().fold(0, |sum, slot| sum + std::mem::replace(slot, sum));
        let mut members = Array::zeroed(total as usize, workspace)?;
        let mut batch = [(0, Interval::default()); BATCH];
        for (chains, intervals) in chains.chunks(BATCH).zip(self.intervals.chunks(BATCH)) {
            let mut count = 0;
            for (&chain, &interval) in chains.iter().zip(intervals) {
                let index = chain.wrapping_sub(group.start as u32);
                batch[count] = (index, interval);
                count += usize::from((index as usize) < group.len());
            }
            for (slot, _) in &mut batch[..count] {
                let cursor = &mut cursors[*slot as usize];
                (*slot, *cursor) = (*cursor, *cursor + 1);
                prefetch(&members, *slot as usize);
            }
            batch[..count].iter().for_each(|&(slot, interval)| members[slot as usize] = interval);
        }
        Ok((members, cursors))
    }

    /// Whether `size` states cover one rank. Coarse cells first narrow down where that can be.
    fn has_antichain(self, size: usize, ranks: usize, workspace: &Workspace) -> Result<bool> {
        let shift = (ranks.ilog2() + 1).saturating_sub(CELL_BITS);
        let Some(cells) = self.crowded_cells(0..ranks, shift, size, workspace)? else {
            return Ok(false);
        };
        let candidates = cells.start << shift..ranks.min(cells.end << shift);
        Ok(self.crowded_cells(candidates, 0, size, workspace)?.is_some())
    }

    /// Cuts `ranks` into cells of 2^`shift`, and spans those that `size` states or more reach into.
    fn crowded_cells(
        self,
        ranks: Range<usize>,
        shift: u32,
        size: usize,
        workspace: &Workspace,
    ) -> Result<Option<Range<usize>>> {
        let mut changes = Array::<i32>::zeroed((ranks.len() >> shift) + 2, workspace)?;
        for &interval in self.intervals {
            let covered = self.covered(interval);
            let start = ranks.start.max(covered.start as usize);
            let end = ranks.end.min(covered.end as usize);
            if start < end {
                changes[(start - ranks.start) >> shift] += 1;
                changes[((end - 1 - ranks.start) >> shift) + 1] -= 1;
            }
        }
        let (mut crowded, mut count) = (None::<Range<usize>>, 0);
        for (cell, &change) in changes.iter().enumerate() {
            count += change;
            if count as usize >= size {
                crowded = Some(crowded.map_or(cell, |cells| cells.start)..cell + 1);
            }
        }
        Ok(crowded)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_checks_equal_their_definitions_on_random_intervals() {
        let workspace = Workspace::default();
        for seed in 0..3000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (ranks, width) = (rng.u32(1..90), rng.u32(1..8));
            let random_interval = |_| {
                let inf = rng.u32(..ranks);
                Interval { inf, sup: (ranks - 1).min(inf + rng.u32(..9)) }
            };
            let intervals: Vec<_> = (0..1 + seed % 14).map(random_interval).collect();
            let chains: Vec<_> = intervals.iter().map(|_| rng.u32(..width)).collect();
            let order = Order { intervals: &intervals, deterministic: rng.bool() };
            let covers = |state: usize, rank| order.covered(intervals[state]).contains(&rank);
            let states = 0..intervals.len();

            let crowd = |rank| states.clone().filter(|&state| covers(state, rank)).count();
            let largest = (0..ranks).map(crowd).max().unwrap();
            let has = |size| order.has_antichain(size, ranks as usize, &workspace).unwrap();
            assert!(has(largest) && !has(largest + 1), "seed {seed}");

            let mut pairs = states.clone().flat_map(|u| (u + 1..states.end).map(move |v| (u, v)));
            let clash = pairs.find(|&(u, v)| {
                chains[u] == chains[v] && (0..ranks).any(|rank| covers(u, rank) && covers(v, rank))
            });
            let sizes = chain_sizes(&chains, width as usize, &workspace).unwrap();
            let fault =
                order.check_chains(&chains, &sizes, &workspace).err().map(|e| e.to_string());
            assert_eq!(
                fault.as_deref().and_then(|fault| fault.split(" are ").next()),
                clash.map(|(u, v)| format!("state {u} and state {v}")).as_deref()
            );
        }
    }
}
