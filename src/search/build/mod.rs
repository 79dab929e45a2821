//! Writes a `.cxi` from a `.colex`.
//!
//! What is indexed is the graph of positions, so that a hit needs no mapping back from subsets. The
//! infimum of a position is the least of those of the states that hold it, so no sorting is left.

mod detours;
mod rows;
mod segments;
mod source;
mod text;
mod tree;

use std::path::Path;
use std::time::Instant;

use indicatif::{HumanBytes, HumanCount};
use serde::Serialize;

use super::detours::{MAX_KEY_LETTERS, MAX_TIERS};
use super::index::{MAX_TABLE_DEPTH, Shape};
use crate::build::{BuildOptions, build_into};
use crate::colex::{ColexFile, Summary};
use crate::container::{COLEX, CXI, ContainerWriter};
use crate::error::{Error, IoContext, Result};
use crate::graph::PathChoice;
use crate::output::OutputFile;
use crate::storage::{Workspace, peak_resident_bytes};

/// What indexing made, and what that took.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct IndexMetrics {
    /// The automaton.
    #[serde(flatten)]
    pub summary: Summary,
    /// Distinct infima of the positions that a pattern can reach or follow.
    rows: u64,
    /// Rows whose position is stored.
    samples: u64,
    /// Edges outside the tree of infima.
    detours: u64,
    /// The size of the `.cxi`.
    pub file_bytes: u64,
    /// That size in bits, per state.
    pub bits_per_state: f64,
    /// Wall time by stage.
    pub seconds: IndexSeconds,
    /// The most memory that the process had resident at once, mapped pages included.
    pub peak_rss_bytes: u64,
    /// The most scratch space that arrays took at once.
    pub peak_scratch_bytes: u64,
    /// Worker threads.
    pub threads: usize,
}

/// The wall time of each stage of indexing.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct IndexSeconds {
    /// Building the `.colex`, if the input was not one.
    pub build: f64,
    /// Loading the graph and the order.
    load: f64,
    /// The rows and their samples.
    rows: f64,
    /// The text and the lists of detours.
    detours: f64,
    /// All of it.
    pub total: f64,
}

/// The choices that trade size for speed. None changes an answer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    pub(super) table_depth: u32,
    pub(super) sample_interval: u32,
    /// Per tier, never rising, and ending in 1.
    pub(super) key_letters: [u32; MAX_TIERS],
    /// The most keys under which one detour is filed.
    pub(super) most_keys: usize,
}

impl Tuning {
    /// The table has at most one range per 64 positions, and the first tier about one key per 32.
    fn for_size(positions: u64) -> Self {
        let letters = (positions | 1).ilog2() / 2;
        let longest_key = letters.saturating_sub(2).clamp(1, MAX_KEY_LETTERS);
        Self {
            table_depth: letters.saturating_sub(3).clamp(1, MAX_TABLE_DEPTH),
            sample_interval: 16,
            key_letters: [longest_key, 7, 4, 1].map(|letters| letters.min(longest_key)),
            most_keys: 64,
        }
    }
}

/// Writes the search index `output`. The input is a `.colex` file, or anything that
/// [`build`](crate::build) takes, which `options` then apply to.
pub fn build_index(
    input: impl AsRef<Path>,
    output: impl AsRef<Path>,
    options: &BuildOptions,
    workspace: &Workspace,
) -> Result<IndexMetrics> {
    let (file, metrics) = build_unnamed_index(input.as_ref(), output.as_ref(), options, workspace)?;
    file.commit().map(|()| metrics)
}

/// The same, but the caller commits the file.
pub(crate) fn build_unnamed_index(
    input: &Path,
    output: &Path,
    options: &BuildOptions,
    workspace: &Workspace,
) -> Result<(OutputFile, IndexMetrics)> {
    let started = Instant::now();
    let output = OutputFile::create_seekable(output, &options.input_files(input), workspace)?;
    let colex = open_or_build(input, options, workspace)?;
    let build = started.elapsed().as_secs_f64();
    let (file, mut metrics) =
        write_index(&colex, output, Tuning::for_size(colex.summary().positions))?;
    (metrics.seconds.build, metrics.seconds.total) = (build, started.elapsed().as_secs_f64());
    Ok((file, metrics))
}

