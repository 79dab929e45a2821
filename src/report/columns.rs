//! The columns of the summary table, which the page and MultiQC share.

use super::Sample;

#[derive(Clone, Copy)]
pub(super) enum Cell {
    Count(u64),
    Flag(bool),
    Seconds(f64),
    Bytes(u64),
}

pub(super) struct Column {
    pub(super) key: &'static str,
    pub(super) title: &'static str,
    pub(super) description: &'static str,
    pub(super) cell: fn(&Sample) -> Option<Cell>,
}

/// The columns for which some sample has a value.
pub(super) fn columns(samples: &[Sample]) -> Vec<Column> {
    use Cell::{Bytes, Count, Flag, Seconds};
    let column = |key, title, description, cell| Column { key, title, description, cell };
    let mut columns = vec![
        column("positions", "Positions", "Indexed bases of the graph", |it| {
            Some(Count(it.summary.positions))
        }),
        column("states", "States", "States of the automaton", |it| Some(Count(it.summary.states))),
        column("transitions", "Transitions", "Edges between states", |it| {
            Some(Count(it.summary.transitions))
        }),
        column("width", "Width", "Chains in the partition", |it| Some(Count(it.summary.width))),
        column("deterministic", "Deterministic", "No state has two edges of one label", |it| {
            Some(Flag(it.summary.deterministic))
        }),
        column("acyclic", "Acyclic", "The automaton has no cycle", |it| {
            Some(Flag(it.summary.acyclic))
        }),
        column("both_strands", "Both strands", "Both orientations are indexed", |it| {
            Some(Flag(it.summary.both_strands))
        }),
        column("file_bytes", "File size", "Size of the file", |it| Some(Bytes(it.file_bytes))),
        column("seconds", "Time", "Wall time of all stages", |it| {
            Some(Seconds(it.metrics.as_ref()?.total_seconds()))
        }),
        column("peak_rss_bytes", "Peak memory", "Most resident memory", |it| {
            Some(Bytes(it.metrics.as_ref()?.peak_rss_bytes))
        }),
    ];
    columns.retain(|column| samples.iter().any(|sample| (column.cell)(sample).is_some()));
    columns
}
