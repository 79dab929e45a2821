//! The online sort as a library type.

use std::cmp::Ordering;

use super::strings::Strings;
use crate::error::{Error, Result};
use crate::interval::Interval;
use crate::limits::MAX_STATES;
use crate::storage::{Array, Workspace};

/// Keeps the states of a growing acyclic automaton in co-lex order.
///
/// Add each state after all of its predecessors, and compare any two at any time. A state with `k`
/// predecessors takes amortised O(k + log n) time to add, and a comparison takes constant time.
/// The automaton need not be deterministic.
///
/// ```
/// use std::cmp::Ordering;
/// use pancolex::{OnlineSort, Workspace};
///
/// let mut sort = OnlineSort::new(&Workspace::default())?;
/// let a = sort.add_state('a'.into(), &[OnlineSort::START])?;
/// let b = sort.add_state('b'.into(), &[OnlineSort::START])?;
/// let c = sort.add_state('c'.into(), &[OnlineSort::START])?;
/// assert_eq!(sort.compare(a, b), Some(Ordering::Less));
///
/// // `bx` lies between `ax` and `cx`, so neither of these states precedes the other.
/// let outer = sort.add_state('x'.into(), &[a, c])?;
/// let inner = sort.add_state('x'.into(), &[b])?;
/// assert_eq!(sort.compare(outer, inner), None);
/// assert_eq!(sort.compare(outer, c), Some(Ordering::Greater));
///
/// let last = sort.into_intervals().last().unwrap();
/// assert_eq!((last.inf, last.sup), (5, 5));
/// # Ok::<(), pancolex::Error>(())
/// ```
pub struct OnlineSort {
    strings: Strings,
    /// Per state, its infimum and supremum in `strings`.
    bounds: Array<[u32; 2]>,
}

impl std::fmt::Debug for OnlineSort {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("OnlineSort").field("states", &self.state_count()).finish()
    }
}

impl OnlineSort {
    /// The start state, which only the empty string reaches.
    pub const START: u32 = 0;

    /// An automaton that has only the start state.
    pub fn new(workspace: &Workspace) -> Result<Self> {
        Ok(Self { strings: Strings::new(workspace)?, bounds: Array::zeroed(1, workspace)? })
    }

    /// The number of states so far, the start state included.
    pub fn state_count(&self) -> usize {
        self.bounds.len()
    }

    /// Adds a state with an edge labelled `label` from each of `predecessors`, and returns its
    /// number. States count up from 1, and labels are ordered as numbers.
    ///
    /// # Errors
    ///
    /// [`Error::Unsuitable`] if there is no predecessor, if one has not been added, or if there are
    /// 2,000,000,000 states already. The sort is then unchanged.
    pub fn add_state(&mut self, label: u32, predecessors: &[u32]) -> Result<u32> {
        let state = self.state_count();
        let refuse = |fault: String| Err(Error::Unsuitable(format!("state {state} {fault}")));
        if predecessors.is_empty() {
            return refuse("has no predecessor".to_owned());
        }
        if let Some(unknown) = predecessors.iter().find(|&&from| from as usize >= state) {
            return refuse(format!("comes before its predecessor {unknown}"));
        }
        if state == MAX_STATES {
            return refuse("is past the limit on states".to_owned());
        }
        let predecessors = predecessors.iter().map(|&from| self.bounds[from as usize]);
        let bounds = self.strings.add_bounds(predecessors, label)?;
        self.bounds.push(bounds)?;
        Ok(state as u32)
    }

    /// `Less` if every string that reaches `first` is co-lex smaller than every one that reaches
    /// `second`, `Greater` for the reverse, `Equal` for one and the same state, and otherwise
    /// `None`. Adding states never changes the answer.
    ///
    /// # Panics
    ///
    /// If either state has not been added.
    pub fn compare(&self, first: u32, second: u32) -> Option<Ordering> {
        let [first_inf, first_sup] = self.bounds[first as usize];
        let [second_inf, second_sup] = self.bounds[second as usize];
        if first == second {
            Some(Ordering::Equal)
        } else if self.strings.compare(first_sup, second_inf).is_lt() {
            Some(Ordering::Less)
        } else {
            self.strings.compare(second_sup, first_inf).is_lt().then_some(Ordering::Greater)
        }
    }

    /// Ends the sort, and gives the interval of each state in turn.
    pub fn into_intervals(self) -> impl ExactSizeIterator<Item = Interval> {
        let (rank, bounds) = (self.strings.into_ranks(), self.bounds);
        (0..bounds.len()).map(move |state| {
            let [inf, sup] = bounds[state].map(&rank);
            Interval { inf, sup }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{automaton_from, oracle};

    #[test]
    fn comparisons_made_on_the_way_hold_at_the_end() {
        let workspace = Workspace::default();
        for seed in 0..100 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut sort = OnlineSort::new(&workspace).unwrap();
            let (mut labels, mut edges, mut answers) = (vec![0], Vec::new(), Vec::new());
            let letters = rng.u32(1..12);
            for state in 1..rng.u32(1..400) {
                let label = rng.u32(..letters);
                let from: Vec<_> = (0..rng.usize(1..3)).map(|_| rng.u32(..state)).collect();
                assert_eq!(sort.add_state(label, &from).unwrap(), state);
                labels.push(label + 1);
                edges.extend(from.iter().map(|&from| [from, state]));
                let (first, second) = (rng.u32(..=state), rng.u32(..=state));
                answers.push((first as usize, second as usize, sort.compare(first, second)));
            }
            let expected = oracle(&automaton_from(&labels, &edges, &workspace));
            for (first, second, answer) in answers {
                let precedes = |u: usize, v: usize| expected[u].sup < expected[v].inf;
                assert_eq!(answer == Some(Ordering::Less), precedes(first, second));
                assert_eq!(answer == Some(Ordering::Greater), precedes(second, first));
                assert_eq!(answer == Some(Ordering::Equal), first == second);
            }
            assert_eq!(sort.into_intervals().collect::<Vec<_>>(), expected);
        }
    }

    #[test]
    fn a_state_needs_earlier_predecessors() {
        let mut sort = OnlineSort::new(&Workspace::default()).unwrap();
        assert_eq!(sort.add_state(7, &[]).unwrap_err().to_string(), "state 1 has no predecessor");
        let message = sort.add_state(7, &[0, 1]).unwrap_err().to_string();
        assert_eq!(message, "state 1 comes before its predecessor 1");
        assert_eq!(sort.state_count(), 1);
    }
}
