//! `pancolex build`, and the options that `index` shares with it.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde::Serialize;

use super::refuse_same_name;
use super::resources::Resources;
use crate::build::{BuildOptions, build_unnamed};
use crate::determinize::Determinize;
use crate::error::{Error, Result};
use crate::graph::PathChoice;
use crate::input::InputOptions;
use crate::output::OutputFile;
use crate::sort::Algorithm;
use crate::storage::Workspace;

/// Determinize and sort a graph or an automaton, and write its smallest chain partition
#[derive(Args)]
#[command(after_help = "Examples:\n  \
    pancolex build chr22.gfa.gz -o chr22.colex\n  \
    pancolex build genome.fa --vcf chr22.vcf.gz --region chr22 -o chr22.colex")]
pub(super) struct Arguments {
    /// GFA, .vg, GBZ, FASTA, edge list or DOT, plain or compressed; - is standard input
    input: PathBuf,
    /// The .colex file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    job: Job,
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        self.job.run(&self.input, &self.output, build_unnamed)
    }
}

/// The options of a command that turns one input into one file.
#[derive(Args)]
pub(super) struct Job {
    /// Write sizes, times and peak memory as JSON
    #[arg(long, value_name = "FILE")]
    metrics: Option<PathBuf>,
    #[command(flatten)]
    flags: BuildFlags,
    #[command(flatten)]
    resources: Resources,
}

impl Job {
    /// The output and the metrics get their names only once both are written.
    pub(super) fn run<M: Serialize>(
        &self,
        input: &Path,
        output: &Path,
        work: impl FnOnce(&Path, &Path, &BuildOptions, &Workspace) -> Result<(OutputFile, M)>,
    ) -> Result<()> {
        let options = self.flags.options()?;
        let workspace = self.resources.start()?;
        // The metrics file is opened before the work, so that a bad name is found early.
        refuse_same_name("--metrics", self.metrics.as_deref(), output)?;
        let start = |path| OutputFile::create(path, &options.input_files(input));
        let metrics_file = self.metrics.as_deref().map(start).transpose()?;
        let (file, metrics) = work(input, output, &options, &workspace)?;
        let json = serde_json::to_string_pretty(&metrics).expect("metrics are plain data") + "\n";
        let metrics_file = metrics_file.map(|file| file.holding(&json)).transpose()?;
        OutputFile::commit_all(metrics_file.into_iter().chain([file]).collect())
    }
}

#[derive(Args)]
struct BuildFlags {
    /// Add these variants to the input, which is then a FASTA file
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    vcf: Option<PathBuf>,
    /// Take one sequence of a FASTA file, or its bases FROM to TO, counted from 1
    #[arg(long, value_name = "NAME[:FROM-TO]", help_heading = "Input")]
    region: Option<String>,
    /// Index both orientations of every segment, even without inversions
    #[arg(long, help_heading = "Input")]
    both_strands: bool,
    /// Which paths to keep, for search to report positions on [default: reference]
    #[arg(long, value_name = "WHICH", help_heading = "Input")]
    paths: Option<PathsFlag>,
    /// Keep this path, or the paths of this sample, instead; may be repeated
    #[arg(long, value_name = "NAME", conflicts_with = "paths", help_heading = "Input")]
    keep_path: Vec<String>,
    /// How to sort; all give the same file
    #[arg(long, value_name = "NAME", default_value = "doubling", help_heading = "Method")]
    algorithm: AlgorithmFlag,
    /// The form of suffix doubling [default: auto]
    #[arg(long, value_name = "FORM", help_heading = "Method")]
    doubling: Option<DoublingFlag>,
    /// When to apply the subset construction
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = "Method")]
    determinize: DeterminizeFlag,
    /// The most states that determinization may make [default: grows with the input]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), help_heading = "Method")]
    max_states: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum PathsFlag {
    /// The reference paths if the input names any, else the first path of each component
    Reference,
    /// Every path
    All,
    /// No path
    None,
}

#[derive(Clone, Copy, ValueEnum)]
enum AlgorithmFlag {
    /// Suffix doubling, the fastest
    Doubling,
    /// One letter at a time, in O(mn)
    Simple,
    /// Online, in O(m log n), for acyclic input only
    Acyclic,
    /// Partition refinement, in O(m log n)
    Refine,
}

#[derive(Clone, Copy, ValueEnum)]
enum DoublingFlag {
    /// Tuned, and handing over to refinement if extender sets grow too large
    Auto,
    /// Tuned, and never handing over
    Pure,
    /// As the paper prints it, for its measurements: from single letters, with no shortcut
    Plain,
}

#[derive(Clone, Copy, ValueEnum)]
enum DeterminizeFlag {
    /// Everywhere but where subsets multiply past the budget
    Auto,
    /// Everywhere; past the budget, exit with code 3
    Always,
    /// Nowhere
    Never,
}

impl BuildFlags {
    fn options(&self) -> Result<BuildOptions> {
        let algorithm = match (self.algorithm, self.doubling) {
            (AlgorithmFlag::Doubling, None | Some(DoublingFlag::Auto)) => Algorithm::Doubling,
            (AlgorithmFlag::Doubling, Some(DoublingFlag::Pure)) => Algorithm::PureDoubling,
            (AlgorithmFlag::Doubling, Some(DoublingFlag::Plain)) => Algorithm::PlainDoubling,
            (_, Some(_)) => {
                return Err(Error::Usage("--doubling needs --algorithm doubling".to_owned()));
            }
            (AlgorithmFlag::Simple, None) => Algorithm::Simple,
            (AlgorithmFlag::Acyclic, None) => Algorithm::Acyclic,
            (AlgorithmFlag::Refine, None) => Algorithm::Refine,
        };
        let paths = match self.paths {
            None if !self.keep_path.is_empty() => PathChoice::Named(self.keep_path.clone()),
            None | Some(PathsFlag::Reference) => PathChoice::Reference,
            Some(PathsFlag::All) => PathChoice::All,
            Some(PathsFlag::None) => PathChoice::None,
        };
        Ok(BuildOptions {
            input: InputOptions { vcf: self.vcf.clone(), region: self.region.clone(), paths },
            both_strands: self.both_strands,
            algorithm,
            determinize: match self.determinize {
                DeterminizeFlag::Auto => Determinize::Auto,
                DeterminizeFlag::Always => Determinize::Always,
                DeterminizeFlag::Never => Determinize::Never,
            },
            max_states: self.max_states,
        })
    }
}
