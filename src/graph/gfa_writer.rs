//! Writes a graph as GFA 1.1, in the form that the reader takes back.

use std::io::{self, Write};

use super::{Graph, Handle, LETTERS, Names, PathPiece};

const BUFFER_BYTES: usize = 64 << 10;

/// Writes segments, links and paths. A path with a PanSN name is a W line, and any other a P line.
pub(crate) fn write_gfa(graph: &Graph, output: &mut dyn Write) -> io::Result<()> {
    let names = &graph.segments.names;
    let mut writer = Writer { names, text: b"H\tVN:Z:1.1\n".to_vec(), output };
    for segment in 0..graph.segments.count() as u32 {
        writer.named(b"S\t", segment, b"\t")?;
        for codes in graph.sequence(segment).chunks(BUFFER_BYTES) {
            writer.text.extend(codes.iter().map(|&code| LETTERS[usize::from(code)]));
            writer.pass_on()?;
        }
        writer.text.push(b'\n');
    }
    for link in graph.links.iter() {
        writer.named(b"L\t", link.from.segment(), &[b'\t', link.from.sign() as u8])?;
        writer.named(b"\t", link.to.segment(), &[b'\t', link.to.sign() as u8, b'\t'])?;
        writer.text.extend_from_slice(itoa::Buffer::new().format(link.overlap).as_bytes());
        writer.text.extend_from_slice(b"M\n");
    }
    let names_fit_walks = match names {
        Names::Consecutive { .. } => true,
        Names::Listed { text, .. } => memchr::memchr2(b'>', b'<', text).is_none(),
    };
    for PathPiece { name, start, steps } in graph.paths.pieces() {
        // A name from a binary file could hold a tab or a line end.
        let name: Vec<_> = name.iter().map(|&c| if c < b' ' { b'_' } else { c }).collect();
        match pan_sn_fields(&name).filter(|_| names_fit_walks) {
            Some(fields) => {
                let lengths = steps.iter().map(|step| graph.segments.length(step.segment()));
                writer.walk(&fields, start, lengths.map(u64::from).sum(), steps)?;
            }
            None => writer.path(&name, start, steps)?,
        }
    }
    writer.output.write_all(&writer.text)
}

/// The sample, haplotype and contig of a PanSN name, parted by tabs.
fn pan_sn_fields(name: &[u8]) -> Option<Vec<u8>> {
    let fields: Vec<_> = name.splitn(3, |&byte| byte == b'#').collect();
    let [[_, ..], haplotype, [_, ..]] = fields[..] else { return None };
    Names::as_number(haplotype).map(|_| fields.join(&b'\t'))
}

struct Writer<'a> {
    names: &'a Names,
    text: Vec<u8>,
    output: &'a mut dyn Write,
}

impl Writer<'_> {
    fn pass_on(&mut self) -> io::Result<()> {
        if self.text.len() >= BUFFER_BYTES {
            self.output.write_all(&self.text)?;
            self.text.clear();
        }
        Ok(())
    }

    fn named(&mut self, before: &[u8], segment: u32, after: &[u8]) -> io::Result<()> {
        self.text.extend_from_slice(before);
        self.names.append_to(&mut self.text, segment);
        self.text.extend_from_slice(after);
        self.pass_on()
    }

    fn walk(&mut self, fields: &[u8], start: u64, bases: u64, steps: &[Handle]) -> io::Result<()> {
        self.text.extend_from_slice(b"W\t");
        self.text.extend_from_slice(fields);
        write!(self.text, "\t{start}\t{}\t", start.saturating_add(bases))?;
        for step in steps {
            self.named(if step.is_reverse() { b"<" } else { b">" }, step.segment(), b"")?;
        }
        writeln!(self.text)
    }

    fn path(&mut self, name: &[u8], start: u64, steps: &[Handle]) -> io::Result<()> {
        self.text.extend_from_slice(b"P\t");
        self.text.extend_from_slice(name);
        if start > 0 {
            write!(self.text, "[{start}]")?;
        }
        for (index, step) in steps.iter().enumerate() {
            let separator = if index == 0 { b"\t" } else { b"," };
            self.named(separator, step.segment(), &[step.sign() as u8])?;
        }
        writeln!(self.text, "\t*")
    }
}
