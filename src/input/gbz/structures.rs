//! Copies the simple-sds structures of which a GBZ is made, and checks each on the way.

use std::io::Read;
use std::ops::Range;

use gbz::headers::{Header, Payload};
use simple_sds::serialize::Serialize;

use crate::bits::ones_of;
use crate::error::Result;
use crate::input::binary::packed_element;
use crate::input::source::Source;
use crate::storage::{Array, Workspace};

/// More elements or bytes than any vector of a real file has.
pub(super) const MAX_LENGTH: u64 = 1 << 38;
/// What the crate builds for each value of a sparse vector: an offset, and its share of indexes.
const HEAP_PER_SPARSE_VALUE: u64 = 10;

/// The file so far, without its optional parts. The crate would use those unchecked, and rebuilds
/// what it needs.
pub(super) struct CheckedCopy<'a> {
    pub(super) source: Source,
    pub(super) bytes: Array<u8>,
    /// An upper estimate of what the crate allocates to load the copy.
    pub(super) heap_bytes: u64,
    /// Where in `bytes` a part was left out, and its length.
    omitted: Vec<(usize, u64)>,
    pub(super) workspace: &'a Workspace,
}

/// Integers of one width, in the copy.
pub(super) struct Integers {
    pub(super) len: u64,
    width: u64,
    bytes: Range<usize>,
}

/// Ascending values below `universe`.
pub(super) struct Sparse {
    pub(super) universe: u64,
    pub(super) values: Array<u64>,
}

impl<'a> CheckedCopy<'a> {
    pub(super) fn new(source: Source, workspace: &'a Workspace) -> Self {
        Self { source, bytes: Array::new(workspace), heap_bytes: 0, omitted: Vec::new(), workspace }
    }

    pub(super) fn into_source(self) -> Source {
        self.source
    }

    /// The offset in the file of a byte of the copy.
    pub(super) fn file_offset(&self, index: usize) -> u64 {
        let before = self.omitted.iter().filter(|&&(place, _)| place <= index);
        index as u64 + before.map(|&(_, length)| length).sum::<u64>()
    }

    /// Fails with `what` at `offset`, unless all is well.
    pub(super) fn require(&self, is_well: bool, offset: u64, what: &str) -> Result<()> {
        if is_well { Ok(()) } else { Err(self.source.damaged(offset, what)) }
    }

    pub(super) fn take(&mut self, length: u64) -> Result<Range<usize>> {
        let start = self.bytes.len();
        self.source.take_into(length, &mut self.bytes)?;
        self.heap_bytes += length;
        Ok(start..self.bytes.len())
    }

    pub(super) fn length(&mut self) -> Result<u64> {
        let length = self.source.take_count(u64::from_le_bytes, MAX_LENGTH, "elements")?;
        self.bytes.extend_from_slice(&length.to_le_bytes())?;
        Ok(length)
    }

    pub(super) fn header<P: Payload>(&mut self) -> Result<Header<P>> {
        let (offset, range) = (self.source.offset(), self.take(size_of::<Header<P>>() as u64)?);
        let header = Header::<P>::load(&mut &self.bytes[range]).map_err(|error| error.to_string());
        header.and_then(|header| header.validate().map(|()| header)).map_err(|why| {
            self.source.damaged(offset, format_args!("{why}; or it is of a newer version"))
        })
    }

    /// Marks an optional part as absent, and passes over it.
    pub(super) fn omit_option(&mut self) -> Result<()> {
        let length = 8 * self.source.take_count(u64::from_le_bytes, MAX_LENGTH, "words")?;
        self.bytes.extend_from_slice(&[0; 8])?;
        self.omitted.push((self.bytes.len(), length));
        self.source.take_pieces(length, |_| Ok(()))
    }

    pub(super) fn byte_vector(&mut self) -> Result<Range<usize>> {
        let length = self.length()?;
        let padded = self.take(length.next_multiple_of(8))?;
        Ok(padded.start..padded.start + length as usize)
    }

