//! The `.colex` files of every released format version open whole, and follow their specification.

use std::collections::{BTreeMap, HashMap};

use crate::common::{Sandbox, project_file};

/// Each file in `test-data`, and the input that it was built from.
const RELEASED: [(&str, &str); 3] = [
    ("example-v1.colex", "example.gfa"),
    ("tangle-v1.colex", "tangle.gfa"),
    ("figure1-v1.colex", "figure1.edges"),
];

fn test_data(name: &str) -> String {
    project_file("test-data").join(name).into_os_string().into_string().unwrap()
}

/// Per subset of positions, its interval. This does not depend on how states are numbered.
fn intervals_by_subset(sandbox: &Sandbox, file: &str) -> BTreeMap<String, String> {
    let intervals = sandbox.export(file, "intervals");
    let mut subsets = vec![String::new(); intervals.lines().count()];
    for line in sandbox.export(file, "positions").lines() {
        let (state, position) = line.split_once('\t').unwrap();
        subsets[state.parse::<usize>().unwrap()] += position;
    }
    subsets.into_iter().zip(intervals.lines().map(str::to_owned)).collect()
}

#[test]
fn released_files_hold_what_a_new_build_does() {
    let sandbox = Sandbox::new();
    for (file, input) in RELEASED {
        let old = test_data(file);
        sandbox.ok(&["verify", &old]);
        sandbox.ok(&["build", &test_data(input), "-o", "new"]);
        assert_eq!(intervals_by_subset(&sandbox, &old), intervals_by_subset(&sandbox, "new"));
        assert_eq!(sandbox.stats(&old)["width"], sandbox.stats("new")["width"]);
        if input.ends_with(".gfa") {
            assert_eq!(sandbox.export(&old, "graph"), sandbox.export("new", "graph"));
        }
    }
}

#[test]
fn a_released_file_can_be_indexed_and_searched() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["index", &test_data("tangle-v1.colex"), "-o", "out.cxi"]);
    sandbox.write("queries", "TACAGGTTT\n");
    assert_eq!(sandbox.ok(&["locate", "out.cxi", "-q", "queries"]), "TACAGGTTT\t+\tflip\t+\t1\n");
}

/// The sections of a container, read bit by bit as `docs/formats.md` describes them.
fn sections(bytes: &[u8]) -> HashMap<String, Vec<u64>> {
    let bits_at = |first: usize, count: usize| {
        let bit = |index: usize| u64::from(bytes[index / 8] >> (index % 8) & 1);
        (first..first + count).rev().fold(0, |value, index| value << 1 | bit(index))
    };
    let number = |offset: usize, size: usize| bits_at(8 * offset, 8 * size) as usize;
    assert!(bytes.starts_with(b"\x89COLEX\r\n\x01\0\0\0") && bytes.ends_with(b"PCLX-END"));
    let trailer = bytes.len() - 16;
    let table = trailer - 64 * number(trailer, 4);
    let framing = [&bytes[..64], &bytes[table..trailer]].concat();
    assert_eq!(crc32fast::hash(&framing) as usize, number(trailer + 4, 4));
    let section = |entry: usize| {
        let name = str::from_utf8(&bytes[entry..entry + 40]).unwrap().trim_end_matches('\0');
        let (offset, count, bits) =
            (number(entry + 40, 8), number(entry + 48, 8), number(entry + 56, 4));
        let padded = ((count * bits).div_ceil(8) + 8).next_multiple_of(64);
        assert_eq!(crc32fast::hash(&bytes[offset..][..padded]) as usize, number(entry + 60, 4));
        (
            name.to_owned(),
            (0..count).map(|index| bits_at(8 * offset + index * bits, bits)).collect(),
        )
    };
    (table..trailer).step_by(64).map(section).collect()
}

#[test]
fn the_specification_is_enough_to_read_the_automaton_and_its_order() {
    let (sandbox, file) = (Sandbox::new(), test_data("tangle-v1.colex"));
    let sections = sections(&std::fs::read(&file).unwrap());
    let intervals = sections["states.intervals"].chunks(2).map(|i| format!("{}\t{}\n", i[0], i[1]));
    assert_eq!(intervals.collect::<String>(), sandbox.export(&file, "intervals"));

    let labels = &sections["states.labels"];
    let is_head = |&state: &usize| sections["states.run_heads"][state / 8] >> (state % 8) & 1 == 1;
    let heads: Vec<_> = (0..labels.len()).filter(is_head).chain([labels.len()]).collect();
    let mut edges: Vec<_> = (1..labels.len()).filter(|s| !is_head(s)).map(|s| (s - 1, s)).collect();
    for (run, row) in sections["runs.predecessors.offsets"].windows(2).enumerate() {
        let from = &sections["runs.predecessors.values"][row[0] as usize..row[1] as usize];
        edges.extend(from.iter().map(|&from| (heads[from as usize + 1] - 1, heads[run])));
    }
    let letter = |state: usize| ['A', 'C', 'G', 'N', 'T'][labels[state] as usize - 1];
    let mut lines: Vec<_> =
        edges.iter().map(|&(from, to)| format!("{from}\t{to}\t{}", letter(to))).collect();
    let mut exported: Vec<_> = sandbox.export(&file, "edges").lines().map(str::to_owned).collect();
    lines.sort();
    exported.sort();
    assert_eq!(lines, exported);
}
