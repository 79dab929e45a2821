//! Lists of integers, one per row, stored back to back: edges of a graph, or members of sets.

use crate::error::{Error, Result};
use crate::storage::{Array, Workspace};

/// Row `i` is `values[offsets[i]..offsets[i + 1]]`.
#[derive(Debug, PartialEq)]
pub(crate) struct Adjacency {
    pub(crate) offsets: Array<u32>,
    pub(crate) values: Array<u32>,
}

impl Adjacency {
    /// No rows yet.
    pub(crate) fn new(workspace: &Workspace) -> Result<Self> {
        Ok(Self { offsets: Array::zeroed(1, workspace)?, values: Array::new(workspace) })
    }

    /// Groups `(row, value)` pairs by row, keeping their order. `pairs` is called twice.
    pub(crate) fn from_pairs<I: Iterator<Item = (u32, u32)>>(
        rows: usize,
        pairs: impl Fn() -> I,
        workspace: &Workspace,
    ) -> Result<Self> {
        // Row `i` is counted at `i + 2`, so that filling leaves each offset in its place.
        let mut offsets = Array::<u32>::zeroed(rows + 2, workspace)?;
        let mut total = 0;
        pairs().for_each(|(row, _)| {
            offsets[row as usize + 2] = offsets[row as usize + 2].wrapping_add(1);
            total += 1;
        });
        checked_offset(total)?;
        let mut sum = 0;
        for offset in offsets.iter_mut() {
            sum += *offset;
            *offset = sum;
        }
        let mut values = Array::zeroed(total, workspace)?;
        pairs().for_each(|(row, value)| {
            let next = &mut offsets[row as usize + 1];
            values[*next as usize] = value;
            *next += 1;
        });
        offsets.pop();
        Ok(Self { offsets, values })
    }

    /// The graph with these `[from, to]` edges, in any order and with any repeats. Each row ascends.
    pub(crate) fn from_edges(
        rows: usize,
        edges: &[[u32; 2]],
        workspace: &Workspace,
    ) -> Result<Self> {
        let mut adjacency =
            Self::from_pairs(rows, || edges.iter().map(|&[from, to]| (from, to)), workspace)?;
        if !edges.is_sorted_by(|a, b| a < b) {
            adjacency.normalize();
        }
        Ok(adjacency)
    }

    /// Makes a row of the values pushed since the last one.
    #[inline]
    pub(crate) fn end_row(&mut self) -> Result<()> {
        self.offsets.push(checked_offset(self.values.len())?)
    }

    #[inline]
    pub(crate) fn row_count(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline]
    pub(crate) fn row(&self, row: u32) -> &[u32] {
        &self.values[self.offsets[row as usize] as usize..self.offsets[row as usize + 1] as usize]
    }

    /// Every `(row, value)`, by row.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (u32, u32)> + '_ {
        (0..self.row_count() as u32)
            .flat_map(|row| self.row(row).iter().map(move |&value| (row, value)))
    }

    /// The same graph with its edges turned round. Each row ascends.
    pub(crate) fn transposed(&self, workspace: &Workspace) -> Result<Self> {
        Self::from_pairs(
            self.row_count(),
            || self.pairs().map(|(row, value)| (value, row)),
            workspace,
        )
    }

    /// Sorts each row and drops its repeats.
    pub(crate) fn normalize(&mut self) {
        let (offsets, values) = (&mut *self.offsets, &mut *self.values);
        let (mut start, mut kept) = (0, 0);
        for end in &mut offsets[1..] {
            let row = start..*end as usize;
            start = row.end;
            values[row.clone()].sort_unstable();
            let mut previous = None;
            for index in row {
                let value = values[index];
                values[kept] = value;
                kept += usize::from(previous.replace(value) != Some(value));
            }
            *end = kept as u32;
        }
        self.values.truncate(kept);
    }

    /// Whether the offsets fit the values, and each row strictly ascends and stays below `bound`.
    pub(crate) fn is_normal(&self, bound: usize) -> bool {
        self.offsets.first() == Some(&0)
            && self.offsets.is_sorted()
            && self.offsets.last().map(|&end| end as usize) == Some(self.values.len())
            && self.values.iter().all(|&value| (value as usize) < bound)
            && (0..self.row_count() as u32).all(|row| self.row(row).is_sorted_by(|a, b| a < b))
    }
}

#[inline]
fn checked_offset(count: usize) -> Result<u32> {
    u32::try_from(count).map_err(|_| {
        Error::Unsuitable(format!(
            "more than {} edges or subset members; split the input",
            u32::MAX
        ))
    })
}
