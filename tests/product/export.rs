//! `pancolex export`. The oracle tests check the tables' values on small inputs.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::process::Command;

use crate::common::{Sandbox, checksum, project_file, stderr};

const FORMS: [&str; 9] =
    ["intervals", "chains", "edges", "positions", "strings", "gfa", "dot", "graphml", "graph"];
const AWKWARD_LABELS: [&str; 18] = [
    "\"", "\\", ",", "#", "<", ">", "&", "'", "(", "-", "7", "U+03B5", "λ", "😀", "U+0020",
    "U+000A", "U+0000", "U+FEFF",
];

fn built(file: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.build(std::fs::read(project_file(file)).unwrap(), &[]);
    sandbox
}

fn with_awkward_labels() -> Sandbox {
    let sandbox = Sandbox::new();
    let line = |(state, label)| format!("{} {state} {label}\n", state / 2);
    sandbox.build((1..).zip(AWKWARD_LABELS).map(line).collect::<String>(), &[]);
    sandbox
}

/// A chain of bubbles, some of whose alleles start alike. It is acyclic.
fn bubbles(count: usize) -> String {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(1), String::new());
    for segment in 0..3 * count {
        let length = if segment % 300 == 0 { 2_500 } else { rng.usize(1..30) };
        let bases: String =
            (0..length).map(|_| rng.choice(['A', 'C', 'G', 'T']).unwrap()).collect();
        writeln!(text, "S\tn{segment}\t{bases}").unwrap();
        for back in if segment % 3 == 0 { vec![1, 2] } else { vec![segment % 3] } {
            if let Some(from) = segment.checked_sub(back) {
                writeln!(text, "L\tn{from}\t+\tn{segment}\t+\t0M").unwrap();
            }
        }
    }
    text
}

/// Exports `out.colex`, and builds the text into `again.colex`.
fn rebuild(sandbox: &Sandbox, form: &str) {
    sandbox.ok(&["export", "out.colex", "--as", form, "-o", "exported"]);
    sandbox.ok(&["build", "exported", "-o", "again.colex"]);
}

#[test]
fn a_large_automaton_is_read_back_from_edges_gfa_and_dot() {
    let sandbox = Sandbox::new();
    sandbox.build(bubbles(1_000), &[]);
    let intervals = sandbox.export("out.colex", "intervals");
    assert!(intervals.lines().count() > 60_000);
    for form in ["edges", "gfa", "dot"] {
        rebuild(&sandbox, form);
        assert!(sandbox.export("again.colex", "intervals") == intervals, "{form}");
    }
}

#[test]
fn every_position_is_listed_once_per_state_that_holds_it() {
    let (sandbox, graph) = (Sandbox::new(), bubbles(1_000));
    sandbox.build(&graph, &["--both-strands"]);
    let sorted = pancolex::ColexFile::open(sandbox.path("out.colex"), &Default::default());
    let sorted = sorted.unwrap().load().unwrap();
    let mut expected = String::new();
    for state in 0..sorted.summary().states as u32 {
        for position in sorted.positions(state) {
            let sign = if position.reverse { '-' } else { '+' };
            writeln!(expected, "{state}\t{}\t{sign}\t{}", position.name, position.offset).unwrap();
        }
    }
    assert!(sandbox.export("out.colex", "positions") == expected);
}

#[test]
fn the_text_does_not_depend_on_threads_or_memory() {
    let sandbox = Sandbox::new();
    sandbox.build(bubbles(300), &[]);
    for form in FORMS {
        let export = |options: &[&str]| {
            sandbox.ok(&[&["export", "out.colex", "--as", form], options].concat())
        };
        assert!(export(&["-t", "1", "--memory", "64M"]) == export(&["-t", "3"]), "{form}");
    }
}

#[test]
fn awkward_labels_are_read_back() {
    let sandbox = with_awkward_labels();
    for form in ["edges", "dot"] {
        rebuild(&sandbox, form);
        assert!(sandbox.read("again.colex") == sandbox.read("out.colex"), "{form}");
    }
    let graphml = sandbox.export("out.colex", "graphml");
    for label in ["&lt;", "&gt;", "&amp;", "U+0000"] {
        assert!(graphml.contains(&format!("<data key=\"label\">{label}</data>")), "{label}");
    }
    let strings = sandbox.export("out.colex", "strings");
    assert_eq!(strings.lines().count(), 1 + AWKWARD_LABELS.len());
    assert!(strings.contains("\n9\t\"\\#<U+0028>\t"), "{strings}");
}

#[test]
fn the_stored_graph_builds_the_same_file() {
    for file in ["test-data/example.gfa", "test-data/example-genome.gfa"] {
        let sandbox = built(file);
        rebuild(&sandbox, "graph");
        assert!(sandbox.read("again.colex") == sandbox.read("out.colex"), "{file}");
    }
    let message =
        built("test-data/figure1.edges").fails(&["export", "out.colex", "--as", "graph"], 1);
    assert!(message.contains("built from an automaton"), "{message}");
}

