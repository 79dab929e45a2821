//! Stands a 31-bit *key* in for each segment name, so that a line may name a segment before its
//! S line. A small integer is its own key; any other name is interned.

use rayon::prelude::*;

use crate::error::Result;
use crate::graph::Names;
use crate::input::name_table::{MAX_NAMES, NameTable};
use crate::storage::Workspace;

/// Keys from this one on are interned names; below it they are the names' own values.
pub(super) const FIRST_INTERNED: u32 = MAX_NAMES;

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

/// Gives names their keys.
pub(crate) struct Interner(NameTable);

impl Interner {
    pub(crate) fn new(workspace: &Workspace) -> Result<Self> {
        NameTable::new(workspace).map(Self)
    }

    /// The key of a name, if it has one.
    pub(crate) fn find(&self, name: &[u8]) -> Option<u32> {
        own_key(name).or_else(|| Some(FIRST_INTERNED + self.0.find(name)?))
    }

    /// The key of a name, which gets one if need be.
    pub(crate) fn key(&mut self, name: &[u8]) -> Result<u32> {
        own_key(name).map_or_else(|| Ok(FIRST_INTERNED + self.0.insert(name)?), Ok)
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
        match key.checked_sub(FIRST_INTERNED) {
            None => digits.format(key).as_bytes(),
            Some(number) => self.0.name(number),
        }
    }
}
