//! Automata as input: edge lists and DOT.
//!
//! A reader collects [`Edge`]s, and [`normalize`] turns them into positions, which meet the paper's
//! assumptions except for determinism.

mod dot;
mod edge_list;
mod keys;
mod letters;
mod normalize;

pub(crate) use dot::read_dot;
pub(crate) use edge_list::{EdgeList, read_edges};
pub use letters::Letter;

use bytemuck::{Pod, Zeroable};

/// The most edges that an input may list. Two keys per edge must fit [`keys::Keys`].
const MAX_EDGES: usize = 1_000_000_000;

/// An edge of the input. Its fields are first the reader's tokens, and then dense ranks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Edge {
    from: u32,
    to: u32,
    label: u32,
}

fn too_many_edges() -> String {
    format!("the automaton has more than {MAX_EDGES} edges, which is past the limit")
}
