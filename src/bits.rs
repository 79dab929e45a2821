//! Bit vectors in workspace storage, with rank queries.

use std::ops::Range;

use crate::error::Result;
use crate::storage::{Array, Workspace};

/// A fixed number of bits. Bit `i` is bit `i % 64` of word `i / 64`, and spare bits are zero.
#[derive(Debug, PartialEq)]
pub(crate) struct Bits {
    words: Array<u64>,
    len: usize,
}

impl Bits {
    pub(crate) fn zeroed(len: usize, workspace: &Workspace) -> Result<Self> {
        Ok(Self { words: Array::zeroed(len / 64 + 1, workspace)?, len })
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> bool {
        self.words[index / 64] >> (index % 64) & 1 == 1
    }

    #[inline]
    pub(crate) fn set(&mut self, index: usize) {
        debug_assert!(index < self.len);
        self.words[index / 64] |= 1 << (index % 64);
    }

    #[inline]
    pub(crate) fn clear(&mut self, index: usize) {
        self.words[index / 64] &= !(1 << (index % 64));
    }

    /// Sets a bit, and says whether it was clear.
    #[inline]
    pub(crate) fn insert(&mut self, index: usize) -> bool {
        let was_clear = !self.get(index);
        self.set(index);
        was_clear
    }

    /// There is always a word for bit `len`, so that a rank query may ask for the end.
    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    /// The caller keeps spare bits zero.
    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    pub(crate) fn count_ones(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The indexes of the set bits and then the length, which must fit 32 bits.
    pub(crate) fn boundaries(&self, workspace: &Workspace) -> Result<Array<u32>> {
        let mut boundaries = Array::filled(self.len as u32, self.count_ones() + 1, workspace)?;
        let (slots, mut count) = (&mut boundaries[..], 0);
        self.ones().for_each(|one| {
            slots[count] = one as u32;
            count += 1;
        });
        Ok(boundaries)
    }

    /// The indexes of the set bits, ascending.
    pub(crate) fn ones(&self) -> impl Iterator<Item = usize> + '_ {
        self.ones_in_words(0..self.words.len())
    }

    /// The indexes of the set bits in a range that starts at a word, and ends at one or at the length.
    #[inline]
    pub(crate) fn ones_in(&self, range: Range<usize>) -> impl Iterator<Item = usize> + '_ {
        debug_assert!(
            range.start.is_multiple_of(64)
                && (range.end.is_multiple_of(64) || range.end == self.len)
        );
        self.ones_in_words(range.start / 64..range.end.div_ceil(64))
    }

    /// The indexes of the set bits in some of the words, ascending.
    #[inline]
    pub(crate) fn ones_in_words(&self, words: Range<usize>) -> impl Iterator<Item = usize> + '_ {
        // `flat_map` is several times slower here when it is zipped or drives a `for` loop.
        let (mut rest, mut word, mut end) =
            (self.words[words.clone()].iter(), 0_u64, words.start * 64);
        std::iter::from_fn(move || {
            while word == 0 {
                (word, end) = (*rest.next()?, end + 64);
            }
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            Some(end - 64 + bit)
        })
    }
}

/// The indexes of the set bits of one word, ascending.
#[inline]
pub(crate) fn ones_of(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// Bits that count the ones before any index in constant time, at 1.5 bits per bit.
#[derive(Debug, PartialEq)]
pub(crate) struct RankedBits {
    bits: Bits,
    ones_before_word: Array<u32>,
}

impl RankedBits {
    /// `bits` must have fewer than 2^32 ones.
    pub(crate) fn new(bits: Bits, workspace: &Workspace) -> Result<Self> {
        let mut ones_before_word = Array::zeroed(bits.words.len(), workspace)?;
        let mut ones = 0;
        for (before, word) in ones_before_word.iter_mut().zip(bits.words()) {
            *before = ones;
            ones += word.count_ones();
        }
        Ok(Self { bits, ones_before_word })
    }

    /// The number of ones before `index`, which may be the length.
    #[inline]
    pub(crate) fn rank(&self, index: usize) -> u32 {
        let below = self.bits.words[index / 64] & ((1 << (index % 64)) - 1);
        self.ones_before_word[index / 64] + below.count_ones()
    }
}

impl std::ops::Deref for RankedBits {
    type Target = Bits;

    fn deref(&self) -> &Bits {
        &self.bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rank_equals_a_running_count() {
        let workspace = Workspace::default();
        let mut rng = fastrand::Rng::with_seed(1);
        for len in [0, 1, 63, 64, 65, 1000] {
            let ones: Vec<usize> = (0..len).filter(|_| rng.bool()).collect();
            let mut bits = Bits::zeroed(len, &workspace).unwrap();
            ones.iter().for_each(|&index| bits.set(index));
            assert_eq!(bits.ones().collect::<Vec<_>>(), ones);
            let ranked = RankedBits::new(bits, &workspace).unwrap();
            for index in 0..=len {
                assert_eq!(ranked.rank(index) as usize, ones.partition_point(|&one| one < index));
            }
        }
    }
}
