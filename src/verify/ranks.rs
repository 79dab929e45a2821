//! Proves that the ranks are those of the true infima and suprema, without sorting.
//!
//! A state's infimum is the lowest infimum among its predecessors with its label appended, and its
//! supremum likewise. So the ranks give each bound a *recipe*: a label, and the rank that it is
//! appended to. If all bounds of one rank have one recipe, and recipes ascend with the ranks, then
//! by induction on the letters compared each rank spells the true string, and no string is smaller
//! than that of a lower rank. Two ranks could still spell one infinite string: see [`ties`].

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::{refuse, ties};
use crate::automaton::Automaton;
use crate::bits::Bits;
use crate::error::Result;
use crate::interval::Interval;
use crate::storage::{Array, Workspace, as_atomic_u64, prefetch};

pub(super) const BOUND_NAMES: [&str; 2] = ["infimum", "supremum"];
/// The recipe of a rank that no bound has.
const UNUSED: u64 = 0;
/// The states whose recipes are gathered before they are stored, so that cache misses overlap.
const BATCH: usize = 1 << 10;
const LOOKAHEAD: usize = 24;
/// The ranks are checked in windows, each with a pass over the states; less memory makes more.
const FEWEST_WINDOWS: usize = 3;
const MOST_WINDOWS: usize = 16;

/// Every rank in `intervals` must be below `rank_count`.
pub(super) fn check(
    automaton: &Automaton,
    intervals: &[Interval],
    rank_count: usize,
    workspace: &Workspace,
) -> Result<()> {
    let mut faulty = Bits::zeroed(rank_count, workspace)?;
    let mut in_step = Bits::zeroed(rank_count, workspace)?;
    let window = (workspace.memory_left() as usize / size_of::<u64>() / 10 * 9)
        .clamp(rank_count.div_ceil(MOST_WINDOWS), rank_count.div_ceil(FEWEST_WINDOWS))
        .next_multiple_of(64);
    let mut table = Array::zeroed(window + 1, workspace)?;
    let mut unused = None;
    for start in (0..rank_count).step_by(window) {
        // Windows share a rank, so that each pair of neighbours lies in one.
        let ranks = start..rank_count.min(start + window + 1);
        let recipes = &mut table[..ranks.len()];
        let faulty = as_atomic_u64(faulty.words_mut());
        gather_recipes(automaton, intervals, ranks, recipes, faulty);
        let words =
            &mut in_step.words_mut()[start / 64..][..recipes.len().min(window).div_ceil(64)];
        unused = unused.or(compare_neighbours(start, recipes, words, faulty));
        recipes.par_chunks_mut(1 << 16).for_each(|chunk| chunk.fill(UNUSED));
    }
    if faulty.count_ones() > 0 {
        let ranks: &[u32] = bytemuck::cast_slice(intervals);
        refuse(ranks.iter().position(|&rank| faulty.get(rank as usize)).map(|index| {
            let (state, bound, rank) = (index / 2, BOUND_NAMES[index % 2], ranks[index]);
            format!(
                "state {state} has rank {rank} for its {bound}, which is out of order with a \
                 string of the same or an adjacent rank"
            )
        }))?;
    }
    refuse(unused.map(|rank| format!("no state has rank {rank}, so the ranks are not dense")))?;
    ties::check(automaton, intervals, &in_step, workspace)
}

/// Stores the recipe of each of `ranks`, and marks those that have several.
fn gather_recipes(
    automaton: &Automaton,
    intervals: &[Interval],
    ranks: Range<usize>,
    recipes: &mut [u64],
    faulty: &[AtomicU64],
) {
    let recipes = as_atomic_u64(recipes);
    let new_batch = || vec![(0, UNUSED); 2 * BATCH + LOOKAHEAD];
    intervals.par_chunks(BATCH).enumerate().for_each_init(new_batch, |batch, (chunk, own)| {
        let mut count = 0;
        for (state, own) in ((chunk * BATCH) as u32..).zip(own) {
            let extended = if automaton.run_heads.get(state as usize) {
                hull(automaton.predecessors(state).map(|from| intervals[from as usize]))
            } else {
                intervals[state as usize - 1]
            };
            let label = u64::from(automaton.label(state) + 1) << 32;
            for (rank, prefix) in [(own.inf, extended.inf), (own.sup, extended.sup)] {
                let slot = (rank as usize).wrapping_sub(ranks.start);
                batch[count] = (slot, label | u64::from(prefix));
                count += usize::from(slot < recipes.len());
            }
        }
        for (&(slot, recipe), &(later, _)) in batch[..count].iter().zip(&batch[LOOKAHEAD..]) {
            prefetch(recipes, later);
            let earlier = recipes[slot].fetch_max(recipe, Relaxed);
            if earlier != UNUSED && earlier != recipe {
                mark(faulty, ranks.start + slot);
            }
        }
    });
}

