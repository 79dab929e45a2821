//! Gives each position its row, and tells tree edges from detours.

use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::source::BaseGraph;
use crate::bits::{Bits, RankedBits};
use crate::error::Result;
use crate::graph::UNKNOWN_BASE;
use crate::search::cpu::accelerated;
use crate::search::text::{INDIRECT, Rejoin};
use crate::storage::{Array, Workspace, as_atomic_u64, prefetch};

/// Positions per task: a multiple of 64, so that tasks share no word of a bit vector.
pub(super) const CHUNK: usize = 1 << 16;
/// How many positions ahead a scattered access is prefetched.
pub(super) const AHEAD: usize = 24;
/// Marks the row of a position that shares it.
const TIED: u32 = 1 << 31;
/// The parent of a block that the start state leads to.
const START: u32 = u32::MAX;

/// An edge outside the tree, between two blocks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Detour {
    /// The row of its source.
    pub(super) row: u32,
    pub(super) to: u32,
    pub(super) from: u32,
}

pub(super) struct Tree {
    pub(super) graph: BaseGraph,
    /// Per position. Row 0 is the start state's, and stands for none here: inside a run of N.
    rows: Array<u32>,
    pub(super) row_count: u32,
    /// Per block that does not start with N, a predecessor with the least infimum.
    parents: Array<u32>,
    /// The blocks that a detour enters with the same letter as their parent, and their entries.
    rejoined: RankedBits,
    pub(super) rejoins: Array<Rejoin>,
}

impl Tree {
    pub(super) fn new(
        graph: BaseGraph,
        mut infima: Array<u32>,
        rank_count: usize,
        workspace: &Workspace,
    ) -> Result<Self> {
        drop_unknown(&graph, &mut infima, workspace)?;
        let row_count = number_rows(&mut infima, rank_count, workspace)?;
        let mut tree = Self {
            parents: Array::filled(START, graph.block_count() as usize, workspace)?,
            rejoined: RankedBits::new(Bits::zeroed(0, workspace)?, workspace)?,
            rejoins: Array::new(workspace),
            graph,
            rows: infima,
            row_count,
        };
        for (from, to) in tree.graph.successors.pairs() {
            let parent = tree.parents[to as usize];
            if parent == START || tree.last_row(from) < tree.last_row(parent) {
                tree.parents[to as usize] = from;
            }
        }
        tree.graph.initial.iter().for_each(|&block| tree.parents[block as usize] = START);

        let mut rejoined = Bits::zeroed(tree.parents.len(), workspace)?;
        let rejoining =
            tree.graph.successors.pairs().filter(|&(from, to)| tree.can_rejoin(from, to));
        rejoining.for_each(|(_, to)| rejoined.set(to as usize));
        let positions = rejoined.ones().map(|block| tree.graph.first_of(block as u32));
        let rejoins = positions.map(|position| Rejoin { position, row: tree.row(position) });
        tree.rejoins = Array::collect(rejoins, workspace)?;
        tree.rejoined = RankedBits::new(rejoined, workspace)?;
        Ok(tree)
    }

    #[inline]
    pub(super) fn row(&self, position: u32) -> u32 {
        self.rows[position as usize] & !TIED
    }

    #[inline]
    pub(super) fn is_tied(&self, position: u32) -> bool {
        self.rows[position as usize] >= TIED
    }

    #[inline]
    fn last_row(&self, block: u32) -> u32 {
        self.row(self.graph.last_of(block))
    }

    /// The block whose last position is the parent of the first of `block`, unless that is the start.
    #[inline]
    pub(super) fn parent(&self, block: u32) -> Option<u32> {
        Some(self.parents[block as usize]).filter(|&parent| parent != START)
    }

    #[inline]
    pub(super) fn parent_row(&self, block: u32) -> u32 {
        self.parent(block).map_or(0, |parent| self.last_row(parent))
    }

    /// Whether an edge between blocks lies outside the tree.
    #[inline]
    pub(super) fn is_detour(&self, from: u32, to: u32) -> bool {
        self.parents[to as usize] != from && self.last_row(from) != self.parent_row(to)
    }

