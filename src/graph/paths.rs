//! Named paths through a graph, kept so that hits can be reported on them.

use std::ops::Range;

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
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PathPiece {
    /// As on a P line; `sample#haplotype#contig` for a W line.
    pub(crate) name: Vec<u8>,
    /// The offset of the piece's first base on the named sequence, from 0.
    pub(crate) start: u64,
    /// Its part of [`Paths::steps`]. Pieces follow each other there without gaps.
    pub(crate) steps: Range<usize>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Paths {
    pub(crate) pieces: Vec<PathPiece>,
    pub(crate) steps: Array<Handle>,
}

impl Paths {
    pub(crate) fn new(workspace: &Workspace) -> Self {
        Self { pieces: Vec::new(), steps: Array::new(workspace) }
    }

    pub(crate) fn push(
        &mut self,
        name: &[u8],
        start: u64,
        steps: impl IntoIterator<Item = Handle>,
    ) -> Result<()> {
        let first = self.steps.len();
        self.steps.extend(steps)?;
        self.pieces.push(PathPiece { name: name.to_vec(), start, steps: first..self.steps.len() });
        Ok(())
    }

    pub(crate) fn steps_of(&self, piece: &PathPiece) -> &[Handle] {
        &self.steps[piece.steps.clone()]
    }
}
