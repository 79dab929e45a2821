//! Stands a 31-bit *key* in for each segment name, so that a line may name a segment before its
//! S line. A small integer is its own key; any other name is interned.

use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use crate::error::{Error, Result};
use crate::graph::Names;
use crate::storage::{Array, Workspace};

/// Keys from this one on are interned names; below it they are the names' own values.
pub(super) const FIRST_INTERNED: u32 = 1 << 30;

/// The key of a name that is a small integer.
#[inline]
fn own_key(name: &[u8]) -> Option<u32> {
    Names::as_number(name).filter(|&value| value < FIRST_INTERNED.into()).map(|value| value as u32)
}

/// The key of a plain number of at most 8 digits at the start of `text`, and its length.
/// More digits may follow, and it declines near the end of `text`.
#[inline(always)]
pub(super) fn leading_key(text: &[u8]) -> Option<(u32, usize)> {
    const EACH: u64 = u64::MAX / 255;
    let values = u64::from_le_bytes(*text.first_chunk()?) ^ (0x30 * EACH);
    // A carry can only come from a byte that is no digit, and only spoils those after it.
    let other = (values.wrapping_add(0x76 * EACH) | values) & (0x80 * EACH);
    let length = other.trailing_zeros() as usize / 8;
    if length == 0 || (values as u8 == 0 && length > 1) {
        return None;
    }
    let digits = values << (64 - 8 * length);
    let pairs = (digits.wrapping_mul((10 << 8) + 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul((100 << 16) + 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some(((fours.wrapping_mul((10_000 << 32) + 1) >> 32) as u32, length))
}

/// The names met in one block. They get provisional keys, which an [`Interner`] makes final.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct BlockNames {
    text: Vec<u8>,
    /// The end of each name in `text`.
    ends: Vec<u32>,
    finals: Vec<u32>,
}

impl BlockNames {
    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
    }

    #[inline]
    pub(super) fn key(&mut self, name: &[u8]) -> u32 {
        own_key(name).unwrap_or_else(|| {
            self.text.extend_from_slice(name);
            self.ends.push(self.text.len() as u32);
            FIRST_INTERNED + self.ends.len() as u32 - 1
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The final key for a provisional one, after [`Interner::settle`].
    #[inline]
    pub(super) fn final_key(&self, key: u32) -> u32 {
        key.checked_sub(FIRST_INTERNED).map_or(key, |index| self.finals[index as usize])
    }

    fn name(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[index] as usize]
    }
}

/// A hash table of names, wholly in arrays.
pub(crate) struct Interner {
    /// Open addressing: a name's hash in the high half and its key in the low one, or zero.
    slots: Array<u64>,
    offsets: Array<u64>,
    text: Array<u8>,
    workspace: Workspace,
}

impl Interner {
    pub(crate) fn new(workspace: &Workspace) -> Result<Self> {
        Ok(Self {
            slots: Array::zeroed(16, workspace)?,
            offsets: Array::zeroed(1, workspace)?,
            text: Array::new(workspace),
            workspace: workspace.clone(),
        })
    }

    pub(super) fn count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The key of a name, if it has one.
    pub(crate) fn find(&self, name: &[u8]) -> Option<u32> {
        own_key(name).or_else(|| self.probe(name, hash(name)).ok())
    }

    /// The key of a name, which gets one if need be.
    pub(crate) fn key(&mut self, name: &[u8]) -> Result<u32> {
        if let Some(key) = own_key(name) {
            return Ok(key);
        }
        let hash = hash(name);
        self.probe(name, hash).or_else(|free| self.insert(name, hash, free))
    }

    /// Finds the final keys of a block's names: known ones on all threads, new ones in order.
    pub(super) fn settle(&mut self, names: &mut BlockNames) -> Result<()> {
        let mut finals = std::mem::take(&mut names.finals);
        (0..names.ends.len())
            .into_par_iter()
            .with_min_len(1024)
            .map(|index| self.find(names.name(index)).unwrap_or(0))
            .collect_into_vec(&mut finals);
        for (index, key) in finals.iter_mut().enumerate().filter(|(_, key)| **key == 0) {
            *key = self.key(names.name(index))?;
        }
        names.finals = finals;
        Ok(())
    }

    /// The name that has this key. `digits` gives room for a number.
    pub(crate) fn name<'a>(&'a self, key: u32, digits: &'a mut itoa::Buffer) -> &'a [u8] {
        if key < FIRST_INTERNED { digits.format(key).as_bytes() } else { self.interned(key) }
    }

    fn interned(&self, key: u32) -> &[u8] {
        let index = (key - FIRST_INTERNED) as usize;
        &self.text[self.offsets[index] as usize..self.offsets[index + 1] as usize]
    }

    /// The name's key, or else the free slot for it.
    #[inline]
    fn probe(&self, name: &[u8], hash: u32) -> Result<u32, usize> {
        let mask = self.slots.len() - 1;
        let mut index = hash as usize & mask;
        loop {
            match self.slots[index] {
                0 => return Err(index),
                slot if (slot >> 32) as u32 == hash && self.interned(slot as u32) == name => {
                    return Ok(slot as u32);
                }
                _ => index = (index + 1) & mask,
            }
        }
    }

    fn insert(&mut self, name: &[u8], hash: u32, free: usize) -> Result<u32> {
        if self.count() == FIRST_INTERNED as usize {
            let limit = format!("the graph has more than {FIRST_INTERNED} names, past the limit");
            return Err(Error::Unsuitable(limit));
        }
        let key = FIRST_INTERNED + self.count() as u32;
        self.slots[free] = u64::from(hash) << 32 | u64::from(key);
        self.text.extend_from_slice(name)?;
        self.offsets.push(self.text.len() as u64)?;
        if 3 * self.count() > 2 * self.slots.len() {
            self.grow()?;
        }
        Ok(key)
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
