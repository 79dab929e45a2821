//! The O(m log n) sort by partition refinement.

use crate::automaton::Automaton;
use crate::error::{Error, Result};
use crate::interval::Interval;
use crate::storage::{Array, Workspace};

pub(super) fn sort(_automaton: &Automaton, _workspace: &Workspace) -> Result<Array<Interval>> {
    Err(Error::Usage("refine is not written yet".to_owned()))
}
