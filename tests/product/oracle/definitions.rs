//! What pancolex must compute, straight from the definitions. It shares no code with the product.

use std::collections::{BTreeMap, BTreeSet};

/// A segment or state by name, whether it is reversed, and an offset.
pub type Position = (String, bool, usize);
/// A segment by number, and whether it is reversed.
pub type Oriented = (usize, bool);

pub struct Graph {
    pub names: Vec<String>,
    pub sequences: Vec<String>,
    /// Each with its overlap.
    pub links: Vec<(Oriented, Oriented, usize)>,
}

/// State 0 is the start. Labels compare as numbers.
#[derive(Default)]
pub struct Automaton {
    /// Per state, the label and the target of each edge.
    pub edges: Vec<BTreeSet<(i64, usize)>>,
    /// Per state, what it stands for.
    pub positions: Vec<BTreeSet<Position>>,
}

fn closure<T: Ord + Copy, I: IntoIterator<Item = T>>(
    from: T,
    next: impl Fn(T) -> I,
) -> BTreeSet<T> {
    let (mut seen, mut waiting) = (BTreeSet::from([from]), vec![from]);
    while let Some(item) = waiting.pop() {
        waiting.extend(next(item).into_iter().filter(|&other| seen.insert(other)));
    }
    seen
}

impl Graph {
    fn links_on_both_strands(&self) -> impl Iterator<Item = (Oriented, Oriented, usize)> {
        let flip = |(segment, reverse): Oriented| (segment, !reverse);
        self.links.iter().flat_map(move |&(a, b, k)| [(a, b, k), (flip(b), flip(a), k)])
    }

    /// The oriented segments to index, and whether they are all of them.
    pub fn strands(&self, both: bool) -> (Vec<Oriented>, bool) {
        let all = (0..self.sequences.len()).flat_map(|segment| [(segment, false), (segment, true)]);
        let piece = |member| {
            closure(member, |here| {
                let links = self.links_on_both_strands();
                links
                    .flat_map(|(a, b, _)| [(a, b), (b, a)])
                    .filter(move |it| it.0 == here)
                    .map(|it| it.1)
            })
        };
        if both || all.clone().any(|member| piece(member).contains(&(member.0, !member.1))) {
            return (all.collect(), true);
        }
        (all.filter(|&member| !piece(member).first().unwrap().1).collect(), false)
    }

    fn letter(&self, (segment, reverse): Oriented, offset: usize) -> i64 {
        let bases = self.sequences[segment].to_ascii_uppercase().into_bytes();
        let base = bases[if reverse { bases.len() - 1 - offset } else { offset }];
        let index = b"ACGT".iter().position(|&known| known == base);
        index.map_or(b'N', |index| if reverse { b"TGCA" } else { b"ACGT" }[index]).into()
    }

    /// The start state, and one state per position.
    pub fn automaton(&self, taken: &[Oriented]) -> Automaton {
        let length = |(segment, _): Oriented| self.sequences[segment].len();
        let bases: Vec<(Oriented, usize)> =
            taken.iter().flat_map(|&it| (0..length(it)).map(move |offset| (it, offset))).collect();
        // A place one past the end of a segment is no position: a walk goes on from it by each link.
        let after = |(here, offset): (Oriented, usize)| {
            let onward = |(here, offset)| {
                let links = self.links_on_both_strands();
                links
                    .filter(move |link| link.0 == here && offset == length(here))
                    .map(|it| (it.1, it.2))
            };
            let places = closure((here, offset + 1), onward);
            places.iter().filter_map(|place| bases.binary_search(place).ok()).collect::<Vec<_>>()
        };
        let next: Vec<Vec<usize>> = bases.iter().map(|&base| after(base)).collect();
        let mut reaches = vec![vec![false; bases.len()]; bases.len()];
        for (from, row) in reaches.iter_mut().enumerate() {
            closure(from, |base| next[base].iter().copied()).iter().for_each(|&to| row[to] = true);
        }
        // Whatever reaches such a position lies in its component, and is no earlier.
        let is_initial = |&base: &usize| {
            (0..bases.len()).all(|it| !reaches[it][base] || (reaches[base][it] && it >= base))
        };
        let initial: Vec<usize> = (0..bases.len()).filter(is_initial).collect();
        let edge = |&base: &usize| (self.letter(bases[base].0, bases[base].1), base + 1);
        let position = |&((segment, reverse), offset): &(Oriented, usize)| {
            BTreeSet::from([(self.names[segment].clone(), reverse, offset)])
        };
        Automaton {
            edges: [&initial]
                .into_iter()
                .chain(&next)
                .map(|to| to.iter().map(edge).collect())
                .collect(),
            positions: [BTreeSet::new()].into_iter().chain(bases.iter().map(position)).collect(),
        }
    }
}

impl Automaton {
    /// A fresh start state, and one state per reachable pair of a state and a label into it.
    pub fn from_edges(edges: &[(u64, u64, i64)]) -> Self {
        let leaving = |state| edges.iter().filter(move |edge| edge.0 == state);
        let pairs = closure((0, None), |(state, _)| leaving(state).map(|it| (it.1, Some(it.2))));
        let pairs = Vec::from_iter(pairs);
        let edge = |it: &(u64, u64, i64)| (it.2, pairs.binary_search(&(it.1, Some(it.2))).unwrap());
        let position = |&(state, label): &(u64, Option<i64>)| {
            label.map(|_| (state.to_string(), false, 0)).into_iter().collect()
        };
        Self {
            edges: pairs.iter().map(|pair| leaving(pair.0).map(edge).collect()).collect(),
            positions: pairs.iter().map(position).collect(),
        }
    }

