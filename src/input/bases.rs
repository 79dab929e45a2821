//! Turns the letters of a sequence into base codes.

use crate::error::quoted;
use crate::graph::{LETTERS, UNKNOWN_BASE};

/// Marks, in [`CODES`], a letter that is read as N although it is another.
const REPLACED: u8 = 0x08;
/// Marks what is no letter.
const INVALID: u8 = 0x10;

const CODES: [u8; 256] = {
    let mut codes = [INVALID; 256];
    let mut letter = b'A';
    while letter <= b'Z' {
        let mut code = UNKNOWN_BASE | REPLACED;
        let mut known = 1;
        while known < LETTERS.len() {
            if LETTERS[known] == letter {
                code = known as u8;
            }
            known += 1;
        }
        codes[letter as usize] = code;
        codes[letter.to_ascii_lowercase() as usize] = code;
        letter += 1;
    }
    codes
};

/// Encodes sequences, and counts the letters that become N.
#[derive(Debug, Default)]
pub(crate) struct BaseEncoder {
    replaced: u64,
}

impl BaseEncoder {
    /// Replaces letters of either case by their codes. The error is a message without a place.
    #[inline]
    pub(crate) fn encode(&mut self, letters: &mut [u8]) -> Result<(), String> {
        for chunk in letters.chunks_mut(256) {
            if chunk.iter().fold(true, |plain, &letter| plain & is_plain(letter)) {
                chunk.iter_mut().for_each(|letter| *letter = plain_code(*letter));
            } else {
                self.encode_by_table(chunk)?;
            }
        }
        Ok(())
    }

    fn encode_by_table(&mut self, letters: &mut [u8]) -> Result<(), String> {
        for letter in letters {
            let code = CODES[usize::from(*letter)];
            if code == INVALID {
                return Err(not_a_letter(*letter));
            }
            self.replaced += u64::from(code & REPLACED != 0);
            *letter = code & !REPLACED;
        }
        Ok(())
    }

    /// Takes over the count of another thread's encoder.
    pub(crate) fn absorb(&mut self, other: Self) {
        self.replaced += other.replaced;
    }

    /// Warns if any letter of `file` became N.
    pub(crate) fn finish(self, file: &str) {
        if self.replaced > 0 {
            log::warn!("{file}: read {} letter(s) other than A, C, G, T and N as N", self.replaced);
        }
    }
}

/// The message for a character that no sequence may hold.
pub(crate) fn not_a_letter(character: u8) -> String {
    let shown = match character {
        0..0x80 => quoted(&[character]),
        _ => format!("the byte 0x{character:02x}"),
    };
    format!("the sequence holds {shown}, which is not a letter")
}

// These two avoid the table and all branches, so that they compile to vector instructions.
#[inline]
fn is_plain(letter: u8) -> bool {
    let upper = letter & !0x20;
    (upper == b'A') | (upper == b'C') | (upper == b'G') | (upper == b'N') | (upper == b'T')
}

#[inline]
fn plain_code(letter: u8) -> u8 {
    let upper = letter & !0x20;
    LETTERS[1..].iter().map(|&known| u8::from(upper >= known)).fold(0, u8::wrapping_add)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_is_encoded_as_defined() {
        for byte in 0..=u8::MAX {
            let (mut encoder, mut letters) = (BaseEncoder::default(), [b'T', byte]);
            assert_eq!(encoder.encode(&mut letters).is_ok(), byte.is_ascii_alphabetic());
            if byte.is_ascii_alphabetic() {
                let known = LETTERS.iter().position(|&letter| letter == byte.to_ascii_uppercase());
                assert_eq!(letters, [5, known.map_or(UNKNOWN_BASE, |code| code as u8)]);
                assert_eq!(encoder.replaced, u64::from(known.is_none()));
            }
        }
    }
}
