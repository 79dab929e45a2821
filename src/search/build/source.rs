//! Takes from a `.colex` the graph to index and the infimum of each of its positions.

use std::ops::Range;

use rayon::prelude::*;

use super::segments;
use crate::adjacency::Adjacency;
use crate::automaton::{Alphabet, Automaton, Labels};
use crate::colex::ColexFile;
use crate::container::{ContainerWriter, Packed};
use crate::error::{Error, Result, quoted};
use crate::graph::{LETTERS, UNKNOWN_BASE};
use crate::positions::PositionGraph;
use crate::storage::Array;
use crate::subsets::Subsets;

const CHUNK: usize = 1 << 16;

/// A [`PositionGraph`] whose labels are base codes.
pub(super) struct BaseGraph {
    pub(super) bases: Array<u8>,
    pub(super) block_starts: Array<u32>,
    pub(super) successors: Adjacency,
    pub(super) initial: Array<u32>,
}

/// The two bits of a base code, unless it is N.
#[inline]
pub(super) fn letter_of(base: u8) -> Option<usize> {
    (base != UNKNOWN_BASE).then_some(usize::from(base.min(UNKNOWN_BASE).wrapping_sub(1) & 3))
}

impl BaseGraph {
    pub(super) fn block_count(&self) -> u32 {
        self.block_starts.len() as u32 - 1
    }

    #[inline]
    pub(super) fn block(&self, block: u32) -> Range<u32> {
        self.block_starts[block as usize]..self.block_starts[block as usize + 1]
    }

    #[inline]
    pub(super) fn first_of(&self, block: u32) -> u32 {
        self.block_starts[block as usize]
    }

    #[inline]
    pub(super) fn last_of(&self, block: u32) -> u32 {
        self.block_starts[block as usize + 1] - 1
    }

    #[inline]
    pub(super) fn letter(&self, position: u32) -> Option<usize> {
        letter_of(self.bases[position as usize])
    }

    /// The successors of a block that a pattern can enter.
    pub(super) fn known_successors(&self, block: u32) -> impl Iterator<Item = u32> + Clone {
        let successors = self.successors.row(block).iter().copied();
        successors.filter(|&next| self.letter(self.first_of(next)).is_some())
    }
}

/// Also writes the sections that lead back to the input, so that their arrays can be dropped.
pub(super) fn load(
    colex: &ColexFile,
    writer: &mut ContainerWriter,
) -> Result<(BaseGraph, Array<u32>)> {
    let (file, workspace) = (colex.container(), colex.workspace());
    let origin = colex.load_origin()?;
    segments::write_layout(origin.layout(), writer, workspace)?;
    let subsets = colex.load_subsets()?;
    file.check("states.intervals")?;
    let intervals = file.packed("states.intervals")?;
    let fits = intervals.len() as u64 == 2 * colex.summary().states;
    file.require(fits, "the intervals do not fit the states")?;

    let (graph, infima) = if origin.is_graph {
        let graph = colex.load_graph()?;
        segments::write_links_and_paths(&graph, writer, workspace)?;
        let PositionGraph { labels, block_starts, successors, initial, .. } =
            PositionGraph::from_graph(&graph, &origin.strands, workspace)?;
        drop(graph);
        let Labels::Narrow(bases) = labels else { unreachable!("a graph has five letters") };
        let mut infima = Array::zeroed(bases.len(), workspace)?;
        least_infima(&subsets, intervals, &mut infima);
        (BaseGraph { bases, block_starts, successors, initial }, infima)
    } else {
        // The file holds an automaton's edges only after determinization, so its states are indexed.
        let graph = states_as_positions(&colex.load_automaton()?, colex)?;
        write_members(&subsets, colex, writer)?;
        let infima =
            Array::from_fn(graph.bases.len(), workspace, |state| infimum(intervals, state + 1))?;
        (graph, infima)
    };
    let ranks = 1..colex.summary().ranks;
    let are_ranks =
        |chunk: &[u32]| chunk.iter().fold(true, |all, &rank| all & ranks.contains(&rank.into()));
    file.require(infima.par_chunks(CHUNK).all(are_ranks), "a position has no possible infimum")?;
    Ok((graph, infima))
}

