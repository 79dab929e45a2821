//! Proves that the automaton with its subsets has exactly the walks of the stored graph.
//!
//! All positions of a state must carry its label, and the states that it leads to must together
//! hold just the positions that its own lead to. By induction, the states that a string reaches
//! then hold just the positions that it reaches. If the automaton is also deterministic and its
//! subsets differ, it is the subset construction.

use std::ops::Range;

use rayon::prelude::*;

use super::refuse;
use crate::automaton::Successors;
use crate::bits::{Bits, RankedBits};
use crate::colex::ColexFile;
use crate::error::Result;
use crate::graph::Strands;
use crate::positions::PositionGraph;
use crate::storage::{Array, Workspace};
use crate::subsets::Subsets;

const PART: usize = 1 << 18;

/// A file made from an automaton does not hold its input, so only its subsets can be checked.
pub(super) fn check(file: &ColexFile, successors: &Successors) -> Result<()> {
    let workspace = file.workspace();
    let (strands, subsets) = (file.load_origin()?.strands, file.load_subsets()?);
    check_distinct(&subsets, workspace)?;
    if !file.is_graph() {
        return refuse((strands == Strands::Both).then_some("only a graph has two strands"));
    }
    let graph = file.load_graph()?;
    let fits = strands == Strands::Both || strands == Strands::choose(&graph, workspace)?;
    refuse((!fits).then_some("the indexed strand is not the one that the links call for"))?;
    let positions = PositionGraph::from_graph(&graph, &strands, workspace)?;
    drop(graph);

    let mut block_heads = Bits::zeroed(positions.position_count() + 1, workspace)?;
    positions.block_starts.iter().for_each(|&start| block_heads.set(start as usize));
    let block_heads = RankedBits::new(block_heads, workspace)?;
    let walks = Walks { successors, subsets, positions, block_heads };
    let count = successors.automaton.state_count();
    let parts = (0..count).into_par_iter().step_by(PART);
    let outcomes =
        parts.map(|start| walks.check(start as u32..count.min(start + PART) as u32, workspace));
    outcomes.find_first(Result::is_err).unwrap_or(Ok(()))
}

/// Subsets of one position differ by the way they are stored.
fn check_distinct(subsets: &Subsets, workspace: &Workspace) -> Result<()> {
    let merged = &subsets.merged;
    let mut rows = Array::from_fn(merged.row_count(), workspace, |row| row as u32)?;
    rows.par_sort_unstable_by_key(|&row| (merged.row(row), row));
    let repeat = rows.windows(2).filter(|pair| merged.row(pair[0]) == merged.row(pair[1])).min();
    refuse(repeat.map(|pair| {
        let [first, second] = [pair[0], pair[1]].map(|row| subsets.first_merged() + row);
        format!("state {first} and state {second} stand for the same positions")
    }))
}

struct Walks<'a> {
    successors: &'a Successors<'a>,
    subsets: Subsets,
    positions: PositionGraph,
    /// Per position, whether a block starts there; and a last bit, which is set.
    block_heads: RankedBits,
}

impl Walks<'_> {
    fn check(&self, states: Range<u32>, workspace: &Workspace) -> Result<()> {
        let (automaton, starts) = (self.successors.automaton, &*self.subsets.stretch_states);
        let mut buffers = [Array::new(workspace), Array::new(workspace)];
        let mut next_stretch = starts.partition_point(|&start| start <= states.start);
        for state in states {
            next_stretch += usize::from(starts.get(next_stretch) == Some(&state));
            // Nearly always, the state and its one position each lead only to the next.
            if state > 0 && starts.get(next_stretch).is_some_and(|&end| state + 1 < end) {
                let stretch = next_stretch - 1;
                let position = self.subsets.stretch_positions[stretch] + (state - starts[stretch]);
                if !automaton.run_heads.get(state as usize + 1)
                    && !self.block_heads.get(position as usize + 1)
                    && automaton.label(state) == self.positions.labels.get(position)
                {
                    continue;
                }
            }
            self.check_state(state, &mut buffers)?;
        }
        Ok(())
    }

    fn check_state(&self, state: u32, [wanted, held]: &mut [Array<u32>; 2]) -> Result<()> {
        let (graph, label) = (&self.positions, self.successors.automaton.label(state));
        let first_of = |&block: &u32| graph.block_starts[block as usize];
        let fail = |fault| refuse(Some(format!("state {state} {fault}")));
        wanted.clear();
        held.clear();
        if state == 0 {
            wanted.extend(graph.initial.iter().map(first_of))?;
        }
        for position in self.subsets.positions(state) {
            if graph.labels.get(position) != label {
                return fail("stands for a base that is not its label");
            }
            if self.block_heads.get(position as usize + 1) {
                let block = self.block_heads.rank(position as usize + 1) - 1;
                wanted.extend(graph.successors.row(block).iter().map(first_of))?;
            } else {
                wanted.push(position + 1)?;
            }
        }
        for target in self.successors.of(state) {
            held.extend(self.subsets.positions(target))?;
        }
        for positions in [&mut *wanted, &mut *held] {
            positions.sort_unstable();
            positions.dedup();
        }
        if wanted == held {
            Ok(())
        } else if wanted.iter().all(|position| held.binary_search(position).is_ok()) {
            fail("goes on to a base that the graph does not lead to")
        } else {
            fail("does not go on to every base that the graph leads to")
        }
    }
}
