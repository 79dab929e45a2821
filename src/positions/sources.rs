//! Finds where the start state must lead for every block to be reachable.

use crate::adjacency::Adjacency;
use crate::bits::Bits;
use crate::error::Result;
use crate::storage::{Array, Workspace};

/// The earliest node of each strongly connected component that no edge enters, ascending.
///
/// Search from each node that is still unreached, earliest first. Only its own component reaches a
/// source component, so that component's earliest node starts a search. Any other node that starts
/// one is reached from a later one, which a second pass in the opposite order reveals.
pub(super) fn earliest_of_source_components(
    successors: &Adjacency,
    earliest_first: impl Iterator<Item = u32>,
    workspace: &Workspace,
) -> Result<Array<u32>> {
    let mut roots = search_roots(successors, earliest_first, workspace)?;
    if roots.len() > 1 {
        roots = search_roots(successors, roots.iter().rev().copied(), workspace)?;
        roots.sort_unstable();
    }
    Ok(roots)
}

/// Those of `nodes` that no earlier one of them reaches.
fn search_roots(
    successors: &Adjacency,
    nodes: impl Iterator<Item = u32>,
    workspace: &Workspace,
) -> Result<Array<u32>> {
    let mut reached = Bits::zeroed(successors.row_count(), workspace)?;
    let (mut roots, mut stack) = (Array::new(workspace), Array::new(workspace));
    for root in nodes {
        if !reached.insert(root as usize) {
            continue;
        }
        roots.push(root)?;
        stack.push(root)?;
        while let Some(node) = stack.pop() {
            // Taking the lowest successor first walks a sorted graph in order.
            for &next in successors.row(node).iter().rev() {
                if reached.insert(next as usize) {
                    stack.push(next)?;
                }
            }
        }
    }
    Ok(roots)
}
