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
    /// Gzip members that are not BGZF may follow; this reads them, and holds the packed bytes.
    rest: Rest,
    unpacked: Vec<u8>,
    unread: Range<usize>,
    /// Whether the last block was empty, as a whole file's is.
    at_end_marker: bool,
}

enum Rest {
    Blocks(Source),
    Gzip(Box<MultiGzDecoder<Source>>),
    Nothing,
}

struct Block {
    packed: Range<usize>,
    unpacked_length: usize,
}

impl Decoder {
    pub(super) fn new(source: Source) -> Self {
        Self { rest: Rest::Blocks(source), unpacked: vec![], unread: 0..0, at_end_marker: false }
    }

    /// Unpacks a batch of blocks. A fault is reported only once all before it has been read.
    fn advance(&mut self, mut source: Source) -> io::Result<Rest> {
        let mut blocks = Vec::new();
        while blocks.len() < BLOCKS_PER_THREAD * rayon::current_num_threads() {
            let start = blocks.last().map_or(0, |block: &Block| block.packed.end);
            match block_at(&mut source, start) {
                Ok(Some(block)) => blocks.push(block),
                Err(error) if blocks.is_empty() => return Err(error),
                _ => break,
            }
        }
        if blocks.is_empty() {
            return match source.fill_buf()? {
                [] if self.at_end_marker => Ok(Rest::Nothing),
                [] => Err(ErrorKind::UnexpectedEof.into()),
                _ => Ok(Rest::Gzip(Box::new(MultiGzDecoder::new(source)))),
            };
        }
        let lengths = || blocks.iter().map(|block| block.unpacked_length);
        self.unpacked.resize(self.unpacked.len().max(lengths().sum()), 0);
        let packed = source.buffered(usize::MAX);
        let first_damaged = split_lengths(&mut self.unpacked, lengths())
            .into_par_iter()
            .zip(&blocks)
            .map_init(Decompressor::new, |decompressor, (target, block)| {
                decompressor.gzip_decompress(&packed[block.packed.clone()], target)
                    == Ok(target.len())
            })
            .position_first(|whole| !whole);
        let whole = &blocks[..first_damaged.unwrap_or(blocks.len())];
        let last = whole.last().ok_or_else(damaged)?;
        self.unread = 0..lengths().take(whole.len()).sum();
        self.at_end_marker = last.unpacked_length == 0;
        source.consume(last.packed.end);
        Ok(Rest::Blocks(source))
    }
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

impl Read for Decoder {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        while self.unread.is_empty() {
            if let Rest::Gzip(decoder) = &mut self.rest {
                return decoder.read(target);
            }
            let Rest::Blocks(source) = std::mem::replace(&mut self.rest, Rest::Nothing) else {
                return Ok(0);
            };
            self.rest = self.advance(source)?;
        }
        let length = (&self.unpacked[self.unread.clone()]).read(target)?;
        self.unread.start += length;
        Ok(length)
    }
}
