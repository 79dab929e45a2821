//! The two ways to a [`SortedAutomaton`]: from edges, and from a file.

use super::{ChainLists, Letter, SortedAutomaton, Speller};
use crate::bits::Bits;
use crate::chains::{Partition, partition};
use crate::colex::{ColexFile, Summary};
use crate::determinize::{Determinize, determinize};
use crate::error::{Error, Result};
use crate::graph::Strands;
use crate::input::automaton::EdgeList;
use crate::positions::{Origin, name_places};
use crate::sort::{Algorithm, sort};
use crate::storage::{Array, Workspace};

impl SortedAutomaton {
    /// Sorts the automaton with these `(from, to, label)` edges, whose start is state 0.
    ///
    /// Labels are `char`s or `i64`s. An automaton that is deterministic, has no edge into the start,
    /// reaches all of its states and enters each by one label keeps its state numbers, less any
    /// gaps. Any other is made so, and [`positions`](Self::positions) maps back.
    ///
    /// # Errors
    /// [`Error::StateBudget`] if determinization passes the default budget, and
    /// [`Error::Unsuitable`] if no edge touches state 0, characters are mixed with numbers, or
    /// [`Algorithm::Acyclic`] meets a cycle.
    pub fn from_edges(
        edges: impl IntoIterator<Item = (u64, u64, impl Into<Letter>)>,
        algorithm: Algorithm,
        workspace: &Workspace,
    ) -> Result<Self> {
        let mut list = EdgeList::new(workspace);
        for (from, to, label) in edges {
            list.push(from, to, label.into(), Error::Unsuitable)?;
        }
        let (positions, segments) = list.finish(workspace, Error::Unsuitable)?;
        let strands = Strands::One { reversed: Bits::zeroed(segments.count(), workspace)? };
        let origin = Origin { segments, strands, is_graph: false };

        let name_places = |places: &[u32]| name_places(places, origin.layout(), None);
        let (automaton, subsets) =
            determinize(positions, Determinize::Always, None, &name_places, workspace)?;
        let intervals = sort(&automaton, algorithm, workspace)?.intervals;
        let Partition { chains, width, ranks } = partition(&intervals, true, workspace)?;
        let chains = chains.replace(Array::from_slice(&intervals, workspace)?);
        let chains = Array::from_fn(chains.len(), workspace, |state| chains[state] as u32)?;
        let summary = Summary {
            positions: origin.segments.total_length() as u64,
            states: automaton.state_count() as u64,
            transitions: automaton.transition_count() as u64,
            width: width.into(),
            ranks: ranks.into(),
            deterministic: true,
            both_strands: false,
            acyclic: automaton.successors(workspace)?.is_acyclic(workspace)?,
        };
        let chain_lists = ChainLists::new(&intervals, &chains, width as usize, workspace)?;
        let speller = Speller::new(automaton, intervals, workspace)?;
        Ok(Self { summary, speller, chains, chain_lists, subsets, origin })
    }
}

impl ColexFile {
    /// Loads the automaton, its order and its chains into the file's workspace.
    ///
    /// ```
    /// use pancolex::{BuildOptions, ColexFile, Workspace};
    ///
    /// # let directory = tempfile::tempdir()?;
    /// # let path = directory.path().join("figure1.colex");
    /// let workspace = Workspace::default();
    /// pancolex::build("test-data/figure1.edges", &path, &BuildOptions::default(), &workspace)?;
    /// let sorted = ColexFile::open(&path, &workspace)?.load()?;
    /// assert_eq!(sorted.supremum(4, 10).to_string(), "(b)^ωa");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn load(&self) -> Result<SortedAutomaton> {
        let (summary, workspace) = (self.summary(), self.workspace());
        let (intervals, chains) = (self.load_intervals()?, self.load_chains()?);
        Ok(SortedAutomaton {
            summary,
            chain_lists: ChainLists::new(&intervals, &chains, summary.width as usize, workspace)?,
            speller: Speller::new(self.load_automaton()?, intervals, workspace)?,
            chains,
            subsets: self.load_subsets()?,
            origin: self.load_origin()?,
        })
    }
}
