//! Walks through the sections of a GBZ in the order in which the crate will load them.

use gbz::headers::{GBWTPayload, GBZPayload, MetadataPayload, SequencesPayload};

use super::records::check_records;
use super::structures::CheckedCopy;
use crate::error::Result;
use crate::graph::check_size;
use crate::input::source::Source;
use crate::storage::{Array, Workspace};

/// For each strand of a path: the crate's table of starts as it grows, and our list of names.
const HEAP_PER_SEQUENCE: u64 = 128;
const PATH_NAME_BYTES: u64 = 16;

/// Where the sections start in the file, for messages.
#[derive(Clone, Copy)]
pub(super) struct Sections {
    pub(super) index: u64,
    pub(super) metadata: u64,
    pub(super) sequences: u64,
}

pub(super) fn check(source: Source, workspace: &Workspace) -> Result<(CheckedCopy<'_>, Sections)> {
    let mut copy = CheckedCopy::new(source, workspace);
    copy.header::<GBZPayload>()?;
    check_tags(&mut copy)?;
    let (index, shape) = (copy.source.offset(), check_index(&mut copy)?);
    let metadata = copy.source.offset();
    if copy.length()? > 0 {
        check_metadata(&mut copy)?;
    }
    let sequences = copy.source.offset();
    check_sequences(&mut copy, &shape)?;
    copy.source.expect_end()?;
    copy.bytes.shrink_to_fit();
    Ok((copy, Sections { index, metadata, sequences }))
}

fn check_tags(copy: &mut CheckedCopy) -> Result<()> {
    // The crate copies them into a map.
    let (count, total) = copy.strings(false)?;
    copy.heap_bytes += 64 * count + 2 * total;
    Ok(())
}

/// The GBWT, up to its metadata.
fn check_index(copy: &mut CheckedCopy) -> Result<GBWTPayload> {
    let (offset, header) = (copy.source.offset(), copy.header::<GBWTPayload>()?);
    let shape = *header.payload();
    check_tags(copy)?;
    let index = copy.sparse()?;
    // One record ends the paths, and each node has one per strand.
    let is_well = shape.offset % 2 == 1
        && index.values.len() % 2 == 1
        && shape.offset.checked_add(index.values.len()) == Some(shape.alphabet_size)
        && shape.sequences <= u32::MAX as usize;
    copy.require(is_well, offset, "the GBWT is empty, or its header does not fit its records")?;
    let start = copy.source.offset();
    if header.version() < GBWTPayload::ZSTD_VERSION {
        let data = copy.byte_vector()?;
        let place = |index| start + 8 + index;
        check_records(&copy.bytes[data], &index, &shape, place, copy)?;
    } else if index.universe <= copy.workspace.memory_left() {
        let mut data = Array::new(copy.workspace);
        copy.compressed(index.universe, |piece| data.extend_from_slice(piece))?;
        check_records(&data, &index, &shape, |_| start, copy)?;
    } else {
        // It can never be loaded. All that matters is whether its length is true.
        copy.compressed(index.universe, |_| Ok(()))?;
    }
    copy.heap_bytes += HEAP_PER_SEQUENCE * shape.sequences as u64;
    // The samples that locate paths.
    copy.omit_option()?;
    Ok(shape)
}

fn check_metadata(copy: &mut CheckedCopy) -> Result<()> {
    copy.header::<MetadataPayload>()?;
    let paths = copy.length()?;
    copy.take(PATH_NAME_BYTES * paths)?;
    for _ in ["samples", "contigs"] {
        let (count, _) = copy.strings(false)?;
        let (offset, order) = (copy.source.offset(), copy.integers()?);
        let is_well = order.len == count && copy.values(&order).all(|id| id < count);
        copy.require(is_well, offset, "a dictionary's order does not fit its names")?;
    }
    Ok(())
}

fn check_sequences(copy: &mut CheckedCopy, shape: &GBWTPayload) -> Result<()> {
    let header = copy.header::<SequencesPayload>()?;
    let (nodes, bases) = copy.strings(header.version() >= SequencesPayload::ZSTD_VERSION)?;
    let (segments, _) = copy.strings(false)?;
    let (offset, first_nodes) = (copy.source.offset(), copy.sparse()?.values);
    // A translation numbers its nodes from 1.
    let is_well = segments == 0
        || (shape.offset == 1
            && first_nodes.first() == Some(&1)
            && first_nodes.is_sorted_by(|a, b| a < b));
    copy.require(is_well, offset, "the segments do not fit the nodes")?;
    check_size(nodes as usize, bases as usize)
}
