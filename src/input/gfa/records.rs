//! The syntax of one line of GFA 1.

use memchr::{memchr, memchr2};

use super::blocks::Within;
use super::steps::Syntax;
use crate::error::quoted;
use crate::graph::Names;
use crate::input::selection::split_subrange;
use crate::limits::MAX_NAME_BYTES;

const NOT_GFA_1: &str = "this is GFA 2, which is not supported; convert it with `gfapy-convert`";

/// A line, or the part of one that a block holds.
pub(crate) enum Record<'a> {
    /// The blank-separated reference samples that an H line names, if any.
    Header {
        references: &'a [u8],
    },
    /// `name` is missing where the line began in an earlier block.
    Segment {
        name: Option<&'a [u8]>,
        sequence: &'a [u8],
        coordinate: Option<Coordinate<'a>>,
    },
    Link {
        from: (&'a [u8], bool),
        to: (&'a [u8], bool),
        overlap: u32,
    },
    /// `head` is missing where the line began in an earlier block.
    Path {
        head: Option<PathHead<'a>>,
        syntax: Syntax,
        steps: &'a [u8],
    },
    /// A Q line, which defines a rule of the grammar that compresses walks, and its first symbol.
    Rule {
        name: &'a [u8],
        first: &'a [u8],
    },
    /// A Z line, a walk compressed by such rules, and its first symbol.
    CompressedWalk {
        first: &'a [u8],
    },
    /// A J or C line, or one of a type unknown to us, and the segments that it seems to concern.
    Remark {
        segment: &'a [u8],
        other: Option<&'a [u8]>,
    },
    /// A blank line, a comment, or the ignored end of a line.
    Other,
}

/// The rGFA tags of a segment.
pub(crate) struct Coordinate<'a> {
    pub(crate) name: &'a [u8],
    pub(crate) offset: u64,
    pub(crate) is_reference: bool,
}

pub(crate) struct PathHead<'a> {
    /// For a W line, three fields with their tabs; [`path_name`] gives the name.
    pub(crate) fields: &'a [u8],
    pub(crate) start: u64,
}

pub(crate) fn path_name(fields: &[u8]) -> Vec<u8> {
    fields.iter().map(|&byte| if byte == b'\t' { b'#' } else { byte }).collect()
}

/// Takes the first line off `text`, and returns it without its end and its last spaces.
pub(crate) fn take_line<'a>(text: &mut &'a [u8]) -> Result<&'a [u8], String> {
    let (mut line, mut rest) = text.split_at(memchr2(b'\n', b'\r', text).unwrap_or(text.len()));
    while let [b'\r' | b' ', after @ ..] = rest {
        rest = after;
    }
    *text = match rest {
        [] => rest,
        [b'\n', after @ ..] => after,
        _ => return Err("a carriage return (CR) stands inside the line".to_owned()),
    };
    while let [before @ .., b' '] = line {
        line = before;
    }
    Ok(line)
}

impl<'a> Record<'a> {
    /// Parses a line from the place `within` on. The error is a message without a place.
    pub(crate) fn parse(line: &'a [u8], within: Within) -> Result<Self, String> {
        match within {
            Within::LineStart => Self::parse_line(line),
            Within::Sequence => segment(None, line),
            Within::Steps(syntax) => path(None, syntax, line),
            Within::Ignored => Ok(Self::Other),
        }
    }

