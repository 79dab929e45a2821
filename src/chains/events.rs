//! Sends the intervals to their zones, joins the zones' results, and brings the chains back.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::sweep::{Start, Sweeper};
use crate::adjacency::Adjacency;
use crate::buckets::{Buckets, Counts, parts_of};
use crate::error::Result;
use crate::interval::Interval;
use crate::storage::{Array, Workspace, as_atomic_u32, split_lengths};

#[derive(Clone, Copy)]
pub(super) struct Zoning {
    /// A zone has `2^bits` ranks.
    pub(super) bits: u32,
    pub(super) deterministic: bool,
}

impl Zoning {
    /// The zone of a rank, and its place there.
    #[inline(always)]
    fn locate(self, rank: u32) -> (usize, u32) {
        ((rank >> self.bits) as usize, rank & ((1 << self.bits) - 1))
    }

    /// Where the interval takes a chain, and where it leaves the chain idle.
    #[inline(always)]
    fn ends(self, interval: Interval) -> [(usize, u32); 2] {
        [interval.inf, interval.followed_from(self.deterministic)].map(|rank| self.locate(rank))
    }
}

/// The intervals by zone. Each is a *start* in the zone of its `inf`. One that keeps its chain busy
/// past that zone is also a *departure* there, and an *arrival* where the chain becomes idle.
pub(super) struct Events {
    zoning: Zoning,
    parts: Vec<Range<usize>>,
    ranks: u32,
    start_slots: Buckets,
    departure_slots: Buckets,
    arrival_slots: Buckets,
    /// Each a [`Start`]; after the sweep, its token.
    starts: Array<u32>,
    /// The slot of each departure's arrival.
    destinations: Array<u32>,
    /// The place of each arrival in its zone; after stitching, its chain.
    arrivals: Array<u32>,
}

/// What the sweeps of all zones found. In a zone with `a` arrivals, the tokens below `a` stand for
/// the chains that those bring, and the rest for chains *borrowed* from earlier zones or opened.
pub(super) struct Swept {
    /// The token of each departure.
    departures: Array<u32>,
    /// Per zone, how many chains it borrows.
    borrowed_counts: Vec<u32>,
}

/// The borrowed chains of each zone.
pub(super) struct Stitched {
    borrowed: Adjacency,
    pub(super) width: u32,
}

impl Events {
    pub(super) fn distribute(
        intervals: &[Interval],
        zoning: Zoning,
        workspace: &Workspace,
    ) -> Result<Self> {
        let parts = parts_of(intervals.len());
        let zone_count = zoning.locate(2 * intervals.len() as u32).0 + 1;
        let new_counts = || Counts::new(parts.len(), zone_count, workspace);
        let (mut starts, mut departures, mut arrivals) =
            (new_counts()?, new_counts()?, new_counts()?);
        let tables =
            (&parts, starts.by_part(), departures.by_part(), arrivals.by_part()).into_par_iter();
        let highest_ranks = tables.map(|(states, starts, departures, arrivals)| {
            intervals[states.clone()].iter().fold(0, |highest, &interval| {
                let [(from, _), (to, _)] = zoning.ends(interval);
                starts[from] += 1;
                if from != to {
                    departures[from] += 1;
                    arrivals[to] += 1;
                }
                interval.sup.max(highest)
            })
        });
        let ranks = highest_ranks.max().unwrap_or(0) + 1;
        let [start_slots, departure_slots, arrival_slots] =
            [starts, departures, arrivals].map(Buckets::new);
        let mut events = Self {
            zoning,
            parts,
            ranks,
            starts: Array::zeroed(intervals.len(), workspace)?,
            destinations: Array::zeroed(departure_slots.slot_count(), workspace)?,
            arrivals: Array::zeroed(arrival_slots.slot_count(), workspace)?,
            start_slots,
            departure_slots,
            arrival_slots,
        };
        events.scatter(intervals);
        Ok(events)
    }

    fn scatter(&mut self, intervals: &[Interval]) {
        let [starts, destinations, arrivals] =
            [&mut self.starts, &mut self.destinations, &mut self.arrivals]
                .map(|array| as_atomic_u32(array));
        let zoning = self.zoning;
        self.parts.par_iter().enumerate().for_each(|(part, states)| {
            let [mut start_slots, mut departure_slots, mut arrival_slots] =
                [&self.start_slots, &self.departure_slots, &self.arrival_slots]
                    .map(|slots| slots.cursors(part));
            for &interval in &intervals[states.clone()] {
                let [(from, taken), (to, idle)] = zoning.ends(interval);
                let start = Start::new(taken, if from == to { idle } else { Start::DEPARTS });
                start_slots.next(from, starts).store(start.0, Relaxed);
                if from != to {
                    let arrival = arrival_slots.next_slot(to, arrivals);
                    arrivals[arrival].store(idle, Relaxed);
                    departure_slots.next(from, destinations).store(arrival as u32, Relaxed);
                }
            }
        });
    }

