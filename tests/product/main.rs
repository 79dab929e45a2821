//! Tests of the binary and the library as users call them. They are one program, which compiles
//! faster than many.

#[path = "../common/mod.rs"]
mod common;

mod algorithms;
mod automata;
mod blow_up;
mod build;
mod expected;
mod export;
mod gbz;
mod gfa;
mod input_limits;
mod library;
mod manual;
mod oracle;
mod released;
mod report;
mod search;
mod sources;
mod split;
mod variants;
mod verify;
mod vg;
mod writers;
