//! `pancolex completions`.

use clap::{Args, CommandFactory};
use clap_complete::{Generator, Shell};

use super::{Cli, cannot_write, write_text};
use crate::error::{IoContext, Result};

/// Print the script that lets a shell complete commands and options
#[derive(Args)]
#[command(after_help = "Example:\n  \
    pancolex completions bash > ~/.local/share/bash-completion/completions/pancolex")]
pub(super) struct Arguments {
    /// The shell
    shell: Shell,
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        let mut command = Cli::command().bin_name("pancolex");
        command.build();
        // Some generators panic if a write fails, so they get a buffer.
        let mut script = Vec::new();
        self.shell.generate(&command, &mut script);
        write_text(None, &[], |output| output.write_all(&script).context(cannot_write))
    }
}