/// The smallest interval that holds some others; zeros if there are none.
fn hull(intervals: impl Iterator<Item = Interval>) -> Interval {
    let join = |a: Interval, b: Interval| Interval { inf: a.inf.min(b.inf), sup: a.sup.max(b.sup) };
    intervals.reduce(join).unwrap_or_default()
}

/// Marks neighbours whose recipes do not ascend, and returns the first unused rank. A rank is *in
/// step* if the next one appends the same label to the next rank.
fn compare_neighbours(
    start: usize,
    recipes: &[u64],
    in_step: &mut [u64],
    faulty: &[AtomicU64],
) -> Option<usize> {
    let words = in_step.par_iter_mut().enumerate().with_min_len(1 << 10);
    let first_unused = words.filter_map(|(index, word)| {
        let (first, rest) = (start + 64 * index, &recipes[64 * index..]);
        let recipes = &rest[..rest.len().min(65)];
        for (bit, pair) in recipes.windows(2).enumerate() {
            *word |= u64::from(pair[0] + 1 == pair[1]) << bit;
            if pair[0] >= pair[1] && pair[1] != UNUSED {
                mark(faulty, first + bit);
                mark(faulty, first + bit + 1);
            }
        }
        recipes.iter().position(|&recipe| recipe == UNUSED).map(|offset| first + offset)
    });
    first_unused.min()
}

#[cold]
fn mark(bits: &[AtomicU64], index: usize) {
    bits[index / 64].fetch_or(1 << (index % 64), Relaxed);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{oracle, random_automaton};

    /// Changes some ranks, and makes all dense again so that no easy check gives the change away.
    fn changed(ranks: &[u32], rng: &mut fastrand::Rng) -> Vec<u32> {
        let (first, second) = (rng.usize(..ranks.len()), rng.usize(..ranks.len()));
        let (a, b) = (ranks[first], ranks[second]);
        let (kind, cut) = (rng.u8(..7), rng.usize(..ranks.len()));
        let change = |(index, &rank): (usize, &u32)| match kind {
            0 if rank == a || rank == b => 2 * (a + b - rank),
            1 if rank == a || rank == a + 1 => 2 * (2 * a + 1 - rank),
            2 if rank == a + 1 => 2 * a,
            3 if index == first => 2 * b + rng.u32(..2),
            // These break ties between infinite strings only, and often stay consistent.
            4 if index > 1 => 2 * rank + u32::from(index % 2 == 1 && ranks[index - 1] != rank),
            5 => 2 * rank + u32::from(index / 2 > cut / 2),
            6 => 2 * rank + u32::from(index / 2 < cut / 2),
            _ => 2 * rank,
        };
        let spread: Vec<u32> = ranks.iter().enumerate().map(change).collect();
        let mut distinct = spread.clone();
        distinct.sort_unstable();
        distinct.dedup();
        spread.iter().map(|rank| distinct.binary_search(rank).unwrap() as u32).collect()
    }

    #[test]
    fn the_true_ranking_is_accepted_and_every_other_rejected() {
        let workspace = Workspace::default();
        let mut consistent_but_wrong = 0;
        for seed in 0..1500 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let automaton = random_automaton(&mut rng, seed % 2 == 0, &workspace);
            let truth: Vec<u32> = bytemuck::cast_vec(oracle(&automaton));
            let verdict = |ranks: &[u32]| {
                let count = *ranks.iter().max().unwrap() as usize + 1;
                check(&automaton, bytemuck::cast_slice(ranks), count, &workspace)
            };
            verdict(&truth).unwrap();
            for _ in 0..20 {
                let ranks = changed(&truth, &mut rng);
                let fault = verdict(&ranks).err().map(|error| error.to_string());
                assert_eq!(fault.is_none(), ranks == truth, "seed {seed}: {ranks:?}");
                consistent_but_wrong += usize::from(fault.is_some_and(|f| f.contains("infinite")));
            }
            let gap = rng.u32(..=*truth.iter().max().unwrap());
            let sparse: Vec<_> = truth.iter().map(|&rank| rank + u32::from(rank >= gap)).collect();
            let fault = verdict(&sparse).unwrap_err().to_string();
            assert!(fault.starts_with(&format!("no state has rank {gap},")), "{fault}");
        }
        assert!(consistent_but_wrong > 100, "{consistent_but_wrong}");
    }
}
