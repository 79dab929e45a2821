//! Segment names, which cost nothing while they are consecutive integers.

use std::borrow::Cow;

use crate::error::Result;
use crate::storage::{Array, Workspace};

#[derive(Debug, PartialEq)]
pub(crate) enum Names {
    /// The `count` integers from `first`, in plain decimal.
    Consecutive { first: u64, count: u32 },
    /// Name `i` is `text[offsets[i]..offsets[i + 1]]`.
    Listed { offsets: Array<u64>, text: Array<u8> },
}

impl Default for Names {
    fn default() -> Self {
        Self::Consecutive { first: 0, count: 0 }
    }
}

impl Names {
    /// The value of a name that is an integer in plain decimal: `7` is one, `007` and `+7` are not.
    #[inline]
    pub(crate) fn as_number(name: &[u8]) -> Option<u64> {
        if !matches!(name, [b'0'] | [b'1'..=b'9', ..]) || name.len() > 18 {
            return None;
        }
        name.iter().try_fold(0, |value, digit| {
            digit.is_ascii_digit().then(|| value * 10 + u64::from(digit - b'0'))
        })
    }

    pub(crate) fn push(&mut self, name: &[u8], workspace: &Workspace) -> Result<()> {
        match self {
            Self::Consecutive { first, count } => match Self::as_number(name) {
                Some(number) if *count == 0 => (*first, *count) = (number, 1),
                Some(number) if number == *first + u64::from(*count) => *count += 1,
                _ => {
                    let numbers = *first..*first + u64::from(*count);
                    *self = Self::Listed {
                        offsets: Array::zeroed(1, workspace)?,
                        text: Array::new(workspace),
                    };
                    for number in numbers {
                        self.push(itoa::Buffer::new().format(number).as_bytes(), workspace)?;
                    }
                    self.push(name, workspace)?;
                }
            },
            Self::Listed { offsets, text } => {
                text.extend_from_slice(name)?;
                offsets.push(text.len() as u64)?;
            }
        }
        Ok(())
    }

    pub(crate) fn get(&self, segment: u32) -> Cow<'_, [u8]> {
        match self {
            Self::Consecutive { first, .. } => {
                (first + u64::from(segment)).to_string().into_bytes().into()
            }
            Self::Listed { offsets, text } => text
                [offsets[segment as usize] as usize..offsets[segment as usize + 1] as usize]
                .into(),
        }
    }

    /// Appends a name to `line` without allocating.
    #[inline]
    pub(crate) fn append_to(&self, line: &mut Vec<u8>, segment: u32) {
        match self {
            Self::Consecutive { first, .. } => {
                line.extend_from_slice(
                    itoa::Buffer::new().format(first + u64::from(segment)).as_bytes(),
                );
            }
            Self::Listed { .. } => line.extend_from_slice(&self.get(segment)),
        }
    }
}
