//! Ranks all strings by their packed keys, which settles most of them.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::Stop;
use super::bucketing::Bucketing;
use super::keys::Keys;
use super::plurality::{PLURAL, UNDECIDED, pluralities};
use super::ranker::{self, KeyLayout, Verdict};
use super::streaks::{Anchors, Streaks, StretchFinder};
use crate::automaton::{Automaton, Label};
use crate::bits::Bits;
use crate::buckets::{Buckets, Counts, parts_of};
use crate::error::Result;
use crate::storage::{Array, Workspace, as_atomic_u64, split_lengths};

pub(super) struct FirstRound {
    /// Per string, the number of strings with smaller keys. A singular state's two count as one.
    pub(super) ranks: Array<u32>,
    /// The strings that share their rank, less the suprema of singular states.
    pub(super) tied: Bits,
    pub(super) pluralities: Array<u8>,
    pub(super) anchors: Anchors,
    /// Letters per key.
    pub(super) letters: u32,
}

pub(super) fn first_round<L: Label>(
    automaton: &Automaton,
    labels: &[L],
    workspace: &Workspace,
) -> Result<FirstRound, Stop> {
    let state_count = automaton.state_count();
    let keys = Keys::new(automaton, labels, workspace)?;
    let pluralities = pluralities(&keys, workspace)?;
    let entries = Entries {
        keys: &keys,
        pluralities: &pluralities,
        bucketing: Bucketing::new(keys.packing, state_count),
        parts: parts_of(state_count),
    };
    let (buckets, finders) = entries.count(workspace)?;
    let streaks = Streaks::trace(
        finders,
        entries.bucketing.streak_letters(),
        &keys,
        &pluralities,
        workspace,
    )?;
    workspace.progress().advance(1);

    // The ranks will reuse this array, which spares the system clearing fresh pages for them.
    let mut slots = Array::zeroed(buckets.slot_count().max(state_count), workspace)?;
    entries.scatter(&buckets, &mut slots);
    workspace.progress().advance(1);

    let bucket_bits = entries.bucketing.bits;
    let layout = KeyLayout { bucket_bits, group_bits: bucket_bits, weighted: true };
    let (verdicts, mut first_ranks) =
        ranker::rank(&mut slots, state_count, &buckets, layout, workspace)?;
    let streak_bucket = |letter| entries.bucketing.streak_bucket(letter);
    streaks.count(&keys, |letter, strings| first_ranks[streak_bucket(letter)] += strings);
    // Rank 0 is the start state's.
    let in_order = entries.bucketing.in_order();
    in_order.fold(1, |total, bucket| total + std::mem::replace(&mut first_ranks[bucket], total));
    workspace.progress().advance(1);

    let (mut ranks, mut tied) = (slots.recast::<u32>(), Bits::zeroed(2 * state_count, workspace)?);
    ranks[..2].fill(0);
    entries.gather(&buckets, &verdicts, &first_ranks, &mut ranks, &mut tied);
    drop(verdicts);
    streaks.rank(
        |letter| first_ranks[streak_bucket(letter)],
        &keys,
        &mut ranks,
        &mut tied,
        workspace,
    )?;
    workspace.progress().advance(1);

    let (anchors, letters) = (streaks.into_anchors(&keys), keys.packing.letters);
    Ok(FirstRound { ranks, tied, pluralities, anchors, letters })
}

/// What a key is sorted for.
#[derive(Clone, Copy)]
enum Entry {
    /// One side of a state.
    Side { bucket: usize, side: usize },
    /// Both sides of a state, which have one key. They are one string, or two if the state is plural.
    Both { bucket: usize, is_plural: bool },
    /// One side of this and the following states, left to [`Streaks`].
    Streak { side: usize, length: usize },
}

/// The three passes over all keys, which must see the same entries in the same order.
struct Entries<'a, L> {
    keys: &'a Keys<'a, L>,
    pluralities: &'a [u8],
    bucketing: Bucketing,
    parts: Vec<Range<usize>>,
}