#[test]
fn gfa_takes_dna_labels_only_and_warns_if_it_loses_the_start() {
    let sandbox = built("test-data/figure1.edges");
    let message = sandbox.fails(&["export", "out.colex", "--as", "gfa", "-o", "out.gfa"], 1);
    assert!(message.contains("the automaton has `a`"), "{message}");
    assert!(!sandbox.path("out.gfa").exists());

    sandbox.build("0 1 G\n1 2 A\n2 1 G\n", &[]);
    let output = sandbox.run(&["export", "out.colex", "--as", "gfa"]);
    assert_eq!(output.stdout, b"H\tVN:Z:1.0\nS\t1\tGA\nL\t1\t+\t1\t+\t0M\n");
    assert!(stderr(&output).contains("warning: GFA has no start state"));
}

#[test]
fn gfa_of_both_strands_gives_the_same_intervals() {
    let sandbox = Sandbox::new();
    sandbox.build(bubbles(20), &["--both-strands"]);
    rebuild(&sandbox, "gfa");
    let [before, after] = ["out.colex", "again.colex"].map(|it| sandbox.export(it, "intervals"));
    assert_eq!(checksum(&before), checksum(&after));
}

#[test]
fn graphml_lists_nodes_by_chain_and_place_counted_from_1() {
    let sandbox = built("test-data/figure1.edges");
    let mut expected = BTreeMap::new();
    for (state, line) in sandbox.export("out.colex", "chains").lines().enumerate() {
        let row: Vec<u32> = line.split('\t').map(|field| field.parse().unwrap()).collect();
        let (chain, place) = (row[2] + 1, row[3] + 1);
        let node = format!(
            r#"<node id="{state}"><data key="final">1</data><data key="chains">{chain}</data><data key="positions">{place}</data></node>"#
        );
        expected.insert((chain, place), node);
    }
    let graphml = sandbox.export("out.colex", "graphml");
    let nodes: Vec<_> =
        graphml.lines().map(str::trim).filter(|it| it.starts_with("<node")).collect();
    assert_eq!(nodes, expected.values().collect::<Vec<_>>());
    assert!(nodes[0].starts_with("<node id=\"0\">"));
    assert_eq!(graphml.matches("<edge ").count(), 14);
}

#[test]
fn strings_can_be_picked_and_cut() {
    let sandbox = built("test-data/figure1.edges");
    let strings = ["export", "out.colex", "--as", "strings"];
    let picked = sandbox.ok(&[&strings[..], &["--states", "9,3-4", "--max-letters", "3"]].concat());
    assert_eq!(picked, "9\t…baa\t…aba\n3\taab\t(b)^ω\n4\t…aba\t(b)^ωa\n");
    assert!(
        sandbox.fails(&[&strings[..], &["--states", "5-10"]].concat(), 2).contains("no state 10")
    );
    sandbox.fails(&[&strings[..], &["--max-letters", "100001"]].concat(), 2);
    sandbox.fails(&["export", "out.colex", "--as", "edges", "--states", "1"], 2);

    // The cycle has four states, but the shortest part that repeats has two letters.
    sandbox.build("0 1 10\n1 2 -1\n2 3 10\n3 4 -1\n4 1 10\n4 5 7\n", &[]);
    let numbers = sandbox.ok(&[&strings[..], &["--states", "5"]].concat());
    assert_eq!(numbers, "5\t10 -1 10 -1 7\t(10 -1)^ω 7\n");
}

#[test]
fn the_input_is_never_overwritten() {
    let sandbox = built("test-data/figure1.edges");
    let before = sandbox.read("out.colex");
    sandbox.fails(&["export", "out.colex", "--as", "edges", "-o", "out.colex"], 2);
    assert!(sandbox.read("out.colex") == before);
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_one_colour_per_chain_and_its_own_dot_is_read_back() {
    for sandbox in [built("test-data/figure1.edges"), with_awkward_labels()] {
        let drawing = sandbox.write("drawing.dot", sandbox.export("out.colex", "dot"));
        let render = |format| {
            let output = Command::new("dot").arg(format).arg(&drawing).output().unwrap();
            assert!(output.status.success() && output.stderr.is_empty(), "{}", stderr(&output));
            String::from_utf8(output.stdout).unwrap()
        };
        let (svg, stats) = (render("-Tsvg"), sandbox.stats("out.colex"));
        let fills: Vec<_> = svg.split("<ellipse fill=\"").skip(1).map(|rest| &rest[..7]).collect();
        assert_eq!(stats["states"], fills.len());
        assert_eq!(stats["width"], BTreeSet::from_iter(fills).len());
        assert_eq!(stats["transitions"], svg.matches("class=\"edge\"").count());

        let original = sandbox.read("out.colex");
        assert!(sandbox.build(render("-Tdot"), &[]) == original);
    }
}
