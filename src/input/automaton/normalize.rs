//! Makes an automaton meet the paper's assumptions, but for determinism.
//!
//! Unreachable states are dropped, and every other becomes one *position* per label that enters it.
//! The start state of the result is fresh: it has the edges of the input's start, and none into it.

use rayon::prelude::*;

use super::Edge;
use super::letters::Letters;
use crate::adjacency::Adjacency;
use crate::automaton::Labels;
use crate::bits::{Bits, RankedBits};
use crate::error::{Error, Result};
use crate::graph::{Names, Segments};
use crate::limits::MAX_STATES;
use crate::positions::PositionGraph;
use crate::storage::{Array, Workspace};

/// An automaton as it was written, with its states numbered densely.
pub(super) struct RawAutomaton {
    pub(super) state_count: usize,
    pub(super) names: Names,
    pub(super) starts: Array<u32>,
    /// In any order and with any repeats. The labels are tokens of `letters`.
    pub(super) edges: Array<Edge>,
    pub(super) letters: Letters,
}

/// The positions, by state and then label, and the states, each as long as it has positions.
pub(super) fn normalize(
    raw: RawAutomaton,
    workspace: &Workspace,
) -> Result<(PositionGraph, Segments)> {
    let RawAutomaton { state_count, names, starts, mut edges, letters } = raw;
    if state_count >= MAX_STATES {
        return Err(Error::Unsuitable(format!(
            "the automaton has {MAX_STATES} or more states, which is past the limit"
        )));
    }
    if !edges.is_sorted_by_key(|edge| edge.from) {
        edges.par_sort_unstable();
    }
    drop_unreachable(&mut edges, &starts, state_count, workspace)?;
    let alphabet = letters.into_alphabet(&mut edges, workspace)?;
    let (position_starts, codes) = split_by_label(&mut edges, state_count, workspace)?;
    let labels = Labels::new(codes, &alphabet, workspace)?;

    let split = SplitAutomaton { edges: &edges, position_starts: &position_starts };
    let mut initial = Array::new(workspace);
    for &start in starts.iter() {
        let leaving = &edges[edges.partition_point(|edge| edge.from < start)..];
        initial.extend(leaving.iter().take_while(|edge| edge.from == start).map(|edge| edge.to))?;
    }
    let heads = split.block_heads(&initial, workspace)?;
    initial.iter_mut().for_each(|position| *position = heads.rank(*position as usize));
    initial.sort_unstable();
    initial.dedup();
    let successors = split.block_successors(&heads, workspace)?;
    let block_starts =
        Array::collect(heads.ones().chain([labels.len()]).map(|head| head as u32), workspace)?;
    let positions = PositionGraph { alphabet, labels, block_starts, successors, initial };
    Ok((positions, Segments { names, starts: position_starts }))
}

/// `edges` are sorted by their source.
fn drop_unreachable(
    edges: &mut Array<Edge>,
    starts: &[u32],
    state_count: usize,
    workspace: &Workspace,
) -> Result<()> {
    let mut offsets = Array::<u32>::zeroed(state_count + 1, workspace)?;
    edges.iter().for_each(|edge| offsets[edge.from as usize + 1] += 1);
    prefix_sums(&mut offsets);
    let mut reached = Bits::zeroed(state_count, workspace)?;
    let mut waiting = Array::from_slice(starts, workspace)?;
    starts.iter().for_each(|&start| reached.set(start as usize));
    while let Some(state) = waiting.pop() {
        for edge in &edges[offsets[state as usize] as usize..offsets[state as usize + 1] as usize] {
            if reached.insert(edge.to as usize) {
                waiting.push(edge.to)?;
            }
        }
    }
    if reached.count_ones() < state_count {
        let listed = edges.len();
        edges.retain(|edge| reached.get(edge.from as usize));
        if edges.len() < listed {
            let dropped = listed - edges.len();
            log::warn!("dropped {dropped} of {listed} edges, which the start state cannot reach");
        }
    }
    Ok(())
}