impl<L: Label> Entries<'_, L> {
    /// Calls `visit(state, key, entry)` for the entries of one part.
    #[inline(always)]
    fn for_each(&self, part: usize, mut visit: impl FnMut(usize, u64, Entry)) {
        let (bucketing, packing, pluralities) =
            (self.bucketing, self.keys.packing, self.pluralities);
        self.keys.for_each_piece(
            self.parts[part].clone(),
            #[inline(always)]
            |run, first, before, labels| {
                let (plurality, mut keys, mut offset) = (pluralities[run], before, 0);
                while let Some(label) = labels.get(offset) {
                    let next = keys.map(|key| packing.append(key, label.code()));
                    if next[0] == next[1] && plurality != UNDECIDED {
                        break;
                    }
                    keys = next;
                    for (side, key) in keys.into_iter().enumerate() {
                        match bucketing.bucket(key) {
                            Some(bucket) => {
                                visit(first + offset, key, Entry::Side { bucket, side })
                            }
                            None => visit(first + offset, key, Entry::Streak { side, length: 1 }),
                        }
                    }
                    offset += 1;
                }
                // Once the two keys agree, they do for the rest of the run.
                let (mut key, is_plural) = (keys[0], plurality == PLURAL);
                while let Some(label) = labels.get(offset) {
                    key = packing.append(key, label.code());
                    if let Some(bucket) = bucketing.bucket(key) {
                        visit(first + offset, key, Entry::Both { bucket, is_plural });
                        offset += 1;
                    } else {
                        let length =
                            labels[offset..].iter().take_while(|&next| next == label).count();
                        for side in 0..1 + usize::from(is_plural) {
                            visit(first + offset, key, Entry::Streak { side, length });
                        }
                        offset += length;
                    }
                }
            },
        );
    }

    fn count(&self, workspace: &Workspace) -> Result<(Buckets, Vec<StretchFinder>)> {
        let (bucketing, run_heads) = (self.bucketing, &self.keys.automaton.run_heads);
        let mut counts = Counts::new(self.parts.len(), bucketing.bucket_count(), workspace)?;
        let finders = counts.by_part().enumerate().map(|(part, counts)| {
            let (mut finder, failure) = (StretchFinder::new(workspace), Cell::new(None));
            self.for_each(
                part,
                #[inline(always)]
                |state, _, entry| match entry {
                    Entry::Streak { side, length } => {
                        finder
                            .add(state as u32, length as u32, side, run_heads.get(state))
                            .unwrap_or_else(|error| failure.set(Some(error)));
                    }
                    Entry::Side { bucket, .. } | Entry::Both { bucket, .. } => counts[bucket] += 1,
                },
            );
            failure.into_inner().map_or(Ok(finder), Err)
        });
        let finders = finders.collect::<Result<_>>()?;
        Ok((Buckets::new(counts), finders))
    }

    fn scatter(&self, buckets: &Buckets, slots: &mut [u64]) {
        let slots = as_atomic_u64(slots);
        (0..self.parts.len()).into_par_iter().for_each(|part| {
            let mut cursors = buckets.cursors(part);
            self.for_each(
                part,
                #[inline(always)]
                |_, key, entry| {
                    let (bucket, is_two) = match entry {
                        Entry::Streak { .. } => return,
                        Entry::Side { bucket, .. } => (bucket, false),
                        Entry::Both { bucket, is_plural } => (bucket, is_plural),
                    };
                    cursors.next(bucket, slots).store(key | u64::from(is_two), Relaxed);
                },
            );
        });
    }

    fn gather(
        &self,
        buckets: &Buckets,
        verdicts: &[Verdict],
        first_ranks: &[u32],
        ranks: &mut [u32],
        tied: &mut Bits,
    ) {
        let ranks = split_lengths(ranks.as_chunks_mut::<2>().0, self.parts.iter().map(Range::len));
        let tied = split_lengths(
            tied.words_mut(),
            self.parts.iter().map(|states| states.len().div_ceil(32)),
        );
        (ranks, tied).into_par_iter().enumerate().for_each(|(part, (ranks, tied))| {
            let (mut cursors, first_state) = (buckets.cursors(part), self.parts[part].start);
            self.for_each(
                part,
                #[inline(always)]
                |state, _, entry| {
                    let mut look_up = |bucket| {
                        let verdict = *cursors.next(bucket, verdicts);
                        (first_ranks[bucket] + verdict.rank(), u64::from(verdict.is_tied()))
                    };
                    let index = state - first_state;
                    let tied_sides = match entry {
                        Entry::Streak { .. } => return,
                        Entry::Side { bucket, side } => {
                            let (rank, is_tied) = look_up(bucket);
                            ranks[index][side] = rank;
                            is_tied << side
                        }
                        Entry::Both { bucket, is_plural } => {
                            let (rank, is_tied) = look_up(bucket);
                            ranks[index] = [rank, rank + u32::from(is_plural & (is_tied == 0))];
                            is_tied | (is_tied & u64::from(is_plural)) << 1
                        }
                    };
                    tied[index / 32] |= tied_sides << (index % 32 * 2);
                },
            );
        });
    }
}
