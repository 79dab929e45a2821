//! A smallest partition of an interval order into chains, in linear time.
//!
//! This is the paper's greedy method: take the intervals by `inf`, and give each a chain that is
//! idle there, or a new one if none is. A chain is opened only when all others overlap one rank, so
//! their number is the size of an antichain, and no partition is smaller.
//!
//! To run on all threads and in the cache, the ranks are cut into *zones*. Each zone is swept alone,
//! with *tokens* standing for chains that it cannot know yet. One short serial pass then turns
//! tokens into chains. It takes about 5 bytes per state beside the intervals.

mod events;
mod sweep;

pub(crate) use self::events::Chains;
use self::events::{Events, Zoning};
use crate::error::Result;
use crate::interval::Interval;
use crate::storage::Workspace;

/// A zone's tables fit a 1 MiB cache. The partition depends on this value, so files do too.
const ZONE_BITS: u32 = 16;

pub(crate) struct Partition {
    pub(crate) chains: Chains,
    pub(crate) width: u32,
    /// One more than the highest rank.
    pub(crate) ranks: u32,
}

pub(crate) fn partition(
    intervals: &[Interval],
    deterministic: bool,
    workspace: &Workspace,
) -> Result<Partition> {
    partition_in_zones(intervals, Zoning { bits: ZONE_BITS, deterministic }, workspace)
}

fn partition_in_zones(
    intervals: &[Interval],
    zoning: Zoning,
    workspace: &Workspace,
) -> Result<Partition> {
    let mut events = Events::distribute(intervals, zoning, workspace)?;
    let swept = events.sweep(workspace)?;
    let stitched = events.stitch(swept, workspace)?;
    let ranks = events.ranks();
    Ok(Partition { chains: events.resolve(&stitched, workspace)?, width: stitched.width, ranks })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::Array;

    /// The most intervals that keep their chains busy at one rank.
    fn deepest_overlap(intervals: &[Interval], deterministic: bool) -> usize {
        let busy_at = |rank| {
            intervals
                .iter()
                .filter(|i| (i.inf..i.followed_from(deterministic)).contains(&rank))
                .count()
        };
        intervals.iter().map(|interval| busy_at(interval.inf)).max().unwrap()
    }

    #[test]
    fn chains_are_ordered_and_as_few_as_the_deepest_overlap() {
        let workspace = Workspace::default();
        for seed in 0..1500 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let count = rng.u32(1..200);
            let (longest, deterministic) = (rng.u32(1..=count), rng.bool());
            let random_interval = |_| {
                let inf = rng.u32(..2 * count);
                let length = if rng.bool() { rng.u32(..=1) } else { rng.u32(..=longest) };
                Interval { inf, sup: (inf + length).min(2 * count - 1) }
            };
            let intervals: Vec<_> = (0..count).map(random_interval).collect();
            let zoning = Zoning { bits: rng.u32(1..9), deterministic };
            let Partition { chains, width, ranks } =
                partition_in_zones(&intervals, zoning, &workspace).unwrap();

            assert_eq!(width as usize, deepest_overlap(&intervals, deterministic), "seed {seed}");
            assert_eq!(Some(ranks - 1), intervals.iter().map(|interval| interval.sup).max());
            let chains = chains.replace(Array::from_slice(&intervals, &workspace).unwrap());
            let mut members: Vec<_> = chains.iter().zip(&intervals).collect();
            members.sort();
            assert_eq!(*members.last().unwrap().0, u64::from(width) - 1);
            for pair in members.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
                assert!(pair[0].1.followed_from(deterministic) <= pair[1].1.inf, "seed {seed}");
            }
        }
    }
}
