//! Ranks all strings by their packed keys, which settles most of them.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::Stop;
use super::keys::{Keys, Packing};
use super::plurality::{PLURAL, SINGULAR, pluralities};
use super::ranker::{self, KeyLayout, Verdict};
use super::streaks::{Anchors, Streaks, StretchFinder};
use crate::automaton::{Automaton, Label};
use crate::bits::Bits;
use crate::buckets::{Buckets, Counts, parts_of};
use crate::error::Result;
use crate::storage::{Array, Workspace, as_atomic_u64, split_lengths};

/// Five letters of DNA: about a thousand buckets in use, which one thread can fill at once.
const LARGEST_BUCKET_BITS: u32 = 15;
/// Streaks need a table per letter, so larger alphabets go without.
const WIDEST_STREAK_LETTER: u32 = 8;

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
    let (verdicts, mut first_ranks) = ranker::rank(&slots, &buckets, layout, workspace)?;
    let streak_bucket = |letter| entries.bucketing.bucket(keys.packing.repeated(letter));
    streaks.count(&keys, |letter, strings| first_ranks[streak_bucket(letter)] += strings);
    // Rank 0 is the start state's.
    first_ranks.iter_mut().fold(1, |total, strings| total + std::mem::replace(strings, total));
    workspace.progress().advance(1);

    slots.truncate(state_count);
    slots.shrink_to_fit();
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

/// Maps keys to buckets by their top bits, keeping their order. Each key of one repeated letter gets
/// a bucket of its own, which cuts in two the bucket that it would share.
#[derive(Clone, Copy)]
struct Bucketing {
    bits: u32,
    letter_bits: u32,
    /// All letters, or none if streaks are not looked for.
    letter_mask: u64,
    /// Times a letter, the key that repeats it.
    repeater: u64,
}

impl Bucketing {
    fn new(packing: Packing, state_count: usize) -> Self {
        let letter_bits = packing.letter_bits;
        let finds_streaks = letter_bits <= WIDEST_STREAK_LETTER;
        Self {
            bits: (state_count.ilog2().saturating_sub(6)).max(letter_bits).min(LARGEST_BUCKET_BITS),
            letter_bits,
            letter_mask: if finds_streaks { (1 << letter_bits) - 1 } else { 0 },
            repeater: packing.repeated(1),
        }
    }

    fn streak_letters(self) -> usize {
        self.letter_mask as usize + 1
    }

    fn bucket_count(self) -> usize {
        (1 << self.bits) + 2 * self.streak_letters()
    }

    #[inline(always)]
    fn last_letter(self, key: u64) -> u64 {
        key >> (64 - self.letter_bits) & self.letter_mask
    }

    #[inline(always)]
    fn is_streak(self, key: u64) -> bool {
        key == self.last_letter(key) * self.repeater
    }

    #[inline(always)]
    fn bucket(self, key: u64) -> usize {
        let letter = self.last_letter(key);
        let streak = letter * self.repeater;
        ((key >> (64 - self.bits))
            + 2 * letter
            + u64::from(key >= streak)
            + u64::from(key > streak)) as usize
    }
}

/// What a key is sorted for.
#[derive(Clone, Copy)]
enum Entry {
    /// One side of a state.
    Side(usize),
    /// Both sides of a state, which have one key. They are one string, or two if the state is plural.
    Both { is_plural: bool },
    /// One side of a state, left to [`Streaks`].
    Streak(usize),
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
        let (bucketing, pluralities) = (self.bucketing, self.pluralities);
        self.keys.for_each(
            self.parts[part].clone(),
            #[inline(always)]
            |run, state, keys| {
                let plurality = pluralities[run];
                if keys[0] == keys[1]
                    && matches!(plurality, SINGULAR | PLURAL)
                    && !bucketing.is_streak(keys[0])
                {
                    visit(state, keys[0], Entry::Both { is_plural: plurality == PLURAL });
                } else if plurality == SINGULAR {
                    visit(state, keys[0], Entry::Streak(0));
                } else {
                    for (side, key) in keys.into_iter().enumerate() {
                        if bucketing.is_streak(key) {
                            visit(state, key, Entry::Streak(side));
                        } else {
                            visit(state, key, Entry::Side(side));
                        }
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
                |state, key, entry| match entry {
                    Entry::Streak(side) => {
                        finder
                            .add(state as u32, side, run_heads.get(state))
                            .unwrap_or_else(|error| failure.set(Some(error)));
                    }
                    _ => counts[bucketing.bucket(key)] += 1,
                },
            );
            failure.into_inner().map_or(Ok(finder), Err)
        });
        let finders = finders.collect::<Result<_>>()?;
        Ok((Buckets::new(counts), finders))
    }

    fn scatter(&self, buckets: &Buckets, slots: &mut [u64]) {
        let (bucketing, slots) = (self.bucketing, as_atomic_u64(slots));
        (0..self.parts.len()).into_par_iter().for_each(|part| {
            let mut cursors = buckets.cursors(part);
            self.for_each(
                part,
                #[inline(always)]
                |_, key, entry| {
                    if !matches!(entry, Entry::Streak(_)) {
                        let is_two = matches!(entry, Entry::Both { is_plural: true });
                        cursors
                            .next(bucketing.bucket(key), slots)
                            .store(key | u64::from(is_two), Relaxed);
                    }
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
        let bucketing = self.bucketing;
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
                |state, key, entry| {
                    let mut look_up = || {
                        let bucket = bucketing.bucket(key);
                        let verdict = *cursors.next(bucket, verdicts);
                        (first_ranks[bucket] + verdict.rank(), u64::from(verdict.is_tied()))
                    };
                    let index = state - first_state;
                    let tied_sides = match entry {
                        Entry::Streak(_) => return,
                        Entry::Side(side) => {
                            let (rank, is_tied) = look_up();
                            ranks[index][side] = rank;
                            is_tied << side
                        }
                        Entry::Both { is_plural } => {
                            let (rank, is_tied) = look_up();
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
