//! Compares search with a plain walk over the graph, under tunings that only large graphs get.

#[path = "../../tests/product/search/model.rs"]
mod model;

use std::path::{Path, PathBuf};

use fastrand::Rng;
use tempfile::TempDir;

use super::build::{Tuning, write_index};
use super::mems::Mem;
use super::{Anchors, Index, Letters, MemFinder, Searcher, State, Walk, verify};
use crate::container::{CXI, Container};
use crate::graph::{Handle, Locus};
use crate::output::OutputFile;
use crate::{BuildOptions, ColexFile, Determinize, Result, Workspace, build};
use model::{Base, Indexed, Model, plain_mems};

fn random_tuning(rng: &mut Rng) -> Tuning {
    let longest_key = rng.u32(1..=6);
    Tuning {
        table_depth: if rng.u8(..30) == 0 { 9 } else { rng.u32(1..=6) },
        sample_interval: [1, 2, 5, 16][rng.usize(..4)],
        key_letters: [longest_key, 3, 2, 1].map(|letters| letters.min(longest_key)),
        most_keys: [1, 3, 64][rng.usize(..3)],
    }
}

fn write_random_index(gfa: &str, rng: &mut Rng, directory: &Path) -> PathBuf {
    let [input, colex, index] = ["gfa", "colex", "cxi"].map(|name| directory.join(name));
    std::fs::write(&input, gfa).unwrap();
    let options = BuildOptions {
        both_strands: rng.u8(..6) == 0,
        determinize: if rng.u8(..4) == 0 { Determinize::Never } else { Determinize::Auto },
        max_states: Some(if rng.bool() { 5_000 } else { rng.u64(1..200) }),
        ..BuildOptions::default()
    };
    let workspace = Workspace::default();
    build(&input, &colex, &options, &workspace).unwrap();
    let colex = ColexFile::open(colex, &workspace).unwrap();
    write_index(&colex, OutputFile::create(&index, &[]).unwrap(), random_tuning(rng))
        .unwrap()
        .0
        .commit()
        .unwrap();
    index
}

struct Case {
    graph: Indexed,
    index: Index,
    path: PathBuf,
}

impl Case {
    fn random(rng: &mut Rng, directory: &TempDir) -> Self {
        let model = Model::random(rng, false);
        let path = write_random_index(&model.gfa(), rng, directory.path());
        let index = Index::open(&path).unwrap();
        Self { graph: Indexed::new(model, index.summary().both_strands), index, path }
    }
}

fn sorted_hits(searcher: &mut Searcher<'_>, state: &State) -> Vec<Base> {
    let hits = searcher.hits(state).unwrap().map(Result::unwrap);
    let mut hits: Vec<Base> =
        hits.map(|hit| ((hit.segment as usize, hit.reverse), hit.offset as usize)).collect();
    hits.sort_unstable();
    assert_eq!(searcher.count(state).unwrap(), hits.len() as u64);
    hits
}

#[test]
fn hits_are_those_of_a_plain_walk() {
    let directory = TempDir::new().unwrap();
    let (mut hit_count, mut kinds) = (0, [0; 3]);
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let Case { graph: Indexed { model, bases, .. }, index, path } =
            Case::random(rng, &directory);
        verify(&path, &Workspace::default()).unwrap();
        let (mut searcher, summary) = (index.searcher(), index.summary());
        let queries: Vec<_> = (0..70).map(|_| model.query(rng, &bases)).collect();
        for (query, state) in queries.iter().zip(searcher.find_all(&queries).unwrap()) {
            let hits = sorted_hits(&mut searcher, &state);
            assert_eq!(hits, model.hits(&bases, query), "seed {seed}, {}", query.escape_ascii());
            hit_count += hits.len();
        }
        for query in &queries[..4] {
            let mut state = State::default();
            for (letter, expected) in query.iter().zip(model.prefix_hits(&bases, query)) {
                searcher.extend(&mut state, letter.to_ascii_lowercase()).unwrap();
                assert_eq!(sorted_hits(&mut searcher, &state), expected, "seed {seed}");
            }
        }
        let is_kind = [!summary.deterministic, !summary.acyclic, summary.both_strands];
        kinds.iter_mut().zip(is_kind).for_each(|(count, is)| *count += u32::from(is));
    }
    assert!(hit_count > 100_000 && kinds.iter().all(|&count| count > 50), "{hit_count} {kinds:?}");
}

