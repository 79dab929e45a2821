//! Where large arrays live: in memory while the limit allows, then in mapped scratch files.
//!
//! Algorithms see plain slices, so both kinds share one code path. All `unsafe` code of the
//! library is in this module.

mod array;
mod governor;
mod limits;
mod mapping;
mod scratch;
mod slices;
mod workspace;

pub(crate) use array::Array;
pub(crate) use limits::peak_resident_bytes;
pub(crate) use mapping::MappedFile;
pub(crate) use slices::{as_atomic_u32, as_atomic_u64, prefetch, split_lengths};
pub use workspace::{Workspace, WorkspaceOptions};
