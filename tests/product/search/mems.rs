//! `mems` against trying every stretch.

use fastrand::Rng;

use super::model::{Model, plain_mems};
use super::random_build_options;
use crate::common::Sandbox;

#[test]
fn mems_are_those_of_brute_force() {
    let (sandbox, mut total) = (Sandbox::new(), 0);
    for seed in 1000..1030 {
        let rng = &mut Rng::with_seed(seed);
        let names = &["a", "b"][..rng.usize(1..=2)];
        let mut index =
            |name| sandbox.index_model(name, Model::random(rng, false), random_build_options(rng));
        let graphs: Vec<_> = names.iter().map(|name| index(name)).collect();
        let mut piece = || graphs[rng.usize(..graphs.len())].query(rng).into_iter().take(50);
        let queries: Vec<Vec<u8>> = (0..5).map(|_| piece().chain(piece()).collect()).collect();
        let (min_length, forward_only) = ([1, 5, 19][rng.usize(..3)], rng.u8(..4) == 0);

        let mut expected = String::new();
        for (number, query) in queries.iter().enumerate() {
            for (start, end, hits) in plain_mems(&graphs, query, min_length, forward_only) {
                expected += &format!("{number}\t{start}\t{end}\t{hits}\n");
            }
        }
        let min_length = min_length.to_string();
        let mut arguments = [&["mems", "--min-length", &min_length], names].concat();
        arguments.extend(forward_only.then_some("--forward-only"));
        assert_eq!(sandbox.search(&arguments, &queries), expected, "seed {seed}");
        total += expected.lines().count();
    }
    assert!(total > 200, "{total}");
}

#[test]
fn an_error_or_an_n_parts_a_read() {
    let sandbox = Sandbox::new();
    sandbox.index("x", "S\t1\tGATTACAGGCTTGACCTAATCCG\n", &[]);
    let reads = ["GATTACAGGCATGACCTAATCCG", "gattacaggcNtgacc", "NNN", ""];
    let mems = sandbox.search(&["mems", "x", "--min-length", "5"], &reads);
    assert_eq!(mems, "0\t0\t10\t1\n0\t11\t23\t1\n1\t0\t10\t1\n1\t11\t16\t1\n");
}
