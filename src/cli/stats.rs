//! `pancolex stats`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use serde_json::Value;

use super::{cannot_write, write_text};
use crate::colex::Summary;
use crate::container::{COLEX, CXI, Container};
use crate::error::{IoContext, Result};

/// Print the size, width and kind of a .colex or .cxi file
#[derive(Args)]
#[command(after_help = "Example:\n  pancolex stats chr22.colex --json")]
pub(super) struct Arguments {
    /// A .colex or .cxi file
    file: PathBuf,
    /// Print one JSON object instead of a table
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Stats {
    format: &'static str,
    #[serde(flatten)]
    summary: Summary,
    file_bytes: u64,
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        let format = if CXI.describes(&self.file) { CXI } else { COLEX };
        let container = Container::open(&self.file, format)?;
        let stats = Stats {
            format: format.extension.trim_start_matches('.'),
            summary: Summary::read(&container)?,
            file_bytes: container.size(),
        };
        write_text(None, &[], |output| self.print(&stats, output).context(cannot_write))
    }

    fn print(&self, stats: &Stats, output: &mut dyn Write) -> io::Result<()> {
        let fields = serde_json::to_value(stats)?;
        if self.json {
            return writeln!(output, "{fields:#}");
        }
        for (name, value) in fields.as_object().into_iter().flatten() {
            let shown = match value {
                Value::Bool(holds) => if *holds { "yes" } else { "no" }.to_owned(),
                Value::String(text) => text.clone(),
                number => indicatif::HumanCount(number.as_u64().unwrap_or_default()).to_string(),
            };
            writeln!(output, "{:<14}{shown:>14}", name.replace('_', " "))?;
        }
        Ok(())
    }
}
