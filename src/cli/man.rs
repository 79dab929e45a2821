//! `pancolex man`.

use std::fs;
use std::path::PathBuf;

use clap::{Args, CommandFactory};
use clap_mangen::Man;

use super::{Cli, cannot_write, write_text};
use crate::error::{IoContext, Result};

/// Print the man page, or write it and a page for each command to a directory
#[derive(Args)]
#[command(after_help = "Examples:\n  \
    pancolex man | man -l -\n  \
    pancolex man -o ~/.local/share/man/man1")]
pub(super) struct Arguments {
    /// Write pancolex.1, pancolex-build.1 and so on here
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        let mut command = Cli::command().disable_help_subcommand(true);
        command.build();
        let page = |command: &clap::Command| {
            Man::new(command.clone()).source(concat!("pancolex ", env!("CARGO_PKG_VERSION")))
        };
        let Some(directory) = self.output else {
            return write_text(None, &[], |text| page(&command).render(text).context(cannot_write));
        };
        fs::create_dir_all(&directory)
            .context(|| format!("cannot create {}", directory.display()))?;
        for page in std::iter::once(&command).chain(command.get_subcommands()).map(page) {
            let file = directory.join(page.get_filename());
            write_text(Some(&file), &[], |text| page.render(text).context(cannot_write))?;
        }
        Ok(())
    }
}
