//! Places hits on named paths: directly, or by the nearest base of a path and the distance to it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bytemuck::{Pod, Zeroable};

use super::index::Index;
use super::segments::SegmentMap;
use crate::colex::read_paths;
use crate::error::Result;
use crate::graph::{Handle, Link, Locus, Paths};
use crate::storage::{Array, Workspace};

/// In `Anchors::slots`, marks a segment that no chosen path passes.
const OFF_PATH: u32 = 1 << 31;
/// A route that turns round is taken only where no walk leads to or from a path.
const TURN: u64 = 1 << 40;

/// Where a hit is on a path.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Anchor<'a> {
    pub(crate) path: &'a [u8],
    /// Counted from 0.
    pub(crate) position: u64,
    /// Whether the hit's walk runs against the path.
    pub(crate) reverse: bool,
    /// Edges between the hit and that position.
    pub(crate) distance: u64,
}

/// The first pass of a chosen path through a segment.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Pass {
    /// Where on the path the pass starts.
    offset: u64,
    piece: u32,
    handle: Handle,
}

/// The shortest route from a path to the last base of an oriented segment.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Route {
    /// Edges, plus [`TURN`] per turn; `u64::MAX` if there is no route.
    cost: u64,
    /// The route starts at the last base of this oriented segment of a path.
    source: Handle,
    /// 1 if it turns an odd number of times.
    turned: u32,
}

pub(crate) struct Anchors {
    paths: Paths,
    lengths: Array<u32>,
    /// Per segment, its index in `passes`, or [`OFF_PATH`] and its index in `routes`.
    slots: Array<u32>,
    passes: Array<Pass>,
    /// Forward and reverse.
    routes: Array<[Route; 2]>,
}

/// The names of the paths that an index holds, with repeats.
pub(crate) fn path_names(index: &Index) -> Result<Vec<&[u8]>> {
    let file = index.container();
    if !file.has("paths.starts") {
        return Ok(Vec::new());
    }
    let (offsets, text) = (file.packed("paths.name_offsets")?, file.raw("paths.name_text")?);
    let bounds = offsets.iter().zip(offsets.iter().skip(1));
    index.sound(bounds.map(|(start, end)| text.get(start as usize..end as usize)).collect())
}

impl Anchors {
    /// Prepares the paths whose names `is_chosen` accepts, in time linear in the graph.
    pub(crate) fn new(
        index: &Index,
        is_chosen: impl Fn(&[u8]) -> bool,
        workspace: &Workspace,
    ) -> Result<Self> {
        let segments = index.parts().segments;
        let mut anchors = Self {
            paths: read_paths(index.container(), segments.count(), workspace)?,
            lengths: Array::with_capacity(segments.count(), workspace)?,
            slots: Array::filled(OFF_PATH, segments.count(), workspace)?,
            passes: Array::new(workspace),
            routes: Array::new(workspace),
        };
        for length in segments.lengths() {
            anchors.lengths.push(index.sound(length)?)?;
        }
        for piece in 0..anchors.paths.count() {
            if is_chosen(anchors.paths.piece(piece).name) {
                anchors.add_passes(piece, index, &segments)?;
            }
        }
        let none = Route { cost: u64::MAX, source: Handle(0), turned: 0 };
        for slot in anchors.slots.iter_mut().filter(|slot| **slot == OFF_PATH) {
            *slot += anchors.routes.len() as u32;
            anchors.routes.push([none; 2])?;
        }
        index.sound(anchors.find_routes(&segments))?;
        Ok(anchors)
    }

    fn add_passes(&mut self, piece: usize, index: &Index, segments: &SegmentMap<'_>) -> Result<()> {
        let steps = self.paths.piece(piece).steps;
        let (mut offset, mut links) = (self.paths.starts[piece], Vec::new());
        for (step, &handle) in steps.iter().enumerate() {
            let segment = handle.segment() as usize;
            if self.slots[segment] == OFF_PATH && self.lengths[segment] > 0 {
                self.slots[segment] = self.passes.len() as u32;
                self.passes.push(Pass { offset, piece: piece as u32, handle })?;
            }
            let mut overlap = 0;
            if segments.has_overlaps() {
                index.sound(segments.links_from(handle, &mut links))?;
                let next = links.iter().find(|link| Some(&link.to) == steps.get(step + 1));
                overlap = next.map_or(0, |link| link.overlap);
            }
            offset += u64::from(self.lengths[segment].saturating_sub(overlap));
        }
        Ok(())
    }

