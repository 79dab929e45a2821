//! The paper's O(m log n) online sort of acyclic automata.
//!
//! States come in topological order. The infimum of each is the lowest infimum among its
//! predecessors with its label appended, the supremum likewise, and both are inserted into one
//! sorted list of strings. That list compares two strings in constant time and inserts one in
//! amortised O(log n), for any alphabet. It takes about 45 bytes per state.

mod leaf_tree;
mod online;
mod strings;

pub use online::OnlineSort;
use strings::Strings;

use crate::automaton::Automaton;
use crate::bits::Bits;
use crate::error::{Error, Result};
use crate::interval::Interval;
use crate::storage::{Array, Workspace};

pub(super) fn sort(automaton: &Automaton, workspace: &Workspace) -> Result<Array<Interval>> {
    let runs = automaton.successors(workspace)?.topological_runs(workspace)?;
    if runs.len() < automaton.run_count() {
        return Err(Error::Unsuitable(format!(
            "state {} is on a cycle, and the acyclic sort takes none; choose another --algorithm",
            state_on_a_cycle(automaton, &runs, workspace)?
        )));
    }
    let mut strings = Strings::new(workspace)?;
    // The start state's zeros stand for the empty string.
    let mut bounds = Array::<[u32; 2]>::zeroed(automaton.state_count(), workspace)?;
    for state in runs[1..].iter().flat_map(|&run| automaton.run(run)) {
        let predecessors = automaton.predecessors(state).map(|from| bounds[from as usize]);
        bounds[state as usize] = strings.add_bounds(predecessors, automaton.label(state))?;
    }
    let ranks = strings.into_ranks();
    bounds.iter_mut().for_each(|bounds| *bounds = bounds.map(&ranks));
    Ok(bounds.recast())
}

/// Each run that is not in `sorted` has a predecessor that is not either, so a walk back must loop.
fn state_on_a_cycle(automaton: &Automaton, sorted: &[u32], workspace: &Workspace) -> Result<u32> {
    let mut is_sorted = Bits::zeroed(automaton.run_count(), workspace)?;
    sorted.iter().for_each(|&run| is_sorted.set(run as usize));
    let is_left = |run: &u32| !is_sorted.get(*run as usize);
    let mut seen = Bits::zeroed(automaton.run_count(), workspace)?;
    let back = |&run: &u32| automaton.run_predecessors.row(run).iter().copied().find(is_left);
    let mut walk = std::iter::successors((0..automaton.run_count() as u32).find(is_left), back);
    let run = walk.find(|&run| !seen.insert(run as usize)).expect("the walk never ends");
    Ok(automaton.first_of(run))
}
