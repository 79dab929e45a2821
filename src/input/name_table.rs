//! A hash table that numbers names from 0. It is wholly in arrays, so it obeys the memory limit.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::error::{Error, Result};
use crate::storage::{Array, Workspace};

/// The most names in a table.
pub(crate) const MAX_NAMES: u32 = 1 << 30;

pub(crate) struct NameTable {
    /// Open addressing: a name's hash in the high half and its number plus 1 in the low one, or zero.
    slots: Array<u64>,
    offsets: Array<u64>,
    text: Array<u8>,
    workspace: Workspace,
}

impl NameTable {
    pub(crate) fn new(workspace: &Workspace) -> Result<Self> {
        Ok(Self {
            slots: Array::zeroed(16, workspace)?,
            offsets: Array::zeroed(1, workspace)?,
            text: Array::new(workspace),
            workspace: workspace.clone(),
        })
    }

    fn count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of a name, if it has one.
    pub(crate) fn find(&self, name: &[u8]) -> Option<u32> {
        self.probe(name, hash(name)).ok()
    }

    pub(crate) fn contains(&self, name: &[u8]) -> bool {
        self.find(name).is_some()
    }

    /// The number of a name, which gets one if need be.
    pub(crate) fn insert(&mut self, name: &[u8]) -> Result<u32> {
        let hash = hash(name);
        self.probe(name, hash).or_else(|free| self.add(name, hash, free))
    }

    pub(crate) fn name(&self, number: u32) -> &[u8] {
        let index = number as usize;
        &self.text[self.offsets[index] as usize..self.offsets[index + 1] as usize]
    }

    /// The name's number, or else the free slot for it.
    #[inline]
    fn probe(&self, name: &[u8], hash: u32) -> Result<u32, usize> {
        let mask = self.slots.len() - 1;
        let mut index = hash as usize & mask;
        loop {
            match self.slots[index] {
                0 => return Err(index),
                slot if (slot >> 32) as u32 == hash && self.name(slot as u32 - 1) == name => {
                    return Ok(slot as u32 - 1);
                }
                _ => index = (index + 1) & mask,
            }
        }
    }

    fn add(&mut self, name: &[u8], hash: u32, free: usize) -> Result<u32> {
        let number = self.count() as u32;
        if number == MAX_NAMES {
            let limit = format!("the graph has more than {MAX_NAMES} names, past the limit");
            return Err(Error::Unsuitable(limit));
        }
        self.slots[free] = u64::from(hash) << 32 | u64::from(number + 1);
        self.text.extend_from_slice(name)?;
        self.offsets.push(self.text.len() as u64)?;
        if 3 * self.count() > 2 * self.slots.len() {
            self.grow()?;
        }
        Ok(number)
    }

    fn grow(&mut self) -> Result<()> {
        let mut slots = Array::<u64>::zeroed(2 * self.slots.len(), &self.workspace)?;
        let mask = slots.len() - 1;
        for &slot in self.slots.iter().filter(|&&slot| slot != 0) {
            let mut index = (slot >> 32) as usize & mask;
            while slots[index] != 0 {
                index = (index + 1) & mask;
            }
            slots[index] = slot;
        }
        self.slots = slots;
        Ok(())
    }
}

#[inline]
fn hash(name: &[u8]) -> u32 {
    let wide = FxBuildHasher.hash_one(name);
    (wide ^ wide >> 32) as u32
}
