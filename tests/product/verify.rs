//! `pancolex verify` accepts what `build` writes, and rejects files that were changed and then
//! given fitting checksums.

use crate::common::Sandbox;
use crate::common::sections::Sections;

/// Two bubbles, the second with alleles that start alike, and a loop.
const GRAPH: &str = "S\t1\tGATTACA\nS\t2\tA\nS\t3\tT\nS\t4\tCCG\nS\t5\tACT\nS\t6\tACG\nS\t7\tTTGA\n\
    L\t1\t+\t2\t+\t0M\nL\t1\t+\t3\t+\t0M\nL\t2\t+\t4\t+\t0M\nL\t3\t+\t4\t+\t0M\n\
    L\t4\t+\t5\t+\t0M\nL\t4\t+\t6\t+\t0M\nL\t5\t+\t7\t+\t0M\nL\t6\t+\t7\t+\t0M\nL\t7\t+\t7\t+\t0M\n";
/// States 4 and 5 are reached by `a`, `c` and `b` before an `x`, so the width is 2.
const CROSSING: &str = "0 1 a\n0 2 b\n0 3 c\n1 4 x\n3 4 x\n2 5 x\n";
/// The suprema of states 3 and 4 are both `z` repeated for ever.
const TWO_LOOPS: &str = "0 1 a\n0 2 b\n1 3 z\n3 3 z\n2 4 z\n4 4 z\n";

/// The words of the summary.
const TRANSITIONS: usize = 2;
const WIDTH: usize = 3;
const RANKS: usize = 4;
const DETERMINISTIC: usize = 5;
const ACYCLIC: usize = 7;

impl Sections {
    #[track_caller]
    fn assert_rejected(&self, fault: &str) {
        let sandbox = Sandbox::new();
        sandbox.write("changed.colex", self.to_bytes());
        let message = sandbox.fails(&["verify", "changed.colex"], 1);
        assert!(
            message.starts_with("error: changed.colex: ") && message.contains(fault),
            "{message}"
        );
    }
}

#[test]
fn what_build_writes_is_accepted() {
    let sandbox = Sandbox::new();
    let inverted = format!("{GRAPH}L\t4\t+\t2\t-\t0M\n");
    let cases: [(&str, &[&str]); 7] = [
        (GRAPH, &[]),
        (GRAPH, &["--both-strands"]),
        (GRAPH, &["--determinize", "never"]),
        (&inverted, &[]),
        (CROSSING, &[]),
        (TWO_LOOPS, &[]),
        ("0 1 a\n0 2 a\n1 0 b\n2 2 c\n", &["--determinize", "never"]),
    ];
    for (input, options) in cases {
        sandbox.build(input, options);
        let output = sandbox.ok(&["verify", "out.colex", "-t", "3", "--memory", "128M"]);
        assert_eq!(output, "out.colex: ok\n");
    }
}

#[test]
fn taking_a_file_apart_and_together_changes_no_byte() {
    assert_eq!(Sections::built_from(GRAPH).to_bytes(), Sandbox::new().build(GRAPH, &[]));
}

#[test]
fn a_flipped_bit_anywhere_is_rejected() {
    let (sandbox, workspace) = (Sandbox::new(), pancolex::Workspace::default());
    let mut bytes = sandbox.build(GRAPH, &[]);
    for index in 0..bytes.len() {
        bytes[index] ^= 1 << (index % 8);
        let path = sandbox.write("flipped.colex", &bytes);
        assert!(pancolex::verify(path, &workspace).is_err(), "byte {index}");
        bytes[index] ^= 1 << (index % 8);
    }
}

#[test]
fn two_swapped_ranks_are_rejected() {
    let mut file = Sections::built_from(CROSSING);
    let ranks = file.values("states.intervals");
    assert_eq!(ranks[8..], [4, 6, 5, 5]);
    ranks[8..].copy_from_slice(&[5, 6, 4, 4]);
    file.assert_rejected("state 4 has rank 5 for its infimum, which is out of order");
}

#[test]
fn a_tie_broken_on_a_cycle_is_rejected() {
    let mut file = Sections::built_from(TWO_LOOPS);
    assert_eq!(file.values("states.intervals")[6..], [3, 5, 4, 5]);
    file.values("states.intervals")[9] = 6;
    *file.summary(RANKS) += 1;
    file.assert_rejected(
        "state 3 has rank 5 for its supremum, but that infinite string also has rank 6",
    );
}

#[test]
fn a_state_moved_to_another_chain_is_rejected() {
    let mut file = Sections::built_from(CROSSING);
    let chains = file.values("states.chains");
    chains[5] = chains[4];
    file.assert_rejected("state 4 and state 5 are both in chain");
}

#[test]
fn a_chain_split_in_two_is_rejected() {
    let mut file = Sections::built_from(CROSSING);
    *file.summary(WIDTH) += 1;
    file.assert_rejected("chain 2 is empty");
    file.values("states.chains")[0] = 2;
    file.assert_rejected("not the smallest: no 3 states are pairwise incomparable");
}

#[test]
fn false_flags_are_rejected() {
    for (word, fault) in [(DETERMINISTIC, "`deterministic: false`"), (ACYCLIC, "`acyclic: true`")] {
        let mut file = Sections::built_from(TWO_LOOPS);
        *file.summary(word) ^= 1;
        file.assert_rejected(fault);
    }
}

#[test]
fn an_unreachable_state_is_rejected() {
    let mut file = Sections::built_from(TWO_LOOPS);
    // The loop of state 4 loses the edge that enters it.
    let edges = file.values("runs.predecessors.values");
    edges.remove(edges.len() - 2);
    *file.values("runs.predecessors.offsets").last_mut().unwrap() -= 1;
    *file.summary(TRANSITIONS) -= 1;
    file.assert_rejected("state 4 is unreachable");
}

#[test]
fn an_automaton_of_another_graph_is_rejected() {
    let original = Sections::built_from(GRAPH);
    let mut file = original.clone();
    file.values("graph.bases")[2] = 1;
    file.assert_rejected("state 3 stands for a base that is not its label");

    let with_links_of = |graph: &str| {
        let mut file = original.clone();
        *file.values("graph.links") = Sections::built_from(graph).values("graph.links").clone();
        file
    };
    with_links_of(&format!("{GRAPH}L\t1\t+\t4\t+\t0M\n"))
        .assert_rejected("state 7 does not go on to every base");
    with_links_of(&GRAPH.replace("L\t3\t+\t4\t+\t0M\n", ""))
        .assert_rejected("state 9 goes on to a base that the graph does not lead to");
    with_links_of(&format!("{GRAPH}L\t4\t+\t2\t-\t0M\n")).assert_rejected("the indexed strand");
}

/// Some changes leave a true file, such as another name for a segment or another fitting chain.
#[test]
fn no_changed_value_makes_verify_panic_or_passes_where_only_one_is_right() {
    let (sandbox, workspace) = (Sandbox::new(), pancolex::Workspace::default());
    let original = Sections::built_from(GRAPH);
    for (section, (name, bits, values)) in original.sections.iter().enumerate() {
        let is_free = ["segments.first_name", "states.chains"].contains(&name.as_str());
        for (index, bit) in
            (0..values.len()).flat_map(|index| (0..*bits).map(move |bit| (index, bit)))
        {
            let mut file = original.clone();
            file.sections[section].2[index] ^= 1 << bit;
            let verdict =
                pancolex::verify(sandbox.write("changed.colex", file.to_bytes()), &workspace);
            assert!(verdict.is_err() || is_free, "{name}, value {index}, bit {bit}");
        }
    }
}
