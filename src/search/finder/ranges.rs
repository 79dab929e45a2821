//! The first stage: ranges follow tree edges, one rank step per letter.

use super::seeds::Span;
use super::walkers::Walker;
use super::{Batch, Finder, trail_slot};
use crate::search::rows::{DETOURS, RowRange, SAMPLES, table_slot};
use crate::storage::prefetch;

/// A range that has letters left.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    task: u32,
    rows: RowRange,
}

/// A range of one sampled row, which goes on faster as a walker.
pub(super) struct Handover {
    task: u32,
    sample: u32,
}

impl Batch<'_> {
    #[inline(always)]
    pub(super) fn follow_ranges(&mut self) -> Option<()> {
        self.place_cursors()?;
        let Finder { tasks, trail, cursors, handovers, spans, walkers, active, .. } = self.buffers;
        let (rows, ranks) = (&self.parts.rows, self.parts.rows.ranks);
        handovers.clear();
        spans.clear();
        while !cursors.is_empty() {
            // Both lists grow without a branch: an entry is always written, and sometimes kept.
            let (mut kept, mut span_count) = (0, spans.len());
            spans.resize(span_count + cursors.len(), Span::default());
            for turn in 0..cursors.len() {
                let cursor = cursors[turn];
                let task = &mut tasks[cursor.task as usize];
                let (first, last) = (ranks.row(cursor.rows.start)?, ranks.row(cursor.rows.end)?);
                if (cursor.rows.len() == 1) & first.names_its_position() {
                    let sample = first.rank(SAMPLES);
                    rows.samples.prefetch(sample as usize);
                    handovers.push(Handover { task: cursor.task, sample });
                    continue;
                }
                let detours = RowRange { start: first.rank(DETOURS), end: last.rank(DETOURS) };
                spans[span_count] = Span { task: cursor.task, at: task.reach, detours };
                span_count += usize::from(!detours.is_empty());

                let letter = self.letters.get(task.start + task.reach as usize);
                let next = RowRange { start: first.rank(letter), end: last.rank(letter) };
                ranks.prefetch(next.start);
                ranks.prefetch(next.end);
                trail[trail_slot(cursor.task, task.reach + 1 - task.from)] = next;
                task.reach += u32::from(!next.is_empty());
                cursors[kept] = Cursor { rows: next, ..cursor };
                kept += usize::from(!next.is_empty() & (task.reach < task.limit));
            }
            cursors.truncate(kept);
            spans.truncate(span_count);
        }
        for &Handover { task: index, sample } in &*handovers {
            let task = &mut tasks[index as usize];
            task.handed_over = true;
            let position = rows.samples.get(sample as usize)? as u32;
            self.parts.text.prefetch(position);
            walkers.push(Walker { task: index, at: task.reach - 1, position });
        }
        for &index in &*active {
            let task = &mut tasks[index as usize];
            task.needed = task.needed.max(task.reach).max(1);
            task.best = task.needed.min(task.limit);
        }
        Some(())
    }

    /// A new pattern starts from the table, with its longest prefix that has rows.
    #[inline(always)]
    fn place_cursors(&mut self) -> Option<()> {
        let Finder { tasks, active, trail, cursors, .. } = self.buffers;
        let rows = &self.parts.rows;
        for &index in &*active {
            let task = &mut tasks[index as usize];
            if task.from == 0 {
                task.looked_up = rows.table_depth.min(task.limit);
                prefetch(rows.table, table_slot(self.letters.word(task.start), task.looked_up));
            }
        }
        cursors.clear();
        for &index in &*active {
            let task = &mut tasks[index as usize];
            let mut range = self.matches[index as usize].rows;
            while task.looked_up > 0 {
                range = rows.look_up(self.letters.word(task.start), task.looked_up)?;
                if !range.is_empty() {
                    task.reach = task.looked_up;
                    break;
                }
                task.looked_up -= 1;
            }
            trail[trail_slot(index, task.reach - task.from)] = range;
            if !range.is_empty() && task.reach < task.limit {
                rows.ranks.prefetch(range.start);
                rows.ranks.prefetch(range.end);
                cursors.push(Cursor { task: index, rows: range });
            }
        }
        Some(())
    }

    /// Whether the range of a task held `row` after `length` letters.
    #[inline(always)]
    pub(super) fn range_held(&self, index: u32, length: u32, row: u32) -> Option<bool> {
        let task = &self.buffers.tasks[index as usize];
        let range = if length > task.reach {
            RowRange::default()
        } else if length < task.looked_up {
            self.parts.rows.look_up(self.letters.word(task.start), length)?
        } else {
            self.buffers.trail[trail_slot(index, length - task.from)]
        };
        Some(range.contains(row))
    }
}