/// A `.colex` that is piped or compressed is copied to scratch, where any other input is built.
fn open_or_build(input: &Path, options: &BuildOptions, workspace: &Workspace) -> Result<ColexFile> {
    let colex = if COLEX.describes(input) {
        ColexFile::open(input, workspace)?
    } else {
        let mut source = crate::input::open(input, &options.input, workspace)?;
        let (scratch, path) = OutputFile::scratch(workspace)?;
        if !source.peek_readable(COLEX.magic.len())?.starts_with(&COLEX.magic) {
            build_into(source, scratch, options, workspace)?;
            return ColexFile::open(&path, workspace);
        }
        std::io::copy(&mut source, &mut scratch.file())
            .context(|| format!("cannot copy {} to scratch", source.name()))?;
        ColexFile::open(&path, workspace)?
    };
    refuse_late_options(options, &colex, input)?;
    Ok(colex)
}

fn refuse_late_options(options: &BuildOptions, colex: &ColexFile, input: &Path) -> Result<()> {
    let method = (options.algorithm, options.determinize, options.max_states);
    if method != Default::default() {
        log::warn!("{} is sorted already, so the options of method do nothing", input.display());
    }
    let changes = [
        ("--vcf", options.input.vcf.is_some()),
        ("--region", options.input.region.is_some()),
        ("--both-strands", options.both_strands && !colex.summary().both_strands),
        ("a choice of paths", options.input.paths != PathChoice::default()),
    ];
    match changes.iter().find(|(_, is_given)| *is_given) {
        Some((option, _)) => Err(Error::Usage(format!(
            "{} is built already, so {option} comes too late; give it to `pancolex build`",
            input.display()
        ))),
        None => Ok(()),
    }
}

pub(super) fn write_index(
    colex: &ColexFile,
    output: OutputFile,
    tuning: Tuning,
) -> Result<(OutputFile, IndexMetrics)> {
    let (workspace, summary) = (colex.workspace(), colex.summary());
    let (mut writer, mut seconds) = (ContainerWriter::new(output, CXI), IndexSeconds::default());

    let stage = workspace.progress().stage("load");
    let (graph, infima) = source::load(colex, &mut writer)?;
    seconds.load = stage.finish(format!("{} positions", HumanCount(summary.positions)));

    let stage = workspace.progress().stage("rows");
    let tree = tree::Tree::new(graph, infima, summary.ranks as usize, workspace)?;
    let detours = tree.detours(workspace)?;
    let samples = rows::write(&tree, &detours, tuning, &mut writer, workspace)?;
    seconds.rows = stage.finish(format!("{} rows", HumanCount(tree.row_count.into())));

    let stage = workspace.progress().stage("detours");
    text::write(&tree, &mut writer, workspace)?;
    let detour_count = detours.len() as u64;
    let shape = Shape {
        rows: tree.row_count,
        positions: tree.graph.bases.len() as u32,
        table_depth: tuning.table_depth,
        sample_interval: tuning.sample_interval,
        key_letters: detours::write(&tree, &detours, tuning, &mut writer, workspace)?,
    };
    writer.raw("shape", &[shape])?;
    summary.write(&mut writer)?;
    let (file, file_bytes) = writer.finish()?;
    seconds.detours = stage.finish(format!(
        "{} detours; {} in all",
        HumanCount(detour_count),
        HumanBytes(file_bytes)
    ));

    let metrics = IndexMetrics {
        summary,
        rows: shape.rows.into(),
        samples,
        detours: detour_count,
        file_bytes,
        bits_per_state: 8.0 * file_bytes as f64 / summary.states as f64,
        seconds,
        peak_rss_bytes: peak_resident_bytes(),
        peak_scratch_bytes: workspace.peak_scratch_bytes(),
        threads: rayon::current_num_threads(),
    };
    Ok((file, metrics))
}
