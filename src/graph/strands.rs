//! Which orientations of the segments are indexed, and how their bases are numbered as positions.

use super::{Graph, Handle, Segments};
use crate::bits::Bits;
use crate::error::Result;
use crate::storage::{Array, Workspace};

#[derive(Debug, PartialEq)]
pub(crate) enum Strands {
    /// Each segment in one orientation: reverse where its bit is set.
    One { reversed: Bits },
    /// Each segment in both.
    Both,
}

impl Strands {
    /// One strand if links never join a segment's two orientations, else both. Of each mirror pair
    /// of pieces, one strand takes that whose earliest segment is forward.
    pub(crate) fn choose(graph: &Graph, workspace: &Workspace) -> Result<Self> {
        let count = graph.segments.count();
        let mut reversed = Bits::zeroed(count, workspace)?;
        if graph.links.iter().all(|link| link.from.is_reverse() == link.to.is_reverse()) {
            return Ok(Self::One { reversed });
        }
        // Union-find: a segment, forward, lies in one piece with its parent, as oriented.
        let mut parents =
            Array::from_fn(count, workspace, |segment| Handle::new(segment as u32, false))?;
        for link in graph.links.iter() {
            let (from, to) = (root(&mut parents, link.from), root(&mut parents, link.to));
            if from == to.flipped() {
                return Ok(Self::Both);
            }
            let (earlier, later) = (from.min(to), from.max(to));
            parents[later.segment() as usize] = oriented_as(earlier, later);
        }
        for segment in 0..count {
            if root(&mut parents, Handle::new(segment as u32, false)).is_reverse() {
                reversed.set(segment);
            }
        }
        Ok(Self::One { reversed })
    }
}

/// `handle`, flipped if `model` is reverse.
fn oriented_as(handle: Handle, model: Handle) -> Handle {
    if model.is_reverse() { handle.flipped() } else { handle }
}

/// The earliest segment of the piece of `handle`, oriented as that piece holds it.
fn root(parents: &mut [Handle], mut handle: Handle) -> Handle {
    loop {
        let parent = parents[handle.segment() as usize];
        if parent.segment() == handle.segment() {
            return handle;
        }
        let grandparent = oriented_as(parents[parent.segment() as usize], parent);
        parents[handle.segment() as usize] = grandparent;
        handle = oriented_as(grandparent, handle);
    }
}

/// One base of an oriented segment. The offset counts from the start of the segment as oriented.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Locus {
    pub(crate) handle: Handle,
    pub(crate) offset: u32,
}

/// Numbers the indexed bases from 0, so that those of an oriented segment are consecutive.
///
/// One strand keeps the segments' order. With both, the forward strand comes first and the reverse
/// strand mirrors it: of `n` positions, `p` and `n - 1 - p` are the two sides of one base.
#[derive(Clone, Copy)]
pub(crate) struct Layout<'a> {
    pub(crate) segments: &'a Segments,
    pub(crate) strands: &'a Strands,
}

impl Layout<'_> {
    pub(crate) fn position_count(self) -> usize {
        self.segments.total_length() * if *self.strands == Strands::Both { 2 } else { 1 }
    }

    #[inline]
    pub(crate) fn holds(self, handle: Handle) -> bool {
        match self.strands {
            Strands::One { reversed } => {
                reversed.get(handle.segment() as usize) == handle.is_reverse()
            }
            Strands::Both => true,
        }
    }

    /// The position of the first base of `handle`, which the layout must hold.
    #[inline]
    pub(crate) fn start(self, handle: Handle) -> u32 {
        let range = self.segments.range(handle.segment());
        match self.strands {
            Strands::Both if handle.is_reverse() => {
                (2 * self.segments.total_length() - range.end) as u32
            }
            _ => range.start as u32,
        }
    }

    pub(crate) fn locus(self, position: u32) -> Locus {
        let forward_count = self.segments.total_length() as u32;
        let handle = if position < forward_count {
            let forward = Handle::new(self.segments.containing(position), false);
            if self.holds(forward) { forward } else { forward.flipped() }
        } else {
            Handle::new(self.segments.containing(2 * forward_count - 1 - position), true)
        };
        Locus { handle, offset: position - self.start(handle) }
    }
}
