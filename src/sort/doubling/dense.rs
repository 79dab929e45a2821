//! Closes the gaps that equal strings leave among the ranks.

use rayon::prelude::*;

use crate::bits::Bits;
use crate::error::Result;
use crate::storage::{Array, Workspace};

/// Ranks per entry of the table that leads into the list of gaps.
const STRIDE_BITS: u32 = if cfg!(test) { 2 } else { 11 };

/// A rank counts the smaller strings, so `k` equal ones leave a gap of `k - 1` after theirs.
pub(super) fn make_dense(ranks: &mut [u32], equal: &Bits, workspace: &Workspace) -> Result<()> {
    let mut gaps = Array::collect(equal.ones().map(|string| ranks[string]), workspace)?;
    if gaps.is_empty() {
        return Ok(());
    }
    gaps.par_sort_unstable();
    let mut previous = None;
    gaps.retain(|&rank| previous.replace(rank) == Some(rank));

    let gaps_before = Array::from_fn((ranks.len() >> STRIDE_BITS) + 2, workspace, |stride| {
        gaps.partition_point(|&rank| (rank as usize) < stride << STRIDE_BITS) as u32
    })?;
    let (gaps, gaps_before) = (&*gaps, &*gaps_before);
    ranks.par_chunks_mut(1 << 16).for_each(|chunk| {
        for rank in chunk {
            let stride = (*rank >> STRIDE_BITS) as usize;
            let (before, through) = (gaps_before[stride], gaps_before[stride + 1]);
            let nearby = &gaps[before as usize..through as usize];
            *rank -= before + nearby.partition_point(|gap| gap < rank) as u32;
        }
    });
    Ok(())
}
