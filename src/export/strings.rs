//! Each state's infimum and supremum as text.

use std::io::Write;
use std::ops::RangeInclusive;

use super::lines::write_lines;
use super::{LABEL_BYTES, NUMBER_BYTES};
use crate::colex::ColexFile;
use crate::error::{Error, Result};
use crate::order::{Bound, Speller};

/// A line is made on the heap, so its length needs a bound.
const MOST_LETTERS: usize = 100_000;

/// What [`Export::Strings`](super::Export::Strings) shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StringsOptions {
    /// The states, in this order. If there is none, as by default, all are shown.
    pub states: Vec<RangeInclusive<u32>>,
    /// A string that needs more letters is cut to this many: 60 by default, and at most 100,000.
    pub max_letters: usize,
}

impl Default for StringsOptions {
    fn default() -> Self {
        Self { states: Vec::new(), max_letters: 60 }
    }
}

pub(super) fn write(
    file: &ColexFile,
    options: &StringsOptions,
    output: &mut dyn Write,
) -> Result<()> {
    let (last, max_letters) = (file.summary().states as u32 - 1, options.max_letters);
    if max_letters > MOST_LETTERS {
        return Err(Error::Usage(format!("a string can show at most {MOST_LETTERS} letters")));
    }
    if let Some(missing) = options.states.iter().map(|states| *states.end()).find(|&end| end > last)
    {
        return Err(Error::Usage(format!("there is no state {missing}; the last is {last}")));
    }
    let speller = Speller::new(file.load_automaton()?, file.load_intervals()?, file.workspace())?;
    let all = options.states.is_empty().then_some(0..=last);
    for states in options.states.iter().cloned().chain(all) {
        let (first, longest) =
            (*states.start(), NUMBER_BYTES + 2 * (max_letters + 1) * LABEL_BYTES);
        write_lines(output, states.count(), longest, |lines, text| {
            for state in lines.map(|line| first + line as u32) {
                let [inf, sup] = [Bound::Infimum, Bound::Supremum]
                    .map(|bound| speller.spell(state, bound, max_letters));
                push_formatted!(text, "{state}\t{inf}\t{sup}\n");
            }
        })?;
    }
    Ok(())
}
