//! The records of a FASTA file, and how to find one by name.

use std::borrow::Cow;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::error::{Error, Place, Result, quoted};
use crate::graph::Names;
use crate::storage::{Array, Workspace};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Contig {
    /// The line of its header.
    pub(super) line: u64,
    /// The length of the whole record, if any of it was wanted.
    pub(super) length: u64,
    /// Where in the record the kept part starts.
    pub(super) offset: u64,
    /// Where the kept part starts among the bases of the reference, and its length.
    pub(super) first_base: u32,
    pub(super) kept: u32,
}

impl Contig {
    pub(super) fn bases(&self) -> Range<usize> {
        self.first_base as usize..self.first_base as usize + self.kept as usize
    }
}

/// Every record of the file, kept or not.
pub(super) struct Contigs {
    pub(super) list: Array<Contig>,
    names: Names,
    /// Their numbers, ordered by common name and then by name.
    by_name: Array<u32>,
}

/// What a name means among the contigs.
pub(super) enum Found {
    Exact(u32),
    /// The only contig whose name differs by `chr`.
    Alias(u32),
    Nothing,
}

impl Contigs {
    /// It is an error if two records of `file` share a name.
    pub(super) fn new(
        list: Array<Contig>,
        names: Names,
        file: &str,
        workspace: &Workspace,
    ) -> Result<Self> {
        let mut by_name = Array::collect(0..list.len() as u32, workspace)?;
        by_name.sort_unstable_by(|&a, &b| {
            let (one, other) = (names.get(a), names.get(b));
            (common_name(&one), &one, a).cmp(&(common_name(&other), &other, b))
        });
        match by_name.array_windows().find(|&&[a, b]| names.get(a) == names.get(b)) {
            None => Ok(Self { list, names, by_name }),
            Some(&[first, second]) => {
                let (name, line) = (quoted(&names.get(first)), list[first as usize].line);
                let message = format!("the name {name} is also that of the record on line {line}");
                Err(Error::input(file, Place::Line(list[second as usize].line), message))
            }
        }
    }

    pub(super) fn name(&self, contig: u32) -> Cow<'_, [u8]> {
        self.names.get(contig)
    }

    pub(super) fn find(&self, name: &[u8]) -> Found {
        let order = |&contig: &u32| common_name(&self.name(contig)).cmp(common_name(name));
        let rest = &self.by_name[self.by_name.partition_point(|contig| order(contig).is_lt())..];
        let alike = &rest[..rest.partition_point(|contig| order(contig).is_eq())];
        match (alike.iter().find(|&&contig| self.name(contig) == name), alike) {
            (Some(&contig), _) => Found::Exact(contig),
            (None, &[contig]) => Found::Alias(contig),
            (None, _) => Found::Nothing,
        }
    }

    /// The first few names, for a message.
    pub(super) fn examples(&self) -> String {
        const SHOWN: usize = 3;
        let shown = (0..self.list.len().min(SHOWN)).map(|contig| quoted(&self.name(contig as u32)));
        let shown = shown.collect::<Vec<_>>().join(", ");
        match self.list.len().saturating_sub(SHOWN) {
            0 => shown,
            more => format!("{shown} and {more} more"),
        }
    }
}

/// The name that UCSC's `chr22` and `chrM` share with Ensembl's `22` and `MT`.
pub(super) fn common_name(name: &[u8]) -> &[u8] {
    let bare = match name.split_at_checked(3) {
        Some((prefix, rest)) if prefix.eq_ignore_ascii_case(b"chr") => rest,
        _ => name,
    };
    if bare == b"M" { b"MT" } else { bare }
}
