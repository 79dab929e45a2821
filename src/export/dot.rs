//! The automaton for Graphviz, with one colour per chain.

use std::io::Write;

use super::edges::write_per_edge;
use super::lines::{self, write_lines};
use super::{push_code_point, push_letter};
use crate::colex::ColexFile;
use crate::error::Result;
use crate::order::{Letter, letter};

const LONGEST_LINE: usize = 128;
const HEAD: &[u8] = b"digraph automaton {
  rankdir=LR;
  node [shape=ellipse, style=filled];
  0 [penwidth=3];
";

pub(super) fn write(file: &ColexFile, output: &mut dyn Write) -> Result<()> {
    let (intervals, chains) = (file.load_intervals()?, file.load_chains()?);
    let automaton = file.load_automaton()?;
    lines::write(output, HEAD)?;
    write_lines(output, intervals.len(), LONGEST_LINE, |states, text| {
        for state in states {
            let (inf, sup, chain) = (intervals[state].inf, intervals[state].sup, chains[state]);
            let [red, green, blue] = colour(chain);
            push_formatted!(text, "  {state} [label=\"{state}\\n[{inf}, {sup}]\", chain={chain}, ");
            push_formatted!(text, "fillcolor=\"#{red:02x}{green:02x}{blue:02x}\"];\n");
        }
    })?;
    write_per_edge(output, &automaton, LONGEST_LINE, file.workspace(), |from, to, text| {
        push_formatted!(text, "  {from} -> {to} [label=\"");
        match letter(&automaton, to) {
            Some(Letter::Character(special @ ('"' | '\\'))) => text.extend([b'\\', special as u8]),
            // In a drawing these stand for the empty string.
            Some(Letter::Character(epsilon @ ('ε' | 'ϵ' | 'λ'))) => {
                push_code_point(text, epsilon)
            }
            other => push_letter(text, other),
        }
        text.extend(b"\"];\n");
    })?;
    lines::write(output, b"}\n")
}

/// A light colour. Hues advance by the golden angle, so that those of near chains lie far apart.
fn colour(chain: u32) -> [u8; 3] {
    let sixths = (0.58 + f64::from(chain) * 0.381_966_011).fract() * 6.0;
    let depth = [110.0, 70.0, 140.0][chain as usize / 8 % 3];
    [5.0, 3.0, 1.0].map(|shift| {
        let turn = (sixths + shift) % 6.0;
        (255.0 - depth * f64::min(turn, 4.0 - turn).clamp(0.0, 1.0)) as u8
    })
}
