//! The file layout that `.colex` and `.cxi` share: named, aligned, checksummed arrays of integers.
//!
//! `docs/formats.md` specifies it.

mod packed;
mod reader;
mod writer;

use bytemuck::{Pod, Zeroable};

pub(crate) use packed::{Integer, Packed};
pub(crate) use reader::Container;
pub(crate) use writer::ContainerWriter;

#[cfg(not(target_endian = "little"))]
compile_error!("files are mapped as they are, which needs a little-endian machine");

/// Sections start at multiples of a cache line.
const ALIGNMENT: u64 = 64;
const NAME_BYTES: usize = 40;
const END_MAGIC: [u8; 8] = *b"PCLX-END";

/// One kind of file, and the newest version of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub(crate) magic: [u8; 8],
    pub(crate) version: u32,
    /// For messages.
    pub(crate) extension: &'static str,
}

/// A sorted automaton.
pub(crate) const COLEX: Format =
    Format { magic: *b"\x89COLEX\r\n", version: 1, extension: ".colex" };
/// A search index.
pub(crate) const CXI: Format = Format { magic: *b"\x89CXIDX\r\n", version: 1, extension: ".cxi" };

impl Format {
    fn header(self) -> [u8; ALIGNMENT as usize] {
        let mut header = [0; _];
        header[..8].copy_from_slice(&self.magic);
        header[8..12].copy_from_slice(&self.version.to_le_bytes());
        header
    }

    /// Whether `path` is a regular file that starts with this format's magic. Pipes are left unread.
    pub(crate) fn describes(self, path: &std::path::Path) -> bool {
        use std::io::Read;
        let mut start = [0; 8];
        path.is_file()
            && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == self.magic
    }
}

/// One row of the table of sections.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    /// ASCII, padded with zeros.
    name: [u8; NAME_BYTES],
    offset: u64,
    count: u64,
    bits: u32,
    /// CRC-32 of the section with its padding.
    checksum: u32,
}

impl Entry {
    fn name(&self) -> &[u8] {
        self.name.split(|&byte| byte == 0).next().unwrap_or_default()
    }

    /// The size with padding, which leaves room to read a whole word at the last value.
    fn padded_bytes(&self) -> Option<u64> {
        let data = self.count.checked_mul(self.bits.into())?.div_ceil(8);
        Some((data + 8).next_multiple_of(ALIGNMENT))
    }
}

/// The last bytes of a file.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Trailer {
    section_count: u32,
    /// CRC-32 of the header and then the table.
    checksum: u32,
    magic: [u8; 8],
}

fn table_checksum(header: &[u8], table: &[Entry]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(header);
    hasher.update(bytemuck::cast_slice(table));
    hasher.finalize()
}
