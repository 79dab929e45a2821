//! The last letters of each infimum and supremum, packed into one word.
//!
//! The last letter is the most significant and a short string is padded with zeros, so keys compare
//! as the strings do. A key follows from the one before it in a run, so only the keys that enter
//! each run are stored.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use rayon::prelude::*;

use crate::automaton::{Automaton, Label};
use crate::buckets::parts_of;
use crate::error::Result;
use crate::storage::{Array, Workspace, as_atomic_u32, as_atomic_u64};

/// How letters are packed. The lowest bit of a key is always left free.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    pub(super) letter_bits: u32,
    /// Letters per key: 21 for DNA.
    pub(super) letters: u32,
    /// The bits of all letters but the earliest.
    kept_bits: u64,
}

impl Packing {
    pub(super) fn new(largest_code: u32) -> Self {
        let letter_bits = (largest_code | 1).ilog2() + 1;
        let letters = 63 / letter_bits;
        Self { letter_bits, letters, kept_bits: !(u64::MAX >> ((letters - 1) * letter_bits)) }
    }

    /// The key of a string after one more letter.
    #[inline(always)]
    pub(super) fn append(self, key: u64, code: u32) -> u64 {
        (u64::from(code) | key & self.kept_bits).rotate_right(self.letter_bits)
    }

    /// The key of one letter repeated.
    pub(super) fn repeated(self, code: u32) -> u64 {
        (0..self.letters).fold(0, |key, _| self.append(key, code))
    }
}

pub(super) struct Keys<'a, L> {
    pub(super) automaton: &'a Automaton,
    pub(super) packing: Packing,
    labels: &'a [L],
    /// Per run, the least infimum key and the greatest supremum key among its predecessors.
    entering: Array<[u64; 2]>,
}

impl<'a, L: Label> Keys<'a, L> {
    pub(super) fn new(
        automaton: &'a Automaton,
        labels: &'a [L],
        workspace: &Workspace,
    ) -> Result<Self> {
        let packing = Packing::new(automaton.alphabet.size());
        let mut keys = Self { automaton, packing, labels, entering: Array::new(workspace) };
        let leaving = keys.leaving_keys(workspace)?;
        keys.entering = Array::from_fn(automaton.run_count(), workspace, |run| {
            extremes(
                automaton
                    .run_predecessors
                    .row(run as u32)
                    .iter()
                    .map(|&from| leaving[from as usize]),
            )
        })?;
        Ok(keys)
    }

    /// The keys of each run's last state.
    ///
    /// Each visit to a run gets right as many letters as its predecessors have, and its own. Runs are
    /// visited until all their letters are right, which takes one visit if they come in topological
    /// order, and never more than a key has letters.
    fn leaving_keys(&self, workspace: &Workspace) -> Result<Array<[u64; 2]>> {
        let (automaton, letters) = (self.automaton, self.packing.letters);
        let mut leaving = Array::<[u64; 2]>::zeroed(automaton.run_count(), workspace)?;
        let mut right_letters = Array::zeroed(automaton.run_count(), workspace)?;
        right_letters[0] = letters;
        let (keys, right_letters) =
            (as_atomic_u64(leaving.as_flattened_mut()), as_atomic_u32(&mut right_letters));

        let visit = |run: usize| {
            let (states, predecessors) =
                (automaton.run(run as u32), automaton.run_predecessors.row(run as u32));
            let own = (states.len() as u32).min(letters);
            let (mut inherited, mut pair) = (letters, [0; 2]);
            if own < letters {
                pair = extremes(predecessors.iter().map(|&from| {
                    inherited = inherited.min(right_letters[from as usize].load(Acquire));
                    [0, 1].map(|side| keys[2 * from as usize + side].load(Relaxed))
                }));
            }
            pair = self.append_all(pair, states.end - own..states.end);
            keys[2 * run].store(pair[0], Relaxed);
            keys[2 * run + 1].store(pair[1], Relaxed);
            right_letters[run].store(letters.min(inherited + own), Release);
        };
        let is_unfinished = |&run: &usize| right_letters[run].load(Relaxed) < letters;
        let mut parts = parts_of(automaton.run_count());
        while !parts.is_empty() {
            let sweep = |runs: &Range<usize>| {
                runs.clone()
                    .filter(is_unfinished)
                    .inspect(|&run| visit(run))
                    .filter(is_unfinished)
                    .count()
                    > 0
            };
            parts = parts.into_par_iter().filter(sweep).collect();
        }
        Ok(leaving)
    }

    fn append_all(&self, keys: [u64; 2], states: Range<u32>) -> [u64; 2] {
        let labels = &self.labels[states.start as usize..states.end as usize];
        labels
            .iter()
            .fold(keys, |keys, label| keys.map(|key| self.packing.append(key, label.code())))
    }

    pub(super) fn entering(&self, run: u32) -> [u64; 2] {
        self.entering[run as usize]
    }

    /// The keys to which `state` appends its label.
    pub(super) fn before(&self, state: u32) -> [u64; 2] {
        let run = self.automaton.run_of(state);
        let from = self.automaton.first_of(run).max(state.saturating_sub(self.packing.letters));
        self.append_all(self.entering(run), from..state)
    }

    /// Cuts `states`, less the start state, where runs end. Calls `visit(run, first, keys, labels)` for
    /// each piece in order, with its first state and the keys before that.
    #[inline(always)]
    pub(super) fn for_each_piece(
        &self,
        states: Range<usize>,
        mut visit: impl FnMut(usize, usize, [u64; 2], &[L]),
    ) {
        let mut first = states.start.max(1);
        if first >= states.end {
            return;
        }
        let (run_starts, entering) = (&*self.automaton.run_starts, &*self.entering);
        let (mut run, mut keys) =
            (self.automaton.run_of(first as u32) as usize, self.before(first as u32));
        loop {
            let end = states.end.min(run_starts[run + 1] as usize);
            visit(run, first, keys, &self.labels[first..end]);
            if end == states.end {
                return;
            }
            (run, first, keys) = (run + 1, end, entering[run + 1]);
        }
    }
}

#[inline]
fn extremes(pairs: impl Iterator<Item = [u64; 2]>) -> [u64; 2] {
    pairs.fold([u64::MAX, 0], |[least, greatest], [inf, sup]| [least.min(inf), greatest.max(sup)])
}
