//! Seeded inputs that favour what is hard: few letters, repeats, cycles and odd links.

use std::fmt::Write;

use fastrand::Rng;

use super::definitions::Graph;

fn sequence(rng: &mut Rng, letters: &[u8], motif: &[u8]) -> String {
    let letter = |rng: &mut Rng| *rng.choice(letters).unwrap();
    let bases: Vec<u8> = match rng.u8(..24) {
        0..2 => Vec::new(),
        // Longer than the letters that fit a machine word, and than twice that.
        2 => vec![letter(rng); rng.usize(15..70)],
        3 => motif.iter().copied().cycle().take(rng.usize(15..70)).collect(),
        4..8 => motif.repeat(rng.usize(1..3)),
        _ => (0..rng.usize(1..4)).map(|_| letter(rng)).collect(),
    };
    String::from_utf8(bases).unwrap()
}

pub fn graph(rng: &mut Rng) -> Graph {
    let letters =
        rng.choice(["A", "AC", "AT", "AT", "ACG", "ACGT", "ACGTNacgtnR"]).unwrap().as_bytes();
    let motif: Vec<u8> = (0..rng.usize(1..5)).map(|_| *rng.choice(letters).unwrap()).collect();
    let count = rng.usize(1..9);
    let mut sequences: Vec<String> = (0..count).map(|_| sequence(rng, letters, &motif)).collect();
    if sequences.iter().all(String::is_empty) {
        sequences[0].push('A');
    }
    let [cycles, inversions, overlaps, flips, numbered] =
        [2, 5, 3, 3, 2].map(|odds| rng.u8(..odds) == 0);
    let reversed: Vec<bool> = (0..count).map(|_| flips && rng.bool()).collect();
    let mut order = Vec::from_iter(0..count);
    if rng.bool() {
        rng.shuffle(&mut order);
    }
    let mut links = Vec::new();
    for _ in 0..rng.usize(..2 * count + 1) {
        let [a, b] = [rng.usize(..count), rng.usize(..count)];
        if !cycles && a == b {
            continue;
        }
        let [from, to] = if cycles { [a, b] } else { [a.min(b), a.max(b)] }.map(|it| order[it]);
        let longest = sequences[from].len().min(sequences[to].len());
        let overlap = if overlaps && rng.bool() { rng.usize(..=longest) } else { 0 };
        let (from, to) =
            ((from, reversed[from]), (to, reversed[to] ^ (inversions && rng.u8(..3) == 0)));
        let mirrored = ((to.0, !to.1), (from.0, !from.1), overlap);
        links.push(if rng.u8(..4) == 0 { mirrored } else { (from, to, overlap) });
    }
    let name = |index: usize| {
        if numbered { format!("{}", index + 1) } else { format!("s{}", order[index]) }
    };
    Graph { names: (0..count).map(name).collect(), sequences, links }
}

pub fn gfa_text(graph: &Graph) -> String {
    let mut text = String::from("H\tVN:Z:1.0\n");
    for (name, sequence) in graph.names.iter().zip(&graph.sequences) {
        writeln!(text, "S\t{name}\t{sequence}").unwrap();
    }
    for &(from, to, overlap) in &graph.links {
        let [from, to] = [from, to].map(|(segment, reverse)| {
            format!("{}\t{}", graph.names[segment], if reverse { '-' } else { '+' })
        });
        writeln!(text, "L\t{from}\t{to}\t{overlap}M").unwrap();
    }
    text
}

/// Edges whose labels are numbers, or else code points.
pub fn edges(rng: &mut Rng, numeric: bool) -> Vec<(u64, u64, i64)> {
    let mut letters: Vec<i64> = match numeric {
        true => vec![-12, -1, 0, 2, 9, 10, 100, 1 << 40, i64::MIN, i64::MAX],
        false => "abc#,-\"\\<Zé字".chars().map(|letter| letter as i64).collect(),
    };
    rng.shuffle(&mut letters);
    letters.truncate(rng.choice([1, 2, 2, 2, 3, 4, 10]).unwrap());
    let mut edges =
        if rng.bool() { any_edges(rng, &letters) } else { assumed_edges(rng, &letters) };
    let spread = rng.choice([1, 1, 3, 1 << 28, 1 << 55]).unwrap();
    edges.iter_mut().for_each(|edge| (edge.0, edge.1) = (edge.0 * spread, edge.1 * spread));
    rng.shuffle(&mut edges);
    edges
}

fn any_edges(rng: &mut Rng, letters: &[i64]) -> Vec<(u64, u64, i64)> {
    let count = rng.u64(1..9);
    let edge = |index| {
        let from = if index == 0 { 0 } else { rng.u64(..count) };
        (from, rng.u64(..count), *rng.choice(letters).unwrap())
    };
    (0..=2 * count).map(edge).collect()
}

/// A deterministic automaton that meets the paper's assumptions: periodic paths, and edges across.
fn assumed_edges(rng: &mut Rng, letters: &[i64]) -> Vec<(u64, u64, i64)> {
    let motif: Vec<i64> = (0..rng.usize(1..4)).map(|_| *rng.choice(letters).unwrap()).collect();
    let (mut labels, mut edges) = (vec![0], Vec::<(u64, u64, i64)>::new());
    let mut add = |edge: (u64, u64, i64)| {
        let is_free = !edges.iter().any(|other| (other.0, other.2) == (edge.0, edge.2));
        edges.extend(is_free.then_some(edge));
        is_free
    };
    for _ in 0..rng.usize(1..7) {
        let (mut from, mut label) = (rng.usize(..labels.len()), *rng.choice(letters).unwrap());
        for step in 0..rng.choice([1, 1, 2, 3, 6, 6, 45]).unwrap() {
            if add((from as u64, labels.len() as u64, label)) {
                from = labels.len();
                labels.push(label);
            }
            label = motif[step % motif.len()];
        }
    }
    for _ in 0..rng.usize(..12) {
        let to = rng.usize(1..labels.len());
        add((rng.u64(..labels.len() as u64), to as u64, labels[to]));
    }
    edges
}

pub fn edges_text(edges: &[(u64, u64, i64)], numeric: bool) -> String {
    let line = |&(from, to, label): &(u64, u64, i64)| match numeric {
        true => format!("{from} {to} {label}\n"),
        false => format!("{from}\t{to}\t{}\n", char::from_u32(label as u32).unwrap()),
    };
    edges.iter().map(line).collect()
}
