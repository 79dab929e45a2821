//! `pancolex index`.

use std::path::PathBuf;

use clap::Args;

use super::build::Job;
use crate::error::Result;
use crate::search::build_unnamed_index;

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
    #[command(flatten)]
    job: Job,
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        self.job.run(&self.input, &self.output, build_unnamed_index)
    }
}
