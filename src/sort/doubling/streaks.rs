//! Ranks the strings whose whole key is one letter repeated, such as those in a run of N.
//!
//! Doubling would need a round for each doubling of the run's length. But such a string ends in some
//! other letter and then a *streak* of this one, and its order follows from those two: first come the
//! streaks after a lower letter, shortest first, then those after a higher one, longest first.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::keys::Keys;
use super::plurality::SINGULAR;
use super::string_id;
use crate::automaton::Label;
use crate::bits::Bits;
use crate::error::Result;
use crate::storage::{Array, Workspace};

/// Consecutive states of one run whose keys on one side are a repeated letter.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Stretch {
    side: u32,
    first: u32,
    length: u32,
    /// The state at which the streak first fills a key, or one of the two marks below.
    anchor: u32,
    /// The distance from the anchor to `first`.
    depth: u32,
}

const UNTRACED: u32 = u32::MAX;
const BEING_TRACED: u32 = u32::MAX - 1;

/// Collects one part's stretches as its states go by.
pub(super) struct StretchFinder([Array<Stretch>; 2]);

impl StretchFinder {
    pub(super) fn new(workspace: &Workspace) -> Self {
        Self([Array::new(workspace), Array::new(workspace)])
    }

    #[inline]
    pub(super) fn add(
        &mut self,
        first: u32,
        length: u32,
        side: usize,
        starts_run: bool,
    ) -> Result<()> {
        match self.0[side].last_mut() {
            Some(last) if !starts_run && last.first + last.length == first => last.length += length,
            _ => self.0[side].push(Stretch {
                side: side as u32,
                first,
                length,
                anchor: UNTRACED,
                depth: 0,
            })?,
        }
        Ok(())
    }
}

pub(super) struct Streaks {
    /// By side, then by state. A singular state has its infimum here and not its supremum.
    stretches: Array<Stretch>,
    /// Per letter, whether each of its streaks has one anchor. If not, its strings just stay tied.
    traced: Vec<bool>,
}

impl Streaks {
    /// Traces each stretch back to its anchor. Only the first `letters` codes can have stretches.
    pub(super) fn trace<L: Label>(
        finders: Vec<StretchFinder>,
        letters: usize,
        keys: &Keys<'_, L>,
        pluralities: &[u8],
        workspace: &Workspace,
    ) -> Result<Self> {
        let mut streaks = Self { stretches: Array::new(workspace), traced: vec![true; letters] };
        for side in 0..2 {
            finders
                .iter()
                .try_for_each(|finder| streaks.stretches.extend_from_slice(&finder.0[side]))?;
        }
        let mut heirs = Array::new(workspace);
        for index in 0..streaks.stretches.len() {
            let letter = keys.automaton.label(streaks.stretches[index].first) as usize;
            if streaks.traced[letter] {
                heirs.clear();
                streaks.traced[letter] = streaks.trace_one(index, &mut heirs, keys, pluralities)?;
            }
        }
        Ok(streaks)
    }

    /// Fails on a cycle of one letter, and where two streaks join.
    fn trace_one<L: Label>(
        &mut self,
        mut index: usize,
        heirs: &mut Array<u32>,
        keys: &Keys<'_, L>,
        pluralities: &[u8],
    ) -> Result<bool> {
        let automaton = keys.automaton;
        while self.stretches[index].anchor == UNTRACED {
            let Stretch { side, first, .. } = self.stretches[index];
            let letter = automaton.label(first);
            if keys.before(first)[side as usize] != keys.packing.repeated(letter) {
                self.stretches[index].anchor = first;
                break;
            }
            self.stretches[index].anchor = BEING_TRACED;
            heirs.push(index as u32)?;
            let mut parents = automaton
                .predecessors(first)
                .filter(|&from| automaton.label(from) == letter)
                .filter_map(|from| {
                    self.find(
                        from,
                        if pluralities[automaton.run_of(from) as usize] == SINGULAR {
                            0
                        } else {
                            side
                        },
                    )
                });
            let (Some(parent), None) = (parents.next(), parents.next()) else { return Ok(false) };
            index = parent;
        }
        let mut parent = self.stretches[index];
        if parent.anchor == BEING_TRACED {
            return Ok(false);
        }
        while let Some(heir) = heirs.pop() {
            let heir = &mut self.stretches[heir as usize];
            (heir.anchor, heir.depth) = (parent.anchor, parent.depth + parent.length);
            parent = *heir;
        }
        Ok(true)
    }

    /// The stretch that holds a state on one side.
    fn find(&self, state: u32, side: u32) -> Option<usize> {
        let index = self
            .stretches
            .partition_point(|stretch| (stretch.side, stretch.first) <= (side, state))
            .checked_sub(1)?;
        let stretch = self.stretches[index];
        (stretch.side == side && state - stretch.first < stretch.length).then_some(index)
    }

