//! Opens a `.colex` and loads its parts, each checked so that no later step can index out of range.

use std::path::Path;

use rayon::prelude::*;

use super::{Summary, read_names, read_paths};
use crate::adjacency::Adjacency;
use crate::automaton::{Alphabet, Automaton, Label, Labels};
use crate::bits::{Bits, RankedBits};
use crate::container::{COLEX, Container};
use crate::error::Result;
use crate::graph::{Graph, Handle, LETTERS, Link, Segments, Strands};
use crate::interval::Interval;
use crate::limits::{MAX_ALPHABET, MAX_STATES};
use crate::positions::Origin;
use crate::storage::{Array, Workspace};
use crate::subsets::Subsets;

/// An open `.colex` file. Opening reads only its frame and summary; the rest is mapped.
pub struct ColexFile {
    container: Container,
    summary: Summary,
    workspace: Workspace,
}

impl std::fmt::Debug for ColexFile {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_tuple("ColexFile")
            .field(&self.container.name())
            .field(&self.summary)
            .finish()
    }
}

impl ColexFile {
    /// Opens a file. Whatever is later loaded from it goes into `workspace`.
    pub fn open(path: impl AsRef<Path>, workspace: &Workspace) -> Result<Self> {
        let mut container = Container::open(path.as_ref(), COLEX)?;
        container.govern(workspace);
        let summary = Summary::read(&container)?;
        Ok(Self { container, summary, workspace: workspace.clone() })
    }

