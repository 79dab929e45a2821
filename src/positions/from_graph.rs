//! Lays out a graph's bases as positions, and its links as edges between blocks.

use rayon::prelude::*;

use super::PositionGraph;
use super::sources::earliest_of_source_components;
use crate::adjacency::Adjacency;
use crate::automaton::{Alphabet, Labels};
use crate::bits::{Bits, RankedBits};
use crate::error::{Error, Result};
use crate::graph::{Graph, Handle, Layout, Link, Strands, complement};
use crate::limits::MAX_STATES;
use crate::storage::{Array, Workspace};

/// Marks a link that is not one edge by itself.
const NO_EDGE: [u32; 2] = [u32::MAX; 2];

impl PositionGraph {
    pub(crate) fn from_graph(
        graph: &Graph,
        strands: &Strands,
        workspace: &Workspace,
    ) -> Result<Self> {
        let layout = Layout { segments: &graph.segments, strands };
        if layout.position_count() >= MAX_STATES {
            return Err(Error::Unsuitable(format!(
                "the graph has {} positions on its two strands, and the limit is {MAX_STATES} states",
                layout.position_count()
            )));
        }
        let (labels, blocks) = rayon::join(
            || labels(graph, layout, workspace),
            || Blocks::cut(graph, layout, workspace),
        );
        let blocks = blocks?;
        let (successors, block_starts) =
            rayon::join(|| blocks.successors(workspace), || blocks.heads.boundaries(workspace));
        let successors = successors?;
        let initial =
            earliest_of_source_components(&successors, blocks.earliest_first(), workspace)?;
        Ok(Self {
            alphabet: Alphabet::Dna,
            labels: Labels::Narrow(labels?),
            block_starts: block_starts?,
            successors,
            initial,
        })
    }
}

fn labels(graph: &Graph, layout: Layout<'_>, workspace: &Workspace) -> Result<Array<u8>> {
    const CHUNK: usize = 1 << 20;
    let mut labels = Array::zeroed(layout.position_count(), workspace)?;
    let (forward, reverse) = labels.split_at_mut(graph.bases.len());
    forward
        .par_chunks_mut(CHUNK)
        .zip(graph.bases.par_chunks(CHUNK))
        .for_each(|(to, from)| to.copy_from_slice(from));
    match layout.strands {
        Strands::One { reversed } => {
            reversed.ones().for_each(|segment| {
                reverse_complement(&mut forward[graph.segments.range(segment as u32)])
            });
        }
        Strands::Both => {
            reverse.par_rchunks_mut(CHUNK).zip(forward.par_chunks(CHUNK)).for_each(|(to, from)| {
                to.copy_from_slice(from);
                reverse_complement(to);
            })
        }
    }
    Ok(labels)
}

fn reverse_complement(codes: &mut [u8]) {
    codes.reverse();
    codes.iter_mut().for_each(|code| *code = complement(*code));
}

/// The oriented segments, cut where an overlap enters them.
struct Blocks<'a> {
    graph: &'a Graph,
    layout: Layout<'a>,
    /// Per position, whether a block starts there.
    heads: RankedBits,
    /// The positions where a block starts inside a segment.
    cuts: Array<u32>,
}

impl<'a> Blocks<'a> {
    fn cut(graph: &'a Graph, layout: Layout<'a>, workspace: &Workspace) -> Result<Self> {
        let (count, both) = (layout.position_count(), *layout.strands == Strands::Both);
        let mut heads = Bits::zeroed(count, workspace)?;
        for bounds in graph.segments.starts.windows(2).filter(|bounds| bounds[0] < bounds[1]) {
            heads.set(bounds[0] as usize);
            if both {
                heads.set(count - bounds[1] as usize);
            }
        }
        let mut cuts = Array::new(workspace);
        for link in graph
            .links
            .iter()
            .filter(|link| link.overlap > 0)
            .flat_map(|&link| held_forms(link, layout))
        {
            if let Some(entry) = entry(link, layout).filter(|&entry| heads.insert(entry as usize)) {
                cuts.push(entry)?;
            }
        }
        Ok(Self { graph, layout, heads: RankedBits::new(heads, workspace)?, cuts })
    }

