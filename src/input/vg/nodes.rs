//! Gathers nodes and edges in any order, and numbers the segments by node id.

use bytemuck::{Pod, Zeroable};
use rayon::slice::ParallelSliceMut;

use crate::error::{Place, Result};
use crate::graph::{Graph, Handle, Link, Paths, Segments, check_size};
use crate::input::bases::BaseEncoder;
use crate::input::source::Source;
use crate::storage::{Array, Workspace};

/// Ids are positive 64-bit signed integers.
const MAX_ID: u64 = i64::MAX as u64;

/// The handle of a node. An impossible id gives one that no node has.
pub(super) fn handle(id: u64, reverse: bool) -> u64 {
    if id > MAX_ID { 0 } else { id << 1 | u64::from(reverse) }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Node {
    id: u64,
    /// Where the file defines it.
    offset: u64,
    first_base: u32,
    length: u32,
}

pub(super) struct Nodes {
    nodes: Array<Node>,
    /// The base codes of the nodes so far, and then the letters of the next.
    pub(super) bases: Array<u8>,
    /// Pairs of handles.
    pub(super) edges: Array<[u64; 2]>,
    encoder: BaseEncoder,
}

impl Nodes {
    pub(super) fn new(workspace: &Workspace) -> Self {
        Self {
            nodes: Array::new(workspace),
            bases: Array::new(workspace),
            edges: Array::new(workspace),
            encoder: BaseEncoder::default(),
        }
    }

    /// Makes a node of the letters added to `bases` since the last one.
    pub(super) fn end_node(&mut self, id: u64, offset: u64, source: &Source) -> Result<()> {
        if !(1..=MAX_ID).contains(&id) {
            return Err(
                source.damaged(offset, format_args!("node id {} is not positive", id as i64))
            );
        }
        check_size(self.nodes.len() + 1, self.bases.len())?;
        let first_base = self.nodes.last().map_or(0, |node| node.first_base + node.length);
        let letters = &mut self.bases[first_base as usize..];
        let outcome = self.encoder.encode(letters);
        outcome.map_err(|why| source.error(Place::Byte(offset), format!("in node {id}, {why}")))?;
        self.nodes.push(Node { id, offset, first_base, length: letters.len() as u32 })
    }

    /// The graph, as yet without paths.
    pub(super) fn finish(mut self, source: &Source, workspace: &Workspace) -> Result<(Graph, Ids)> {
        if self.nodes.is_empty() {
            return Err(source.error(Place::Byte(source.offset()), "the graph has no nodes"));
        }
        if !self.nodes.is_sorted_by(|a, b| a.id < b.id) {
            self.sort(source, workspace)?;
        }
        let Self { nodes, bases, mut edges, encoder } = self;
        encoder.finish(source.name());
        let mut segments = Segments::new(workspace)?;
        for node in nodes.iter() {
            let mut name = itoa::Buffer::new();
            segments.push(name.format(node.id).as_bytes(), node.length as usize, workspace)?;
        }
        let ids = Ids(Array::collect(nodes.iter().map(|node| node.id), workspace)?);
        drop(nodes);
        let link = |&[from, to]: &[u64; 2]| {
            Some(Link { from: ids.find(from)?, to: ids.find(to)?, overlap: 0 })
        };
        let links = Array::collect(edges.iter().filter_map(link), workspace)?;
        if links.len() < edges.len() {
            edges.retain(|edge| link(edge).is_none());
            warn_of_dangling(edges, &ids, source.name());
        }
        Ok((Graph::new(segments, bases, links, Paths::new(workspace)?), ids))
    }

    /// Orders nodes and bases by id. Joined subgraphs repeat nodes, which is harmless if they agree.
    fn sort(&mut self, source: &Source, workspace: &Workspace) -> Result<()> {
        self.nodes.par_sort_unstable_by_key(|node| (node.id, node.offset));
        let sequence =
            |node: &Node| &self.bases[node.first_base as usize..][..node.length as usize];
        let mut sorted = Array::with_capacity(self.bases.len(), workspace)?;
        for copies in self.nodes.chunk_by(|a, b| a.id == b.id) {
            let first = &copies[0];
            if let Some(other) = copies[1..].iter().find(|node| sequence(node) != sequence(first)) {
                let (id, offset) = (first.id, first.offset);
                let message = format!("node {id} has another sequence at byte {offset}");
                return Err(source.error(Place::Byte(other.offset), message));
            }
            sorted.extend_from_slice(sequence(first))?;
        }
        self.bases = sorted;
        let mut previous = 0;
        self.nodes.retain(|node| std::mem::replace(&mut previous, node.id) != node.id);
        Ok(())
    }
}

fn warn_of_dangling(mut edges: Array<[u64; 2]>, ids: &Ids, file: &str) {
    edges.iter_mut().for_each(|edge| *edge = (*edge).min([edge[1] ^ 1, edge[0] ^ 1]));
    edges.sort_unstable();
    edges.dedup();
    let missing = edges[0][usize::from(ids.find(edges[0][0]).is_some())] >> 1;
    let count = edges.len();
    log::warn!(
        "{file}: skipped {count} dangling edge(s), such as one to the missing node {missing}"
    );
}

/// The id of each segment. There is at least one.
pub(super) struct Ids(Array<u64>);

impl Ids {
    pub(super) fn find(&self, handle: u64) -> Option<Handle> {
        let id = handle >> 1;
        let if_dense = id.wrapping_sub(self.0[0]) as usize;
        let segment = match self.0.get(if_dense) {
            Some(&found) if found == id => if_dense,
            _ => self.0.binary_search(&id).ok()?,
        };
        Some(Handle::new(segment as u32, handle & 1 == 1))
    }
}
