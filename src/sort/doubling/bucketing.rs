//! Maps packed keys to buckets by their top bits.
//!
//! The key of one letter repeated, a *streak*, is ranked by other means, and cuts its bucket in two.
//! The streak and the keys above it get buckets of their own, after all the plain ones.

use std::cmp::Ordering;

use super::keys::Packing;

/// Five letters of DNA: about a thousand buckets in use, which one thread can fill at once.
const LARGEST_BUCKET_BITS: u32 = 15;
/// Streaks need a table per letter, so larger alphabets go without.
const WIDEST_STREAK_LETTER: u32 = 8;

#[derive(Clone, Copy)]
pub(super) struct Bucketing {
    pub(super) bits: u32,
    letter_bits: u32,
    /// The bits that equal those of the next letter, in every key of a streak's bucket.
    periodic_bits: u64,
    /// All letters, or none if streaks are not looked for.
    letter_mask: u64,
    /// Times a letter, the key that repeats it.
    repeater: u64,
}

impl Bucketing {
    pub(super) fn new(packing: Packing, state_count: usize) -> Self {
        let letter_bits = packing.letter_bits;
        let bits = state_count.ilog2().saturating_sub(6).max(letter_bits).min(LARGEST_BUCKET_BITS);
        let finds_streaks = letter_bits <= WIDEST_STREAK_LETTER;
        Self {
            bits,
            letter_bits,
            periodic_bits: !(u64::MAX >> bits.saturating_sub(letter_bits)),
            letter_mask: if finds_streaks { (1 << letter_bits) - 1 } else { 0 },
            repeater: packing.repeated(1),
        }
    }

    /// Only codes below this one can have streaks.
    pub(super) fn streak_letters(self) -> usize {
        self.letter_mask as usize + 1
    }

    pub(super) fn bucket_count(self) -> usize {
        (1 << self.bits) + 2 * self.streak_letters()
    }

    pub(super) fn streak_bucket(self, letter: u32) -> usize {
        (1 << self.bits) + 2 * letter as usize
    }

    /// The bucket of a key, unless it is a streak.
    #[inline(always)]
    pub(super) fn bucket(self, key: u64) -> Option<usize> {
        if (key ^ key << self.letter_bits) & self.periodic_bits != 0 {
            return Some(self.plain_bucket(key));
        }
        std::hint::cold_path();
        match self.streak_beside(key).map(|(letter, streak)| (letter, key.cmp(&streak))) {
            None | Some((_, Ordering::Less)) => Some(self.plain_bucket(key)),
            Some((_, Ordering::Equal)) => None,
            Some((letter, Ordering::Greater)) => Some(self.streak_bucket(letter) + 1),
        }
    }

    /// All buckets, in the order of their keys.
    pub(super) fn in_order(self) -> impl Iterator<Item = usize> {
        (0..1 << self.bits).flat_map(move |plain: usize| {
            let streak = self.streak_beside((plain as u64) << (64 - self.bits));
            let after = streak.map(|(letter, _)| [0, 1].map(|n| self.streak_bucket(letter) + n));
            std::iter::once(plain).chain(after.into_iter().flatten())
        })
    }

    #[inline(always)]
    fn plain_bucket(self, key: u64) -> usize {
        (key >> (64 - self.bits)) as usize
    }

    /// The letter and the key of the streak that has the same top bits as `key`, if one has.
    #[inline(always)]
    fn streak_beside(self, key: u64) -> Option<(u32, u64)> {
        let letter = key >> (64 - self.letter_bits) & self.letter_mask;
        let streak = letter * self.repeater;
        (self.plain_bucket(streak) == self.plain_bucket(key)).then_some((letter as u32, streak))
    }
}