    fn parse_line(line: &'a [u8]) -> Result<Self, String> {
        let (kind, mut fields) = match line {
            [b'#', ..] | [b'H'] => return Ok(Self::Other),
            // Files that were joined end to end keep their byte-order marks.
            [0xef, 0xbb, 0xbf, rest @ ..] if !rest.starts_with(&[0xef]) => {
                return Self::parse_line(rest);
            }
            [kind, b'\t', rest @ ..] if kind.is_ascii_alphabetic() => (*kind, Fields(Some(rest))),
            _ if line.trim_ascii().is_empty() => return Ok(Self::Other),
            [kind, b' ', ..] if kind.is_ascii_alphabetic() => return Err(needs_tabs()),
            [b'S' | b'L' | b'P' | b'W'] => return Err("the line lacks its fields".to_owned()),
            _ => return Err(format!("{} is not a GFA record", quoted(line))),
        };
        match kind {
            b'H' => header(fields),
            b'S' => {
                let name = check_segment_name(fields.require("name")?)?;
                segment(Some(name), fields.0.ok_or_else(|| lacks("sequence"))?)
            }
            b'L' => link(fields),
            b'P' => path_line(fields),
            b'W' => walk_line(fields),
            b'E' | b'F' | b'G' | b'O' | b'U' => Err(NOT_GFA_1.to_owned()),
            b'h' | b's' | b'l' | b'p' | b'w' => {
                Err(format!("the record type {} must be in upper case", quoted(&[kind])))
            }
            _ => Ok(remark(kind, fields)),
        }
    }
}

/// A record that adds nothing to the graph, and so is not checked.
fn remark(kind: u8, mut fields: Fields<'_>) -> Record<'_> {
    let segment = fields.next().unwrap_or_default();
    let mut first_symbol = |skipped| {
        let walk = fields.nth(skipped).unwrap_or_default();
        Syntax::Walk.steps(walk).next().and_then(Result::ok).unwrap_or_default().0
    };
    match kind {
        b'Q' => Record::Rule { name: segment, first: first_symbol(0) },
        b'Z' => Record::CompressedWalk { first: first_symbol(4) },
        _ => Record::Remark { segment, other: fields.nth(1).filter(|_| b"JC".contains(&kind)) },
    }
}

/// The fields that are left of a line.
struct Fields<'a>(Option<&'a [u8]>);

impl<'a> Iterator for Fields<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let text = self.0?;
        let length = memchr(b'\t', text).unwrap_or(text.len());
        self.0 = text.get(length + 1..);
        Some(&text[..length])
    }
}

impl<'a> Fields<'a> {
    fn require(&mut self, what: &str) -> Result<&'a [u8], String> {
        match self.next() {
            None | Some([]) => Err(lacks(what)),
            Some(field) if self.0.is_none() && field.contains(&b' ') => Err(needs_tabs()),
            Some(field) => Ok(field),
        }
    }

    fn oriented_segment(&mut self) -> Result<(&'a [u8], bool), String> {
        let name = check_segment_name(self.require("segment name")?)?;
        match self.require("orientation")? {
            [sign @ (b'+' | b'-')] => Ok((name, *sign == b'-')),
            other => Err(format!("the orientation is {}, but must be + or -", quoted(other))),
        }
    }

    /// A number, or 0 for `*`.
    fn number(&mut self, what: &str) -> Result<u64, String> {
        match self.require(what)? {
            b"*" => Ok(0),
            field => number(field)
                .ok_or_else(|| format!("the {what} is {}, but must be a number", quoted(field))),
        }
    }
}

fn lacks(what: &str) -> String {
    format!("a field is missing: the {what}")
}

fn needs_tabs() -> String {
    "fields must be parted by tabs, but a space stands here".to_owned()
}

fn number(field: &[u8]) -> Option<u64> {
    let zeros = field.iter().take_while(|&&digit| digit == b'0').count();
    Names::as_number(&field[zeros.min(field.len().checked_sub(1)?)..])
}

/// The value of an `i` tag, which may have a sign, unless it is negative.
fn tag_number(value: &[u8]) -> Option<u64> {
    number(value.strip_prefix(b"+").unwrap_or(value))
}

fn check_length(name: &[u8]) -> Result<&[u8], String> {
    match name.len() {
        0 => Err("a name is empty".to_owned()),
        1..=MAX_NAME_BYTES => Ok(name),
        _ => Err(format!("the name {} is longer than {MAX_NAME_BYTES} bytes", quoted(name))),
    }
}

pub(super) fn check_segment_name(name: &[u8]) -> Result<&[u8], String> {
    if check_length(name)?.iter().any(|&byte| byte <= b' ') {
        let name = quoted(name);
        return Err(format!("the segment name {name} holds a space or a control character"));
    }
    Ok(name)
}