/// Returns each state's first position, and each position's label. Edges then lead to positions.
fn split_by_label(
    edges: &mut [Edge],
    state_count: usize,
    workspace: &Workspace,
) -> Result<(Array<u32>, Array<u32>)> {
    // Most states have one label. Until it is replaced by their sums, `starts[s + 1]` holds the first.
    let mut starts = Array::<u32>::zeroed(state_count + 1, workspace)?;
    let mut others = Array::<[u32; 2]>::new(workspace);
    for edge in edges.iter() {
        match &mut starts[edge.to as usize + 1] {
            first @ 0 => *first = edge.label,
            first if *first != edge.label => others.push([edge.to, edge.label])?,
            _ => {}
        }
    }
    others.par_sort_unstable();
    others.dedup();

    let mut labels = Array::with_capacity(state_count + others.len(), workspace)?;
    let mut others = others.iter().peekable();
    for (state, slot) in starts[1..].iter_mut().enumerate() {
        let start = labels.len();
        if *slot != 0 {
            labels.push(*slot)?;
        }
        while let Some(&[_, label]) = others.next_if(|other| other[0] as usize == state) {
            labels.push(label)?;
        }
        labels[start..].sort_unstable();
        *slot = labels.len() as u32;
    }
    edges.par_iter_mut().for_each(|edge| {
        let (first, end) = (starts[edge.to as usize], starts[edge.to as usize + 1]);
        let own = &labels[first as usize..end as usize];
        edge.to = first + own.partition_point(|&label| label < edge.label) as u32;
    });
    Ok((starts, labels))
}

fn prefix_sums(values: &mut [u32]) {
    (1..values.len()).for_each(|index| values[index] += values[index - 1]);
}

/// Edges from states to positions, sorted by state. Each position has the edges of its state.
struct SplitAutomaton<'a> {
    edges: &'a [Edge],
    position_starts: &'a [u32],
}

impl SplitAutomaton<'_> {
    /// The positions of each state, and its edges.
    fn states(&self) -> impl Iterator<Item = (std::ops::Range<u32>, &[Edge])> {
        let mut rest = self.edges;
        self.position_starts.windows(2).zip(0..).map(move |(bounds, state)| {
            let leaving;
            (leaving, rest) = rest.split_at(rest.iter().take_while(|it| it.from == state).count());
            (bounds[0]..bounds[1], leaving)
        })
    }

    /// Marks the first position of each block: every target of an edge that is not the only one
    /// from the position before it.
    fn block_heads(&self, initial: &[u32], workspace: &Workspace) -> Result<RankedBits> {
        let count = self.position_starts[self.position_starts.len() - 1] as usize;
        let mut heads = Bits::zeroed(count, workspace)?;
        initial.iter().for_each(|&position| heads.set(position as usize));
        let mut transitions = 0;
        for (positions, leaving) in self.states() {
            let goes_on = positions.len() == 1
                && !leaving.is_empty()
                && leaving.iter().all(|edge| edge.to == positions.end);
            if !goes_on && !positions.is_empty() {
                leaving.iter().for_each(|edge| heads.set(edge.to as usize));
                transitions += positions.len() as u64 * leaving.len() as u64;
            }
        }
        if transitions > u32::MAX.into() {
            return Err(Error::Unsuitable(format!(
                "splitting the states by label makes {transitions} edges, past the limit of {}",
                u32::MAX
            )));
        }
        workspace.check_room(4 * transitions)?;
        RankedBits::new(heads, workspace)
    }

    fn block_successors(&self, heads: &RankedBits, workspace: &Workspace) -> Result<Adjacency> {
        let mut successors = Adjacency::new(workspace)?;
        for (positions, leaving) in self.states() {
            for next in positions.map(|position| position as usize + 1) {
                if next == heads.len() || heads.get(next) {
                    successors
                        .values
                        .extend(leaving.iter().map(|it| heads.rank(it.to as usize)))?;
                    successors.end_row()?;
                }
            }
        }
        successors.normalize();
        Ok(successors)
    }
}
