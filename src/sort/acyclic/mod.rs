//! The paper's O(m log n) online sort of acyclic automata.

use crate::automaton::Automaton;
use crate::error::{Error, Result};
use crate::interval::Interval;
use crate::storage::{Array, Workspace};

pub(super) fn sort(_automaton: &Automaton, _workspace: &Workspace) -> Result<Array<Interval>> {
    Err(Error::Usage("acyclic is not written yet".to_owned()))
}
