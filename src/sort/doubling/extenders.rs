//! The extender sets of the strings that are still tied.
//!
//! A string's *extenders* are the strings that may come before the suffix by which it is ranked: those
//! of the least rank for an infimum, and of the greatest for a supremum. Nearly every set has one
//! member, which is stored in place; the others are in side tables.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::Stop;
use crate::adjacency::Adjacency;
use crate::bits::{Bits, RankedBits};
use crate::buckets::parts_of;
use crate::error::Result;
use crate::sort::{Round, Side};
use crate::storage::{Array, Workspace, split_lengths};

pub(super) struct Extenders {
    /// The strings whose rank may still change.
    pub(super) open: RankedBits,
    /// Cuts the strings into equal parts.
    pub(super) parts: Vec<Range<usize>>,
    /// Per open string, its one extender; or the number of strings plus a row of its part's table.
    sets: Array<u32>,
    tables: Vec<Adjacency>,
    pub(super) figures: Round,
}

#[derive(Clone, Copy)]
pub(super) struct OpenString {
    pub(super) string: usize,
    /// Its index among the open strings.
    pub(super) index: usize,
    /// One of its extenders.
    pub(super) extender: usize,
}

/// Where the candidates for one string's extenders go.
pub(super) struct Candidates {
    pub(super) strings: Array<u32>,
    /// Steps taken beyond those that any string may need.
    pub(super) extra_work: u64,
}

impl Candidates {
    #[inline(always)]
    pub(super) fn add(&mut self, set: &[u32]) -> Result<()> {
        match *set {
            [only] => self.strings.push(only),
            _ => self.strings.extend_from_slice(set),
        }
    }
}

impl Extenders {
    /// `propose(part)` gives a function that lists a string's candidates, which are then filtered by
    /// `ranks`. It stops once the extra work, with all candidates but one per string, passes `budget`.
    pub(super) fn collect<P: FnMut(u32, &mut Candidates) -> Result<()>>(
        open: Bits,
        ranks: &[u32],
        budget: u64,
        workspace: &Workspace,
        propose: impl Fn(&Range<usize>) -> P + Sync,
    ) -> Result<Self, Stop> {
        let (open, parts) = (RankedBits::new(open, workspace)?, parts_of(ranks.len()));
        let mut sets = Array::zeroed(open.rank(ranks.len()) as usize, workspace)?;
        let outputs = split_lengths(
            &mut sets,
            parts.iter().map(|part| (open.rank(part.end) - open.rank(part.start)) as usize),
        );
        let work = AtomicU64::new(0);
        let results = (&parts, outputs).into_par_iter().map(|(part, sets)| {
            let mut filter = Filter {
                ranks,
                candidates: Candidates { strings: Array::new(workspace), extra_work: 0 },
                table: Adjacency::new(workspace)?,
                lone_counts: [0; 2],
                sides: [Side::default(); 2],
            };
            let mut propose = propose(part);
            for (string, set) in open.ones_in(part.clone()).zip(sets) {
                propose(string as u32, &mut filter.candidates)?;
                *set = filter.take_set(string % 2)?;
                if filter.candidates.extra_work > 1 << 12 {
                    filter.report_work(&work, budget)?;
                }
            }
            filter.report_work(&work, budget)?;
            Ok((
                filter.table,
                [0, 1].map(|side| add(filter.sides[side], figures(filter.lone_counts[side], 1, 1))),
            ))
        });
        let (tables, sides): (Vec<_>, Vec<_>) = results.collect::<Result<_, Stop>>()?;
        let [infima, suprema] =
            [0, 1].map(|side| sides.iter().fold(Side::default(), |sum, part| add(sum, part[side])));
        Ok(Self { open, parts, sets, tables, figures: Round { length: 0, infima, suprema } })
    }

    pub(super) fn open_count(&self) -> usize {
        self.sets.len()
    }

    /// The extenders of an open string. They share one rank.
    #[inline(always)]
    pub(super) fn of(&self, string: u32) -> &[u32] {
        self.at(self.open.rank(string as usize) as usize, string as usize)
    }

