//! The third stage: walkers compare the pattern with the text, and fork where the graph does.

use super::{Batch, Finder};
use crate::bits::ones_of;
use crate::search::cpu::accelerated;
use crate::search::letters::WORD;
use crate::search::text::INDIRECT;
use crate::storage::prefetch;

/// Walkers that may be added before repeats are looked for, beyond twice their number.
const UNCHECKED_WALKERS: usize = 64;

/// A walk that is about to compare letter `at` of the pattern with `position`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Walker {
    pub(super) task: u32,
    pub(super) at: u32,
    pub(super) position: u32,
}

/// A walker whose position follows a stop, and which still has to learn where that leads.
#[derive(Clone, Copy)]
pub(super) struct Exit {
    walker: Walker,
    stop: u32,
}

impl Batch<'_> {
    /// Starts a walker at the target of an edge, unless the range has got there too.
    #[inline(always)]
    pub(super) fn enter(&mut self, task: u32, at: u32, target: u32) -> Option<()> {
        let mut position = target;
        if let Some(rejoin) = target.checked_sub(INDIRECT) {
            let rejoin = self.parts.text.rejoins.get(rejoin as usize)?;
            if self.range_held(task, at + 1, rejoin.row)? {
                return Some(());
            }
            position = rejoin.position;
        }
        self.parts.text.prefetch(position);
        self.buffers.walkers.push(Walker { task, at, position });
        Some(())
    }

    pub(super) fn run_walkers(&mut self) -> Option<()> {
        accelerated(
            #[inline(always)]
            || {
                let mut distinct = self.buffers.walkers.len();
                while !self.buffers.walkers.is_empty() {
                    self.walk_to_stops()?;
                    self.take_exits()?;
                    // Walks that part and meet again would otherwise double at every bubble.
                    let walkers = &mut self.buffers.walkers;
                    if walkers.len() > 2 * distinct + UNCHECKED_WALKERS {
                        walkers.sort_unstable();
                        walkers.dedup();
                        distinct = walkers.len();
                    }
                }
                Some(())
            },
        )
    }

    #[inline(always)]
    fn walk_to_stops(&mut self) -> Option<()> {
        let Finder { tasks, walkers, exits, .. } = self.buffers;
        let text = &self.parts.text;
        exits.clear();
        for walker in &*walkers {
            let task = &mut tasks[walker.task as usize];
            let Walker { mut at, mut position, .. } = *walker;
            loop {
                let (block, offset) = (text.block(position)?, position % WORD as u32);
                let to_stop = (block.stops >> offset).trailing_zeros() + 1;
                let to_block_end = WORD as u32 - offset;
                let pattern = self.letters.word(task.start + at as usize);
                let alike = (block.letters >> (2 * offset) ^ pattern).trailing_zeros() / 2;
                let matched = alike.min(to_stop).min(to_block_end).min(task.limit - at);
                at += matched;
                position = position.wrapping_add(matched);
                if at < task.limit && matched == to_stop {
                    let within = (block.stops & ((1 << offset) - 1)).count_ones();
                    let stop = block.stops_before.wrapping_add(within);
                    prefetch(text.exits, stop as usize);
                    exits.push(Exit { walker: Walker { at, position, ..*walker }, stop });
                } else if at < task.limit && matched == to_block_end {
                    continue;
                }
                break;
            }
            if at >= task.best && at > walker.at {
                let strays = &mut self.matches[walker.task as usize].strays;
                if at > task.best {
                    task.best = at;
                    strays.clear();
                }
                strays.push(position.wrapping_sub(1));
            }
        }
        walkers.clear();
        Some(())
    }

    #[inline(always)]
    fn take_exits(&mut self) -> Option<()> {
        let text = &self.parts.text;
        for index in 0..self.buffers.exits.len() {
            let Exit { walker, stop } = self.buffers.exits[index];
            let exit = *text.exits.get(stop as usize)?;
            if exit < INDIRECT {
                for skipped in ones_of(exit.into()) {
                    let position = walker.position.wrapping_add(skipped as u32);
                    self.buffers.walkers.push(Walker { position, ..walker });
                }
                continue;
            }
            for &target in text.far_targets(exit)? {
                self.enter(walker.task, walker.at, target)?;
            }
        }
        Some(())
    }
}
