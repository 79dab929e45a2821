//! Finds the first extenders, by walking back over as many states as a key has letters.

use super::extenders::{Candidates, keep_best};
use super::plurality::SINGULAR;
use super::string_id;
use crate::automaton::Automaton;
use crate::error::Result;
use crate::storage::Array;

/// Predecessors per step that an ordinary graph may have, and that the budget does not count.
const FREE_PREDECESSORS: u64 = 8;

#[derive(Clone, Copy)]
pub(super) struct Walker<'a> {
    pub(super) automaton: &'a Automaton,
    pub(super) pluralities: &'a [u8],
    /// After the first round.
    pub(super) ranks: &'a [u32],
    pub(super) letters: u32,
}

impl Walker<'_> {
    /// Lists the strings that may come before the key of `state`. A walk that reaches the start state
    /// ends there. `spare` is working space.
    #[inline]
    pub(super) fn walk(
        self,
        state: u32,
        side: u32,
        candidates: &mut Candidates,
        spare: &mut Array<u32>,
    ) -> Result<()> {
        let automaton = self.automaton;
        let (mut state, mut run, mut left) = (state, automaton.run_of(state), self.letters);
        // Nearly every walk meets one best predecessor at each join.
        while state - automaton.first_of(run) < left && state != 0 {
            let Some(from) = self.only_best_predecessor(run, side) else {
                candidates.strings.push(state)?;
                return self.walk_in_step(side, left, candidates, spare);
            };
            left -= state - automaton.first_of(run) + 1;
            (run, state) = (from, automaton.last_of(from));
        }
        candidates.strings.push(self.string(state.saturating_sub(left), run, side))
    }

    #[inline]
    fn only_best_predecessor(self, run: u32, side: u32) -> Option<u32> {
        let predecessors = self.automaton.run_predecessors.row(run);
        if let [only] = *predecessors {
            return Some(only);
        }
        if predecessors.len() as u64 > FREE_PREDECESSORS {
            return None;
        }
        let badness =
            |from: u32| self.rank(self.automaton.last_of(from), from, side) ^ side.wrapping_neg();
        let best = predecessors.iter().copied().min_by_key(|&from| badness(from))?;
        predecessors
            .iter()
            .all(|&from| from == best || badness(from) != badness(best))
            .then_some(best)
    }

    /// Moves a whole set of states back, one step at a time.
    fn walk_in_step(
        self,
        side: u32,
        steps: u32,
        candidates: &mut Candidates,
        spare: &mut Array<u32>,
    ) -> Result<()> {
        let (automaton, states) = (self.automaton, &mut candidates.strings);
        for _ in 0..steps {
            if **states == [0] {
                break;
            }
            spare.clear();
            states.iter().try_for_each(|&state| spare.extend(automaton.predecessors(state)))?;
            candidates.extra_work += (spare.len() as u64).saturating_sub(FREE_PREDECESSORS);
            keep_best(spare, side, |state| self.rank(state, automaton.run_of(state), side));
            std::mem::swap(states, spare);
        }
        states
            .iter_mut()
            .for_each(|state| *state = self.string(*state, automaton.run_of(*state), side));
        Ok(())
    }

    #[inline]
    fn rank(self, state: u32, run: u32, side: u32) -> u32 {
        self.ranks[self.string(state, run, side) as usize]
    }

    /// A singular state's infimum stands for its supremum too.
    #[inline]
    fn string(self, state: u32, run: u32, side: u32) -> u32 {
        string_id(state, if self.pluralities[run as usize] == SINGULAR { 0 } else { side })
    }
}
