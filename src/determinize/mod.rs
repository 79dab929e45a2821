//! The reachable subset construction, within a budget.
//!
//! Nearly every subset of a pan-genome graph is one position, and from such a subset the rest of its
//! block follows alone. So single positions are tracked per block, and only *merged* subsets, those
//! with several positions, are stored and hashed.
//!
//! Where subsets multiply past the budget, the blocks that occur in most of them can be *frozen*:
//! an edge into a frozen block always leads to its first position alone. The automaton is then
//! nondeterministic at those blocks, keeps every walk, and is unchanged elsewhere.

mod assemble;
mod budget;
mod explore;
mod interner;

use std::cmp::Reverse;

use self::budget::Budget;
use self::explore::{Explorer, Outcome};
use crate::automaton::Automaton;
use crate::bits::Bits;
use crate::error::{Error, Result};
use crate::positions::PositionGraph;
use crate::storage::{Array, Workspace};
use crate::subsets::Subsets;

/// Each failed attempt lowers by this factor the number of subsets that a block may be in.
const TIGHTENING: u32 = 8;
/// How many blocks a message names.
const BLOCKS_NAMED: usize = 8;

/// When to apply the subset construction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Determinize {
    /// Everywhere but in the places where subsets multiply past the budget.
    #[default]
    Auto,
    /// Everywhere. Past the budget, fail with [`Error::StateBudget`].
    Always,
    /// Nowhere.
    Never,
}

/// `name_places` describes positions for a message, in the input's own terms.
pub(crate) fn determinize(
    positions: PositionGraph,
    when: Determinize,
    max_states: Option<u64>,
    name_places: &(dyn Fn(&[u32]) -> String + Sync),
    workspace: &Workspace,
) -> Result<(Automaton, Subsets)> {
    let budget = Budget::new(positions.position_count(), max_states);
    let explorer = Explorer::new(&positions, workspace)?;
    let mut frozen = Bits::zeroed(positions.block_count(), workspace)?;
    // The most merged subsets that a block may be in before it is frozen.
    let mut allowed = if when == Determinize::Never { 0 } else { u32::MAX };
    let mut may_repeat = true;
    let reached = loop {
        match explorer.explore(
            &mut frozen,
            allowed,
            if allowed == 0 { Budget::UNLIMITED } else { budget },
        )? {
            // The subsets made before their blocks froze are no use; a second pass leaves them out.
            Outcome::Complete(reached) if reached.froze_blocks && may_repeat => may_repeat = false,
            Outcome::Complete(reached) => break reached,
            Outcome::OverBudget { excess, subset_counts } => {
                let is_first_attempt = allowed == u32::MAX;
                allowed =
                    subset_counts.iter().copied().max().unwrap_or(0).min(allowed) / TIGHTENING;
                if is_first_attempt {
                    let busiest =
                        busiest_positions(&positions, &subset_counts, allowed, workspace)?;
                    let places = (!busiest.is_empty()).then(|| name_places(&busiest));
                    report(&excess, places, when)?;
                }
                let busy = subset_counts.iter().enumerate().filter(|&(_, &count)| count > allowed);
                busy.for_each(|(block, _)| frozen.set(block));
                may_repeat = true;
            }
        }
    };
    let heads = explorer.into_heads();
    assemble::assemble(positions, &heads, reached, workspace)
}

/// The first positions of the blocks that are in most subsets, in order.
fn busiest_positions(
    positions: &PositionGraph,
    subset_counts: &[u32],
    allowed: u32,
    workspace: &Workspace,
) -> Result<Vec<u32>> {
    let busy =
        (0..subset_counts.len() as u32).filter(|&block| subset_counts[block as usize] > allowed);
    let mut blocks = Array::collect(busy, workspace)?;
    blocks.sort_unstable_by_key(|&block| (Reverse(subset_counts[block as usize]), block));
    blocks.truncate(BLOCKS_NAMED);
    blocks.sort_unstable();
    Ok(blocks.iter().map(|&block| positions.block(block).start).collect())
}

/// Fails or warns, as `when` asks.
fn report(excess: &str, places: Option<String>, when: Determinize) -> Result<()> {
    let cause = match places {
        Some(places) => format!("subsets multiply at {places}"),
        None => "the input itself is larger than that".to_owned(),
    };
    let fault = format!("determinization needs more than {excess}: {cause}");
    if when == Determinize::Always {
        return Err(Error::StateBudget(format!(
            "{fault}; raise --max-states, or let --determinize auto leave those places nondeterministic"
        )));
    }
    log::warn!(
        "{fault}; those places stay nondeterministic, so searches are exact but the width may not be the smallest"
    );
    Ok(())
}
