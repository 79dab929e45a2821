//! `pancolex index`.

use std::path::PathBuf;

use clap::Args;

use super::build::{BuildFlags, finish_metrics, start_metrics};
use super::resources::Resources;
use crate::error::Result;
use crate::search::build_index;

/// Write a search index from a .colex file, or from anything that `build` takes
#[derive(Args)]
#[command(after_help = "Examples:\n  \
    pancolex index chr22.colex -o chr22.cxi\n  \
    pancolex index chr22.gfa.gz -o chr22.cxi")]
pub(super) struct Arguments {
    /// A .colex file, or a graph or automaton as for `build`
    input: PathBuf,
    /// The .cxi file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Write sizes, times and peak memory as JSON
    #[arg(long, value_name = "FILE")]
    metrics: Option<PathBuf>,
    #[command(flatten)]
    flags: BuildFlags,
    #[command(flatten)]
    resources: Resources,
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        let options = self.flags.options()?;
        let workspace = self.resources.start()?;
        let inputs = options.input_files(&self.input);
        let metrics_file = start_metrics(self.metrics.as_deref(), &self.output, &inputs)?;
        let metrics = build_index(&self.input, &self.output, &options, &workspace)?;
        finish_metrics(metrics_file, &metrics)
    }
}
