//! Writes the rows: their lines, the table of short patterns, the samples and the ties.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::Tuning;
use super::tree::{AHEAD, CHUNK, Detour, Tree};
use crate::bits::Bits;
use crate::container::ContainerWriter;
use crate::error::Result;
use crate::search::rows::{
    DETOURS, LINE_ROWS, Line, PAGE_LINES, Page, Ranks, RowRange, SAMPLES, TIES, table_slot,
};
use crate::storage::{Array, Workspace, as_atomic_u32, as_atomic_u64, prefetch};

const LINE_WORDS: usize = size_of::<Line>() / 8;

/// Returns the number of samples.
pub(super) fn write(
    tree: &Tree,
    detours: &[Detour],
    tuning: Tuning,
    writer: &mut ContainerWriter,
    workspace: &Workspace,
) -> Result<u64> {
    let mut lines = Array::<Line>::zeroed(tree.row_count as usize / LINE_ROWS + 1, workspace)?;
    let planes = Planes(as_atomic_u64(bytemuck::cast_slice_mut(&mut lines)));
    let sampled = mark_rows(tree, &planes, tuning.sample_interval, workspace)?;
    detours.iter().for_each(|detour| planes.set(detour.row, DETOURS));
    let tie_rows = write_ties(tree, &sampled, writer, workspace)?;
    tie_rows.iter().for_each(|&row| lines[row as usize / LINE_ROWS].tie_count += 1);
    let (pages, sample_count) = count_planes(&mut lines, tree.row_count, workspace)?;
    writer.raw("rows.lines", &lines)?;
    writer.raw("rows.pages", &pages)?;

    let ranks = Ranks { lines: &lines, pages: &pages };
    writer.raw("rows.table", &table(ranks, tree.row_count, tuning.table_depth, workspace)?)?;
    let mut samples = Array::<u32>::zeroed(sample_count as usize, workspace)?;
    let slots = as_atomic_u32(&mut samples);
    let slot = |row| &slots[ranks.row(row).map_or(0, |row| row.rank(SAMPLES)) as usize];
    (0..sampled.words().len()).into_par_iter().step_by(CHUNK / 64).for_each(|word| {
        let words = word..sampled.words().len().min(word + CHUNK / 64);
        let positions: Vec<u32> = sampled.ones_in_words(words).map(|each| each as u32).collect();
        for (index, &position) in positions.iter().enumerate() {
            ranks.prefetch(positions.get(index + AHEAD).map_or(0, |&later| tree.row(later)));
            slot(tree.row(position)).store(position, Relaxed);
        }
    });
    for (&row, value) in tie_rows.iter().zip(tree.graph.bases.len() as u32..) {
        slot(row).store(value, Relaxed);
    }
    writer.integers("rows.samples", &samples)?;
    Ok(sample_count.into())
}

/// The lines, while several threads mark them.
struct Planes<'a>(&'a [AtomicU64]);

impl Planes<'_> {
    #[inline]
    fn set(&self, row: u32, plane: usize) {
        let word = row as usize / LINE_ROWS * LINE_WORDS + plane;
        self.0[word].fetch_or(1 << (row as usize % LINE_ROWS), Relaxed);
    }

    #[inline]
    fn prefetch(&self, row: u32) {
        prefetch(self.0, row as usize / LINE_ROWS * LINE_WORDS);
    }
}

