//! One self-contained HTML page about any number of builds, and the same table for MultiQC.

mod axis;
mod charts;
mod columns;
mod inputs;
mod multiqc;
mod page;
mod plot;
mod profile;
mod text;

use std::path::PathBuf;

pub(crate) use multiqc::multiqc;
pub(crate) use page::page;

use crate::colex::{ColexFile, Summary};
use crate::error::Result;
use crate::storage::Workspace;

/// One file, with all that the report says of it.
pub(crate) struct Sample {
    name: String,
    path: PathBuf,
    /// Whether it is a `.cxi`, which holds no order and no chains.
    is_index: bool,
    summary: Summary,
    file_bytes: u64,
    metrics: Option<inputs::Metrics>,
    profile: Option<profile::Profile>,
}

/// Reads `.colex` files, `.cxi` files and metrics, one file at a time.
pub(crate) fn read(files: &[PathBuf], workspace: &Workspace) -> Result<Vec<Sample>> {
    let mut samples = inputs::read(files)?;
    for sample in samples.iter_mut().filter(|sample| !sample.is_index) {
        sample.profile = Some(profile::Profile::of(&ColexFile::open(&sample.path, workspace)?)?);
    }
    Ok(samples)
}
