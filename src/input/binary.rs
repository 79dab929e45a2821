//! Takes the fields of a binary format off a source. Memory grows only as data really arrives.

use std::io::{BufRead, ErrorKind};

use super::source::Source;
use crate::error::{Error, Place, Result};
use crate::storage::Array;

impl Source {
    /// A fault in the field that starts at `offset`.
    pub(super) fn damaged(&self, offset: u64, what: impl std::fmt::Display) -> Error {
        self.error(Place::Byte(offset), format!("the file is damaged: {what}"))
    }

    /// Passes the next `length` bytes to `visit`, a piece at a time.
    pub(super) fn take_pieces(
        &mut self,
        mut length: u64,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        while length > 0 {
            let failure = match self.fill_buf() {
                Ok([]) => ErrorKind::UnexpectedEof.into(),
                Ok(block) => {
                    let taken = length.min(block.len() as u64);
                    visit(&block[..taken as usize])?;
                    self.consume(taken as usize);
                    length -= taken;
                    continue;
                }
                Err(error) => error,
            };
            return Err(self.read_error(Place::Byte(self.offset()), failure));
        }
        Ok(())
    }

    pub(super) fn take_into(&mut self, length: u64, target: &mut Array<u8>) -> Result<()> {
        self.take_pieces(length, |piece| target.extend_from_slice(piece))
    }

    pub(super) fn take_array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (mut bytes, mut filled) = ([0; N], 0);
        self.take_pieces(N as u64, |piece| {
            bytes[filled..][..piece.len()].copy_from_slice(piece);
            filled += piece.len();
            Ok(())
        })?;
        Ok(bytes)
    }

    /// An 8-byte count of `what`, which must not pass `most`.
    pub(super) fn take_count(
        &mut self,
        decode: fn([u8; 8]) -> u64,
        most: u64,
        what: &str,
    ) -> Result<u64> {
        let (offset, count) = (self.offset(), decode(self.take_array()?));
        if count > most {
            let claim = format!("it claims {count} {what}, past the limit of {most}");
            return Err(self.damaged(offset, claim));
        }
        Ok(count)
    }

    pub(super) fn expect_end(&mut self) -> Result<()> {
        match self.peek(1)? {
            [] => Ok(()),
            _ => Err(self.damaged(self.offset(), "data follows the end of the graph")),
        }
    }
}

/// Element `index` of little-endian `bytes` that hold `width` bits per element, from 1 to 64.
#[inline]
pub(super) fn packed_element(bytes: &[u8], width: u64, index: u64) -> u64 {
    let rest = &bytes[(index * width / 8) as usize..];
    let window = match rest.first_chunk() {
        Some(&window) => u128::from_le_bytes(window),
        None => rest.iter().rev().fold(0, |window, &byte| window << 8 | u128::from(byte)),
    };
    (window >> (index * width % 8)) as u64 & u64::MAX >> (64 - width)
}
