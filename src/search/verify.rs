//! Checks a `.cxi`: every byte by its checksum, and the rows against the text.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::index::{Index, Parts};
use super::rows::RowRange;
use crate::bits::Bits;
use crate::colex::read_paths;
use crate::container::{CXI, Container};
use crate::error::Result;
use crate::storage::{Workspace, as_atomic_u64};

const ROWS_PER_TASK: usize = 1 << 12;

/// Checks the checksums, that the segments add up, and that locating all rows gives each base
/// other than N once, under its own letter.
pub(crate) fn verify(path: &Path, workspace: &Workspace) -> Result<()> {
    let mut container = Container::open(path, CXI)?;
    container.govern(workspace);
    container.check_all()?;
    let index = Index::over(container)?;
    let (file, parts, shape) = (index.container(), index.parts(), index.shape());

    let strands = 1 + u64::from(index.summary().both_strands);
    let bases: Option<u64> = parts.segments.lengths().map(|length| length.map(u64::from)).sum();
    file.require(
        bases.map(|bases| bases * strands) == Some(index.summary().positions),
        "the segments do not add up to the positions",
    )?;
    read_paths(file, parts.segments.count(), workspace)?;

    file.require(
        parts.text.blocks.len() == (shape.positions as usize).div_ceil(super::letters::WORD),
        "the text does not fit the positions",
    )?;
    let mut seen = Bits::zeroed(shape.positions as usize, workspace)?;
    let mut counted = 0;
    for letter in 0..4 {
        let rows = index.sound(parts.rows.look_up(letter as u64, 1))?;
        counted += index.sound(parts.rows.count(rows))?;
        let seen = as_atomic_u64(seen.words_mut());
        let starts = (rows.start..rows.end).into_par_iter().step_by(ROWS_PER_TASK);
        let marked = starts.try_for_each(|start| {
            let end = rows.end.min(start.saturating_add(ROWS_PER_TASK as u32));
            mark_positions(&parts, RowRange { start, end }, letter, seen)
        });
        file.require(marked.is_some(), "its rows do not fit its text")?;
    }
    let bounds = parts.text.unknown;
    let runs = bounds.iter().step_by(2).zip(bounds.iter().skip(1).step_by(2));
    let unknown = runs.fold(0_u64, |sum, (start, end)| sum.saturating_add(end.wrapping_sub(start)));
    file.require(
        seen.count_ones() as u64 == counted
            && counted.saturating_add(unknown) == u64::from(shape.positions),
        "its rows do not cover its text",
    )
}

fn mark_positions(
    parts: &Parts<'_>,
    rows: RowRange,
    letter: usize,
    seen: &[AtomicU64],
) -> Option<()> {
    let mut located: Vec<u32> = (rows.start..rows.end).collect();
    parts.rows.locate(&mut located)?;
    let mut letters_fit = true;
    for located in &located {
        for &position in parts.rows.positions(located)? {
            letters_fit &=
                position < parts.rows.position_count && parts.text.letter(position)? == letter;
        }
    }
    letters_fit.then_some(())?;
    for located in &located {
        for &position in parts.rows.positions(located)? {
            seen[position as usize / 64].fetch_or(1 << (position % 64), Relaxed);
        }
    }
    Some(())
}
