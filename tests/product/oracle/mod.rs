//! Compares whole builds of random inputs with a slow oracle that follows the definitions.
//!
//! `PANCOLEX_ORACLE_SCALE=100` runs a hundred times as many cases.

mod definitions;
mod generate;

use std::collections::{BTreeMap, BTreeSet};

use definitions::Automaton;
use fastrand::Rng;
use pancolex::{Algorithm, BuildOptions, ColexFile, Determinize, Export, Letter, Workspace};

/// Larger cases are skipped, since the oracle takes cubic time.
const MOST_STATES: usize = 250;

/// One input, built with one set of options.
struct Case {
    seed: u64,
    text: String,
    options: BuildOptions,
    /// Before determinization.
    input: Automaton,
    both_strands: bool,
    numeric: bool,
}

/// Names the case if a check fails.
impl Drop for Case {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("seed {}, {:?}\n{}", self.seed, self.options, self.text);
        }
    }
}

fn graph_case(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let (graph, mut options) = (generate::graph(rng), BuildOptions::default());
    options.both_strands = rng.u8(..6) == 0;
    let (taken, both_strands) = graph.strands(options.both_strands);
    let (text, input) = (generate::gfa_text(&graph), graph.automaton(&taken));
    Case { seed, text, options, input, both_strands, numeric: false }
}

fn automaton_case(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let numeric = rng.bool();
    let edges = generate::edges(rng, numeric);
    let (text, input) = (generate::edges_text(&edges, numeric), Automaton::from_edges(&edges));
    Case { seed, text, options: BuildOptions::default(), input, both_strands: false, numeric }
}

fn table(file: &ColexFile, what: Export) -> Vec<Vec<String>> {
    let mut text = Vec::new();
    file.export(&what, &mut text).unwrap();
    let row = |line: &str| line.split('\t').map(str::to_owned).collect();
    String::from_utf8(text).unwrap().lines().map(row).collect()
}

fn stored_automaton(file: &ColexFile, numeric: bool) -> Automaton {
    let count = file.summary().states as usize;
    let mut stored =
        Automaton { edges: vec![BTreeSet::new(); count], positions: vec![BTreeSet::new(); count] };
    let number = |text: &str| text.parse::<usize>().unwrap();
    for row in table(file, Export::Edges) {
        let label =
            if numeric { row[2].parse().unwrap() } else { row[2].parse::<char>().unwrap() as i64 };
        assert!(stored.edges[number(&row[0])].insert((label, number(&row[1]))));
    }
    for row in table(file, Export::Positions) {
        let position = (row[1].clone(), row[2] == "-", number(&row[3]));
        assert!(stored.positions[number(&row[0])].insert(position));
    }
    stored
}

/// Asserts that every string reaches the same positions in two deterministic automata.
fn assert_same_walks(left: &Automaton, right: &Automaton) {
    let (mut seen, mut waiting) = (BTreeSet::new(), vec![(0, 0)]);
    while let Some((u, v)) = waiting.pop() {
        assert_eq!(left.positions[u], right.positions[v]);
        assert_eq!(left.edges[u].len(), right.edges[v].len(), "after {:?}", left.positions[u]);
        for (a, b) in left.edges[u].iter().zip(&right.edges[v]) {
            assert_eq!(a.0, b.0);
            waiting.extend(seen.insert((a.1, b.1)).then_some((a.1, b.1)));
        }
    }
}

/// Counts the cases of each kind, to show that the generators reach them.
#[derive(Debug, Default)]
struct Tally {
    checked: u64,
    cyclic: u64,
    nondeterministic: u64,
    /// Those in which two states share an infimum or a supremum.
    tied: u64,
}

fn check(case: &mut Case, directory: &std::path::Path, workspace: &Workspace, tally: &mut Tally) {
    let Some(expected) = case.input.determinized(MOST_STATES) else { return };
    let is_whole =
        case.options.determinize == Determinize::Auto && case.options.max_states.is_none();
    case.options.algorithm = match case.seed % 10 {
        0 => Algorithm::Simple,
        1 => Algorithm::Refine,
        2 => Algorithm::PlainDoubling,
        3 => Algorithm::PureDoubling,
        4 if case.input.is_acyclic() => Algorithm::Acyclic,
        _ => Algorithm::Doubling,
    };
    let (input, output) = (directory.join("input"), directory.join("out.colex"));
    std::fs::write(&input, &case.text).unwrap();
    pancolex::build(&input, &output, &case.options, workspace).unwrap();
    let file = ColexFile::open(&output, workspace).unwrap();
    // Replacing a file makes some file systems flush it, which is slow.
    [input, output].iter().for_each(|path| std::fs::remove_file(path).unwrap());
    let (summary, stored) = (file.summary(), stored_automaton(&file, case.numeric));

    if is_whole {
        assert!(stored.is_deterministic());
        assert_eq!(stored.edges.len(), expected.edges.len());
    }
    if case.options.determinize == Determinize::Never || (is_whole && case.input.is_deterministic())
    {
        assert_eq!(stored.edges.len(), case.input.edges.len());
    }
    assert_same_walks(&stored.determinized(usize::MAX).unwrap(), &expected);
    assert_eq!(summary.positions as usize, case.input.edges.len() - 1);
    assert_eq!(summary.transitions as usize, stored.edges.iter().flatten().count());
    assert_eq!(summary.both_strands, case.both_strands);
    assert_eq!(summary.deterministic, stored.is_deterministic());
    assert_eq!(summary.acyclic, stored.is_acyclic());
    let ranks = check_order(&file, &stored);

    let distinct: usize = ranks.iter().map(|[inf, sup]| 1 + usize::from(inf != sup)).sum();
    tally.checked += 1;
    tally.cyclic += u64::from(!summary.acyclic);
    tally.nondeterministic += u64::from(!summary.deterministic);
    tally.tied += u64::from((summary.ranks as usize) < distinct);
}

