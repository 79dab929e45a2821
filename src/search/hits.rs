//! Counts and lists the positions that matches stand for.

use super::finder::Matches;
use super::index::Parts;
use super::rows::RowRange;

/// Rows that are located at a time. Wider ranges are streamed.
const ROWS_AT_ONCE: u32 = 128;

/// For an automaton whose states were merged, the text is that of the merged automaton, and these
/// are the input's positions that each of its own stands for.
#[derive(Clone, Copy)]
pub(super) struct Members<'a> {
    pub(super) offsets: &'a [u32],
    pub(super) values: &'a [u32],
}

/// The positions of one pattern's matches that are still to come.
#[derive(Debug, Default)]
pub(super) struct Remaining {
    ready: smallvec::SmallVec<[u32; 4]>,
    taken: usize,
    rows: RowRange,
}

impl Remaining {
    /// The positions in the text.
    fn of(matches: &Matches) -> Self {
        Self { ready: matches.strays.clone(), taken: 0, rows: matches.rows }
    }

    /// The inner `None` is the end.
    #[inline]
    pub(super) fn next(&mut self, parts: &Parts<'_>) -> Option<Option<u32>> {
        while self.taken == self.ready.len() && !self.rows.is_empty() {
            let start = self.rows.start;
            let mut rows: [u32; ROWS_AT_ONCE as usize] =
                std::array::from_fn(|index| start.wrapping_add(index as u32));
            let rows = &mut rows[..self.rows.len().min(ROWS_AT_ONCE) as usize];
            self.rows.start += rows.len() as u32;
            parts.rows.locate(rows)?;
            self.ready.clear();
            self.taken = 0;
            for located in rows {
                self.ready.extend_from_slice(parts.rows.positions(located)?);
            }
        }
        let position = self.ready.get(self.taken).copied();
        self.taken += usize::from(position.is_some());
        Some(position)
    }
}

impl Parts<'_> {
    pub(super) fn count(&self, matches: &Matches) -> Option<u64> {
        match self.members {
            None => Some(self.rows.count(matches.rows)? + matches.strays.len() as u64),
            Some(_) => Some(self.positions(matches)?.ready.len() as u64),
        }
    }

    pub(super) fn positions(&self, matches: &Matches) -> Option<Remaining> {
        let mut remaining = Remaining::of(matches);
        let Some(members) = self.members else { return Some(remaining) };
        let mut all = Remaining::default();
        while let Some(state) = remaining.next(self)? {
            let bounds = members.offsets.get(state as usize..state as usize + 2)?;
            all.ready
                .extend_from_slice(members.values.get(bounds[0] as usize..bounds[1] as usize)?);
        }
        all.ready.sort_unstable();
        all.ready.dedup();
        Some(all)
    }

    /// Turns all narrow ranges into strays, side by side, which is faster than one after another.
    pub(super) fn locate_narrow(&self, matches: &mut [Matches]) -> Option<()> {
        let is_narrow = |matches: &Matches| matches.rows.len() < ROWS_AT_ONCE / 2;
        let narrow = matches.iter().filter(|matches| is_narrow(matches));
        let mut rows: Vec<u32> = narrow.flat_map(|each| each.rows.start..each.rows.end).collect();
        self.rows.locate(&mut rows)?;
        let mut located = rows.iter();
        for matches in matches.iter_mut().filter(|matches| is_narrow(matches)) {
            for located in located.by_ref().take(std::mem::take(&mut matches.rows).len() as usize) {
                matches.strays.extend_from_slice(self.rows.positions(located)?);
            }
        }
        Some(())
    }
}
