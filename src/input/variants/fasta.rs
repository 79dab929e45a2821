//! Reads the reference: every record of a FASTA file, or one region.

use std::io::BufRead;
use std::ops::Range;

use memchr::{memchr, memchr3_iter};

use super::contigs::{Contig, Contigs, Found};
use super::region::{Fit, Region, WHOLE};
use crate::error::{Error, Place, Result, quoted};
use crate::graph::{LETTERS, Names, UNKNOWN_BASE};
use crate::input::bases::BaseEncoder;
use crate::input::source::Source;
use crate::limits::{MAX_NAME_BYTES, MAX_STATES};
use crate::storage::{Array, Workspace};

const MAX_HEADER_BYTES: usize = 1 << 20;
/// The longest line, whether its record is kept or not.
const MAX_LINE_BYTES: u64 = 1 << 32;
/// No genome has this many contigs; a file of reads does.
const MAX_RECORDS: usize = 1 << 24;

pub(super) struct Reference {
    pub(super) file: String,
    pub(super) contigs: Contigs,
    /// The base codes of the kept parts, back to back.
    pub(super) bases: Array<u8>,
    /// The contig of the region, if there is one.
    pub(super) region: Option<u32>,
    /// Each base that was an IUPAC code, and the base that VCF writes for it. Ascending.
    ambiguous: Array<[u32; 2]>,
}

impl Reference {
    /// Whether a REF allele may stand for the bases from `start`.
    pub(super) fn agrees_with(&self, start: usize, allele: &[u8]) -> bool {
        (start..).zip(allele).all(|(index, &base)| {
            self.bases[index] == base
                || self.ambiguous.binary_search(&[index as u32, base.into()]).is_ok()
        })
    }
}

/// VCF reduces an ambiguous base of the reference to the first, alphabetically, that it can be.
fn reduced(letter: u8) -> Option<u32> {
    let first = match letter.to_ascii_uppercase() {
        b'R' | b'W' | b'M' | b'D' | b'H' | b'V' => b'A',
        b'Y' | b'S' | b'B' => b'C',
        b'K' => b'G',
        _ => return None,
    };
    memchr(first, &LETTERS).map(|code| code as u32)
}

pub(super) fn read(
    mut source: Source,
    region: Option<&Region>,
    workspace: &Workspace,
) -> Result<Reference> {
    let mut reader = Reader::new(source.name(), region, workspace);
    // The first byte of the current line that is not blank, and the line's length so far.
    let (mut mark, mut length) = (None, 0);
    loop {
        let block = match source.fill_buf() {
            Ok(block) => block,
            Err(error) => return Err(source.read_error(Place::Line(reader.line), error)),
        };
        let end = memchr(b'\n', block);
        let (piece, is_last) = (&block[..end.unwrap_or(block.len())], block.is_empty());
        length += piece.len() as u64;
        if length > MAX_LINE_BYTES {
            return Err(reader.error(format!("the line is longer than {MAX_LINE_BYTES} bytes")));
        }
        mark = mark.or_else(|| piece.trim_ascii_start().first().copied());
        match mark {
            Some(b'>') => reader.extend_header(piece)?,
            Some(b';') | None => {}
            Some(_) => reader.add_letters(piece)?,
        }
        let used = piece.len() + usize::from(end.is_some());
        source.consume(used);
        if end.is_some() || is_last {
            if mark == Some(b'>') {
                reader.start_record()?;
            }
            (mark, length, reader.line) = (None, 0, reader.line + 1);
        }
        if is_last {
            return reader.finish();
        }
    }
}

struct Reader<'a> {
    file: String,
    line: u64,
    header: Vec<u8>,
    region: Option<&'a Region<'a>>,
    /// The record that fits the region best so far.
    chosen: Option<(Fit, u32)>,
    /// The part of the current record to keep.
    wanted: Range<u64>,
    contigs: Array<Contig>,
    names: Names,
    bases: Array<u8>,
    ambiguous: Array<[u32; 2]>,
    encoder: BaseEncoder,
    workspace: &'a Workspace,
}

impl<'a> Reader<'a> {
    fn new(file: &str, region: Option<&'a Region>, workspace: &'a Workspace) -> Self {
        Self {
            file: file.to_owned(),
            line: 1,
            header: Vec::new(),
            region,
            chosen: None,
            wanted: WHOLE,
            contigs: Array::new(workspace),
            names: Names::default(),
            bases: Array::new(workspace),
            ambiguous: Array::new(workspace),
            encoder: BaseEncoder::default(),
            workspace,
        }
    }

    fn error(&self, message: impl Into<String>) -> Error {
        Error::input(&self.file, Place::Line(self.line), message)
    }

    fn extend_header(&mut self, piece: &[u8]) -> Result<()> {
        self.header.extend_from_slice(piece);
        if self.header.len() > MAX_HEADER_BYTES {
            return Err(self.error(format!("the header is longer than {MAX_HEADER_BYTES} bytes")));
        }
        Ok(())
    }

