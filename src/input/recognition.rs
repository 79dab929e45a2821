//! Tells the formats apart by their first bytes, after decompression.

use super::source::Source;
use super::vg::Container;
use crate::container::{COLEX, CXI};
use crate::error::{Place, Result, quoted};

/// How much is looked at; comments may go on for longer, and then the file is taken for GFA.
const SAMPLE_BYTES: usize = 1 << 20;
/// vg's limit on the tag of a Protobuf stream.
const MAX_TAG_BYTES: u64 = 25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Gfa,
    Vg(Container),
    Gbz,
    Fasta,
    EdgeList,
    Dot,
}

/// A format, or why the content is refused.
type Verdict = Result<Format, String>;

/// The format of `source`, which comes back unconsumed, and as text if it is text.
pub(crate) fn recognise(mut source: Source) -> Result<(Format, Source)> {
    let verdict = match binary_format(source.peek_readable(SAMPLE_BYTES)?) {
        Some(verdict) => verdict,
        None => {
            source = source.into_text()?;
            text_format(source.peek_readable(SAMPLE_BYTES)?)
        }
    };
    match verdict {
        Ok(format) => Ok((format, source)),
        Err(message) => {
            // Damage that cut the sample short is the better explanation.
            let is_empty = source.peek(SAMPLE_BYTES)?.trim_ascii().is_empty();
            Err(source.error(if is_empty { Place::Line(1) } else { Place::Whole }, message))
        }
    }
}

fn convert(what: &str, command: &str) -> Verdict {
    Err(format!("this is {what}, which is not supported; convert it with `{command}`"))
}

fn no_graph(what: &str) -> Verdict {
    Err(format!("this is {what}, not a graph"))
}

fn xg() -> Verdict {
    convert("an XG index", "vg convert -f FILE")
}

fn gam() -> Verdict {
    Err("this is a GAM file, which holds alignments, not a graph".to_owned())
}

fn binary_format(head: &[u8]) -> Option<Verdict> {
    let is_binary = || head.iter().take(16).any(|byte| matches!(byte, 0..=8));
    let unpack = |what, command| format!("this is {what}; unpack it first with `{command}`");
    Some(match head {
        [0x28, 0x4d, 0x4f, 0x38, ..] => Ok(Format::Vg(Container::HashGraph)),
        [0xb7, 0x9e, 0xf7, 0x5d, ..] => Ok(Format::Vg(Container::PackedGraph)),
        [b'G', b'B', b'Z', b' ', ..] if is_binary() => Ok(Format::Gbz),
        [0xf6, 0xf5, 0x96, 0xa1, ..] => xg(),
        [b'X', b'G', ..] if is_binary() => xg(),
        [0x76, 0x80, 0xbd, 0xba, ..] | [0xab, 0xad, 0x79, 0x34, ..] => {
            convert("an ODGI graph", "odgi view -i FILE -g")
        }
        [b'G', b'F', b'A', b'Z', ..] => convert("GFAz", "vg convert -g -f FILE"),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Err(unpack("compressed with bzip2", "bzip2 -dc")),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Err(unpack("compressed with xz", "xz -dc")),
        [b'P', b'K', 3, 4, ..] => Err(unpack("a zip archive", "unzip")),
        [0x1f, 0x8b, ..] => Err(unpack("compressed several times over", "gzip -dc")),
        [b'B', b'A', b'M', 1, ..] => no_graph("a BAM file"),
        [b'B', b'C', b'F', 2, ..] => no_graph("a BCF file"),
        _ if head.starts_with(&COLEX.magic) => no_graph("a .colex file, made by `pancolex build`"),
        _ if head.starts_with(&CXI.magic) => no_graph("a .cxi index, made by `pancolex index`"),
        _ if head.get(257..262) == Some(b"ustar") && head[..257].contains(&0) => {
            Err(unpack("a tar archive", "tar -xf"))
        }
        _ => return protobuf_format(head),
    })
}

fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let length = bytes.iter().take(9).position(|&byte| byte < 0x80)? + 1;
    let digits = bytes.split_off(..length)?.iter().rev();
    Some(digits.fold(0, |value, &byte| value << 7 | u64::from(byte & 0x7f)))
}

/// A stream opens with a count of items, and the length of the first: a tag or a message.
fn protobuf_format(mut head: &[u8]) -> Option<Verdict> {
    const GRAPH: Option<Verdict> = Some(Ok(Format::Vg(Container::Protobuf)));
    // Text holds no control characters, and UTF-16 has a mark or a zero in every other byte.
    let is_utf16 =
        matches!(head, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [_, 0, _, 0, ..] | [0, _, 0, ..]);
    if is_utf16 || !head.iter().take(256).any(|byte| matches!(byte, 0..=8 | 0x0e..=0x19)) {
        return None;
    }
    take_varint(&mut head)?;
    let length = take_varint(&mut head)?;
    match head.get(..length.min(MAX_TAG_BYTES + 1) as usize) {
        Some(b"VG" | b"HashGraph" | b"PackedGraph") => return GRAPH,
        Some(b"GAM" | b"MGAM") => return Some(gam()),
        Some(b"XG") => return Some(xg()),
        Some(tag @ [_, _, ..]) if tag.iter().all(u8::is_ascii_alphanumeric) => {
            return Some(no_graph(&format!("a vg stream of {}", quoted(tag))));
        }
        _ => {}
    }
    // Field 1 is a nested node in a graph, and plain bases in an alignment.
    let key = *head.split_off_first()?;
    take_varint(&mut head)?;
    match (key, head.first()?) {
        (0x0a, letter) if letter.is_ascii_alphabetic() => Some(gam()),
        (0x0a, 0x0a | 0x12 | 0x18) | (0x12, 0x08) | (0x1a, 0x0a) => GRAPH,
        _ => None,
    }
}

fn text_format(head: &[u8]) -> Verdict {
    if head.trim_ascii().is_empty() {
        return Err("the file is empty".to_owned());
    }
    if head.starts_with(b"##fileformat=VCF") {
        let advice = "this is a VCF file; give its FASTA as the input, and this with --vcf";
        return Err(advice.to_owned());
    }
    let mut lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let Some(line) = lines.find(|line| !matches!(line, [] | [b'#', ..])) else {
        return Ok(Format::Gfa);
    };
    let word = line.split(|byte| !byte.is_ascii_alphanumeric()).next().unwrap_or_default();
    let is_keyword = |keyword: &[u8]| word.eq_ignore_ascii_case(keyword);
    match line {
        [b'>' | b';', ..] => Ok(Format::Fasta),
        [b'@', b'H' | b'S', b'D' | b'Q', b'\t', ..] => no_graph("a SAM file"),
        [b'@', ..] => no_graph("a FASTQ file"),
        [b'/', b'/' | b'*', ..] => Ok(Format::Dot),
        _ if is_keyword(b"digraph") || is_keyword(b"strict") || is_keyword(b"graph") => {
            Ok(Format::Dot)
        }
        [kind] | [kind, b'\t' | b' ', ..] if kind.is_ascii_alphabetic() => Ok(Format::Gfa),
        [b'0'..=b'9', ..] => Ok(Format::EdgeList),
        _ if is_keyword(b"from") || is_keyword(b"source") => Ok(Format::EdgeList),
        _ => Err(format!(
            "this is not GFA, .vg, GBZ, FASTA, an edge list or DOT; it starts with {}",
            quoted(line)
        )),
    }
}
