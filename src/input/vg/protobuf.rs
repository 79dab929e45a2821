//! Protobuf streams: messages that each hold some nodes, edges and pieces of paths.
//!
//! A message can be a gigabyte, so its parts are decoded one at a time, and sequences in place.

use bytemuck::{Pod, Zeroable};
use prost::Message;
use prost::encoding::{WireType, decode_key, decode_varint};

use super::Container;
use super::groups::Items;
use super::nodes::{Nodes, handle};
use super::paths::{PathAdder, is_wanted};
use crate::error::Result;
use crate::graph::{Graph, PathChoice};
use crate::input::source::Source;
use crate::limits::MAX_NAME_BYTES;
use crate::storage::{Array, Workspace};

#[derive(Message)]
struct Edge {
    #[prost(uint64, tag = "1")]
    from: u64,
    #[prost(uint64, tag = "2")]
    to: u64,
    #[prost(bool, tag = "3")]
    from_start: bool,
    #[prost(bool, tag = "4")]
    to_end: bool,
    #[prost(int32, tag = "5")]
    overlap: i32,
}

#[derive(Message)]
struct Mapping {
    #[prost(message, required, tag = "1")]
    position: Position,
    /// Where the direction stood until November 2015.
    #[prost(bool, tag = "3")]
    is_reverse: bool,
    #[prost(uint64, tag = "5")]
    rank: u64,
}

#[derive(Message)]
struct Position {
    #[prost(uint64, tag = "1")]
    node_id: u64,
    #[prost(bool, tag = "4")]
    is_reverse: bool,
}

/// The schema has no other kinds of field in a Graph, a Node or a Path.
enum Value<'a> {
    Number(u64),
    Bytes(&'a [u8]),
}

/// The number and value of the field that starts `message`, which is moved past it.
fn take_field<'a>(message: &mut &'a [u8]) -> Option<(u32, Value<'a>)> {
    let (number, wire_type) = decode_key(message).ok()?;
    let value = decode_varint(message).ok()?;
    match wire_type {
        WireType::Varint => Some((number, Value::Number(value))),
        WireType::LengthDelimited => {
            Some((number, Value::Bytes(message.split_off(..usize::try_from(value).ok()?)?)))
        }
        _ => None,
    }
}

/// The part of a path that one message holds.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Chunk {
    name: [usize; 2],
    steps: [usize; 2],
}

#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Step {
    rank: u64,
    handle: u64,
}

struct Reader<'a> {
    choice: &'a PathChoice,
    nodes: Nodes,
    overlaps: usize,
    chunks: Array<Chunk>,
    names: Array<u8>,
    steps: Array<Step>,
}

pub(super) fn read(source: Source, choice: &PathChoice, workspace: &Workspace) -> Result<Graph> {
    let mut reader = Reader {
        choice,
        nodes: Nodes::new(workspace),
        overlaps: 0,
        chunks: Array::new(workspace),
        names: Array::new(workspace),
        steps: Array::new(workspace),
    };
    let (mut items, mut message) = (Items::new(source, Container::Protobuf), Array::new(workspace));
    while let Some(offset) = items.next_into(&mut message)? {
        reader.add_graph(&message, offset, &items.source)?;
        message.clear();
    }
    reader.finish(&items.source, workspace)
}

impl Reader<'_> {
    fn add_graph(&mut self, mut message: &[u8], start: u64, source: &Source) -> Result<()> {
        let end = start + message.len() as u64;
        while !message.is_empty() {
            let offset = end - message.len() as u64;
            match take_field(&mut message) {
                Some((1, Value::Bytes(node))) => self.add_node(node, offset, source)?,
                Some((2, Value::Bytes(edge))) => {
                    let edge =
                        Edge::decode(edge).map_err(|_| source.damaged(offset, "a bad edge"))?;
                    self.overlaps += usize::from(edge.overlap != 0);
                    let ends = [handle(edge.from, edge.from_start), handle(edge.to, edge.to_end)];
                    self.nodes.edges.push(ends)?;
                }
                Some((3, Value::Bytes(path))) => self.add_path(path, offset, source)?,
                _ => return Err(source.damaged(offset, "a field is no node, edge or path")),
            }
        }
        Ok(())
    }

    fn add_node(&mut self, mut node: &[u8], offset: u64, source: &Source) -> Result<()> {
        let (mut sequence, mut id) = (&[][..], 0);
        while !node.is_empty() {
            match take_field(&mut node) {
                Some((1, Value::Bytes(letters))) => sequence = letters,
                Some((3, Value::Number(number))) => id = number,
                Some((2 | 4.., _)) => {}
                _ => return Err(source.damaged(offset, "a bad node")),
            }
        }
        self.nodes.bases.extend_from_slice(sequence)?;
        self.nodes.end_node(id, offset, source)
    }

    fn add_path(&mut self, mut path: &[u8], offset: u64, source: &Source) -> Result<()> {
        let damaged = || source.damaged(offset, "a bad path");
        let (mut name, first_step) = (&[][..], self.steps.len());
        while !path.is_empty() {
            match take_field(&mut path) {
                Some((1, Value::Bytes(text))) if text.len() <= MAX_NAME_BYTES => name = text,
                Some((2, Value::Bytes(mapping))) => {
                    let Mapping { position, is_reverse, rank } =
                        Mapping::decode(mapping).map_err(|_| damaged())?;
                    let handle = handle(position.node_id, position.is_reverse || is_reverse);
                    self.steps.push(Step { rank, handle })?;
                }
                Some((3.., _)) => {}
                _ => return Err(damaged()),
            }
        }
        if !is_wanted(name, self.choice) {
            self.steps.truncate(first_step);
            return Ok(());
        }
        let first_letter = self.names.len();
        self.names.extend_from_slice(name)?;
        let (name, steps) = ([first_letter, self.names.len()], [first_step, self.steps.len()]);
        self.chunks.push(Chunk { name, steps })
    }

    fn finish(self, source: &Source, workspace: &Workspace) -> Result<Graph> {
        let Self { choice, nodes, overlaps, mut chunks, names, steps } = self;
        if overlaps > 0 {
            log::warn!("{}: ignored the overlaps of {overlaps} edge(s), as vg does", source.name());
        }
        let mut paths = PathAdder::new(nodes.finish(source, workspace)?, workspace);
        let name_of = |chunk: &Chunk| &names[chunk.name[0]..chunk.name[1]];
        chunks.sort_unstable_by_key(|chunk| (name_of(chunk), chunk.name));
        let mut joined = Array::new(workspace);
        for path in chunks.chunk_by(|a, b| name_of(a) == name_of(b)) {
            joined.clear();
            for chunk in path {
                joined.extend_from_slice(&steps[chunk.steps[0]..chunk.steps[1]])?;
            }
            // Without ranks, file order holds. Joined subgraphs may repeat a ranked step.
            if joined.iter().all(|step| step.rank > 0) {
                joined.sort_unstable_by_key(|step| (step.rank, step.handle));
                joined.dedup();
            }
            let handles = joined.iter().map(|step| Ok(step.handle));
            paths.add(name_of(&path[0]), path[0].name[0] as u64, handles)?;
        }
        paths.finish(source.name(), choice, workspace)
    }
}
