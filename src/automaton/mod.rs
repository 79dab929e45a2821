//! An automaton that meets the paper's assumptions, stored as runs of consecutive states.
//!
//! State 0 is the start and has no incoming edge, every state is reachable, and all edges into a
//! state carry that state's label. It need not be deterministic.
//!
//! A pan-genome automaton is almost a path, so only the edges between runs are stored. A *run* is a
//! longest stretch of states `s, s + 1, ...` in which each edge `s -> s + 1` is the only one out of
//! `s` and the only one into `s + 1`. State 0 is a run of its own. Every other edge thus leads from
//! the last state of a run to the first of a run.

mod labels;
mod shape;

use std::ops::Range;

use rayon::iter::Either;

pub(crate) use labels::{Alphabet, Label, Labels};

use crate::adjacency::Adjacency;
use crate::bits::{Bits, RankedBits};
use crate::error::Result;
use crate::storage::{Array, Workspace};

#[derive(Debug, PartialEq)]
pub(crate) struct Automaton {
    pub(crate) alphabet: Alphabet,
    /// Per state; 0 for the start state alone.
    pub(crate) labels: Labels,
    /// The first state of each run, and then the number of states.
    pub(crate) run_starts: Array<u32>,
    /// Per state, whether it is the first of its run.
    pub(crate) run_heads: RankedBits,
    /// Per run, ascending, the runs whose last state leads to its first.
    pub(crate) run_predecessors: Adjacency,
}

impl Automaton {
    /// Builds the runs. Bit `s` of `linked` stands for an edge from `s - 1` to `s`, and `jumps` lists
    /// the other edges as `[from, to]`, in any order and with any repeats.
    pub(crate) fn new(
        alphabet: Alphabet,
        labels: Labels,
        mut linked: Bits,
        mut jumps: Array<[u32; 2]>,
        workspace: &Workspace,
    ) -> Result<Self> {
        let state_count = labels.len();
        jumps.retain(|&[from, to]| {
            if to == from + 1 {
                linked.set(to as usize);
            }
            to != from + 1
        });
        let mut heads = Bits::zeroed(state_count, workspace)?;
        heads
            .words_mut()
            .iter_mut()
            .zip(linked.words())
            .for_each(|(heads, linked)| *heads = !linked);
        heads.words_mut()[state_count / 64] &= (1 << (state_count % 64)) - 1;
        for state in jumps.iter().flat_map(|&[from, to]| [from + 1, to]).chain([1]) {
            if (state as usize) < state_count {
                heads.set(state as usize);
            }
        }
        let run_starts = heads.boundaries(workspace)?;
        let run_heads = RankedBits::new(heads, workspace)?;

        let run_count = run_starts.len() - 1;
        let run_of = |state: u32| run_heads.rank(state as usize + 1) - 1;
        jumps.iter_mut().for_each(|jump| *jump = jump.map(run_of));
        let edges = || {
            let links =
                (1..run_count as u32).filter(|&run| linked.get(run_starts[run as usize] as usize));
            jumps.iter().map(|&[from, to]| (to, from)).chain(links.map(|run| (run, run - 1)))
        };
        let mut run_predecessors = Adjacency::from_pairs(run_count, edges, workspace)?;
        run_predecessors.normalize();
        Ok(Self { alphabet, labels, run_starts, run_heads, run_predecessors })
    }

    #[inline]
    pub(crate) fn state_count(&self) -> usize {
        self.run_heads.len()
    }

    pub(crate) fn transition_count(&self) -> usize {
        self.state_count() - self.run_count() + self.run_predecessors.values.len()
    }

    #[inline]
    pub(crate) fn label(&self, state: u32) -> u32 {
        self.labels.get(state)
    }

    #[inline]
    pub(crate) fn run_count(&self) -> usize {
        self.run_starts.len() - 1
    }

    /// The states of a run.
    #[inline]
    pub(crate) fn run(&self, run: u32) -> Range<u32> {
        self.run_starts[run as usize]..self.run_starts[run as usize + 1]
    }

    #[inline]
    pub(crate) fn first_of(&self, run: u32) -> u32 {
        self.run_starts[run as usize]
    }

    #[inline]
    pub(crate) fn last_of(&self, run: u32) -> u32 {
        self.run_starts[run as usize + 1] - 1
    }

    #[inline]
    pub(crate) fn run_of(&self, state: u32) -> u32 {
        self.run_heads.rank(state as usize + 1) - 1
    }

    /// The states that lead to `state`, ascending.
    #[inline]
    pub(crate) fn predecessors(&self, state: u32) -> impl Iterator<Item = u32> + Clone + '_ {
        if self.run_heads.get(state as usize) {
            Either::Left(
                self.run_predecessors.row(self.run_of(state)).iter().map(|&run| self.last_of(run)),
            )
        } else {
            Either::Right(std::iter::once(state - 1))
        }
    }

    /// Indexes the edges by their source.
    pub(crate) fn successors(&self, workspace: &Workspace) -> Result<Successors<'_>> {
        Ok(Successors { automaton: self, runs: self.run_predecessors.transposed(workspace)? })
    }
}

/// The edges of an automaton by their source.
pub(crate) struct Successors<'a> {
    pub(crate) automaton: &'a Automaton,
    /// Per run, ascending, the runs to whose first state its last leads.
    pub(crate) runs: Adjacency,
}

impl Successors<'_> {
    /// The states that `state` leads to, ascending.
    #[inline]
    pub(crate) fn of(&self, state: u32) -> impl Iterator<Item = u32> + Clone + '_ {
        let automaton = self.automaton;
        let next = state as usize + 1;
        if next == automaton.state_count() || automaton.run_heads.get(next) {
            Either::Left(
                self.runs.row(automaton.run_of(state)).iter().map(|&run| automaton.first_of(run)),
            )
        } else {
            Either::Right(std::iter::once(state + 1))
        }
    }
}
