//! Unpacks BGZF, the gzip of small independent blocks that `bgzip` writes, on all threads.

use std::io::{self, BufRead, ErrorKind, Read};
use std::ops::Range;

use flate2::bufread::MultiGzDecoder;
use libdeflater::Decompressor;
use rayon::prelude::*;

use super::Source;
use crate::storage::split_lengths;

/// The length of a block's header.
pub(super) const HEADER: usize = 18;
/// The length of a block's checksum and unpacked size.
const TRAILER: usize = 8;
const MAX_UNPACKED: usize = 1 << 16;
const BLOCKS_PER_THREAD: usize = 24;

/// The length of the block that starts `bytes`, if a BGZF header does.
pub(super) fn block_length(bytes: &[u8]) -> Option<usize> {
    match *bytes {
        [0x1f, 0x8b, 8, 4, _, _, _, _, _, _, 6, 0, b'B', b'C', 2, 0, low, high, ..] => {
            Some(usize::from(u16::from_le_bytes([low, high])) + 1)
        }
        _ => None,
    }
}

pub(super) struct Decoder {
    packed: Packed,
    /// A batch of blocks, for callers who ask for less at a time.
    unpacked: Vec<u8>,
    unread: Range<usize>,
}

enum Packed {
    /// `at_end_marker` says whether the last block was empty, as that of a whole file is.
    Blocks {
        source: Source,
        at_end_marker: bool,
    },
    /// Gzip members that are not BGZF may follow blocks.
    Gzip(Box<MultiGzDecoder<Source>>),
    Finished,
}

struct Block {
    packed: Range<usize>,
    unpacked_length: usize,
}

impl Decoder {
    pub(super) fn new(source: Source) -> Self {
        let packed = Packed::Blocks { source, at_end_marker: false };
        Self { packed, unpacked: Vec::new(), unread: 0..0 }
    }
}

impl Read for Decoder {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            let batch_bytes = BLOCKS_PER_THREAD * rayon::current_num_threads() * MAX_UNPACKED;
            if target.len() >= batch_bytes / 2 {
                return self.packed.unpack(target);
            }
            self.unpacked.resize(batch_bytes, 0);
            self.unread = 0..self.packed.unpack(&mut self.unpacked)?;
        }
        let length = (&self.unpacked[self.unread.clone()]).read(target)?;
        self.unread.start += length;
        Ok(length)
    }
}

impl Packed {
    /// Reads as [`Read::read`] does, into a `target` with room for a block at least.
    fn unpack(&mut self, target: &mut [u8]) -> io::Result<usize> {
        loop {
            let (source, at_end_marker) = match self {
                Self::Blocks { source, at_end_marker } => (source, at_end_marker),
                Self::Gzip(decoder) => return decoder.read(target),
                Self::Finished => return Ok(0),
            };
            let whole = unpack_blocks(source, target)?;
            if let Some(last) = whole.last() {
                *at_end_marker = last.unpacked_length == 0;
                match whole.iter().map(|block| block.unpacked_length).sum() {
                    0 => continue,
                    length => return Ok(length),
                }
            }
            let is_at_end = source.fill_buf()?.is_empty();
            if is_at_end && !*at_end_marker {
                return Err(ErrorKind::UnexpectedEof.into());
            }
            if let Self::Blocks { source, .. } = std::mem::replace(self, Self::Finished)
                && !is_at_end
            {
                *self = Self::Gzip(Box::new(MultiGzDecoder::new(source)));
            }
        }
    }
}

/// Unpacks and consumes as many blocks as are sure to fit. A fault is reported only once every
/// block before it has been delivered, so that its place does not depend on the batch.
fn unpack_blocks(source: &mut Source, target: &mut [u8]) -> io::Result<Vec<Block>> {
    let most = (target.len() / MAX_UNPACKED).min(BLOCKS_PER_THREAD * rayon::current_num_threads());
    let (mut blocks, mut end) = (Vec::new(), 0);
    while blocks.len() < most {
        match block_at(source, end) {
            Ok(Some(block)) => end = blocks.push_mut(block).packed.end,
            Err(error) if blocks.is_empty() => return Err(error),
            _ => break,
        }
    }
    let packed = source.buffered(end);
    let first_damaged = split_lengths(target, blocks.iter().map(|block| block.unpacked_length))
        .into_par_iter()
        .zip(&blocks)
        .map_init(Decompressor::new, |decompressor, (target, block)| {
            decompressor.gzip_decompress(&packed[block.packed.clone()], target) == Ok(target.len())
        })
        .position_first(|whole| !whole);
    if first_damaged == Some(0) {
        return Err(damaged());
    }
    blocks.truncate(first_damaged.unwrap_or(blocks.len()));
    source.consume(blocks.last().map_or(0, |block| block.packed.end));
    Ok(blocks)
}

/// Buffers the block that lies `start` bytes ahead, if one does.
fn block_at(source: &mut Source, start: usize) -> io::Result<Option<Block>> {
    source.fill_to(start + HEADER)?;
    let Some(length) = block_length(&source.buffered(usize::MAX)[start..]) else {
        return Ok(None);
    };
    if length < HEADER + TRAILER {
        return Err(damaged());
    }
    let packed = start..start + length;
    source.fill_to(packed.end)?;
    let size = source.buffered(packed.end).get(packed.clone()).and_then(<[u8]>::last_chunk);
    let unpacked_length = u32::from_le_bytes(*size.ok_or(ErrorKind::UnexpectedEof)?) as usize;
    if unpacked_length > MAX_UNPACKED {
        return Err(damaged());
    }
    Ok(Some(Block { packed, unpacked_length }))
}

fn damaged() -> io::Error {
    io::Error::new(ErrorKind::InvalidData, "a block does not match its size or checksum")
}
