//! Recognises an input by its content and reads it.

pub(crate) mod automaton;
mod bases;
pub(crate) mod components;
mod gbz;
mod selection;
pub(crate) mod source;
mod variants;
mod vg;

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::graph::{Graph, PathChoice, Segments};
use crate::positions::PositionGraph;
use crate::storage::Workspace;

/// How to read an input.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct InputOptions {
    /// Variants to add to the input, which must then be a FASTA file.
    pub vcf: Option<PathBuf>,
    /// The part of a FASTA file to take: `NAME` or `NAME:FROM-TO`, inclusive and counted from 1.
    pub region: Option<String>,
    /// Which paths to keep.
    pub paths: PathChoice,
}

pub(crate) enum Input {
    Graph(Graph),
    /// An automaton's positions, and its states, each as long as it has positions.
    Automaton {
        positions: PositionGraph,
        states: Segments,
    },
}

pub(crate) fn read(_path: &Path, _options: &InputOptions, _workspace: &Workspace) -> Result<Input> {
    Err(Error::Usage("no reader yet".into()))
}
