//! Crosses long repeats in one round, where doubling would take one for each doubling of their length.
//!
//! Each group of tied strings picks a *usual* rank for its extenders. Follow a string from extender to
//! extender while their ranks are the usual ones. All strings of a group pass through the same groups
//! until they *deviate*, so they are in this order: those that deviate downwards, soonest first; those
//! that never do; those that deviate upwards, latest first. Strings that deviate alike go on from the
//! extenders where they did.

use std::cmp::Ordering;

use bytemuck::{Pod, Zeroable};

use super::extenders::Extenders;
use crate::error::Result;
use crate::storage::{Array, Workspace};

/// The usual rank of a group in which some string has several extenders. No string is followed further.
const NO_USUAL_RANK: u32 = u32::MAX;
const UNKNOWN: u32 = u32::MAX;
const ON_THE_WAY: u32 = u32::MAX - 1;

/// Where following one open string ends.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Leap {
    /// Sorts the strings of a group. It is at most the number of strings.
    pub(super) order: u32,
    /// The string whose extenders come next.
    pub(super) landing: u32,
}

/// The leap of each open string.
pub(super) fn leaps(
    extenders: &Extenders,
    ranks: &[u32],
    workspace: &Workspace,
) -> Result<Array<Leap>> {
    let usual_ranks = usual_ranks(extenders, ranks, workspace)?;
    // No string is followed over as many steps as there are states.
    let (lowest, middle, highest) = (0, ranks.len() as u32 / 2, ranks.len() as u32);
    let mut leaps =
        Array::filled(Leap { order: UNKNOWN, landing: 0 }, extenders.open_count(), workspace)?;
    let mut way = Array::new(workspace);
    for (first_index, first) in extenders.open.ones().enumerate() {
        let (mut index, mut string) = (first_index, first);
        while leaps[index].order == UNKNOWN {
            let (extender, usual) =
                (extenders.at(index, string)[0] as usize, usual_ranks[ranks[string] as usize / 2]);
            let order = match ranks[extender].cmp(&usual) {
                _ if usual == NO_USUAL_RANK => middle,
                Ordering::Less => lowest,
                Ordering::Greater => highest,
                Ordering::Equal if extenders.open.get(extender) => ON_THE_WAY,
                Ordering::Equal => middle,
            };
            leaps[index] = Leap { order, landing: string as u32 };
            if order == ON_THE_WAY {
                way.push(index as u32)?;
                (index, string) = (extenders.open.rank(extender) as usize, extender);
            }
        }
        let mut ahead = leaps[index];
        // A way that never ends has no landing, and its strings keep their own extenders.
        let is_endless = ahead.order == ON_THE_WAY || ahead.landing == UNKNOWN;
        while let Some(index) = way.pop() {
            ahead = match ahead.order.cmp(&middle) {
                _ if is_endless => Leap { order: middle, landing: UNKNOWN },
                Ordering::Less => Leap { order: ahead.order + 1, ..ahead },
                Ordering::Equal => ahead,
                Ordering::Greater => Leap { order: ahead.order - 1, ..ahead },
            };
            leaps[index as usize] = ahead;
        }
    }
    for (leap, string) in
        leaps.iter_mut().zip(extenders.open.ones()).filter(|(leap, _)| leap.landing == UNKNOWN)
    {
        leap.landing = string as u32;
    }
    Ok(leaps)
}

/// Per group, the rank of its last string's extenders, which in a repeat is that of nearly all.
/// A group has two strings or more, so half its rank is an index of its own.
fn usual_ranks(extenders: &Extenders, ranks: &[u32], workspace: &Workspace) -> Result<Array<u32>> {
    let mut usual_ranks = Array::zeroed(ranks.len() / 2, workspace)?;
    for (index, string) in extenders.open.ones().enumerate() {
        let usual = &mut usual_ranks[ranks[string] as usize / 2];
        *usual = match *extenders.at(index, string) {
            [only] if *usual != NO_USUAL_RANK => ranks[only as usize],
            _ => NO_USUAL_RANK,
        };
    }
    Ok(usual_ranks)
}
