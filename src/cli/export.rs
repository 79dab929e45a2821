//! `pancolex export`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::resources::Resources;
use super::write_text;
use crate::colex::ColexFile;
use crate::error::{Error, Result};
use crate::export::{Export, StringsOptions};

/// Write the order, the chains or the automaton of a .colex file as text
#[derive(Args)]
#[command(after_help = "Examples:\n  \
    pancolex export chr22.colex --as chains -o chr22.chains.tsv\n  \
    pancolex export chr22.colex --as strings --states 7,100-109 --max-letters 30")]
pub(super) struct Arguments {
    /// A .colex file
    file: PathBuf,
    /// What to write
    #[arg(long = "as", value_name = "FORMAT")]
    format: Format,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Show only these states, such as 0,7,10-19 [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_states, help_heading = "Strings")]
    states: Vec<RangeInclusive<u32>>,
    /// Cut a string that needs more letters to its last N [default: 60]
    #[arg(long, value_name = "N", help_heading = "Strings")]
    max_letters: Option<usize>,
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
    /// `state infimum supremum`, with a repeating part as (ab)^ω
    Strings,
    /// The automaton as GFA; DNA labels only
    Gfa,
    /// The automaton for Graphviz, coloured by chain
    Dot,
    /// The automaton and its chains, for regindex/NFA-index
    Graphml,
    /// The input graph with its stored paths, as GFA
    Graph,
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        if self.format != Format::Strings && (self.max_letters.is_some() || !self.states.is_empty())
        {
            return Err(Error::Usage("--states and --max-letters need --as strings".to_owned()));
        }
        let what = match self.format {
            Format::Intervals => Export::Intervals,
            Format::Chains => Export::Chains,
            Format::Edges => Export::Edges,
            Format::Positions => Export::Positions,
            Format::Strings => Export::Strings(StringsOptions {
                states: self.states,
                max_letters: self.max_letters.unwrap_or(StringsOptions::default().max_letters),
            }),
            Format::Gfa => Export::Gfa,
            Format::Dot => Export::Dot,
            Format::Graphml => Export::GraphMl,
            Format::Graph => Export::Graph,
        };
        let file = ColexFile::open(&self.file, &self.resources.start()?)?;
        write_text(self.output.as_deref(), &[&self.file], |output| file.export(&what, output))
    }
}

fn parse_states(text: &str) -> Result<RangeInclusive<u32>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a state, or a rising range such as 10-19"),
    }
}