    fn route(&mut self, handle: Handle) -> Option<&mut Route> {
        let slot = self.slots.get(handle.segment() as usize)?.checked_sub(OFF_PATH)?;
        Some(&mut self.routes[slot as usize][usize::from(handle.is_reverse())])
    }

    /// Dijkstra's algorithm from all paths at once, over the segments off them.
    fn find_routes(&mut self, segments: &SegmentMap<'_>) -> Option<()> {
        let (mut queue, mut links) = (BinaryHeap::new(), Vec::new());
        for handle in (0..2 * self.slots.len() as u32).map(Handle) {
            if self.route(handle).is_none() {
                continue;
            }
            segments.links_from(handle.flipped(), &mut links)?;
            let mut is_enclosed = true;
            for link in links.iter().map(|link| link.mirrored()) {
                let is_on_path = *self.slots.get(link.from.segment() as usize)? < OFF_PATH;
                if is_on_path {
                    self.follow(Route { cost: 0, source: link.from, turned: 0 }, link)?;
                }
                is_enclosed &= is_on_path;
            }
            // Most segments lie between two of a path, and have nothing to pass on.
            is_enclosed &= !links.is_empty();
            segments.links_from(handle, &mut links)?;
            is_enclosed &=
                !links.is_empty() && links.iter().all(|link| self.route(link.to).is_none());
            let cost = self.route(handle)?.cost;
            if cost < u64::MAX && !is_enclosed {
                queue.push(Reverse((cost, handle)));
            }
        }
        while let Some(Reverse((cost, handle))) = queue.pop() {
            let route = *self.route(handle)?;
            if route.cost < cost {
                continue;
            }
            segments.links_from(handle, &mut links)?;
            for &link in &links {
                queue.extend(self.follow(route, link)?.map(|cost| Reverse((cost, link.to))));
            }
            let back = u64::from(self.lengths[handle.segment() as usize].saturating_sub(1));
            let cost = (cost - back.min(cost % TURN)).saturating_add(TURN);
            let turned = Route { cost, turned: route.turned ^ 1, ..route };
            queue.extend(
                self.offer(handle.flipped(), turned).map(|_| Reverse((cost, handle.flipped()))),
            );
        }
        Some(())
    }

    /// Extends a route by a link. The inner value is the new cost, if that is an improvement.
    fn follow(&mut self, route: Route, link: Link) -> Option<Option<u64>> {
        let added = self.lengths.get(link.to.segment() as usize)?.checked_sub(link.overlap)?;
        Some(self.offer(link.to, Route { cost: route.cost.saturating_add(added.into()), ..route }))
    }

    fn offer(&mut self, handle: Handle, route: Route) -> Option<u64> {
        let known = self.route(handle).filter(|known| route.cost < known.cost)?;
        *known = route;
        Some(route.cost)
    }

    /// The anchor of a hit, unless no chosen path is in its component.
    pub(crate) fn of(&self, hit: Locus) -> Option<Anchor<'_>> {
        let segment = hit.handle.segment() as usize;
        let Some(slot) = self.slots.get(segment)?.checked_sub(OFF_PATH) else {
            return self.on_path(hit);
        };
        let to_end = self.lengths[segment].checked_sub(hit.offset)?.checked_sub(1)?;
        let sides = [(hit.handle, to_end), (hit.handle.flipped(), hit.offset)];
        let candidates = sides.into_iter().filter_map(|(handle, to_end)| {
            let route = self.routes[slot as usize][usize::from(handle.is_reverse())];
            let distance = (route.cost % TURN).abs_diff(to_end.into()).max(1);
            let last = self.lengths[route.source.segment() as usize].checked_sub(1)?;
            let anchor = self.on_path(Locus { handle: route.source, offset: last });
            let mut anchor = anchor.filter(|_| route.cost < u64::MAX)?;
            anchor.reverse ^= (handle != hit.handle) ^ (route.turned == 1);
            Some((route.cost / TURN, Anchor { distance, ..anchor }))
        });
        let nearest =
            candidates.min_by_key(|(turns, anchor)| (*turns, anchor.distance, anchor.position));
        nearest.map(|(_, anchor)| anchor)
    }

    fn on_path(&self, Locus { handle, offset }: Locus) -> Option<Anchor<'_>> {
        let segment = handle.segment() as usize;
        let pass = self.passes.get(self.slots[segment] as usize)?;
        let reverse = handle != pass.handle;
        let along = if reverse { self.lengths[segment].checked_sub(offset + 1)? } else { offset };
        let path = self.paths.piece(pass.piece as usize).name;
        Some(Anchor { path, position: pass.offset + u64::from(along), reverse, distance: 0 })
    }
}
