//! Parses one block, apart from all others.

use std::ops::Range;

use super::blocks::{Block, Within};
use super::keys::{BlockNames, leading_key};
use super::line_log::{LineKind, LineRun};
use super::records::{Record, take_line};
use super::rgfa::Placement;
use super::steps::Syntax;
use crate::graph::{Handle, Link};
use crate::input::bases::BaseEncoder;

/// What a block holds, up to its first fault. Keys are provisional. Lines count from the block's
/// first new line, as 1; a line that began in an earlier block is 0.
#[derive(Default)]
pub(super) struct Parsed {
    pub(super) names: BlockNames,
    pub(super) keys: Vec<u32>,
    pub(super) lengths: Vec<u32>,
    /// How many of the first `bases` belong to a segment of an earlier block.
    pub(super) continued_bases: u32,
    pub(super) bases: Vec<u8>,
    pub(super) encoder: BaseEncoder,
    pub(super) links: Vec<Link>,
    /// Their `segment` counts like lines: from 1, with 0 for that of an earlier block.
    pub(super) placements: Vec<Placement>,
    pub(super) notes: Vec<(u32, Note)>,
    pub(super) lines: u32,
    pub(super) runs: Vec<LineRun>,
    /// What is wrong with the last line.
    pub(super) fault: Option<String>,
}

/// What a line says about paths, as places in the block's text.
pub(super) enum Note {
    References(Span),
    PathStart { fields: Span, start: u64 },
    Steps(Syntax, Span),
    Rule { name: Span, first: Span },
    CompressedWalk,
}

pub(super) struct Span(Range<u32>);

impl Span {
    fn of(part: &[u8], text: &[u8]) -> Self {
        let start = part.first().and_then(|first| text.element_offset(first)).unwrap_or(0);
        Self(start as u32..(start + part.len()) as u32)
    }

    pub(super) fn text<'a>(&self, block: &'a Block) -> &'a [u8] {
        &block.text()[self.0.start as usize..self.0.end as usize]
    }
}

impl Parsed {
    /// Parses with shortcuts for the commonest lines, and encodes all bases at once.
    pub(super) fn parse(block: &Block, parsed: &mut Self) {
        parsed.parse_lines::<true>(block);
        if parsed.encoder.encode(&mut parsed.bases).is_err() {
            Self::parse_plainly(block, parsed);
        }
    }

    /// Gives the same result line by line, and so can say which line holds a bad letter.
    pub(super) fn parse_plainly(block: &Block, parsed: &mut Self) {
        parsed.parse_lines::<false>(block);
    }

    fn parse_lines<const FAST: bool>(&mut self, block: &Block) {
        self.clear();
        let (mut text, mut within) = (block.text(), block.starts);
        while !text.is_empty() && self.fault.is_none() {
            if FAST
                && within == Within::LineStart
                && let Some(rest) = self.plain_link(text).or_else(|| self.plain_segment(text))
            {
                text = rest;
                continue;
            }
            let record = take_line(&mut text).and_then(|line| Record::parse(line, within));
            if within == Within::LineStart {
                self.begin_line(match record {
                    Ok(Record::Segment { .. }) => LineKind::Segment,
                    Ok(Record::Link { .. }) => LineKind::Link,
                    _ => LineKind::Other,
                });
            }
            self.fault = record.and_then(|record| self.add::<FAST>(record, block.text())).err();
            within = Within::LineStart;
        }
    }

    fn clear(&mut self) {
        self.names.clear();
        self.keys.clear();
        self.lengths.clear();
        self.bases.clear();
        self.links.clear();
        self.placements.clear();
        self.notes.clear();
        self.runs.clear();
        (self.continued_bases, self.lines) = (0, 0);
        (self.encoder, self.fault) = (BaseEncoder::default(), None);
    }

    #[inline(always)]
    fn begin_line(&mut self, kind: LineKind) {
        self.lines += 1;
        LineRun::add_line(&mut self.runs, kind);
    }

