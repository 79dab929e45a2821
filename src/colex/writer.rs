//! Writes the parts of a `.colex` as the build produces them, so that each can be dropped early.

use bytemuck::cast_slice;

use super::{Summary, write_names, write_paths};
use crate::adjacency::Adjacency;
use crate::automaton::{Alphabet, Automaton, Labels};
use crate::chains::Chains;
use crate::container::{COLEX, ContainerWriter};
use crate::error::Result;
use crate::graph::{Graph, LETTERS, Layout, Strands};
use crate::interval::Interval;
use crate::output::OutputFile;
use crate::storage::{Array, Workspace};
use crate::subsets::Subsets;

pub(crate) struct ColexWriter(ContainerWriter);

impl ColexWriter {
    pub(crate) fn new(output: OutputFile) -> Self {
        Self(ContainerWriter::new(output, COLEX))
    }

    /// The segments of a graph, or the states of an automaton, that positions refer to.
    pub(crate) fn layout(&mut self, layout: Layout<'_>) -> Result<()> {
        write_names(&mut self.0, &layout.segments.names)?;
        self.ascending("segments.starts", &layout.segments.starts)?;
        match layout.strands {
            Strands::One { reversed } => self.0.raw("segments.reversed", reversed.words()),
            Strands::Both => Ok(()),
        }
    }

    /// The rest of a graph.
    pub(crate) fn graph(&mut self, graph: &Graph, workspace: &Workspace) -> Result<()> {
        self.0.integers_up_to("graph.bases", &graph.bases, LETTERS.len() as u64 - 1)?;
        let links = &graph.links;
        let ends =
            Array::from_fn(links.len(), workspace, |index| [links[index].from, links[index].to])?;
        self.0.integers_up_to::<u32>(
            "graph.links",
            cast_slice(&ends),
            2 * graph.segments.count() as u64,
        )?;
        if links.iter().any(|link| link.overlap > 0) {
            let overlaps = Array::from_fn(links.len(), workspace, |index| links[index].overlap)?;
            self.0.integers("graph.overlaps", &overlaps)?;
        }
        write_paths(&mut self.0, &graph.paths)
    }

    pub(crate) fn subsets(&mut self, subsets: &Subsets) -> Result<()> {
        self.ascending("subsets.stretch_states", &subsets.stretch_states)?;
        self.ascending("subsets.stretch_positions", &subsets.stretch_positions)?;
        self.adjacency("subsets.merged", &subsets.merged)
    }

    pub(crate) fn automaton(&mut self, automaton: &Automaton) -> Result<()> {
        match &automaton.alphabet {
            Alphabet::Dna => {}
            Alphabet::Characters(characters) => {
                self.0.integers("alphabet.characters", characters)?
            }
            Alphabet::Numbers(numbers) => {
                self.0.integers::<u64>("alphabet.numbers", cast_slice(numbers))?
            }
        }
        let largest = automaton.alphabet.size().into();
        match &automaton.labels {
            Labels::Narrow(codes) => self.0.integers_up_to("states.labels", codes, largest)?,
            Labels::Wide(codes) => self.0.integers_up_to("states.labels", codes, largest)?,
        }
        self.0.raw("states.run_heads", automaton.run_heads.words())?;
        self.adjacency("runs.predecessors", &automaton.run_predecessors)
    }

    /// Writes the order and the chains, and returns the finished file and its size.
    pub(crate) fn finish(
        mut self,
        intervals: Array<Interval>,
        chains: Chains,
        summary: &Summary,
    ) -> Result<(OutputFile, u64)> {
        self.0.integers_up_to::<u32>(
            "states.intervals",
            cast_slice(&intervals),
            summary.ranks - 1,
        )?;
        self.0.integers_up_to("states.chains", &chains.replace(intervals), summary.width - 1)?;
        summary.write(&mut self.0)?;
        self.0.finish()
    }

    fn adjacency(&mut self, name: &str, adjacency: &Adjacency) -> Result<()> {
        self.ascending(&format!("{name}.offsets"), &adjacency.offsets)?;
        self.0.integers(&format!("{name}.values"), &adjacency.values)
    }

    fn ascending(&mut self, name: &str, values: &[u32]) -> Result<()> {
        self.0.integers_up_to(name, values, values.last().copied().unwrap_or(0).into())
    }
}
