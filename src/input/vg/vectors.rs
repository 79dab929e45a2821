//! The compressed vectors of which a PackedGraph is made. Numbers are little-endian.

use crate::error::Result;
use crate::input::binary::packed_element;
use crate::input::source::Source;
use crate::storage::{Array, Workspace};

/// Several times what a graph within the limit on states needs.
const MAX_ELEMENTS: u64 = 1 << 35;

fn count(source: &mut Source) -> Result<u64> {
    source.take_count(u64::from_le_bytes, MAX_ELEMENTS, "elements")
}

/// Integers of one width, kept as the file has them.
pub(super) struct Packed {
    /// Where it starts in the file.
    pub(super) offset: u64,
    pub(super) len: u64,
    width: u64,
    bytes: Array<u8>,
}

impl Packed {
    pub(super) fn read(source: &mut Source, workspace: &Workspace) -> Result<Self> {
        let (offset, len) = (source.offset(), count(source)?);
        let bits = source.take_count(u64::from_le_bytes, 64 * MAX_ELEMENTS, "bits")?;
        let width = u64::from(source.take_array::<1>()?[0]);
        if len > 0 && (!(1..=64).contains(&width) || len * width > bits) {
            let what = format!("{bits} bits cannot hold {len} elements of width {width}");
            return Err(source.damaged(offset, what));
        }
        let mut bytes = Array::new(workspace);
        source.take_into(bits.div_ceil(64) * 8, &mut bytes)?;
        Ok(Self { offset, len, width, bytes })
    }

    #[inline]
    pub(super) fn get(&self, index: u64) -> Option<u64> {
        (index < self.len).then(|| packed_element(&self.bytes, self.width, index))
    }

    /// The `length` elements from `start`, if all of them exist.
    pub(super) fn slice(&self, start: u64, length: u64) -> Option<impl Iterator<Item = u64>> {
        let end = start.checked_add(length).filter(|&end| end <= self.len)?;
        Some((start..end).map(|index| packed_element(&self.bytes, self.width, index)))
    }
}

/// A ring buffer.
pub(super) struct Deque {
    pub(super) offset: u64,
    begin: u64,
    len: u64,
    ring: Packed,
}

impl Deque {
    pub(super) fn read(source: &mut Source, workspace: &Workspace) -> Result<Self> {
        let (offset, begin, len) = (source.offset(), count(source)?, count(source)?);
        let ring = Packed::read(source, workspace)?;
        if len > ring.len {
            return Err(source.damaged(offset, "a queue is longer than its buffer"));
        }
        Ok(Self { offset, begin, len, ring })
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = u64> {
        (0..self.len).filter_map(|index| self.ring.get((self.begin + index) % self.ring.len))
    }
}

/// A vector that the file stores in pages of differences, decoded.
pub(super) struct Paged {
    pub(super) offset: u64,
    values: Array<u64>,
}

impl Paged {
    pub(super) fn read(source: &mut Source, workspace: &Workspace) -> Result<Self> {
        let (offset, mut values) = (source.offset(), Array::new(workspace));
        read_pages(source, Some(&mut values), workspace)?;
        Ok(Self { offset, values })
    }

    /// Reads the "robust" form, whose first page is stored plainly.
    pub(super) fn read_robust(source: &mut Source, workspace: &Workspace) -> Result<Self> {
        let first = Packed::read(source, workspace)?;
        let mut values = Array::collect((0..first.len).filter_map(|i| first.get(i)), workspace)?;
        let page_size = read_pages(source, Some(&mut values), workspace)?;
        if values.len() as u64 > first.len && first.len != page_size {
            return Err(source.damaged(first.offset, "a vector's first page is not full"));
        }
        Ok(Self { offset: first.offset, values })
    }

    pub(super) fn skip(source: &mut Source, workspace: &Workspace) -> Result<()> {
        read_pages(source, None, workspace).map(drop)
    }

    pub(super) fn len(&self) -> u64 {
        self.values.len() as u64
    }

    #[inline]
    pub(super) fn get(&self, index: u64) -> Option<u64> {
        self.values.get(usize::try_from(index).ok()?).copied()
    }
}

/// Appends the elements to `values`, if it is given, and returns the page size.
fn read_pages(
    source: &mut Source,
    mut values: Option<&mut Array<u64>>,
    workspace: &Workspace,
) -> Result<u64> {
    let (offset, mut left, page_size) = (source.offset(), count(source)?, count(source)?);
    let anchors = Packed::read(source, workspace)?;
    for anchor in (0..anchors.len).filter_map(|index| anchors.get(index)) {
        let (page, used) = (Packed::read(source, workspace)?, left.min(page_size));
        let differences = page.slice(0, used);
        let differences = differences.ok_or_else(|| source.damaged(page.offset, "a short page"))?;
        if let Some(values) = &mut values {
            values.extend(differences.map(|difference| decode(anchor, difference)))?;
        }
        left -= used;
    }
    if left > 0 {
        return Err(source.damaged(offset, "a vector has too few pages for its length"));
    }
    Ok(page_size)
}

/// Of every five codes after 0, four count upwards from the anchor and one downwards.
#[inline]
fn decode(anchor: u64, code: u64) -> u64 {
    match code {
        0 => 0,
        _ if code.is_multiple_of(5) => anchor.wrapping_sub(code / 5),
        _ => anchor.wrapping_add(code - code / 5 - 1),
    }
}
