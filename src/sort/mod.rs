//! Ranks the infima and suprema of all states in co-lex order.

mod acyclic;
#[cfg(test)]
mod agreement;
mod doubling;
mod plain;
mod refine;
mod rounds;
mod simple;
mod suffixes;

pub use acyclic::OnlineSort;
pub use rounds::{Round, Side};

use crate::automaton::Automaton;
use crate::error::Result;
use crate::interval::Interval;
use crate::storage::{Array, Workspace};

/// How to sort. All give the same result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Algorithm {
    /// Tuned suffix doubling, which hands over to refinement if extender sets grow too large.
    #[default]
    Doubling,
    /// Tuned suffix doubling that never hands over. It can take quadratic time and memory.
    PureDoubling,
    /// Suffix doubling as the paper prints it: from single letters, with no shortcut.
    PlainDoubling,
    /// The paper's O(mn) sort, one letter at a time.
    Simple,
    /// The paper's O(m log n) online sort, for acyclic automata only.
    Acyclic,
    /// Partition refinement, in O(m log n).
    Refine,
}

/// What a sort gives.
pub(crate) struct Sorted {
    /// Per state. Ranks are dense from 0.
    pub(crate) intervals: Array<Interval>,
    /// The rounds of doubling, if there were any.
    pub(crate) rounds: Vec<Round>,
    /// Whether doubling handed over to refinement.
    pub(crate) handed_over: bool,
}

impl From<Array<Interval>> for Sorted {
    fn from(intervals: Array<Interval>) -> Self {
        Self { intervals, rounds: Vec::new(), handed_over: false }
    }
}

pub(crate) fn sort(
    automaton: &Automaton,
    algorithm: Algorithm,
    workspace: &Workspace,
) -> Result<Sorted> {
    match algorithm {
        Algorithm::Doubling => doubling::sort(automaton, true, workspace),
        Algorithm::PureDoubling => doubling::sort(automaton, false, workspace),
        Algorithm::PlainDoubling => plain::sort(automaton, workspace),
        Algorithm::Simple => simple::sort(automaton, workspace).map(Sorted::from),
        Algorithm::Acyclic => acyclic::sort(automaton, workspace).map(Sorted::from),
        Algorithm::Refine => refine::sort(automaton, workspace).map(Sorted::from),
    }
}
