//! The greedy sweep within one zone of ranks.

use crate::error::Result;
use crate::storage::{Array, Workspace};

/// The end of a linked list.
const NONE: u32 = u32::MAX;

/// Where in its zone an interval takes a chain, and where it leaves it idle, in 16 bits each.
#[derive(Clone, Copy)]
pub(super) struct Start(pub(super) u32);

impl Start {
    /// `idle` is after `taken`, and so never 0. It is `None` for a departure.
    #[inline(always)]
    pub(super) fn new(taken: u32, idle: Option<u32>) -> Self {
        Self(taken | idle.unwrap_or(0) << 16)
    }

    fn taken(self) -> usize {
        (self.0 & 0xffff) as usize
    }

    fn idle(self) -> Option<usize> {
        Some((self.0 >> 16) as usize).filter(|&idle| idle != 0)
    }
}

/// The heads of two linked lists.
#[derive(Clone, Copy)]
struct Rank {
    /// The starts at this rank.
    starts: u32,
    /// The tokens that become idle here.
    released: u32,
}

const EMPTY: Rank = Rank { starts: NONE, released: NONE };

/// One thread's tables.
pub(super) struct Sweeper {
    /// All empty between sweeps.
    ranks: Vec<Rank>,
    /// Per start, the next at its rank; once it is swept, its token.
    start_links: Array<u32>,
    /// Per token, the next in its list of released or idle tokens.
    token_links: Array<u32>,
}

impl Sweeper {
    pub(super) fn new(zone_size: usize, workspace: &Workspace) -> Self {
        Self {
            ranks: vec![EMPTY; zone_size],
            start_links: Array::new(workspace),
            token_links: Array::new(workspace),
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
        self.start_links.clear();
        self.token_links.clear();
        let start_links = self.start_links.append_unspecified(starts.len())?;
        let token_links = self.token_links.append_unspecified(arrivals.len() + starts.len())?;
        let ranks = &mut self.ranks[..];
        for (index, (&start, link)) in starts.iter().zip(start_links.iter_mut()).enumerate() {
            *link = std::mem::replace(&mut ranks[Start(start).taken()].starts, index as u32);
        }
        for (token, (&idle, link)) in arrivals.iter().zip(token_links.iter_mut()).enumerate() {
            *link = std::mem::replace(&mut ranks[idle as usize].released, token as u32);
        }

        let (mut idle_top, mut token_count) = (NONE, arrivals.len() as u32);
        for rank in 0..ranks.len() {
            let Rank { starts: mut next_start, mut released } =
                std::mem::replace(&mut ranks[rank], EMPTY);
            while released != NONE {
                let token = released;
                released = std::mem::replace(&mut token_links[token as usize], idle_top);
                idle_top = token;
            }
            while next_start != NONE {
                if idle_top == NONE {
                    (idle_top, token_links[token_count as usize]) = (token_count, NONE);
                    token_count += 1;
                }
                let (start, token) = (next_start as usize, idle_top);
                next_start = std::mem::replace(&mut start_links[start], token);
                let idle = Start(starts[start]).idle();
                // Most intervals end before the next begins, and their token can stay where it is.
                if idle != Some(rank + 1) || next_start != NONE {
                    idle_top = token_links[token as usize];
                    if let Some(idle) = idle {
                        token_links[token as usize] =
                            std::mem::replace(&mut ranks[idle].released, token);
                    }
                }
            }
        }

        let mut departure_count = 0;
        for (start, &token) in starts.iter_mut().zip(start_links.iter()) {
            if let Some(departure) = departures.get_mut(departure_count) {
                *departure = token;
            }
            departure_count += usize::from(Start(*start).idle().is_none());
            *start = token;
        }
        Ok(token_count - arrivals.len() as u32)
    }
}
