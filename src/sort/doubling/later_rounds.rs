//! Tells apart the strings that their packed keys left tied.

use super::Stop;
use super::extenders::{Candidates, Extenders, OpenString};
use super::leap::leaps;
use super::rerank::{Reranked, rerank};
use crate::bits::Bits;
use crate::sort::Round;
use crate::storage::Workspace;

pub(super) struct LaterRounds<'a> {
    pub(super) ranks: &'a mut [u32],
    /// The strings that tie for ever.
    pub(super) equal: &'a mut Bits,
    /// The extra candidates that one round may take.
    pub(super) budget: u64,
    pub(super) workspace: &'a Workspace,
}

impl LaterRounds<'_> {
    /// `extenders` are at least `length` letters back. Each round adds its figures to `rounds`.
    pub(super) fn run(
        &mut self,
        mut extenders: Extenders,
        mut length: u64,
        rounds: &mut Vec<Round>,
    ) -> Result<(), Stop> {
        let mut is_stuck = false;
        loop {
            rounds.push(Round { length, ..extenders.figures });
            let open_count = extenders.open_count();
            if open_count == 0 {
                return Ok(());
            }
            if std::mem::take(&mut is_stuck) {
                extenders = self.leap(&extenders)?;
            } else {
                extenders = self.double(&extenders)?;
                length *= 2;
                // A leap costs about two rounds, and is serial. On a genome's ordinary repeats a round
                // settles 40 to 90% of what is open; in a long tandem repeat, next to nothing.
                is_stuck = extenders.open_count()
                    > (open_count - open_count / 8).max(self.ranks.len() / 64);
            }
        }
    }

    /// The paper's round: ranks each open string by its own rank and its extenders'.
    ///
    /// A string closes when it ties with no other, or when its extenders were closed: those it still
    /// ties with then have the same suffix after equal strings. And if no group splits, all close:
    /// each group's strings share a suffix, before which come strings of one group again, without end.
    fn double(&mut self, extenders: &Extenders) -> Result<Extenders, Stop> {
        let extender_rank = |open: OpenString, ranks: &[u32]| ranks[open.extender];
        let has_closed_extenders = |open: OpenString| !extenders.open.get(open.extender);
        let Reranked { mut open, any_split } = rerank(
            extenders,
            extender_rank,
            has_closed_extenders,
            self.ranks,
            self.equal,
            self.workspace,
        )?;
        if !any_split {
            for (equal, open) in self.equal.words_mut().iter_mut().zip(open.words_mut()) {
                *equal |= std::mem::take(open);
            }
        }
        let unite = |string, candidates: &mut Candidates| {
            extenders
                .of(string)
                .iter()
                .try_for_each(|&extender| candidates.add(extenders.of(extender)))
        };
        Extenders::collect(open, self.ranks, self.budget, self.workspace, |_| unite)
    }

    fn leap(&mut self, extenders: &Extenders) -> Result<Extenders, Stop> {
        let leaps = leaps(extenders, self.ranks, self.workspace)?;
        let order = |open: OpenString, _: &[u32]| leaps[open.index].order;
        let Reranked { open, .. } =
            rerank(extenders, order, |_| false, self.ranks, self.equal, self.workspace)?;
        let land = |string: u32, candidates: &mut Candidates| {
            candidates
                .add(extenders.of(leaps[extenders.open.rank(string as usize) as usize].landing))
        };
        Extenders::collect(open, self.ranks, self.budget, self.workspace, |_| land)
    }
}