    /// The reachable subset construction, unless it has more than `most` states.
    pub fn determinized(&self, most: usize) -> Option<Self> {
        let (mut subsets, mut result) = (vec![BTreeSet::from([0])], Self::default());
        let mut numbers = BTreeMap::new();
        while let Some(subset) = subsets.get(result.edges.len()).cloned() {
            let mut by_label = BTreeMap::<i64, BTreeSet<usize>>::new();
            for &(label, to) in subset.iter().flat_map(|&state| &self.edges[state]) {
                by_label.entry(label).or_default().insert(to);
            }
            let edges = by_label.into_iter().map(|(label, targets)| {
                let number = numbers.entry(targets.clone()).or_insert_with(|| {
                    subsets.push(targets);
                    subsets.len() - 1
                });
                (label, *number)
            });
            result.edges.push(edges.collect());
            result
                .positions
                .push(subset.iter().flat_map(|&it| self.positions[it].clone()).collect());
            if subsets.len() > most {
                return None;
            }
        }
        Some(result)
    }

    pub fn is_deterministic(&self) -> bool {
        self.edges.iter().all(|edges| edges.iter().is_sorted_by(|a, b| a.0 < b.0))
    }

    pub fn is_acyclic(&self) -> bool {
        let mut alive = vec![true; self.edges.len()];
        while let Some(last) = (0..alive.len())
            .rfind(|&state| alive[state] && self.edges[state].iter().all(|edge| !alive[edge.1]))
        {
            alive[last] = false;
        }
        !alive.contains(&true)
    }

    /// Per state, its infimum and supremum, last letter first, so that they compare co-lexicographically.
    /// Two of them that agree on twice as many letters as there are states are equal, so they end there.
    pub fn strings(&self) -> Vec<[Vec<i64>; 2]> {
        let count = self.edges.len();
        // The start state has no label, which is less than any.
        let (mut labels, mut sources) = (vec![None; count], vec![Vec::new(); count]);
        for (from, edges) in self.edges.iter().enumerate() {
            for &(label, to) in edges {
                assert!(to != 0 && *labels[to].get_or_insert(label) == label);
                sources[to].push(from);
            }
        }
        let spell = |state: usize, is_supremum: bool| {
            let (mut letters, mut states, mut before) = (Vec::new(), vec![state], Vec::new());
            while let Some(letter) = labels[states[0]].filter(|_| letters.len() < 2 * count) {
                letters.push(letter);
                before.clear();
                before.extend(states.iter().flat_map(|&state| &sources[state]));
                let choices = before.iter().map(|&state: &usize| labels[state]);
                let best = if is_supremum { choices.max() } else { choices.min() }.unwrap();
                before.retain(|&state| labels[state] == best);
                before.sort_unstable();
                before.dedup();
                std::mem::swap(&mut states, &mut before);
            }
            letters
        };
        (0..count).map(|state| [spell(state, false), spell(state, true)]).collect()
    }
}

/// Each string's rank among the distinct ones.
pub fn ranks(strings: &[[Vec<i64>; 2]]) -> Vec<[usize; 2]> {
    let distinct = Vec::from_iter(BTreeSet::from_iter(strings.iter().flatten()));
    strings
        .iter()
        .map(|pair| [0, 1].map(|it| distinct.binary_search(&&pair[it]).unwrap()))
        .collect()
}

/// A largest set of elements of which none precedes another, from a maximum matching by König's theorem.
pub fn largest_antichain(count: usize, precedes: impl Fn(usize, usize) -> bool) -> Vec<usize> {
    struct Matching {
        later: Vec<Vec<usize>>,
        partner: Vec<Option<usize>>,
        tried: Vec<bool>,
    }
    impl Matching {
        fn augment(&mut self, from: usize) -> bool {
            if std::mem::replace(&mut self.tried[from], true) {
                return false;
            }
            let later = self.later[from].clone();
            let free = later.iter().copied().find(|&to| self.partner[to].is_none());
            let found = free
                .or_else(|| later.into_iter().find(|&to| self.augment(self.partner[to].unwrap())));
            found.map(|to| self.partner[to] = Some(from)).is_some()
        }
    }
    let later = (0..count).map(|u| (0..count).filter(|&v| precedes(u, v)).collect()).collect();
    let mut matching = Matching { later, partner: vec![None; count], tried: vec![false; count] };
    let mut unmatched = Vec::from_iter(0..count);
    unmatched.retain(|&from| {
        matching.tried.fill(false);
        !matching.augment(from)
    });
    matching.tried.fill(false);
    assert!(unmatched.iter().all(|&from| !matching.augment(from)));
    let tried = Vec::from_iter((0..count).filter(|&it| matching.tried[it]));
    let antichain =
        Vec::from_iter(tried.iter().copied().filter(|&v| !tried.iter().any(|&u| precedes(u, v))));
    assert_eq!(antichain.len(), unmatched.len());
    antichain
}
