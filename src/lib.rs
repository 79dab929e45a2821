//! Co-lexicographic sorting and exact pattern indexing of pan-genome graphs.
//!
//! [`build`] sorts a graph or an automaton into a `.colex` file, which [`ColexFile`] opens and
//! [`verify`] checks. [`SortedAutomaton`] answers questions about the order, and [`search`] makes and
//! queries the exact index. A [`Workspace`] bounds the memory of each of them.
//!
//! ```
//! use pancolex::{Algorithm, SortedAutomaton, Workspace};
//!
//! let edges = [(0, 1, 'b'), (0, 2, 'a'), (1, 3, 'c'), (2, 3, 'c')];
//! let sorted = SortedAutomaton::from_edges(edges, Algorithm::default(), &Workspace::default())?;
//! assert_eq!(sorted.chains().collect::<Vec<_>>(), [[0, 2, 1, 3]]);
//! # Ok::<(), pancolex::Error>(())
//! ```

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
mod interruption;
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
pub use export::{Export, StringsOptions};
pub use graph::PathChoice;
pub use input::InputOptions;
pub use interval::Interval;
pub use order::{Letter, Position, SortedAutomaton, Spelling};
pub use sort::{Algorithm, OnlineSort, Round, Side};
pub use storage::{Workspace, WorkspaceOptions};
pub use verify::verify;

/// The command line, public only so that the binary can call it. It is not part of the API.
#[doc(hidden)]
pub mod cli;
