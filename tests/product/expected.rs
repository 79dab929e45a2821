//! Real graphs in every format give the figures that a separate implementation found.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{Sandbox, checksum, shared_file};

/// One row of the table, by column.
struct Row(Vec<(String, String)>);

impl Row {
    fn get(&self, column: &str) -> &str {
        &self.0.iter().find(|(name, _)| name == column).unwrap().1
    }

    fn is_standin(&self) -> bool {
        self.get("file").starts_with("standin")
    }

    /// Builds the row's file, or its FASTA and VCF, into `out.colex`.
    fn build(&self, directory: &Path, sandbox: &Sandbox) {
        let files = self.get("file").split(" + ");
        let files: Vec<_> = files.map(|file| directory.join(file).display().to_string()).collect();
        let mut arguments = vec!["build", &files[0], "-o", "out.colex"];
        arguments.extend(files.get(1).into_iter().flat_map(|vcf| ["--vcf", vcf]));
        sandbox.ok(&arguments);
    }
}

fn rows() -> Vec<Row> {
    let table = fs::read_to_string(shared_file("expected.tsv")).unwrap();
    let mut lines = table.lines().filter(|line| !line.starts_with('#'));
    let cells = |line: &str| line.split('\t').map(str::to_owned).collect::<Vec<_>>();
    let columns = cells(lines.next().unwrap());
    lines.map(|line| Row(columns.iter().cloned().zip(cells(line)).collect())).collect()
}

fn check_figures(directory: &Path, is_chosen: impl Fn(&Row) -> bool) {
    let (sandbox, mut wrong) = (Sandbox::new(), Vec::new());
    let rows: Vec<_> = rows().into_iter().filter(is_chosen).collect();
    assert!(!rows.is_empty());
    for row in rows {
        row.build(directory, &sandbox);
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
fn every_graph_gives_its_figures() {
    check_figures(&shared_file(""), |row| !row.is_standin());
}

/// Those of scale 0.1 are made here. Those of scale 1 take minutes, so they are checked only if
/// `STANDINS` names a directory that holds the files of both scales.
#[test]
#[ignore = "needs ../shared, Python and apt-get"]
fn every_standin_gives_its_figures() {
    if let Some(directory) = std::env::var_os("STANDINS") {
        return check_figures(&PathBuf::from(directory), Row::is_standin);
    }
    let made = Sandbox::new();
    let run = |script, arguments: &[&str], output| {
        let mut command = Command::new("python3");
        command.arg(shared_file(script)).args(arguments).current_dir(made.path(""));
        assert!(
            command.stdout(File::create(made.path(output)).unwrap()).status().unwrap().success()
        );
    };
    run("workload/make-standin", &["standin-0.1", "0.1"], "log");
    run("workload/add-loops", &["standin-0.1.gfa"], "standin-0.1-loops.gfa");
    check_figures(&made.path(""), |row| row.get("file").starts_with("standin-0.1"));
}
