//! Recovers a whole walk from the hit at which it ends.

use rustc_hash::FxHashSet;

use super::letters::{Letters, Pattern};
use super::searcher::Searcher;
use crate::error::Result;
use crate::graph::{Handle, Link, Locus};

/// A walk that spells a pattern, and the buffers for finding the next.
#[derive(Default)]
pub(crate) struct Walk {
    pub(crate) steps: Vec<Handle>,
    /// The bases that the steps spell, each overlap once.
    pub(crate) length: u64,
    /// Where among them the pattern starts and ends.
    pub(crate) start: u64,
    pub(crate) end: u64,
    pending: Vec<Visit>,
    seen: FxHashSet<(Handle, u32)>,
    links: Vec<Link>,
}

/// A segment in which the first `letters` of the pattern must end.
#[derive(Clone, Copy)]
struct Visit {
    handle: Handle,
    letters: u32,
    /// The steps that follow it.
    depth: usize,
}

impl Walk {
    /// Turns the walk into the same one on the opposite strand.
    pub(crate) fn mirror(&mut self) {
        self.steps.reverse();
        self.steps.iter_mut().for_each(|step| *step = step.flipped());
        (self.start, self.end) = (self.length - self.end, self.length - self.start);
    }

    /// Finds a walk that spells `pattern` and ends at its hit `hit`.
    pub(crate) fn trace(
        &mut self,
        searcher: &Searcher<'_>,
        letters: &Letters,
        pattern: Pattern,
        hit: Locus,
    ) -> Result<()> {
        searcher.index.sound(self.search_backward(searcher, letters, pattern, hit))
    }

    fn search_backward(
        &mut self,
        searcher: &Searcher<'_>,
        letters: &Letters,
        pattern: Pattern,
        hit: Locus,
    ) -> Option<()> {
        let (segments, text) = (&searcher.parts.segments, &searcher.parts.text);
        let after_hit =
            (segments.positions(hit.handle)?.len() as u32).checked_sub(hit.offset + 1)?;
        self.seen.clear();
        self.pending.clear();
        self.pending.push(Visit { handle: hit.handle, letters: pattern.length, depth: 0 });
        loop {
            let visit = self.pending.pop()?;
            self.steps.truncate(visit.depth);
            self.steps.push(visit.handle);
            let positions = segments.positions(visit.handle)?;
            let end = positions.end - if visit.depth == 0 { after_hit } else { 0 };
            let available = end - positions.start;
            let is_alike = |&back: &u32| {
                let letter = letters.get(pattern.start + (visit.letters - back) as usize);
                text.letter(end - back) == Some(letter)
            };
            let comparable = available.min(visit.letters).min(text.known_before(end));
            let matched = (1..=comparable).take_while(is_alike).count() as u32;
            if matched == visit.letters {
                self.steps.reverse();
                self.start = (available - matched).into();
                self.end = self.start + u64::from(pattern.length);
                self.length = self.end + u64::from(after_hit);
                return Some(());
            }
            segments.links_from(visit.handle.flipped(), &mut self.links)?;
            // The last segment must spell the hit; any other may be passed through.
            let usable = u32::from(visit.depth == 0)..=matched;
            for link in self.links.iter().rev() {
                let spelled = available.checked_sub(link.overlap);
                if let Some(spelled) = spelled.filter(|spelled| usable.contains(spelled)) {
                    let (handle, letters) = (link.to.flipped(), visit.letters - spelled);
                    if self.seen.insert((handle, letters)) {
                        self.pending.push(Visit { handle, letters, depth: visit.depth + 1 });
                    }
                }
            }
        }
    }
}
