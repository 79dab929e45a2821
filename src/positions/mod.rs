//! The nondeterministic automaton that an input stands for, with one state per *position*.
//!
//! For a graph, a position is one base of an oriented segment. For an automaton given as input, it
//! is a state together with the label of an edge into it.

mod from_graph;
mod places;
mod sources;

use std::ops::Range;

pub(crate) use places::name_places;

use crate::adjacency::Adjacency;
use crate::automaton::{Alphabet, Labels};
use crate::graph::{Layout, Locus, Segments, Strands};
use crate::storage::Array;

/// Positions in *blocks*: stretches in which each position leads to the next and nowhere else, and
/// only the first is entered from outside. No block is empty, and every block is reachable.
#[derive(Debug)]
pub(crate) struct PositionGraph {
    pub(crate) alphabet: Alphabet,
    /// Per position, the label of every edge into it.
    pub(crate) labels: Labels,
    /// The first position of each block, and then the number of positions.
    pub(crate) block_starts: Array<u32>,
    /// Per block, ascending and distinct, the blocks to whose first position its last leads.
    pub(crate) successors: Adjacency,
    /// The blocks that the start state leads to, ascending and distinct.
    pub(crate) initial: Array<u32>,
}

impl PositionGraph {
    pub(crate) fn position_count(&self) -> usize {
        self.labels.len()
    }

    pub(crate) fn block_count(&self) -> usize {
        self.block_starts.len() - 1
    }

    #[inline]
    pub(crate) fn block(&self, block: u32) -> Range<u32> {
        self.block_starts[block as usize]..self.block_starts[block as usize + 1]
    }
}

/// The way back from positions to the input.
#[derive(Debug)]
pub(crate) struct Origin {
    /// For an automaton, its states, each as long as it has positions.
    pub(crate) segments: Segments,
    pub(crate) strands: Strands,
    pub(crate) is_graph: bool,
}

impl Origin {
    pub(crate) fn layout(&self) -> Layout<'_> {
        Layout { segments: &self.segments, strands: &self.strands }
    }

    /// The base of a graph at `position`, or the state of an automaton, forward at offset 0.
    pub(crate) fn locus(&self, position: u32) -> Locus {
        let locus = self.layout().locus(position);
        if self.is_graph { locus } else { Locus { offset: 0, ..locus } }
    }
}
