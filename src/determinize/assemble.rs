//! Numbers the reached subsets as states, and builds the automaton.

use rayon::prelude::*;

use super::explore::{Reached, START};
use crate::automaton::{Automaton, Label, Labels};
use crate::bits::{Bits, RankedBits};
use crate::buckets::parts_of;
use crate::error::Result;
use crate::positions::PositionGraph;
use crate::storage::{Array, Workspace, split_lengths};
use crate::subsets::Subsets;

pub(super) fn assemble(
    graph: PositionGraph,
    heads: &RankedBits,
    reached: Reached,
    workspace: &Workspace,
) -> Result<(Automaton, Subsets)> {
    let Reached { single_counts, merged, merging, mut edges, .. } = reached;
    let mut subsets = Subsets {
        stretch_states: Array::new(workspace),
        stretch_positions: Array::new(workspace),
        merged,
    };
    let first_states = number_singles(&graph, single_counts, &mut subsets)?;
    let state_count = subsets.first_merged() as usize + subsets.merged.row_count();

    let (position_count, first_merged) = (graph.position_count() as u32, subsets.first_merged());
    let state_of = |node: u32| match node.checked_sub(position_count) {
        _ if node == START => 0,
        Some(subset) => first_merged + subset,
        None => {
            let next_block = heads.rank(node as usize + 1) as usize;
            first_states[next_block] - (graph.block_starts[next_block] - node)
        }
    };
    edges.par_iter_mut().with_min_len(1 << 12).for_each(|edge| *edge = edge.map(state_of));

    let (labels, linked) = rayon::join(
        || match &graph.labels {
            Labels::Narrow(labels) => state_labels(labels, &subsets, state_count, workspace),
            Labels::Wide(labels) => state_labels(labels, &subsets, state_count, workspace),
        },
        || link_singles(&graph, &first_states, &merging, state_count, &mut edges, workspace),
    );
    let PositionGraph { alphabet, .. } = { graph };
    Ok((Automaton::new(alphabet, labels?, linked?, edges, workspace)?, subsets))
}

/// Fills in the stretches. Returns the first single state of each block, and then the first merged one.
fn number_singles(
    graph: &PositionGraph,
    mut counts: Array<u32>,
    subsets: &mut Subsets,
) -> Result<Array<u32>> {
    let (mut state, mut stretch_end) = (1, None);
    for (slot, &end) in counts.iter_mut().zip(&graph.block_starts[1..]) {
        let count = std::mem::replace(slot, state);
        if count > 0 && stretch_end.replace(end) != Some(end - count) {
            subsets.stretch_states.push(state)?;
            subsets.stretch_positions.push(end - count)?;
        }
        state += count;
    }
    subsets.stretch_states.push(state)?;
    counts.push(state)?;
    Ok(counts)
}

fn state_labels<L: Label>(
    by_position: &[L],
    subsets: &Subsets,
    state_count: usize,
    workspace: &Workspace,
) -> Result<Labels> {
    let mut labels = Array::<L>::zeroed(state_count, workspace)?;
    for (states, position) in subsets.stretches() {
        labels[states.start as usize..states.end as usize]
            .copy_from_slice(&by_position[position as usize..][..states.len()]);
    }
    for (label, subset) in labels[subsets.first_merged() as usize..].iter_mut().zip(0..) {
        *label = by_position[subsets.merged.row(subset)[0] as usize];
    }
    Ok(L::into_labels(labels))
}

/// Adds the edges that leave single positions and do not merge. Returns, per state, whether it is
/// entered from the state before it within a block.
fn link_singles(
    graph: &PositionGraph,
    first_states: &[u32],
    merging: &Bits,
    state_count: usize,
    edges: &mut Array<[u32; 2]>,
    workspace: &Workspace,
) -> Result<Bits> {
    let last_state = |block: usize| first_states[block + 1] - 1;
    let has_plain_edges =
        |&block: &usize| first_states[block] <= last_state(block) && !merging.get(block);
    let parts = parts_of(graph.block_count());
    let count_edges = |blocks: &std::ops::Range<usize>| {
        blocks
            .clone()
            .filter(has_plain_edges)
            .map(|block| graph.successors.row(block as u32).len())
            .sum()
    };
    let counts: Vec<usize> = parts.par_iter().map(count_edges).collect();
    let outputs = split_lengths(edges.append_unspecified(counts.iter().sum())?, counts);
    (parts, outputs).into_par_iter().for_each(|(blocks, output)| {
        let mut slots = output.iter_mut();
        for block in blocks.filter(has_plain_edges) {
            for (&next, slot) in graph.successors.row(block as u32).iter().zip(&mut slots) {
                *slot = [last_state(block), first_states[next as usize]];
            }
        }
    });

    let mut linked = Bits::zeroed(state_count, workspace)?;
    let first_merged = first_states[graph.block_count()] as usize;
    linked.words_mut()[..first_merged / 64].fill(u64::MAX);
    linked.words_mut()[first_merged / 64] = (1 << (first_merged % 64)) - 1;
    linked.clear(0);
    first_states.iter().for_each(|&state| linked.clear(state as usize));
    Ok(linked)
}
