//! Reads the records of a VCF, checks them against the reference, and gathers their edits.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::contigs::{Contig, Found};
use super::edits::Edits;
use super::fasta::Reference;
use super::findings::{Findings, Skip};
use super::lines::for_each_line;
use crate::error::{Error, Place, Result, quoted};
use crate::graph::LETTERS;
use crate::input::bases::BaseEncoder;
use crate::input::source::Source;
use crate::limits::MAX_NAME_BYTES;
use crate::storage::{Array, Workspace};

/// No later column plays a part.
const COLUMNS: [&str; 5] = ["#CHROM", "POS", "ID", "REF", "ALT"];
const FIELDS: usize = COLUMNS.len();
/// Parts the alleles of a record once they are encoded. It is no base code.
const SEPARATOR: u8 = 0;

/// Refuses what does not start as a VCF does, and returns the source as text.
pub(super) fn check_start(mut source: Source) -> Result<Source> {
    if source.peek_readable(4)? == b"BCF\x02" {
        let message = "this is BCF; convert it with `bcftools view -G FILE`";
        return Err(source.error(Place::Whole, message));
    }
    let mut source = source.into_text()?;
    let message = match source.peek_readable(1024)?.trim_ascii_start() {
        [b'#', ..] => return Ok(source),
        [] => "the file is empty",
        _ => "this is not a VCF, which starts with a `##fileformat` line",
    };
    Err(source.error(Place::Whole, message))
}

pub(super) fn read(source: Source, reference: &Reference, workspace: &Workspace) -> Result<Edits> {
    let mut reader = Reader {
        file: source.name().to_owned(),
        line: 0,
        reference,
        header: None,
        last_contig: None,
        has_noted_alias: false,
        alleles: Array::new(workspace),
        encoder: BaseEncoder::default(),
        fingerprints: Array::new(workspace),
        findings: Findings::default(),
        edits: Edits::new(workspace),
    };
    for_each_line(source, FIELDS, workspace, |line, text| {
        reader.line = line;
        reader.add_line(text)
    })?;
    reader.finish()
}

/// What the `#CHROM` line says.
#[derive(Clone, Copy)]
struct Header {
    has_more_fields: bool,
}

struct Reader<'a> {
    file: String,
    line: u64,
    reference: &'a Reference,
    header: Option<Header>,
    /// The previous record's CHROM, and its contig unless that is outside the region.
    last_contig: Option<(Vec<u8>, Option<Contig>)>,
    has_noted_alias: bool,
    /// The current record's REF and ALTs.
    alleles: Array<u8>,
    encoder: BaseEncoder,
    /// The place and a hash of each record. They only count duplicates: equal edits merge anyway.
    fingerprints: Array<[u32; 2]>,
    findings: Findings,
    edits: Edits,
}

