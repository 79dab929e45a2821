//! The `.cxi` itself: how it is made, described, checked and kept readable.

use std::fs;

use fastrand::Rng;

use super::check_hits;
use super::gaf::check_gaf;
use super::model::{Indexed, Model, random_letters};
use crate::common::{Sandbox, project_file};

fn example() -> String {
    fs::read_to_string(project_file("test-data/example.gfa")).unwrap()
}

/// SNPs, 100 bases apart.
fn long_chain(sites: usize) -> Model {
    let (mut model, mut ends, rng) = (Model::default(), Vec::new(), &mut Rng::with_seed(1));
    for _ in 0..sites {
        ends = model.add_site(&ends, &[random_letters(rng, b"ACGT", 100)]);
        ends = model.add_site(&ends, &[b"A".to_vec(), b"G".to_vec()]);
    }
    model
}

#[test]
fn a_file_of_version_1_still_answers() {
    let (sandbox, rng) = (Sandbox::new(), &mut Rng::with_seed(1));
    fs::copy(project_file("test-data/variants-v1.cxi"), sandbox.path("x")).unwrap();
    assert_eq!(sandbox.read("x")[8..12], [1, 0, 0, 0]);
    assert_eq!(sandbox.ok(&["verify", "x"]), "x: ok\n");
    let gfa = fs::read_to_string(project_file("test-data/variants.gfa")).unwrap();
    let graph = Indexed::new(Model::parse(&gfa), false);
    let queries: Vec<_> = (0..500).map(|_| graph.query(rng)).collect();
    assert!(check_hits(&sandbox, &[("x", &graph)], &queries, false) > 500);
    check_gaf(&sandbox, &graph.model, &queries);
    let placed = sandbox.search(&["locate", "x", "--path", "ref"], &["ACAGGCGTTGAC"]);
    assert_eq!(placed, "0\t+\t4\t+\t4\tref\t15\t+\t0\n");
}

#[test]
fn stats_are_those_of_the_colex() {
    let sandbox = Sandbox::new();
    sandbox.build(example(), &[]);
    sandbox.ok(&["index", "out.colex", "-o", "x"]);
    let mut expected = sandbox.stats("out.colex");
    (expected["format"], expected["file_bytes"]) = ("cxi".into(), sandbox.read("x").len().into());
    assert_eq!(sandbox.stats("x"), expected);
}

#[test]
fn the_bytes_do_not_depend_on_the_route_the_threads_or_the_memory() {
    let sandbox = Sandbox::new();
    sandbox.build(long_chain(3000).gfa(), &[]);
    sandbox.ok(&["index", "input", "-o", "direct", "-t", "3"]);
    let tight = ["-t", "1", "--memory", "60M", "--metrics", "metrics"];
    sandbox.ok(&[&["index", "out.colex", "-o", "tight"], &tight[..]].concat());
    assert!(sandbox.read("direct") == sandbox.read("tight"));
    let metrics: serde_json::Value = serde_json::from_slice(&sandbox.read("metrics")).unwrap();
    assert!(metrics["peak_scratch_bytes"].as_u64() > Some(1_000_000), "{metrics}");
    assert_eq!(sandbox.ok(&["verify", "tight"]), "tight: ok\n");
}

#[test]
fn a_damaged_cut_newer_or_foreign_file_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.build(example(), &[]);
    sandbox.ok(&["index", "out.colex", "-o", "x"]);
    sandbox.write("q", "GATTACA\n");
    let whole = sandbox.read("x");
    let changed = |place: usize| {
        let mut bytes = whole.clone();
        bytes[place] ^= 2;
        bytes
    };
    for (bytes, cause) in [
        (changed(whole.len() / 4), "checksum"),
        (whole[..whole.len() - 1].to_vec(), "cut short"),
        (changed(8), "version 3"),
        (Vec::new(), "not a .c"),
    ] {
        sandbox.write("bad.cxi", bytes);
        for arguments in [&["verify", "bad.cxi"][..], &["count", "x", "bad.cxi", "-q", "q"]] {
            let message = sandbox.fails(arguments, 1);
            assert!(message.contains("bad.cxi") && message.contains(cause), "{message}");
        }
    }
    assert!(sandbox.fails(&["count", "out.colex", "-q", "q"], 1).contains("a .cxi file is needed"));
}

#[test]
fn index_refuses_what_it_cannot_do_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    sandbox.build("0 1 x\n1 2 y\n", &[]);
    assert!(sandbox.fails(&["index", "input", "-o", "x"], 1).contains("only DNA"));
    sandbox.build(example(), &[]);
    let message = sandbox.fails(&["index", "out.colex", "-o", "x", "--both-strands"], 2);
    assert!(message.contains("too late"), "{message}");
    assert_eq!(sandbox.files(), ["input", "out.colex"]);
}
