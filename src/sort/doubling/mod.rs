//! Suffix doubling with extender sets, tuned for automata that are almost paths.
//!
//! The paper ranks all 2n infima and suprema by their last 1, 2, 4, ... letters. This version starts
//! from as many letters as fit a word, 21 for DNA, and later rounds touch only the strings that still
//! tie. Runs of one letter and long repeats are crossed in one step (see `streaks` and `leap`), and
//! it stops as soon as no tie can break. All passes stream over their arrays on all threads, and
//! the peak is about 14 bytes per state beside the automaton.
//!
//! Extender sets can grow quadratically. When a round's pass a budget in proportion to the
//! automaton, the sort starts again by partition refinement, which takes O(m log n) on any input.

mod bucketing;
mod dense;
mod extenders;
mod first_round;
mod keys;
mod later_rounds;
mod leap;
mod plurality;
mod ranker;
mod rerank;
mod streaks;
mod walk;

use rayon::prelude::*;

use self::extenders::{Candidates, Extenders};
use self::first_round::{FirstRound, first_round};
use self::later_rounds::LaterRounds;
use self::plurality::SINGULAR;
use self::walk::Walker;
use super::{Round, Sorted, refine};
use crate::automaton::{Automaton, Labels};
use crate::bits::Bits;
use crate::buckets::parts_of;
use crate::error::{Error, Result};
use crate::interval::Interval;
use crate::storage::{Array, Workspace};

/// A round may take this many extra candidates per transition. The paper saw fewer than 2 on chr22.
const CANDIDATES_PER_TRANSITION: u64 = 4;
/// And this many more, so that small automata never hand over.
const FREE_CANDIDATES: u64 = 1 << 18;
/// The four passes of the first round, and all later rounds as one.
const PROGRESS_STEPS: u64 = 5;

/// Why doubling ended without a result.
enum Stop {
    /// The extender sets passed their budget, or a table passed what 32 bits can index.
    TooLarge,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The number of a state's infimum (side 0) or supremum (side 1).
#[inline(always)]
fn string_id(state: u32, side: u32) -> u32 {
    2 * state + side
}

pub(super) fn sort(
    automaton: &Automaton,
    may_hand_over: bool,
    workspace: &Workspace,
) -> Result<Sorted> {
    let budget = FREE_CANDIDATES + CANDIDATES_PER_TRANSITION * automaton.transition_count() as u64;
    let mut rounds = Vec::new();
    match double(automaton, if may_hand_over { budget } else { u64::MAX }, &mut rounds, workspace) {
        Ok(intervals) => Ok(Sorted { intervals, rounds, handed_over: false }),
        Err(Stop::Failed(error)) => Err(error),
        Err(Stop::TooLarge) if may_hand_over => {
            log::info!("extender sets grow too large for suffix doubling; handing over to partition refinement");
            Ok(Sorted { intervals: refine::sort(automaton, workspace)?, rounds, handed_over: true })
        }
        Err(Stop::TooLarge) => Err(Error::Unsuitable(
            "the tables of pure suffix doubling pass 32 bits on this automaton; use --algorithm refine".to_owned(),
        )),
    }
}

fn double(
    automaton: &Automaton,
    budget: u64,
    rounds: &mut Vec<Round>,
    workspace: &Workspace,
) -> Result<Array<Interval>, Stop> {
    workspace.progress().expect(PROGRESS_STEPS);
    let FirstRound { mut ranks, tied, pluralities, anchors, letters } = match &automaton.labels {
        Labels::Narrow(labels) => first_round(automaton, labels, workspace)?,
        Labels::Wide(labels) => first_round(automaton, labels, workspace)?,
    };
    let walker = Walker { automaton, pluralities: &pluralities, ranks: &ranks, letters };
    let extenders = Extenders::collect(tied, &ranks, budget, workspace, |strings| {
        let (mut anchor_of, mut spare) =
            (anchors.finder(strings.start as u32 / 2), Array::new(workspace));
        move |string, candidates: &mut Candidates| {
            walker.walk(anchor_of(string / 2, string % 2), string % 2, candidates, &mut spare)
        }
    })?;

    let mut equal = Bits::zeroed(ranks.len(), workspace)?;
    LaterRounds { ranks: &mut ranks, equal: &mut equal, budget, workspace }.run(
        extenders,
        letters.into(),
        rounds,
    )?;

    copy_singular_ranks(automaton, &pluralities, ranks.as_chunks_mut().0);
    dense::make_dense(&mut ranks, &equal, workspace)?;
    Ok(ranks.recast())
}

/// Gives each singular state's supremum the rank of its infimum.
fn copy_singular_ranks(automaton: &Automaton, pluralities: &[u8], ranks: &mut [[u32; 2]]) {
    let parts = parts_of(ranks.len());
    ranks.par_chunks_mut(parts[0].len()).zip(parts).for_each(|(ranks, part)| {
        let runs = automaton.run_of(part.start as u32)..=automaton.run_of(part.end as u32 - 1);
        for states in
            runs.filter(|&run| pluralities[run as usize] == SINGULAR).map(|run| automaton.run(run))
        {
            let within = (states.start as usize).saturating_sub(part.start)
                ..(states.end as usize).min(part.end) - part.start;
            ranks[within].iter_mut().for_each(|pair| pair[1] = pair[0]);
        }
    });
}
