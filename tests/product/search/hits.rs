//! What `count` and `locate` find.

use fastrand::Rng;

use super::model::{Indexed, Model, random_letters};
use super::{check_hits, random_build_options, rows, sorted_lines};
use crate::common::{Sandbox, stderr};

#[test]
fn hits_in_random_graphs_are_those_of_a_plain_walk() {
    let (sandbox, mut total, mut kinds) = (Sandbox::new(), 0, [0; 4]);
    for seed in 0..80 {
        let rng = &mut Rng::with_seed(seed);
        let graph = sandbox.index_model("x", Model::random(rng, false), random_build_options(rng));
        let queries: Vec<_> = (0..40).map(|_| graph.query(rng)).collect();
        total += check_hits(&sandbox, &[("x", &graph)], &queries, seed % 4 == 0);
        let stats = sandbox.stats("x");
        let overlaps = graph.model.links.values().flatten().any(|link| link.1 > 0);
        let (cyclic, nondeterministic) =
            (stats["acyclic"] == false, stats["deterministic"] == false);
        let is_kind = [cyclic, nondeterministic, graph.both_strands, overlaps];
        kinds.iter_mut().zip(is_kind).for_each(|(count, is)| *count += u32::from(is));
    }
    assert!(total > 10_000 && kinds.iter().all(|&count| count >= 5), "{total} {kinds:?}");
}

#[test]
fn several_indexes_add_a_column_that_names_the_file() {
    let (sandbox, names) = (Sandbox::new(), ["a.cxi", "b.cxi", "c.cxi"]);
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let graphs = names.map(|name| {
            sandbox.index_model(name, Model::random(rng, false), random_build_options(rng))
        });
        let queries: Vec<_> = (0..45).map(|number| graphs[number % 3].query(rng)).collect();
        let indexes: Vec<_> = names.into_iter().zip(&graphs).collect();
        assert!(check_hits(&sandbox, &indexes, &queries, false) > 0);
    }
}

/// A chain of sites, each a list of alleles.
fn chain(sites: impl IntoIterator<Item = Vec<Vec<u8>>>) -> Model {
    let mut model = Model::default();
    sites.into_iter().fold(Vec::new(), |ends, alleles| model.add_site(&ends, &alleles));
    model
}

/// Checks the hits of random walks of `length` letters.
fn check_walks(sandbox: &Sandbox, graph: &Indexed, length: usize, rng: &mut Rng) {
    let mut walk = || {
        let start = graph.bases[rng.usize(..graph.bases.len())];
        Some(graph.model.walk(rng, start, length).0).filter(|letters| letters.len() == length)
    };
    let queries: Vec<_> = std::iter::repeat_with(&mut walk).flatten().take(200).collect();
    assert!(check_hits(sandbox, &[("x", graph)], &queries, false) >= queries.len());
}

#[test]
fn a_walk_through_64_adjacent_snps_is_found() {
    let (sandbox, rng) = (Sandbox::new(), &mut Rng::with_seed(1));
    let flank = vec![random_letters(rng, b"ACGT", 3)];
    let mut snp = || {
        let mut letters = *b"ACGT";
        rng.shuffle(&mut letters);
        vec![vec![letters[0]], vec![letters[1]]]
    };
    let snps: Vec<_> = (0..64).map(|_| snp()).collect();
    let model = chain([vec![flank.clone()], snps, vec![flank]].concat());
    check_walks(&sandbox, &sandbox.index_model("x", model, &[]), 68, rng);
}

#[test]
fn every_walk_through_40_variants_in_100_bases_is_found() {
    let (sandbox, rng) = (Sandbox::new(), &mut Rng::with_seed(2));
    let site = |number: usize| {
        let lengths = [1 + number % 2, 1, [1, 0, 3][number % 3]];
        let [shared, reference, alternate] = lengths.map(|n| random_letters(rng, b"ACGT", n));
        [vec![shared], vec![reference, alternate]]
    };
    let model = chain((0..40).flat_map(site));
    check_walks(&sandbox, &sandbox.index_model("x", model, &[]), 50, rng);
}

#[test]
fn hits_among_many_similar_variants_are_those_of_a_plain_walk() {
    let (sandbox, rng) = (Sandbox::new(), &mut Rng::with_seed(4));
    let mut site = |longest: usize, alleles| {
        let mut allele = || {
            let length = rng.usize(1..=longest);
            random_letters(rng, b"AAAAACGT", length)
        };
        (0..alleles).map(|_| allele()).collect()
    };
    let model = chain((0..1500).flat_map(|number| [site(20, 1), site(2, 2 + number % 2)]));
    let graph = sandbox.index_model("x", model, &[]);
    let queries: Vec<_> = (0..100).map(|_| graph.query(rng)).collect();
    assert!(check_hits(&sandbox, &[("x", &graph)], &queries, false) > 10_000);
}

