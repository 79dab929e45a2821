//! A sorted automaton, as library users see it.

mod chain_lists;
mod construct;
mod strings;

use std::cmp::Ordering;

pub(crate) use chain_lists::ChainLists;
pub use strings::Spelling;
pub(crate) use strings::{Bound, Speller, is_invisible};

use crate::automaton::{Alphabet, Automaton};
use crate::colex::Summary;
use crate::graph::LETTERS;
pub use crate::input::automaton::Letter;
use crate::interval::Interval;
use crate::positions::Origin;
use crate::storage::Array;
use crate::subsets::Subsets;

/// An automaton with its co-lex order and a smallest chain partition.
///
/// Make one with [`from_edges`](Self::from_edges) or [`ColexFile::load`](crate::ColexFile::load).
/// States count from 0, the start. A method that takes a state panics if there is no such state.
///
/// ```
/// use pancolex::{Algorithm, SortedAutomaton, Workspace};
///
/// // `a` reaches state 1, `b` state 2, and `ab`, `bb`, `abb`, ... state 3.
/// let edges = [(0, 1, 'a'), (0, 2, 'b'), (1, 3, 'b'), (2, 3, 'b'), (3, 3, 'b')];
/// let sorted = SortedAutomaton::from_edges(edges, Algorithm::default(), &Workspace::default())?;
///
/// assert!(sorted.compare(1, 3).is_some_and(|order| order.is_lt()));
/// assert_eq!(sorted.chains().collect::<Vec<_>>(), [[0, 1, 2, 3]]);
/// assert_eq!(sorted.infimum(3, 10).to_string(), "ab");
/// assert_eq!(sorted.supremum(3, 10).to_string(), "(b)^ω");
/// # Ok::<(), pancolex::Error>(())
/// ```
pub struct SortedAutomaton {
    summary: Summary,
    speller: Speller,
    chains: Array<u32>,
    chain_lists: ChainLists,
    subsets: Subsets,
    origin: Origin,
}

/// A base of the input graph, or a state of the input automaton.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Position {
    /// The segment or the state, as the input names it. Bytes that are not UTF-8 become U+FFFD.
    pub name: String,
    /// Whether the segment is read in reverse. A state never is.
    pub reverse: bool,
    /// From 0 at the start of the segment as oriented; 0 for a state.
    pub offset: u32,
}

impl SortedAutomaton {
    /// The size, width and kind of the automaton.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// The ranks of a state's infimum and supremum.
    pub fn interval(&self, state: u32) -> Interval {
        self.speller.intervals[state as usize]
    }

    /// The co-lex order of two states: `Less` if every string that reaches `left` comes before every
    /// string that reaches `right`, and `None` if their strings interleave.
    ///
    /// If the automaton is not deterministic, two states whose bounds only touch give `None` too.
    pub fn compare(&self, left: u32, right: u32) -> Option<Ordering> {
        let precedes = |earlier, later| {
            self.interval(earlier).followed_from(self.summary.deterministic)
                <= self.interval(later).inf
        };
        match (precedes(left, right), precedes(right, left)) {
            (true, _) => Some(Ordering::Less),
            (_, true) => Some(Ordering::Greater),
            _ => (left == right).then_some(Ordering::Equal),
        }
    }

    /// The states of each chain, in co-lex order.
    pub fn chains(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        let lists = &self.chain_lists.0;
        (0..lists.row_count() as u32).map(|chain| lists.row(chain))
    }

    /// The chain of a state, as an index into [`chains`](Self::chains).
    pub fn chain_of(&self, state: u32) -> u32 {
        self.chains[state as usize]
    }

    /// The label of every edge into a state. The start state has none.
    pub fn label(&self, state: u32) -> Option<Letter> {
        letter(&self.speller.automaton, state)
    }

    /// The states with an edge into `state`, ascending.
    pub fn predecessors(&self, state: u32) -> impl Iterator<Item = u32> {
        self.speller.automaton.predecessors(self.checked(state))
    }

    /// What a state stands for in the input. The start state stands for nothing.
    ///
    /// ```
    /// use pancolex::{Algorithm, SortedAutomaton, Workspace};
    ///
    /// // One letter leads to two states, which determinization merges.
    /// let edges = [(0, 10, 'a'), (0, 20, 'a')];
    /// let sorted = SortedAutomaton::from_edges(edges, Algorithm::Refine, &Workspace::default())?;
    /// let names: Vec<String> = sorted.positions(1).map(|position| position.name).collect();
    /// assert_eq!(names, ["10", "20"]);
    /// # Ok::<(), pancolex::Error>(())
    /// ```
    pub fn positions(&self, state: u32) -> impl Iterator<Item = Position> {
        self.subsets.positions(self.checked(state)).map(|position| {
            let locus = self.origin.locus(position);
            let name = self.origin.segments.names.get(locus.handle.segment());
            Position {
                name: String::from_utf8_lossy(&name).into_owned(),
                reverse: locus.handle.is_reverse(),
                offset: locus.offset,
            }
        })
    }

    /// The greatest lower bound of the strings that reach a state. It is cut to its last
    /// `max_letters` if it needs more.
    pub fn infimum(&self, state: u32, max_letters: usize) -> Spelling {
        self.speller.spell(self.checked(state), Bound::Infimum, max_letters)
    }

    /// Their least upper bound, cut in the same way.
    pub fn supremum(&self, state: u32, max_letters: usize) -> Spelling {
        self.speller.spell(self.checked(state), Bound::Supremum, max_letters)
    }

    fn checked(&self, state: u32) -> u32 {
        let count = self.summary.states;
        assert!(u64::from(state) < count, "there is no state {state} among {count}");
        state
    }
}

impl std::fmt::Debug for SortedAutomaton {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("SortedAutomaton").field(&self.summary).finish()
    }
}

/// The label of a state other than the start.
#[inline]
pub(crate) fn letter(automaton: &Automaton, state: u32) -> Option<Letter> {
    let index = (automaton.label(state) as usize).checked_sub(1)?;
    Some(match &automaton.alphabet {
        Alphabet::Dna => Letter::Character(LETTERS[index + 1].into()),
        Alphabet::Characters(characters) => Letter::Character(char::from_u32(characters[index])?),
        Alphabet::Numbers(numbers) => Letter::Number(numbers[index]),
    })
}

/// Runs the examples of the library's page in the manual.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Manual;