    /// The same, when its index among the open strings is known.
    #[inline(always)]
    pub(super) fn at(&self, index: usize, string: usize) -> &[u32] {
        let set = &self.sets[index];
        match set.checked_sub(self.open.len() as u32) {
            None => std::slice::from_ref(set),
            Some(row) => self.table_row(string, row),
        }
    }

    #[cold]
    fn table_row(&self, string: usize, row: u32) -> &[u32] {
        self.tables[string / self.parts[0].len()].row(row)
    }

    /// The open strings of one part, in order.
    #[inline(always)]
    pub(super) fn in_part(&self, part: usize) -> impl Iterator<Item = OpenString> + '_ {
        let strings = self.parts[part].clone();
        let indexes = self.open.rank(strings.start) as usize..;
        let open = move |(string, index)| OpenString {
            string,
            index,
            extender: self.at(index, string)[0] as usize,
        };
        self.open.ones_in(strings).zip(indexes).map(open)
    }
}

/// Turns one part's candidates into sets.
struct Filter<'a> {
    ranks: &'a [u32],
    candidates: Candidates,
    table: Adjacency,
    /// Per side, the strings that had one candidate, and the figures of the others.
    lone_counts: [u64; 2],
    sides: [Side; 2],
}

impl Filter<'_> {
    /// Takes the candidates, and returns the value that stands for their set.
    #[inline(always)]
    fn take_set(&mut self, side: usize) -> Result<u32, Stop> {
        let set = match *self.candidates.strings {
            [only] => {
                self.lone_counts[side] += 1;
                only
            }
            _ => self.filter_several(side)?,
        };
        self.candidates.strings.clear();
        Ok(set)
    }

    fn filter_several(&mut self, side: usize) -> Result<u32, Stop> {
        let strings = &mut self.candidates.strings;
        let proposed = strings.len() as u64;
        self.candidates.extra_work += proposed - 1;
        keep_best(strings, side as u32, |string| self.ranks[string as usize]);
        self.sides[side] = add(self.sides[side], figures(1, proposed, strings.len() as u64));
        if let [only] = **strings {
            return Ok(only);
        }
        let set =
            u32::try_from(self.ranks.len() + self.table.row_count()).map_err(|_| Stop::TooLarge)?;
        self.table.values.extend_from_slice(strings)?;
        self.table.end_row()?;
        Ok(set)
    }

    fn report_work(&mut self, total: &AtomicU64, budget: u64) -> Result<(), Stop> {
        let work = std::mem::take(&mut self.candidates.extra_work);
        if total.fetch_add(work, Relaxed) + work > budget { Err(Stop::TooLarge) } else { Ok(()) }
    }
}

/// Keeps one each of the items of least rank, or of greatest rank on side 1.
///
/// The paper's unions have no repeats, but those of a nondeterministic automaton can.
pub(super) fn keep_best(items: &mut Array<u32>, side: u32, rank: impl Fn(u32) -> u32) {
    let badness = |item: u32| rank(item) ^ side.wrapping_neg();
    let best = items.iter().map(|&item| badness(item)).min();
    items.retain(|&item| Some(badness(item)) == best);
    if items.len() > 1 {
        items.sort_unstable();
        items.dedup();
    }
}

/// The figures of `count` strings with sets of the same sizes.
fn figures(count: u64, proposed: u64, kept: u64) -> Side {
    Side {
        tied: count,
        candidates: count * proposed,
        largest_candidate_set: count.min(1) * proposed,
        extenders: count * kept,
        largest_extender_set: count.min(1) * kept,
    }
}

fn add(a: Side, b: Side) -> Side {
    Side {
        tied: a.tied + b.tied,
        candidates: a.candidates + b.candidates,
        largest_candidate_set: a.largest_candidate_set.max(b.largest_candidate_set),
        extenders: a.extenders + b.extenders,
        largest_extender_set: a.largest_extender_set.max(b.largest_extender_set),
    }
}
