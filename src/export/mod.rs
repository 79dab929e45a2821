//! Writes a `.colex` as text.

mod edges;
mod lines;
mod tables;

use std::io::Write;

use crate::automaton::Alphabet;
use crate::colex::ColexFile;
use crate::error::Result;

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
}

impl ColexFile {
    /// Writes the file as text, formatted on all threads.
    pub fn export(&self, what: &Export, mut output: impl Write) -> Result<()> {
        let output: &mut dyn Write = &mut output;
        match what {
            Export::Intervals => tables::intervals(self, output),
            Export::Chains => tables::chains(self, output),
            Export::Edges => tables::edges(self, output),
            Export::Positions => tables::positions(self, output),
        }
    }
}

/// Appends a label as an edge list spells it: a blank or invisible character becomes `U+0020`.
#[inline]
fn push_label(text: &mut Vec<u8>, alphabet: &Alphabet, code: u32) {
    if let Alphabet::Characters(characters) = alphabet
        && let Some(character) = char::from_u32(characters[code as usize - 1])
        && (character.is_whitespace()
            || character.is_control()
            || matches!(character, '\u{feff}' | '\u{fffe}' | '\u{ffff}'))
    {
        return text.extend_from_slice(format!("U+{:04X}", u32::from(character)).as_bytes());
    }
    alphabet.append_to(text, code);
}
