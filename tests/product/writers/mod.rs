//! Writes small graphs in the binary formats, and damages them.

pub mod compression;
pub mod damage;
pub mod gbz;
pub mod packed_graph;
pub mod vg;

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::common::{Sandbox, project_file};

/// A graph with numbered nodes. A handle is twice an id, plus 1 for the reverse strand.
#[derive(Clone)]
pub struct Model {
    /// By ascending id.
    pub nodes: Vec<(u64, String)>,
    pub edges: Vec<[u64; 2]>,
    pub paths: Vec<(String, Vec<u64>)>,
}

impl Model {
    /// The graph whose edges are those that the paths use.
    pub fn of_paths(nodes: Vec<(u64, String)>, paths: Vec<(String, Vec<u64>)>) -> Self {
        let pairs = paths.iter().flat_map(|(_, steps)| steps.array_windows());
        let edges: BTreeSet<_> = pairs.map(|&edge| mirror(edge).min(edge)).collect();
        Self { nodes, edges: edges.into_iter().collect(), paths }
    }

    /// A SNP, an inversion and a loop.
    pub fn sample() -> Self {
        let nodes = (1..).zip(["GATTACA", "C", "G", "TTNAG", "CAG"].map(String::from));
        let paths = [("ref", vec![2, 4, 8, 10]), ("HG1#1#chr", vec![2, 6, 9, 10, 10])];
        Self::of_paths(nodes.collect(), paths.map(|(name, steps)| (name.into(), steps)).into())
    }

    /// Ids have gaps. A reference visits every node, and haplotypes skip, repeat and invert some.
    pub fn random(rng: &mut fastrand::Rng) -> Self {
        let (mut id, inverts) = (rng.u64(..1000), rng.bool());
        let mut nodes = Vec::new();
        for _ in 0..rng.usize(2..40) {
            id += rng.u64(1..4);
            let bases = (0..rng.usize(1..9)).map(|_| rng.choice("ACGTACGTN".as_bytes()).unwrap());
            nodes.push((id, bases.map(|&base| char::from(base)).collect()));
        }
        let reference: Vec<u64> = nodes.iter().map(|(id, _)| 2 * id).collect();
        let mut paths = vec![("ref".to_owned(), reference.clone())];
        for haplotype in 1..rng.usize(2..5) {
            let rest = reference[1..].iter().flat_map(|&step| match rng.u8(..12) {
                0 | 1 => vec![],
                2 => vec![step, step],
                3 if inverts => vec![step ^ 1],
                _ => vec![step],
            });
            let steps = [reference[0]].into_iter().chain(rest).collect();
            paths.push((format!("HG1#{haplotype}#chr"), steps));
        }
        Self::of_paths(nodes, paths)
    }

    pub fn gfa(&self) -> String {
        let sign = |handle: u64| ["+", "-"][handle as usize & 1];
        let mut text = String::new();
        for (id, bases) in &self.nodes {
            writeln!(text, "S\t{id}\t{bases}").unwrap();
        }
        for &[from, to] in &self.edges {
            writeln!(text, "L\t{}\t{}\t{}\t{}\t0M", from / 2, sign(from), to / 2, sign(to))
                .unwrap();
        }
        for (name, steps) in &self.paths {
            let steps: Vec<_> = steps.iter().map(|&s| format!("{}{}", s / 2, sign(s))).collect();
            writeln!(text, "P\t{name}\t{}\t*", steps.join(",")).unwrap();
        }
        text
    }

    /// The handles that follow `handle`, by edges on either strand.
    fn successors(&self, handle: u64) -> BTreeSet<u64> {
        let edges = self.edges.iter().flat_map(|&edge| [edge, mirror(edge)]);
        edges.filter(|&[from, _]| from == handle).map(|[_, to]| to).collect()
    }
}

fn mirror([from, to]: [u64; 2]) -> [u64; 2] {
    [to ^ 1, from ^ 1]
}

/// Checks that a file of `test-data/formats` holds [`Model::sample`]. If `WRITE_TEST_DATA` is set,
/// it is first written anew from `bytes`.
pub fn check_stored_sample(name: &str, bytes: &[u8]) {
    let (sandbox, file) = (Sandbox::new(), project_file("test-data/formats").join(name));
    if std::env::var_os("WRITE_TEST_DATA").is_some() {
        std::fs::write(&file, bytes).unwrap();
    }
    let found = sandbox.build(std::fs::read(file).unwrap(), &["--paths", "all"]);
    assert!(found == sandbox.build(Model::sample().gfa(), &["--paths", "all"]), "{name}");
}

/// The name and start of each path in `out.colex`.
pub fn stored_paths(sandbox: &Sandbox) -> Vec<String> {
    let gfa = sandbox.export("out.colex", "graph");
    let name = |line: &str| match line.split('\t').collect::<Vec<_>>()[..] {
        ["P", name, ..] => Some(name.to_owned()),
        ["W", sample, haplotype, contig, "0", ..] => Some(format!("{sample}#{haplotype}#{contig}")),
        ["W", sample, haplotype, contig, start, ..] => {
            Some(format!("{sample}#{haplotype}#{contig}[{start}]"))
        }
        _ => None,
    };
    gfa.lines().filter_map(name).collect()
}
