//! The connected components of a graph, whatever the orientation of its links.

use crate::error::Result;
use crate::graph::Link;
use crate::storage::{Array, Workspace};

/// A union-find over segments, in which a component's root is its earliest segment.
pub(crate) struct Components {
    parents: Array<u32>,
}

impl Components {
    pub(crate) fn new(segments: usize, links: &[Link], workspace: &Workspace) -> Result<Self> {
        let parents = Array::from_fn(segments, workspace, |segment| segment as u32)?;
        let mut components = Self { parents };
        links.iter().for_each(|link| components.join(link.from.segment(), link.to.segment()));
        Ok(components)
    }

    #[inline]
    pub(crate) fn join(&mut self, one: u32, other: u32) {
        let (one, other) = (self.root(one), self.root(other));
        self.parents[one.max(other) as usize] = one.min(other);
    }

    /// The earliest segment of the component of `segment`.
    #[inline]
    pub(crate) fn root(&mut self, mut segment: u32) -> u32 {
        loop {
            let parent = self.parents[segment as usize];
            if parent == segment {
                return segment;
            }
            let grandparent = self.parents[parent as usize];
            self.parents[segment as usize] = grandparent;
            segment = grandparent;
        }
    }
}
