//! `pancolex export`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::resources::Resources;
use super::write_text;
use crate::colex::ColexFile;
use crate::error::Result;
use crate::export::Export;

/// Write the order, the chains or the automaton of a .colex file as text
#[derive(Args)]
#[command(after_help = "Example:\n  pancolex export chr22.colex --as chains -o chr22.chains.tsv")]
pub(super) struct Arguments {
    /// A .colex file
    file: PathBuf,
    /// What to write
    #[arg(long = "as", value_name = "FORMAT")]
    format: Format,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    resources: Resources,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// `inf sup`, one line per state
    Intervals,
    /// `inf sup chain place`, one line per state
    Chains,
    /// `from to label`, which build reads back
    Edges,
    /// `state segment orientation offset`, one line per member of a state's subset
    Positions,
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        let what = match self.format {
            Format::Intervals => Export::Intervals,
            Format::Chains => Export::Chains,
            Format::Edges => Export::Edges,
            Format::Positions => Export::Positions,
        };
        let file = ColexFile::open(&self.file, &self.resources.start()?)?;
        write_text(self.output.as_deref(), &[&self.file], |output| file.export(&what, output))
    }
}
