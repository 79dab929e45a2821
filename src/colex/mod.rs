//! The `.colex` file: an automaton, its co-lex order, its chains and the way back to the input.
//!
//! `docs/formats.md` specifies the sections.

mod graph_sections;
mod reader;
mod summary;
mod writer;

pub(crate) use graph_sections::{read_names, read_paths, write_names, write_paths};
pub use reader::ColexFile;
pub use summary::Summary;
pub(crate) use writer::ColexWriter;
