//! The value of `--region`, and how well a FASTA record's name fits it.

use std::ops::Range;

use super::contigs::common_name;
use crate::error::{Error, Result, quoted};

pub(super) const WHOLE: Range<u64> = 0..u64::MAX;

pub(super) struct Region<'a> {
    text: &'a str,
    pub(super) name: &'a str,
    /// Counted from 0, and half-open.
    range: Range<u64>,
}

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    /// The name is the whole text, which only looks as if it ended in a range.
    WholeText,
    Exact,
    /// The names differ by `chr`.
    Alias,
}

impl<'a> Region<'a> {
    /// Reads `NAME` or `NAME:FROM-TO`. Names may hold colons, and numbers commas.
    pub(super) fn parse(text: &'a str) -> Result<Self> {
        let number = |digits: &str| digits.replace(',', "").parse::<u64>().ok();
        let parts = text.rsplit_once(':').and_then(|(name, range)| {
            let (from, to) = range.split_once('-')?;
            Some((name, number(from)?, number(to)?))
        });
        match parts {
            None => Ok(Self { text, name: text, range: WHOLE }),
            Some((name, from, to)) if (1..=to).contains(&from) => {
                Ok(Self { text, name, range: from - 1..to })
            }
            Some(_) => Err(Error::Usage(format!(
                "the region {} needs 1 <= FROM <= TO; positions count from 1",
                quoted(text.as_bytes())
            ))),
        }
    }

    /// How the record of this name fits, and the part of it that is then wanted.
    pub(super) fn fit(&self, name: &[u8]) -> Option<(Fit, Range<u64>)> {
        if name == self.name.as_bytes() {
            Some((Fit::Exact, self.range.clone()))
        } else if name == self.text.as_bytes() {
            Some((Fit::WholeText, WHOLE))
        } else {
            let is_alias = common_name(name) == common_name(self.name.as_bytes());
            is_alias.then(|| (Fit::Alias, self.range.clone()))
        }
    }
}
