//! HashGraph: each node with its sequence and edges, then each path. Numbers are big-endian.

use super::Container;
use super::nodes::{Nodes, handle};
use super::paths::{PathAdder, is_wanted};
use crate::error::Result;
use crate::graph::{Graph, PathChoice};
use crate::input::source::Source;
use crate::limits::{MAX_NAME_BYTES, MAX_STATES};
use crate::storage::{Array, Workspace};

const MAGIC: [u8; 4] = [0x28, 0x4d, 0x4f, 0x38];

pub(super) fn read(
    mut source: Source,
    choice: &PathChoice,
    workspace: &Workspace,
) -> Result<Graph> {
    let source = &mut source;
    Container::HashGraph.take_magic(source, MAGIC)?;
    // The largest id, the smallest id and the next path id.
    source.take_array::<24>()?;
    let mut nodes = Nodes::new(workspace);
    for _ in 0..count(source, "nodes")? {
        let (offset, id, length) = (source.offset(), number(source)?, count(source, "bases")?);
        source.take_into(length, &mut nodes.bases)?;
        nodes.end_node(id, offset, source)?;
        for reverse in [true, false] {
            for _ in 0..count(source, "edges")? {
                nodes.edges.push([handle(id, reverse), number(source)?])?;
            }
        }
    }
    let mut paths = PathAdder::new(nodes.finish(source, workspace)?, workspace);
    let mut name = Array::new(workspace);
    for _ in 0..count(source, "paths")? {
        let ([_is_circular], id) = (source.take_array()?, number(source)?);
        let length = source.take_count(u64::from_be_bytes, MAX_NAME_BYTES as u64, "name bytes")?;
        name.clear();
        source.take_into(length, &mut name)?;
        let steps = count(source, "steps")?;
        if is_wanted(&name, choice) {
            paths.add(&name, id, (0..steps).map(|_| number(source)))?;
        } else {
            source.take_pieces(8 * steps, |_| Ok(()))?;
        }
    }
    source.expect_end()?;
    paths.finish(source.name(), choice, workspace)
}

fn number(source: &mut Source) -> Result<u64> {
    source.take_array().map(u64::from_be_bytes)
}

fn count(source: &mut Source, what: &str) -> Result<u64> {
    source.take_count(u64::from_be_bytes, MAX_STATES as u64, what)
}
