//! Finds the segment that a key names.

use rayon::prelude::*;

use crate::error::Result;
use crate::graph::Handle;
use crate::storage::{Array, Workspace};

/// A table is used if at least one in so many of its entries would name a segment.
const MAX_SPARSENESS: usize = 8;

pub(super) enum Lookup {
    /// Segment `i` has the key `first + i`.
    Consecutive { first: u32, count: u32 },
    /// Entry `key - first` is the segment plus 1, or 0.
    Table { first: u32, entries: Array<u32> },
    /// Keys with their segments, ascending.
    Sorted(Array<[u32; 2]>),
}

/// The first segment whose key an earlier one has.
pub(super) struct Repeat {
    pub(super) earlier: u32,
    pub(super) later: u32,
}

impl Lookup {
    /// Indexes the segments' keys, unless one repeats.
    pub(super) fn new(keys: &[u32], workspace: &Workspace) -> Result<Result<Self, Repeat>> {
        if keys.par_windows(2).all(|pair| pair[0] + 1 == pair[1]) {
            let first = keys.first().copied().unwrap_or_default();
            return Ok(Ok(Self::Consecutive { first, count: keys.len() as u32 }));
        }
        let (first, last) =
            keys.iter().fold((u32::MAX, 0), |(low, high), &key| (key.min(low), key.max(high)));
        let span = (last - first) as usize + 1;
        if span <= MAX_SPARSENESS * keys.len() {
            let mut entries = Array::<u32>::zeroed(span, workspace)?;
            for (later, &key) in (0..).zip(keys) {
                match std::mem::replace(&mut entries[(key - first) as usize], later + 1) {
                    0 => {}
                    taken => return Ok(Err(Repeat { earlier: taken - 1, later })),
                }
            }
            return Ok(Ok(Self::Table { first, entries }));
        }
        let mut pairs = Array::from_fn(keys.len(), workspace, |index| [keys[index], index as u32])?;
        pairs.par_sort_unstable();
        let repeats = pairs.windows(2).filter(|pair| pair[0][0] == pair[1][0]);
        Ok(match repeats.min_by_key(|pair| pair[1][1]) {
            Some(pair) => Err(Repeat { earlier: pair[0][1], later: pair[1][1] }),
            None => Ok(Self::Sorted(pairs)),
        })
    }

    #[inline]
    pub(super) fn segment(&self, key: u32) -> Option<u32> {
        match self {
            Self::Consecutive { first, count } => key.checked_sub(*first).filter(|i| i < count),
            Self::Table { first, entries } => {
                entries.get(key.checked_sub(*first)? as usize)?.checked_sub(1)
            }
            Self::Sorted(pairs) => {
                pairs.binary_search_by_key(&key, |pair| pair[0]).ok().map(|index| pairs[index][1])
            }
        }
    }

    /// Turns a handle that holds a key into one that holds a segment.
    #[inline]
    pub(super) fn handle(&self, keyed: Handle) -> Option<Handle> {
        Some(Handle::new(self.segment(keyed.segment())?, keyed.is_reverse()))
    }
}

/// Replaces each value by `resolve` of it, on all threads. Returns the index of the first value
/// that it declines, which is left as it was.
pub(super) fn resolve_all<T: Copy + Send>(
    values: &mut [T],
    resolve: impl Fn(T) -> Option<T> + Sync,
) -> Option<usize> {
    const CHUNK: usize = 1 << 16;
    values.par_chunks_mut(CHUNK).enumerate().find_map_first(|(number, chunk)| {
        let declined = |value: &mut T| resolve(*value).map(|resolved| *value = resolved).is_none();
        Some(number * CHUNK + chunk.iter_mut().position(declined)?)
    })
}
