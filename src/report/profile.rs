//! What a report measures in a `.colex`: its chains, and where along the reference it is complex.

use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::axis::{Axis, Contig};
use crate::colex::ColexFile;
use crate::error::Result;
use crate::interval::Interval;
use crate::storage::{Array, Workspace, as_atomic_u32};

/// The most windows into which the axis is cut.
const WINDOWS: u64 = 300;

pub(super) struct Profile {
    /// Entry `i` counts the chains of 2^i to 2^(i+1) - 1 states.
    pub(super) chains_by_length: Vec<u64>,
    pub(super) longest_chain: u32,
    pub(super) contigs: Vec<Contig>,
    pub(super) axis_length: u64,
    pub(super) window: u64,
    /// The states of one largest antichain.
    pub(super) wide: Track,
    /// The states that stand for several positions.
    pub(super) merged: Track,
    /// The states with two edges of one label.
    pub(super) nondeterministic: Track,
}

/// Counts of states by the place of their first position.
pub(super) struct Track {
    pub(super) windows: Vec<u64>,
    /// The start state, and those that no link joins to a path.
    pub(super) unplaced: u64,
}

impl Track {
    pub(super) fn total(&self) -> u64 {
        self.windows.iter().sum::<u64>() + self.unplaced
    }
}

impl Profile {
    pub(super) fn of(file: &ColexFile) -> Result<Self> {
        let (summary, workspace) = (file.summary(), file.workspace());
        let mut lengths = Array::<u32>::zeroed(summary.width as usize, workspace)?;
        file.load_chains()?.iter().for_each(|&chain| lengths[chain as usize] += 1);
        let longest_chain = lengths.iter().copied().max().unwrap_or(0).max(1);
        let mut chains_by_length = vec![0; longest_chain.ilog2() as usize + 1];
        for class in lengths.iter().filter_map(|length| length.checked_ilog2()) {
            chains_by_length[class as usize] += 1;
        }
        let antichain =
            largest_antichain(&file.load_intervals()?, summary.deterministic, workspace)?;

        let (origin, subsets) = (file.load_origin()?, file.load_subsets()?);
        let axis = match origin.is_graph {
            true => Axis::along_paths(&file.load_graph()?, workspace)?,
            false => Axis::in_input_order(&origin.segments, workspace),
        };
        let window = round_up(axis.length.div_ceil(WINDOWS));
        let count = |states: &mut dyn Iterator<Item = u32>| {
            let windows = vec![0; axis.length.div_ceil(window) as usize];
            let mut track = Track { windows, unplaced: 0 };
            for state in states {
                let locus = subsets.positions(state).next().map(|it| origin.layout().locus(it));
                match locus.and_then(|locus| axis.place(&origin.segments, locus)) {
                    Some(place) => track.windows[(place / window) as usize] += 1,
                    None => track.unplaced += 1,
                }
            }
            track
        };
        Ok(Self {
            chains_by_length,
            longest_chain,
            wide: count(&mut antichain.iter().copied()),
            merged: count(&mut (subsets.first_merged()..summary.states as u32)),
            nondeterministic: count(&mut nondeterministic_states(file)?.iter().copied()),
            window,
            axis_length: axis.length,
            contigs: axis.contigs,
        })
    }
}

/// The least of 1, 2, 5, 10, 20 and so on that is no less than `number`.
pub(super) fn round_up(number: u64) -> u64 {
    let rounds = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
    rounds.into_iter().find(|&round| round >= number).unwrap_or(number)
}

/// The states whose intervals hold the rank that most intervals hold.
fn largest_antichain(
    intervals: &[Interval],
    deterministic: bool,
    workspace: &Workspace,
) -> Result<Array<u32>> {
    let held = |interval: &Interval| interval.inf..interval.followed_from(deterministic);
    let mut changes = Array::<u32>::zeroed(2 * intervals.len() + 1, workspace)?;
    let shared = as_atomic_u32(&mut changes);
    intervals.par_iter().with_min_len(1 << 14).map(held).for_each(|ranks| {
        shared[ranks.start as usize].fetch_add(1, Relaxed);
        shared[ranks.end as usize].fetch_sub(1, Relaxed);
    });
    let (mut depth, mut deepest, mut rank) = (0_u32, 0, 0);
    for (index, &change) in changes.iter().enumerate() {
        depth = depth.wrapping_add(change);
        if depth > deepest {
            (deepest, rank) = (depth, index as u32);
        }
    }
    let states = (0..).zip(intervals).filter(|(_, interval)| held(interval).contains(&rank));
    Array::collect(states.map(|(state, _)| state), workspace)
}

fn nondeterministic_states(file: &ColexFile) -> Result<Array<u32>> {
    let workspace = file.workspace();
    let (mut states, mut labels) = (Array::new(workspace), Array::new(workspace));
    if file.summary().deterministic {
        return Ok(states);
    }
    let automaton = file.load_automaton()?;
    let successors = automaton.successors(workspace)?;
    for state in (0..automaton.run_count() as u32).map(|run| automaton.last_of(run)) {
        labels.clear();
        labels.extend(successors.of(state).map(|next| automaton.label(next)))?;
        labels.sort_unstable();
        if !labels.is_sorted_by(|a, b| a < b) {
            states.push(state)?;
        }
    }
    Ok(states)
}
