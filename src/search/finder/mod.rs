//! Matches a batch of patterns, stage by stage, so that the cache misses of a stage overlap.
//!
//! Each window of letters takes three stages. Ranges follow tree edges (`ranges`). The detours that
//! leave them, and that fit the letters to come, start walkers (`seeds`). Walkers follow the text,
//! and those that last are the new strays (`walkers`).

mod ranges;
mod seeds;
mod walkers;

use smallvec::SmallVec;

use super::cpu::accelerated;
use super::index::Parts;
use super::letters::{Letters, Pattern};
use super::rows::RowRange;

/// Patterns that are matched side by side.
pub(super) const BATCH: usize = 64;
/// Letters after which all strays of a pattern are level again. That bounds the memory, and the
/// work that walks of different shapes can repeat.
const WINDOW: u32 = 64;

/// Asks for the longest prefix of `pattern` that has a hit, provided that it has `needed` letters.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub(super) pattern: Pattern,
    pub(super) needed: u32,
    /// Whether some hits of any prefix with that many letters will do.
    pub(super) is_test: bool,
}

impl Probe {
    pub(super) fn whole(pattern: Pattern) -> Self {
        Self { pattern, needed: pattern.length, is_test: false }
    }
}

/// The hits of the first `length` letters of a pattern.
#[derive(Clone, Debug, Default)]
pub(crate) struct Matches {
    pub(super) length: u32,
    pub(super) rows: RowRange,
    /// Distinct positions outside `rows`.
    pub(super) strays: SmallVec<[u32; 4]>,
}

impl Matches {
    pub(super) fn is_empty(&self) -> bool {
        self.rows.is_empty() && self.strays.is_empty()
    }
}

/// The progress of one probe in the current window. Lengths count from the start of the pattern.
#[derive(Clone, Copy, Default)]
struct Task {
    /// The pattern's place in the letters.
    start: usize,
    /// The window.
    from: u32,
    limit: u32,
    /// The letters that the table matched, if this is the first window.
    looked_up: u32,
    /// The letters that the range has matched.
    reach: u32,
    /// Whether the range ended by becoming a walker.
    handed_over: bool,
    /// No match shorter than this matters; it may lie past the window.
    needed: u32,
    /// The length of the strays so far, and the least that new ones must have.
    best: u32,
    /// Whether this is a test that needs no detour.
    has_passed: bool,
}

/// The buffers of one thread.
#[derive(Default)]
pub(super) struct Finder {
    tasks: Vec<Task>,
    /// The tasks that have letters left.
    active: Vec<u32>,
    /// Per letter of the window and task, the range.
    trail: Vec<RowRange>,
    cursors: Vec<ranges::Cursor>,
    handovers: Vec<ranges::Handover>,
    spans: Vec<seeds::Span>,
    lookups: Vec<seeds::Lookup>,
    groups: Vec<seeds::Group>,
    walkers: Vec<walkers::Walker>,
    exits: Vec<walkers::Exit>,
}

/// One batch at work.
struct Batch<'a> {
    parts: &'a Parts<'a>,
    letters: &'a Letters,
    matches: &'a mut [Matches],
    buffers: &'a mut Finder,
}

impl Finder {
    /// Replaces the contents of `matches` with the answer to each probe.
    pub(super) fn find(
        &mut self,
        parts: &Parts<'_>,
        letters: &Letters,
        probes: &[Probe],
        matches: &mut Vec<Matches>,
    ) -> Option<()> {
        matches.clear();
        matches.resize_with(probes.len(), Matches::default);
        let mut batches = probes.chunks(BATCH).zip(matches.chunks_mut(BATCH));
        batches.try_for_each(|(probes, matches)| self.resume(parts, letters, probes, matches))
    }

    /// Goes on from `matches`, which are those of a prefix of each of at most [`BATCH`] patterns.
    pub(super) fn resume(
        &mut self,
        parts: &Parts<'_>,
        letters: &Letters,
        probes: &[Probe],
        matches: &mut [Matches],
    ) -> Option<()> {
        self.tasks.resize(BATCH, Task::default());
        self.trail.resize(BATCH * (WINDOW as usize + 1), RowRange::default());
        self.walkers.clear();
        self.groups.clear();
        self.active.clear();
        let unfinished = |&task: &usize| matches[task].length < probes[task].pattern.length;
        self.active.extend((0..probes.len()).filter(unfinished).map(|task| task as u32));
        let mut batch = Batch { parts, letters, matches, buffers: self };
        accelerated(
            #[inline(always)]
            || {
                while !batch.buffers.active.is_empty() {
                    batch.open_window(probes);
                    batch.follow_ranges()?;
                    batch.run_walkers()?;
                    batch.raise_demands(probes);
                    batch.start_walkers()?;
                    batch.run_walkers()?;
                    batch.close_window(probes);
                }
                Some(())
            },
        )
    }
}

#[inline(always)]
fn trail_slot(task: u32, letters_into_window: u32) -> usize {
    letters_into_window as usize * BATCH + task as usize
}

impl Batch<'_> {
    #[inline(always)]
    fn open_window(&mut self, probes: &[Probe]) {
        let Finder { tasks, active, walkers, .. } = self.buffers;
        for &task in &*active {
            let Probe { pattern, needed, .. } = probes[task as usize];
            let matches = &mut self.matches[task as usize];
            let from = matches.length;
            let limit = pattern.length.min(from.saturating_add(WINDOW));
            tasks[task as usize] =
                Task { start: pattern.start, from, limit, needed, reach: from, ..Task::default() };
            // A stray matches its own letter again, which leaves it where it is.
            let resumed = |position| walkers::Walker { task, at: from - 1, position };
            walkers.extend(matches.strays.iter().copied().map(resumed));
            matches.strays.clear();
        }
    }

    /// A walk by way of a new detour matters only if it gets as far as the others did.
    #[inline(always)]
    fn raise_demands(&mut self, probes: &[Probe]) {
        let Finder { tasks, active, spans, .. } = self.buffers;
        let mut any_passed = false;
        for index in active.iter().map(|&index| index as usize) {
            let (task, probe) = (&mut tasks[index], &probes[index]);
            task.needed = task.needed.max(task.best);
            task.has_passed = probe.is_test
                && task.best >= probe.needed
                && (task.best == task.reach || !self.matches[index].strays.is_empty());
            any_passed |= task.has_passed;
        }
        if any_passed {
            spans.retain(|span| !tasks[span.task as usize].has_passed);
        }
    }

    #[inline(always)]
    fn close_window(&mut self, probes: &[Probe]) {
        let Finder { tasks, active, trail, .. } = self.buffers;
        active.retain(|&index| {
            let (task, matches) = (&tasks[index as usize], &mut self.matches[index as usize]);
            let has_rows = task.best == task.reach && !task.handed_over;
            let rows = trail[trail_slot(index, task.reach - task.from)];
            matches.rows = if has_rows { rows } else { RowRange::default() };
            matches.length = task.best;
            if matches.strays.len() > 1 {
                matches.strays.sort_unstable();
                matches.strays.dedup();
            }
            let length = probes[index as usize].pattern.length;
            task.best == task.limit
                && task.limit < length
                && !matches.is_empty()
                && !task.has_passed
        });
    }
}
