//! Ranks keys that have been distributed into buckets by their top bits.
//!
//! No key carries the name of its string. Each verdict is written to the slot where its key was, and
//! the caller finds it by replaying the distribution. A bucket is split once more by its next bits,
//! which frees enough bits of each word to hold the slot, and the pieces are sorted in the cache.

use std::hint::select_unpredictable;

use rayon::prelude::*;

use super::Stop;
use crate::buckets::Buckets;
use crate::error::Result;
use crate::storage::{Array, Workspace, prefetch};

/// Five letters of DNA. The counters then stay in the cache.
const LARGEST_SPLIT_BITS: u32 = 15;
/// Two letters of DNA. Most such blocks of counters are all zero.
const SKIPPED_AT_ONCE: usize = 64;

/// What the bits of a key mean.
#[derive(Clone, Copy)]
pub(super) struct KeyLayout {
    /// The top bits, on which all keys of a bucket agree. At least 1.
    pub(super) bucket_bits: u32,
    /// The top bits that name a key's group, at least `bucket_bits`. Ranks count from 0 in each.
    pub(super) group_bits: u32,
    /// Whether the lowest bit is no part of the key, and says that it stands for two strings.
    pub(super) weighted: bool,
}

/// A key's rank within its group, and whether another key equals it.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(super) struct Verdict(u32);

impl Verdict {
    /// The number of strings with smaller keys in the group.
    #[inline(always)]
    pub(super) fn rank(self) -> u32 {
        self.0 >> 1
    }

    #[inline(always)]
    pub(super) fn is_tied(self) -> bool {
        self.0 & 1 == 1
    }
}

/// The verdict for each slot, and the number of strings in each bucket.
///
/// `keys` is cut down to its first `kept` slots. The later ones are ranked and freed before the
/// other verdicts take their pages, which lowers the peak of the whole build.
pub(super) fn rank(
    keys: &mut Array<u64>,
    kept: usize,
    buckets: &Buckets,
    layout: KeyLayout,
    workspace: &Workspace,
) -> Result<(Array<Verdict>, Vec<u32>), Stop> {
    let mut verdicts = Array::zeroed(buckets.slot_count(), workspace)?;
    let mut by_bucket = buckets.split(&mut verdicts);
    let rank_from = |first: usize, by_bucket: &mut [&mut [Verdict]], keys: &[u64]| {
        let weights = by_bucket.par_iter_mut().enumerate().map_init(
            || Ranker::new(layout, workspace),
            |ranker, (index, verdicts)| ranker.rank(&keys[buckets.slots(first + index)], verdicts),
        );
        weights.collect::<Result<Vec<u32>>>()
    };
    let cut =
        (0..buckets.bucket_count()).take_while(|&bucket| buckets.start(bucket + 1) <= kept).count();
    let later_weights = rank_from(cut, &mut by_bucket[cut..], keys)?;
    keys.truncate(kept);
    keys.shrink_to_fit();
    let weights = [rank_from(0, &mut by_bucket[..cut], keys)?, later_weights].concat();
    if weights.iter().any(|&weight| weight > 1 << 31) {
        return Err(Stop::TooLarge);
    }
    Ok((verdicts, weights))
}

struct Ranker {
    layout: KeyLayout,
    /// Where each piece of the bucket ends.
    ends: Array<u32>,
    /// The pieces that hold a key, ascending. For DNA that is one in 32.
    pieces: Array<u32>,
    /// Per key, its bits below those that name its piece, and then its slot.
    words: Array<u64>,
}

impl Ranker {
    fn new(layout: KeyLayout, workspace: &Workspace) -> Self {
        let (ends, pieces) = (Array::new(workspace), Array::new(workspace));
        Self { layout, ends, pieces, words: Array::new(workspace) }
    }

    fn rank(&mut self, keys: &[u64], verdicts: &mut [Verdict]) -> Result<u32> {
        if keys.is_empty() {
            return Ok(0);
        }
        let KeyLayout { bucket_bits, group_bits, weighted } = self.layout;
        let slot_bits = keys.len().ilog2() + 1;
        let split_bits = (slot_bits - 1)
            .min(LARGEST_SPLIT_BITS)
            .max(slot_bits.saturating_sub(bucket_bits))
            .max(1);
        let freed_bits = bucket_bits + split_bits;
        self.split(keys, split_bits)?;

        let (slot_mask, weight_bit) = ((1 << freed_bits) - 1, u64::from(weighted) << freed_bits);
        let key_mask = !(slot_mask | weight_bit);
        let (mut start, mut total, mut group, mut group_start) = (0, 0_u32, 0, 0);
        for &piece in self.pieces.iter() {
            let end = self.ends[piece as usize] as usize;
            let words = &mut self.words[std::mem::replace(&mut start, end)..end];
            words.sort_unstable();
            let (mut previous, mut verdict, mut previous_slot) = (!words[0], 0, 0);
            for &word in words.iter() {
                if group_bits > bucket_bits {
                    let key = u64::from(piece) << (64 - freed_bits) | word >> freed_bits;
                    let own_group = key >> (64 - group_bits);
                    group_start = select_unpredictable(own_group == group, group_start, total);
                    group = own_group;
                }
                // A tie is written back to the key before, and otherwise to this key's own slot.
                let (ties, slot) = ((word ^ previous) & key_mask == 0, (word & slot_mask) as usize);
                verdict = select_unpredictable(ties, verdict | 1, (total - group_start) << 1);
                verdicts[select_unpredictable(ties, previous_slot, slot)] = Verdict(verdict);
                verdicts[slot] = Verdict(verdict);
                total += 1 + u32::from(word & weight_bit != 0);
                (previous, previous_slot) = (word, slot);
            }
        }
        Ok(total)
    }

    /// Fills `words` piece by piece, with a counting sort on the next `split_bits`.
    fn split(&mut self, keys: &[u64], split_bits: u32) -> Result<()> {
        let bucket_bits = self.layout.bucket_bits;
        let piece_of = |key: u64| (key << bucket_bits >> (64 - split_bits)) as usize;
        self.ends.clear();
        self.ends.resize(1 << split_bits, 0)?;
        self.words.clear();
        let (ends, words) = (&mut self.ends[..], self.words.append_unspecified(keys.len())?);
        keys.iter().for_each(|&key| ends[piece_of(key)] += 1);
        self.pieces.clear();
        let mut start = 0;
        for (block, ends) in (0..).step_by(SKIPPED_AT_ONCE).zip(ends.chunks_mut(SKIPPED_AT_ONCE)) {
            if ends.iter().fold(0, |any, count| any | count) == 0 {
                continue;
            }
            for (piece, end) in (block..).zip(ends).filter(|(_, count)| **count > 0) {
                (*end, start) = (start, start + *end);
                self.pieces.push(piece)?;
            }
        }
        for (slot, &key) in (0..).zip(keys) {
            let end = &mut ends[piece_of(key)];
            let place = std::mem::replace(end, *end + 1) as usize;
            prefetch(words, place + 8);
            words[place] = key << (bucket_bits + split_bits) | slot;
        }
        Ok(())
    }
}
