//! Edge lists and DOT as input.

use crate::common::{Sandbox, project_file, stderr};

/// The edges of what `text` builds, with blanks between fields and `;` between lines.
#[track_caller]
fn edges(text: &str) -> String {
    export(text, "edges")
}

#[track_caller]
fn export(text: &str, form: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.build(text, &[]);
    sandbox.export("out.colex", form).trim_end().replace('\t', " ").replace('\n', "; ")
}

#[track_caller]
fn assert_refused(text: impl AsRef<[u8]>, expected: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("input", text);
    let message = sandbox.fails(&["build", "input", "-o", "out.colex"], 1);
    assert!(message.contains(expected), "{message}");
    assert_eq!(sandbox.files(), ["input"]);
}

fn figure1() -> String {
    std::fs::read_to_string(project_file("test-data/figure1.edges")).unwrap()
}

#[test]
fn figure_1_gives_the_papers_table() {
    let table = "0 ε ε; 1 a a; 2 aa abbaa; 3 aab (b)^ω; 4 aaba (b)^ωa; \
                 5 b ab; 6 bb abb; 7 aaa abba; 8 aaab abbab; 9 aabaa abbaba";
    assert_eq!(export(&figure1(), "strings"), table);
    let ranks = "0 0; 1 1; 2 5; 12 17; 6 9; 10 11; 15 16; 3 8; 13 14; 4 7";
    assert_eq!(export(&figure1(), "intervals"), ranks);
}

#[test]
fn an_automaton_that_meets_the_assumptions_keeps_its_numbers() {
    assert_eq!(edges("3 1 c\n0 3 a\n1 2 a\n0 3 a\n"), "0 3 a; 1 2 a; 3 1 c");
    assert_eq!(export("0 2 a\n2 1 b\n", "positions"), "1 1 + 0; 2 2 + 0");
}

#[test]
fn any_other_is_made_to_meet_them() {
    // The start is entered, state 1 is entered by two labels, and 8 and 9 are out of reach.
    let text = "0 1 a\n0 1 b\n1 0 a\n8 9 z\n9 1 y\n";
    assert_eq!(edges(text), "0 2 a; 0 3 b; 1 2 a; 1 3 b; 2 1 a; 3 1 a");
    assert_eq!(export(text, "positions"), "1 0 + 0; 2 1 + 0; 3 1 + 0");
    assert_eq!(export("0 5 a\n0 7 a\n", "positions"), "1 5 + 0; 1 7 + 0");

    let sandbox = Sandbox::new();
    sandbox.write("input", text);
    let log = stderr(&sandbox.run(&["build", "input", "-o", "out.colex"]));
    assert!(log.contains("warning: dropped 2 of 5 edges"), "{log}");
}

#[test]
fn a_start_without_edges_is_an_automaton_of_one_state() {
    let sandbox = Sandbox::new();
    sandbox.build("1 0 a\n", &[]);
    assert_eq!(sandbox.export("out.colex", "chains"), "0\t0\t0\t0\n");
    for form in ["edges", "positions"] {
        assert_eq!(sandbox.export("out.colex", form), "");
    }
}

#[test]
fn state_numbers_may_be_huge_and_sparse() {
    let text = "0 18446744073709551615 a\n18446744073709551615 2000000000 b\n2000000000 007 c\n";
    assert_eq!(export(text, "positions"), "1 7 + 0; 2 2000000000 + 0; 3 18446744073709551615 + 0");
}

#[test]
fn labels_sort_as_numbers_only_if_all_are_integers() {
    let order = |labels: &[&str]| {
        let lines = labels.iter().zip(1..).map(|(label, state)| format!("0 {state} {label}\n"));
        export(&lines.collect::<String>(), "intervals")
    };
    assert_eq!(order(&["9", "10", "-3", "+02"]), "0 0; 3 3; 4 4; 1 1; 2 2");
    assert_eq!(order(&["9", "-", "a", "U+0009"]), "0 0; 3 3; 2 2; 4 4; 1 1");
    assert_eq!(order(&["😀", "é", "a", "Z"]), "0 0; 4 4; 3 3; 2 2; 1 1");
}

#[test]
fn a_large_alphabet_works() {
    let sandbox = Sandbox::new();
    let lines = (1..=70_000).map(|state| format!("0\t{state}\t{}\n", 70_000 - state));
    let text: String = lines.collect();
    sandbox.build(&text, &[]);
    assert!(sandbox.export("out.colex", "edges") == text);
    assert!(sandbox.export("out.colex", "intervals").starts_with("0\t0\n70000\t70000\n69999\t"));
}

#[test]
fn an_edge_list_may_be_saved_in_many_ways() {
    let (sandbox, clean) = (Sandbox::new(), figure1());
    let expected = sandbox.build(&clean, &[]);
    for text in [
        format!("\u{feff}{}", clean.replace('\n', "\r\n")),
        clean.replace(' ', " \t ").replace('\n', " \n\n  "),
        format!("# Figure 1\nFrom\tTo\tLabel\n{}", clean.replace('\n', " # an edge\n")),
        clean.lines().rev().collect::<Vec<_>>().join("\n"),
    ] {
        assert!(sandbox.build(&text, &[]) == expected, "{text}");
    }
}

