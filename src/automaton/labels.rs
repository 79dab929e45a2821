//! Labels as small codes, and the alphabet that says what each code stands for.

use crate::container::Integer;
use crate::error::Result;
use crate::graph::LETTERS;
use crate::storage::{Array, Workspace};

/// What the label codes stand for. Code 0 is the start state's; the others count from 1 in order.
#[derive(Debug, PartialEq)]
pub(crate) enum Alphabet {
    /// A, C, G, N, T.
    Dna,
    /// Unicode code points, ascending.
    Characters(Array<u32>),
    /// Integers, ascending.
    Numbers(Array<i64>),
}

impl Alphabet {
    /// The number of letters, which is also the largest code.
    pub(crate) fn size(&self) -> u32 {
        match self {
            Self::Dna => LETTERS.len() as u32 - 1,
            Self::Characters(characters) => characters.len() as u32,
            Self::Numbers(numbers) => numbers.len() as u32,
        }
    }

    /// Appends the text of a code from 1 to [`size`](Self::size).
    pub(crate) fn append_to(&self, line: &mut Vec<u8>, code: u32) {
        let index = code as usize - 1;
        match self {
            Self::Dna => line.push(LETTERS[code as usize]),
            Self::Characters(characters) => {
                let character =
                    char::from_u32(characters[index]).unwrap_or(char::REPLACEMENT_CHARACTER);
                line.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            }
            Self::Numbers(numbers) => {
                line.extend_from_slice(itoa::Buffer::new().format(numbers[index]).as_bytes())
            }
        }
    }
}

/// The type of a stored label code.
pub(crate) trait Label: Integer {
    fn code(self) -> u32;
    fn into_labels(codes: Array<Self>) -> Labels;
}

impl Label for u8 {
    #[inline]
    fn code(self) -> u32 {
        self.into()
    }

    fn into_labels(codes: Array<Self>) -> Labels {
        Labels::Narrow(codes)
    }
}

impl Label for u32 {
    #[inline]
    fn code(self) -> u32 {
        self
    }

    fn into_labels(codes: Array<Self>) -> Labels {
        Labels::Wide(codes)
    }
}

/// One label code per state or position: a byte each if the alphabet allows.
#[derive(Debug, PartialEq)]
pub(crate) enum Labels {
    Narrow(Array<u8>),
    Wide(Array<u32>),
}

impl Labels {
    pub(crate) fn new(
        codes: Array<u32>,
        alphabet: &Alphabet,
        workspace: &Workspace,
    ) -> Result<Self> {
        if alphabet.size() > u8::MAX.into() {
            return Ok(Self::Wide(codes));
        }
        Ok(Self::Narrow(Array::from_fn(codes.len(), workspace, |index| codes[index] as u8)?))
    }

    #[inline]
    pub(crate) fn get(&self, index: u32) -> u32 {
        match self {
            Self::Narrow(codes) => codes[index as usize].into(),
            Self::Wide(codes) => codes[index as usize],
        }
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Narrow(codes) => codes.len(),
            Self::Wide(codes) => codes.len(),
        }
    }
}
