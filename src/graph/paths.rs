//! Named paths through a graph, kept so that hits can be reported on them.

use super::Handle;
use crate::error::Result;
use crate::storage::{Array, Workspace};

/// Which of the input's paths to keep.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PathChoice {
    /// The reference paths if the input names any, else the first path of each component.
    #[default]
    Reference,
    /// Every path.
    All,
    /// No path.
    None,
    /// The paths with one of these names, or of one of these PanSN samples.
    Named(Vec<String>),
}

/// An unbroken stretch of a named sequence. Several pieces may share a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PathPiece<'a> {
    /// As on a P line; `sample#haplotype#contig` for a W line.
    pub(crate) name: &'a [u8],
    /// The offset of the piece's first base on the named sequence, from 0.
    pub(crate) start: u64,
    pub(crate) steps: &'a [Handle],
}

/// Pieces, stored back to back. Each list of offsets starts with 0 and has one more per piece.
#[derive(Debug, PartialEq)]
pub(crate) struct Paths {
    pub(crate) name_offsets: Array<u64>,
    pub(crate) name_text: Array<u8>,
    pub(crate) starts: Array<u64>,
    pub(crate) step_offsets: Array<u64>,
    pub(crate) steps: Array<Handle>,
}

impl Paths {
    pub(crate) fn new(workspace: &Workspace) -> Result<Self> {
        Ok(Self {
            name_offsets: Array::zeroed(1, workspace)?,
            name_text: Array::new(workspace),
            starts: Array::new(workspace),
            step_offsets: Array::zeroed(1, workspace)?,
            steps: Array::new(workspace),
        })
    }

    /// A copy of some pieces.
    pub(crate) fn collect<'a>(
        pieces: impl Iterator<Item = PathPiece<'a>>,
        workspace: &Workspace,
    ) -> Result<Self> {
        let mut paths = Self::new(workspace)?;
        for PathPiece { name, start, steps } in pieces {
            paths.push(name, start, steps.iter().copied())?;
        }
        paths.steps.shrink_to_fit();
        Ok(paths)
    }

    pub(crate) fn push(
        &mut self,
        name: &[u8],
        start: u64,
        steps: impl IntoIterator<Item = Handle>,
    ) -> Result<()> {
        self.steps.extend(steps)?;
        self.end_piece(name, start)
    }

    /// Makes a piece of the steps added since the last one.
    pub(crate) fn end_piece(&mut self, name: &[u8], start: u64) -> Result<()> {
        self.name_text.extend_from_slice(name)?;
        self.name_offsets.push(self.name_text.len() as u64)?;
        self.starts.push(start)?;
        self.step_offsets.push(self.steps.len() as u64)
    }

    pub(crate) fn count(&self) -> usize {
        self.starts.len()
    }

    pub(crate) fn piece(&self, index: usize) -> PathPiece<'_> {
        let range = |offsets: &[u64]| offsets[index] as usize..offsets[index + 1] as usize;
        PathPiece {
            name: &self.name_text[range(&self.name_offsets)],
            start: self.starts[index],
            steps: &self.steps[range(&self.step_offsets)],
        }
    }

    pub(crate) fn pieces(&self) -> impl Iterator<Item = PathPiece<'_>> + Clone {
        (0..self.count()).map(|index| self.piece(index))
    }
}
