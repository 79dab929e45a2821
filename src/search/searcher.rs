//! The interface for mappers: find a pattern, extend it, count its hits and list them.

use smallvec::SmallVec;

use super::finder::{Finder, Matches, Probe};
use super::hits::Remaining;
use super::index::{Index, Parts};
use super::letters::{Letters, Pattern, is_base};
use crate::error::Result;
use crate::graph::Locus;

/// Shorter patterns have too many strays to carry along, so they are matched only when asked about.
const MATCHED_FROM: usize = 12;

/// A pattern that has been searched for. The default is the empty pattern, which has no hits but
/// can be extended. A state belongs to the index that made it.
#[derive(Clone, Debug)]
pub struct State(Progress);

#[derive(Clone, Debug)]
enum Progress {
    Short(SmallVec<[u8; MATCHED_FROM]>),
    Matched { last: u8, matches: Matches },
}

impl Default for State {
    fn default() -> Self {
        Self(Progress::Short(SmallVec::new()))
    }
}

/// The base at which a walk ends after spelling a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Hit {
    /// The segment's number in the input's order, from 0. See [`Index::segment_name`].
    pub segment: u32,
    /// Whether the walk passes the segment in reverse.
    pub reverse: bool,
    /// The offset from the start of the segment as oriented, from 0.
    pub offset: u32,
}

/// The hits of a pattern, each once, in an order that is the same in every run.
pub struct Hits<'a> {
    index: &'a Index,
    parts: Parts<'a>,
    remaining: Remaining,
}

impl std::fmt::Debug for Hits<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Hits").finish_non_exhaustive()
    }
}

impl Iterator for Hits<'_> {
    type Item = Result<Hit>;

    fn next(&mut self) -> Option<Result<Hit>> {
        let locus = match self.remaining.next(&self.parts) {
            Some(position) => self.parts.segments.locus(position?),
            None => None,
        };
        if locus.is_none() {
            self.remaining = Remaining::default();
        }
        Some(self.index.sound(locus).map(|Locus { handle, offset }| Hit {
            segment: handle.segment(),
            reverse: handle.is_reverse(),
            offset,
        }))
    }
}

/// Searches one index on one thread. Its methods fail only if the index is damaged.
///
/// Patterns may be in either case; one with a letter other than ACGT has no hits. They are searched
/// as given: unless the index holds [both strands](crate::Summary::both_strands), search for the
/// reverse complement too.
pub struct Searcher<'a> {
    pub(super) index: &'a Index,
    pub(super) parts: Parts<'a>,
    pub(super) finder: Finder,
    letters: Letters,
    probes: Vec<Probe>,
    matches: Vec<Matches>,
}

impl std::fmt::Debug for Searcher<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Searcher").field(self.index).finish()
    }
}

impl<'a> Searcher<'a> {
    pub(super) fn new(index: &'a Index) -> Self {
        let (finder, letters, probes, matches) = Default::default();
        Self { index, parts: index.parts(), finder, letters, probes, matches }
    }

    /// Searches for a pattern.
    pub fn find(&mut self, pattern: &[u8]) -> Result<State> {
        Ok(self.find_all(&[pattern])?.swap_remove(0))
    }

    /// Searches for several patterns. From a few dozen up, this is several times faster than
    /// [`find`](Self::find) on a large index, since their cache misses overlap.
    pub fn find_all(&mut self, patterns: &[impl AsRef<[u8]>]) -> Result<Vec<State>> {
        let patterns = patterns.iter().map(AsRef::as_ref);
        let is_short = |pattern: &[u8]| pattern.len() < MATCHED_FROM;
        self.match_texts(patterns.clone().map(|text| if is_short(text) { &[] } else { text }))?;
        let state = |(pattern, matches): (&[u8], _)| match pattern.last() {
            Some(&last) if !is_short(pattern) => State(Progress::Matched { last, matches }),
            _ => State(Progress::Short(pattern.into())),
        };
        Ok(patterns.zip(self.matches.drain(..)).map(state).collect())
    }

