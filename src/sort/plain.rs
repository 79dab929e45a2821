//! Suffix doubling as the paper prints it.
//!
//! Each round radix-sorts all strings by their rank and that of an extender, which doubles the
//! letters compared, then joins the extender sets of each string's extenders and keeps the extreme
//! ones. It starts from single letters and runs until 2n are compared, whatever is settled by then.
//! That takes O(n² log n) time at worst, and about 90 bytes per state while the sets stay small.

use super::suffixes::{SuffixRanks, predecessors};
use super::{Round, Side, Sorted};
use crate::adjacency::Adjacency;
use crate::automaton::Automaton;
use crate::error::Result;
use crate::storage::Workspace;

pub(super) fn sort(automaton: &Automaton, workspace: &Workspace) -> Result<Sorted> {
    // Only determinism keeps the sets that are joined disjoint.
    let may_repeat = !automaton.successors(workspace)?.is_deterministic();
    let mut ranks = SuffixRanks::new(automaton, workspace)?;
    let mut extenders = predecessors(automaton, workspace)?;
    let mut joined = Adjacency::new(workspace)?;
    let mut rounds = Vec::new();
    let mut length = 1;
    loop {
        let candidates = sizes(&extenders);
        ranks.prune(&mut extenders);
        let (kept, tied) = (sizes(&extenders), ranks.tied());
        let [infima, suprema] = [0, 1].map(|side| Side {
            tied: tied[side],
            candidates: candidates[side].total,
            largest_candidate_set: candidates[side].largest,
            extenders: kept[side].total,
            largest_extender_set: kept[side].largest,
        });
        rounds.push(Round { length, infima, suprema });
        if length >= 2 * automaton.state_count() as u64 {
            return Ok(Sorted { intervals: ranks.into_intervals(), rounds, handed_over: false });
        }
        ranks.extend(&extenders);
        join(&extenders, may_repeat, &mut joined)?;
        std::mem::swap(&mut extenders, &mut joined);
        length *= 2;
    }
}

/// Overwrites `joined` with, per string, the extenders of its extenders.
fn join(extenders: &Adjacency, may_repeat: bool, joined: &mut Adjacency) -> Result<()> {
    joined.offsets.truncate(1);
    joined.values.clear();
    for string in 0..extenders.row_count() as u32 {
        let (start, row) = (joined.values.len(), extenders.row(string));
        for &extender in row {
            joined.values.extend(extenders.row(extender).iter().copied())?;
        }
        if may_repeat && row.len() > 1 {
            let union = &mut joined.values[start..];
            union.sort_unstable();
            let mut kept = 0;
            for index in 0..union.len() {
                if kept == 0 || union[kept - 1] != union[index] {
                    union[kept] = union[index];
                    kept += 1;
                }
            }
            joined.values.truncate(start + kept);
        }
        joined.end_row()?;
    }
    Ok(())
}

#[derive(Clone, Copy, Default)]
struct Sizes {
    total: u64,
    largest: u64,
}

/// The sizes of the sets of infima, and of those of suprema.
fn sizes(sets: &Adjacency) -> [Sizes; 2] {
    let mut sides = [Sizes::default(); 2];
    for (string, bounds) in sets.offsets.windows(2).enumerate() {
        let (side, size) = (&mut sides[string % 2], u64::from(bounds[1] - bounds[0]));
        *side = Sizes { total: side.total + size, largest: side.largest.max(size) };
    }
    sides
}
