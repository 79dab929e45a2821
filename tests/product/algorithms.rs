//! Every `--algorithm` writes the same bytes, and `verify` accepts them.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::common::{Sandbox, shared_file};
use fastrand::Rng;
use pancolex::{Algorithm, BuildOptions, Determinize, Workspace};

const OTHERS: [Algorithm; 5] = [
    Algorithm::PureDoubling,
    Algorithm::PlainDoubling,
    Algorithm::Simple,
    Algorithm::Acyclic,
    Algorithm::Refine,
];

/// `simple` and plain doubling are too slow for larger inputs.
const MOST_STATES_FOR_SLOW_SORTS: u64 = 40_000;

fn assert_all_agree(input: &Path, mut options: BuildOptions) {
    let (sandbox, workspace) = (Sandbox::new(), Workspace::default());
    let output = sandbox.path("out.colex");
    let summary = pancolex::build(input, &output, &options, &workspace).unwrap().summary;
    pancolex::verify(&output, &workspace).unwrap();
    let expected = sandbox.read("out.colex");
    for algorithm in OTHERS {
        let is_slow = matches!(algorithm, Algorithm::Simple | Algorithm::PlainDoubling);
        if is_slow && summary.states > MOST_STATES_FOR_SLOW_SORTS {
            continue;
        }
        options.algorithm = algorithm;
        let outcome = pancolex::build(input, &output, &options, &workspace);
        let is_accepted = summary.acyclic || algorithm != Algorithm::Acyclic;
        assert_eq!(outcome.is_ok(), is_accepted, "{algorithm:?} on {input:?}: {outcome:?}");
        assert!(sandbox.read("out.colex") == expected, "{algorithm:?} on {input:?}");
    }
}

fn random_graph(rng: &mut Rng) -> String {
    let (segments, letters, tangled) = (rng.usize(1..9), rng.usize(1..=4), rng.bool());
    let mut text = String::new();
    for segment in 1..=segments {
        let length = if rng.u8(..5) == 0 { rng.usize(20..70) } else { rng.usize(1..4) };
        let bases: String =
            (0..length).map(|_| ['A', 'T', 'C', 'N'][rng.usize(..letters)]).collect();
        writeln!(text, "S\t{segment}\t{bases}").unwrap();
    }
    for _ in 0..rng.usize(..2 * segments) {
        let (from, to) = (rng.usize(1..=segments), rng.usize(1..=segments));
        let orientation = if tangled && rng.u8(..8) == 0 { '-' } else { '+' };
        if tangled || from < to {
            writeln!(text, "L\t{from}\t+\t{to}\t{orientation}\t0M").unwrap();
        }
    }
    text
}

fn random_edge_list(rng: &mut Rng) -> String {
    let (states, letters) = (rng.usize(2..10), rng.usize(1..5));
    let edge =
        |_| format!("{} {} {}\n", rng.usize(..states), rng.usize(..states), rng.usize(..letters));
    std::iter::once("0 1 0\n".to_owned()).chain((0..2 * states).map(edge)).collect()
}

#[test]
fn random_inputs_give_the_same_bytes() {
    let sandbox = Sandbox::new();
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let text = if seed % 3 == 0 { random_edge_list(&mut rng) } else { random_graph(&mut rng) };
        let mut options = BuildOptions::default();
        match rng.u8(..4) {
            0 => options.determinize = Determinize::Never,
            1 => options.max_states = Some(rng.u64(2..200)),
            _ => {}
        }
        assert_all_agree(&sandbox.write(&format!("seed-{seed}"), text), options);
    }
}

#[test]
fn the_acyclic_sort_names_a_state_on_a_cycle() {
    let sandbox = Sandbox::new();
    // State 1 only lies behind the cycle.
    sandbox.write("input", "0 2 a\n2 3 b\n3 3 b\n3 1 c\n");
    let message =
        sandbox.fails(&["build", "input", "-o", "out.colex", "--algorithm", "acyclic"], 1);
    assert!(message.contains("state 3 is on a cycle"), "{message}");
    assert_eq!(sandbox.files(), ["input"]);
}

#[test]
#[ignore = "needs ../shared"]
fn real_graphs_give_the_same_bytes() {
    let table = fs::read_to_string(shared_file("expected.tsv")).unwrap();
    let names = table.lines().filter_map(|line| line.split('\t').next());
    let names = names.filter(|name| name.starts_with("data/") || name.starts_with("samples/"));
    // The rows of FASTA with VCF name two files.
    let names: Vec<_> = names.filter(|name| !name.contains(" + ")).collect();
    assert!(names.len() > 30);
    for name in names {
        assert_all_agree(&shared_file(name), BuildOptions::default());
    }
}
