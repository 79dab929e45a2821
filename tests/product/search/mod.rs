//! `index`, `count`, `locate` and `mems` through the command line, against a plain walk.

mod files;
mod gaf;
mod hits;
mod mems;
mod model;
mod paths;
mod queries;
mod real;

use crate::common::Sandbox;
use fastrand::Rng;
use model::{Base, Indexed, Model, sign};

impl Sandbox {
    /// Indexes `text` as the file `name`.
    #[track_caller]
    fn index(&self, name: &str, text: impl AsRef<[u8]>, options: &[&str]) {
        self.write("input", text);
        self.ok(&[&["index", "input", "-o", name], options].concat());
    }

    #[track_caller]
    fn index_model(&self, name: &str, model: Model, options: &[&str]) -> Indexed {
        self.index(name, model.gfa(), options);
        Indexed::new(model, self.stats(name)["both_strands"] == true)
    }

    /// Runs a search for queries that are named by their numbers.
    #[track_caller]
    fn search(&self, arguments: &[&str], queries: &[impl AsRef<[u8]>]) -> String {
        let record =
            |(number, query): (usize, &[u8])| format!(">{number}\n{}\n", query.escape_ascii());
        let fasta: String = queries.iter().map(AsRef::as_ref).enumerate().map(record).collect();
        self.write("queries.fa", fasta);
        self.ok(&[arguments, &["-q", "queries.fa"]].concat())
    }
}

fn random_build_options(rng: &mut Rng) -> &'static [&'static str] {
    match rng.u8(..6) {
        0 => &["--determinize", "never"],
        1 => &["--both-strands", "--max-states", "5000"],
        2 => &["--max-states", "30"],
        _ => &["--max-states", "5000"],
    }
}

/// The five columns that `locate` always prints.
fn hit_line(model: &Model, query: usize, (reverse, (step, offset)): (bool, Base)) -> String {
    format!("{query}\t{}\t{}\t{}\t{offset}", sign(reverse), model.names[step.0], sign(step.1))
}

fn rows(table: &str) -> Vec<Vec<&str>> {
    table.lines().map(|line| line.split('\t').collect()).collect()
}

fn sorted_lines(table: &str) -> Vec<&str> {
    let mut lines: Vec<_> = table.lines().collect();
    lines.sort_unstable();
    lines
}

/// Checks `locate` and `count` against a plain walk in each graph, and returns the number of hits.
#[track_caller]
fn check_hits(
    sandbox: &Sandbox,
    indexes: &[(&str, &Indexed)],
    queries: &[Vec<u8>],
    forward_only: bool,
) -> usize {
    let (mut lines, mut counts) = (String::new(), String::new());
    for (number, query) in queries.iter().enumerate() {
        let mut count = 0;
        for (name, graph) in indexes {
            let column = if indexes.len() > 1 { format!("\t{name}") } else { String::new() };
            for hit in graph.hits(query, forward_only) {
                lines += &format!("{}{column}\n", hit_line(&graph.model, number, hit));
                count += 1;
            }
        }
        counts += &format!("{number}\t{count}\n");
    }
    let names = indexes.iter().map(|(name, _)| *name);
    let options: Vec<_> = names.chain(forward_only.then_some("--forward-only")).collect();
    let run = |command| sandbox.search(&[&[command], &options[..]].concat(), queries);
    assert_eq!(run("count"), counts);
    let located = run("locate");
    assert_eq!(sorted_lines(&located), sorted_lines(&lines));
    assert!(rows(&located).is_sorted_by_key(|row| row[0].parse::<usize>().unwrap()));
    lines.lines().count()
}
