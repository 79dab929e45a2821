//! An ordered partition of the strings, in which a block splits in time linear in the part moved.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::LOOKAHEAD;
use crate::automaton::Automaton;
use crate::bits::{Bits, RankedBits};
use crate::error::Result;
use crate::interval::Interval;
use crate::storage::{Array, Workspace, as_atomic_u32, prefetch};

/// The block number of a string that is alone in its block.
const SETTLED: u32 = 0;
const CHUNK: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Low,
    High,
}

/// The places of a part that was split off one end of a block: the outer bound, then the cut.
/// Later splits only shuffle its strings among these places.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Splitter {
    outer: u32,
    pub(super) cut: u32,
}

impl Splitter {
    #[inline]
    pub(super) fn new(places: Range<u32>, end: End) -> Self {
        match end {
            End::Low => Self { outer: places.start, cut: places.end },
            End::High => Self { outer: places.end, cut: places.start },
        }
    }

    #[inline]
    pub(super) fn end(self) -> End {
        if self.outer < self.cut { End::Low } else { End::High }
    }

    #[inline]
    pub(super) fn places(self) -> Range<u32> {
        self.outer.min(self.cut)..self.outer.max(self.cut)
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Block {
    start: u32,
    end: u32,
    /// How many strings the current splitter has moved to one end.
    moved: u32,
}

pub(super) struct Partition {
    /// The string in each place.
    order: Array<u32>,
    /// Per string.
    places: Array<u32>,
    /// Per string, an index into `blocks`.
    block_of: Array<u32>,
    blocks: Array<Block>,
    /// The first place of every block.
    starts: Bits,
    /// The blocks in which strings have moved.
    touched: Array<u32>,
}

impl Partition {
    /// `bounds` marks the first place of every block, and the end of the last.
    pub(super) fn new(order: Array<u32>, bounds: &Bits, workspace: &Workspace) -> Result<Self> {
        let mut places = Array::zeroed(order.len(), workspace)?;
        let shared = as_atomic_u32(&mut places);
        order.par_chunks(CHUNK).enumerate().for_each(|(chunk, strings)| {
            for (place, &string) in (chunk * CHUNK..).zip(strings) {
                prefetch(shared, order.get(place + 2 * LOOKAHEAD).map_or(0, |&s| s as usize));
                shared[string as usize].store(place as u32, Relaxed);
            }
        });
        let mut starts = Bits::zeroed(bounds.len(), workspace)?;
        starts.words_mut().copy_from_slice(bounds.words());
        let mut partition = Self {
            block_of: Array::zeroed(order.len(), workspace)?,
            order,
            places,
            blocks: Array::zeroed(1, workspace)?,
            starts,
            touched: Array::new(workspace),
        };
        let mut start = 0;
        for end in bounds.ones() {
            if end - start > 1 {
                partition.add_block(start as u32..end as u32)?;
            }
            start = end;
        }
        Ok(partition)
    }

    #[inline]
    fn add_block(&mut self, places: Range<u32>) -> Result<()> {
        let mut number = SETTLED;
        if places.len() > 1 {
            number = self.blocks.len() as u32;
            self.blocks.push(Block { start: places.start, end: places.end, moved: 0 })?;
        }
        places.for_each(|place| self.block_of[self.order[place as usize] as usize] = number);
        Ok(())
    }

    #[inline]
    pub(super) fn is_tied(&self, string: u32) -> bool {
        self.block_of[string as usize] != SETTLED
    }

    /// Marks the places of the strings that a tied string may extend.
    pub(super) fn prefixes_of_tied(
        &self,
        automaton: &Automaton,
        workspace: &Workspace,
    ) -> Result<Bits> {
        let mut prefixes = Bits::zeroed(self.order.len(), workspace)?;
        for string in (0..self.order.len() as u32).filter(|&string| self.is_tied(string)) {
            if let Some(&later) = self.places.get(string as usize + 2 * LOOKAHEAD) {
                prefetch(prefixes.words(), later as usize / 64);
            }
            for from in automaton.predecessors(string / 2) {
                prefixes.set(self.places[(2 * from + string % 2) as usize] as usize);
            }
        }
        Ok(prefixes)
    }

    /// The places of the block that holds a string.
    pub(super) fn block_places(&self, string: u32) -> Range<u32> {
        let place = self.places[string as usize];
        match self.block_of[string as usize] {
            SETTLED => place..place + 1,
            number => self.blocks[number as usize].start..self.blocks[number as usize].end,
        }
    }

    #[inline]
    pub(super) fn members(&self, splitter: Splitter) -> &[u32] {
        let places = splitter.places();
        &self.order[places.start as usize..places.end as usize]
    }

    /// Moves a string, which has not moved since the last split, to one end of its block.
    #[inline]
    pub(super) fn move_to_end(&mut self, string: u32, end: End) -> Result<()> {
        let number = self.block_of[string as usize];
        if number == SETTLED {
            return Ok(());
        }
        let block = &mut self.blocks[number as usize];
        let to = match end {
            End::Low => block.start + block.moved,
            End::High => block.end - 1 - block.moved,
        };
        block.moved += 1;
        let from = std::mem::replace(&mut self.places[string as usize], to);
        if from != to {
            let displaced = std::mem::replace(&mut self.order[to as usize], string);
            self.order[from as usize] = displaced;
            self.places[displaced as usize] = from;
        }
        if block.moved == 1 { self.touched.push(number) } else { Ok(()) }
    }

    /// Parts the strings that moved from those that did not, and notes the smaller part of each.
    #[inline]
    pub(super) fn split_off_moved(&mut self, end: End, found: &mut Array<Splitter>) -> Result<()> {
        while let Some(number) = self.touched.pop() {
            let block = &mut self.blocks[number as usize];
            let moved = std::mem::take(&mut block.moved);
            if moved == block.end - block.start {
                continue;
            }
            let cut = if end == End::Low { block.start + moved } else { block.end - moved };
            let (low, high) = (block.start..cut, cut..block.end);
            found.push(if low.len() <= high.len() {
                Splitter::new(low.clone(), End::Low)
            } else {
                Splitter::new(high.clone(), End::High)
            })?;
            let (gone, rest) = if end == End::Low { (low, high) } else { (high, low) };
            (block.start, block.end) = (rest.start, rest.end);
            self.starts.set(cut as usize);
            self.add_block(gone)?;
            if rest.len() == 1 {
                self.add_block(rest)?;
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn prefetch_members(&self, splitter: Splitter) {
        prefetch(&self.order, splitter.places().start as usize);
    }

    #[inline]
    pub(super) fn prefetch_block_of(&self, string: u32) {
        prefetch(&self.block_of, string as usize);
    }

    /// Asks, in two stages, for what moving the strings of `upcoming` will touch.
    #[inline]
    pub(super) fn prefetch_moves(&self, upcoming: &[u32]) {
        if let Some(&string) = upcoming.get(2 * LOOKAHEAD) {
            prefetch(&self.places, string as usize);
            prefetch(&self.blocks, self.block_of[string as usize] as usize);
        }
        if let Some(&string) = upcoming.get(LOOKAHEAD) {
            let place = self.places[string as usize] as usize;
            prefetch(&self.order, place);
            prefetch(self.starts.words(), place / 64);
        }
    }

    /// Ranks each string by its block.
    pub(super) fn into_intervals(self, workspace: &Workspace) -> Result<Array<Interval>> {
        let (mut ranks, starts) = (self.places, RankedBits::new(self.starts, workspace)?);
        ranks.par_chunks_mut(CHUNK).for_each(|chunk| {
            chunk.iter_mut().for_each(|place| *place = starts.rank(*place as usize + 1) - 1);
        });
        Ok(ranks.recast())
    }
}
