//! The paper's O(mn) sort.

use crate::automaton::Automaton;
use crate::error::{Error, Result};
use crate::interval::Interval;
use crate::storage::{Array, Workspace};

pub(super) fn sort(_automaton: &Automaton, _workspace: &Workspace) -> Result<Array<Interval>> {
    Err(Error::Usage("simple is not written yet".to_owned()))
}
