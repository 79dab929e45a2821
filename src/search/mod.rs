//! Exact search over all walks of a graph.
//!
//! [`build_index`] writes a `.cxi` file, [`Index`] maps it, and a [`Searcher`] answers queries. A
//! *hit* is a base at which some walk ends after spelling the pattern.
//!
//! ```no_run
//! use pancolex::search::Index;
//!
//! let index = Index::open("chr22.cxi")?;
//! let mut searcher = index.searcher();
//! let mut state = searcher.find(b"GATTACAGATTAC")?;
//! searcher.extend(&mut state, b'A')?;
//! println!("{} hits", searcher.count(&state)?);
//! for hit in searcher.hits(&state)? {
//!     let hit = hit?;
//!     let name = index.segment_name(hit.segment).unwrap_or_default();
//!     println!("{} {}", name.escape_ascii(), hit.offset);
//! }
//! # Ok::<(), pancolex::Error>(())
//! ```

// `docs/search.md` explains the method. Its terms:
//
// - A *row* is a distinct infimum of a position; rows are in co-lex order.
// - An edge that extends its source's infimum to its target's is a *tree edge*; any other is a *detour*.
// - A pattern's hits are one range of rows, and the *strays* that only walks with a detour reach.
//
// A file is mapped without being read, so nothing in it is trusted: the views of its sections
// check every index and use wrapping arithmetic, and return `None` for an impossible value.

mod anchors;
mod build;
mod cpu;
mod detours;
mod finder;
pub(crate) mod gaf;
mod hits;
mod index;
mod letters;
mod mems;
mod path_choice;
mod queries;
mod rows;
mod searcher;
mod segments;
mod stream;
#[cfg(test)]
mod tests;
mod text;
mod verify;
mod walk;

pub use build::{IndexMetrics, IndexSeconds, build_index};
pub use index::Index;
pub use searcher::{Hit, Hits, Searcher, State};

pub(crate) use anchors::Anchors;
pub(crate) use build::build_unnamed_index;
pub(crate) use letters::{Letters, Pattern};
pub(crate) use mems::MemFinder;
pub(crate) use path_choice::anchors_on;
pub(crate) use queries::{Query, QueryReader};
pub(crate) use stream::{Sink, answer_in_order};
pub(crate) use verify::verify;
pub(crate) use walk::Walk;

/// Runs the example of the manual's page on search.
#[cfg(doctest)]
#[doc = include_str!("../../docs/search.md")]
struct Manual;
