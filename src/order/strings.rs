//! Spells a state's infimum and supremum.
//!
//! An infimum is the least infimum of the state's predecessors, and then its label. Equal ranks mean
//! equal strings, so the first rank to come again on the way back marks the shortest repeating part.

use std::fmt::{self, Write};

use super::{Letter, letter};
use crate::automaton::Automaton;
use crate::error::Result;
use crate::interval::Interval;
use crate::storage::{Array, Workspace};

/// An infimum or a supremum: `repeated` infinitely often, and then `ending`.
///
/// It prints as in the paper: `ε`, `aab`, `(b)^ωa`, or `…ba` if it is cut. Blanks part numbers, and a
/// character that could be taken for notation prints as its code point, such as `<U+0028>`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spelling {
    /// The shortest part that repeats to the left for ever. It is empty if the string is finite or cut.
    pub repeated: Vec<Letter>,
    /// The letters after it, as few as can be.
    pub ending: Vec<Letter>,
    /// Whether letters before `ending` are left out.
    pub is_cut: bool,
}

impl fmt::Display for Spelling {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_cut {
            formatter.write_char('…')?;
        } else if !self.repeated.is_empty() {
            formatter.write_char('(')?;
            write_letters(formatter, &self.repeated, false)?;
            formatter.write_str(")^ω")?;
        } else if self.ending.is_empty() {
            formatter.write_char('ε')?;
        }
        write_letters(formatter, &self.ending, self.is_cut || !self.repeated.is_empty())
    }
}

fn write_letters(to: &mut fmt::Formatter<'_>, letters: &[Letter], follows: bool) -> fmt::Result {
    letters.iter().enumerate().try_for_each(|(index, &letter)| match letter {
        Letter::Number(number) if follows || index > 0 => write!(to, " {number}"),
        Letter::Number(number) => write!(to, "{number}"),
        Letter::Character(character @ ('(' | ')' | '<' | 'ε' | '…')) => {
            write!(to, "<U+{:04X}>", u32::from(character))
        }
        Letter::Character(character) if is_invisible(character) => {
            write!(to, "<U+{:04X}>", u32::from(character))
        }
        Letter::Character(character) => to.write_char(character),
    })
}

/// Whether a character would be lost, or break a line, if text held it as it is.
pub(crate) fn is_invisible(character: char) -> bool {
    character.is_whitespace()
        || character.is_control()
        || matches!(character, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

#[derive(Clone, Copy)]
pub(crate) enum Bound {
    Infimum,
    Supremum,
}

/// An automaton with its ranks, and the way back along its infima and suprema.
pub(crate) struct Speller {
    pub(super) automaton: Automaton,
    pub(super) intervals: Array<Interval>,
    /// Per run and [`Bound`], the state before its first.
    before_runs: Array<[u32; 2]>,
}

impl Speller {
    pub(crate) fn new(
        automaton: Automaton,
        intervals: Array<Interval>,
        workspace: &Workspace,
    ) -> Result<Self> {
        let before_runs = Array::from_fn(automaton.run_count(), workspace, |run| {
            let states = automaton.predecessors(automaton.first_of(run as u32));
            let least = states.clone().min_by_key(|&state| intervals[state as usize].inf);
            let greatest = states.max_by_key(|&state| intervals[state as usize].sup);
            [least, greatest].map(Option::unwrap_or_default)
        })?;
        Ok(Self { automaton, intervals, before_runs })
    }

    pub(crate) fn spell(&self, state: u32, bound: Bound, max_letters: usize) -> Spelling {
        let automaton = &self.automaton;
        let rank = |state: u32| match bound {
            Bound::Infimum => self.intervals[state as usize].inf,
            Bound::Supremum => self.intervals[state as usize].sup,
        };
        // Brent's method: stop at the rank that was seen at the last power of two.
        let (mut walk, mut here, mut landmark) = (vec![state], state, None);
        while here != 0 && walk.len() <= max_letters && landmark != Some(rank(here)) {
            if walk.len().is_power_of_two() {
                landmark = Some(rank(here));
            }
            here = match automaton.run_heads.get(here as usize) {
                true => self.before_runs[automaton.run_of(here) as usize][bound as usize],
                false => here - 1,
            };
            walk.push(here);
        }
        let letters = |states: &[u32]| {
            states.iter().rev().filter_map(|&state| letter(automaton, state)).collect()
        };
        let passed = &walk[..walk.len() - 1];
        let Some(again) = passed.iter().rposition(|&state| rank(state) == rank(here)) else {
            return Spelling { repeated: Vec::new(), ending: letters(passed), is_cut: here != 0 };
        };
        let period = passed.len() - again;
        let first = (0..again).take_while(|&it| rank(walk[it]) != rank(walk[it + period])).count();
        let (ending, repeated) = walk[..first + period].split_at(first);
        Spelling { repeated: letters(repeated), ending: letters(ending), is_cut: false }
    }
}
