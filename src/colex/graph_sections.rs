//! The sections that hold names and paths, which a `.cxi` has too.

use crate::container::{Container, ContainerWriter};
use crate::error::Result;
use crate::graph::{Handle, Names, PathPiece, Paths};
use crate::storage::{Array, Workspace};

pub(crate) fn write_names(writer: &mut ContainerWriter, names: &Names) -> Result<()> {
    match names {
        Names::Consecutive { first, .. } => writer.integers("segments.first_name", &[*first]),
        Names::Listed { offsets, text } => {
            writer.integers("segments.name_offsets", offsets)?;
            writer.raw("segments.name_text", text)
        }
    }
}

/// The names of `count` segments.
pub(crate) fn read_names(
    container: &Container,
    count: usize,
    workspace: &Workspace,
) -> Result<Names> {
    if container.has("segments.first_name") {
        return match *container.load::<u64>("segments.first_name", workspace)? {
            [first] if first < 1 << 63 => Ok(Names::Consecutive { first, count: count as u32 }),
            _ => Err(container.damaged("the first segment name is impossible")),
        };
    }
    let offsets = container.load("segments.name_offsets", workspace)?;
    let text = container.load("segments.name_text", workspace)?;
    container
        .require(cuts(&offsets, count, text.len()), "the segment names do not fit their text")?;
    Ok(Names::Listed { offsets, text })
}

pub(crate) fn write_paths(writer: &mut ContainerWriter, paths: &Paths) -> Result<()> {
    if paths.pieces.is_empty() {
        return Ok(());
    }
    let (mut text, mut name_offsets, mut step_offsets, mut starts) =
        (Vec::new(), vec![0], vec![0], Vec::new());
    for piece in &paths.pieces {
        text.extend_from_slice(&piece.name);
        name_offsets.push(text.len() as u64);
        step_offsets.push(piece.steps.end as u64);
        starts.push(piece.start);
    }
    writer.integers("paths.name_offsets", &name_offsets)?;
    writer.raw("paths.name_text", &text)?;
    writer.integers("paths.starts", &starts)?;
    writer.integers("paths.step_offsets", &step_offsets)?;
    writer.integers::<u32>("paths.steps", bytemuck::cast_slice(&paths.steps))
}

/// The paths through a graph of `segment_count` segments.
pub(crate) fn read_paths(
    container: &Container,
    segment_count: usize,
    workspace: &Workspace,
) -> Result<Paths> {
    if !container.has("paths.starts") {
        return Ok(Paths::new(workspace));
    }
    let starts = container.load::<u64>("paths.starts", workspace)?;
    let name_offsets = container.load("paths.name_offsets", workspace)?;
    let text = container.load::<u8>("paths.name_text", workspace)?;
    let step_offsets = container.load("paths.step_offsets", workspace)?;
    let steps: Array<Handle> = container.load::<u32>("paths.steps", workspace)?.recast();
    container.require(
        cuts(&name_offsets, starts.len(), text.len())
            && cuts(&step_offsets, starts.len(), steps.len())
            && starts.iter().all(|&start| start < 1 << 63)
            && steps.iter().all(|step| (step.segment() as usize) < segment_count),
        "the paths do not fit the graph",
    )?;
    let range =
        |offsets: &[u64], index: usize| offsets[index] as usize..offsets[index + 1] as usize;
    let piece = |(index, &start)| PathPiece {
        name: text[range(&name_offsets, index)].to_vec(),
        start,
        steps: range(&step_offsets, index),
    };
    Ok(Paths { pieces: starts.iter().enumerate().map(piece).collect(), steps })
}

/// Whether `offsets` cuts `total` items into `parts` parts.
fn cuts(offsets: &[u64], parts: usize, total: usize) -> bool {
    offsets.len() == parts + 1
        && offsets[0] == 0
        && offsets[parts] == total as u64
        && offsets.is_sorted()
}
