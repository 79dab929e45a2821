//! What is wrong with the records of a VCF, gathered so that one run tells all of it.

use std::fmt::Write;

use crate::error::{Error, Place, Result};

const MISMATCHES_LISTED: usize = 100;

/// Why a record adds nothing to the graph.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Skip {
    Symbolic,
    Star,
    NoAlt,
    Unchanged,
    Duplicate,
    Outside,
}

/// In the order of [`Skip`].
const REASONS: [&str; 6] = [
    "symbolic",
    "with ALT `*`",
    "with ALT `.`",
    "whose ALT equals REF",
    "duplicate",
    "outside the region",
];

impl Skip {
    /// The reason that one ALT gives to skip its whole record.
    pub(super) fn for_allele(alt: &[u8]) -> Option<Self> {
        match alt {
            b"*" => Some(Self::Star),
            b"." => Some(Self::NoAlt),
            // A named allele, or a breakend with or without a mate.
            [b'<' | b'[' | b']' | b'.', ..] | [.., b'>' | b'[' | b']' | b'.'] => {
                Some(Self::Symbolic)
            }
            _ => None,
        }
    }
}

#[derive(Default)]
pub(super) struct Findings {
    skipped: [usize; REASONS.len()],
    mismatches: usize,
    listing: String,
}

impl Findings {
    pub(super) fn skip(&mut self, reason: Skip, records: usize) {
        self.skipped[reason as usize] += records;
    }

    pub(super) fn mismatch(&mut self, line: u64, describe: impl FnOnce() -> String) {
        self.mismatches += 1;
        if self.mismatches <= MISMATCHES_LISTED {
            let _ = write!(self.listing, "\n  line {line}: {}", describe());
        }
    }

    /// Fails if any REF was wrong. Otherwise logs the counts.
    pub(super) fn report(mut self, used: usize, vcf: &str, fasta: &str) -> Result<()> {
        if self.mismatches > MISMATCHES_LISTED {
            let _ = write!(self.listing, "\n  and {} more", self.mismatches - MISMATCHES_LISTED);
        }
        if self.mismatches > 0 {
            let message = format!(
                "the REF of {} record(s) does not match {fasta}; are both of one assembly?{}",
                self.mismatches, self.listing
            );
            return Err(Error::input(vcf, Place::Whole, message));
        }
        let skipped: usize = self.skipped.iter().sum();
        let mut message = format!("{vcf}: used {used} record(s)");
        if skipped > 0 {
            let counts = self.skipped.iter().zip(REASONS).filter(|&(&count, _)| count > 0);
            let counts: Vec<_> = counts.map(|(count, why)| format!("{count} {why}")).collect();
            let _ = write!(message, " and skipped {skipped}: {}", counts.join(", "));
        }
        // Leaving out what lies outside a region is what was asked for.
        let is_expected = used > 0 && skipped == self.skipped[Skip::Outside as usize];
        log::log!(if is_expected { log::Level::Info } else { log::Level::Warn }, "{message}");
        Ok(())
    }
}
