//! Real graphs, which are not part of the repository.

use std::collections::HashSet;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use flate2::read::MultiGzDecoder;

use super::gaf::check_gaf;
use super::model::{Base, Indexed, Model, reverse_complement};
use super::{check_hits, hit_line};
use crate::common::{Sandbox, shared_file};

/// Each GFA file but the malformed one.
fn graphs() -> Vec<PathBuf> {
    let folders = ["samples/gfa", "samples/as-gfa"].map(|name| fs::read_dir(shared_file(name)));
    let files = folders.into_iter().flatten().flatten().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = files.filter(|file| !file.ends_with("tri.gfa")).collect();
    files.push(shared_file("data/chr20-1mb.gfa.gz"));
    files.sort();
    assert!(files.len() >= 25);
    files
}

fn index(sandbox: &Sandbox, file: &Path) -> Indexed {
    println!("{}", file.display());
    let (bytes, mut gfa) = (fs::read(file).unwrap(), String::new());
    if MultiGzDecoder::new(&bytes[..]).read_to_string(&mut gfa).is_err() {
        gfa = String::from_utf8(bytes).unwrap();
    }
    sandbox.index("x", &gfa, &[]);
    sandbox.ok(&["verify", "x"]);
    Indexed::new(Model::parse(&gfa), sandbox.stats("x")["both_strands"] == true)
}

/// An N-free walk and its last base. It aims at 16 to 10,000 letters, log-uniformly.
fn walk(graph: &Indexed, rng: &mut Rng) -> Option<(Vec<u8>, Base)> {
    let length = (16.0 * 625_f64.powf(rng.f64())).round() as usize;
    let start = graph.bases[rng.usize(..graph.bases.len())];
    Some(graph.model.walk(rng, start, length)).filter(|(letters, _)| !letters.contains(&b'N'))
}

#[test]
#[ignore = "needs ../shared"]
fn no_walk_is_missed() {
    let (sandbox, rng, mut total) = (Sandbox::new(), &mut Rng::with_seed(1), 0);
    for file in graphs() {
        let graph = index(&sandbox, &file);
        for _ in 0..if graph.bases.len() > 10_000 { 9 } else { 1 } {
            let count = graph.bases.len().min(10_000);
            let walks: Vec<_> = (0..count).filter_map(|_| walk(&graph, rng)).collect();
            let is_mirrored = |number: usize| !graph.both_strands && number % 2 == 1;
            let query = |(number, (letters, _)): (usize, &(Vec<u8>, Base))| {
                if is_mirrored(number) { reverse_complement(letters) } else { letters.clone() }
            };
            let queries: Vec<_> = walks.iter().enumerate().map(query).collect();
            let located = sandbox.search(&["locate", "x"], &queries);
            let hits: HashSet<_> = located.lines().collect();
            for (number, (letters, end)) in walks.iter().enumerate() {
                let line = hit_line(&graph.model, number, (is_mirrored(number), *end));
                assert!(hits.contains(&line[..]), "{line}: {}", letters.escape_ascii());
                total += usize::from(letters.len() >= 16);
            }
        }
    }
    println!("{total} walks of 16 letters or more");
    assert!(total >= 1_000_000);
}

#[test]
#[ignore = "needs ../shared"]
fn hits_are_those_of_a_plain_walk_and_gaf_spells_them() {
    let (sandbox, rng) = (Sandbox::new(), &mut Rng::with_seed(2));
    for file in graphs() {
        let graph = index(&sandbox, &file);
        let count = if graph.bases.len() > 100_000 { 15 } else { 100 };
        let queries = std::iter::repeat_with(|| graph.query(rng));
        let is_selective = |query: &Vec<u8>| query.len() > 4 || graph.bases.len() < 1000;
        let queries: Vec<_> = queries.filter(is_selective).take(count).collect();
        let hits = check_hits(&sandbox, &[("x", &graph)], &queries, false);
        assert_eq!(check_gaf(&sandbox, &graph.model, &queries), hits);
    }
}
