//! Proves that no two ranks spell the same infinite string, once their recipes are known to ascend.
//!
//! Ranks with one string are neighbours, and dropping the last letter maps them, in order, to ranks
//! with one string again. Their number never shrinks, so it is constant once the string repeats,
//! and from there on each lowest rank is *in step* with the next. Following the extreme
//! predecessors of a bound with such a rank therefore ends in a cycle of states that are all in
//! step. Conversely, such a cycle shows two ranks that agree on every letter.

use super::ranks::BOUND_NAMES;
use super::refuse;
use crate::automaton::Automaton;
use crate::bits::Bits;
use crate::error::Result;
use crate::interval::Interval;
use crate::storage::{Array, Workspace};

/// Bit `r` of `in_step` says that ranks `r` and `r + 1` append one label to two adjacent ranks.
pub(super) fn check(
    automaton: &Automaton,
    intervals: &[Interval],
    in_step: &Bits,
    workspace: &Workspace,
) -> Result<()> {
    let ranks: &[[u32; 2]] = bytemuck::cast_slice(intervals);
    let search = |side| first_on_a_cycle_in_step(automaton, ranks, side, in_step, workspace);
    let (infimum, supremum) = rayon::join(|| search(0), || search(1));
    let first = [infimum?, supremum?]
        .into_iter()
        .zip(0..)
        .filter_map(|(state, side)| Some((state?, side)))
        .min();
    refuse(first.map(|(state, side): (u32, usize)| {
        let (bound, rank) = (BOUND_NAMES[side], ranks[state as usize][side]);
        format!(
            "state {state} has rank {rank} for its {bound}, but that infinite string also has rank {}",
            rank + 1
        )
    }))
}

/// `side` is 0 for infima and 1 for suprema.
fn first_on_a_cycle_in_step(
    automaton: &Automaton,
    ranks: &[[u32; 2]],
    side: usize,
    in_step: &Bits,
    workspace: &Workspace,
) -> Result<Option<u32>> {
    let rank = |state: u32| ranks[state as usize][side];
    let extreme_predecessor = |&run: &u32| {
        let predecessors = automaton.run_predecessors.row(run).iter().copied();
        let key = |&from: &u32| rank(automaton.last_of(from));
        if side == 0 { predecessors.min_by_key(key) } else { predecessors.max_by_key(key) }
    };
    let walk = |from: u32| std::iter::successors(Some(from), extreme_predecessor);
    // Per run, the run from which the first walk to meet it began. None begins at run 0.
    let mut met_from = Array::<u32>::zeroed(automaton.run_count(), workspace)?;
    let mut first = None;
    for origin in 1..automaton.run_count() as u32 {
        let is_met = |&run: &u32| {
            let slot = &mut met_from[run as usize];
            let was_met = *slot != 0;
            if !was_met {
                *slot = origin;
            }
            was_met
        };
        let Some(end) = walk(origin).find(is_met).filter(|&end| met_from[end as usize] == origin)
        else {
            continue;
        };
        let cycle = walk(end).skip(1).take_while(|&run| run != end).chain([end]);
        let states = cycle.flat_map(|run| automaton.run(run));
        if states.clone().all(|state| in_step.get(rank(state) as usize)) {
            first = states.chain(first).min();
        }
    }
    Ok(first)
}
