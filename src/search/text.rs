//! The graph of positions as a text, on which a stray is followed 32 letters at a time.

use bytemuck::{Pod, Zeroable};

use super::letters::WORD;
use crate::container::Packed;
use crate::storage::prefetch;

/// In an exit, marks an index into the far lists; in a target, an index into the rejoins.
pub(super) const INDIRECT: u32 = 1 << 31;

/// 32 positions. N is stored as A, and no edge enters it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Block {
    pub(super) letters: u64,
    /// The positions that do not simply lead to the next one.
    pub(super) stops: u32,
    pub(super) stops_before: u32,
}

/// The target of a detour whose source has the same letter as that of the tree edge. A pattern
/// can reach it both ways, and its row tells whether the range holds it already.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Rejoin {
    pub(super) position: u32,
    pub(super) row: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    pub(super) blocks: &'a [Block],
    /// Per stop, a mask of the next 31 positions that it leads to, or its place in `far`.
    pub(super) exits: &'a [u32],
    /// Lists of targets, each after its length.
    pub(super) far: &'a [u32],
    pub(super) rejoins: &'a [Rejoin],
    /// The start and the end of each run of N.
    pub(super) unknown: Packed<'a>,
}

impl<'a> Text<'a> {
    #[inline(always)]
    pub(super) fn block(&self, position: u32) -> Option<&'a Block> {
        self.blocks.get(position as usize / WORD)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, position: u32) {
        prefetch(self.blocks, position as usize / WORD);
    }

    pub(super) fn letter(&self, position: u32) -> Option<usize> {
        Some((self.block(position)?.letters >> (position as usize % WORD * 2)) as usize & 3)
    }

    /// The targets of an exit that is [`INDIRECT`].
    #[inline(always)]
    pub(super) fn far_targets(&self, exit: u32) -> Option<&'a [u32]> {
        let (&count, rest) = self.far.get((exit - INDIRECT) as usize..)?.split_first()?;
        rest.get(..count as usize)
    }

    /// How many positions just before `end` are not N.
    pub(super) fn known_before(&self, end: u32) -> u32 {
        let bounds = self.unknown.partition_point(|bound| bound < end.into());
        let last = bounds.checked_sub(1).and_then(|index| self.unknown.get(index));
        if bounds % 2 == 1 { 0 } else { end.saturating_sub(last.unwrap_or(0) as u32) }
    }
}

impl Packed<'_> {
    /// The index of the first value that fails `is_before`.
    pub(super) fn partition_point(self, is_before: impl Fn(u64) -> bool) -> usize {
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low.midpoint(high);
            if self.get(middle).is_some_and(&is_before) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }
}
