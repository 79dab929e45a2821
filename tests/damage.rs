//! Damaged `.colex` and `.cxi` files: `verify` finds the damage, and nothing else panics or hangs.

mod common;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;
use std::sync::LazyLock;

use common::sections::Sections;
use common::{Sandbox, error_message, project_file};
use pancolex::search::{Index, build_index};
use pancolex::{BuildOptions, ColexFile, Export, StringsOptions, Workspace, verify};

const AUTOMATON: &str = "0 1 A\n0 2 A\n1 3 C\n2 4 C\n3 1 G\n4 0 T\n4 5 N\n5 3 A\n";
const QUERIES: &str = "A\nCAG\nACGCGCGCGCGCGC\nCGTCAGCAGCAGCAGCTT\nATCCGTTAAG\nGACCTNAATCC\n";

/// Commands in this process keep the thread pool and the silent logger that they find.
static WORKSPACE: LazyLock<Workspace> = LazyLock::new(|| {
    struct Silent;
    impl log::Log for Silent {
        fn enabled(&self, _: &log::Metadata) -> bool {
            false
        }
        fn log(&self, _: &log::Record) {}
        fn flush(&self) {}
    }
    log::set_logger(&Silent).unwrap();
    rayon::ThreadPoolBuilder::new().num_threads(4).build_global().unwrap();
    Workspace::default()
});

/// What each way to read a file gives, or `None` where it fails.
type Answers = Vec<Option<Vec<u8>>>;

/// The files that `command` makes from a graph and from an automaton.
fn originals(command: &str) -> [Vec<u8>; 2] {
    let sandbox = Sandbox::new();
    [project_file("test-data/example.gfa"), sandbox.write("edges", AUTOMATON)].map(|input| {
        sandbox.ok(&[command, input.to_str().unwrap(), "-o", "made"]);
        sandbox.read("made")
    })
}

/// Runs a command on `file` in this process.
fn answer(words: &[&str], file: &Path) -> Option<Vec<u8>> {
    let output = file.with_file_name("answer");
    let words = ["pancolex"].iter().chain(words).map(OsString::from);
    let code = pancolex::cli::main(words.chain([file.into(), "-o".into(), output.clone().into()]));
    (code == ExitCode::SUCCESS).then(|| std::fs::read(output).unwrap())
}

fn read_colex(path: &Path) -> Answers {
    use Export::*;
    let Ok(file) = ColexFile::open(path, &WORKSPACE) else { return Vec::new() };
    let strings = Strings(StringsOptions::default());
    let forms = [Intervals, Chains, Edges, Positions, strings, Gfa, Dot, GraphMl, Graph];
    let exports = forms.map(|form| {
        let mut text = Vec::new();
        file.export(&form, &mut text).ok().map(|()| text)
    });
    let index = path.with_file_name("index");
    let indexed = build_index(path, &index, &BuildOptions::default(), &WORKSPACE).ok();
    let index = indexed.map(|_| std::fs::read(index).unwrap());
    exports.into_iter().chain([index, answer(&["report"], path)]).collect()
}

fn read_cxi(path: &Path) -> Answers {
    if Index::open(path).is_err() {
        return Vec::new();
    }
    let queries = path.with_file_name("queries");
    std::fs::write(&queries, QUERIES).unwrap();
    let searches: [&[&str]; 5] =
        [&["count"], &["locate"], &["locate", "--gaf"], &["locate", "--path", "ref"], &["mems"]];
    let queries = ["-q", queries.to_str().unwrap()];
    searches.map(|search| answer(&[search, &queries].concat(), path)).into()
}

/// Runs on a thread of the pool, which spares each parallel step a handover.
fn in_pool(test: impl FnOnce() + Send) {
    // These tests replace a file many thousand times, and a disk would flush each one.
    if Path::new("/dev/shm").is_dir() {
        let _ = tempfile::env::override_temp_dir(Path::new("/dev/shm"));
    }
    LazyLock::force(&WORKSPACE);
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(test);
}

