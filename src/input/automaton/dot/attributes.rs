//! The few attributes that say something of an automaton.

use super::tokens::{Token, Tokens};
use crate::error::{Result, quoted};
use crate::input::automaton::Letter;

/// How automata tools spell the empty string.
const EPSILONS: [&str; 7] = ["ε", "ϵ", "λ", "&epsilon;", "&#949;", "<eps>", "@epsilon"];

#[derive(Clone, Default)]
pub(super) struct Attributes {
    label: Option<Vec<u8>>,
    has_no_outline: bool,
    pub(super) is_invisible: bool,
    /// Whether `dir` draws an arrow against the edge.
    pub(super) points_back: bool,
}

impl Attributes {
    /// Reads any number of `[name=value, ...]` lists over the present values.
    pub(super) fn read(&mut self, tokens: &mut Tokens) -> Result<()> {
        while tokens.skip(Token::Mark(b'['))? {
            while !tokens.skip(Token::Mark(b']'))? {
                let name = tokens.take_name()?;
                tokens.expect(b'=')?;
                let value = tokens.take_name()?;
                match &name[..] {
                    b"label" => self.label = Some(value),
                    b"shape" => {
                        self.has_no_outline =
                            matches!(&value[..], b"point" | b"none" | b"plain" | b"plaintext");
                    }
                    b"style" => {
                        self.is_invisible = memchr::memmem::find(&value, b"invis").is_some()
                    }
                    b"dir" => self.points_back = matches!(&value[..], b"back" | b"both"),
                    _ => {}
                }
                while tokens.skip(Token::Mark(b','))? || tokens.skip(Token::Mark(b';'))? {}
            }
        }
        Ok(())
    }

    /// Whether a node is drawn as the tail of a start arrow is.
    pub(super) fn hides_node(&self) -> bool {
        self.has_no_outline
            || self.is_invisible
            || self.label.as_ref().is_some_and(|label| label.trim_ascii().is_empty())
    }

    /// The letters of an edge. Commas or line breaks part several.
    pub(super) fn letters(&self) -> Result<Vec<Letter>, String> {
        let label = self.label.as_deref().unwrap_or_default().trim_ascii();
        if matches!(label, b",") {
            return Ok(vec![Letter::Character(',')]);
        }
        let mut list = Vec::new();
        let mut bytes = label.iter().copied().peekable();
        while let Some(byte) = bytes.next() {
            let escaped = bytes.next_if(|next| byte == b'\\' && b"\\nlr".contains(next));
            list.push(match escaped {
                Some(b'n' | b'l' | b'r') => b'\n',
                _ => byte,
            });
        }
        let lines = list.split(|&byte| byte == b'\n').filter(|line| !line.trim_ascii().is_empty());
        let letter = |text: &[u8]| {
            if EPSILONS.iter().any(|epsilon| epsilon.as_bytes() == text) {
                return Err(format!(
                    "the label {} stands for the empty string; remove such edges first, \
                     or write a letter as its code point, such as U+03B5",
                    quoted(text)
                ));
            }
            Letter::parse(text)
        };
        lines
            .flat_map(|line| line.split(|&byte| byte == b','))
            .map(<[u8]>::trim_ascii)
            .map(letter)
            .collect()
    }
}
