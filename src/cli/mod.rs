//! The command line: one file per subcommand, each of which parses, calls the library and prints.

mod build;
mod completions;
mod count;
mod export;
mod index;
mod locate;
mod logger;
mod man;
mod mems;
mod process;
mod queries;
mod report;
mod resources;
mod split;
mod stats;
mod verify;

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

pub use process::ExitOnFailure;

use crate::error::{Error, IoContext, Result};
use crate::output::{OutputFile, cannot_write, is_standard_stream};

/// Sorts pan-genome graphs co-lexicographically, and searches them exactly.
#[derive(Parser)]
#[command(
    name = "pancolex",
    version,
    max_term_width = 100,
    after_help = "Exit codes: 0 success, 1 bad data or I/O, 2 bad usage, 3 state budget exceeded, \
                  104 too little memory."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print warnings and errors only, and no progress
    #[arg(long, global = true, display_order = 900)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    Build(build::Arguments),
    Stats(stats::Arguments),
    Export(export::Arguments),
    Verify(verify::Arguments),
    Index(index::Arguments),
    Count(count::Arguments),
    Locate(locate::Arguments),
    Mems(mems::Arguments),
    Split(split::Arguments),
    Report(report::Arguments),
    Completions(completions::Arguments),
    Man(man::Arguments),
}

/// Runs a command line, whose first word is the program's name.
pub fn main(words: impl IntoIterator<Item = OsString>) -> ExitCode {
    run(Cli::parse_from(words))
}

fn run(cli: Cli) -> ExitCode {
    process::prepare();
    logger::install(cli.quiet);
    let outcome = match cli.command {
        Command::Build(arguments) => arguments.run(),
        Command::Stats(arguments) => arguments.run(),
        Command::Export(arguments) => arguments.run(),
        Command::Verify(arguments) => arguments.run(),
        Command::Index(arguments) => arguments.run(),
        Command::Count(arguments) => arguments.run(),
        Command::Locate(arguments) => arguments.run(),
        Command::Mems(arguments) => arguments.run(),
        Command::Split(arguments) => arguments.run(),
        Command::Report(arguments) => arguments.run(),
        Command::Completions(arguments) => arguments.run(),
        Command::Man(arguments) => arguments.run(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // The reader has all that it wants, as with `| head`.
        Err(Error::Io { source, .. }) if source.kind() == io::ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(error) => {
            log::error!("{error}");
            ExitCode::from(error.exit_code())
        }
    }
}

/// Refuses the file of an option such as `--metrics` if it has the name of the main output.
fn refuse_same_name(option: &str, path: Option<&Path>, output: &Path) -> Result<()> {
    let absolute = |path| std::path::absolute(path).ok();
    match path.filter(|&path| absolute(path) == absolute(output)) {
        Some(path) => {
            Err(Error::Usage(format!("{option} and --output both name {}", path.display())))
        }
        None => Ok(()),
    }
}

/// Streams text to standard output, or to a file that appears once it is whole.
fn write_text(
    output: Option<&Path>,
    inputs: &[&Path],
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    if let Some(path) = output.filter(|path| !is_standard_stream(path)) {
        return OutputFile::create(path, inputs)?.write_with(write);
    }
    let mut stdout = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    write(&mut stdout)?;
    stdout.flush().context(cannot_write)
}