    fn block_of(&self, position: u32) -> u32 {
        self.heads.rank(position as usize + 1) - 1
    }

    /// The last block of an oriented segment, unless it is empty.
    fn exit(&self, handle: Handle) -> Option<u32> {
        let last_offset = self.layout.segments.length(handle.segment()).checked_sub(1)?;
        Some(self.block_of(self.layout.start(handle) + last_offset))
    }

    fn successors(&self, workspace: &Workspace) -> Result<Adjacency> {
        let links = &self.graph.links;
        let forms = if *self.layout.strands == Strands::Both { 2 } else { 1 };
        let form = |index: usize| {
            let link = links[index % links.len()];
            if index < links.len() && self.layout.holds(link.from) { link } else { link.mirrored() }
        };
        let direct_edge =
            |link: Link| Some([self.exit(link.from)?, self.block_of(entry(link, self.layout)?)]);
        let mut edges = Array::from_fn(forms * links.len(), workspace, |index| {
            direct_edge(form(index)).unwrap_or(NO_EDGE)
        })?;
        if edges.par_iter().with_min_len(1 << 16).any(|&edge| edge == NO_EDGE) {
            edges.retain(|&edge| edge != NO_EDGE);
            self.pass_through(&mut edges, workspace)?;
        }
        edges.extend(self.cuts.iter().map(|&cut| [self.block_of(cut) - 1, self.block_of(cut)]))?;
        Adjacency::from_edges(self.heads.rank(self.heads.len()) as usize, &edges, workspace)
    }

    /// Adds the edges that cross segments which are empty, or which an overlap covers whole.
    fn pass_through(&self, edges: &mut Array<[u32; 2]>, workspace: &Workspace) -> Result<()> {
        let layout = self.layout;
        let mut links = Array::collect(
            self.graph.links.iter().flat_map(|&link| held_forms(link, layout)),
            workspace,
        )?;
        links.par_sort_unstable();
        let leaving = |handle: Handle| {
            links[links.partition_point(|link| link.from < handle)..]
                .iter()
                .take_while(move |link| link.from == handle)
        };
        let mut last_crossed_from =
            Array::filled(u32::MAX, 2 * layout.segments.count(), workspace)?;
        let mut to_cross = Array::new(workspace);
        for link in links.iter().filter(|&&link| entry(link, layout).is_none()) {
            let Some(from) = self.exit(link.from) else { continue };
            to_cross.push(link.to)?;
            while let Some(crossed) = to_cross.pop() {
                if std::mem::replace(&mut last_crossed_from[crossed.0 as usize], from) == from {
                    continue;
                }
                for &next in leaving(crossed) {
                    match entry(next, layout) {
                        Some(position) => edges.push([from, self.block_of(position)])?,
                        None => to_cross.push(next.to)?,
                    }
                }
            }
        }
        Ok(())
    }

    /// All blocks: by segment, then forward before reverse, then by offset.
    fn earliest_first(&self) -> impl Iterator<Item = u32> + '_ {
        if *self.layout.strands != Strands::Both {
            return rayon::iter::Either::Left(0..self.heads.rank(self.heads.len()));
        }
        rayon::iter::Either::Right(
            (0..2 * self.layout.segments.count() as u32).map(Handle).flat_map(|handle| {
                let start = self.layout.start(handle) as usize;
                self.heads.rank(start)
                    ..self
                        .heads
                        .rank(start + self.layout.segments.length(handle.segment()) as usize)
            }),
        )
    }
}

/// The link and its mirror, as far as they lie on an indexed strand.
fn held_forms(link: Link, layout: Layout<'_>) -> impl Iterator<Item = Link> {
    [link, link.mirrored()].into_iter().filter(move |form| layout.holds(form.from))
}

/// The position that a link leads to, unless it passes through its target.
fn entry(link: Link, layout: Layout<'_>) -> Option<u32> {
    (link.overlap < layout.segments.length(link.to.segment()))
        .then(|| layout.start(link.to) + link.overlap)
}
