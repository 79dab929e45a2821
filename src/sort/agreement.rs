//! Tests that every sort agrees with the oracle, and with the others where that is too slow.

use super::{Algorithm, sort};
use crate::automaton::Automaton;
use crate::storage::Workspace;
use crate::testing::{automaton_from, bad_family, oracle, random_automaton};

const FOR_ANY_AUTOMATON: [Algorithm; 5] = [
    Algorithm::Simple,
    Algorithm::PlainDoubling,
    Algorithm::Refine,
    Algorithm::Doubling,
    Algorithm::PureDoubling,
];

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
        match sort(&automaton, Algorithm::Acyclic, &workspace) {
            Ok(sorted) => assert_eq!(*sorted.intervals, *expected, "Acyclic, seed {seed}"),
            Err(error) => {
                let state = error.to_string().split(' ').nth(1).unwrap().parse().unwrap();
                assert!(is_on_a_cycle(&automaton, state), "seed {seed}: {error}");
            }
        }
    }
}

fn is_on_a_cycle(automaton: &Automaton, state: u32) -> bool {
    let (mut seen, mut pending) = (vec![false; automaton.state_count()], vec![state]);
    while let Some(next) = pending.pop() {
        let is_new = |&from: &u32| !std::mem::replace(&mut seen[from as usize], true);
        pending.extend(automaton.predecessors(next).filter(is_new));
    }
    seen[state as usize]
}

/// A path that copies stretches of itself, with edges that skip a few states.
fn repetitive_automaton(states: usize, workspace: &Workspace) -> Automaton {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut labels = vec![0, 1, 2, 3, 5];
    while labels.len() < states {
        let start = rng.usize(1..labels.len());
        labels.extend_from_within(start..labels.len().min(start + rng.usize(..60)));
        labels.extend((0..rng.usize(..8)).map(|_| rng.u32(1..=5)));
    }
    let last = labels.len() as u32 - 1;
    let mut edges: Vec<_> = (0..last).map(|state| [state, state + 1]).collect();
    let skips = (0..states / 40).map(|_| (rng.u32(..last), rng.u32(2..6)));
    edges.extend(skips.map(|(from, length)| [from, last.min(from + length)]));
    automaton_from(&labels, &edges, workspace)
}

#[test]
fn the_sorts_agree_on_larger_automata_in_scratch_files() {
    let (roomy, cramped) = (Workspace::default(), Workspace::with_memory_budget(0));
    for automaton in [repetitive_automaton(70_000, &roomy), bad_family(300, 60, &roomy)] {
        let expected = sort(&automaton, Algorithm::PlainDoubling, &roomy).unwrap().intervals;
        for algorithm in [Algorithm::Refine, Algorithm::Acyclic, Algorithm::Doubling] {
            let sorted = sort(&automaton, algorithm, &cramped).unwrap();
            assert!(sorted.intervals == expected, "{algorithm:?}");
        }
    }
}

/// Tandem repeats of one unit, with a few substitutions, skips and loops.
fn tandem_automaton(rng: &mut fastrand::Rng, workspace: &Workspace) -> Automaton {
    let unit: Vec<u32> = (0..rng.usize(1..30)).map(|_| rng.u32(1..=5)).collect();
    let mut labels = vec![0];
    labels.extend(unit.iter().cycle().take(rng.usize(500..3000)));
    let last = labels.len() as u32 - 1;
    let mut edges: Vec<_> = (0..last).map(|state| [state, state + 1]).collect();
    for _ in 0..rng.usize(..4) {
        let (state, period) = (rng.u32(1..=last), unit.len() as u32);
        match rng.u8(..4) {
            0 => labels[state as usize] = rng.u32(1..=5),
            1 => edges.push([state, rng.u32(1..=last)]),
            2 => edges.push([state, (state + 1).saturating_sub(period * rng.u32(1..9)).max(1)]),
            _ => edges.push([state, last.min(state + 1 + period)]),
        }
    }
    automaton_from(&labels, &edges, workspace)
}

#[test]
fn leaps_over_tandem_repeats_give_the_order_of_refinement() {
    let (workspace, mut leaped) = (Workspace::default(), 0);
    for seed in 0..200 {
        let automaton = tandem_automaton(&mut fastrand::Rng::with_seed(seed), &workspace);
        let sorted = sort(&automaton, Algorithm::PureDoubling, &workspace).unwrap();
        let expected = sort(&automaton, Algorithm::Refine, &workspace).unwrap();
        assert!(sorted.intervals == expected.intervals, "seed {seed}");
        leaped += usize::from(sorted.rounds.windows(2).any(|two| two[0].length == two[1].length));
    }
    assert!(leaped > 100, "only {leaped} sorts leaped");
}

#[test]
fn long_runs_of_one_letter_are_settled_by_the_first_round() {
    let workspace = Workspace::default();
    let labels = [&[0][..], &[4; 3000], &[1, 2, 5], &[4; 1000], &[5], &[1; 2000]].concat();
    let edges: Vec<_> = (1..labels.len() as u32).map(|state| [state - 1, state]).collect();
    let automaton = automaton_from(&labels, &edges, &workspace);
    let rounds = sort(&automaton, Algorithm::Doubling, &workspace).unwrap().rounds;
    assert_eq!(rounds.len(), 1, "{rounds:?}");
}

#[test]
fn the_default_hands_over_where_extenders_grow_quadratically() {
    let workspace = Workspace::default();
    let automaton = bad_family(1000, 60, &workspace);
    let [default, pure] = [Algorithm::Doubling, Algorithm::PureDoubling]
        .map(|algorithm| sort(&automaton, algorithm, &workspace).unwrap());
    assert!(default.handed_over && !pure.handed_over);
    assert!(default.intervals == pure.intervals);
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
