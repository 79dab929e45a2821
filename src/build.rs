//! The main job: read an input, determinize it, sort it, partition it into chains and write it.

use std::path::Path;

use serde::Serialize;

use crate::colex::Summary;
use crate::error::{Error, Result};
use crate::input::InputOptions;
use crate::output::OutputFile;
use crate::sort::{Algorithm, Round};
use crate::storage::Workspace;

/// When to apply the subset construction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Determinize {
    /// Everywhere but in the places where subsets multiply past the budget.
    #[default]
    Auto,
    /// Everywhere. Past the budget, fail with [`Error::StateBudget`](crate::Error::StateBudget).
    Always,
    /// Nowhere.
    Never,
}

/// How to build a `.colex`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BuildOptions {
    /// How to read the input.
    pub input: InputOptions,
    /// Index every segment in both orientations, even if no inversion calls for it.
    pub both_strands: bool,
    /// How to sort.
    pub algorithm: Algorithm,
    /// When to determinize.
    pub determinize: Determinize,
    /// The most states that determinization may make. By default it grows with the input.
    pub max_states: Option<u64>,
}

/// What a build made, and what that took.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// The automaton.
    #[serde(flatten)]
    pub summary: Summary,
    /// Wall time by stage.
    pub seconds: StageSeconds,
    /// The most memory that the process had resident at once, mapped pages included.
    pub peak_rss_bytes: u64,
    /// The most scratch space in use at once.
    pub peak_scratch_bytes: u64,
    /// The size of the `.colex`.
    pub file_bytes: u64,
    /// Worker threads.
    pub threads: usize,
    /// The sort that was asked for.
    pub algorithm: Algorithm,
    /// Whether doubling handed over to refinement.
    pub handed_over: bool,
    /// The rounds of doubling.
    pub rounds: Vec<Round>,
}

/// The wall time of each stage of a build.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct StageSeconds {
    /// Reading and parsing the input.
    pub read: f64,
    /// Laying out positions, and the subset construction.
    pub determinize: f64,
    /// Ranking infima and suprema.
    pub sort: f64,
    /// The chain partition.
    pub chains: f64,
    /// Writing the file.
    pub write: f64,
}

/// Builds the `.colex` file `output` from a graph or an automaton; `-` is standard input.
pub fn build(
    input: impl AsRef<Path>,
    output: impl AsRef<Path>,
    options: &BuildOptions,
    workspace: &Workspace,
) -> Result<Metrics> {
    let input = input.as_ref();
    build_into(
        input,
        OutputFile::create(output.as_ref(), &options.input_files(input))?,
        options,
        workspace,
    )
}

impl BuildOptions {
    /// The files that a build of `input` reads.
    pub(crate) fn input_files<'a>(&'a self, input: &'a Path) -> Vec<&'a Path> {
        std::iter::once(input).chain(self.input.vcf.as_deref()).collect()
    }
}

pub(crate) fn build_into(
    input: &Path,
    _output: OutputFile,
    options: &BuildOptions,
    workspace: &Workspace,
) -> Result<Metrics> {
    crate::input::read(input, &options.input, workspace)?;
    Err(Error::Usage("no build yet".into()))
}
