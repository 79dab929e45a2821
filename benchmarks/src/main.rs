//! Yardsticks and query tools for `scripts/benchmark`. Each measurement prints one JSON value.

mod fm_index;
mod sequences;
mod suffix_array;
mod walks;

use clap::Parser;

#[derive(Parser)]
#[command(about)]
enum Command {
    Libsais(suffix_array::Arguments),
    FmIndex(fm_index::Arguments),
    Walks(walks::Arguments),
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Libsais(arguments) => arguments.run(),
        Command::FmIndex(arguments) => arguments.run(),
        Command::Walks(arguments) => arguments.run(),
    }
}