fn header(fields: Fields<'_>) -> Result<Record<'_>, String> {
    let mut references = &[][..];
    for tag in fields {
        if tag.starts_with(b"VN:Z:2") {
            return Err(NOT_GFA_1.to_owned());
        }
        references = tag.strip_prefix(b"RS:Z:").unwrap_or(references);
    }
    Ok(Record::Header { references })
}

fn segment<'a>(name: Option<&'a [u8]>, rest: &'a [u8]) -> Result<Record<'a>, String> {
    let mut fields = Fields(Some(rest));
    let sequence = fields.next().unwrap_or_default();
    if let (Some(name), b"*") = (name, sequence) {
        return Err(format!("segment {} has `*` in place of its sequence", quoted(name)));
    }
    let (mut source, mut offset, mut rank) = (None, None, None);
    for tag in fields {
        match tag {
            [b'S', b'N', b':', b'Z', b':', value @ ..] => source = Some(value),
            [b'S', b'O', b':', b'i', b':', value @ ..] => offset = tag_number(value),
            [b'S', b'R', b':', b'i', b':', value @ ..] => rank = tag_number(value),
            _ if tag.contains(&b':') || tag.trim_ascii().is_empty() => {}
            _ if number(sequence).is_some() => return Err(NOT_GFA_1.to_owned()),
            _ => return Err(format!("{} follows the sequence, but is not a tag", quoted(tag))),
        }
    }
    let coordinate = match source.zip(offset) {
        Some((name, offset)) => {
            Some(Coordinate { name: check_length(name)?, offset, is_reference: rank == Some(0) })
        }
        None => None,
    };
    Ok(Record::Segment { name, sequence, coordinate })
}

fn link(mut fields: Fields<'_>) -> Result<Record<'_>, String> {
    let (from, to) = (fields.oriented_segment()?, fields.oriented_segment()?);
    let overlap = match fields.find(|field| !field.is_empty()) {
        // The overlap is left out, and a tag may stand in its place.
        None | Some(b"*" | [_, _, b':', _, b':', ..]) => 0,
        Some(cigar) => cigar.strip_suffix(b"M").and_then(number).ok_or_else(|| {
            format!("the overlap is {}, but must be `*` or a match such as `5M`", quoted(cigar))
        })?,
    };
    // No segment is as long as the largest value, so that is refused like the true one.
    Ok(Record::Link { from, to, overlap: overlap.try_into().unwrap_or(u32::MAX) })
}

fn path_line(mut fields: Fields<'_>) -> Result<Record<'_>, String> {
    let full_name = check_length(fields.require("name")?)?;
    let (name, start) = split_subrange(full_name);
    let head = PathHead { fields: name, start };
    match path(Some(head), Syntax::Path, fields.0.unwrap_or_default())? {
        Record::Path { steps: [], .. } if name.contains(&b' ') => Err(needs_tabs()),
        record => Ok(record),
    }
}

fn walk_line(mut fields: Fields<'_>) -> Result<Record<'_>, String> {
    let text = fields.0.unwrap_or_default();
    fields.require("sample")?;
    fields.number("haplotype")?;
    fields.require("sequence name")?;
    let name_length = text.len() - fields.0.ok_or_else(|| lacks("start"))?.len() - 1;
    let head =
        PathHead { fields: check_length(&text[..name_length])?, start: fields.number("start")? };
    fields.number("end")?;
    path(Some(head), Syntax::Walk, fields.0.ok_or_else(|| lacks("walk"))?)
}

fn path<'a>(
    head: Option<PathHead<'a>>,
    syntax: Syntax,
    rest: &'a [u8],
) -> Result<Record<'a>, String> {
    let steps = match rest.split_at(memchr2(b'\t', b' ', rest).unwrap_or(rest.len())) {
        (_, [b' ', ..]) => return Err(needs_tabs()),
        (b"*", _) if head.is_some() => &[],
        (steps, _) => steps,
    };
    syntax.check_ends(steps)?;
    Ok(Record::Path { head, syntax, steps })
}
