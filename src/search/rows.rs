//! The rows, and the rank queries that follow tree edges as an FM-index follows a text.

use bytemuck::{Pod, Zeroable};

use super::cpu::accelerated;
use super::letters::first;
use crate::container::Packed;
use crate::storage::prefetch;

pub(super) const LINE_ROWS: usize = 64;
/// Lines per page: few enough that counts within a page fit 16 bits.
pub(super) const PAGE_LINES: usize = 1024;

/// Planes 0 to 3 mark the rows that a tree edge leaves with that letter, and this one those that a
/// detour leaves.
pub(super) const DETOURS: usize = 4;
/// The plane of the rows whose position is stored.
pub(super) const SAMPLES: usize = 5;
/// The counter of the rows that several positions share. It has no plane.
pub(super) const TIES: usize = 6;

/// 64 rows in one cache line.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Line {
    pub(super) planes: [u64; 6],
    /// Per plane, and for ties, the count from the start of the page to this line.
    pub(super) before: [u16; 7],
    pub(super) tie_count: u16,
}

/// The counts before a page. Those of a letter start from the first row that ends in it.
pub(super) type Page = [u32; 8];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct RowRange {
    pub(super) start: u32,
    pub(super) end: u32,
}

impl RowRange {
    #[inline(always)]
    pub(super) fn is_empty(self) -> bool {
        self.start >= self.end
    }

    #[inline(always)]
    pub(super) fn len(self) -> u32 {
        self.end.saturating_sub(self.start)
    }

    #[inline(always)]
    pub(super) fn contains(self, row: u32) -> bool {
        (self.start..self.end).contains(&row)
    }
}

/// One row, ready for rank queries.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    line: &'a Line,
    page: &'a Page,
    bit: u32,
}

impl Row<'_> {
    /// For a letter, the row that it leads to; for another plane, the marked rows before this one.
    #[inline(always)]
    pub(super) fn rank(self, plane: usize) -> u32 {
        let within = (self.line.planes[plane] & ((1 << self.bit) - 1)).count_ones();
        self.page[plane].wrapping_add(u32::from(self.line.before[plane]) + within)
    }

    #[inline(always)]
    pub(super) fn has(self, plane: usize) -> bool {
        self.line.planes[plane] >> self.bit & 1 == 1
    }

    /// Whether the row is sampled and surely has one position.
    #[inline(always)]
    pub(super) fn names_its_position(self) -> bool {
        self.has(SAMPLES) & (self.line.tie_count == 0)
    }
}

/// What rank queries need.
#[derive(Clone, Copy)]
pub(super) struct Ranks<'a> {
    pub(super) lines: &'a [Line],
    pub(super) pages: &'a [Page],
}

impl<'a> Ranks<'a> {
    #[inline(always)]
    pub(super) fn row(self, row: u32) -> Option<Row<'a>> {
        let line = row as usize / LINE_ROWS;
        Some(Row {
            line: self.lines.get(line)?,
            page: self.pages.get(line / PAGE_LINES)?,
            bit: row % LINE_ROWS as u32,
        })
    }

    /// The ranks of both ends of a range.
    #[inline(always)]
    pub(super) fn step(self, rows: RowRange, plane: usize) -> Option<RowRange> {
        let (start, end) = (self.row(rows.start)?, self.row(rows.end)?);
        Some(RowRange { start: start.rank(plane), end: end.rank(plane) })
    }

    #[inline(always)]
    pub(super) fn prefetch(self, row: u32) {
        prefetch(self.lines, row as usize / LINE_ROWS);
    }
}

/// Where the table keeps the range of the first `length` letters of `word`.
#[inline(always)]
pub(super) fn table_slot(word: u64, length: u32) -> usize {
    (first(0x5555_5555_5555_5555, length) + first(word, length)) as usize
}