    #[inline]
    fn can_rejoin(&self, from: u32, to: u32) -> bool {
        let last_letter = |block| self.graph.letter(self.graph.last_of(block));
        self.is_detour(from, to) && self.parent(to).and_then(last_letter) == last_letter(from)
    }

    /// How the file names the end of an edge between blocks.
    #[inline]
    pub(super) fn target(&self, from: u32, to: u32) -> u32 {
        if self.rejoined.get(to as usize) && self.can_rejoin(from, to) {
            return INDIRECT + self.rejoined.rank(to as usize);
        }
        self.graph.first_of(to)
    }

    /// The detours that a pattern can take, ascending, with one source for all that share a row.
    pub(super) fn detours(&self, workspace: &Workspace) -> Result<Array<Detour>> {
        let graph = &self.graph;
        let mut detours = Array::new(workspace);
        for (from, to) in graph.successors.pairs().filter(|&(from, to)| self.is_detour(from, to)) {
            if graph.letter(graph.last_of(from)).and(graph.letter(graph.first_of(to))).is_some() {
                detours.push(Detour { row: self.last_row(from), to, from })?;
            }
        }
        detours.par_sort_unstable();
        let mut previous = None;
        detours.retain(|detour| {
            previous.replace((detour.row, detour.to)) != Some((detour.row, detour.to))
        });
        Ok(detours)
    }
}

/// No pattern holds an N, so an N needs a row only if another letter can follow it.
fn drop_unknown(graph: &BaseGraph, infima: &mut [u32], workspace: &Workspace) -> Result<()> {
    let mut block_ends = Bits::zeroed(infima.len(), workspace)?;
    (0..graph.block_count()).for_each(|block| block_ends.set(graph.last_of(block) as usize));
    infima.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, infima)| {
        let start = chunk * CHUNK;
        for offset in memchr::memchr_iter(UNKNOWN_BASE, &graph.bases[start..start + infima.len()]) {
            if !block_ends.get(start + offset) && graph.bases[start + offset + 1] == UNKNOWN_BASE {
                infima[offset] = 0;
            }
        }
    });
    Ok(())
}

/// Replaces ranks among all infima and suprema with ranks among these, and returns their number.
fn number_rows(infima: &mut [u32], rank_count: usize, workspace: &Workspace) -> Result<u32> {
    let mut used = Bits::zeroed(rank_count, workspace)?;
    let mut tied = Bits::zeroed(rank_count, workspace)?;
    used.set(0);
    let (used_words, tied_words) =
        (as_atomic_u64(used.words_mut()), as_atomic_u64(tied.words_mut()));
    infima.par_chunks(CHUNK).for_each(|ranks| {
        for (index, &rank) in ranks.iter().enumerate().filter(|(_, rank)| **rank != 0) {
            prefetch(used_words, ranks.get(index + AHEAD).map_or(0, |&rank| rank as usize / 64));
            let (word, bit) = (rank as usize / 64, 1 << (rank % 64));
            if used_words[word].fetch_or(bit, Relaxed) & bit != 0 {
                tied_words[word].fetch_or(bit, Relaxed);
            }
        }
    });
    // Per word, its bits and the rows before it, side by side; `TIED` there says that it has a tie.
    let mut words = Array::<[u32; 3]>::zeroed(used.words().len(), workspace)?;
    let mut row_count = 0;
    for ((word, &used), &tied) in words.iter_mut().zip(used.words()).zip(tied.words()) {
        *word = [used as u32, (used >> 32) as u32, row_count | if tied == 0 { 0 } else { TIED }];
        row_count += used.count_ones();
    }
    infima.par_chunks_mut(CHUNK).for_each(|ranks| {
        accelerated(
            #[inline(always)]
            || {
                for index in 0..ranks.len() {
                    prefetch(
                        &words,
                        ranks.get(index + AHEAD).map_or(0, |&rank| rank as usize / 64),
                    );
                    let rank = ranks[index] as usize;
                    let [low, high, before] = words[rank / 64];
                    let below = (u64::from(high) << 32 | u64::from(low)) & ((1 << (rank % 64)) - 1);
                    let is_tied = before >= TIED && tied.get(rank);
                    ranks[index] =
                        ((before & !TIED) + below.count_ones()) | if is_tied { TIED } else { 0 };
                }
            },
        );
    });
    Ok(row_count)
}
