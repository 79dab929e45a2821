//! Writes the segments, links and paths in the forms that search reads in place.

use rayon::slice::ParallelSliceMut;

use crate::colex::{write_names, write_paths};
use crate::container::ContainerWriter;
use crate::error::Result;
use crate::graph::{Graph, Layout, Link, Strands};
use crate::search::segments::{BUCKET, NEAR_SEGMENTS};
use crate::storage::{Array, Workspace};

pub(super) fn write_layout(
    layout: Layout<'_>,
    writer: &mut ContainerWriter,
    workspace: &Workspace,
) -> Result<()> {
    let starts = &layout.segments.starts;
    write_names(writer, &layout.segments.names)?;
    writer.raw(
        "segments.start_bytes",
        &Array::from_fn(starts.len(), workspace, |index| starts[index] as u8)?,
    )?;
    let mut bucket_starts =
        Array::with_capacity(layout.segments.total_length() / BUCKET as usize + 2, workspace)?;
    for (segment, start) in starts.iter().enumerate() {
        bucket_starts.resize((start / BUCKET) as usize + 1, segment as u32)?;
    }
    bucket_starts.push(starts.len() as u32)?;
    writer.raw("segments.bucket_starts", &bucket_starts)?;
    match layout.strands {
        Strands::One { reversed } => writer.raw("segments.reversed", reversed.words()),
        Strands::Both => Ok(()),
    }
}

pub(super) fn write_links_and_paths(
    graph: &Graph,
    writer: &mut ContainerWriter,
    workspace: &Workspace,
) -> Result<()> {
    let mut near = Array::<u8>::zeroed(graph.segments.count(), workspace)?;
    let mut far = Array::new(workspace);
    for &link in graph.links.iter() {
        let gap = link.to.segment().wrapping_sub(link.from.segment());
        let is_plain = !link.from.is_reverse() && !link.to.is_reverse() && link.overlap == 0;
        if is_plain && (1..=NEAR_SEGMENTS).contains(&gap) {
            near[link.from.segment() as usize] |= 1 << (gap - 1);
        } else {
            far.extend_from_slice(&[link, link.mirrored()])?;
        }
    }
    far.par_sort_unstable();
    far.dedup();
    let mut column = |name, links: &[Link], field: fn(Link) -> u32| {
        writer.integers(name, &Array::from_fn(links.len(), workspace, |index| field(links[index]))?)
    };
    column("links.far_from", &far, |link| link.from.0)?;
    column("links.far_to", &far, |link| link.to.0)?;
    let has_overlaps = far.iter().any(|link| link.overlap > 0);
    column("links.far_overlaps", if has_overlaps { &far } else { &[] }, |link| link.overlap)?;
    writer.raw("links.near", &near)?;
    write_paths(writer, &graph.paths)
}