    pub(super) fn ranks(&self) -> u32 {
        self.ranks
    }

    /// Gives each start a token.
    pub(super) fn sweep(&mut self, workspace: &Workspace) -> Result<Swept> {
        let mut departures = Array::zeroed(self.destinations.len(), workspace)?;
        let zone_size = (self.ranks as usize + 1).min(1 << self.zoning.bits);
        let zones =
            (self.start_slots.split(&mut self.starts), self.departure_slots.split(&mut departures));
        let swept = zones.into_par_iter().enumerate().map_init(
            || Sweeper::new(zone_size, workspace),
            |sweeper, (zone, (starts, departures))| {
                sweeper.sweep(starts, &self.arrivals[self.arrival_slots.slots(zone)], departures)
            },
        );
        Ok(Swept { borrowed_counts: swept.collect::<Result<_>>()?, departures })
    }

    /// Finds the chain of every token, zone after zone.
    pub(super) fn stitch(&mut self, swept: Swept, workspace: &Workspace) -> Result<Stitched> {
        const DEPARTED: u32 = u32::MAX;
        let mut stitched = Stitched { borrowed: Adjacency::new(workspace)?, width: 0 };
        let (mut idle, mut chain_of_token) = (Array::new(workspace), Array::new(workspace));
        for (zone, &borrowed_count) in swept.borrowed_counts.iter().enumerate() {
            for _ in 0..borrowed_count {
                let chain = idle.pop().unwrap_or(stitched.width);
                stitched.width = stitched.width.max(chain + 1);
                stitched.borrowed.values.push(chain)?;
            }
            stitched.borrowed.end_row()?;
            self.list_chains(zone, &stitched, &mut chain_of_token)?;
            for departure in self.departure_slots.slots(zone) {
                let chain = std::mem::replace(
                    &mut chain_of_token[swept.departures[departure] as usize],
                    DEPARTED,
                );
                self.arrivals[self.destinations[departure] as usize] = chain;
            }
            chain_of_token.retain(|&chain| chain != DEPARTED);
            idle.extend_from_slice(&chain_of_token)?;
        }
        Ok(stitched)
    }

    fn list_chains(
        &self,
        zone: usize,
        stitched: &Stitched,
        chain_of_token: &mut Array<u32>,
    ) -> Result<()> {
        chain_of_token.clear();
        chain_of_token.extend_from_slice(&self.arrivals[self.arrival_slots.slots(zone)])?;
        chain_of_token.extend_from_slice(stitched.borrowed.row(zone as u32))
    }

    /// Turns each start's token into its chain.
    pub(super) fn resolve(mut self, stitched: &Stitched, workspace: &Workspace) -> Result<Chains> {
        let mut by_zone = std::mem::replace(&mut self.starts, Array::new(workspace));
        self.start_slots.split(&mut by_zone).into_par_iter().enumerate().try_for_each_init(
            || Array::new(workspace),
            |chain_of_token, (zone, tokens)| -> Result<()> {
                self.list_chains(zone, stitched, chain_of_token)?;
                let chain_of_token = &chain_of_token[..];
                tokens.iter_mut().for_each(|token| *token = chain_of_token[*token as usize]);
                Ok(())
            },
        )?;
        Ok(Chains { zoning: self.zoning, parts: self.parts, slots: self.start_slots, by_zone })
    }
}

/// The chain of each interval, still in the order of the zones.
pub(crate) struct Chains {
    zoning: Zoning,
    parts: Vec<Range<usize>>,
    slots: Buckets,
    by_zone: Array<u32>,
}

impl Chains {
    /// The chains in the order of the states. They take the place of the intervals that were
    /// partitioned, because a third array would be the peak of the whole build.
    pub(crate) fn replace(self, mut intervals: Array<Interval>) -> Array<u64> {
        let parts = split_lengths(&mut intervals, self.parts.iter().map(Range::len));
        parts.into_par_iter().enumerate().for_each(|(part, intervals)| {
            let (mut slots, zoning, by_zone) =
                (self.slots.cursors(part), self.zoning, &*self.by_zone);
            for interval in intervals {
                let chain = *slots.next(zoning.locate(interval.inf).0, by_zone);
                *interval = bytemuck::cast(u64::from(chain));
            }
        });
        intervals.recast()
    }
}