/// Cuts a file at every length, and flips a bit in every byte.
fn damage_throughout(command: &str, read: fn(&Path) -> Answers) {
    let sandbox = Sandbox::new();
    for original in originals(command) {
        let path = sandbox.write("file", &original);
        verify(&path, &WORKSPACE).unwrap();
        let right = read(&path);
        assert!(right.iter().flatten().count() >= 3);
        for at in 0..original.len() {
            let mut flipped = original.clone();
            flipped[at] ^= 1 << (at % 7 + at / 64 % 2);
            for damaged in [&original[..at], &flipped] {
                sandbox.write("file", damaged);
                let error = verify(&path, &WORKSPACE).expect_err(&format!("byte {at}"));
                assert_eq!(error.exit_code(), 1, "byte {at}: {error}");
                let is_right = |(given, right): (&Option<_>, _)| given.is_none() || given == right;
                assert!(read(&path).iter().zip(&right).all(is_right), "byte {at}");
            }
        }
    }
}

#[test]
fn any_damage_to_a_colex_is_found_and_changes_no_answer() {
    in_pool(|| damage_throughout("build", read_colex));
}

#[test]
fn any_damage_to_a_small_cxi_is_found_and_changes_no_answer() {
    in_pool(|| damage_throughout("index", read_cxi));
}

/// Changes values and lengths in every section, and repairs the checksums. Search meets such
/// damage in any large index, whose checksums it does not read.
fn forge_throughout(command: &str, read: fn(&Path) -> Answers) {
    let (sandbox, mut rng) = (Sandbox::new(), fastrand::Rng::with_seed(1));
    let (mut answered, mut refused) = (0, 0);
    for original in originals(command).map(|bytes| Sections::new(&bytes)) {
        for section in 0..original.sections.len() {
            for change in 0..16 {
                let mut forged = original.clone();
                let (_, bits, values) = &mut forged.sections[section];
                match (change, rng.choice(0..values.len())) {
                    (0, _) => values.clear(),
                    (1, _) => drop(values.pop()),
                    (2, _) => values.fill(0),
                    (3, _) => values.fill(u64::MAX >> (64 - *bits)),
                    (4, _) | (_, None) => values.push(change),
                    (5, Some(at)) => values[at] = u32::MAX.into(),
                    (_, Some(at)) => values[at] ^= 1 << rng.usize(..*bits),
                }
                let path = sandbox.write("file", forged.to_bytes());
                refused += usize::from(verify(&path, &WORKSPACE).is_err());
                answered += usize::from(read(&path).iter().any(Option::is_some));
            }
        }
    }
    assert!(answered > 100 && refused > 100, "{answered} answered, {refused} refused");
}

#[test]
fn a_colex_with_wrong_values_and_right_checksums_causes_no_panic() {
    in_pool(|| forge_throughout("build", read_colex));
}

#[test]
fn a_cxi_with_wrong_values_and_right_checksums_causes_no_panic() {
    in_pool(|| forge_throughout("index", read_cxi));
}

#[test]
fn every_command_names_a_file_that_is_cut_short() {
    let sandbox = Sandbox::new();
    sandbox.write("queries", QUERIES);
    let on_colex = ["export --as edges", "index -o out"];
    let on_cxi = ["count -q queries", "locate -q queries", "mems -q queries"];
    for (maker, commands) in [("build", &on_colex[..]), ("index", &on_cxi)] {
        let [original, _] = originals(maker);
        sandbox.write("cut", &original[..original.len() / 2]);
        for command in commands.iter().chain(&["stats", "verify", "report -o out"]) {
            let message = sandbox.fails(&command.split(' ').chain(["cut"]).collect::<Vec<_>>(), 1);
            assert_eq!(message, "error: cut: the file is cut short or damaged at its end");
        }
    }
    assert_eq!(sandbox.files(), ["cut", "queries"]);
}

#[test]
fn a_pipe_of_something_else_is_refused_before_it_ends() {
    let (reader, mut writer) = std::io::pipe().unwrap();
    std::io::Write::write_all(&mut writer, b"S\t1\tGATTACA\n").unwrap();
    let output = Sandbox::new().command(&["stats", "-"]).stdin(reader).output().unwrap();
    assert!(error_message(&output, 1).contains("this is not a .colex file"));
}