#[test]
fn a_shared_repeat_does_not_join_separate_paths() {
    let (sandbox, rng) = (Sandbox::new(), &mut Rng::with_seed(3));
    let [x, y, z, w, r] = [20, 20, 20, 20, 300].map(|length| random_letters(rng, b"ACGT", length));
    let mut model = Model::default();
    for parts in [[&x, &r, &y], [&z, &r, &w]] {
        let steps = parts.map(|part| model.add(part));
        steps.windows(2).for_each(|pair| model.link(pair[0], pair[1], 0));
    }
    sandbox.index("x", model.gfa(), &[]);
    let queries = [(&x, &y), (&z, &w), (&x, &w), (&z, &y)].map(|(a, b)| [&a[..], &r, b].concat());
    assert_eq!(sandbox.search(&["count", "x"], &queries), "0\t1\n1\t1\n2\t0\n3\t0\n");
}

#[test]
fn alleles_that_determinization_merges_have_a_hit_each() {
    let sandbox = Sandbox::new();
    let gfa = "S\ts\tGGAT\nS\t007\tCCAT\nS\t7\tCCAG\nL\ts\t+\t007\t+\t0M\nL\ts\t+\t7\t+\t0M\n";
    sandbox.index("x", gfa, &[]);
    assert_eq!(sandbox.stats("x")["states"], 10);
    assert_eq!(sandbox.search(&["count", "x"], &["GATCCA"]), "0\t2\n");
    let located = sandbox.search(&["locate", "x"], &["GATCCA"]);
    assert_eq!(sorted_lines(&located), ["0\t+\t007\t+\t2", "0\t+\t7\t+\t2"]);
}

#[test]
fn a_palindrome_hits_on_both_strands_and_other_letters_on_none() {
    let sandbox = Sandbox::new();
    sandbox.index("x", "S\t1\tCGAATTCANNA\n", &[]);
    let queries = ["GAATTC", "", "ANNA", "N", "GAAUUC", "GA-AT"];
    assert_eq!(sandbox.search(&["locate", "x"], &queries), "0\t+\t1\t+\t6\n0\t-\t1\t+\t6\n");
    assert_eq!(sandbox.search(&["count", "x"], &queries), "0\t2\n1\t0\n2\t0\n3\t0\n4\t0\n5\t0\n");
}

#[test]
fn a_query_may_go_round_a_cycle_many_times() {
    let sandbox = Sandbox::new();
    sandbox.index("x", "S\t1\tT\nS\t2\tACAC\nL\t1\t+\t2\t+\t0M\nL\t2\t+\t2\t+\t0M\n", &[]);
    let repeat = "AC".repeat(50_001);
    let located = sandbox.search(&["locate", "x"], &[format!("T{repeat}"), repeat]);
    assert_eq!(sorted_lines(&located), ["0\t+\t2\t+\t1", "1\t+\t2\t+\t1", "1\t+\t2\t+\t3"]);
}

#[test]
fn hits_in_an_automaton_are_its_own_states() {
    let sandbox = Sandbox::new();
    sandbox.index("x", "0 1 G\n1 2 A\n1 3 A\n2 4 C\n3 5 T\n5 3 A\n", &[]);
    let queries = ["GA", "ATAT", "TAC", "A"];
    let located = sandbox.search(&["locate", "x", "--forward-only"], &queries);
    let states: Vec<_> =
        rows(&located).iter().map(|row| format!("{}:{}", row[0], row[2])).collect();
    assert_eq!(states, ["0:2", "0:3", "1:5", "3:2", "3:3"]);
    let counts = sandbox.search(&["count", "x", "--forward-only"], &queries);
    assert_eq!(counts, "0\t2\n1\t1\n2\t0\n3\t2\n");
    assert!(sandbox.fails(&["locate", "x", "--gaf", "-q", "queries.fa"], 2).contains("automaton"));
}

#[test]
fn max_hits_keeps_the_first_hits_and_says_when_it_cut() {
    let sandbox = Sandbox::new();
    sandbox.index("a", "S\t1\tGATCCGATCTTGAC\n", &[]);
    sandbox.index("b", "S\t1\tAGATT\n", &[]);
    let all = sandbox.search(&["locate", "a", "b"], &["GAT", "TTGAC", "GGGG"]);
    let all: Vec<_> = all.lines().collect();
    assert_eq!(all.len(), 6);
    for most in 1..=6 {
        let limit = most.to_string();
        let output = sandbox.run(&["locate", "a", "b", "-q", "queries.fa", "--max-hits", &limit]);
        let kept = all[..most.min(5)].iter().map(|line| format!("{line}\t5\n"));
        let expected: String = kept.chain([format!("{}\t1\n", all[5])]).collect();
        assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
        assert_eq!(stderr(&output).contains("cut the hits of 1 query"), most < 5);
    }
}
