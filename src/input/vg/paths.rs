//! Adds the chosen paths to a graph whose nodes are known.

use super::nodes::Ids;
use crate::error::{Result, quoted};
use crate::graph::{Graph, PathChoice, PathPiece, Paths};
use crate::input::selection::{PathSelector, may_keep, split_subrange};
use crate::storage::{Array, Workspace};

/// Whether the steps of this path are needed. `vg construct -a` writes a path for every allele,
/// and those are no reference.
pub(super) fn is_wanted(full_name: &[u8], choice: &PathChoice) -> bool {
    let is_allele = full_name.starts_with(b"_alt_") && *choice == PathChoice::Reference;
    !full_name.is_empty() && !is_allele && may_keep(choice, split_subrange(full_name).0)
}

/// vg names a piece of a haplotype `sample#haplotype#contig#block`.
fn is_haplotype(piece: &PathPiece<'_>) -> bool {
    memchr::memchr_iter(b'#', piece.name).count() == 3
}

pub(super) struct PathAdder {
    graph: Graph,
    ids: Ids,
    /// The place of each piece in the file's own order of paths.
    ranks: Array<u64>,
    /// How many paths visit a missing node, and the first one's name.
    broken: Option<(usize, String)>,
}

impl PathAdder {
    pub(super) fn new((graph, ids): (Graph, Ids), workspace: &Workspace) -> Self {
        Self { graph, ids, ranks: Array::new(workspace), broken: None }
    }

    pub(super) fn add(
        &mut self,
        full_name: &[u8],
        rank: u64,
        handles: impl Iterator<Item = Result<u64>>,
    ) -> Result<()> {
        let steps = &mut self.graph.paths.steps;
        let (first, mut is_whole) = (steps.len(), true);
        for handle in handles {
            match self.ids.find(handle?) {
                Some(step) => steps.push(step)?,
                None => is_whole = false,
            }
        }
        if !is_whole {
            steps.truncate(first);
            self.broken.get_or_insert_with(|| (0, quoted(full_name))).0 += 1;
        } else if steps.len() > first {
            let (name, start) = split_subrange(full_name);
            self.graph.paths.end_piece(name, start)?;
            self.ranks.push(rank)?;
        }
        Ok(())
    }

    pub(super) fn finish(
        self,
        file: &str,
        choice: &PathChoice,
        workspace: &Workspace,
    ) -> Result<Graph> {
        let Self { mut graph, ranks, broken, .. } = self;
        if let Some((count, name)) = broken {
            log::warn!("{file}: skipped {count} path(s) through missing nodes, such as {name}");
        }
        if !ranks.is_sorted() {
            let mut order = Array::collect(0..ranks.len(), workspace)?;
            order.sort_unstable_by_key(|&index| (ranks[index], index));
            let pieces = order.iter().map(|&index| graph.paths.piece(index));
            graph.paths = Paths::collect(pieces, workspace)?;
        }
        let mut selector = PathSelector::new(choice, workspace)?;
        if graph.paths.pieces().any(|piece| is_haplotype(&piece)) {
            let mut references = graph.paths.pieces().filter(|piece| !is_haplotype(piece));
            references.try_for_each(|piece| selector.add_reference(piece.name))?;
        }
        graph.paths =
            selector.filter(graph.paths, graph.segments.count(), &graph.links, workspace)?;
        Ok(graph)
    }
}
