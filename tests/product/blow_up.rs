//! Graphs whose subsets multiply.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use crate::common::{Sandbox, stderr};
use fastrand::Rng;

/// A stretch `before` or `after` the gadget, with bubbles whose branches start alike.
fn flank(name: &str, rng: &mut Rng) -> String {
    let mut text = String::new();
    for part in 0..20 {
        let bases: String = (0..100).map(|_| ['A', 'C', 'G', 'T'][rng.usize(..4)]).collect();
        writeln!(text, "S\t{name}{part}\t{bases}").unwrap();
        for branch in ["GAT", "GAC"].iter().filter(|_| part > 0) {
            let (previous, allele) = (part - 1, format!("{name}{part}{branch}"));
            writeln!(text, "S\t{allele}\t{branch}").unwrap();
            writeln!(text, "L\t{name}{previous}\t+\t{allele}\t+\t0M").unwrap();
            writeln!(text, "L\t{allele}\t+\t{name}{part}\t+\t0M").unwrap();
        }
    }
    text
}

/// (A|C)*A(A|C)^`length` between two flanks, with a path through it.
fn graph_with_gadget(length: usize) -> String {
    let mut rng = Rng::with_seed(3);
    let mut text = flank("before", &mut rng) + &flank("after", &mut rng);
    let mut layers = vec![vec!["loopA".to_owned(), "loopC".to_owned()], vec!["markA".to_owned()]];
    layers.extend((0..length).map(|layer| vec![format!("g{layer}A"), format!("g{layer}C")]));
    for name in layers.iter().flatten() {
        writeln!(text, "S\t{name}\t{}", &name[name.len() - 1..]).unwrap();
    }
    let steps: Vec<_> = layers.iter().map(|layer| format!("{}+", layer[0])).collect();
    writeln!(text, "P\tchr\tbefore19+,{},after0+\t*", steps.join(",")).unwrap();
    layers.splice(0..0, [vec!["before19".to_owned()], layers[0].clone()]);
    layers.push(vec!["after0".to_owned()]);
    for pair in layers.windows(2) {
        for (from, to) in pair[0].iter().flat_map(|from| pair[1].iter().map(move |to| (from, to))) {
            writeln!(text, "L\t{from}\t+\t{to}\t+\t0M").unwrap();
        }
    }
    text
}

/// The subsets of `out.colex` that hold a position of the first flank or of the far half of the second.
fn far_subsets(sandbox: &Sandbox) -> BTreeSet<Vec<String>> {
    let mut subsets = BTreeMap::<_, Vec<_>>::new();
    let table = sandbox.export("out.colex", "positions");
    for (state, position) in table.lines().map(|line| line.split_once('\t').unwrap()) {
        subsets.entry(state).or_default().push(position.to_owned());
    }
    let is_far = |position: &String| {
        position.starts_with("before")
            || (10..20).any(|n| position.starts_with(&format!("after{n}")))
    };
    subsets.into_values().filter(|subset| subset.iter().any(is_far)).collect()
}

#[test]
fn always_stops_with_code_3_and_names_the_place() {
    let sandbox = Sandbox::new();
    sandbox.write("input", graph_with_gadget(30));
    let message = sandbox.fails(&["build", "input", "-o", "out", "--determinize", "always"], 3);
    for part in ["`loopA` (at 101 on `chr`)", "--max-states"] {
        assert!(message.contains(part), "{message}");
    }
    assert!(!message.contains("before") && !message.contains("after"), "{message}");
    assert_eq!(sandbox.files(), ["input"]);
}

#[test]
fn max_states_counts_states_exactly() {
    let sandbox = Sandbox::new();
    let whole = sandbox.build(graph_with_gadget(6), &[]);
    let states = sandbox.stats("out.colex")["states"].as_u64().unwrap();
    let [enough, too_few] = [states, states - 1].map(|limit| limit.to_string());
    let always = ["build", "input", "-o", "out.colex", "--determinize", "always", "--max-states"];
    sandbox.ok(&[&always[..], &[&enough]].concat());
    sandbox.fails(&[&always[..], &[&too_few]].concat(), 3);
    assert!(sandbox.read("out.colex") == whole);
}

#[test]
fn auto_leaves_only_the_gadget_nondeterministic() {
    let sandbox = Sandbox::new();
    sandbox.build(graph_with_gadget(3), &[]);
    assert_eq!(sandbox.stats("out.colex")["deterministic"], true);
    let expected = far_subsets(&sandbox);
    assert!(expected.iter().any(|subset| subset.len() > 1));

    sandbox.write("input", graph_with_gadget(30));
    let log = stderr(&sandbox.run(&["build", "input", "-o", "out.colex"]));
    assert!(log.contains("warning: ") && log.contains("`loopA`"), "{log}");
    assert_eq!(sandbox.stats("out.colex")["deterministic"], false);
    sandbox.ok(&["verify", "out.colex"]);
    assert!(far_subsets(&sandbox) == expected);
}

#[test]
fn never_keeps_one_state_per_position() {
    let sandbox = Sandbox::new();
    sandbox.build(graph_with_gadget(30), &["--determinize", "never"]);
    let stats = sandbox.stats("out.colex");
    assert_eq!(stats["states"], stats["positions"].as_u64().unwrap() + 1);
    assert_eq!(stats["deterministic"], false);
    sandbox.ok(&["verify", "out.colex"]);
}

#[test]
fn few_but_enormous_subsets_are_bounded_too() {
    let sandbox = Sandbox::new();
    let run = "A".repeat(20_000);
    sandbox.build(format!("S\t1\tA\nS\t2\t{run}\nL\t1\t+\t1\t+\t0M\nL\t1\t+\t2\t+\t0M\n"), &[]);
    assert_eq!(sandbox.stats("out.colex")["deterministic"], false);
    sandbox.ok(&["verify", "out.colex"]);
    let message = sandbox.fails(&["build", "input", "-o", "out", "--determinize", "always"], 3);
    assert!(message.contains("subset members"), "{message}");
}
