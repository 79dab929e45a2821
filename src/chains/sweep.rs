//! The greedy sweep within one zone of ranks.
//!
//! Idle chains wait in a queue. It starts with as few borrowed chains as keep it from running dry,
//! so the k-th interval to start takes its k-th entry. Counting finds both places without a branch.

use crate::error::Result;
use crate::storage::{Array, Workspace};

/// Where in its zone an interval takes a chain, and where it leaves it idle, in 16 bits each.
#[derive(Clone, Copy)]
pub(super) struct Start(pub(super) u32);

impl Start {
    /// Stands for `idle` in a departure. It is free, because `idle` is after `taken`.
    pub(super) const DEPARTS: u32 = 0;

    #[inline(always)]
    pub(super) fn new(taken: u32, idle: u32) -> Self {
        Self(taken | idle << 16)
    }

    fn taken(self) -> usize {
        (self.0 & 0xffff) as usize
    }

    fn idle(self) -> usize {
        (self.0 >> 16) as usize
    }
}

/// First how many chains are taken and released at a rank, and then the place of the next of each.
#[derive(Clone, Copy, Default)]
struct Rank {
    taken: u32,
    released: u32,
}

/// One thread's tables.
pub(super) struct Sweeper {
    ranks: Vec<Rank>,
    /// The tokens in the order in which they become idle, and then those of the departures.
    queue: Array<u32>,
    /// Per start, in the order of their ranks, where its token goes back into the queue.
    returns: Array<u32>,
}

impl Sweeper {
    pub(super) fn new(zone_size: usize, workspace: &Workspace) -> Self {
        Self {
            ranks: vec![Rank::default(); zone_size],
            queue: Array::new(workspace),
            returns: Array::new(workspace),
        }
    }

    /// Replaces each of `starts` with its token, lists the tokens of the departures, and returns the
    /// number of tokens beyond those of the arrivals.
    pub(super) fn sweep(
        &mut self,
        starts: &mut [u32],
        arrivals: &[u32],
        departures: &mut [u32],
    ) -> Result<u32> {
        if starts.is_empty() {
            return Ok(0);
        }
        let ranks = &mut self.ranks[..];
        ranks.fill(Rank::default());
        for &start in starts.iter() {
            ranks[Start(start).taken()].taken += 1;
            ranks[Start(start).idle()].released += 1;
        }
        // Arrivals at the first rank come before all else, so the departures can have its cursor.
        ranks[0].released = 0;
        arrivals.iter().for_each(|&idle| ranks[idle as usize].released += 1);
        let (mut taken, mut released, mut borrowed) = (0, 0, 0_u32);
        for rank in ranks.iter_mut() {
            taken += std::mem::replace(&mut rank.taken, taken);
            released += std::mem::replace(&mut rank.released, released);
            borrowed = borrowed.max(taken.saturating_sub(released));
        }

        self.queue.clear();
        self.queue.extend((0..borrowed).map(|token| arrivals.len() as u32 + token))?;
        self.queue.append_unspecified(released as usize + departures.len())?;
        let queue = &mut self.queue[..];
        for (token, &idle) in (0..).zip(arrivals) {
            queue[(borrowed + advance(&mut ranks[idle as usize].released)) as usize] = token;
        }
        ranks[Start::DEPARTS as usize].released = released;

        self.returns.clear();
        let returns = self.returns.append_unspecified(starts.len())?;
        for start in starts.iter_mut() {
            let place = advance(&mut ranks[Start(*start).taken()].taken);
            returns[place as usize] = borrowed + advance(&mut ranks[Start(*start).idle()].released);
            *start = place;
        }
        for (place, &back) in returns.iter().enumerate() {
            queue[back as usize] = queue[place];
        }
        starts.iter_mut().for_each(|start| *start = queue[*start as usize]);
        departures.copy_from_slice(&queue[(borrowed + released) as usize..]);
        Ok(borrowed)
    }
}

/// The cursor's value, before it moves on by one.
#[inline(always)]
fn advance(cursor: &mut u32) -> u32 {
    std::mem::replace(cursor, *cursor + 1)
}
