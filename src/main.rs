//! The `pancolex` command.

use pancolex::cli::{ExitOnFailure, main as run};

#[global_allocator]
static ALLOCATOR: ExitOnFailure = ExitOnFailure;

fn main() -> std::process::ExitCode {
    run(std::env::args_os())
}
