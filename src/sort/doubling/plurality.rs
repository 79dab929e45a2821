//! Which states are reached by one string alone, and which surely by several.
//!
//! A state's infimum equals its supremum exactly when one string reaches it. Knowing this in advance
//! lets one entry stand for both in the sort, which would otherwise compare them to their very start.

use super::keys::Keys;
use crate::automaton::Label;
use crate::error::Result;
use crate::storage::{Array, Workspace};

const UNVISITED: u8 = 0;
/// One string reaches the state.
pub(super) const SINGULAR: u8 = 1;
/// Several do.
pub(super) const PLURAL: u8 = 2;
/// The keys cannot tell.
pub(super) const UNDECIDED: u8 = 3;

/// Per run, the plurality that all its states share.
pub(super) fn pluralities<L: Label>(
    keys: &Keys<'_, L>,
    workspace: &Workspace,
) -> Result<Array<u8>> {
    let predecessors = &keys.automaton.run_predecessors;
    let mut pluralities = Array::zeroed(predecessors.row_count(), workspace)?;
    let mut heirs = Array::new(workspace);
    pluralities[0] = SINGULAR;
    for first in 0..predecessors.row_count() as u32 {
        // A run with one predecessor inherits from it. Every cycle has a run with several.
        let mut run = first;
        while pluralities[run as usize] == UNVISITED {
            match *predecessors.row(run) {
                [only] => {
                    heirs.push(run)?;
                    run = only;
                }
                ref several => {
                    let [inf, sup] = keys.entering(run);
                    let is_plural = inf != sup
                        || several.iter().any(|&from| pluralities[from as usize] == PLURAL);
                    pluralities[run as usize] = if is_plural { PLURAL } else { UNDECIDED };
                }
            }
        }
        while let Some(heir) = heirs.pop() {
            pluralities[heir as usize] = pluralities[run as usize];
        }
    }
    Ok(pluralities)
}
