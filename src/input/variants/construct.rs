//! Cuts the reference at the ends of every edit, and joins the pieces into a graph.

use std::iter::Peekable;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::edits::{Edit, Edits};
use super::fasta::Reference;
use crate::bits::Bits;
use crate::error::{Error, Result, quoted};
use crate::graph::{Graph, Handle, Link, Names, Paths, Segments, check_size};
use crate::storage::{Array, Workspace};

const SEGMENT_LENGTH: usize = 32;
/// Deletions that abut chain, so `n` of them make `n²/2` links. These two bound that work.
const FREE_JOINS: usize = 1 << 24;
const JOINS_PER_RUN: usize = 16;

/// A chain of segments that stands for an interval of the reference. A deletion has none.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Run {
    start: u32,
    end: u32,
    first_segment: u32,
    segment_count: u32,
}

impl Run {
    fn is_insertion(self) -> bool {
        self.start == self.end
    }

    fn segments(self) -> Range<u32> {
        self.first_segment..self.first_segment + self.segment_count
    }
}

/// Segments are numbered along the reference: at each cut the insertions, then the other edits,
/// then the reference itself. `edits` must be normalized.
pub(super) fn construct(
    reference: &Reference,
    edits: &Edits,
    workspace: &Workspace,
) -> Result<Graph> {
    let mut cuts = Bits::zeroed(reference.bases.len() + 1, workspace)?;
    for edit in edits.list() {
        cuts.set(edit.start as usize);
        cuts.set(edit.end as usize);
    }
    let mut builder = Builder {
        reference,
        edits,
        pending: edits.list(),
        runs: Array::new(workspace),
        starts: Array::zeroed(1, workspace)?,
        bases: Array::with_capacity(reference.bases.len() + edits.base_count(), workspace)?,
        paths: Paths::new(workspace)?,
    };
    let mut linker = Linker {
        links: Array::new(workspace),
        reached: Array::new(workspace),
        joins_left: FREE_JOINS,
    };
    let mut cuts = cuts.ones().peekable();
    for (number, contig) in (0..).zip(reference.contigs.list.iter()).filter(|(_, c)| c.kept > 0) {
        let name = reference.contigs.name(number);
        builder.cut_contig(contig.bases(), &mut cuts)?;
        linker.link(&builder.runs, |cut| {
            let position = contig.offset + u64::from(cut - contig.first_base);
            format!("{}:{position}", quoted(&name))
        })?;
        builder.paths.end_piece(&name, contig.offset)?;
    }
    let Builder { starts, bases, paths, .. } = builder;
    let names = Names::Consecutive { first: 1, count: starts.len() as u32 - 1 };
    Ok(Graph::new(Segments { names, starts }, bases, linker.links, paths))
}

struct Builder<'a> {
    reference: &'a Reference,
    edits: &'a Edits,
    /// The edits that are not placed yet.
    pending: &'a [Edit],
    /// Those of the current contig, by start.
    runs: Array<Run>,
    starts: Array<u32>,
    bases: Array<u8>,
    paths: Paths,
}

