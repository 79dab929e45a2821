//! Breaks records into edits: intervals of the reference, each with the bases that replace it.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rayon::slice::ParallelSliceMut;

use super::align::{Aligner, Change};
use crate::error::Result;
use crate::graph::check_size;
use crate::storage::{Array, Workspace};

/// A record with a longer allele is not aligned: each of its ALTs is one replacement.
const LONGEST_ALIGNED: usize = 100;

/// An insertion has an empty interval, and a deletion no bases.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Edit {
    pub(super) start: u32,
    pub(super) end: u32,
    first_base: u32,
    length: u32,
}

impl Edit {
    fn bases_in(self, bases: &[u8]) -> &[u8] {
        &bases[self.first_base as usize..][..self.length as usize]
    }
}

/// The edits of all records, placed on the bases of all contigs back to back.
pub(super) struct Edits {
    list: Array<Edit>,
    bases: Array<u8>,
    aligner: Aligner,
    /// For each ALT of the current record, where its first change starts and its last one ends.
    spans: Array<[usize; 2]>,
}

impl Edits {
    pub(super) fn new(workspace: &Workspace) -> Self {
        Self {
            list: Array::new(workspace),
            bases: Array::new(workspace),
            aligner: Aligner::default(),
            spans: Array::new(workspace),
        }
    }

    /// Adds the record whose REF, `replaced`, lies at `start` of `reference`. Returns whether any
    /// ALT differs from REF. No allele may be empty.
    pub(super) fn add_record<'a>(
        &mut self,
        reference: &[u8],
        start: usize,
        replaced: &[u8],
        alts: impl Iterator<Item = &'a [u8]> + Clone,
    ) -> Result<bool> {
        let Self { list, bases, aligner, spans } = self;
        let mut push = |interval: Range<usize>, added: &[u8]| {
            check_size(list.len(), bases.len() + added.len())?;
            list.push(Edit {
                start: (start + interval.start) as u32,
                end: (start + interval.end) as u32,
                first_base: bases.len() as u32,
                length: added.len() as u32,
            })?;
            bases.extend_from_slice(added)
        };
        let reference = &reference[start..];
        let longest = alts.clone().map(<[u8]>::len).fold(replaced.len(), usize::max);
        spans.clear();
        for alt in alts.filter(|&alt| alt != replaced) {
            let shared = usize::from(alt[0] == replaced[0]);
            let whole = [Change { removed: shared..replaced.len(), added: shared..alt.len() }];
            let changes = match longest {
                2..=LONGEST_ALIGNED => aligner.changes(replaced, alt, longest),
                _ => &whole,
            };
            let first = changes[0].removed.start;
            let mut cursor = first;
            for Change { removed, added } in changes.iter().cloned() {
                if cursor < removed.start {
                    push(cursor..removed.start, &reference[cursor..removed.start])?;
                }
                cursor = removed.end;
                push(removed, &alt[added])?;
            }
            spans.push([first, cursor])?;
        }
        if spans.len() > 1 && longest <= LONGEST_ALIGNED {
            // Only the flanks that all ALTs share are stripped. The rest are edits that match.
            let [left, right] = spans
                .iter()
                .fold(spans[0], |[left, right], &[first, last]| [left.min(first), right.max(last)]);
            let flanks = spans.iter().flat_map(|&[first, last]| [left..first, last..right]);
            for flank in flanks.filter(|flank| !flank.is_empty()) {
                push(flank.clone(), &reference[flank])?;
            }
        }
        Ok(!spans.is_empty())
    }

    /// Orders the edits by start, end and bases, and drops repeats. The order of the records then
    /// leaves no trace.
    pub(super) fn normalize(&mut self) {
        let bases = &*self.bases;
        let order = |a: &Edit, b: &Edit| {
            let intervals = (a.start, a.end).cmp(&(b.start, b.end));
            intervals.then_with(|| a.bases_in(bases).cmp(b.bases_in(bases)))
        };
        self.list.par_sort_unstable_by(order);
        let mut previous = None;
        self.list.retain(|edit| previous.replace(*edit).is_none_or(|p| order(&p, edit).is_ne()));
    }

    pub(super) fn list(&self) -> &[Edit] {
        &self.list
    }

    pub(super) fn bases_of(&self, edit: Edit) -> &[u8] {
        edit.bases_in(&self.bases)
    }

    /// No fewer than the bases of all edits.
    pub(super) fn base_count(&self) -> usize {
        self.bases.len()
    }
}
