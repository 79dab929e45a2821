//! The second stage: finds each walk's first detour, and starts a walker at its target.

use super::{Batch, Finder};
use crate::bits::ones_of;
use crate::search::detours::{Expected, KEYED_AHEAD, KEYED_BEHIND, KeyedDetour, sieve_bit};
use crate::search::letters::{WORD, reversed};
use crate::search::rows::{DETOURS, RowRange};
use crate::storage::prefetch;

/// More walkers than this would push each other's text out of the cache.
const WALKERS_AT_ONCE: usize = 1024;
/// Entries that are tested at once, with vector instructions.
const RUN: usize = 16;
/// How many lists before its turn the rest of a list is prefetched.
const LISTS_AHEAD: usize = 8;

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
    /// The bits of the sieve that the letters before allow, or 0 if there are several keys.
    wanted: u16,
}

/// The several detours that leave one row of a span, by their place in the list.
#[derive(Clone, Copy)]
pub(super) struct Group {
    task: u32,
    at: u32,
    place: u32,
}

/// Prefetches the next four cache lines of a list of 8-byte entries, whose first is under way.
#[inline(always)]
fn prefetch_rest<T>(entries: &[T], start: u32, end: u32) {
    for line in 1..=4 {
        prefetch(entries, start.wrapping_add(8 * line).min(end.wrapping_sub(1)) as usize);
    }
}

/// Visits the entries that pass a test, which few do.
#[inline(always)]
fn for_each_passing<T>(
    entries: &[T],
    passes: impl Fn(&T) -> bool,
    mut visit: impl FnMut(&T) -> Option<()>,
) -> Option<()> {
    let (runs, rest) = entries.as_chunks::<RUN>();
    for run in runs {
        let mut passing = 0_u32;
        for (index, entry) in run.iter().enumerate() {
            passing |= u32::from(passes(entry)) << index;
        }
        for index in ones_of(passing.into()) {
            visit(&run[index % RUN])?;
        }
    }
    for entry in rest {
        if passes(entry) {
            visit(entry)?;
        }
    }
    Some(())
}

