//! vg's three containers: Protobuf streams, HashGraph and PackedGraph.
//!
//! All of them name an oriented node by a *handle*: twice its id, plus 1 for the reverse strand.

mod groups;
mod hash_graph;
mod nodes;
mod packed_graph;
mod paths;
mod protobuf;
mod vectors;

use super::source::Source;
use crate::error::Result;
use crate::graph::{Graph, PathChoice};
use crate::storage::Workspace;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    /// Groups of messages, tagged or not. They may also wrap one of the other two.
    Protobuf,
    HashGraph,
    PackedGraph,
}

/// Reads a graph from its first byte. Segments are named and ordered by node id.
pub(crate) fn read(
    mut source: Source,
    container: Container,
    choice: &PathChoice,
    workspace: &Workspace,
) -> Result<Graph> {
    match container {
        Container::Protobuf => match groups::wrapped_container(&mut source)? {
            Some(inner) => {
                read(groups::unwrap(source, inner, workspace)?, inner, choice, workspace)
            }
            None => protobuf::read(source, choice, workspace),
        },
        Container::HashGraph => hash_graph::read(source, choice, workspace),
        Container::PackedGraph => packed_graph::read(source, choice, workspace),
    }
}

impl Container {
    /// The tag of the groups that hold this container.
    fn tag(self) -> &'static str {
        match self {
            Self::Protobuf => "VG",
            Self::HashGraph => "HashGraph",
            Self::PackedGraph => "PackedGraph",
        }
    }

    fn take_magic(self, source: &mut Source, magic: [u8; 4]) -> Result<()> {
        if source.take_array()? == magic {
            return Ok(());
        }
        Err(source.damaged(0, format_args!("it lacks the magic number of a {}", self.tag())))
    }
}
