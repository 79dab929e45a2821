//! Co-lexicographic sorting and exact pattern indexing of pan-genome graphs.

mod adjacency;
mod automaton;
mod bits;
mod buckets;
mod build;
mod chains;
mod colex;
mod container;
mod determinize;
mod error;
mod export;
mod graph;
mod input;
mod interval;
mod limits;
mod order;
mod output;
mod positions;
mod progress;
mod report;
pub mod search;
mod sort;
mod split;
mod storage;
mod subsets;
#[cfg(test)]
mod testing;
mod verify;

pub use build::{BuildOptions, Metrics, StageSeconds, build};
pub use colex::{ColexFile, Summary};
pub use determinize::Determinize;
pub use error::{Error, Place, Result};
pub use export::*;
pub use graph::PathChoice;
pub use input::InputOptions;
pub use interval::Interval;
pub use order::*;
pub use sort::*;
pub use storage::{Workspace, WorkspaceOptions};
pub use verify::*;

/// The command line, public only so that the binary can call it. It is not part of the API.
#[doc(hidden)]
pub mod cli;
