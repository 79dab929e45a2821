//! The labels of an input automaton: all single characters, or all integers.

use std::num::IntErrorKind;

use rayon::prelude::*;

use super::Edge;
use super::keys::Keys;
use crate::automaton::Alphabet;
use crate::error::{Error, Result, quoted};
use crate::limits::MAX_ALPHABET;
use crate::storage::{Array, Workspace};

/// Flipping this bit maps `i64` to `u64` in order.
const SIGN: u64 = 1 << 63;

/// The label of an edge. An automaton has characters or numbers, not both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Letter {
    /// Characters sort by code point.
    Character(char),
    /// Numbers sort by value.
    Number(i64),
}

impl From<char> for Letter {
    fn from(character: char) -> Self {
        Self::Character(character)
    }
}

impl From<i64> for Letter {
    fn from(number: i64) -> Self {
        Self::Number(number)
    }
}

impl std::fmt::Display for Letter {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Character(character) => character.fmt(formatter),
            Self::Number(number) => number.fmt(formatter),
        }
    }
}

impl Letter {
    /// Reads one character, an integer, or a code point such as `U+0020`.
    #[inline]
    pub(super) fn parse(text: &[u8]) -> Result<Self, String> {
        match *text {
            [byte] if byte.is_ascii_graphic() => Ok(Self::Character(byte.into())),
            _ => Self::parse_long(text)
                .map_err(|fault| format!("the label {} {fault}", quoted(text))),
        }
    }

    fn parse_long(text: &[u8]) -> Result<Self, &'static str> {
        let text = str::from_utf8(text).map_err(|_| "is not UTF-8; save the file as UTF-8")?;
        if let Ok(character) = text.parse() {
            return Ok(Self::Character(character));
        }
        if let Some(digits) = text.strip_prefix("U+") {
            let character = u32::from_str_radix(digits, 16).ok().and_then(char::from_u32);
            return character.map(Self::Character).ok_or("is no Unicode code point");
        }
        text.parse().map(Self::Number).map_err(|error| match error.kind() {
            IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => "does not fit 64 signed bits",
            _ => "is neither one character nor an integer",
        })
    }
}

/// Collects labels. A digit counts as a number unless some other label is a character.
pub(super) struct Letters {
    keys: Keys,
    /// The first label that is no digit, which decides what all are.
    decider: Option<Letter>,
}

impl Letters {
    pub(super) fn new(workspace: &Workspace) -> Self {
        Self { keys: Keys::new(SIGN, workspace), decider: None }
    }

    /// The token of the next label. `earlier` are all edges so far, and `fault` places a message.
    #[inline]
    pub(super) fn token(
        &mut self,
        letter: Letter,
        earlier: &mut [Edge],
        fault: impl FnOnce(String) -> Error,
    ) -> Result<u32> {
        use Letter::{Character, Number};
        let value = match (letter, self.decider) {
            (Character(character), Some(Character(_))) => character as i64,
            (Character(digit @ '0'..='9'), _) => digit as i64 - '0' as i64,
            (Number(number), None | Some(Number(_))) => {
                self.decider.get_or_insert(letter);
                number
            }
            (Character(character), None) => {
                self.decider = Some(letter);
                earlier.iter_mut().for_each(|digit| digit.label += u32::from(b'0'));
                character as i64
            }
            (_, Some(decider)) => {
                let [letter, decider] =
                    [letter, decider].map(|it| quoted(it.to_string().as_bytes()));
                return Err(fault(format!(
                    "the label {letter} does not go with the earlier {decider}: \
                     labels must be all single characters or all integers"
                )));
            }
        };
        self.keys.token(value as u64 ^ SIGN)
    }

    /// The letters that `edges` use. Each token there becomes the letter's code.
    pub(super) fn into_alphabet(
        self,
        edges: &mut [Edge],
        workspace: &Workspace,
    ) -> Result<Alphabet> {
        let ranking = self.keys.rank(edges.iter().map(|edge| edge.label), workspace)?;
        if ranking.count() > MAX_ALPHABET {
            return Err(Error::Unsuitable(format!(
                "the automaton has more than {MAX_ALPHABET} distinct labels, which is past the limit"
            )));
        }
        edges.par_iter_mut().for_each(|edge| edge.label = ranking.rank(edge.label) + 1);
        let values = ranking.keys().map(|key| (key ^ SIGN) as i64);
        Ok(match self.decider {
            Some(Letter::Character(_)) => {
                Alphabet::Characters(Array::collect(values.map(|value| value as u32), workspace)?)
            }
            _ => Alphabet::Numbers(Array::collect(values, workspace)?),
        })
    }
}
