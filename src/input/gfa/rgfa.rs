//! Turns the coordinates of rGFA segments into pieces of paths.

use bytemuck::{Pod, Zeroable};
use rayon::slice::ParallelSliceMut;

use super::skeleton::Skeleton;
use crate::error::Result;
use crate::graph::{Handle, Paths};
use crate::input::name_table::NameTable;
use crate::input::selection::PathSelector;

/// Where a segment lies on a named sequence.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(4))]
pub(super) struct Placement {
    /// The key of the sequence's name.
    pub(super) name: u32,
    pub(super) segment: u32,
    pub(super) offset: u64,
    /// 1 for rank 0, else 0.
    pub(super) is_reference: u32,
}

/// Adds a piece for each unbroken run of segments, unless a P or W line already has its name.
pub(super) fn add_pieces(
    skeleton: &mut Skeleton,
    paths: &mut Paths,
    selector: &mut PathSelector,
) -> Result<()> {
    let Skeleton { placements, interner, lengths, workspace, .. } = skeleton;
    if placements.is_empty() {
        return Ok(());
    }
    placements.par_sort_unstable_by_key(|at| (at.name, at.offset, at.segment));
    let only_references =
        selector.prefers_references() && placements.iter().any(|at| at.is_reference == 1);
    let mut spelled_out = NameTable::new(workspace)?;
    paths.pieces().try_for_each(|piece| spelled_out.insert(piece.name).map(drop))?;
    let mut digits = itoa::Buffer::new();
    for sequence in placements.chunk_by(|one, next| one.name == next.name) {
        let name = interner.name(sequence[0].name, &mut digits);
        if sequence.iter().any(|at| at.is_reference == 1) {
            selector.add_reference(name)?;
        }
        if spelled_out.contains(name)
            || !selector.may_keep(name)
            || (only_references && !selector.is_reference(name))
        {
            continue;
        }
        let end = |at: &Placement| at.offset + u64::from(lengths[at.segment as usize]);
        for run in sequence.chunk_by(|one, next| end(one) == next.offset) {
            paths.push(name, run[0].offset, run.iter().map(|at| Handle::new(at.segment, false)))?;
        }
    }
    Ok(())
}
