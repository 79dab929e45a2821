//! The way back to the input: from positions to segments, their names and their links.

use std::ops::Range;

use crate::bits::ones_of;
use crate::colex::Summary;
use crate::container::{Container, Packed};
use crate::error::Result;
use crate::graph::{Handle, Link, Locus};

/// Bases per bucket, so that a start within its bucket is one byte.
pub(super) const BUCKET: u32 = 256;
/// A forward link without overlap to one of the next so many segments is one bit.
pub(super) const NEAR_SEGMENTS: u32 = 8;

#[derive(Clone, Copy)]
pub(super) enum NameList<'a> {
    Consecutive { first: u64, count: usize },
    Listed { offsets: Packed<'a>, text: &'a [u8] },
}

impl<'a> NameList<'a> {
    pub(super) fn view(file: &'a Container) -> Result<Self> {
        if file.has("segments.first_name") {
            let first = file.packed("segments.first_name")?.get(0).unwrap_or(0);
            let count = file.raw::<u8>("segments.start_bytes")?.len().saturating_sub(1);
            return Ok(Self::Consecutive { first, count });
        }
        let offsets = file.packed("segments.name_offsets")?;
        Ok(Self::Listed { offsets, text: file.raw("segments.name_text")? })
    }

    #[inline]
    pub(super) fn append_to(self, line: &mut Vec<u8>, segment: u32) -> Option<()> {
        let (mut digits, index) = (itoa::Buffer::new(), segment as usize);
        line.extend_from_slice(match self {
            Self::Consecutive { first, count } => digits
                .format(first.checked_add(segment.into()).filter(|_| index < count)?)
                .as_bytes(),
            Self::Listed { offsets, text } => {
                text.get(offsets.get(index)? as usize..offsets.get(index + 1)? as usize)?
            }
        });
        Some(())
    }
}

/// Numbers positions as [`Layout`](crate::graph::Layout) does, straight from the file.
#[derive(Clone, Copy)]
pub(super) struct SegmentMap<'a> {
    pub(super) names: NameList<'a>,
    /// The low byte of each segment's first base among all bases, and then of their total.
    start_bytes: &'a [u8],
    /// Per bucket, and once more, the starts before it.
    bucket_starts: &'a [u32],
    base_count: u32,
    /// With one strand, a bit per segment that is indexed in reverse.
    reversed: Option<&'a [u64]>,
    /// An automaton has none.
    links: Option<Links<'a>>,
}

#[derive(Clone, Copy)]
struct Links<'a> {
    /// Per segment, bit `i` stands for a link to the one `i + 1` later.
    near: &'a [u8],
    /// The other links, from both strands, ascending.
    from: Packed<'a>,
    to: Packed<'a>,
    /// Empty if all are 0.
    overlaps: Packed<'a>,
}

impl<'a> SegmentMap<'a> {
    pub(super) fn view(file: &'a Container, summary: &Summary, is_graph: bool) -> Result<Self> {
        let links = || -> Result<_> {
            Ok(Links {
                near: file.raw("links.near")?,
                from: file.packed("links.far_from")?,
                to: file.packed("links.far_to")?,
                overlaps: file.packed("links.far_overlaps")?,
            })
        };
        Ok(Self {
            names: NameList::view(file)?,
            start_bytes: file.raw("segments.start_bytes")?,
            bucket_starts: file.raw("segments.bucket_starts")?,
            base_count: (summary.positions >> u32::from(summary.both_strands)) as u32,
            reversed: (!summary.both_strands).then(|| file.raw("segments.reversed")).transpose()?,
            links: is_graph.then(links).transpose()?,
        })
    }

    pub(super) fn count(&self) -> usize {
        self.start_bytes.len().saturating_sub(1)
    }

