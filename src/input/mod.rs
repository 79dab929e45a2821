//! Recognises an input by its content and reads it.

pub(crate) mod automaton;
mod bases;
mod binary;
pub(crate) mod components;
mod gbz;
pub(crate) mod gfa;
mod name_table;
pub(crate) mod recognition;
pub(crate) mod selection;
pub(crate) mod source;
mod variants;
mod vg;

use std::path::{Path, PathBuf};

use recognition::{Format, recognise};
use source::Source;

use crate::error::{Error, Result};
use crate::graph::{Graph, PathChoice, Segments};
use crate::output::is_standard_stream;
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

/// Opens a file, a named pipe or `-`.
pub(crate) fn open(path: &Path, options: &InputOptions, workspace: &Workspace) -> Result<Source> {
    if is_standard_stream(path) && options.vcf.as_deref().is_some_and(is_standard_stream) {
        return Err(Error::Usage("the FASTA and --vcf cannot both be standard input".to_owned()));
    }
    Source::open(path, workspace)
}

/// Reads an input in whichever format it is.
pub(crate) fn read(source: Source, options: &InputOptions, workspace: &Workspace) -> Result<Input> {
    let (format, source) = recognise(source)?;
    read_as(format, source, options, workspace)
}

pub(crate) fn read_as(
    format: Format,
    source: Source,
    options: &InputOptions,
    workspace: &Workspace,
) -> Result<Input> {
    if format != Format::Fasta && (options.vcf.is_some() || options.region.is_some()) {
        let name = source.name();
        return Err(Error::Usage(format!(
            "--vcf and --region need a FASTA file, and {name} is none"
        )));
    }
    let graph = match format {
        Format::Gfa => gfa::read(source, &options.paths, workspace),
        Format::Vg(container) => vg::read(source, container, &options.paths, workspace),
        Format::Gbz => gbz::read(source, &options.paths, workspace),
        Format::Fasta => variants::read(source, options, workspace),
        Format::EdgeList => return automaton::read_edges(source, workspace),
        Format::Dot => return automaton::read_dot(source, workspace),
    };
    graph.map(Input::Graph)
}
