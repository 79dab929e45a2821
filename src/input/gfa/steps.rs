//! The step lists of P and W lines.

use memchr::{memchr2, memrchr2};

use super::keys::{BlockNames, leading_key};
use super::records::check_segment_name;
use crate::error::quoted;
use crate::graph::Handle;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    /// `1+,2-`, with `;` across a jump.
    Path,
    /// `>1<2`.
    Walk,
}

/// Whether these two bytes end a step of a P line. Names may hold any other commas.
fn ends_path_step(pair: &[u8]) -> bool {
    matches!(pair, [b'+' | b'-', b',' | b';'])
}

impl Syntax {
    /// The start of the last step of `text`, which may be incomplete.
    pub(super) fn last_boundary(self, text: &[u8]) -> Option<usize> {
        match self {
            Self::Path => Some(text.windows(2).rposition(ends_path_step)? + 2),
            Self::Walk => memrchr2(b'>', b'<', text),
        }
    }

    /// The check that costs nothing, for lists that may never be parsed: are the ends right?
    pub(super) fn check_ends(self, text: &[u8]) -> Result<(), String> {
        let last = match self {
            Self::Path => self.last_boundary(text),
            Self::Walk => self.last_boundary(text).filter(|_| matches!(text[0], b'>' | b'<')),
        };
        self.steps(&text[last.unwrap_or(0)..]).try_for_each(|step| step.map(drop))
    }

    /// The name of each step's segment, and whether it is reverse.
    pub(crate) fn steps(
        self,
        mut text: &[u8],
    ) -> impl Iterator<Item = Result<(&[u8], bool), String>> {
        std::iter::from_fn(move || (!text.is_empty()).then(|| self.take_step(&mut text)))
    }

    fn take_step<'a>(self, text: &mut &'a [u8]) -> Result<(&'a [u8], bool), String> {
        let (length, separator) = match self {
            Self::Path => (text.windows(2).position(ends_path_step), 1),
            Self::Walk => (memchr2(b'>', b'<', &text[1..]), 0),
        };
        let step = &text[..length.map_or(text.len(), |length| length + 1)];
        *text = text.get(step.len() + separator..).unwrap_or_default();
        match (self, step) {
            (Self::Path, [name @ .., sign @ (b'+' | b'-')])
            | (Self::Walk, [sign @ (b'>' | b'<'), name @ ..]) => {
                Ok((check_segment_name(name)?, matches!(sign, b'-' | b'<')))
            }
            (Self::Path, _) => Err(format!("the step {} does not end in + or -", quoted(step))),
            (Self::Walk, _) => Err(format!("the step {} does not start with > or <", quoted(step))),
        }
    }

    /// Takes a step that names a short number and is followed by another step.
    #[inline(always)]
    fn take_plain_step(self, text: &mut &[u8]) -> Option<Handle> {
        let (key, reverse, rest) = match self {
            Self::Path => {
                let (key, length) = leading_key(text)?;
                let [sign @ (b'+' | b'-'), b',', rest @ ..] = &text[length..] else { return None };
                (key, *sign == b'-', rest)
            }
            Self::Walk => {
                let [sign @ (b'>' | b'<'), name @ ..] = *text else { return None };
                let (key, length) = leading_key(name)?;
                let rest @ [b'>' | b'<', ..] = &name[length..] else { return None };
                (key, *sign == b'<', rest)
            }
        };
        *text = rest;
        Some(Handle::new(key, reverse))
    }

    /// The steps as handles that hold keys, which `key_of` gives for all but short numbers.
    pub(super) fn for_each_step(
        self,
        mut text: &[u8],
        mut key_of: impl FnMut(&[u8]) -> Result<u32, String>,
        mut visit: impl FnMut(Handle) -> Result<(), String>,
    ) -> Result<(), String> {
        while !text.is_empty() {
            visit(match self.take_plain_step(&mut text) {
                Some(handle) => handle,
                None => {
                    let (name, reverse) = self.take_step(&mut text)?;
                    Handle::new(key_of(name)?, reverse)
                }
            })?;
        }
        Ok(())
    }

    /// The steps as handles that hold provisional keys.
    pub(super) fn parse(self, text: &[u8]) -> Result<(Vec<Handle>, BlockNames), String> {
        let (mut steps, mut names) = (Vec::with_capacity(text.len() / 7), BlockNames::default());
        let keep = |step| {
            steps.push(step);
            Ok(())
        };
        self.for_each_step(text, |name| Ok(names.key(name)), keep)?;
        Ok((steps, names))
    }
}
