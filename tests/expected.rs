//! Real graphs in every format give the figures that a separate implementation found.

mod common;

use std::fs;

use common::{Sandbox, checksum, shared_file};

/// Past this many states, the slower sorts would take most of the suite's time.
const MOST_STATES_FOR_ALL_SORTS: u64 = 250_000;

/// One row of the table, by column.
struct Row(Vec<(String, String)>);

impl Row {
    fn get(&self, column: &str) -> &str {
        &self.0.iter().find(|(name, _)| name == column).unwrap().1
    }

    /// Builds the row's file, or its FASTA and VCF, and returns the bytes.
    fn build(&self, sandbox: &Sandbox, options: &[&str]) -> Vec<u8> {
        let files = self.get("file").split(" + ");
        let files: Vec<_> = files.map(|file| shared_file(file).display().to_string()).collect();
        let mut arguments = vec!["build", &files[0], "-o", "out.colex"];
        arguments.extend(files.get(1).into_iter().flat_map(|vcf| ["--vcf", vcf]));
        sandbox.ok(&[&arguments, options].concat());
        sandbox.read("out.colex")
    }
}

/// All rows but those of the stand-ins, which the benchmarks generate and check.
fn rows() -> Vec<Row> {
    let table = fs::read_to_string(shared_file("expected.tsv")).unwrap();
    let mut lines = table.lines().filter(|line| !line.starts_with('#'));
    let cells = |line: &str| line.split('\t').map(str::to_owned).collect::<Vec<_>>();
    let columns = cells(lines.next().unwrap());
    let lines = lines.filter(|line| !line.starts_with("standin"));
    let rows: Vec<_> =
        lines.map(|line| Row(columns.iter().cloned().zip(cells(line)).collect())).collect();
    assert!(rows.len() >= 42);
    rows
}

#[test]
#[ignore = "needs ../shared"]
fn every_graph_gives_its_figures() {
    let (sandbox, mut wrong) = (Sandbox::new(), Vec::new());
    for row in rows() {
        row.build(&sandbox, &[]);
        let mut found = sandbox.stats("out.colex");
        found["checksum"] = checksum(&sandbox.export("out.colex", "intervals")).into();
        for (column, expected) in row.0[1..].iter().filter(|(_, cell)| cell != "-") {
            let found = found[column].to_string();
            if found != *expected {
                wrong.push(format!("{}: {column} is {found}, not {expected}", row.get("file")));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
#[ignore = "needs ../shared"]
fn every_algorithm_writes_the_same_bytes() {
    let sandbox = Sandbox::new();
    let is_small =
        |row: &Row| row.get("states").parse::<u64>().unwrap() <= MOST_STATES_FOR_ALL_SORTS;
    for row in rows().into_iter().filter(is_small) {
        let expected = row.build(&sandbox, &[]);
        let acyclic = (sandbox.stats("out.colex")["acyclic"] == true).then_some("acyclic");
        for algorithm in ["simple", "refine"].into_iter().chain(acyclic) {
            let found = row.build(&sandbox, &["--algorithm", algorithm]);
            assert!(found == expected, "{} with {algorithm}", row.get("file"));
        }
    }
}
