//! The automaton as a sequence graph: each run of states is a segment, named after its first state.

use std::io::Write;

use gfa::gfa::{GFA, Line, Link, Orientation::Forward, Segment};

use super::edges::write_per_edge;
use super::lines::{self, write_lines};
use super::{NUMBER_BYTES, push_letter};
use crate::automaton::{Alphabet, Automaton};
use crate::colex::ColexFile;
use crate::error::{Error, Result, quoted};
use crate::graph::LETTERS;
use crate::order::letter;

/// Runs are cut at the multiples of this, since the `gfa` crate holds a line on the heap.
const LONGEST_SEGMENT: u32 = 1024;

pub(super) fn write(file: &ColexFile, output: &mut dyn Write) -> Result<()> {
    let automaton = file.load_automaton()?;
    require_dna(&automaton.alphabet)?;
    if start_is_lost(&automaton) {
        log::warn!(
            "GFA has no start state, and a state that the start leads to has other edges into it, \
             so building this GFA may give another automaton"
        );
    }
    let count = automaton.state_count() as u32;
    let starts_segment = |state: u32| {
        state.is_multiple_of(LONGEST_SEGMENT) || automaton.run_heads.get(state as usize)
    };

    lines::write(output, text_of(&GFA::new()).as_bytes())?;
    write_lines(output, count as usize - 1, NUMBER_BYTES + 4, |lines, text| {
        for first in lines.map(|line| line as u32 + 1).filter(|&state| starts_segment(state)) {
            let mut sequence = Vec::new();
            for state in (first..count).take_while(|&it| it == first || !starts_segment(it)) {
                push_letter(&mut sequence, letter(&automaton, state));
            }
            push_line(
                text,
                Line::Segment(Segment { name: first as usize, sequence, optional: () }),
            );
        }
    })?;
    write_per_edge(output, &automaton, 3 * NUMBER_BYTES, file.workspace(), |from, to, text| {
        if from != 0 && starts_segment(to) {
            let first =
                automaton.first_of(automaton.run_of(from)).max(from - from % LONGEST_SEGMENT);
            let link = Link {
                from_segment: first as usize,
                from_orient: Forward,
                to_segment: to as usize,
                to_orient: Forward,
                overlap: b"0M".into(),
                optional: (),
            };
            push_line(text, Line::Link(link));
        }
    })
}

fn require_dna(alphabet: &Alphabet) -> Result<()> {
    if *alphabet == Alphabet::Dna {
        return Ok(());
    }
    for code in 1..=alphabet.size() {
        let mut label = Vec::new();
        alphabet.append_to(&mut label, code);
        if !matches!(label[..], [letter] if LETTERS[1..].contains(&letter)) {
            return Err(Error::Unsuitable(format!(
                "GFA takes only the labels A, C, G, N and T, and the automaton has {}; \
                 export it as edges or dot",
                quoted(&label)
            )));
        }
    }
    Ok(())
}

/// Whether a state that the start leads to would not be a source of the graph.
fn start_is_lost(automaton: &Automaton) -> bool {
    (0..automaton.run_count() as u32)
        .any(|run| matches!(automaton.run_predecessors.row(run), [0, _, ..]))
}

/// The crate writes only whole graphs, so this drops the header of a graph of one line.
fn push_line(text: &mut Vec<u8>, line: Line<usize, ()>) {
    let mut graph = GFA::new();
    graph.insert_line(line);
    text.extend(text_of(&graph).bytes().skip_while(|&byte| byte != b'\n').skip(1));
}

fn text_of(graph: &GFA<usize, ()>) -> String {
    let mut text = String::with_capacity(128);
    gfa::writer::write_gfa(graph, &mut text);
    text
}
