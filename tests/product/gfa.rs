//! GFA as tools write it, and as they should not.

use std::io::Write;
use std::process::Stdio;

use crate::common::{Sandbox, error_message, stderr};

const SEGMENTS: &str = "S\t1\tGATTACAGG\nS\t2\tACAGGT\n";

fn with_link(link: &str) -> String {
    format!("{SEGMENTS}L\t{link}\n")
}

#[test]
fn names_are_distinct_and_unchanged() {
    let names = ["s1", "edge_2", "007", "7", "1234567890123456789012345"];
    let (sandbox, segments) =
        (Sandbox::new(), names.map(|name| format!("S\t{name}\tA\n")).concat());
    sandbox.build(&segments, &[]);
    let positions = sandbox.export("out.colex", "positions");
    let found: Vec<_> = positions.lines().map(|line| line.split('\t').nth(1).unwrap()).collect();
    assert_eq!(found, names);
    assert!(sandbox.export("out.colex", "graph").ends_with(&segments));
    sandbox.write("queries", "A\n");
    sandbox.ok(&["index", "input", "-o", "out.cxi"]);
    let hits = sandbox.ok(&["locate", "out.cxi", "-q", "queries"]);
    assert!(names.iter().all(|name| hits.contains(&format!("\t+\t{name}\t+\t0\n"))), "{hits}");
}

#[test]
fn order_strand_and_repeats_of_lines_change_no_byte() {
    let sandbox = Sandbox::new();
    let lines = [
        "H\tVN:Z:1.1\tRS:Z:ref\n",
        "S\t1\tGAT\n",
        "S\t2\tC\n",
        "L\t1\t+\t2\t+\t0M\n",
        "P\tother\t2+\t*\n",
        "W\tref\t0\tchr\t0\t4\t>1>2\n",
        "L\t2\t-\t1\t-\t*\n",
        "P\tref#0#chr\t1+,2+\t*\n",
    ];
    let build =
        |order: &[usize]| sandbox.build(order.iter().map(|&i| lines[i]).collect::<String>(), &[]);
    let clean = build(&[0, 1, 2, 3, 4, 5]);
    for order in [&[5, 4, 3, 1, 2, 0][..], &[6, 1, 3, 3, 0, 2, 5], &[0, 1, 2, 6, 7]] {
        assert!(build(order) == clean, "{order:?}");
    }
    assert!(build(&[1, 2, 3, 4, 5]) != clean);
}

#[test]
fn overlaps_are_honoured() {
    let sandbox = Sandbox::new();
    let build = |overlap| sandbox.build(with_link(&format!("1\t+\t2\t+{overlap}")), &[]);
    assert!(build("\t*") == build("\t0M") && build("") == build("\t0M"));
    sandbox.write("queries", "GATTACAGGT\nGATTACAGGACAGGT\n");
    for (overlap, hits) in [("\t0M", ["0", "1"]), ("\t5M", ["1", "0"])] {
        build(overlap);
        sandbox.ok(&["index", "out.colex", "-o", "out.cxi"]);
        let counts = sandbox.ok(&["count", "out.cxi", "-q", "queries"]);
        assert!(counts.lines().map(|line| line.split_once('\t').unwrap().1).eq(hits), "{counts}");
    }
}

