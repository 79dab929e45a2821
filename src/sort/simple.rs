//! The paper's O(mn) sort.
//!
//! Each round prunes every edge that does not come from a lowest-ranked predecessor (a
//! highest-ranked one for suprema), then radix-sorts all strings by one more letter. A round takes
//! O(m) time, and 2n letters decide the order. Each ranking follows from the one before alone, so
//! the sort stops at the first round that splits nothing. It takes about 72 bytes per state.

use super::suffixes::{SuffixRanks, predecessors};
use crate::automaton::Automaton;
use crate::error::Result;
use crate::interval::Interval;
use crate::storage::{Array, Workspace};

pub(super) fn sort(automaton: &Automaton, workspace: &Workspace) -> Result<Array<Interval>> {
    let mut ranks = SuffixRanks::new(automaton, workspace)?;
    let mut edges = predecessors(automaton, workspace)?;
    loop {
        let count = ranks.count();
        ranks.prune(&mut edges);
        ranks.extend(&edges);
        if ranks.count() == count {
            return Ok(ranks.into_intervals());
        }
    }
}
