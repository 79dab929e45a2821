//! Names positions in a message as the user knows them: by segment, and by path coordinate.

use crate::error::quoted;
use crate::graph::{Graph, Layout, PathPiece};

/// Such as ``segments `4` (`chr1`:120), `5` ``. `graph` is `None` if the input was an automaton.
pub(crate) fn name_places(positions: &[u32], layout: Layout<'_>, graph: Option<&Graph>) -> String {
    let mut segments: Vec<u32> =
        positions.iter().map(|&position| layout.locus(position).handle.segment()).collect();
    segments.sort_unstable();
    segments.dedup();
    let name = |&segment: &u32| {
        let name = quoted(&layout.segments.names.get(segment));
        match graph.and_then(|graph| coordinate(graph, segment)) {
            Some((path, offset)) => format!("{name} (at {} on {})", offset + 1, quoted(path)),
            None => name,
        }
    };
    let kind = if graph.is_some() { "segment" } else { "state" };
    let plural = if segments.len() > 1 { "s" } else { "" };
    format!("{kind}{plural} {}", segments.iter().map(name).collect::<Vec<_>>().join(", "))
}

/// The first path that visits the segment, and the offset of that visit.
fn coordinate(graph: &Graph, segment: u32) -> Option<(&[u8], u64)> {
    graph.paths.pieces().find_map(|PathPiece { name, start, steps }| {
        let visit = steps.iter().position(|step| step.segment() == segment)?;
        let lengths: u64 = steps[..visit]
            .iter()
            .map(|step| u64::from(graph.segments.length(step.segment())))
            .sum();
        let overlaps: u64 = if graph.links.iter().any(|link| link.overlap > 0) {
            steps[..=visit].windows(2).map(|pair| u64::from(graph.overlap(pair[0], pair[1]))).sum()
        } else {
            0
        };
        Some((name, start + lengths - overlaps))
    })
}
