//! Tuned suffix doubling.

use super::Sorted;
use crate::automaton::Automaton;
use crate::error::Result;
use crate::storage::Workspace;

pub(super) fn sort(
    automaton: &Automaton,
    _may_hand_over: bool,
    workspace: &Workspace,
) -> Result<Sorted> {
    super::refine::sort(automaton, workspace).map(Sorted::from)
}
