//! The figures that describe a sorted automaton.

use serde::Serialize;

use crate::container::{Container, ContainerWriter};
use crate::error::Result;
use crate::limits::MAX_STATES;

const SECTION: &str = "summary";

/// The size and kind of a sorted automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Indexed bases of the graph. For an automaton, its reachable pairs of state and label.
    pub positions: u64,
    /// States, the start state included.
    pub states: u64,
    /// Edges between states.
    pub transitions: u64,
    /// Chains in the partition.
    pub width: u64,
    /// Distinct strings among all infima and suprema.
    pub ranks: u64,
    /// Whether no state has two edges with one label.
    pub deterministic: bool,
    /// Whether every segment is indexed in both orientations.
    pub both_strands: bool,
    /// Whether the automaton has no cycle.
    pub acyclic: bool,
}

impl Summary {
    pub(crate) fn write(&self, writer: &mut ContainerWriter) -> Result<()> {
        let counts = [self.positions, self.states, self.transitions, self.width, self.ranks];
        let flags = [self.deterministic, self.both_strands, self.acyclic].map(u64::from);
        writer.raw(SECTION, &[&counts[..], &flags].concat())
    }

    pub(crate) fn read(container: &Container) -> Result<Self> {
        container.check(SECTION)?;
        match *container.raw::<u64>(SECTION)? {
            [
                positions,
                states,
                transitions,
                width,
                ranks,
                deterministic @ 0..=1,
                both_strands @ 0..=1,
                acyclic @ 0..=1,
            ] if states.max(positions) <= MAX_STATES as u64
                && (1..=states).contains(&width)
                && (1..=2 * states).contains(&ranks) =>
            {
                let [deterministic, both_strands, acyclic] =
                    [deterministic, both_strands, acyclic].map(|flag| flag == 1);
                Ok(Self {
                    positions,
                    states,
                    transitions,
                    width,
                    ranks,
                    deterministic,
                    both_strands,
                    acyclic,
                })
            }
            _ => Err(container.damaged("its summary is impossible")),
        }
    }
}
