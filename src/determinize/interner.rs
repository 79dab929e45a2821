//! Stores each distinct subset once, back to back, and numbers them as they come.

use std::hash::Hasher;

use rustc_hash::FxHasher;

use crate::adjacency::Adjacency;
use crate::error::Result;
use crate::storage::{Array, Workspace};

/// The table is an `Array` rather than a `HashMap`, so that it obeys the memory limit.
pub(super) struct Interner {
    pub(super) subsets: Adjacency,
    /// Open addressing, at most half full. A slot is `[hash, number + 1]`, or zeros.
    slots: Array<[u32; 2]>,
    workspace: Workspace,
}

impl Interner {
    pub(super) fn new(workspace: &Workspace) -> Result<Self> {
        Ok(Self {
            subsets: Adjacency::new(workspace)?,
            slots: Array::zeroed(16, workspace)?,
            workspace: workspace.clone(),
        })
    }

    /// The number of the subset with these members, and whether it is new.
    pub(super) fn intern(&mut self, members: impl Iterator<Item = u32>) -> Result<(u32, bool)> {
        let start = self.subsets.values.len();
        self.subsets.values.extend(members)?;
        let subset = &self.subsets.values[start..];
        let mut hasher = FxHasher::default();
        hasher.write(bytemuck::cast_slice(subset));
        let hash = hasher.finish() as u32;

        let slot = probe(&self.slots, hash, |number| self.subsets.row(number) == subset);
        if let Some(number) = self.slots[slot][1].checked_sub(1) {
            self.subsets.values.truncate(start);
            return Ok((number, false));
        }
        let number = self.subsets.row_count() as u32;
        self.subsets.end_row()?;
        self.slots[slot] = [hash, number + 1];
        if 2 * self.subsets.row_count() > self.slots.len() {
            self.grow()?;
        }
        Ok((number, true))
    }

    fn grow(&mut self) -> Result<()> {
        let mut larger = Array::zeroed(2 * self.slots.len(), &self.workspace)?;
        for &entry in self.slots.iter().filter(|entry| entry[1] != 0) {
            let slot = probe(&larger, entry[0], |_| false);
            larger[slot] = entry;
        }
        self.slots = larger;
        Ok(())
    }
}

/// The slot of the subset with this hash that `is_wanted` accepts, or else the free slot for it.
fn probe(slots: &[[u32; 2]], hash: u32, is_wanted: impl Fn(u32) -> bool) -> usize {
    let mask = slots.len() - 1;
    let mut slot = hash as usize & mask;
    while slots[slot][1] != 0 && !(slots[slot][0] == hash && is_wanted(slots[slot][1] - 1)) {
        slot = (slot + 1) & mask;
    }
    slot
}