/// Checks the ranks, the width and the chains, as exported and in the library. Returns the ranks.
fn check_order(file: &ColexFile, stored: &Automaton) -> Vec<[usize; 2]> {
    let (summary, strings) = (file.summary(), stored.strings());
    let ranks = definitions::ranks(&strings);
    let numbers = |row: Vec<String>| row.iter().map(|text| text.parse().unwrap()).collect();
    let rows: Vec<Vec<usize>> = table(file, Export::Chains).into_iter().map(numbers).collect();
    assert_eq!(Vec::from_iter(rows.iter().map(|row| [row[0], row[1]])), ranks);
    assert_eq!(summary.ranks as usize, ranks.iter().flatten().max().unwrap() + 1);

    let precedes = |u: usize, v: usize| match summary.deterministic {
        true => u != v && ranks[u][1] <= ranks[v][0],
        false => ranks[u][1] < ranks[v][0],
    };
    assert_eq!(summary.width as usize, definitions::largest_antichain(ranks.len(), precedes).len());
    let mut chains = vec![BTreeMap::new(); summary.width as usize];
    for (state, row) in rows.iter().enumerate() {
        assert_eq!(chains[row[2]].insert(row[3], state as u32), None);
    }
    let sorted = file.load().unwrap();
    for (chain, walked) in chains.iter().zip(sorted.chains()) {
        assert!(chain.keys().copied().eq(0..chain.len()) && chain.values().eq(walked));
        assert!(walked.is_sorted_by(|&u, &v| precedes(u as usize, v as usize)));
    }

    for (u, bounds) in strings.iter().enumerate().step_by(1 + strings.len() / 8) {
        for v in 0..strings.len() {
            let order = sorted.compare(u as u32, v as u32);
            assert_eq!(order.is_some_and(|order| order.is_lt()), precedes(u, v));
            assert_eq!(order.is_some_and(|order| order.is_gt()), precedes(v, u));
        }
        let spelled = [sorted.infimum(u as u32, usize::MAX), sorted.supremum(u as u32, usize::MAX)];
        for (spelled, expected) in spelled.iter().zip(bounds) {
            let letters = spelled.ending.iter().rev().chain(spelled.repeated.iter().rev().cycle());
            let values = letters.take(2 * strings.len()).map(|&letter| match letter {
                Letter::Character(character) => character as i64,
                Letter::Number(number) => number,
                other => panic!("unknown kind of letter: {other:?}"),
            });
            assert_eq!(&values.collect::<Vec<_>>(), expected);
        }
    }
    ranks
}

fn run(first_seed: u64, count: u64, make: impl Fn(u64) -> Case + Sync) -> Tally {
    let scale = std::env::var("PANCOLEX_ORACLE_SCALE").map_or(1, |text| text.parse().unwrap());
    let (directory, workspace) = (tempfile::tempdir().unwrap(), Workspace::default());
    let mut tally = Tally::default();
    // Inside a pool the parallel steps of a tiny build need no hand-over between threads.
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        for seed in first_seed..first_seed + count * scale {
            check(&mut make(seed), directory.path(), &workspace, &mut tally);
        }
    });
    assert!(tally.checked > count * scale * 9 / 10, "{tally:?}");
    assert!(tally.cyclic > tally.checked / 5 && tally.tied > tally.checked / 10, "{tally:?}");
    tally
}

#[test]
fn graphs_agree_with_the_oracle() {
    run(0, 2_000, graph_case);
}

#[test]
fn automata_agree_with_the_oracle() {
    run(1 << 32, 1_500, automaton_case);
}

#[test]
fn automata_left_nondeterministic_keep_every_walk_and_have_valid_chains() {
    let tally = run(2 << 32, 1_000, |seed| {
        let rng = &mut Rng::with_seed(!seed);
        let mut case = if rng.u8(..3) == 0 { automaton_case(seed) } else { graph_case(seed) };
        if rng.bool() {
            case.options.determinize = Determinize::Never;
        } else {
            case.options.max_states = Some(rng.u64(1..case.input.edges.len() as u64 + 4));
        }
        case
    });
    assert!(tally.nondeterministic > tally.checked / 3, "{tally:?}");
}
