//! Reads queries from FASTA, FASTQ or plain lines, a chunk at a time.

use std::ops::Range;
use std::path::Path;

use crate::error::{Error, Place, Result, quoted};
use crate::input::source::{Lines, Source};
use crate::limits::MAX_NAME_BYTES;
use crate::storage::Workspace;

/// The most letters of a query: more than the longest human chromosome has.
const MAX_QUERY_LETTERS: usize = 1 << 28;
/// A chunk ends with the query that reaches either of these.
const CHUNK_QUERIES: usize = 512;
const CHUNK_BYTES: usize = 256 << 10;

#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub(crate) name: &'a [u8],
    pub(crate) letters: &'a [u8],
}

/// Consecutive queries.
#[derive(Default)]
pub(super) struct Chunk {
    text: Vec<u8>,
    /// The name and the letters of each.
    records: Vec<[Range<usize>; 2]>,
}

impl Chunk {
    pub(super) fn queries(&self) -> Vec<Query<'_>> {
        let text = |range: &Range<usize>| &self.text[range.clone()];
        self.records
            .iter()
            .map(|[name, letters]| Query { name: text(name), letters: text(letters) })
            .collect()
    }
}

#[derive(Clone, Copy)]
enum Form {
    Fasta,
    Fastq,
    Plain,
}

pub(crate) struct QueryReader {
    lines: Lines,
    form: Form,
    /// Whether the current line starts a record; if not, the file is over.
    has_line: bool,
}

impl QueryReader {
    pub(crate) fn open(path: &Path, workspace: &Workspace) -> Result<Self> {
        let lines = Lines::new(Source::open(path, workspace)?, MAX_QUERY_LETTERS, workspace)?;
        let mut reader = Self { lines, form: Form::Plain, has_line: false };
        reader.advance_to_content()?;
        match reader.line().first() {
            Some(b'>') => reader.form = Form::Fasta,
            Some(b'@') => reader.form = Form::Fastq,
            Some(_) => {}
            None => log::warn!("{}: the file holds no query", reader.lines.name()),
        }
        Ok(reader)
    }

    /// Refills `chunk`, and says whether any query was left.
    pub(super) fn read(&mut self, chunk: &mut Chunk) -> Result<bool> {
        chunk.text.clear();
        chunk.records.clear();
        while self.has_line && chunk.records.len() < CHUNK_QUERIES && chunk.text.len() < CHUNK_BYTES
        {
            let record = match self.form {
                Form::Fasta => self.read_fasta(&mut chunk.text)?,
                Form::Fastq => self.read_fastq(&mut chunk.text)?,
                Form::Plain => self.read_plain(&mut chunk.text)?,
            };
            chunk.records.push(record);
        }
        Ok(!chunk.records.is_empty())
    }

    fn line(&self) -> &[u8] {
        self.lines.line().trim_ascii()
    }

    /// Moves to the next line that is neither blank nor a comment.
    fn advance_to_content(&mut self) -> Result<()> {
        loop {
            self.has_line = self.lines.advance()?;
            if !self.has_line || !matches!(self.line(), [] | [b'#' | b';', ..]) {
                return Ok(());
            }
        }
    }

    fn read_plain(&mut self, text: &mut Vec<u8>) -> Result<[Range<usize>; 2]> {
        let start = text.len();
        self.append_letters(text, start)?;
        if text.len() - start < self.line().len() {
            return Err(self.lines.error(
                "a blank stands inside the query; give one query per line, or FASTA to name them",
            ));
        }
        self.advance_to_content()?;
        Ok([start..text.len(), start..text.len()])
    }

    fn read_fasta(&mut self, text: &mut Vec<u8>) -> Result<[Range<usize>; 2]> {
        let name = self.append_name(text)?;
        self.advance_to_content()?;
        while self.has_line && !self.line().starts_with(b">") {
            self.append_letters(text, name.end)?;
            self.advance_to_content()?;
        }
        Ok([name.clone(), name.end..text.len()])
    }

    fn read_fastq(&mut self, text: &mut Vec<u8>) -> Result<[Range<usize>; 2]> {
        if !self.line().starts_with(b"@") {
            let found = quoted(self.line());
            return Err(self
                .lines
                .error(format!("expected a FASTQ record's `@`, and found {found}")));
        }
        let (first_line, name) = (self.lines.number(), self.append_name(text)?);
        let cut_short = |reader: &Self| {
            let message = "the file ends inside the FASTQ record that starts here";
            Error::input(reader.lines.name(), Place::Line(first_line), message)
        };
        let mut letter_lines = 0;
        loop {
            self.advance_to_content()?;
            match self.line() {
                [] => return Err(cut_short(self)),
                [b'+', ..] => break,
                [b'@', ..] => {
                    return Err(self.lines.error("the FASTQ record above has no `+` line"));
                }
                _ => self.append_letters(text, name.end)?,
            }
            letter_lines += 1;
        }
        // Qualities may start with any character, so only their number tells where they end.
        let (letters, mut qualities) = (text.len() - name.end, 0);
        while qualities < letters && (qualities == 0 || letter_lines > 1) {
            if !self.lines.advance()? {
                return Err(cut_short(self));
            }
            qualities += self.line().len();
        }
        if qualities != letters {
            let message =
                format!("the record has {letters} letters and {qualities} quality values");
            return Err(self.lines.error(message));
        }
        self.advance_to_content()?;
        Ok([name.clone(), name.end..text.len()])
    }

    fn append_name(&self, text: &mut Vec<u8>) -> Result<Range<usize>> {
        let header = self.line()[1..].trim_ascii_start();
        let name = header.split(u8::is_ascii_whitespace).next().unwrap_or_default();
        if name.is_empty() {
            return Err(self.lines.error("the query has no name"));
        }
        if name.len() > MAX_NAME_BYTES {
            return Err(self
                .lines
                .error(format!("the name is longer than {MAX_NAME_BYTES} bytes")));
        }
        text.extend_from_slice(name);
        Ok(text.len() - name.len()..text.len())
    }

    /// Appends the line, without blanks, to the query that starts at `start`.
    fn append_letters(&self, text: &mut Vec<u8>, start: usize) -> Result<()> {
        let line = self.line();
        if text.len() - start + line.len() > MAX_QUERY_LETTERS {
            return Err(self
                .lines
                .error(format!("the query is longer than {MAX_QUERY_LETTERS} letters")));
        }
        if line.iter().fold(true, |all, byte| all & byte.is_ascii_alphabetic()) {
            text.extend_from_slice(line);
            return Ok(());
        }
        for (column, &byte) in line.iter().enumerate() {
            match byte {
                b' ' | b'\t' => {}
                b'A'..=b'Z' | b'a'..=b'z' | b'-' | b'.' | b'*' => text.push(byte),
                _ => {
                    return Err(self.lines.error(format!(
                        "{} does not start with a letter of a sequence; \
                         queries are FASTA, FASTQ or one per line",
                        quoted(&line[column..])
                    )));
                }
            }
        }
        Ok(())
    }
}