/// Marks tree edges and sampled rows, and returns the sampled positions.
fn mark_rows(
    tree: &Tree,
    planes: &Planes<'_>,
    interval: u32,
    workspace: &Workspace,
) -> Result<Bits> {
    let graph = &tree.graph;
    let count = graph.bases.len();
    // The positions that have another way on than one tree edge to the next position.
    let mut sampled = Bits::zeroed(count, workspace)?;
    for block in 0..graph.block_count() {
        if graph.successors.row(block) != [block + 1] || tree.is_detour(block, block + 1) {
            sampled.set(graph.last_of(block) as usize);
        }
    }
    sampled.words_mut().par_chunks_mut(CHUNK / 64).enumerate().for_each(|(chunk, words)| {
        let (start, end) = (chunk * CHUNK, count.min((chunk + 1) * CHUNK));
        let mut distance = interval;
        for position in (start as u32..end as u32).rev() {
            planes.prefetch(tree.row(position.saturating_sub(AHEAD as u32)));
            let (word, bit) = (&mut words[(position as usize - start) / 64], 1 << (position % 64));
            let next = (*word & bit == 0).then(|| graph.letter(position + 1)).flatten();
            if let Some(letter) = next {
                planes.set(tree.row(position), letter);
            }
            distance += 1;
            if graph.letter(position).is_none() {
                *word &= !bit;
            } else if next.is_none()
                || distance >= interval
                || tree.is_tied(position)
                || tree.is_tied(position + 1)
            {
                planes.set(tree.row(position), SAMPLES);
                *word |= bit;
                distance = 0;
            }
        }
    });
    (0..graph.block_count()).into_par_iter().with_min_len(CHUNK).for_each(|block| {
        planes.prefetch(tree.parent_row((block + AHEAD as u32).min(graph.block_count() - 1)));
        if let Some(letter) = graph.letter(graph.first_of(block)) {
            planes.set(tree.parent_row(block), letter);
        }
    });
    Ok(sampled)
}

/// Lists the positions of the rows that have several, and returns those rows.
fn write_ties(
    tree: &Tree,
    sampled: &Bits,
    writer: &mut ContainerWriter,
    workspace: &Workspace,
) -> Result<Array<u32>> {
    let tied =
        sampled.ones().map(|position| position as u32).filter(|&position| tree.is_tied(position));
    let mut pairs = Array::collect(tied.map(|position| [tree.row(position), position]), workspace)?;
    pairs.par_sort_unstable();
    let (mut rows, mut offsets) = (Array::new(workspace), Array::<u32>::zeroed(1, workspace)?);
    for tie in pairs.chunk_by(|a, b| a[0] == b[0]) {
        rows.push(tie[0][0])?;
        offsets.push(offsets[rows.len() - 1] + tie.len() as u32)?;
    }
    writer.raw("ties.rows", &rows)?;
    writer.raw("ties.offsets", &offsets)?;
    writer
        .raw("ties.positions", &Array::from_fn(pairs.len(), workspace, |index| pairs[index][1])?)?;
    Ok(rows)
}

/// Fills in the counts of the lines, and returns those of the pages and the number of samples.
fn count_planes(
    lines: &mut [Line],
    row_count: u32,
    workspace: &Workspace,
) -> Result<(Array<Page>, u32)> {
    let mut pages = Array::<Page>::zeroed(lines.len().div_ceil(PAGE_LINES), workspace)?;
    lines.par_chunks_mut(PAGE_LINES).zip(&mut *pages).for_each(|(lines, counts)| {
        for line in lines {
            line.before = std::array::from_fn(|plane| counts[plane] as u16);
            counts
                .iter_mut()
                .zip(line.planes)
                .for_each(|(count, plane)| *count += plane.count_ones());
            counts[TIES] += u32::from(line.tie_count);
        }
    });
    let add = |a: Page, b: &Page| -> Page {
        std::array::from_fn(|plane| a[plane].wrapping_add(b[plane]))
    };
    let [a, c, _, t, _, samples, ..] = pages.iter().fold(Page::default(), add);
    // The rows are those of the start state, and of A, C, G, N and T.
    let mut before = [1, 1 + a, 1 + a + c, row_count.wrapping_sub(t), 0, 0, 0, 0];
    for page in pages.iter_mut() {
        (*page, before) = (before, add(before, page));
    }
    Ok((pages, samples))
}

fn table(
    ranks: Ranks<'_>,
    row_count: u32,
    depth: u32,
    workspace: &Workspace,
) -> Result<Array<RowRange>> {
    let mut table = Array::from_slice(&[RowRange { start: 0, end: row_count }], workspace)?;
    for length in 0..depth {
        let level = Array::from_fn(4 << (2 * length), workspace, |word| {
            let shorter = table[table_slot(word as u64, length)];
            ranks.step(shorter, word >> (2 * length)).unwrap_or_default()
        })?;
        table.extend_from_slice(&level)?;
    }
    Ok(table)
}
