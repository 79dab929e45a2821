//! What the fuzz targets share. They write their files in the current directory.

pub mod container;

use std::ffi::OsString;
use std::process::ExitCode;
use std::sync::LazyLock;

use pancolex::{Algorithm, BuildOptions, ColexFile, Determinize, Export, Workspace};

/// One workspace for all runs, on a pool whose only thread is the caller.
pub static WORKSPACE: LazyLock<Workspace> = LazyLock::new(|| {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    Workspace::default()
});

/// Runs a command in this process, and says whether it succeeded.
pub fn command(line: &str) -> bool {
    LazyLock::force(&WORKSPACE);
    let words = ["pancolex", "--quiet"].into_iter().chain(line.split(' '));
    pancolex::cli::main(words.map(OsString::from)) == ExitCode::SUCCESS
}

/// Options that vary with the length of `data`, so that an input stays a plain file.
pub fn options_for(data: &[u8]) -> BuildOptions {
    use pancolex::PathChoice::{All, Reference};
    let mut options = BuildOptions::default();
    options.max_states = Some(5_000);
    options.input.paths = [Reference, All][data.len() % 2].clone();
    match data.len() % 11 {
        0 => options.algorithm = Algorithm::Refine,
        1 => options.algorithm = Algorithm::Acyclic,
        2 => options.determinize = Determinize::Never,
        3 => options.max_states = Some(20),
        _ => {}
    }
    options
}

/// Builds the file `input` from `data`, and says whether that succeeded. The result must verify.
pub fn build(data: &[u8], options: &BuildOptions) -> bool {
    std::fs::write("input", data).unwrap();
    let is_built = pancolex::build("input", "built.colex", options, &WORKSPACE).is_ok();
    if is_built {
        pancolex::verify("built.colex", &WORKSPACE).unwrap();
    }
    is_built
}

/// Exports what [`build`] made last. If that has an edge, the text must build to as many states.
pub fn read_back(what: &Export) {
    let file = ColexFile::open("built.colex", &WORKSPACE).unwrap();
    let mut text = Vec::new();
    if file.summary().transitions == 0 || file.export(what, &mut text).is_err() {
        return;
    }
    std::fs::write("export", text).unwrap();
    let mut options = BuildOptions::default();
    options.determinize = Determinize::Never;
    let again = pancolex::build("export", "again.colex", &options, &WORKSPACE).unwrap();
    assert_eq!(again.summary.states, file.summary().states);
}