#[test]
fn each_fault_gets_one_message_with_its_line() {
    let cases = [
        ("S\t3", "missing: the sequence"),
        ("S", "lacks its fields"),
        ("S\t\tA", "missing: the name"),
        ("S\t1\tA", "segment `1` is already defined on line 1"),
        ("S\t3\t*\tLN:i:5", "`*` in place of its sequence"),
        ("S\t3\tAC-GT", "holds `-`"),
        ("S\t3\tAC=T", "holds `=`"),
        ("S\t3\tAC[T", "holds `[`"),
        ("S\t3\tACé", "byte 0xc3"),
        ("S\t3\t\tACGT", "is not a tag"),
        ("S\t3\tA\tLN:i:1\rS\t4\tC", "carriage return"),
        ("S 3 ACGT", "tabs"),
        ("S\t3 ACGT", "tabs"),
        ("s\t3\tA", "upper case"),
        ("ACGT", "not a GFA record"),
        ("L\t1\t+\t2", "missing: the orientation"),
        ("L\t1\t+\t9\t+\t0M", "names segment `9`"),
        ("L\t01\t+\t2\t+\t0M", "names segment `01`"),
        ("L\t1\t?\t2\t+\t0M", "must be + or -"),
        ("L\t1\t+\t2\t+\t2M1D2M", "`2M1D2M`"),
        ("L\t1\t+\t2\t+\t7M", "longer than segment `2`"),
        ("L\t1\t+\t2\t+\t4294967296M", "longer than segment `1`"),
        ("P\tx\t1+,2+ *", "tabs"),
        ("P\tx 1+,2+\t*", "tabs"),
        ("P\tx\t1+,2\t*", "does not end in + or -"),
        ("P\tx\t1+,9+\t*", "names segment `9`"),
        ("W\tx\t1\tc\t0\t9\t1>2", "does not start with > or <"),
        ("W\tx\t1\tc\t0\t9", "missing: the walk"),
        ("W\tx\t1\tc\t-1\t9\t>1", "must be a number"),
        ("H\tVN:Z:2.0", "gfapy-convert"),
        ("S\t3\t4\tACGT", "gfapy-convert"),
        ("E\t*\t1+\t2+\t0\t1\t0\t1\t*", "gfapy-convert"),
    ];
    let sandbox = Sandbox::new();
    let older = sandbox.build(SEGMENTS, &[]);
    for (line, cause) in cases {
        sandbox.write("input", format!("{SEGMENTS}\n{line}\nL\t1\t+\t2\t+\t0M\n"));
        let message = sandbox.fails(&["build", "input", "-o", "out.colex"], 1);
        assert!(
            message.starts_with("error: input, line 4: ") && message.contains(cause),
            "{message}"
        );
    }
    assert!(sandbox.read("out.colex") == older);
    assert_eq!(sandbox.files(), ["input", "out.colex"]);
}

#[test]
fn the_first_fault_is_named_on_any_number_of_threads() {
    let mut lines: Vec<_> = (1..200_000).map(|name| format!("S\t{name}\tACGT\n")).collect();
    lines[120_000] = "S\t77\tA\n".to_owned();
    lines[150_000] = "S\tx\tA?\n".to_owned();
    let sandbox = Sandbox::new();
    sandbox.write("input", lines.concat());
    for threads in ["1", "5"] {
        assert_eq!(
            sandbox.fails(&["build", "input", "-o", "out.colex", "-t", threads], 1),
            "error: input, line 120001: segment `77` is already defined on line 77"
        );
    }
}

#[test]
fn oddities_get_warnings_and_build() {
    let sandbox = Sandbox::new();
    sandbox.write("input", "S\t1\tARYN\nS\t2\t\nP\tx\t\t*\nP\ty\t*\t*\nP\tz\t1+;2+\t.\n");
    let output = sandbox.run(&["build", "input", "-o", "out.colex"]);
    assert!(output.status.success());
    for warning in ["read 2 letter(s)", "2 path(s) with no steps, the first on line 3", "jumps"] {
        assert!(stderr(&output).contains(warning), "{}", stderr(&output));
    }
    assert_eq!(sandbox.stats("out.colex")["positions"], 4);
}

#[test]
fn endless_input_is_refused() {
    let cases = [
        ("S\t", "a", "longer than 65536 bytes"),
        ("S\t1\tA\nP\tx\t", "1", "longer than 65536 bytes"),
        ("S\t1\tA\n#", "a", "the line is longer than"),
        ("", "S\t1\tA\n", "already defined"),
    ];
    let sandbox = Sandbox::new();
    for (start, unit, cause) in cases {
        let mut command = sandbox.command(&["build", "-", "-o", "out.colex", "-t", "1"]);
        let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut pipe, filler) = (child.stdin.take().unwrap(), unit.repeat(1 << 16));
        pipe.write_all(start.as_bytes()).unwrap();
        while pipe.write_all(filler.as_bytes()).is_ok() {}
        let message = error_message(&child.wait_with_output().unwrap(), 1);
        assert!(message.contains(cause), "{message}");
    }
}
