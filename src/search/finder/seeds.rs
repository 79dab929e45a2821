//! The second stage: finds each walk's first detour, and starts a walker at its target.

use super::{Batch, Finder};
use crate::search::detours::{Expected, KEYED_AHEAD, KEYED_BEHIND};
use crate::search::letters::{WORD, reversed};
use crate::search::rows::{DETOURS, RowRange};
use crate::storage::prefetch;

/// More walkers than this would push each other's text out of the cache.
const WALKERS_AT_ONCE: usize = 1024;

/// The detours that leave the range of the first `at` letters.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    pub(super) task: u32,
    pub(super) at: u32,
    pub(super) detours: RowRange,
}

/// The detours that are followed by the letters from `at` on: first their keys, then their entries.
#[derive(Clone, Copy)]
pub(super) struct Lookup {
    task: u32,
    at: u32,
    start: u32,
    end: u32,
}

/// Whether the letters after a detour say more than the `at` letters before it.
#[inline(always)]
fn is_keyed(at: u32, needed: u32) -> bool {
    needed - at > at
}

impl Batch<'_> {
    #[inline(always)]
    pub(super) fn start_walkers(&mut self) -> Option<()> {
        self.add_spans_within_table()?;
        for span in &self.buffers.spans {
            prefetch(self.parts.detours.by_row, span.detours.start as usize);
        }
        for tier in 0..self.parts.detours.tier_count {
            self.look_up_keys(tier)?;
            for index in 0..self.buffers.lookups.len() {
                self.scan_keyed(tier, self.buffers.lookups[index])?;
                self.run_walkers_if_many()?;
            }
        }
        for index in 0..self.buffers.spans.len() {
            self.scan_span(self.buffers.spans[index])?;
            self.run_walkers_if_many()?;
        }
        Some(())
    }

    #[inline(always)]
    fn run_walkers_if_many(&mut self) -> Option<()> {
        if self.buffers.walkers.len() < WALKERS_AT_ONCE { Some(()) } else { self.run_walkers() }
    }

    /// The table skipped some ranges. Those near the end of a short pattern are needed after all.
    #[inline(always)]
    fn add_spans_within_table(&mut self) -> Option<()> {
        let Finder { tasks, active, spans, .. } = self.buffers;
        let rows = &self.parts.rows;
        for &index in &*active {
            let task = &tasks[index as usize];
            for at in (1..task.looked_up).rev().take_while(|&at| !is_keyed(at, task.needed)) {
                let range = rows.look_up(self.letters.word(task.start), at)?;
                let detours = rows.ranks.step(range, DETOURS)?;
                spans.push(Span { task: index, at, detours });
            }
        }
        Some(())
    }

    #[inline(always)]
    fn look_up_keys(&mut self, tier: usize) -> Option<()> {
        let Finder { tasks, active, lookups, .. } = self.buffers;
        let tier = &self.parts.detours.tiers[tier];
        lookups.clear();
        for &index in &*active {
            let task = &tasks[index as usize];
            let first_highest = reversed(self.letters.word(task.start));
            for at in (1..task.looked_up).take_while(|&at| is_keyed(at, task.needed)) {
                let known = tier.key_letters.min(task.needed - at);
                let prefix = (first_highest << (2 * at) >> (2 * (WORD as u32 - known))) as u32;
                let free_bits = 2 * (tier.key_letters - known);
                let (start, end) = (prefix << free_bits, (prefix + 1) << free_bits);
                prefetch(tier.starts, start as usize);
                lookups.push(Lookup { task: index, at, start, end });
            }
        }
        let mut kept = 0;
        for turn in 0..lookups.len() {
            let lookup = lookups[turn];
            let start = *tier.starts.get(lookup.start as usize)?;
            let end = *tier.starts.get(lookup.end as usize)?;
            prefetch(tier.entries, start as usize);
            lookups[kept] = Lookup { start, end, ..lookup };
            kept += usize::from(start < end);
        }
        lookups.truncate(kept);
        Some(())
    }

    #[inline(always)]
    fn scan_keyed(&mut self, tier: usize, lookup: Lookup) -> Option<()> {
        let tier = &self.parts.detours.tiers[tier];
        let task = &self.buffers.tasks[lookup.task as usize];
        let (word, past_key) = (self.letters.word(task.start), lookup.at + tier.key_letters);
        let unused_bits = 2 * (KEYED_BEHIND - lookup.at);
        let (behind, behind_mask) = ((word << unused_bits) as u16, u16::MAX << unused_bits);
        let ahead_count = task.needed.saturating_sub(past_key).min(KEYED_AHEAD);
        let ahead = Expected::new(word >> (2 * past_key), ahead_count);
        for entry in tier.entries.get(lookup.start as usize..lookup.end as usize)? {
            if (entry.behind & behind_mask == behind)
                & (u32::from(entry.ahead % 8) + 1 >= lookup.at)
                & ahead.allows((entry.ahead / 8).into())
            {
                self.enter(lookup.task, lookup.at, entry.target)?;
            }
        }
        Some(())
    }

    #[inline(always)]
    fn scan_span(&mut self, span: Span) -> Option<()> {
        let detours = &self.parts.detours;
        let task = &self.buffers.tasks[span.task as usize];
        let word = self.letters.word(task.start + span.at as usize);
        let ahead = Expected::new(word, (task.needed - span.at).max(1));
        for entry in detours.by_row.get(span.detours.start as usize..span.detours.end as usize)? {
            if ahead.allows(entry.ahead) {
                for detour in detours.of_row(entry)? {
                    if ahead.allows(detour.ahead) {
                        self.enter(span.task, span.at, detour.target)?;
                    }
                }
            }
        }
        Some(())
    }
}