    /// A vector of bits, as integers of width 1.
    fn bits(&mut self) -> Result<Integers> {
        let (offset, len, words) = (self.source.offset(), self.length()?, self.length()?);
        self.require(words == len.div_ceil(64), offset, "a vector's bits and words disagree")?;
        Ok(Integers { len, width: 1, bytes: self.take(8 * words)? })
    }

    pub(super) fn integers(&mut self) -> Result<Integers> {
        let (offset, len, width) = (self.source.offset(), self.length()?, self.length()?);
        self.require((1..=64).contains(&width), offset, "a vector has an impossible width")?;
        let bits = self.bits()?;
        self.require(bits.len == len * width, offset, "a vector's length and bits disagree")?;
        Ok(Integers { len, width, bytes: bits.bytes })
    }

    pub(super) fn values(&self, integers: &Integers) -> impl Iterator<Item = u64> {
        let bytes = &self.bytes[integers.bytes.clone()];
        (0..integers.len).map(|index| packed_element(bytes, integers.width, index))
    }

    /// An Elias-Fano vector: the high parts in unary, then the low parts.
    pub(super) fn sparse(&mut self) -> Result<Sparse> {
        let (offset, universe, count) = (self.source.offset(), self.length()?, self.length()?);
        let high = self.bits()?;
        (0..3).try_for_each(|_| self.omit_option())?;
        let low = self.integers()?;
        let words = self.bytes[high.bytes].as_chunks().0.iter().map(|&w| u64::from_le_bytes(w));
        let ones = (0..).zip(words).flat_map(|(i, w)| ones_of(w).map(move |b| 64 * i + b as u64));
        let values = (0..).zip(ones).zip(self.values(&low)).map(|((rank, one), low_part)| {
            (one - rank).saturating_mul(1 << low.width.min(63)).saturating_add(low_part)
        });
        let values = Array::collect(values, self.workspace)?;
        let is_well = (values.len() as u64, low.len) == (count, count)
            && (count == 0 || low.width < 64)
            && values.is_sorted()
            && values.last().is_none_or(|&last| last < universe);
        self.require(is_well, offset, "a list of offsets is out of order or range")?;
        self.heap_bytes += HEAP_PER_SPARSE_VALUE * count + high.len;
        Ok(Sparse { universe, values })
    }

    /// Passes the pieces of a Zstandard vector to `visit`. It must unpack to `length` bytes.
    pub(super) fn compressed(
        &mut self,
        length: u64,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let (offset, range) = (self.source.offset(), self.byte_vector()?);
        let damaged = |error| self.source.damaged(offset, format_args!("bad zstd data: {error}"));
        let decoder = zstd::Decoder::with_buffer(&self.bytes[range]).map_err(damaged)?;
        let (mut decoder, mut piece) = (decoder.take(length + 1), vec![0; 128 << 10]);
        while let filled @ 1.. = decoder.read(&mut piece).map_err(damaged)? {
            visit(&piece[..filled])?;
        }
        self.require(decoder.limit() == 1, offset, "zstd data unpacks to the wrong length")?;
        self.heap_bytes += length;
        Ok(())
    }

    /// An array of strings. Returns their number and total length.
    pub(super) fn strings(&mut self, is_compressed: bool) -> Result<(u64, u64)> {
        let (offset, starts) = (self.source.offset(), self.sparse()?.values);
        let total = if is_compressed {
            let total = self.length()?;
            self.compressed(total, |_| Ok(()))?;
            total
        } else {
            let (alphabet, codes) = (self.byte_vector()?.len() as u64, self.integers()?);
            let is_well = self.values(&codes).all(|code| code < alphabet);
            self.require(is_well, offset, "a string has a letter outside its alphabet")?;
            self.heap_bytes += codes.len;
            codes.len
        };
        let is_well = starts.last().is_none_or(|&last| last <= total);
        self.require(is_well, offset, "a string starts past the end of its array")?;
        Ok((starts.len() as u64, total))
    }
}
