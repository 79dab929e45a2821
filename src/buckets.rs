//! A stable distribution of items into buckets on all threads, which can be replayed.
//!
//! The items are cut into parts. A first pass counts each part's items per bucket; every later pass
//! gives each item the same slot, without storing it. Slots keep the items' order within a bucket,
//! so they do not depend on the number of threads. Scattering values to their slots, working on each
//! bucket in the cache and gathering the results back are all sequential streams, which suits mapped
//! files as well as memory.

use std::ops::Range;

use rayon::prelude::*;

use crate::error::Result;
use crate::storage::{Array, Workspace, prefetch, split_lengths};

/// Cuts `0..len` into a few parts per thread, each starting at a multiple of 64.
pub(crate) fn parts_of(len: usize) -> Vec<Range<usize>> {
    const PARTS_PER_THREAD: usize = 8;
    const SHORTEST: usize = if cfg!(test) { 64 } else { 1 << 15 };
    let parts = PARTS_PER_THREAD * rayon::current_num_threads();
    let step = len.div_ceil(parts).max(SHORTEST).next_multiple_of(64);
    (0..len).step_by(step).map(|start| start..len.min(start + step)).collect()
}

pub(crate) struct Buckets {
    /// The first slot of each bucket, and then the number of slots.
    starts: Vec<u32>,
    /// Per part and bucket, the first slot.
    first_slots: Array<u32>,
}

/// Hands out the slots of one part's items, which must come in the order in which they were counted.
pub(crate) struct Cursors(Vec<u32>);

impl Cursors {
    /// The next slot of a bucket. There are too many streams for the processor to follow, so this
    /// also fetches the bucket's next cache line of `values`.
    #[inline(always)]
    pub(crate) fn next_slot<T>(&mut self, bucket: usize, values: &[T]) -> usize {
        let slot = self.0[bucket] as usize;
        self.0[bucket] += 1;
        prefetch(values, slot + 64 / size_of::<T>());
        slot
    }

    /// The element of `values` at the next slot of a bucket.
    #[inline(always)]
    pub(crate) fn next<'a, T>(&mut self, bucket: usize, values: &'a [T]) -> &'a T {
        &values[self.next_slot(bucket, values)]
    }
}

/// Per part and bucket, the number of items. All together must be fewer than 2^32.
pub(crate) struct Counts {
    table: Array<u32>,
    bucket_count: usize,
}

impl Counts {
    pub(crate) fn new(
        part_count: usize,
        bucket_count: usize,
        workspace: &Workspace,
    ) -> Result<Self> {
        Ok(Self { table: Array::zeroed(part_count * bucket_count, workspace)?, bucket_count })
    }

    /// Each part's counts, for the caller to fill.
    pub(crate) fn by_part(&mut self) -> impl IndexedParallelIterator<Item = &mut [u32]> {
        self.table.par_chunks_mut(self.bucket_count)
    }
}

impl Buckets {
    pub(crate) fn new(counts: Counts) -> Self {
        let Counts { table: mut first_slots, bucket_count } = counts;
        let mut starts = vec![0; bucket_count + 1];
        for counts in first_slots.chunks(bucket_count) {
            starts[1..].iter_mut().zip(counts).for_each(|(size, count)| *size += count);
        }
        for bucket in 0..bucket_count {
            starts[bucket + 1] += starts[bucket];
        }
        let mut next_slots = starts.clone();
        for counts in first_slots.chunks_mut(bucket_count) {
            for (count, next) in counts.iter_mut().zip(&mut next_slots) {
                (*count, *next) = (*next, *next + *count);
            }
        }
        Self { starts, first_slots }
    }

    pub(crate) fn bucket_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The first slot of a bucket; for `bucket_count`, the number of slots.
    pub(crate) fn start(&self, bucket: usize) -> usize {
        self.starts[bucket] as usize
    }

    pub(crate) fn slots(&self, bucket: usize) -> Range<usize> {
        self.start(bucket)..self.start(bucket + 1)
    }

    pub(crate) fn slot_count(&self) -> usize {
        self.start(self.bucket_count())
    }

    pub(crate) fn cursors(&self, part: usize) -> Cursors {
        Cursors(self.first_slots[part * self.bucket_count()..][..self.bucket_count()].to_vec())
    }

    /// Cuts an array with one element per slot into its buckets.
    pub(crate) fn split<'a, T>(&self, values: &'a mut [T]) -> Vec<&'a mut [T]> {
        split_lengths(values, (0..self.bucket_count()).map(|bucket| self.slots(bucket).len()))
    }
}
