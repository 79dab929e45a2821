//! `pancolex split`.

use std::path::PathBuf;

use clap::Args;

use super::resources::Resources;
use super::{cannot_write, write_text};
use crate::error::{IoContext, Result};
use crate::split::split;

/// Write one GFA file per connected component of a graph, named after its reference path
#[derive(Args)]
#[command(after_help = "Prints the table that it writes as DIR/components.tsv: \
    name, file, segments, bases.\n\nExample:\n  pancolex split genome.gfa.gz -o chromosomes")]
pub(super) struct Arguments {
    /// GFA, .vg, GBZ or FASTA, plain or compressed; - is standard input
    graph: PathBuf,
    /// The directory to write, which may exist
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Gather components of fewer bases into shared files [default: 1000000 if there are over 64 components, else 0]
    #[arg(long, value_name = "N")]
    min_bases: Option<u64>,
    #[command(flatten)]
    resources: Resources,
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        let workspace = self.resources.start()?;
        let manifest = split(&self.graph, &self.output, self.min_bases, &workspace)?;
        write_text(None, &[], |output| output.write_all(manifest.as_bytes()).context(cannot_write))
    }
}
