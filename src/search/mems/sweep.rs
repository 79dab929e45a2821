//! Finds the maximal matches of one strand of a read in one index, from left to right.
//!
//! The matches so far tell how far one from the next start must get to matter. An absent stretch
//! that ends there rules out every start up to its own, so most starts are never probed.

use std::ops::Range;

use super::Mem;
use crate::search::finder::{Matches, Probe};
use crate::search::index::Parts;
use crate::search::letters::Pattern;

/// A stretch with this many more letters than the text needs to tell its rows apart seldom occurs
/// by chance.
const RARE_MARGIN: u32 = 4;
/// A match that is this much longer again is taken as a sign that the read comes from there.
const SURE_MARGIN: u32 = 6;

/// Places are in the coordinates of the strand.
#[derive(Default)]
pub(super) struct Sweep {
    pub(super) index: usize,
    is_reverse: bool,
    pattern: Pattern,
    min_length: u32,
    rare_length: u32,
    /// The read's matches from earlier sweeps, and how many of them start at or before `start`.
    known: Vec<Mem>,
    passed: usize,
    found: Vec<Mem>,
    pub(super) longest: u32,
    /// No earlier start is left to try.
    start: u32,
    /// Where a match is likely to start: past the letter that ended a long one, if that is an error.
    likely_start: u32,
    /// The latest stretch that proved to have a hit.
    present: Range<u32>,
    /// The start of the probe under way.
    probed: u32,
}

impl Sweep {
    pub(super) fn new(
        index: usize,
        rows: u32,
        pattern: Pattern,
        is_reverse: bool,
        min_length: u32,
    ) -> Self {
        let rare_length = (rows | 1).ilog2() / 2 + RARE_MARGIN;
        Self { index, is_reverse, pattern, min_length, rare_length, ..Self::default() }
    }

    pub(super) fn is_promising(&self) -> bool {
        self.longest >= self.rare_length + SURE_MARGIN
    }

    /// Takes the matches of earlier sweeps, in the coordinates of the read.
    pub(super) fn inherit(&mut self, mems: Vec<Mem>) {
        self.known = self.oriented(mems);
    }

    /// The next probe, unless the sweep is over.
    pub(super) fn next_probe(&mut self) -> Option<Probe> {
        let (start, end) = (self.start, self.needed_end());
        if end > self.pattern.length {
            return None;
        }
        let probed = if self.present.end >= end {
            // Gallop back from the stretch that is present, and then bisect.
            let from = self.present.start;
            let step = 2 * (end - from.min(end)).saturating_sub(self.rare_length) + 2;
            from.saturating_sub(step).max(start.midpoint(from))
        } else if start <= self.likely_start {
            end.saturating_sub(self.rare_length).min(self.likely_start.saturating_sub(1))
        } else {
            end.saturating_sub(self.rare_length)
        };
        self.probed = probed.max(start);
        let is_test = self.probed > start;
        // A test reads on for as far as any start up to its own will need.
        let last = if is_test { end.max(self.probed + self.min_length) } else { u32::MAX };
        let pattern = self.pattern.part(self.probed, last.min(self.pattern.length));
        Some(Probe { pattern, needed: end - self.probed, is_test })
    }

    /// How far a match from `start` must get to matter. One equal to a known one adds hits to it.
    fn needed_end(&mut self) -> u32 {
        while self.known.get(self.passed).is_some_and(|mem| mem.start <= self.start) {
            self.passed += 1;
        }
        let covering = self.known[..self.passed].last().into_iter().chain(self.found.last());
        let past_covering = covering.map(|mem| mem.end + u32::from(mem.start < self.start));
        past_covering.fold(self.start + self.min_length, u32::max)
    }

    pub(super) fn learn(&mut self, matches: &Matches, parts: &Parts<'_>) -> Option<()> {
        let (start, end) = (self.probed, self.probed + matches.length);
        if matches.is_empty() {
            self.start = start + 1;
        } else if start > self.start {
            self.present = start..end;
        } else {
            self.found.push(Mem { start, end, hits: parts.count(matches)? });
            self.longest = self.longest.max(matches.length);
            if start >= self.likely_start && matches.length > self.rare_length {
                self.likely_start = end + 1;
            }
            self.start += 1;
        }
        Some(())
    }

    /// The maximal ones among the known and the found matches, in the coordinates of the read.
    pub(super) fn finish(&mut self) -> Vec<Mem> {
        let mut mems = std::mem::take(&mut self.known);
        mems.append(&mut self.found);
        mems.sort_by_key(|mem| (mem.start, u32::MAX - mem.end));
        mems.dedup_by(|later, kept| {
            if (later.start, later.end) == (kept.start, kept.end) {
                kept.hits += later.hits;
            }
            later.end <= kept.end
        });
        self.oriented(mems)
    }

    /// Turns the coordinates of the read into those of the strand, or back.
    fn oriented(&self, mut mems: Vec<Mem>) -> Vec<Mem> {
        if self.is_reverse {
            mems.reverse();
            let length = self.pattern.length;
            for mem in &mut mems {
                (mem.start, mem.end) = (length - mem.end, length - mem.start);
            }
        }
        mems
    }
}