    /// Adds a letter at the end of the pattern.
    pub fn extend(&mut self, state: &mut State, letter: u8) -> Result<()> {
        match &mut state.0 {
            Progress::Short(pattern) => {
                pattern.push(letter);
                if pattern.len() == MATCHED_FROM {
                    *state = self.find(pattern)?;
                }
            }
            Progress::Matched { last, matches } if is_base(letter) && !matches.is_empty() => {
                // What follows depends only on the hits, so they stand for a one-letter pattern.
                self.letters.clear();
                let probe = Probe::whole(self.letters.push(&[*last, letter]));
                (*last, matches.length) = (letter, 1);
                let matches = std::slice::from_mut(matches);
                self.index.sound(self.finder.resume(
                    &self.parts,
                    &self.letters,
                    &[probe],
                    matches,
                ))?;
            }
            Progress::Matched { matches, .. } => *matches = Matches::default(),
        }
        Ok(())
    }

    /// The number of hits. Below 12 letters, each call searches anew.
    pub fn count(&mut self, state: &State) -> Result<u64> {
        self.with_matches(state, Parts::count)
    }

    /// The hits, which are located as they are asked for.
    pub fn hits(&mut self, state: &State) -> Result<Hits<'a>> {
        let remaining = self.with_matches(state, Parts::positions)?;
        Ok(Hits { index: self.index, parts: self.parts, remaining })
    }

    fn with_matches<T>(
        &mut self,
        state: &State,
        read: impl Fn(&Parts<'a>, &Matches) -> Option<T>,
    ) -> Result<T> {
        let matches = match &state.0 {
            Progress::Matched { matches, .. } => matches,
            Progress::Short(pattern) => {
                self.match_texts(std::iter::once(&pattern[..]))?;
                &self.matches[0]
            }
        };
        self.index.sound(read(&self.parts, matches))
    }

    fn match_texts<'t>(&mut self, texts: impl Iterator<Item = &'t [u8]>) -> Result<()> {
        self.letters.clear();
        self.probes.clear();
        self.probes.extend(texts.map(|text| Probe::whole(self.letters.push(text))));
        let found = self.finder.find(&self.parts, &self.letters, &self.probes, &mut self.matches);
        self.index.sound(found)
    }
}

/// The matches of one query as given, and as its reverse complement.
type StrandMatches = [Matches; 2];

/// What the commands use: both strands at once, and no copies.
impl<'a> Searcher<'a> {
    pub(crate) fn index(&self) -> &'a Index {
        self.index
    }

    /// Searches for queries, each with its reverse complement, which an index of both strands
    /// ignores. [`Self::found`] then has the results.
    pub(crate) fn find_strands(
        &mut self,
        letters: &Letters,
        queries: &[[Pattern; 2]],
    ) -> Result<()> {
        let both_strands = self.index.summary().both_strands;
        self.probes.clear();
        self.probes.extend(queries.iter().flat_map(|&[given, reverse]| {
            [given, if both_strands { Pattern::default() } else { reverse }].map(Probe::whole)
        }));
        self.index.sound(self.finder.find(&self.parts, letters, &self.probes, &mut self.matches))
    }

    pub(crate) fn found(&self, query: usize) -> &StrandMatches {
        &self.matches.as_chunks().0[query]
    }

    /// The hits of one of the queries, on both strands.
    pub(crate) fn count_found(&self, query: usize) -> Result<u64> {
        self.found(query).iter().map(|matches| self.index.sound(self.parts.count(matches))).sum()
    }

    /// Does in bulk a part of the work of [`Self::for_each_hit`].
    pub(crate) fn prepare_hits(&mut self) -> Result<()> {
        self.index.sound(self.parts.locate_narrow(&mut self.matches))
    }

    /// Visits at most `most` hits, and returns their number.
    pub(crate) fn for_each_hit(
        &self,
        matches: &Matches,
        most: u64,
        mut visit: impl FnMut(Locus) -> Result<()>,
    ) -> Result<u64> {
        let mut remaining = self.index.sound(self.parts.positions(matches))?;
        for visited in 0..most {
            let Some(position) = self.index.sound(remaining.next(&self.parts))? else {
                return Ok(visited);
            };
            visit(self.index.sound(self.parts.segments.locus(position))?)?;
        }
        Ok(most)
    }

    #[inline]
    pub(crate) fn append_segment_name(&self, line: &mut Vec<u8>, segment: u32) -> Result<()> {
        self.index.sound(self.parts.segments.names.append_to(line, segment))
    }
}
