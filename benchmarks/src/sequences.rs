//! DNA sequences and FASTA files.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use anyhow::{Context, Result, ensure};

/// Calls `visit` with each line of a plain text file. Errors name the file and line.
pub fn for_each_line(path: &Path, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let file = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
    let lines = BufReader::with_capacity(1 << 20, file).split(b'\n');
    (1..).zip(lines).try_for_each(|(number, line): (u64, io::Result<_>)| {
        line.map_err(Into::into)
            .and_then(|line| visit(line.strip_suffix(b"\r").unwrap_or(&line)))
            .with_context(|| format!("{}, line {number}", path.display()))
    })
}

/// The records of a FASTA file, normalised.
pub fn read_fasta(path: &Path) -> Result<Vec<Vec<u8>>> {
    let mut records: Vec<Vec<u8>> = Vec::new();
    for_each_line(path, |line| {
        if line.starts_with(b">") {
            records.push(Vec::new());
        } else {
            records.last_mut().context("not FASTA")?.extend(line.iter().map(normalise));
        }
        Ok(())
    })?;
    ensure!(!records.is_empty(), "{} is empty", path.display());
    Ok(records)
}

/// Upper case, with N for anything but ACGT.
pub fn normalise(letter: &u8) -> u8 {
    match letter.to_ascii_uppercase() {
        base @ (b'A' | b'C' | b'G' | b'T') => base,
        _ => b'N',
    }
}

pub fn reverse_complement(sequence: &[u8]) -> Vec<u8> {
    let complement = |base: &u8| match base {
        b'A' => b'T',
        b'C' => b'G',
        b'G' => b'C',
        b'T' => b'A',
        _ => b'N',
    };
    sequence.iter().rev().map(complement).collect()
}
