//! Tests that every sort agrees with the oracle.

use super::{Algorithm, sort};
use crate::storage::Workspace;
use crate::testing::{bad_family, oracle, random_automaton};

const FOR_ANY_AUTOMATON: [Algorithm; 2] = [Algorithm::Simple, Algorithm::PlainDoubling];

#[test]
fn every_sort_equals_the_oracle() {
    let workspace = Workspace::default();
    for seed in 0..1500 {
        let deterministic = seed % 2 == 0;
        let mut rng = fastrand::Rng::with_seed(seed);
        let automaton = random_automaton(&mut rng, deterministic, &workspace);
        let successors = automaton.successors(&workspace).unwrap();
        assert!(successors.is_deterministic() || !deterministic, "seed {seed}");
        let expected = oracle(&automaton);
        for algorithm in FOR_ANY_AUTOMATON {
            let sorted = sort(&automaton, algorithm, &workspace).unwrap();
            assert_eq!(*sorted.intervals, *expected, "{algorithm:?}, seed {seed}");
        }
    }
}

#[test]
fn plain_doubling_shows_the_quadratic_extenders_of_the_bad_family() {
    let workspace = Workspace::default();
    for sigma in [2, 3, 10, 300] {
        let automaton = bad_family(sigma as u32, 2, &workspace);
        assert_eq!(automaton.state_count() as u64, 4 * sigma + 2);
        let round = sort(&automaton, Algorithm::PlainDoubling, &workspace).unwrap().rounds[1];
        assert_eq!((round.length, round.infima.extenders), (2, sigma * sigma + 2 * sigma + 1));
    }
}
