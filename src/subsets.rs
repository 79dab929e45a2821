//! The positions that each state of a determinized automaton stands for.
//!
//! State 0 has none. Then come the states with one position, in the order of their positions, and
//! last those with several.

use std::ops::Range;

use rayon::iter::Either;

use crate::adjacency::Adjacency;
use crate::storage::Array;

#[derive(Debug, PartialEq)]
pub(crate) struct Subsets {
    /// Cuts the one-position states into stretches whose positions are consecutive too: the first
    /// state of each stretch, from 1, and then the first state with several positions.
    pub(crate) stretch_states: Array<u32>,
    /// The first position of each stretch, ascending.
    pub(crate) stretch_positions: Array<u32>,
    /// Per state with several positions, those positions, ascending.
    pub(crate) merged: Adjacency,
}

impl Subsets {
    /// The first state with several positions, or the number of states if there is none.
    #[inline]
    pub(crate) fn first_merged(&self) -> u32 {
        self.stretch_states[self.stretch_positions.len()]
    }

    /// The states of each stretch, with the position of the first.
    pub(crate) fn stretches(&self) -> impl Iterator<Item = (Range<u32>, u32)> + '_ {
        let states = self.stretch_states.windows(2).map(|bounds| bounds[0]..bounds[1]);
        states.zip(self.stretch_positions.iter().copied())
    }

    /// The positions of a state, ascending.
    pub(crate) fn positions(&self, state: u32) -> impl Iterator<Item = u32> + '_ {
        if let Some(row) = state.checked_sub(self.first_merged()) {
            return Either::Left(self.merged.row(row).iter().copied());
        }
        let stretch = self.stretch_states.partition_point(|&first| first <= state).checked_sub(1);
        let position = stretch
            .map(|index| self.stretch_positions[index] + (state - self.stretch_states[index]));
        Either::Right(position.into_iter())
    }
}