    /// Adds the number of strings of each letter.
    pub(super) fn count<L: Label>(&self, keys: &Keys<'_, L>, mut add: impl FnMut(u32, u32)) {
        self.stretches
            .iter()
            .for_each(|stretch| add(keys.automaton.label(stretch.first), stretch.length));
    }

    /// Writes the ranks of the strings, given the first for each letter, and marks those that tie.
    pub(super) fn rank<L: Label>(
        &self,
        first_rank: impl Fn(u32) -> u32,
        keys: &Keys<'_, L>,
        ranks: &mut [u32],
        tied: &mut Bits,
        workspace: &Workspace,
    ) -> Result<()> {
        let places = Array::from_fn(self.stretches.len(), workspace, |index| {
            self.place(self.stretches[index], keys)
        })?;
        // One table per letter and kind of letter before the streak, with one class per depth.
        let mut table_starts = vec![0_usize; 2 * self.traced.len() + 1];
        for (stretch, place) in self.stretches.iter().zip(places.iter()) {
            let size = &mut table_starts[place.table as usize + 1];
            *size = (*size).max(place.depth_at(stretch.length - 1) + 1);
        }
        (1..table_starts.len()).for_each(|table| table_starts[table] += table_starts[table - 1]);
        let class = |place: Place, offset: u32| match place.table as usize {
            table if table % 2 == 0 => table_starts[table] + place.depth_at(offset),
            table => table_starts[table + 1] - 1 - place.depth_at(offset),
        };

        let mut strings_before =
            Array::<u32>::zeroed(table_starts[table_starts.len() - 1] + 1, workspace)?;
        let strings_before = &mut strings_before[..];
        for (stretch, &place) in self.stretches.iter().zip(places.iter()) {
            (0..stretch.length).for_each(|offset| strings_before[class(place, offset) + 1] += 1);
        }
        strings_before.iter_mut().fold(0, |total, count| {
            *count += total;
            *count
        });
        for (stretch, &place) in self.stretches.iter().zip(places.iter()) {
            let letter = place.table / 2;
            let (first_rank, earlier_letters) =
                (first_rank(letter), strings_before[table_starts[2 * letter as usize]]);
            for offset in 0..stretch.length {
                let (class, string) = (
                    class(place, offset),
                    string_id(stretch.first + offset, stretch.side) as usize,
                );
                ranks[string] = first_rank + (strings_before[class] - earlier_letters);
                if strings_before[class + 1] - strings_before[class] > 1 {
                    tied.set(string);
                }
            }
        }
        Ok(())
    }

    fn place<L: Label>(&self, stretch: Stretch, keys: &Keys<'_, L>) -> Place {
        let letter = keys.automaton.label(stretch.first);
        if !self.traced[letter as usize] {
            return Place { table: 2 * letter, depth: 0, step: 0 };
        }
        let after_higher =
            keys.before(stretch.anchor)[stretch.side as usize] > keys.packing.repeated(letter);
        Place { table: 2 * letter + u32::from(after_higher), depth: stretch.depth, step: 1 }
    }

    /// Keeps what the rounds of doubling need: the stretches that have an anchor.
    pub(super) fn into_anchors<L: Label>(mut self, keys: &Keys<'_, L>) -> Anchors {
        self.stretches.retain(|stretch| self.traced[keys.automaton.label(stretch.first) as usize]);
        debug_assert!(self.stretches.par_iter().all(|stretch| stretch.anchor < BEING_TRACED));
        Anchors(self.stretches)
    }
}

/// Where a stretch's strings are counted.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Place {
    table: u32,
    depth: u32,
    /// 1, or 0 if all strings of the letter share one class.
    step: u32,
}

impl Place {
    #[inline]
    fn depth_at(self, offset: u32) -> usize {
        (self.depth + offset * self.step) as usize
    }
}

/// Strings that tie within a streak are equal back to their anchors, and go on from there.
pub(super) struct Anchors(Array<Stretch>);

impl Anchors {
    /// A function from a state and a side to its anchor, or to the state itself if it is in no
    /// streak. States must come in order, from `first_state` on.
    pub(super) fn finder(&self, first_state: u32) -> impl FnMut(u32, u32) -> u32 + '_ {
        let ends_before = |stretch: &Stretch, side, state| {
            (stretch.side, stretch.first + stretch.length) <= (side, state)
        };
        let mut cursors = [0, 1]
            .map(|side| self.0.partition_point(|stretch| ends_before(stretch, side, first_state)));
        move |state, side| {
            let cursor = &mut cursors[side as usize];
            while self.0.get(*cursor).is_some_and(|stretch| ends_before(stretch, side, state)) {
                *cursor += 1;
            }
            let found = self
                .0
                .get(*cursor)
                .filter(|stretch| stretch.side == side && stretch.first <= state);
            found.map_or(state, |stretch| stretch.anchor)
        }
    }
}