#[test]
fn mems_are_those_of_brute_force() {
    let directories = [(); 2].map(|()| TempDir::new().unwrap());
    let (mut finder, mut total) = (MemFinder::default(), 0);
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let used = &directories[..rng.usize(1..=2)];
        let cases: Vec<Case> = used.iter().map(|directory| Case::random(rng, directory)).collect();
        let mut piece = || {
            let case = &cases[rng.usize(..cases.len())];
            case.graph.query(rng).into_iter().take(80)
        };
        let queries: Vec<Vec<u8>> = (0..5).map(|_| piece().chain(piece()).collect()).collect();
        let (min_length, forward_only) = ([1, 1, 3, 8, 20][rng.usize(..5)], rng.u8(..4) == 0);
        let mut searchers: Vec<_> = cases.iter().map(|case| case.index.searcher()).collect();
        let texts = queries.iter().map(Vec::as_slice);
        let found: Vec<_> =
            finder.find(&mut searchers, texts, min_length, forward_only).unwrap().collect();
        let expected = queries.iter().enumerate().flat_map(|(number, query)| {
            let graphs = cases.iter().map(|case| &case.graph);
            let mems = plain_mems(graphs, query, min_length as usize, forward_only).into_iter();
            mems.map(move |(start, end, hits)| {
                (number, Mem { start: start as u32, end: end as u32, hits })
            })
        });
        assert_eq!(found, expected.collect::<Vec<_>>(), "seed {seed}");
        total += found.len();
    }
    assert!(total > 1000, "{total}");
}

/// Does all that the commands do, past the checksums that opening a small file checks.
fn use_unchecked(path: &Path, queries: &[Vec<u8>]) -> Result<()> {
    let index = Index::over(Container::open(path, CXI)?)?;
    let anchors = Anchors::new(&index, |_| true, &Workspace::default()).ok();
    let (mut searcher, mut letters, mut walk) =
        (index.searcher(), Letters::default(), Walk::default());
    for (query, state) in queries.iter().zip(searcher.find_all(queries)?) {
        searcher.count(&state)?;
        let pattern = letters.push(query);
        for hit in searcher.hits(&state)?.take(3).flatten() {
            let locus = Locus { handle: Handle::new(hit.segment, hit.reverse), offset: hit.offset };
            let _ = (
                index.segment_name(hit.segment),
                anchors.as_ref().map(|anchors| anchors.of(locus)),
            );
            let _ = walk.trace(&searcher, &letters, pattern, locus);
        }
    }
    let texts = queries.iter().map(Vec::as_slice).take(2);
    MemFinder::default().find(&mut [searcher], texts, 1, false).map(drop)
}

#[test]
fn damage_never_panics_and_verify_finds_it() {
    let (directory, workspace) = (TempDir::new().unwrap(), Workspace::default());
    let gfa = "S\ta\tGATTACAGGNTCAT\nS\tb\tCA\nS\tc\tCAT\nS\td\tTTGACCA\nS\te\t\nP\tp\ta+,b+,d+\t*\n\
               L\ta\t+\tb\t+\t0M\nL\ta\t+\tc\t+\t0M\nL\tb\t+\td\t+\t0M\nL\tc\t+\td\t+\t1M\n\
               L\ta\t+\te\t+\t0M\nL\te\t+\td\t+\t0M\nL\td\t+\tb\t+\t0M\nL\td\t+\tc\t-\t0M\n";
    let [input, colex, path] = ["gfa", "colex", "cxi"].map(|name| directory.path().join(name));
    std::fs::write(&input, gfa).unwrap();
    build(&input, &colex, &BuildOptions::default(), &workspace).unwrap();
    let tuning =
        Tuning { table_depth: 3, sample_interval: 4, key_letters: [2, 1, 1, 1], most_keys: 1 };
    let colex = ColexFile::open(colex, &workspace).unwrap();
    write_index(&colex, OutputFile::create(&path, &[]).unwrap(), tuning)
        .unwrap()
        .0
        .commit()
        .unwrap();

    let (model, rng) = (Model::parse(gfa), &mut Rng::with_seed(1));
    let bases = model.bases(true);
    let queries: Vec<_> = (0..25).map(|_| model.query(rng, &bases)).collect();
    use_unchecked(&path, &queries).unwrap();
    let bytes = std::fs::read(&path).unwrap();
    let file = std::fs::OpenOptions::new().write(true).open(&path).unwrap();
    let put = |place: usize, byte| {
        std::os::unix::fs::FileExt::write_all_at(&file, &[byte], place as u64).unwrap()
    };
    for (place, &byte) in bytes.iter().enumerate() {
        for flipped in [0xff, 1 << rng.u8(..8)] {
            put(place, byte ^ flipped);
            let _ = use_unchecked(&path, &queries);
            assert!(
                verify(&path, &workspace).is_err() && Index::open(&path).is_err(),
                "byte {place}"
            );
        }
        put(place, byte);
    }
    for length in (0..bytes.len()).rev() {
        file.set_len(length as u64).unwrap();
        assert!(
            verify(&path, &workspace).is_err() && Index::open(&path).is_err(),
            "{length} bytes"
        );
    }
}
