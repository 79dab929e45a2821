//! Writes sections one after another, packing and checksumming on all threads.

use std::os::unix::fs::FileExt;

use bytemuck::Pod;
use crc32fast::Hasher;
use rayon::prelude::*;

use super::packed::{Integer, pack, width_for};
use super::{ALIGNMENT, END_MAGIC, Entry, Format, NAME_BYTES, Trailer, table_checksum};
use crate::error::{IoContext, Result};
use crate::output::OutputFile;

/// Values per write: a multiple of 8, so that each ends on a byte, and small enough for the cache.
const CHUNK: usize = 1 << 17;
/// Linux can cache and map as a huge page what one write fills, which speeds up scattered reads.
const HUGE_PAGE: u64 = 2 << 20;

fn bytes_of(count: usize, bits: u32) -> u64 {
    (count as u64 * u64::from(bits)).div_ceil(8)
}

pub(crate) struct ContainerWriter {
    output: OutputFile,
    format: Format,
    table: Vec<Entry>,
    length: u64,
}

impl ContainerWriter {
    pub(crate) fn new(output: OutputFile, format: Format) -> Self {
        Self { output, format, table: Vec::new(), length: ALIGNMENT }
    }

    /// Adds a section with as few bits per value as its largest needs.
    pub(crate) fn integers<T: Integer>(&mut self, name: &str, values: &[T]) -> Result<()> {
        let largest =
            values.par_chunks(CHUNK).filter_map(|chunk| chunk.iter().copied().max()).max();
        self.integers_up_to(name, values, largest.map_or(0, Into::into))
    }

    /// The same as [`integers`](Self::integers), when a bound on the values is known.
    pub(crate) fn integers_up_to<T: Integer>(
        &mut self,
        name: &str,
        values: &[T],
        largest: u64,
    ) -> Result<()> {
        debug_assert!(values.iter().all(|&value| value.into() <= largest));
        self.section(name, values, width_for(largest).min(8 * size_of::<T>() as u32))
    }

    /// Adds a section of bytes, which a reader can view as a slice of `T` again.
    pub(crate) fn raw<T: Pod>(&mut self, name: &str, values: &[T]) -> Result<()> {
        let (bytes, offset) = (bytemuck::cast_slice::<T, u8>(values), self.length);
        let to_boundary = (offset.next_multiple_of(HUGE_PAGE) - offset) as usize;
        let (head, rest) = bytes.split_at(to_boundary.min(bytes.len()));
        let mut checksums = vec![(0, self.write_at(head, offset)?)];
        let pages = rest.chunks(HUGE_PAGE as usize).enumerate().par_bridge();
        let written = pages.map(|(index, page)| {
            let place = offset + head.len() as u64 + index as u64 * HUGE_PAGE;
            Ok((index + 1, self.write_at(page, place)?))
        });
        checksums.extend(written.collect::<Result<Vec<_>>>()?);
        self.end_section(name, bytes.len(), 8, checksums)
    }

    fn section<T: Integer>(&mut self, name: &str, values: &[T], bits: u32) -> Result<()> {
        let offset = self.length;
        // Taking chunks in turn keeps the writes near the end of the file.
        let chunks = values.chunks(CHUNK).enumerate().par_bridge();
        let written = chunks.map_init(Vec::new, |bytes, (index, chunk)| {
            pack(chunk, bits, bytes);
            Ok((index, self.write_at(bytes, offset + bytes_of(index * CHUNK, bits))?))
        });
        let checksums = written.collect::<Result<_>>()?;
        self.end_section(name, values.len(), bits, checksums)
    }

    /// Pads the values that were just written, in parts with these numbers and checksums.
    fn end_section(
        &mut self,
        name: &str,
        count: usize,
        bits: u32,
        mut checksums: Vec<(usize, Hasher)>,
    ) -> Result<()> {
        let offset = self.length;
        let mut entry =
            Entry { name: [0; NAME_BYTES], offset, count: count as u64, bits, checksum: 0 };
        entry.name[..name.len()].copy_from_slice(name.as_bytes());
        checksums.sort_unstable_by_key(|&(index, _)| index);

        self.length += entry.padded_bytes().expect("the values are in memory");
        let data_end = offset + bytes_of(count, bits);
        let padding = self.write_at(&vec![0; (self.length - data_end) as usize], data_end)?;
        let mut checksum = Hasher::new();
        checksums.iter().for_each(|(_, part)| checksum.combine(part));
        checksum.combine(&padding);
        entry.checksum = checksum.finalize();
        self.table.push(entry);
        Ok(())
    }

    fn write_at(&self, bytes: &[u8], offset: u64) -> Result<Hasher> {
        self.output.file().write_all_at(bytes, offset).context(|| self.output.context())?;
        let mut checksum = Hasher::new();
        checksum.update(bytes);
        Ok(checksum)
    }

    /// Completes the file, and returns it for the caller to commit, with its size.
    pub(crate) fn finish(self) -> Result<(OutputFile, u64)> {
        let header = self.format.header();
        let trailer = Trailer {
            section_count: self.table.len() as u32,
            checksum: table_checksum(&header, &self.table),
            magic: END_MAGIC,
        };
        let ending = [bytemuck::cast_slice(&self.table), bytemuck::bytes_of(&trailer)].concat();
        self.write_at(&header, 0)?;
        self.write_at(&ending, self.length)?;
        Ok((self.output, self.length + ending.len() as u64))
    }
}
