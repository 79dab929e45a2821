//! Numbers the edges of an automaton by source and then target, so that threads can share them out.

use std::io::Write;

use super::lines::write_lines;
use crate::automaton::{Automaton, Successors};
use crate::error::Result;
use crate::storage::Workspace;

/// Writes one line of at most `longest` bytes per edge. `format` gets its source and its target.
pub(super) fn write_per_edge(
    output: &mut dyn Write,
    automaton: &Automaton,
    longest: usize,
    workspace: &Workspace,
    format: impl Fn(u32, u32, &mut Vec<u8>) + Sync,
) -> Result<()> {
    let successors = automaton.successors(workspace)?;
    write_lines(output, automaton.transition_count(), longest, |lines, text| {
        let edges = edges_from(&successors, lines.start).take(lines.len());
        edges.for_each(|(from, to)| format(from, to, text));
    })
}

/// The edges from the one numbered `first` on.
fn edges_from<'a>(
    successors: &'a Successors<'_>,
    first: usize,
) -> impl Iterator<Item = (u32, u32)> + 'a {
    let automaton = successors.automaton;
    let edges_before = |run: u32| {
        (automaton.first_of(run) - run) as usize + successors.runs.offsets[run as usize] as usize
    };
    let (mut first_run, mut end) = (0, automaton.run_count() as u32);
    while end - first_run > 1 {
        let middle = first_run.midpoint(end);
        *(if edges_before(middle) <= first { &mut first_run } else { &mut end }) = middle;
    }
    let mut skipped = first - edges_before(first_run);
    (first_run..automaton.run_count() as u32).flat_map(move |run| {
        let (head, last) = (automaton.first_of(run), automaton.last_of(run));
        let skipped = std::mem::take(&mut skipped);
        let skipped_inside = skipped.min((last - head) as usize);
        let inside = (head + skipped_inside as u32..last).map(|state| (state, state + 1));
        let leaving = &successors.runs.row(run)[skipped - skipped_inside..];
        inside.chain(leaving.iter().map(move |&next| (last, automaton.first_of(next))))
    })
}
