//! The library as its users call it.

use std::cmp::Ordering::{Equal, Greater, Less};

use crate::common::{Sandbox, project_file};
use pancolex::{Algorithm, BuildOptions, ColexFile, Error, Letter, SortedAutomaton, Workspace};

fn figure1() -> Vec<(u64, u64, char)> {
    let text = std::fs::read_to_string(project_file("test-data/figure1.edges")).unwrap();
    let edge = |line: &str| {
        let fields: Vec<_> = line.split(' ').collect();
        (fields[0].parse().unwrap(), fields[1].parse().unwrap(), fields[2].parse().unwrap())
    };
    text.lines().map(edge).collect()
}

fn sort(edges: &[(u64, u64, impl Into<Letter> + Copy)]) -> pancolex::Result<SortedAutomaton> {
    SortedAutomaton::from_edges(edges.iter().copied(), Algorithm::default(), &Workspace::default())
}

fn load(input: &str) -> SortedAutomaton {
    let (sandbox, workspace) = (Sandbox::new(), Workspace::default());
    let output = sandbox.path("out.colex");
    pancolex::build(project_file(input), &output, &BuildOptions::default(), &workspace).unwrap();
    ColexFile::open(output, &workspace).unwrap().load().unwrap()
}

#[test]
fn edges_and_a_file_give_the_same_under_every_algorithm() {
    use Algorithm::{Doubling, PlainDoubling, PureDoubling, Refine, Simple};
    let loaded = load("test-data/figure1.edges");
    for algorithm in [Doubling, PureDoubling, PlainDoubling, Simple, Refine] {
        let made =
            SortedAutomaton::from_edges(figure1(), algorithm, &Workspace::default()).unwrap();
        assert_eq!(made.summary(), loaded.summary());
        assert!(made.chains().eq(loaded.chains()));
        for state in 0..10 {
            assert_eq!(made.interval(state), loaded.interval(state));
            assert!(made.positions(state).eq(loaded.positions(state)));
            assert!(made.chains().nth(made.chain_of(state) as usize).unwrap().contains(&state));
        }
    }
}

#[test]
fn states_compare_as_their_strings_do() {
    let sorted = sort(&figure1()).unwrap();
    let pairs = [(1, 2), (5, 4), (3, 3), (0, 0), (2, 7)];
    let orders = [Some(Less), Some(Greater), Some(Equal), Some(Equal), None];
    assert_eq!(pairs.map(|(left, right)| sorted.compare(left, right)), orders);
    assert_eq!([sorted.label(0), sorted.label(3)], [None, Some(Letter::Character('b'))]);
    assert_eq!(sorted.predecessors(7).collect::<Vec<_>>(), [2, 6]);
}

#[test]
fn a_graphs_states_map_back_to_its_bases() {
    let sorted = load("test-data/example.gfa");
    let position = sorted.positions(7).next().unwrap();
    assert_eq!((&position.name[..], position.reverse, position.offset), ("1", false, 6));
    assert_eq!(sorted.infimum(7, 100).to_string(), "GATTACA");
    assert!(sorted.infimum(7, 6).is_cut && !sorted.infimum(7, 7).is_cut);
    assert_eq!(sorted.positions(0).count(), 0);
}

#[test]
fn labels_may_be_numbers() {
    let sorted = sort(&[(0, 1, 1000), (0, 2, -5), (0, 3, 7)]).unwrap();
    assert_eq!(sorted.chains().collect::<Vec<_>>(), [[0, 2, 3, 1]]);
}

#[test]
fn unsuitable_automata_are_errors() {
    let mixed = [(0, 1, Letter::Character('a')), (0, 2, Letter::Number(12))];
    let cyclic = SortedAutomaton::from_edges(figure1(), Algorithm::Acyclic, &Workspace::default());
    for outcome in [sort(&figure1()[..0]), sort(&[(1, 2, 'a')]), sort(&mixed), cyclic] {
        assert!(matches!(outcome, Err(Error::Unsuitable(_))), "{outcome:?}");
    }
}

#[test]
#[should_panic(expected = "there is no state 10")]
fn a_missing_state_panics() {
    let _ = sort(&figure1()).unwrap().positions(10);
}
