//! Writes the graph of positions as a text with stops.

use super::source::letter_of;
use super::tree::Tree;
use crate::container::ContainerWriter;
use crate::error::{Error, Result};
use crate::graph::UNKNOWN_BASE;
use crate::search::letters::WORD;
use crate::search::text::{Block, INDIRECT};
use crate::storage::{Array, Workspace};

pub(super) fn write(
    tree: &Tree,
    writer: &mut ContainerWriter,
    workspace: &Workspace,
) -> Result<()> {
    let graph = &tree.graph;
    let mut blocks = Array::from_fn(graph.bases.len().div_ceil(WORD), workspace, |block| {
        let bases = graph.bases[block * WORD..].iter().take(WORD);
        let letters = bases.rfold(0, |word, &base| word << 2 | letter_of(base).unwrap_or(0) as u64);
        Block { letters, stops: 0, stops_before: 0 }
    })?;
    let unknown = unknown_runs(&graph.bases, workspace)?;
    let mut before_unknown =
        unknown.iter().step_by(2).filter_map(|start| start.checked_sub(1)).peekable();

    let (mut exits, mut far) = (Array::new(workspace), Array::new(workspace));
    let mut add_stop = |position: u32, exit: u32| {
        blocks[position as usize / WORD].stops |= 1 << (position as usize % WORD);
        exits.push(exit)
    };
    for block in 0..graph.block_count() {
        let last = graph.last_of(block);
        while let Some(position) = before_unknown.next_if(|&position| position <= last) {
            if position < last {
                add_stop(position, 0)?;
            }
        }
        if graph.letter(last).is_none() {
            continue;
        }
        let targets = graph.known_successors(block).map(|next| tree.target(block, next));
        let near = targets.clone().try_fold(0, |mask, target| {
            let skipped = target
                .checked_sub(last + 1)
                .filter(|&skipped| skipped < 31 && target < INDIRECT)?;
            Some(mask | 1 << skipped)
        });
        match near {
            Some(1) => {}
            Some(mask) => add_stop(last, mask)?,
            None => {
                add_stop(last, INDIRECT + checked_place(far.len())?)?;
                far.push(targets.clone().count() as u32)?;
                far.extend(targets)?;
            }
        }
    }
    let mut stops = 0;
    for block in blocks.iter_mut() {
        block.stops_before = stops;
        stops += block.stops.count_ones();
    }
    writer.raw("text.blocks", &blocks)?;
    writer.raw("text.exits", &exits)?;
    writer.raw("text.far", &far)?;
    writer.raw("text.rejoins", &tree.rejoins)?;
    writer.integers("text.unknown", &unknown)
}

/// The start and the end of each run of N.
fn unknown_runs(bases: &[u8], workspace: &Workspace) -> Result<Array<u32>> {
    let (mut bounds, mut end) = (Array::new(workspace), 0);
    while let Some(known) = memchr::memchr(UNKNOWN_BASE, &bases[end..]) {
        let start = end + known;
        end = start + bases[start..].iter().take_while(|&&base| base == UNKNOWN_BASE).count();
        bounds.extend_from_slice(&[start as u32, end as u32])?;
    }
    Ok(bounds)
}

/// A place in a list of edges, which must leave its highest bit free.
pub(super) fn checked_place(place: usize) -> Result<u32> {
    u32::try_from(place).ok().filter(|&place| place < INDIRECT).ok_or_else(|| {
        Error::Unsuitable("the graph has too many edges for one index; split it first".to_owned())
    })
}
