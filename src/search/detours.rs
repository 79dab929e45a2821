//! The edges outside the tree, listed twice: by the row that they leave, and by what follows them.
//!
//! After many letters a pattern's range is narrow, and few detours leave it. After a few letters it
//! is wide, but then the rest of the pattern is long, and few detours are followed by it.

use bytemuck::{Pod, Zeroable};

use super::letters::first;

/// Letters that a [`RowDetour`] looks ahead.
pub(super) const ROW_AHEAD: u32 = 15;
/// Letters that a [`KeyedDetour`] looks ahead past its key, and that it looks back.
pub(super) const KEYED_AHEAD: u32 = 6;
pub(super) const KEYED_BEHIND: u32 = 8;
pub(super) const MAX_KEY_LETTERS: u32 = 13;
pub(super) const MAX_TIERS: usize = 4;

/// Up to 15 letters that every walk spells next, below a 1 bit that marks their end.
pub(super) fn lookahead(word: u64, length: u32) -> u32 {
    (first(word, length) | 1 << (2 * length)) as u32
}

/// Tests lookaheads against the next letters of a pattern.
#[derive(Clone, Copy)]
pub(super) struct Expected {
    letters: u32,
    mask: u32,
}

impl Expected {
    #[inline(always)]
    pub(super) fn new(word: u64, length: u32) -> Self {
        Self { letters: word as u32, mask: first(u64::MAX, length.min(ROW_AHEAD)) as u32 }
    }

    /// Whether the first difference, if there is one, lies at or past the lookahead's end mark.
    #[inline(always)]
    pub(super) fn allows(self, lookahead: u32) -> bool {
        let difference = (lookahead ^ self.letters) & self.mask;
        lookahead <= difference ^ difference.wrapping_sub(1)
    }
}

/// The detour that leaves a row. If there are several, `ahead` is 0 and `target` is the place of
/// an entry whose `target` is their number, and which they follow.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct RowDetour {
    pub(super) ahead: u32,
    pub(super) target: u32,
}

/// A detour, filed under a string that a walk from its target spells.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct KeyedDetour {
    /// The end of the source's infimum, with its last letter highest.
    pub(super) behind: u16,
    /// Eight times the lookahead past the key, plus the number of letters in `behind` less one.
    pub(super) ahead: u16,
    pub(super) target: u32,
}

/// Detours by keys of one length. One with too many walks of that length is in a later tier.
#[derive(Clone, Copy, Default)]
pub(super) struct Tier<'a> {
    pub(super) key_letters: u32,
    /// Per key, the [`sieve_bit`] of each of its entries. Most lookups end here.
    pub(super) sieve: &'a [u16],
    /// Per key, with its first letter highest, where its entries start; and then their number.
    pub(super) starts: &'a [u32],
    pub(super) entries: &'a [KeyedDetour],
}

/// The bit for the last two letters of `behind`.
#[inline(always)]
pub(super) fn sieve_bit(behind: u16) -> u16 {
    1 << (behind >> 12)
}

/// The names of the sections of a tier.
pub(super) fn tier_sections(tier: usize) -> [String; 3] {
    ["sieve", "starts", "entries"].map(|part| format!("detours.tier{tier}.{part}"))
}

#[derive(Clone, Copy)]
pub(super) struct Detours<'a> {
    pub(super) by_row: &'a [RowDetour],
    pub(super) tiers: [Tier<'a>; MAX_TIERS],
    pub(super) tier_count: usize,
}

impl<'a> Detours<'a> {
    /// The several detours of one row, from the place that its entry names.
    #[inline(always)]
    pub(super) fn group(&self, place: u32) -> Option<&'a [RowDetour]> {
        let (count, rest) = self.by_row.get(place as usize..)?.split_first()?;
        rest.get(..count.target as usize)
    }
}
