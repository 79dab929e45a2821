//! Which of the edges into a run can still give its first state's infimum or supremum.
//!
//! The *live* edges of an infimum come from the lowest of its predecessors that no splitter has yet
//! told apart, and those of a supremum from the highest. No edge is ever deleted: one place in the
//! order parts the live from the dead.

use bytemuck::{Pod, Zeroable};

use super::partition::{End, Partition, Splitter};
use crate::automaton::Automaton;
use crate::bits::RankedBits;
use crate::error::Result;
use crate::storage::{Array, Workspace};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    /// Live edges come from below this place for an infimum, and from it on for a supremum.
    limit: u32,
    live: u32,
    /// The live edges that come from the current splitter.
    hits: u32,
}

pub(super) struct Entries {
    /// Per run, for the infimum and then the supremum; kept up only while that string is tied.
    entries: Array<Entry>,
    /// The entries that have hits.
    hit: Array<u32>,
}

impl Entries {
    /// At first, the edges from one block of `coarse` are live.
    pub(super) fn new(
        automaton: &Automaton,
        partition: &Partition,
        coarse: &RankedBits,
        workspace: &Workspace,
    ) -> Result<Self> {
        let entry = |index: usize| {
            let (run, side) = (index as u32 / 2, index as u32 % 2);
            let mut entry = Entry { limit: if side == 0 { u32::MAX } else { 0 }, live: 1, hits: 0 };
            let row = automaton.run_predecessors.row(run);
            if row.len() < 2 || !partition.is_tied(2 * automaton.first_of(run) + side) {
                return entry;
            }
            let sources = row.iter().map(|&from| {
                let places = partition.block_places(2 * automaton.last_of(from) + side);
                (coarse.rank(places.start as usize + 1), places)
            });
            let ranks = sources.clone().map(|(rank, _)| rank);
            let extreme = if side == 0 { ranks.min() } else { ranks.max() };
            entry.live = row.len() as u32;
            for (_, dead) in sources.filter(|&(rank, _)| Some(rank) != extreme) {
                entry.live -= 1;
                entry.limit =
                    if side == 0 { entry.limit.min(dead.start) } else { entry.limit.max(dead.end) };
            }
            entry
        };
        let entries = Array::from_fn(2 * automaton.run_count(), workspace, entry)?;
        Ok(Self { entries, hit: Array::new(workspace) })
    }

    /// Notes an edge from a string of `splitter` into a run; `side` is 0 for infima.
    #[inline]
    pub(super) fn count_edge(&mut self, run: u32, side: u32, splitter: Splitter) -> Result<()> {
        let index = 2 * run + side;
        let (entry, places) = (&mut self.entries[index as usize], splitter.places());
        let is_live = if side == 0 { places.start < entry.limit } else { places.end > entry.limit };
        entry.hits += u32::from(is_live);
        if is_live && entry.hits == 1 { self.hit.push(index) } else { Ok(()) }
    }

    /// Once all edges from `splitter` are noted, lists the strings that extend one of its members.
    #[inline]
    pub(super) fn decide(
        &mut self,
        automaton: &Automaton,
        splitter: Splitter,
        movers: &mut Array<u32>,
    ) -> Result<()> {
        while let Some(index) = self.hit.pop() {
            let (entry, side) = (&mut self.entries[index as usize], index % 2);
            let hits = std::mem::take(&mut entry.hits);
            let is_preferred = (side == 0) == (splitter.end() == End::Low);
            if is_preferred || hits == entry.live {
                movers.push(2 * automaton.first_of(index / 2) + side)?;
            }
            if hits < entry.live {
                entry.live = if is_preferred { hits } else { entry.live - hits };
                entry.limit = splitter.cut;
            }
        }
        Ok(())
    }
}
