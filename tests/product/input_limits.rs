//! Small archives that unpack to one endless line are refused under a cap on memory.

use crate::common::{Sandbox, error_message};
use crate::writers::compression::gzip;
use crate::writers::damage::{build_capped, run_capped};

/// `start`, and then 5 GiB of `filler`.
fn endless(start: &str, filler: u8) -> Vec<u8> {
    [gzip(start.as_bytes()), gzip(&vec![filler; 1 << 20]).repeat(5 << 10)].concat()
}

#[test]
fn an_endless_line_of_a_graph_or_automaton_is_refused() {
    let sandbox = Sandbox::new();
    for (start, filler, cause) in [
        ("", b'A', "not GFA"),
        ("", 0, "not GFA"),
        ("", b' ', "empty"),
        ("S\t", b'a', "line 1: a name or another short field is longer than"),
        ("S\t1\tA\nH\t", b'a', "line 2: a name or another short field is longer than"),
        ("S\t1\tA\nW\ts\t1\tc\t0\t1\t>", b'1', "line 2: a name or another short field is longer"),
        (">", b'a', "line 1: the header is longer than"),
        ("0 1 ", b'1', "line 1: the line is longer than"),
        ("digraph { ", b'a', "longer than"),
        ("digraph { //", b'a', "line 1: comments and blanks run longer than"),
        ("digraph { \"", b'a', "longer than"),
    ] {
        let message = error_message(&build_capped(&sandbox, &endless(start, filler), &[]), 1);
        assert!(message.contains(cause), "{start}: {message}");
    }
}

#[test]
fn an_endless_line_of_a_vcf_is_refused() {
    let sandbox = Sandbox::new();
    for start in ["##", "#CHROM\tPOS\tID\tREF\tALT\nc\t1\t.\tA\tC\t"] {
        sandbox.write("calls", endless(start, b'A'));
        let message = error_message(&build_capped(&sandbox, b">c\nA\n", &["--vcf", "calls"]), 1);
        assert!(message.contains("longer than"), "{start}: {message}");
    }
}

#[test]
fn an_endless_query_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("graph", "S\t1\tA\n");
    sandbox.ok(&["index", "graph", "-o", "index"]);
    sandbox.write("queries", endless(">a\n", b'A'));
    assert_eq!(
        error_message(&run_capped(&sandbox, &["count", "index", "-q", "queries"]), 104),
        "error: queries, line 2: the line is longer than half of the memory limit"
    );
}