impl Reader<'_> {
    fn error(&self, message: impl Into<String>) -> Error {
        Error::input(&self.file, Place::Line(self.line), message)
    }

    fn add_line(&mut self, text: &[u8]) -> Result<()> {
        let mut fields = text.splitn(FIELDS + 1, |&byte| byte == b'\t').map(<[u8]>::trim_ascii);
        let fields: [_; FIELDS + 1] = std::array::from_fn(|_| fields.next());
        let has_more_fields = fields[FIELDS].is_some();
        match text.trim_ascii_start() {
            [] => return Ok(()),
            comment @ [b'#', ..] => {
                if comment.get(..6).is_some_and(|word| word.eq_ignore_ascii_case(b"#CHROM")) {
                    self.check_columns(comment)?;
                    self.header = Some(Header { has_more_fields });
                }
                return Ok(());
            }
            _ => {}
        }
        let Some(header) = self.header else {
            return Err(self.error(format!("{} comes before the `#CHROM` line", quoted(text))));
        };
        match fields {
            // A line that stops in ALT, and should not, may have lost part of the allele.
            [Some(name), Some(position), _, Some(replaced), Some(alts), _]
                if has_more_fields || !header.has_more_fields =>
            {
                self.add_record(name, position, replaced, alts)
            }
            _ => Err(self.error(format!(
                "the record has only {} field(s); it is cut short, or not separated by tabs",
                fields.iter().flatten().count()
            ))),
        }
    }

    /// With a column left out or moved, another would be taken for REF or ALT.
    fn check_columns(&self, line: &[u8]) -> Result<()> {
        let mut names = line.split(u8::is_ascii_whitespace).filter(|name| !name.is_empty());
        let is_next = |column: &str| {
            names.next().is_some_and(|name| name.eq_ignore_ascii_case(column.as_bytes()))
        };
        if COLUMNS.into_iter().all(is_next) {
            return Ok(());
        }
        let (expected, found) = (COLUMNS.join(" "), quoted(line));
        Err(self.error(format!("the columns must start with `{expected}`, but are {found}")))
    }

    fn add_record(&mut self, name: &[u8], pos: &[u8], replaced: &[u8], alts: &[u8]) -> Result<()> {
        let position = str::from_utf8(pos).ok().and_then(|digits| digits.parse::<u64>().ok());
        let position = position
            .ok_or_else(|| self.error(format!("POS {} is not a whole number", quoted(pos))))?;
        // Such a name points into the header's `##assembly` file, not into the reference.
        if matches!(name, [b'<', .., b'>']) {
            return self.skip(Skip::Symbolic);
        }
        let Some(contig) = self.contig(name)? else { return self.skip(Skip::Outside) };
        let end = position.saturating_add(replaced.len() as u64).saturating_sub(1);
        let is_inside = position > contig.offset && end <= contig.offset + u64::from(contig.kept);
        let is_on_contig = position > 0 && end <= contig.length;
        if is_on_contig && !is_inside {
            return self.skip(Skip::Outside);
        }
        if let Some(reason) = alts.split(|&byte| byte == b',').filter_map(Skip::for_allele).min() {
            return self.skip(reason);
        }
        self.encode(replaced, alts)?;
        let stated = || format!("{}:{position} has REF {}", quoted(name), quoted(replaced));
        if !is_inside {
            let describe = || format!("{}, but the contig spans 1-{}", stated(), contig.length);
            self.findings.mismatch(self.line, describe);
            return Ok(());
        }
        let start = contig.bases().start + (position - 1 - contig.offset) as usize;
        let (replaced, alts) =
            (&self.alleles[..replaced.len()], &self.alleles[replaced.len() + 1..]);
        let bases = &self.reference.bases;
        if !self.reference.agrees_with(start, replaced) {
            self.findings.mismatch(self.line, || {
                let found = bases[start..][..replaced.len()].iter().take(100);
                let found: Vec<_> = found.map(|&code| LETTERS[usize::from(code)]).collect();
                format!("{}, but the FASTA has {}", stated(), quoted(&found))
            });
            Ok(())
        } else if self.edits.add_record(bases, start, replaced, alts.split(|&c| c == SEPARATOR))? {
            self.fingerprints.push([start as u32, FxBuildHasher.hash_one(&*self.alleles) as u32])
        } else {
            self.skip(Skip::Unchanged)
        }
    }

    fn skip(&mut self, reason: Skip) -> Result<()> {
        self.findings.skip(reason, 1);
        Ok(())
    }

    fn encode(&mut self, replaced: &[u8], alts: &[u8]) -> Result<()> {
        self.alleles.clear();
        let alts = alts.split(|&byte| byte == b',').map(|alt| ("ALT", alt.trim_ascii()));
        for (field, allele) in [("REF", replaced)].into_iter().chain(alts) {
            if allele.is_empty() {
                return Err(self.error(format!("{field} has an empty allele")));
            }
            let first = self.alleles.len();
            self.alleles.extend_from_slice(allele)?;
            let outcome = self.encoder.encode(&mut self.alleles[first..]);
            outcome.map_err(|message| self.error(format!("in {field}, {message}")))?;
            self.alleles.push(SEPARATOR)?;
        }
        self.alleles.pop();
        Ok(())
    }

    /// The contig that CHROM names, unless it lies outside the region.
    fn contig(&mut self, name: &[u8]) -> Result<Option<Contig>> {
        if let Some((last_name, contig)) = &self.last_contig
            && last_name == name
        {
            return Ok(*contig);
        }
        if name.len() > MAX_NAME_BYTES {
            return Err(self.error(format!("CHROM is longer than {MAX_NAME_BYTES} bytes")));
        }
        let Reference { file: fasta, contigs, region, .. } = self.reference;
        let is_kept = |number| region.is_none_or(|wanted| wanted == number);
        let number = match contigs.find(name) {
            Found::Exact(number) if is_kept(number) => Some(number),
            Found::Alias(number) if is_kept(number) => {
                if !std::mem::replace(&mut self.has_noted_alias, true) {
                    let (file, ours, theirs) = (&self.file, quoted(name), contigs.name(number));
                    log::info!("{file}: taking contig {ours} for {} of {fasta}", quoted(&theirs));
                }
                Some(number)
            }
            _ if region.is_some() => None,
            _ => {
                return Err(self.error(format!(
                    "contig {} is not in {fasta}, which has {}; --region takes one contig alone",
                    quoted(name),
                    contigs.examples()
                )));
            }
        };
        let contig = number.map(|number| contigs.list[number as usize]);
        self.last_contig = Some((name.to_vec(), contig));
        Ok(contig)
    }

    fn finish(mut self) -> Result<Edits> {
        if self.header.is_none() {
            let message = "there is no `#CHROM` line; the file is truncated, or not a VCF";
            return Err(Error::input(&self.file, Place::Whole, message));
        }
        let records = self.fingerprints.len();
        let count_distinct = || {
            self.fingerprints.sort_unstable();
            self.fingerprints.dedup();
            self.fingerprints.len()
        };
        let (used, ()) = rayon::join(count_distinct, || self.edits.normalize());
        self.findings.skip(Skip::Duplicate, records - used);
        self.findings.report(used, &self.file, &self.reference.file)?;
        self.encoder.finish(&self.file);
        Ok(self.edits)
    }
}