impl Builder<'_> {
    fn cut_contig(
        &mut self,
        contig: Range<usize>,
        cuts: &mut Peekable<impl Iterator<Item = usize>>,
    ) -> Result<()> {
        self.runs.clear();
        let mut start = contig.start;
        while start < contig.end {
            cuts.next_if(|&cut| cut <= start);
            let end = cuts.peek().map_or(contig.end, |&cut| cut.min(contig.end));
            let unchanged = &self.reference.bases[start..end];
            while let Some(edit) = self.next_edit(|edit| edit.start as usize == start) {
                let bases = self.edits.bases_of(edit);
                if (edit.end as usize, bases) != (end, unchanged) {
                    self.add_run(start..edit.end as usize, bases)?;
                }
            }
            let run = self.add_run(start..end, unchanged)?;
            self.paths.steps.extend(run.segments().map(|segment| Handle::new(segment, false)))?;
            start = end;
        }
        // A record's first base is never a gap, so these insertions are not the next contig's.
        while let Some(edit) = self.next_edit(|edit| edit.end as usize == contig.end) {
            self.add_run(contig.end..contig.end, self.edits.bases_of(edit))?;
        }
        Ok(())
    }

    fn next_edit(&mut self, is_due: impl Fn(&Edit) -> bool) -> Option<Edit> {
        let (&edit, rest) = self.pending.split_first().filter(|(edit, _)| is_due(edit))?;
        self.pending = rest;
        Some(edit)
    }

    fn add_run(&mut self, interval: Range<usize>, bases: &[u8]) -> Result<Run> {
        let (first_segment, count) = (self.starts.len() - 1, bases.len().div_ceil(SEGMENT_LENGTH));
        let (first_base, end) = (self.bases.len(), self.bases.len() + bases.len());
        check_size(first_segment + count, end)?;
        self.bases.extend_from_slice(bases)?;
        for (piece, slot) in (1..).zip(self.starts.append_unspecified(count)?) {
            *slot = end.min(first_base + piece * SEGMENT_LENGTH) as u32;
        }
        let run = Run {
            start: interval.start as u32,
            end: interval.end as u32,
            first_segment: first_segment as u32,
            segment_count: count as u32,
        };
        self.runs.push(run)?;
        Ok(run)
    }
}

/// Makes the links in ascending order, so that the graph need not sort them.
struct Linker {
    links: Array<Link>,
    /// The cuts that the current run leads to, directly or over deletions. Ascending.
    reached: Array<u32>,
    joins_left: usize,
}

impl Linker {
    fn link(&mut self, runs: &[Run], describe: impl Fn(u32) -> String) -> Result<()> {
        self.joins_left += JOINS_PER_RUN * runs.len();
        for (index, &run) in runs.iter().enumerate().filter(|(_, run)| run.segment_count > 0) {
            let last = run.segments().end - 1;
            (run.first_segment..last).try_for_each(|segment| self.join(segment, segment + 1))?;
            let joins = self.leave(run, &runs[index + 1..])?;
            self.joins_left = self.joins_left.checked_sub(joins).ok_or_else(|| {
                Error::Unsuitable(format!(
                    "the variants after {} combine into too many links; \
                     thin out the abutting deletions or the alleles there",
                    describe(run.end)
                ))
            })?;
        }
        Ok(())
    }

    /// Links `run` to whatever can follow it, and returns how many runs it looked at.
    fn leave(&mut self, run: Run, mut later: &[Run]) -> Result<usize> {
        self.reached.clear();
        self.reached.push(run.end)?;
        let (mut visited, mut joins) = (0, 0);
        while let Some(&cut) = self.reached.get(visited) {
            visited += 1;
            later = starting_from(later, cut);
            for &next in later.iter().take_while(|next| next.start == cut) {
                joins += 1;
                if run.is_insertion() && (next.is_insertion() || next.segment_count == 0) {
                    continue;
                }
                if next.segment_count > 0 {
                    self.join(run.segments().end - 1, next.first_segment)?;
                } else if let Err(place) = self.reached.binary_search(&next.end) {
                    self.reached.push(next.end)?;
                    self.reached[place..].rotate_right(1);
                }
            }
        }
        Ok(joins)
    }

    fn join(&mut self, from: u32, to: u32) -> Result<()> {
        let (from, to) = (Handle::new(from, false), Handle::new(to, false));
        self.links.push(Link { from, to, overlap: 0 })
    }
}

/// The runs that start at `cut` or later. The first is nearly always among the next few.
fn starting_from(runs: &[Run], cut: u32) -> &[Run] {
    let near = runs.iter().take(8).position(|run| run.start >= cut);
    &runs[near.unwrap_or_else(|| runs.partition_point(|run| run.start < cut))..]
}
