//! One round of doubling: ranks each open string by its own rank and its extenders'.

use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::Stop;
use super::extenders::Extenders;
use super::ranker::{self, KeyLayout};
use crate::bits::Bits;
use crate::buckets::{Buckets, Counts};
use crate::storage::{Array, Workspace, as_atomic_u64, split_lengths};

/// Buckets of about 2^14 keys fit the cache, and 2^11 are as many as one thread can fill at once.
const BUCKET_SIZE_BITS: u32 = 14;
const LARGEST_BUCKET_BITS: u32 = 11;

/// Updates `ranks`, marks in `equal` the strings found to tie for ever, and returns the strings that
/// stay open.
///
/// A string closes when it ties with no other, or when its extenders were closed: those it still ties
/// with then have the same suffix after equal strings. And if no group splits, all close: each
/// group's strings share a suffix, before which come strings of one group again, without end.
pub(super) fn next_round(
    extenders: &Extenders,
    ranks: &mut [u32],
    equal: &mut Bits,
    workspace: &Workspace,
) -> Result<Bits, Stop> {
    let parts = &extenders.parts;
    let group_bits = ranks.len().ilog2() + 1;
    let bucket_bits = extenders
        .open_count()
        .ilog2()
        .saturating_sub(BUCKET_SIZE_BITS)
        .clamp(1, LARGEST_BUCKET_BITS);
    let bucket_of = |rank: u32| (rank >> (group_bits - bucket_bits)) as usize;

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
        extenders.in_part(part).for_each(|(string, extender)| {
            let key = (u64::from(ranks[string]) << group_bits | u64::from(ranks[extender]))
                << (64 - 2 * group_bits);
            cursors.next(bucket_of(ranks[string]), slots).store(key, Relaxed);
        });
    });
    let (verdicts, _) = ranker::rank(
        &keys,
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
    let splits = outputs.into_par_iter().enumerate().map(|(part, (ranks, open, equal))| {
        let (mut cursors, first, mut any_split) = (buckets.cursors(part), parts[part].start, false);
        extenders.in_part(part).for_each(|(string, extender)| {
            let index = string - first;
            let verdict = *cursors.next(bucket_of(ranks[index]), &verdicts);
            ranks[index] += verdict.rank();
            any_split |= verdict.rank() > 0;
            if verdict.is_tied() {
                let marks = if extenders.open.get(extender) { &mut *open } else { &mut *equal };
                marks[index / 64] |= 1 << (index % 64);
            }
        });
        any_split
    });
    if !splits.reduce(|| false, |a, b| a | b) {
        equal
            .words_mut()
            .iter_mut()
            .zip(open.words_mut())
            .for_each(|(equal, open)| *equal |= std::mem::take(open));
    }
    Ok(open)
}
