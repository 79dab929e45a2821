//! A variation graph as every reader delivers it: segments, links and chosen paths.

mod gfa_writer;
mod names;
mod paths;
mod strands;

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rayon::slice::ParallelSliceMut;

pub(crate) use gfa_writer::write_gfa;
pub(crate) use names::Names;
pub use paths::PathChoice;
pub(crate) use paths::{PathPiece, Paths};
pub(crate) use strands::{Layout, Locus, Strands};

use crate::error::{Error, Result};
use crate::limits::MAX_STATES;
use crate::storage::{Array, Workspace};

/// The letter of each base code. Codes run from 1 to 5 in co-lex order; 0 is no base.
pub(crate) const LETTERS: [u8; 6] = *b"#ACGNT";
/// The code of N.
pub(crate) const UNKNOWN_BASE: u8 = 4;

/// The code of the base that pairs with `code`.
#[inline]
pub(crate) fn complement(code: u8) -> u8 {
    [0, 5, 3, 2, 4, 1, 0, 0][usize::from(code & 7)]
}

/// A segment in one orientation: twice its number, plus 1 if reverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Handle(pub(crate) u32);

impl Handle {
    #[inline]
    pub(crate) fn new(segment: u32, reverse: bool) -> Self {
        Self(segment << 1 | u32::from(reverse))
    }

    #[inline]
    pub(crate) fn segment(self) -> u32 {
        self.0 >> 1
    }

    #[inline]
    pub(crate) fn is_reverse(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(crate) fn flipped(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// `+` or `-`.
    pub(crate) fn sign(self) -> char {
        if self.is_reverse() { '-' } else { '+' }
    }
}

/// An edge from the end of one oriented segment to base `overlap` of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Link {
    pub(crate) from: Handle,
    pub(crate) to: Handle,
    pub(crate) overlap: u32,
}

impl Link {
    /// The same link, read on the opposite strand.
    #[inline]
    pub(crate) fn mirrored(self) -> Self {
        Self { from: self.to.flipped(), to: self.from.flipped(), overlap: self.overlap }
    }

    /// One fixed choice of a link and its mirror: the forward one if there is one, else the smaller.
    #[inline]
    pub(crate) fn canonical(self) -> Self {
        match (self.from.is_reverse(), self.to.is_reverse()) {
            (false, false) => self,
            (true, true) => self.mirrored(),
            _ => self.min(self.mirrored()),
        }
    }
}

/// The names and lengths of the segments, earliest first.
#[derive(Debug, PartialEq)]
pub(crate) struct Segments {
    pub(crate) names: Names,
    /// Where each segment starts among all bases, and then their total.
    pub(crate) starts: Array<u32>,
}

impl Segments {
    pub(crate) fn new(workspace: &Workspace) -> Result<Self> {
        Ok(Self { names: Names::default(), starts: Array::zeroed(1, workspace)? })
    }

    /// Adds a segment, and returns its number. The caller sees to it that names are distinct.
    pub(crate) fn push(
        &mut self,
        name: &[u8],
        length: usize,
        workspace: &Workspace,
    ) -> Result<u32> {
        let (segment, end) = (self.count(), self.total_length() + length);
        check_size(segment + 1, end)?;
        self.names.push(name, workspace)?;
        self.starts.push(end as u32)?;
        Ok(segment as u32)
    }

    #[inline]
    pub(crate) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn total_length(&self) -> usize {
        self.starts[self.count()] as usize
    }

    /// The indexes of a segment's bases.
    #[inline]
    pub(crate) fn range(&self, segment: u32) -> Range<usize> {
        self.starts[segment as usize] as usize..self.starts[segment as usize + 1] as usize
    }

    #[inline]
    pub(crate) fn length(&self, segment: u32) -> u32 {
        self.starts[segment as usize + 1] - self.starts[segment as usize]
    }

    /// The segment that holds the base at `index`.
    pub(crate) fn containing(&self, index: u32) -> u32 {
        self.starts.partition_point(|&start| start <= index) as u32 - 1
    }
}

/// Refuses a graph with more segments or bases than an automaton can have states.
pub(crate) fn check_size(segments: usize, bases: usize) -> Result<()> {
    if segments.max(bases) < MAX_STATES {
        return Ok(());
    }
    Err(Error::Unsuitable(format!(
        "the graph has {MAX_STATES} or more bases or segments, which is past the limit; \
         `pancolex split` makes one graph per chromosome"
    )))
}

/// A bidirected sequence graph.
#[derive(Debug, PartialEq)]
pub(crate) struct Graph {
    pub(crate) segments: Segments,
    /// The base codes of all segments, forward, back to back.
    pub(crate) bases: Array<u8>,
    /// Canonical, ascending and distinct. No overlap is longer than either of its segments.
    pub(crate) links: Array<Link>,
    pub(crate) paths: Paths,
}

impl Graph {
    /// Takes links in any order, from either strand and with repeats.
    pub(crate) fn new(
        mut segments: Segments,
        mut bases: Array<u8>,
        mut links: Array<Link>,
        paths: Paths,
    ) -> Self {
        debug_assert_eq!(segments.total_length(), bases.len());
        links.iter_mut().for_each(|link| *link = link.canonical());
        if !links.is_sorted() {
            links.par_sort_unstable();
        }
        links.dedup();
        links.shrink_to_fit();
        bases.shrink_to_fit();
        segments.starts.shrink_to_fit();
        Self { segments, bases, links, paths }
    }

    /// The smallest overlap of a link between two oriented segments, or 0 if there is no link.
    pub(crate) fn overlap(&self, from: Handle, to: Handle) -> u32 {
        let blunt = Link { from, to, overlap: 0 }.canonical();
        let found = self.links.get(self.links.partition_point(|link| *link < blunt));
        found
            .filter(|link| (link.from, link.to) == (blunt.from, blunt.to))
            .map_or(0, |link| link.overlap)
    }

    /// The base codes of a segment, forward.
    pub(crate) fn sequence(&self, segment: u32) -> &[u8] {
        &self.bases[self.segments.range(segment)]
    }
}
