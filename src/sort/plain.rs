//! Suffix doubling as the paper prints it.

use super::Sorted;
use crate::automaton::Automaton;
use crate::error::{Error, Result};
use crate::storage::Workspace;

pub(super) fn sort(_automaton: &Automaton, _workspace: &Workspace) -> Result<Sorted> {
    Err(Error::Usage("plain doubling is not written yet".to_owned()))
}