/// The first `at` letters of a word, as [`KeyedDetour::behind`] holds them.
#[inline(always)]
fn letters_behind(word: u64, at: u32) -> u16 {
    (word << (2 * (KEYED_BEHIND - at))) as u16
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
                if let Some(later) = self.buffers.lookups.get(index + LISTS_AHEAD) {
                    prefetch_rest(self.parts.detours.tiers[tier].entries, later.start, later.end);
                }
                self.scan_keyed(tier, self.buffers.lookups[index])?;
                self.run_walkers_if_many()?;
            }
        }
        for index in 0..self.buffers.spans.len() {
            if let Some(Span { detours, .. }) = self.buffers.spans.get(index + LISTS_AHEAD) {
                prefetch_rest(self.parts.detours.by_row, detours.start, detours.end);
            }
            self.scan_span(self.buffers.spans[index])?;
            if self.buffers.groups.len() >= WALKERS_AT_ONCE {
                self.scan_groups()?;
            }
            self.run_walkers_if_many()?;
        }
        self.scan_groups()
    }

    #[inline(always)]
    fn run_walkers_if_many(&mut self) -> Option<()> {
        if self.buffers.walkers.len() < WALKERS_AT_ONCE { Some(()) } else { self.run_walkers() }
    }

    /// The table skipped some ranges. Those near the end of a short pattern are needed after all.
    #[inline(always)]
    fn add_spans_within_table(&mut self) -> Option<()> {
        let Finder { tasks, active, spans, .. } = self.buffers;
        let (rows, first) = (&self.parts.rows, spans.len());
        for &index in active.iter().filter(|&&index| !tasks[index as usize].has_passed) {
            let task = &tasks[index as usize];
            for at in (1..task.looked_up).rev().take_while(|&at| !is_keyed(at, task.needed)) {
                let range = rows.look_up(self.letters.word(task.start), at)?;
                rows.ranks.prefetch(range.start);
                rows.ranks.prefetch(range.end);
                spans.push(Span { task: index, at, detours: range });
            }
        }
        for span in &mut spans[first..] {
            span.detours = rows.ranks.step(span.detours, DETOURS)?;
        }
        Some(())
    }

    #[inline(always)]
    fn look_up_keys(&mut self, tier: usize) -> Option<()> {
        let Finder { tasks, active, lookups, .. } = self.buffers;
        let tier = &self.parts.detours.tiers[tier];
        lookups.clear();
        for &index in active.iter().filter(|&&index| !tasks[index as usize].has_passed) {
            let task = &tasks[index as usize];
            let word = self.letters.word(task.start);
            let first_highest = reversed(word);
            for at in (1..task.looked_up).take_while(|&at| is_keyed(at, task.needed)) {
                let known = tier.key_letters.min(task.needed - at);
                let prefix = (first_highest << (2 * at) >> (2 * (WORD as u32 - known))) as u32;
                let free_bits = 2 * (tier.key_letters - known);
                let (start, end) = (prefix << free_bits, (prefix + 1) << free_bits);
                let bits = sieve_bit(letters_behind(word, at)) * if at == 1 { 0xf } else { 1 };
                let wanted = if free_bits == 0 { bits } else { 0 };
                prefetch(tier.sieve, if wanted == 0 { 0 } else { start as usize });
                lookups.push(Lookup { task: index, at, start, end, wanted });
            }
        }
        let mut kept = 0;
        for turn in 0..lookups.len() {
            let lookup @ Lookup { start, wanted, .. } = lookups[turn];
            let held = *tier.sieve.get(if wanted == 0 { 0 } else { start as usize })?;
            lookups[kept] = lookup;
            kept += usize::from((wanted == 0) | (held & wanted != 0));
        }
        lookups.truncate(kept);
        lookups.iter().for_each(|lookup| prefetch(tier.starts, lookup.start as usize));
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
        let (behind, behind_mask) =
            (letters_behind(word, lookup.at), letters_behind(!0, lookup.at));
        let ahead_count = task.needed.saturating_sub(past_key).min(KEYED_AHEAD);
        let ahead = Expected::new(word >> (2 * past_key), ahead_count);
        let mut entries = tier.entries.get(lookup.start as usize..lookup.end as usize)?;
        // The entries of one key are in the order of the letters behind them.
        if entries.len() > RUN && task.needed >= past_key {
            entries = &entries[entries.partition_point(|entry| entry.behind < behind)..];
            entries =
                &entries[..entries.partition_point(|entry| entry.behind & behind_mask == behind)];
        }
        let passes = |entry: &KeyedDetour| {
            (entry.behind & behind_mask == behind)
                & (u32::from(entry.ahead % 8) + 1 >= lookup.at)
                & ahead.allows((entry.ahead / 8).into())
        };
        for_each_passing(
            entries,
            passes,
            #[inline(always)]
            |entry| self.enter(lookup.task, lookup.at, entry.target),
        )
    }

    /// The letters that must follow a detour which is taken after `at` letters.
    #[inline(always)]
    fn expected(&self, task: u32, at: u32) -> Expected {
        let task = &self.buffers.tasks[task as usize];
        Expected::new(self.letters.word(task.start + at as usize), (task.needed - at).max(1))
    }

    #[inline(always)]
    fn scan_span(&mut self, Span { task, at, detours }: Span) -> Option<()> {
        let (by_row, ahead) = (self.parts.detours.by_row, self.expected(task, at));
        for_each_passing(
            by_row.get(detours.start as usize..detours.end as usize)?,
            |entry| ahead.allows(entry.ahead),
            #[inline(always)]
            |entry| {
                if entry.ahead != 0 {
                    return self.enter(task, at, entry.target);
                }
                prefetch(by_row, entry.target as usize);
                self.buffers.groups.push(Group { task, at, place: entry.target });
                Some(())
            },
        )
    }

    #[inline(always)]
    fn scan_groups(&mut self) -> Option<()> {
        while let Some(Group { task, at, place }) = self.buffers.groups.pop() {
            let ahead = self.expected(task, at);
            for detour in self.parts.detours.group(place)? {
                if ahead.allows(detour.ahead) {
                    self.enter(task, at, detour.target)?;
                }
            }
        }
        Some(())
    }
}
