//! Splits each group of tied strings by a second key, which is what every later round does.

use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::Stop;
use super::extenders::{Extenders, OpenString};
use super::ranker::{self, KeyLayout};
use crate::bits::Bits;
use crate::buckets::{Buckets, Counts};
use crate::storage::{Array, Workspace, as_atomic_u64, split_lengths};

/// Buckets of about 2^14 keys fit the cache, and 2^11 are as many as one thread can fill at once.
const BUCKET_SIZE_BITS: u32 = 14;
const LARGEST_BUCKET_BITS: u32 = 11;

pub(super) struct Reranked {
    /// The strings that still tie and may yet be told apart.
    pub(super) open: Bits,
    pub(super) any_split: bool,
}

/// Ranks the open strings by their rank and then by `second_key`, which sees the old ranks and gives
/// no more than their number. A string that still ties is marked in `equal` if `is_final` holds.
pub(super) fn rerank(
    extenders: &Extenders,
    second_key: impl Fn(OpenString, &[u32]) -> u32 + Sync,
    is_final: impl Fn(OpenString) -> bool + Sync,
    ranks: &mut [u32],
    equal: &mut Bits,
    workspace: &Workspace,
) -> Result<Reranked, Stop> {
    let parts = &extenders.parts;
    let group_bits = ranks.len().ilog2() + 1;
    let bucket_bits = extenders
        .open_count()
        .ilog2()
        .saturating_sub(BUCKET_SIZE_BITS)
        .clamp(1, LARGEST_BUCKET_BITS);
    let bucket_of = move |rank: u32| (rank >> (group_bits - bucket_bits)) as usize;

    let mut counts = Counts::new(parts.len(), 1 << bucket_bits, workspace)?;
    counts.by_part().zip(parts).for_each(|(counts, strings)| {
        extenders
            .open
            .ones_in(strings.clone())
            .for_each(|string| counts[bucket_of(ranks[string])] += 1);
    });
    let buckets = Buckets::new(counts);

    let mut keys = Array::zeroed(buckets.slot_count(), workspace)?;
    let slots = as_atomic_u64(&mut keys);
    (0..parts.len()).into_par_iter().for_each(|part| {
        let mut cursors = buckets.cursors(part);
        for open in extenders.in_part(part) {
            let rank = ranks[open.string];
            let key = (u64::from(rank) << group_bits | u64::from(second_key(open, ranks)))
                << (64 - 2 * group_bits);
            cursors.next(bucket_of(rank), slots).store(key, Relaxed);
        }
    });
    let (verdicts, _) = ranker::rank(
        &mut keys,
        buckets.slot_count() / 2,
        &buckets,
        KeyLayout { bucket_bits, group_bits, weighted: false },
        workspace,
    )?;
    drop(keys);

    let mut open = Bits::zeroed(ranks.len(), workspace)?;
    let word_counts = || parts.iter().map(|strings| strings.len().div_ceil(64));
    let outputs = (
        split_lengths(ranks, parts.iter().map(ExactSizeIterator::len)),
        split_lengths(open.words_mut(), word_counts()),
        split_lengths(equal.words_mut(), word_counts()),
    );
    let splits =
        outputs.into_par_iter().enumerate().map(|(part, (ranks, open_words, equal_words))| {
            let (mut cursors, first, verdicts, mut any_split) =
                (buckets.cursors(part), parts[part].start, &*verdicts, false);
            for open in extenders.in_part(part) {
                let index = open.string - first;
                let verdict = *cursors.next(bucket_of(ranks[index]), verdicts);
                ranks[index] += verdict.rank();
                any_split |= verdict.rank() > 0;
                let marks = if is_final(open) { &mut *equal_words } else { &mut *open_words };
                marks[index / 64] |= u64::from(verdict.is_tied()) << (index % 64);
            }
            any_split
        });
    let any_split = splits.reduce(|| false, |a, b| a | b);
    Ok(Reranked { open, any_split })
}
