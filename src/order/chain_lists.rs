//! The states of each chain in order, from each state's chain.

use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use crate::adjacency::Adjacency;
use crate::error::Result;
use crate::interval::Interval;
use crate::storage::{Array, Workspace, as_atomic_u32};

/// Row `c` holds the states of chain `c`, by ascending infimum.
#[derive(Debug)]
pub(crate) struct ChainLists(pub(crate) Adjacency);

impl ChainLists {
    /// `chains` gives each state's chain, which is below `width`.
    pub(crate) fn new(
        intervals: &[Interval],
        chains: &[u32],
        width: usize,
        workspace: &Workspace,
    ) -> Result<Self> {
        // Chain `c` is counted at `c + 2`, so that filling leaves each offset in its place.
        let mut offsets = Array::<u32>::zeroed(width + 2, workspace)?;
        chains.iter().for_each(|&chain| offsets[chain as usize + 2] += 1);
        (1..offsets.len()).for_each(|index| offsets[index] += offsets[index - 1]);
        let mut keys = Array::<u64>::zeroed(chains.len(), workspace)?;
        for (state, (&chain, interval)) in chains.iter().zip(intervals).enumerate() {
            let next = &mut offsets[chain as usize + 1];
            keys[*next as usize] = u64::from(interval.inf) << 32 | state as u64;
            *next += 1;
        }
        offsets.pop();
        sort_rows(&offsets, &mut keys);
        let values = Array::from_fn(keys.len(), workspace, |index| keys[index] as u32)?;
        Ok(Self(Adjacency { offsets, values }))
    }

    /// Per state, its place in its chain.
    pub(crate) fn places(&self, workspace: &Workspace) -> Result<Array<u32>> {
        let mut places = Array::zeroed(self.0.values.len(), workspace)?;
        let shared = as_atomic_u32(&mut places);
        (0..self.0.row_count() as u32).into_par_iter().for_each(|chain| {
            let states = self.0.row(chain).par_iter().with_min_len(1 << 14).enumerate();
            states.for_each(|(place, &state)| shared[state as usize].store(place as u32, Relaxed));
        });
        Ok(places)
    }
}

/// Sorts each of the rows into which `offsets` cuts `keys`.
fn sort_rows(offsets: &[u32], keys: &mut [u64]) {
    if offsets.len() <= 2 {
        return keys.par_sort_unstable();
    }
    let middle = offsets.len() / 2;
    let (left, right) = keys.split_at_mut((offsets[middle] - offsets[0]) as usize);
    rayon::join(|| sort_rows(&offsets[..=middle], left), || sort_rows(&offsets[middle..], right));
}
