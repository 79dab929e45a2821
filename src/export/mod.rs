//! Writes a `.colex` as text. Every format streams, and is formatted on all threads.

/// Appends formatted text to a `Vec<u8>`.
macro_rules! push_formatted {
    ($text:expr, $($format:tt)*) => {
        std::io::Write::write_fmt($text, format_args!($($format)*)).expect("a Vec takes any bytes")
    };
}

mod automaton_gfa;
mod dot;
mod edges;
mod graphml;
mod lines;
mod strings;
mod tables;

use std::io::Write;

pub use strings::StringsOptions;

use crate::colex::ColexFile;
use crate::error::{Error, IoContext, Result};
use crate::graph::write_gfa;
use crate::order::{Letter, is_invisible};
use crate::output::cannot_write;

/// The most bytes of a 32-bit number and a separator.
const NUMBER_BYTES: usize = 11;
/// The most bytes of a label, escaped for any format, and a separator.
const LABEL_BYTES: usize = 21;

/// What [`ColexFile::export`] writes. Tables are tab-separated and have no header.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Export {
    /// `inf sup`, one line per state.
    Intervals,
    /// `inf sup chain place`, one line per state.
    Chains,
    /// `from to label`, one line per edge.
    Edges,
    /// `state segment orientation offset`, one line per member of each state's subset.
    Positions,
    /// `state infimum supremum`, as a [`Spelling`](crate::Spelling) prints them.
    Strings(StringsOptions),
    /// The automaton as GFA. Its labels must be among A, C, G, N and T.
    Gfa,
    /// The automaton for Graphviz, coloured by chain.
    Dot,
    /// The automaton and its chains as GraphML, for regindex/NFA-index.
    GraphMl,
    /// The input graph with its stored paths, as GFA.
    Graph,
}

impl ColexFile {
    /// Writes the file as text.
    ///
    /// ```
    /// use pancolex::{BuildOptions, ColexFile, Export, Workspace};
    ///
    /// # let directory = tempfile::tempdir()?;
    /// # let path = directory.path().join("figure1.colex");
    /// # let workspace = Workspace::default();
    /// # pancolex::build("test-data/figure1.edges", &path, &BuildOptions::default(), &workspace)?;
    /// let mut text = Vec::new();
    /// ColexFile::open(&path, &workspace)?.export(&Export::Intervals, &mut text)?;
    /// assert!(text.starts_with(b"0\t0\n1\t1\n"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn export(&self, what: &Export, mut output: impl Write) -> Result<()> {
        let output: &mut dyn Write = &mut output;
        match what {
            Export::Intervals => tables::intervals(self, output),
            Export::Chains => tables::chains(self, output),
            Export::Edges => tables::edges(self, output),
            Export::Positions => tables::positions(self, output),
            Export::Strings(options) => strings::write(self, options, output),
            Export::Gfa => automaton_gfa::write(self, output),
            Export::Dot => dot::write(self, output),
            Export::GraphMl => graphml::write(self, output),
            Export::Graph if self.is_graph() => {
                write_gfa(&self.load_graph()?, output).context(cannot_write)
            }
            Export::Graph => Err(Error::Unsuitable(format!(
                "{} was built from an automaton and holds no graph; export it as gfa, edges or dot",
                self.container().name()
            ))),
        }
    }
}

/// Appends a label as an edge list spells it.
#[inline]
fn push_letter(text: &mut Vec<u8>, letter: Option<Letter>) {
    match letter {
        Some(Letter::Character(plain @ '!'..='~')) => text.push(plain as u8),
        Some(Letter::Character(other)) if is_invisible(other) => push_code_point(text, other),
        Some(Letter::Character(other)) => text.extend(other.encode_utf8(&mut [0; 4]).bytes()),
        Some(Letter::Number(number)) => text.extend(itoa::Buffer::new().format(number).bytes()),
        None => {}
    }
}

fn push_code_point(text: &mut Vec<u8>, character: char) {
    push_formatted!(text, "U+{:04X}", u32::from(character));
}