    /// The size and kind of the automaton.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    pub(crate) fn container(&self) -> &Container {
        &self.container
    }

    pub(crate) fn workspace(&self) -> &Workspace {
        &self.workspace
    }

    /// Whether the input was a graph, and not an automaton.
    pub(crate) fn is_graph(&self) -> bool {
        self.container.has("graph.bases")
    }

    pub(crate) fn load_origin(&self) -> Result<Origin> {
        let segments = self.load_segments()?;
        let strands = if self.summary.both_strands {
            Strands::Both
        } else {
            Strands::One { reversed: self.load_bits("segments.reversed", segments.count())? }
        };
        Ok(Origin { segments, strands, is_graph: self.is_graph() })
    }

    fn load_segments(&self) -> Result<Segments> {
        let starts = self.container.load::<u32>("segments.starts", &self.workspace)?;
        let strands = 1 + u64::from(self.summary.both_strands);
        self.container.require(
            starts.first() == Some(&0)
                && starts.len() <= MAX_STATES
                && starts.is_sorted()
                && u64::from(starts[starts.len() - 1]) * strands == self.summary.positions,
            "the segments do not add up to the positions",
        )?;
        Ok(Segments {
            names: read_names(&self.container, starts.len() - 1, &self.workspace)?,
            starts,
        })
    }

    /// The graph, which the file must have: see [`is_graph`](Self::is_graph).
    pub(crate) fn load_graph(&self) -> Result<Graph> {
        let (container, workspace) = (&self.container, &self.workspace);
        let segments = self.load_segments()?;
        let bases = container.load::<u8>("graph.bases", workspace)?;
        container.require(
            bases.len() == segments.total_length() && all_within(&bases, LETTERS.len() as u32 - 1),
            "the bases do not fit the segments",
        )?;
        let ends: Array<[Handle; 2]> = container.load::<u32>("graph.links", workspace)?.recast();
        let overlaps = if container.has("graph.overlaps") {
            container.load("graph.overlaps", workspace)?
        } else {
            Array::zeroed(ends.len(), workspace)?
        };
        container.require(overlaps.len() == ends.len(), "the overlaps do not fit the links")?;
        let link = |index: usize| Link {
            from: ends[index][0],
            to: ends[index][1],
            overlap: overlaps[index],
        };
        let links = Array::from_fn(ends.len(), workspace, link)?;
        let fits = |end: Handle, overlap| {
            (end.segment() as usize) < segments.count() && overlap <= segments.length(end.segment())
        };
        container.require(
            links.is_sorted_by(|a, b| a < b)
                && links.par_iter().all(|&link| {
                    link == link.canonical()
                        && fits(link.from, link.overlap)
                        && fits(link.to, link.overlap)
                }),
            "the links do not fit the segments",
        )?;
        let paths = read_paths(container, segments.count(), workspace)?;
        Ok(Graph { segments, bases, links, paths })
    }

    /// The automaton. That its states are reachable is left to `verify`.
    pub(crate) fn load_automaton(&self) -> Result<Automaton> {
        let (container, workspace) = (&self.container, &self.workspace);
        let state_count = self.summary.states as usize;
        let alphabet = self.load_alphabet()?;
        let labels = if alphabet.size() <= u8::MAX.into() {
            self.load_labels::<u8>(alphabet.size())?
        } else {
            self.load_labels::<u32>(alphabet.size())?
        };
        let heads = self.load_bits("states.run_heads", state_count)?;
        let run_starts = heads.boundaries(workspace)?;
        let run_count = run_starts.len() - 1;
        let run_predecessors = self.load_adjacency("runs.predecessors", run_count)?;
        container.require(
            run_starts.starts_with(&[0, 1])
                && run_predecessors.row_count() == run_count
                && (0..run_count as u32)
                    .all(|run| run_predecessors.row(run).is_empty() == (run == 0)),
            "the edges do not fit the states",
        )?;
        let run_heads = RankedBits::new(heads, workspace)?;
        let automaton = Automaton { alphabet, labels, run_starts, run_heads, run_predecessors };
        let counted = automaton.transition_count() as u64 == self.summary.transitions;
        container.require(counted, "the summary has the wrong number of transitions")?;
        Ok(automaton)
    }

    fn load_alphabet(&self) -> Result<Alphabet> {
        let (container, workspace) = (&self.container, &self.workspace);
        let (is_valid, alphabet) = if container.has("alphabet.characters") {
            let characters = container.load::<u32>("alphabet.characters", workspace)?;
            let are_characters = characters.iter().all(|&code| char::from_u32(code).is_some());
            (
                are_characters && characters.is_sorted_by(|a, b| a < b),
                Alphabet::Characters(characters),
            )
        } else if container.has("alphabet.numbers") {
            let numbers = container.load::<u64>("alphabet.numbers", workspace)?.recast::<i64>();
            (
                numbers.len() <= MAX_ALPHABET && numbers.is_sorted_by(|a, b| a < b),
                Alphabet::Numbers(numbers),
            )
        } else {
            (true, Alphabet::Dna)
        };
        container.require(
            is_valid && (alphabet == Alphabet::Dna || !self.is_graph()),
            "the alphabet is impossible",
        )?;
        Ok(alphabet)
    }

    fn load_labels<L: Label>(&self, largest: u32) -> Result<Labels> {
        let codes = self.container.load::<L>("states.labels", &self.workspace)?;
        self.container.require(
            codes.len() as u64 == self.summary.states
                && codes[0].code() == 0
                && all_within(&codes[1..], largest),
            "the labels do not fit the states and the alphabet",
        )?;
        Ok(L::into_labels(codes))
    }

    pub(crate) fn load_subsets(&self) -> Result<Subsets> {
        let (container, workspace) = (&self.container, &self.workspace);
        let subsets = Subsets {
            stretch_states: container.load("subsets.stretch_states", workspace)?,
            stretch_positions: container.load("subsets.stretch_positions", workspace)?,
            merged: self.load_adjacency("subsets.merged", self.summary.positions as usize)?,
        };
        let stretch_end = |end_so_far: u64, (states, position): (std::ops::Range<u32>, u32)| {
            let end = u64::from(position) + states.len() as u64;
            (!states.is_empty() && end_so_far <= position.into() && end <= self.summary.positions)
                .then_some(end)
        };
        container.require(
            subsets.stretch_states.len() == subsets.stretch_positions.len() + 1
                && subsets.stretch_states[0] == 1
                && subsets.stretches().try_fold(0, stretch_end).is_some()
                && subsets.merged.offsets.windows(2).all(|row| row[1] - row[0] > 1)
                && u64::from(subsets.first_merged()) + subsets.merged.row_count() as u64
                    == self.summary.states,
            "the subsets do not fit the states and the positions",
        )?;
        Ok(subsets)
    }

    /// Per state, with `inf <= sup < ranks`.
    pub(crate) fn load_intervals(&self) -> Result<Array<Interval>> {
        let ranks = self.container.load::<u32>("states.intervals", &self.workspace)?;
        self.container.require(
            ranks.len() as u64 == 2 * self.summary.states,
            "the intervals do not fit the states",
        )?;
        let intervals: Array<Interval> = ranks.recast();
        self.each_state(&intervals, "an impossible interval", |interval| {
            interval.inf <= interval.sup && u64::from(interval.sup) < self.summary.ranks
        })?;
        Ok(intervals)
    }

    /// Per state, its chain, below the width.
    pub(crate) fn load_chains(&self) -> Result<Array<u32>> {
        let chains = self.container.load::<u32>("states.chains", &self.workspace)?;
        self.container.require(
            chains.len() as u64 == self.summary.states,
            "the chains do not fit the states",
        )?;
        self.each_state(&chains, "a chain past the width", |&chain| {
            u64::from(chain) < self.summary.width
        })?;
        Ok(chains)
    }

    fn each_state<T: Sync>(
        &self,
        values: &[T],
        fault: &str,
        is_valid: impl Fn(&T) -> bool + Sync,
    ) -> Result<()> {
        if values.par_chunks(1 << 16).all(|chunk| chunk.iter().all(&is_valid)) {
            return Ok(());
        }
        let state = values.iter().take_while(|value| is_valid(value)).count();
        Err(self.container.damaged(format!("state {state} has {fault}")))
    }

    fn load_adjacency(&self, name: &str, bound: usize) -> Result<Adjacency> {
        let adjacency = Adjacency {
            offsets: self.container.load(&format!("{name}.offsets"), &self.workspace)?,
            values: self.container.load(&format!("{name}.values"), &self.workspace)?,
        };
        self.container.require(
            adjacency.is_normal(bound),
            &format!("the lists of `{name}` are impossible"),
        )?;
        Ok(adjacency)
    }

    fn load_bits(&self, name: &str, len: usize) -> Result<Bits> {
        self.container.check(name)?;
        let words = self.container.raw::<u64>(name)?;
        let fits = words.len() == len / 64 + 1 && words[len / 64] >> (len % 64) == 0;
        self.container.require(fits, &format!("section `{name}` has the wrong number of bits"))?;
        let mut bits = Bits::zeroed(len, &self.workspace)?;
        bits.words_mut().copy_from_slice(words);
        Ok(bits)
    }
}

/// Whether every code is from 1 to `largest`.
fn all_within<L: Label>(codes: &[L], largest: u32) -> bool {
    let count_within =
        |chunk: &[L]| chunk.iter().filter(|code| (1..=largest).contains(&code.code())).count();
    codes.par_chunks(1 << 16).map(count_within).sum::<usize>() == codes.len()
}
