//! The sorted automaton as regindex/NFA-index reads it.
//!
//! That program counts chains and places from 1, takes the order of the nodes in the file for the
//! order by chain and place, and fails on any key that it does not know.

use std::io::Write;

use super::edges::write_per_edge;
use super::lines::{self, write_lines};
use super::push_letter;
use crate::colex::ColexFile;
use crate::error::Result;
use crate::order::{ChainLists, Letter, letter};

const LONGEST_LINE: usize = 160;
const HEAD: &[u8] = br#"<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="final" for="node" attr.name="final" attr.type="boolean"/>
  <key id="chains" for="node" attr.name="chains" attr.type="string"/>
  <key id="positions" for="node" attr.name="positions" attr.type="string"/>
  <key id="label" for="edge" attr.name="label" attr.type="string"/>
  <graph id="automaton" edgedefault="directed">
"#;

pub(super) fn write(file: &ColexFile, output: &mut dyn Write) -> Result<()> {
    let (chains, workspace) = (file.load_chains()?, file.workspace());
    let width = file.summary().width as usize;
    let ChainLists(lists) = ChainLists::new(&file.load_intervals()?, &chains, width, workspace)?;
    let automaton = file.load_automaton()?;
    lines::write(output, HEAD)?;
    write_lines(output, chains.len(), LONGEST_LINE, |indexes, text| {
        for index in indexes {
            let state = lists.values[index];
            let chain = chains[state as usize] as usize;
            let (chain, place) = (chain + 1, index - lists.offsets[chain] as usize + 1);
            // A walk may end anywhere, so every state is final.
            push_formatted!(text, r#"    <node id="{state}"><data key="final">1</data>"#);
            push_formatted!(text, r#"<data key="chains">{chain}</data>"#);
            push_formatted!(text, "<data key=\"positions\">{place}</data></node>\n");
        }
    })?;
    write_per_edge(output, &automaton, LONGEST_LINE, workspace, |from, to, text| {
        push_formatted!(text, r#"    <edge source="{from}" target="{to}"><data key="label">"#);
        match letter(&automaton, to) {
            Some(Letter::Character('<')) => text.extend(b"&lt;"),
            Some(Letter::Character('>')) => text.extend(b"&gt;"),
            Some(Letter::Character('&')) => text.extend(b"&amp;"),
            other => push_letter(text, other),
        }
        text.extend(b"</data></edge>\n");
    })?;
    lines::write(output, b"  </graph>\n</graphml>\n")
}
