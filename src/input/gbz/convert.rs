//! Turns a loaded GBZ into a graph. A long segment is stored as several nodes, and joined again.

use std::ops::Range;

use gbz::{GBZ, GENERIC_HAPLOTYPE, GENERIC_SAMPLE, Orientation};

use super::check::Sections;
use crate::error::{Place, Result, quoted};
use crate::graph::{Graph, Handle, Link, Names, PathChoice, Paths, Segments};
use crate::input::bases::BaseEncoder;
use crate::input::selection::{PathSelector, split_subrange};
use crate::input::source::Source;
use crate::limits::MAX_NAME_BYTES;
use crate::storage::{Array, Workspace};

/// Marks a node that no path uses.
const UNUSED: u32 = u32::MAX;

pub(super) fn convert(
    gbz: &GBZ,
    source: &Source,
    sections: Sections,
    choice: &PathChoice,
    workspace: &Workspace,
) -> Result<Graph> {
    let segment_of = Array::filled(UNUSED, gbz.max_node() + 1 - gbz.min_node(), workspace)?;
    let mut converter = Converter { gbz, source, sections, segment_of, workspace };
    let (segments, bases) = converter.segments()?;
    let mut graph = Graph::new(segments, bases, converter.links()?, Paths::new(workspace)?);
    graph.paths = converter.paths(&graph, choice)?;
    Ok(graph)
}

struct Converter<'a> {
    gbz: &'a GBZ,
    source: &'a Source,
    sections: Sections,
    /// The segment of each node, from the smallest id on.
    segment_of: Array<u32>,
    workspace: &'a Workspace,
}

impl Converter<'_> {
    fn segments(&mut self) -> Result<(Segments, Array<u8>)> {
        let Self { gbz, source, workspace, .. } = *self;
        let (mut segments, mut bases) = (Segments::new(workspace)?, Array::new(workspace));
        let (mut encoder, offset) = (BaseEncoder::default(), self.sections.sequences);
        let mut add = |name: &[u8], nodes: Range<usize>, letters: &[u8]| {
            if !(1..=MAX_NAME_BYTES).contains(&name.len()) || name.iter().any(u8::is_ascii_control)
            {
                return Err(
                    source.damaged(offset, format_args!("a segment named {}", quoted(name)))
                );
            }
            let segment = segments.push(name, letters.len(), workspace)?;
            self.segment_of[nodes.start - gbz.min_node()..][..nodes.len()].fill(segment);
            bases.extend_from_slice(letters)?;
            encoder.encode(&mut bases[segments.range(segment)]).map_err(|why| {
                source.error(Place::Byte(offset), format!("in segment {}, {why}", quoted(name)))
            })
        };
        match gbz.segment_iter() {
            Some(mut named) => named.try_for_each(|s| add(s.name, s.nodes, s.sequence))?,
            None => gbz.node_iter().try_for_each(|id| {
                let letters = gbz.sequence(id).unwrap_or_default();
                add(itoa::Buffer::new().format(id).as_bytes(), id..id + 1, letters)
            })?,
        }
        if gbz.has_translation() && matches!(segments.names, Names::Listed { .. }) {
            let name = |&segment: &u32| segments.names.get(segment);
            let mut order = Array::collect(0..segments.count() as u32, workspace)?;
            order.sort_unstable_by_key(name);
            if let Some([twin, _]) = order.array_windows().find(|[a, b]| name(a) == name(b)) {
                let what = format!("two segments are named {}", quoted(&name(twin)));
                return Err(source.damaged(offset, what));
            }
        }
        encoder.finish(source.name());
        Ok((segments, bases))
    }

    /// The oriented segment that starts with this oriented node, if one does.
    fn entered_at(&self, (id, orientation): (usize, Orientation)) -> Option<Handle> {
        let index = id.checked_sub(self.gbz.min_node())?;
        let segment = *self.segment_of.get(index).filter(|&&segment| segment != UNUSED)?;
        let reverse = orientation == Orientation::Reverse;
        let before = if reverse { index + 1 } else { index.wrapping_sub(1) };
        (self.segment_of.get(before) != Some(&segment)).then(|| Handle::new(segment, reverse))
    }

    fn links(&self) -> Result<Array<Link>> {
        let mut links = Array::new(self.workspace);
        for id in self.gbz.node_iter() {
            let damaged = || {
                let what = format!("the edges of node {id} do not fit the segments");
                self.source.damaged(self.sections.index, what)
            };
            for orientation in [Orientation::Forward, Orientation::Reverse] {
                let Some(entry) = self.entered_at((id, orientation.flip())) else { continue };
                for next in self.gbz.successors(id, orientation).ok_or_else(damaged)? {
                    let to = self.entered_at(next).ok_or_else(damaged)?;
                    // Each edge is there once per strand.
                    let link = Link { from: entry.flipped(), to, overlap: 0 };
                    if link == link.canonical() {
                        links.push(link)?;
                    }
                }
            }
        }
        Ok(links)
    }

    fn paths(&self, graph: &Graph, choice: &PathChoice) -> Result<Paths> {
        let mut selector = PathSelector::new(choice, self.workspace)?;
        for sample in self.gbz.reference_sample_names(false) {
            selector.add_reference(sample.as_bytes())?;
        }
        let (mut candidates, mut numbers) =
            (Paths::new(self.workspace)?, Array::new(self.workspace));
        for path in 0..self.gbz.paths() {
            let (name, start, is_generic) = self.describe(path);
            if name.len() > MAX_NAME_BYTES {
                let message = format!("a path's name is longer than {MAX_NAME_BYTES} bytes");
                return Err(self.source.error(Place::Byte(self.sections.metadata), message));
            }
            if is_generic {
                selector.add_reference(&name)?;
            }
            if let Some(first) = self.steps(path).next().filter(|_| selector.may_keep(&name)) {
                candidates.push(&name, start, [first])?;
                numbers.push(path)?;
            }
        }
        // Following a path is slow, so the choice comes first.
        let (count, links) = (graph.segments.count(), &graph.links);
        let keep = selector.select(&candidates, count, links, self.workspace)?;
        let mut paths = Paths::new(self.workspace)?;
        for index in keep.ones() {
            let piece = candidates.piece(index);
            paths.push(piece.name, piece.start, self.steps(numbers[index]))?;
        }
        selector.filter(paths, count, links, self.workspace)
    }

    fn steps(&self, path: usize) -> impl Iterator<Item = Handle> {
        let nodes = self.gbz.path(path, Orientation::Forward).into_iter().flatten();
        nodes.filter_map(|node| self.entered_at(node))
    }

    /// A path's name and start, and whether it was a plain P line.
    fn describe(&self, path: usize) -> (Vec<u8>, u64, bool) {
        let metadata = self.gbz.metadata();
        let Some(parts) = metadata.and_then(|data| gbz::FullPathName::from_metadata(data, path))
        else {
            return (path.to_string().into_bytes(), 0, false);
        };
        let start = parts.fragment as u64;
        if parts.sample == GENERIC_SAMPLE {
            let (name, subrange) = split_subrange(parts.contig.as_bytes());
            (name.to_vec(), start + subrange, true)
        } else if parts.haplotype == GENERIC_HAPLOTYPE as usize {
            (format!("{}#{}", parts.sample, parts.contig).into_bytes(), start, false)
        } else {
            (parts.pan_sn_name().into_bytes(), start, false)
        }
    }
}
