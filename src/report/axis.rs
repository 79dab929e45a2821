//! Lays the stored paths end to end, and gives every position a place along them.

use std::ops::Range;

use crate::adjacency::Adjacency;
use crate::error::Result;
use crate::graph::{Graph, Locus, PathPiece, Segments};
use crate::storage::{Array, Workspace};

/// The part of a named sequence that its paths cover.
pub(super) struct Contig {
    pub(super) name: String,
    /// In the sequence's own coordinates.
    pub(super) bases: Range<u64>,
    /// Where it starts on the axis.
    pub(super) start: u64,
}

/// Where a segment lies: base `i` of it, forward, is at `start + step * i`.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Placement {
    start: u64,
    /// 1 or -1 on a path, 0 beside one, and [`UNPLACED`] if no link leads to one.
    step: i64,
}

const UNPLACED: i64 = 2;

pub(super) struct Axis {
    /// There is none if the axis is the input's own order of positions.
    pub(super) contigs: Vec<Contig>,
    pub(super) length: u64,
    /// Per segment, if there are contigs.
    placements: Array<Placement>,
}

impl Axis {
    pub(super) fn in_input_order(segments: &Segments, workspace: &Workspace) -> Self {
        let length = (segments.total_length() as u64).max(1);
        Self { contigs: Vec::new(), length, placements: Array::new(workspace) }
    }

    /// A segment lies where a path first visits it, and any other beside the nearest of those.
    pub(super) fn along_paths(graph: &Graph, workspace: &Workspace) -> Result<Self> {
        let (segments, paths) = (&graph.segments, &graph.paths);
        if paths.count() == 0 {
            return Ok(Self::in_input_order(segments, workspace));
        }
        let unplaced = Placement { start: 0, step: UNPLACED };
        let mut placements = Array::filled(unplaced, segments.count(), workspace)?;
        let mut placed = Array::new(workspace);
        let (mut contigs, mut length) = (Vec::new(), 0_u64);
        let mut rest = paths.pieces().peekable();
        while let Some(&PathPiece { name, .. }) = rest.peek() {
            let starts = rest.clone().take_while(|it| it.name == name).map(|it| it.start);
            let (start, first) = (length, starts.min().unwrap_or(0));
            while let Some(piece) = rest.next_if(|it| it.name == name) {
                let mut here = start.saturating_add(piece.start - first);
                for step in piece.steps {
                    let end = here.saturating_add(segments.length(step.segment()).into());
                    let placement = &mut placements[step.segment() as usize];
                    if placement.step == UNPLACED {
                        *placement = match step.is_reverse() {
                            true => Placement { start: end.saturating_sub(1), step: -1 },
                            false => Placement { start: here, step: 1 },
                        };
                        placed.push(step.segment())?;
                    }
                    here = end;
                }
                length = length.max(here);
            }
            let name = String::from_utf8_lossy(name).into_owned();
            contigs.push(Contig {
                name,
                bases: first..first.saturating_add(length - start),
                start,
            });
        }
        spread(graph, &mut placements, placed, workspace)?;
        Ok(Self { contigs, length: length.max(1), placements })
    }

    /// The place of a base, below `length`, unless no link joins it to a path.
    pub(super) fn place(
        &self,
        segments: &Segments,
        Locus { handle, offset }: Locus,
    ) -> Option<u64> {
        let segment = handle.segment();
        let index =
            if handle.is_reverse() { segments.length(segment) - 1 - offset } else { offset };
        let place = match self.placements.get(segment as usize) {
            None => segments.range(segment).start as u64 + u64::from(index),
            Some(Placement { step: UNPLACED, .. }) => return None,
            Some(at) => at.start.saturating_add_signed(at.step * i64::from(index)),
        };
        Some(place.min(self.length - 1))
    }
}

/// Places the other segments, breadth first from those in `placed`.
fn spread(
    graph: &Graph,
    placements: &mut [Placement],
    mut placed: Array<u32>,
    workspace: &Workspace,
) -> Result<()> {
    // A row per oriented segment lists what its end is linked to.
    let sides = || graph.links.iter().flat_map(|&link| [link, link.mirrored()]);
    let pairs = || sides().map(|link| (link.from.0, link.to.segment()));
    let neighbours = Adjacency::from_pairs(2 * placements.len(), pairs, workspace)?;
    let mut next = 0;
    while let Some(&segment) = placed.get(next) {
        next += 1;
        let Placement { start, step } = placements[segment as usize];
        let end = start.saturating_add_signed(step * i64::from(graph.segments.length(segment)));
        for (side, start) in [(2 * segment, end), (2 * segment + 1, start)] {
            for &neighbour in neighbours.row(side) {
                if placements[neighbour as usize].step == UNPLACED {
                    placements[neighbour as usize] = Placement { start, step: 0 };
                    placed.push(neighbour)?;
                }
            }
        }
    }
    Ok(())
}