#[test]
fn a_malformed_edge_list_is_refused_with_its_line() {
    for (text, expected) in [
        ("0 1 a\n1 2\n", "input, line 2: expected `from to label`"),
        ("0 1 a 0.5\n", "line 1: expected `from to label`, parted by blanks or tabs, but found 4"),
        ("0 1 a\n\n1 -2 a\n", "line 3: the state `-2` is not a whole number"),
        ("0 18446744073709551616 a\n", "line 1: the state `18446744073709551616`"),
        ("0 1 ab\n", "line 1: the label `ab` is neither one character nor an integer"),
        ("0 1 9223372036854775808\n", "line 1: the label `9223372036854775808` does not fit"),
        ("0 1 U+D800\n", "line 1: the label `U+D800` is no Unicode code point"),
        ("0 1 a\n1 2 7\n2 3 10\n", "line 3: the label `10` does not go with the earlier `a`"),
        ("0 1 10\n1 2 a\n", "line 2: the label `a` does not go with the earlier `10`"),
        ("1 2 a\n", "input: no edge touches state 0"),
        ("from to label\n", "input: the automaton has no edge"),
    ] {
        assert_refused(text, expected);
    }
    assert_refused(b"0 1 a\n1 2 \xe9\n", "line 2: the label `\u{fffd}` is not UTF-8");
    assert_refused(format!("0 1 {}", "1".repeat(70_000)), "line 1: the line is longer than");
}

#[test]
fn dot_is_read_as_automata_tools_write_it() {
    for text in [
        "digraph { 0 -> 1 [label=a]; 1 -> 2 [label=\"a, b\"] }",
        "// made by a tool\ndigraph G {\n rankdir=LR; size=\"8,5\"\n node [shape=doublecircle]; q2;\n \
         node [shape=circle]\n q0 -> q1 [label=\"a\"];\n q1 -> q2 [label=\"a\\nb\", color=red]\n}\n",
        "strict digraph \"x y\" { __start0 [label=\"\" shape=none]; __start0 -> s1; s0 [label=S]; \
         s1->s2 [label=<a>] s2:e->s3:w:n [label=a] s2->s3 [label=b] }",
        "DiGraph { node [shape=point] i; node [shape=circle]; i -> 1; 1 -> 2 -> 3 [label=a]; \
         /* more */ subgraph cluster { edge [label=b]; 2 -> 3 } 3 -> 1 [style=invis] };",
        "digraph { \"\" -> \"x\" + \"1\"; x1 -> x2 [label=a]; {x2} -> {x3 x3} [label=\"b,a\"] }",
        "digraph {\r\n# 1 \"file\"\r\n a -> b [label=a]\r\n b -> c [label=a][label=\"a,\\\r\nb\"] }",
    ] {
        assert_eq!(edges(text), "0 1 a; 1 2 a; 1 3 b", "{text}");
    }
}

#[test]
fn dot_states_keep_their_names_and_may_have_several_starts() {
    let text = r#"digraph { start -> "p \"1\""; start -> é; "p \"1\"" -> 10 [label=a]
                  é -> 9 [label=a]; 9 -> "p \"1\"" [label=b] }"#;
    assert_eq!(export(text, "positions"), r#"1 10 + 0; 2 p "1" + 0; 3 9 + 0; 3 10 + 0"#);
}

#[test]
fn malformed_dot_is_refused_with_its_line() {
    for (text, expected) in [
        ("graph { 0 -- 1 }", "line 1: expected `digraph` but found `graph`"),
        ("digraph {\n0 -- 1 }", "line 2: an edge needs a direction"),
        ("digraph {\n0 -> 1 [label=a]\n", "line 2: expected `}` but found the end of the file"),
        ("digraph {\n0 -> 1 [label=\"a]\n}\n", "line 2: this string is never closed"),
        ("digraph {\n\n/* 0 -> 1\n}", "line 3: this comment is never closed"),
        ("digraph {\n0 -> [label=a] }", "line 2: expected a name but found `[`"),
        ("digraph {\n0 -> 1\n1 -> 2 [label=a] }", "line 2: the edge from `0` to `1` has no label"),
        ("digraph {\n0 -> 1 [label=\"a/0.5\"] }", "line 2: the label `a/0.5` is neither"),
        ("digraph {\n0 -> 1 [label=ε] }", "line 2: the label `ε` stands for the empty string"),
        ("digraph {\n0 -> 1 [label=a dir=back] }", "line 2: `dir` draws this edge backwards"),
        ("digraph {\n0 -> \"a\tb\" [label=a] }", "line 2: the name `a\\tb` holds a control"),
        ("digraph { 0 -> 1 [label=a] }\ndigraph {}", "line 2: expected the end of the file"),
        ("digraph { x -> y -> x [label=a] }", "input: cannot tell the start state"),
        ("digraph { 0 }", "input: the digraph has no labelled edge"),
    ] {
        assert_refused(text, expected);
    }
    assert_refused(format!("digraph {}", "{".repeat(10_000)), "subgraphs nest more than 64 deep");
    assert_refused(format!("digraph {{ {} }}", "x".repeat(70_000)), "longer than 65536 bytes");
    let nodes = "x ".repeat(40_000);
    assert_refused(format!("digraph {{ {{{nodes}}} -> {{{nodes}}} [label=a] }}"), "past the limit");
}
