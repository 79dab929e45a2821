//! Automata for tests, and the slow oracle that every sort must agree with.

mod oracle;
mod random;

pub(crate) use oracle::oracle;
pub(crate) use random::random_automaton;

use crate::automaton::{Alphabet, Automaton, Labels};
use crate::bits::Bits;
use crate::storage::{Array, Workspace};

/// The automaton with a label code per state, 0 for state 0 alone, and edges `[from, to]`.
/// Its alphabet is DNA if that holds the codes.
pub(crate) fn automaton_from(
    labels: &[u32],
    edges: &[[u32; 2]],
    workspace: &Workspace,
) -> Automaton {
    let largest = labels.iter().copied().max().unwrap();
    let alphabet =
        if largest <= Alphabet::Dna.size() { Alphabet::Dna } else { numbers(largest, workspace) };
    let codes = Array::from_slice(labels, workspace).unwrap();
    let codes = Labels::new(codes, &alphabet, workspace).unwrap();
    let linked = Bits::zeroed(labels.len(), workspace).unwrap();
    let jumps = Array::from_slice(edges, workspace).unwrap();
    Automaton::new(alphabet, codes, linked, jumps, workspace).unwrap()
}

fn numbers(count: u32, workspace: &Workspace) -> Alphabet {
    Alphabet::Numbers(Array::collect(1..=i64::from(count), workspace).unwrap())
}

/// The paper's automata with quadratically many extenders. The start state leads by `sigma` letters
/// into as many paths, each of which goes on with `length` equal letters and one more into a hub.
/// The hub leads by `sigma` letters to the last states. The paper's own `length` is 2.
pub(crate) fn bad_family(sigma: u32, length: u32, workspace: &Workspace) -> Automaton {
    let hub = 1 + sigma * (length + 1);
    let (mut labels, mut edges) = (vec![0], Vec::new());
    for letter in 1..=sigma {
        let mut from = 0;
        for label in std::iter::once(letter).chain((0..length).map(|_| 1)) {
            edges.push([from, labels.len() as u32]);
            from = labels.len() as u32;
            labels.push(label);
        }
        edges.push([from, hub]);
    }
    labels.push(1);
    labels.extend(1..=sigma);
    edges.extend((1..=sigma).map(|letter| [hub, hub + letter]));
    automaton_from(&labels, &edges, workspace)
}
