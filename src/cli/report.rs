//! `pancolex report`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::refuse_same_name;
use super::resources::Resources;
use crate::error::Result;
use crate::output::OutputFile;
use crate::report;

/// Write one self-contained HTML page about any number of builds
#[derive(Args)]
#[command(after_help = "Example:\n  \
    pancolex report chr21.colex chr22.colex chr22.metrics.json -o report.html")]
pub(super) struct Arguments {
    /// .colex or .cxi files, and their --metrics: X.metrics.json or X.json goes with X.colex
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The HTML file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Also write the summary table for MultiQC, which looks for names that end in _mqc.json
    #[arg(long, value_name = "FILE")]
    multiqc: Option<PathBuf>,
    #[command(flatten)]
    resources: Resources,
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        refuse_same_name("--multiqc", self.multiqc.as_deref(), &self.output)?;
        let inputs: Vec<&Path> = self.files.iter().map(PathBuf::as_path).collect();
        let page = OutputFile::create(&self.output, &inputs)?;
        let table =
            self.multiqc.as_ref().map(|path| OutputFile::create(path, &inputs)).transpose()?;
        let samples = report::read(&self.files, &self.resources.start()?)?;
        let page = page.holding(&report::page(&samples))?;
        let table = table.map(|table| table.holding(&report::multiqc(&samples))).transpose()?;
        OutputFile::commit_all(table.into_iter().chain([page]).collect())
    }
}
