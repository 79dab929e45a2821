//! The tab-separated exports.

use std::io::Write;

use super::edges::write_per_edge;
use super::lines::{push_number, write_lines};
use super::{LABEL_BYTES, NUMBER_BYTES, push_letter};
use crate::colex::ColexFile;
use crate::error::Result;
use crate::graph::{Locus, Names};
use crate::order::{ChainLists, letter};
use crate::positions::Origin;

pub(super) fn intervals(file: &ColexFile, output: &mut dyn Write) -> Result<()> {
    let intervals = file.load_intervals()?;
    write_lines(output, intervals.len(), 2 * NUMBER_BYTES, |states, text| {
        for interval in &intervals[states] {
            push_number(text, interval.inf, b'\t');
            push_number(text, interval.sup, b'\n');
        }
    })
}

pub(super) fn chains(file: &ColexFile, output: &mut dyn Write) -> Result<()> {
    let (intervals, chains) = (file.load_intervals()?, file.load_chains()?);
    let (width, workspace) = (file.summary().width as usize, file.workspace());
    let places = ChainLists::new(&intervals, &chains, width, workspace)?.places(workspace)?;
    write_lines(output, intervals.len(), 4 * NUMBER_BYTES, |states, text| {
        for state in states {
            push_number(text, intervals[state].inf, b'\t');
            push_number(text, intervals[state].sup, b'\t');
            push_number(text, chains[state], b'\t');
            push_number(text, places[state], b'\n');
        }
    })
}

pub(super) fn edges(file: &ColexFile, output: &mut dyn Write) -> Result<()> {
    let automaton = file.load_automaton()?;
    let longest = 2 * NUMBER_BYTES + LABEL_BYTES;
    write_per_edge(output, &automaton, longest, file.workspace(), |from, to, text| {
        push_number(text, from, b'\t');
        push_number(text, to, b'\t');
        push_letter(text, letter(&automaton, to));
        text.push(b'\n');
    })
}

pub(super) fn positions(file: &ColexFile, output: &mut dyn Write) -> Result<()> {
    let (origin, subsets) = (file.load_origin()?, file.load_subsets()?);
    let longest = 3 * NUMBER_BYTES + longest_name(&origin.segments.names);
    let first_merged = subsets.first_merged();

    write_lines(output, first_merged as usize - 1, longest, |lines, text| {
        let (starts, mut writer) = (&subsets.stretch_states, PositionWriter::new(&origin));
        let mut stretch = starts.partition_point(|&first| first as usize <= lines.start + 1) - 1;
        for state in lines.map(|line| line as u32 + 1) {
            stretch += usize::from(state == starts[stretch + 1]);
            writer.push(
                text,
                state,
                subsets.stretch_positions[stretch] + (state - starts[stretch]),
            );
        }
    })?;

    let merged = &subsets.merged;
    write_lines(output, merged.values.len(), longest, |members, text| {
        let mut writer = PositionWriter::new(&origin);
        let mut row = merged.offsets.partition_point(|&first| first as usize <= members.start) - 1;
        for member in members {
            row += usize::from(member == merged.offsets[row + 1] as usize);
            writer.push(text, first_merged + row as u32, merged.values[member]);
        }
    })
}

/// A bound on the bytes of any name.
fn longest_name(names: &Names) -> usize {
    match names {
        Names::Consecutive { .. } => 2 * NUMBER_BYTES,
        Names::Listed { offsets, .. } => {
            offsets.windows(2).map(|name| (name[1] - name[0]) as usize).max().unwrap_or(0)
        }
    }
}

/// Formats lines of `positions`, and looks a segment up only when the position leaves the last one.
struct PositionWriter<'a> {
    origin: &'a Origin,
    /// The positions of the segment last seen.
    positions: std::ops::Range<u32>,
    /// Its name and orientation, each with a tab after it.
    columns: Vec<u8>,
}

impl<'a> PositionWriter<'a> {
    fn new(origin: &'a Origin) -> Self {
        Self { origin, positions: 0..0, columns: Vec::new() }
    }

    #[inline]
    fn push(&mut self, text: &mut Vec<u8>, state: u32, position: u32) {
        if !self.positions.contains(&position) {
            self.enter(position);
        }
        push_number(text, state, b'\t');
        text.extend_from_slice(&self.columns);
        let offset = if self.origin.is_graph { position - self.positions.start } else { 0 };
        push_number(text, offset, b'\n');
    }

    fn enter(&mut self, position: u32) {
        let Locus { handle, offset } = self.origin.layout().locus(position);
        let (segments, start) = (&self.origin.segments, position - offset);
        self.positions = start..start + segments.length(handle.segment());
        self.columns.clear();
        segments.names.append_to(&mut self.columns, handle.segment());
        self.columns.extend([b'\t', handle.sign() as u8, b'\t']);
    }
}
