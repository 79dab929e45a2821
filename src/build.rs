//! The main job: read an input, determinize it, sort it, partition it into chains and write it.

use std::path::Path;

use indicatif::{HumanBytes, HumanCount};
use serde::Serialize;

use crate::automaton::Automaton;
use crate::bits::Bits;
use crate::chains;
use crate::colex::{ColexWriter, Summary};
use crate::determinize::{Determinize, determinize};
use crate::error::{Error, Result};
use crate::graph::{Graph, Layout, Strands};
use crate::input::source::Source;
use crate::input::{self, Input, InputOptions};
use crate::output::OutputFile;
use crate::positions::{PositionGraph, name_places};
use crate::sort::{self, Algorithm, Round, Sorted};
use crate::storage::{Workspace, peak_resident_bytes};

/// The least that the sort and the chains hold at once: intervals and chains.
const LEAST_BYTES_PER_STATE: u64 = 12;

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
    /// Laying out positions and the subset construction, while spare threads write the graph.
    pub determinize: f64,
    /// Ranking infima and suprema.
    pub sort: f64,
    /// The chain partition.
    pub chains: f64,
    /// Writing the order and the chains.
    pub write: f64,
}

/// Builds the `.colex` file `output` from a graph or an automaton; `-` is standard input.
pub fn build(
    input: impl AsRef<Path>,
    output: impl AsRef<Path>,
    options: &BuildOptions,
    workspace: &Workspace,
) -> Result<Metrics> {
    let (file, metrics) = build_unnamed(input.as_ref(), output.as_ref(), options, workspace)?;
    file.commit().map(|()| metrics)
}

/// The same, but the caller commits the file.
pub(crate) fn build_unnamed(
    input: &Path,
    output: &Path,
    options: &BuildOptions,
    workspace: &Workspace,
) -> Result<(OutputFile, Metrics)> {
    let output = OutputFile::create_seekable(output, &options.input_files(input), workspace)?;
    build_into(input::open(input, &options.input, workspace)?, output, options, workspace)
}

impl BuildOptions {
    /// The files that a build of `input` reads.
    pub(crate) fn input_files<'a>(&'a self, input: &'a Path) -> Vec<&'a Path> {
        std::iter::once(input).chain(self.input.vcf.as_deref()).collect()
    }
}

pub(crate) fn build_into(
    input: Source,
    output: OutputFile,
    options: &BuildOptions,
    workspace: &Workspace,
) -> Result<(OutputFile, Metrics)> {
    let (progress, mut seconds) = (workspace.progress(), StageSeconds::default());
    let mut writer = ColexWriter::new(output);

    let stage = progress.stage("read");
    let input = input::read(input, &options.input, workspace)?;
    seconds.read = stage.finish(describe(&input));

    let stage = progress.stage("determinize");
    let Determinized { automaton, positions, both_strands, deterministic, acyclic } =
        determinize_and_write(input, options, &mut writer, workspace)?;
    let (states, transitions) =
        (automaton.state_count() as u64, automaton.transition_count() as u64);
    seconds.determinize = stage.finish(format_args!(
        "{} states, {} transitions",
        HumanCount(states),
        HumanCount(transitions)
    ));

    let stage = progress.stage("sort");
    let Sorted { intervals, rounds, handed_over } =
        sort::sort(&automaton, options.algorithm, workspace)?;
    drop(automaton);
    seconds.sort = stage.finish(format_args!("{} strings", HumanCount(2 * states)));

    let stage = progress.stage("chains");
    let partition = chains::partition(&intervals, deterministic, workspace)?;
    let (width, ranks) = (partition.width.into(), partition.ranks.into());
    seconds.chains = stage.finish(format_args!("width {}", HumanCount(width)));

    let stage = progress.stage("write");
    let summary = Summary {
        positions,
        states,
        transitions,
        width,
        ranks,
        deterministic,
        both_strands,
        acyclic,
    };
    let (file, file_bytes) = writer.finish(intervals, partition.chains, &summary)?;
    seconds.write = stage.finish(HumanBytes(file_bytes));

    let metrics = Metrics {
        summary,
        seconds,
        peak_rss_bytes: peak_resident_bytes(),
        peak_scratch_bytes: workspace.peak_scratch_bytes(),
        file_bytes,
        threads: rayon::current_num_threads(),
        algorithm: options.algorithm,
        handed_over,
        rounds,
    };
    Ok((file, metrics))
}

fn describe(input: &Input) -> String {
    match input {
        Input::Graph(graph) => {
            let [segments, bases, links] =
                [graph.segments.count(), graph.bases.len(), graph.links.len()]
                    .map(|count| HumanCount(count as u64));
            format!("{segments} segments, {bases} bases, {links} links")
        }
        Input::Automaton { states, .. } => {
            format!("an automaton of {} states", HumanCount(states.count() as u64))
        }
    }
}

struct Determinized {
    automaton: Automaton,
    positions: u64,
    both_strands: bool,
    deterministic: bool,
    acyclic: bool,
}

/// Writes everything but the order on spare threads, so that only the automaton outlives this stage.
fn determinize_and_write(
    input: Input,
    options: &BuildOptions,
    writer: &mut ColexWriter,
    workspace: &Workspace,
) -> Result<Determinized> {
    let run = |positions: PositionGraph, layout: Layout<'_>, graph: Option<&Graph>| {
        workspace.check_room(LEAST_BYTES_PER_STATE * positions.position_count() as u64)?;
        let name_places = |places: &[u32]| name_places(places, layout, graph);
        determinize(positions, options.determinize, options.max_states, &name_places, workspace)
    };
    let (positions, both_strands, (automaton, subsets)) = match input {
        Input::Graph(graph) => {
            let strands = if options.both_strands {
                Strands::Both
            } else {
                Strands::choose(&graph, workspace)?
            };
            let layout = Layout { segments: &graph.segments, strands: &strands };
            let (determinized, written) = rayon::join(
                || {
                    run(
                        PositionGraph::from_graph(&graph, &strands, workspace)?,
                        layout,
                        Some(&graph),
                    )
                },
                || writer.layout(layout).and_then(|()| writer.graph(&graph, workspace)),
            );
            written?;
            (layout.position_count(), strands == Strands::Both, determinized?)
        }
        Input::Automaton { .. } if options.both_strands => {
            return Err(Error::Usage(
                "--both-strands needs a graph, and the input is an automaton".to_owned(),
            ));
        }
        Input::Automaton { positions, states } => {
            let strands = Strands::One { reversed: Bits::zeroed(states.count(), workspace)? };
            let layout = Layout { segments: &states, strands: &strands };
            writer.layout(layout)?;
            (layout.position_count(), false, run(positions, layout, None)?)
        }
    };
    let (shape, written) = rayon::join(
        || -> Result<_> {
            let successors = automaton.successors(workspace)?;
            let (acyclic, deterministic) =
                rayon::join(|| successors.is_acyclic(workspace), || successors.is_deterministic());
            Ok((deterministic, acyclic?))
        },
        || writer.subsets(&subsets).and_then(|()| writer.automaton(&automaton)),
    );
    written?;
    let (deterministic, acyclic) = shape?;
    Ok(Determinized {
        automaton,
        positions: positions as u64,
        both_strands,
        deterministic,
        acyclic,
    })
}