#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub(super) ranks: Ranks<'a>,
    /// The range of every pattern of up to `table_depth` letters.
    pub(super) table: &'a [RowRange],
    pub(super) table_depth: u32,
    /// Per sampled row, its position; for tie `i`, `position_count + i`.
    pub(super) samples: Packed<'a>,
    /// Every row is fewer tree edges than this away from a sampled one.
    pub(super) sample_interval: u32,
    pub(super) position_count: u32,
    /// The rows with several positions, ascending, and those positions.
    pub(super) tie_rows: &'a [u32],
    pub(super) tie_offsets: &'a [u32],
    pub(super) tie_positions: &'a [u32],
}

/// Rows that are located side by side, so that their cache misses overlap.
const LOCATED_TOGETHER: usize = 64;

impl Rows<'_> {
    #[inline(always)]
    pub(super) fn look_up(&self, word: u64, length: u32) -> Option<RowRange> {
        self.table.get(table_slot(word, length)).copied()
    }

    /// The number of positions in a range.
    pub(super) fn count(&self, rows: RowRange) -> Option<u64> {
        if rows.is_empty() {
            return Some(0);
        }
        let surplus =
            self.surplus_before(rows.end)?.checked_sub(self.surplus_before(rows.start)?)?;
        Some(u64::from(rows.len()) + u64::from(surplus))
    }

    /// How many more positions than rows come before `row`.
    fn surplus_before(&self, row: u32) -> Option<u32> {
        let Row { line, page, .. } = self.ranks.row(row)?;
        let first = page[TIES] as usize + usize::from(line.before[TIES]);
        let in_line = self.tie_rows.get(first..first + usize::from(line.tie_count))?;
        let ties = first + in_line.partition_point(|&tie| tie < row);
        self.tie_offsets.get(ties)?.checked_sub(ties as u32)
    }

    /// Replaces each row with its position, or its tie, as [`Self::positions`] takes them.
    pub(super) fn locate(&self, rows: &mut [u32]) -> Option<()> {
        rows.chunks_mut(LOCATED_TOGETHER).try_for_each(|rows| {
            accelerated(
                #[inline(always)]
                || self.locate_together(rows),
            )
        })
    }

    /// An unsampled row has one tree edge, which leads to the next position.
    #[inline(always)]
    fn locate_together(&self, rows: &mut [u32]) -> Option<()> {
        let mut live: [u8; LOCATED_TOGETHER] = std::array::from_fn(|index| index as u8);
        let (mut live_count, mut distances) = (rows.len(), [0; LOCATED_TOGETHER]);
        rows.iter().for_each(|&row| self.ranks.prefetch(row));
        for distance in 0..self.sample_interval {
            for turn in 0..std::mem::take(&mut live_count) {
                let index = usize::from(live[turn]);
                let row = self.ranks.row(rows[index])?;
                let has = |plane| usize::from(row.has(plane));
                let letter = has(1) | (2 * has(2)) | (3 * has(3));
                let is_sampled = row.has(SAMPLES);
                rows[index] = row.rank(if is_sampled { SAMPLES } else { letter });
                distances[index] = distance;
                self.ranks.prefetch(if is_sampled { 0 } else { rows[index] });
                live[live_count] = index as u8;
                live_count += usize::from(!is_sampled);
            }
        }
        rows.iter().for_each(|&sample| self.samples.prefetch(sample as usize));
        for (row, distance) in rows.iter_mut().zip(distances) {
            *row = (self.samples.get(*row as usize)? as u32).checked_sub(distance)?;
        }
        (live_count == 0).then_some(())
    }

    /// The positions that a located row stands for.
    #[inline]
    pub(super) fn positions<'s>(&'s self, located: &'s u32) -> Option<&'s [u32]> {
        let Some(tie) = located.checked_sub(self.position_count) else {
            return Some(std::slice::from_ref(located));
        };
        let bounds = self.tie_offsets.get(tie as usize..tie as usize + 2)?;
        self.tie_positions.get(bounds[0] as usize..bounds[1] as usize)
    }
}