#[inline]
fn infimum(intervals: Packed<'_>, state: usize) -> u32 {
    intervals.get(2 * state).map_or(0, |rank| rank as u32)
}

/// Fills `infima`, which holds zeros: the rank of the start state, and so of no position.
fn least_infima(subsets: &Subsets, intervals: Packed<'_>, infima: &mut [u32]) {
    let (states, positions) = (&subsets.stretch_states, &subsets.stretch_positions);
    infima.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, infima)| {
        let (start, end) = (chunk * CHUNK, chunk * CHUNK + infima.len());
        let first = positions.partition_point(|&first| first as usize <= start).saturating_sub(1);
        for stretch in (first..positions.len()).take_while(|&each| (positions[each] as usize) < end)
        {
            let (state, position) = (states[stretch] as usize, positions[stretch] as usize);
            let stretch_end = position + (states[stretch + 1] as usize - state);
            for each in position.max(start)..stretch_end.min(end) {
                infima[each - start] = infimum(intervals, state + each - position);
            }
        }
    });
    for (row, position) in subsets.merged.pairs() {
        let rank = infimum(intervals, (subsets.first_merged() + row) as usize);
        let least = &mut infima[position as usize];
        *least = if *least == 0 { rank } else { rank.min(*least) };
    }
}

/// Position `i` is state `i + 1`.
fn states_as_positions(automaton: &Automaton, colex: &ColexFile) -> Result<BaseGraph> {
    let workspace = colex.workspace();
    let codes = base_codes(&automaton.alphabet)?;
    let base = |state: usize| codes[automaton.label(state as u32 + 1) as usize - 1];
    let edges = || automaton.run_predecessors.pairs().map(|(to, from)| (from, to - 1));
    let inner = || edges().filter_map(|(from, to)| Some((from.checked_sub(1)?, to)));
    Ok(BaseGraph {
        bases: Array::from_fn(automaton.state_count() - 1, workspace, base)?,
        block_starts: Array::collect(
            automaton.run_starts[1..].iter().map(|state| state - 1),
            workspace,
        )?,
        successors: Adjacency::from_pairs(automaton.run_count() - 1, inner, workspace)?,
        initial: Array::collect(edges().filter(|edge| edge.0 == 0).map(|edge| edge.1), workspace)?,
    })
}

/// The base code of each label. They must ascend, since the order was computed from the labels.
fn base_codes(alphabet: &Alphabet) -> Result<Vec<u8>> {
    let mut codes: Vec<u8> = Vec::new();
    for label in 1..=alphabet.size() {
        let mut text = Vec::new();
        alphabet.append_to(&mut text, label);
        let code = (1..LETTERS.len() as u8)
            .find(|&code| text.eq_ignore_ascii_case(&[LETTERS[usize::from(code)]]));
        match code.filter(|code| codes.last() < Some(code)) {
            Some(code) => codes.push(code),
            None => {
                return Err(Error::Unsuitable(format!(
                    "only DNA can be indexed: the labels must be among A, C, G, N and T, \
                     all in one case, and this automaton has {}",
                    quoted(&text)
                )));
            }
        }
    }
    Ok(codes)
}

/// Lists the positions of each state, unless states and positions are the same.
fn write_members(subsets: &Subsets, colex: &ColexFile, writer: &mut ContainerWriter) -> Result<()> {
    if subsets.merged.row_count() == 0 {
        return Ok(());
    }
    let mut members = Adjacency::new(colex.workspace())?;
    for state in 1..colex.summary().states as u32 {
        members.values.extend(subsets.positions(state))?;
        members.end_row()?;
    }
    writer.raw("members.offsets", &members.offsets)?;
    writer.raw("members.values", &members.values)
}