    fn start_record(&mut self) -> Result<()> {
        let header = std::mem::take(&mut self.header);
        let header = header.trim_ascii()[1..].trim_ascii();
        let name = header.split(u8::is_ascii_whitespace).next().unwrap_or_default();
        if header.contains(&b'\r') {
            return Err(self.error("a carriage return (CR) stands inside the line"));
        } else if name.is_empty() {
            return Err(self.error("the record has no name"));
        } else if name.len() > MAX_NAME_BYTES {
            return Err(self.error(format!("the name is longer than {MAX_NAME_BYTES} bytes")));
        } else if self.contigs.len() == MAX_RECORDS {
            return Err(self.error(format!("the file has more than {MAX_RECORDS} records")));
        }
        if let Some(region) = self.region {
            self.wanted = self.compete(region.fit(name));
        }
        self.names.push(name, self.workspace)?;
        let (line, offset, first_base) = (self.line, self.wanted.start, self.bases.len() as u32);
        self.contigs.push(Contig { line, length: 0, offset, first_base, kept: 0 })
    }

    /// What to keep of the next record. One that fits the region better displaces an earlier one.
    fn compete(&mut self, fit: Option<(Fit, Range<u64>)>) -> Range<u64> {
        let better = fit.filter(|(fit, _)| self.chosen.is_none_or(|(best, _)| *fit < best));
        let Some((fit, wanted)) = better else { return 0..0 };
        if let Some((_, earlier)) = self.chosen.replace((fit, self.contigs.len() as u32)) {
            self.contigs[earlier as usize].kept = 0;
            self.bases.clear();
            self.ambiguous.clear();
            self.encoder = BaseEncoder::default();
        }
        wanted
    }

    fn add_letters(&mut self, piece: &[u8]) -> Result<()> {
        if self.contigs.is_empty() {
            return Err(self.error("a FASTA file must start with a `>` line"));
        }
        if self.wanted.is_empty() {
            return Ok(());
        }
        let mut start = 0;
        for blank in memchr3_iter(b' ', b'\t', b'\r', piece).chain([piece.len()]) {
            self.add_word(&piece[start..blank])?;
            start = blank + 1;
        }
        Ok(())
    }

    fn add_word(&mut self, word: &[u8]) -> Result<()> {
        let contig = self.contigs.last_mut().expect("a record has started");
        let within = |position: u64| position.saturating_sub(contig.length).min(word.len() as u64);
        let letters = &word[within(self.wanted.start) as usize..within(self.wanted.end) as usize];
        let first = self.bases.len();
        contig.length += word.len() as u64;
        contig.kept += letters.len() as u32;
        if first + letters.len() >= MAX_STATES {
            return Err(self.error(format!(
                "the reference reaches the limit of {MAX_STATES} bases; \
                 take one chromosome at a time with --region"
            )));
        }
        self.bases.extend_from_slice(letters)?;
        self.encoder.encode(&mut self.bases[first..]).map_err(|message| self.error(message))?;
        let was_replaced =
            |(&code, letter): (&u8, &u8)| (code == UNKNOWN_BASE) & (letter | 0x20 != b'n');
        if self.bases[first..].iter().zip(letters).fold(false, |any, pair| any | was_replaced(pair))
        {
            let places = (first as u32..).zip(letters);
            let reductions = places.filter_map(|(index, &letter)| Some([index, reduced(letter)?]));
            self.ambiguous.extend(reductions)?;
        }
        Ok(())
    }

    fn finish(self) -> Result<Reference> {
        let Self { file, mut bases, ambiguous, .. } = self;
        let contigs = Contigs::new(self.contigs, self.names, &file, self.workspace)?;
        let fault = |message| Error::input(&file, Place::Whole, message);
        let region = self.region.map(|region| check_region(region, self.chosen, &contigs, &file));
        let region = region.transpose().map_err(fault)?;
        if bases.is_empty() {
            return Err(fault("the file has no bases".to_owned()));
        }
        let empty = contigs.list.iter().filter(|contig| contig.length == 0).count();
        if region.is_none() && empty > 0 {
            log::warn!("{file}: skipped {empty} record(s) without bases");
        }
        self.encoder.finish(&file);
        bases.shrink_to_fit();
        Ok(Reference { file, contigs, bases, region, ambiguous })
    }
}

/// The contig of the region, or why there is none.
fn check_region(
    region: &Region,
    chosen: Option<(Fit, u32)>,
    contigs: &Contigs,
    file: &str,
) -> Result<u32, String> {
    let wanted = quoted(region.name.as_bytes());
    let Some((fit, contig)) = chosen else {
        return Err(format!(
            "no record is named {wanted}; there are {}. A region is NAME or NAME:FROM-TO",
            contigs.examples()
        ));
    };
    let name = quoted(&contigs.name(contig));
    if fit == Fit::Alias {
        if let Found::Nothing = contigs.find(region.name.as_bytes()) {
            return Err(format!("{wanted} could mean several records, such as {name}"));
        }
        log::info!("{file}: taking the record {name} for the region {wanted}");
    }
    match contigs.list[contig as usize] {
        Contig { kept: 0, length, .. } => {
            Err(format!("the region starts past the end of {name}, which has {length} bases"))
        }
        _ => Ok(contig),
    }
}