    /// Takes a line such as `L 1 + 2 - 0M`, and returns the text after it.
    #[inline(always)]
    fn plain_link<'a>(&mut self, text: &'a [u8]) -> Option<&'a [u8]> {
        let oriented = |text: &'a [u8]| {
            let (key, length) = leading_key(text)?;
            let [b'\t', sign @ (b'+' | b'-'), b'\t', rest @ ..] = &text[length..] else {
                return None;
            };
            Some((Handle::new(key, *sign == b'-'), rest))
        };
        let (from, rest) = oriented(text.strip_prefix(b"L\t")?)?;
        let (to, rest) = oriented(rest)?;
        let rest = rest.strip_prefix(b"0M\n").or_else(|| rest.strip_prefix(b"*\n"))?;
        self.links.push(Link { from, to, overlap: 0 });
        self.begin_line(LineKind::Link);
        Some(rest)
    }

    /// Takes a line such as `S 1 ACGT`, and returns the text after it.
    #[inline(always)]
    fn plain_segment<'a>(&mut self, text: &'a [u8]) -> Option<&'a [u8]> {
        let name = text.strip_prefix(b"S\t")?;
        let (key, digits) = leading_key(name)?;
        let sequence = name[digits..].strip_prefix(b"\t")?;
        // Bit 6 is set in every letter, and in no blank, digit or `*`.
        let length = sequence.as_chunks().0.iter().enumerate().find_map(|(index, word)| {
            let others = !u64::from_le_bytes(*word) & 0x4040_4040_4040_4040;
            (others != 0).then(|| 8 * index + others.trailing_zeros() as usize / 8)
        })?;
        let rest = sequence[length..].strip_prefix(b"\n")?;
        // A copy of a fixed size needs no call.
        let end = self.bases.len() + length;
        match sequence.first_chunk::<32>() {
            Some(chunk) if length <= chunk.len() => self.bases.extend_from_slice(chunk),
            _ => self.bases.extend_from_slice(&sequence[..length]),
        }
        self.bases.truncate(end);
        self.keys.push(key);
        self.lengths.push(length as u32);
        self.begin_line(LineKind::Segment);
        Some(rest)
    }

    fn add<const FAST: bool>(&mut self, record: Record, text: &[u8]) -> Result<(), String> {
        match record {
            Record::Header { references: [] } | Record::Remark { .. } | Record::Other => {}
            Record::Rule { name, first } => {
                let [name, first] = [name, first].map(|part| Span::of(part, text));
                self.notes.push((self.lines, Note::Rule { name, first }));
            }
            Record::CompressedWalk { .. } => self.notes.push((self.lines, Note::CompressedWalk)),
            Record::Header { references } => {
                self.notes.push((self.lines, Note::References(Span::of(references, text))));
            }
            Record::Segment { name, sequence, coordinate } => {
                let start = self.bases.len();
                self.bases.extend_from_slice(sequence);
                if !FAST {
                    self.encoder.encode(&mut self.bases[start..])?;
                }
                if let Some(name) = name {
                    self.keys.push(self.names.key(name));
                    self.lengths.push(sequence.len() as u32);
                } else {
                    self.continued_bases = sequence.len() as u32;
                }
                self.placements.extend(coordinate.map(|coordinate| Placement {
                    name: self.names.key(coordinate.name),
                    segment: self.keys.len() as u32,
                    offset: coordinate.offset,
                    is_reference: coordinate.is_reference.into(),
                }));
            }
            Record::Link { from, to, overlap } => {
                let [from, to] =
                    [from, to].map(|(name, reverse)| Handle::new(self.names.key(name), reverse));
                self.links.push(Link { from, to, overlap });
            }
            Record::Path { head, syntax, steps } => {
                if let Some(head) = head {
                    let fields = Span::of(head.fields, text);
                    self.notes.push((self.lines, Note::PathStart { fields, start: head.start }));
                }
                if !steps.is_empty() {
                    self.notes.push((self.lines, Note::Steps(syntax, Span::of(steps, text))));
                }
            }
        }
        Ok(())
    }
}
