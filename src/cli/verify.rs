//! `pancolex verify`.

use std::path::PathBuf;

use clap::Args;

use super::resources::Resources;
use super::{cannot_write, write_text};
use crate::error::{IoContext, Result};

/// Check the bytes and the mathematics of a .colex, or the bytes and the rows of a .cxi
#[derive(Args)]
#[command(after_help = "Example:\n  pancolex verify chr22.colex")]
pub(super) struct Arguments {
    /// A .colex or .cxi file
    file: PathBuf,
    #[command(flatten)]
    resources: Resources,
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        crate::verify(&self.file, &self.resources.start()?)?;
        let name = self.file.display();
        write_text(None, &[], |output| writeln!(output, "{name}: ok").context(cannot_write))
    }
}