    /// The first base of a segment, which is found faster if it lies in the bucket `guess`.
    #[inline]
    fn start(&self, segment: u32, guess: u32) -> Option<u32> {
        let bucket = match self.bucket_starts.get(guess as usize..guess as usize + 2) {
            Some(&[first, end]) if (first..end).contains(&segment) => guess,
            _ => {
                self.bucket_starts.partition_point(|&first| first <= segment).checked_sub(1)? as u32
            }
        };
        Some(bucket.checked_mul(BUCKET)? | u32::from(*self.start_bytes.get(segment as usize)?))
    }

    fn bases(&self, segment: u32, guess: u32) -> Option<Range<u32>> {
        let start = self.start(segment, guess)?;
        let end = self.start(segment.checked_add(1)?, start / BUCKET)?;
        (start <= end && end <= self.base_count).then_some(start..end)
    }

    /// The positions of an oriented segment that is indexed.
    pub(super) fn positions(&self, handle: Handle) -> Option<Range<u32>> {
        let bases = self.bases(handle.segment(), 0)?;
        let is_mirrored = self.reversed.is_none() && handle.is_reverse();
        let total = 2 * self.base_count;
        Some(if is_mirrored { total - bases.end..total - bases.start } else { bases })
    }

    /// The length of each segment in turn.
    pub(super) fn lengths(&self) -> impl Iterator<Item = Option<u32>> {
        let mut guess = 0;
        (0..self.count() as u32).map(move |segment| {
            let bases = self.bases(segment, guess)?;
            guess = bases.end / BUCKET;
            Some(bases.len() as u32)
        })
    }

    #[inline]
    pub(super) fn locus(&self, position: u32) -> Option<Locus> {
        let is_mirrored = position >= self.base_count;
        let base = match self.reversed {
            _ if !is_mirrored => position,
            None => (2 * self.base_count).checked_sub(position)?.checked_sub(1)?,
            Some(_) => return None,
        };
        let bucket = base / BUCKET;
        let bounds = self.bucket_starts.get(bucket as usize..bucket as usize + 2)?;
        let starts = self.start_bytes.get(bounds[0] as usize..bounds[1] as usize)?;
        let passed = starts.partition_point(|&start| start <= base as u8) as u32;
        let segment = (bounds[0] + passed).checked_sub(1)?;
        let (reverse, offset) = if is_mirrored {
            (true, self.start(segment + 1, bucket)?.checked_sub(base + 1)?)
        } else {
            let word = self.reversed.map_or(Some(&0), |bits| bits.get(segment as usize / 64))?;
            // The segment most often starts in this bucket or the one before.
            let start = self.start(segment, bucket.saturating_sub(u32::from(passed == 0)))?;
            (word >> (segment % 64) & 1 == 1, base.checked_sub(start)?)
        };
        let offset = if self.links.is_some() { offset } else { 0 };
        Some(Locus { handle: Handle::new(segment, reverse), offset })
    }

    pub(super) fn has_overlaps(&self) -> bool {
        self.links.is_some_and(|links| links.overlaps.len() > 0)
    }

    /// Replaces the contents of `found` with the links that leave `from`.
    pub(super) fn links_from(&self, from: Handle, found: &mut Vec<Link>) -> Option<()> {
        let (links, segment) = (self.links?, from.segment());
        let mask = *links.near.get(segment as usize)?;
        let near = |to| Link { from, to: Handle::new(to, from.is_reverse()), overlap: 0 };
        found.clear();
        if from.is_reverse() {
            let is_linked = |gap: &u32| links.near[(segment - gap) as usize] >> (gap - 1) & 1 == 1;
            let gaps = (1..=NEAR_SEGMENTS.min(segment)).filter(is_linked);
            found.extend(gaps.map(|gap| near(segment - gap)));
        } else {
            found.extend(ones_of(mask.into()).map(|bit| near(segment + 1 + bit as u32)));
        }
        let mut index = links.from.partition_point(|other| other < from.0.into());
        while links.from.get(index) == Some(from.0.into()) {
            let overlap = links.overlaps.get(index).unwrap_or(0) as u32;
            found.push(Link { from, to: Handle(links.to.get(index)? as u32), overlap });
            index += 1;
        }
        Some(())
    }
}
