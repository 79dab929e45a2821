//! The sections that hold names and paths, which a `.cxi` has too.

use crate::container::{Container, ContainerWriter};
use crate::error::Result;
use crate::graph::{Names, Paths};
use crate::storage::Workspace;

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
    if paths.count() == 0 {
        return Ok(());
    }
    writer.integers("paths.name_offsets", &paths.name_offsets)?;
    writer.raw("paths.name_text", &paths.name_text)?;
    writer.integers("paths.starts", &paths.starts)?;
    writer.integers("paths.step_offsets", &paths.step_offsets)?;
    writer.integers::<u32>("paths.steps", bytemuck::cast_slice(&paths.steps))
}

/// The paths through a graph of `segment_count` segments.
pub(crate) fn read_paths(
    container: &Container,
    segment_count: usize,
    workspace: &Workspace,
) -> Result<Paths> {
    if !container.has("paths.starts") {
        return Paths::new(workspace);
    }
    let paths = Paths {
        name_offsets: container.load("paths.name_offsets", workspace)?,
        name_text: container.load("paths.name_text", workspace)?,
        starts: container.load("paths.starts", workspace)?,
        step_offsets: container.load("paths.step_offsets", workspace)?,
        steps: container.load::<u32>("paths.steps", workspace)?.recast(),
    };
    container.require(
        cuts(&paths.name_offsets, paths.count(), paths.name_text.len())
            && cuts(&paths.step_offsets, paths.count(), paths.steps.len())
            && paths.starts.iter().all(|&start| start < 1 << 63)
            && paths.steps.iter().all(|step| (step.segment() as usize) < segment_count),
        "the paths do not fit the graph",
    )?;
    Ok(paths)
}

/// Whether `offsets` cuts `total` items into `parts` parts.
fn cuts(offsets: &[u64], parts: usize, total: usize) -> bool {
    offsets.len() == parts + 1
        && offsets[0] == 0
        && offsets[parts] == total as u64
        && offsets.is_sorted()
}
