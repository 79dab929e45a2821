//! gzip, BGZF and zstd.

use std::io::Write;

pub fn gzip(data: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

pub fn bgzf_block(data: &[u8]) -> Vec<u8> {
    let body = &gzip(data)[10..];
    let size = u16::try_from(body.len() + 17).unwrap().to_le_bytes();
    [b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0", &size[..], body].concat()
}

/// Blocks so short that they cut lines and messages.
pub fn bgzf(data: &[u8]) -> Vec<u8> {
    data.chunks(101).chain([&[][..]]).flat_map(bgzf_block).collect()
}

pub fn zstd(data: &[u8]) -> Vec<u8> {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.include_checksum(true).unwrap();
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}
