//! Finds the reachable subsets.
//!
//! Subsets that lead somewhere new go first and the others wait their turn, breadth first. One place
//! that blows up therefore spends only the budget that the rest of the graph leaves over.

use rayon::prelude::*;

use super::budget::Budget;
use super::interner::Interner;
use crate::adjacency::Adjacency;
use crate::bits::{Bits, RankedBits};
use crate::error::Result;
use crate::positions::PositionGraph;
use crate::storage::{Array, Workspace};

/// The node of the start state. A single position is its own node, and merged subset `i` is node
/// `position_count + i`.
pub(super) const START: u32 = u32::MAX;

#[allow(clippy::large_enum_variant, reason = "made once per exploration")]
pub(super) enum Outcome {
    Complete(Reached),
    /// `subset_counts` says, per block, how many merged subsets hold its first position.
    OverBudget {
        excess: String,
        subset_counts: Array<u32>,
    },
}

pub(super) struct Reached {
    /// Per block, how many of its last positions are subsets by themselves.
    pub(super) single_counts: Array<u32>,
    pub(super) merged: Adjacency,
    /// Per block, whether its successors share a label and so may merge.
    pub(super) merging: Bits,
    /// The edges between nodes, but for those that leave a single position and cannot merge.
    pub(super) edges: Array<[u32; 2]>,
    /// Whether blocks were frozen on the way.
    pub(super) froze_blocks: bool,
}

pub(super) struct Explorer<'a> {
    graph: &'a PositionGraph,
    /// Per position, whether a block starts there; and a last bit, which is set.
    heads: RankedBits,
    workspace: &'a Workspace,
}

impl<'a> Explorer<'a> {
    pub(super) fn new(graph: &'a PositionGraph, workspace: &'a Workspace) -> Result<Self> {
        let mut heads = Bits::zeroed(graph.position_count() + 1, workspace)?;
        graph.block_starts.iter().for_each(|&start| heads.set(start as usize));
        Ok(Self { graph, heads: RankedBits::new(heads, workspace)?, workspace })
    }

    pub(super) fn into_heads(self) -> RankedBits {
        self.heads
    }

    /// Freezes each block once it is in `allowed` merged subsets. With 0, nothing merges.
    pub(super) fn explore(
        &self,
        frozen: &mut Bits,
        allowed: u32,
        budget: Budget,
    ) -> Result<Outcome> {
        let (graph, workspace) = (self.graph, self.workspace);
        let mut search = Search {
            graph,
            heads: &self.heads,
            merging: self.merging_blocks()?,
            frozen,
            allowed,
            froze_blocks: false,
            single_counts: Array::zeroed(graph.block_count(), workspace)?,
            single_total: 0,
            subset_counts: Array::zeroed(graph.block_count(), workspace)?,
            interner: Interner::new(workspace)?,
            covered: Bits::zeroed(graph.position_count(), workspace)?,
            edges: Array::new(workspace),
            pending_blocks: Array::new(workspace),
            urgent: Array::new(workspace),
            waiting: Array::new(workspace),
            targets: Array::new(workspace),
        };
        if let Some(excess) = search.run(budget)? {
            return Ok(Outcome::OverBudget { excess, subset_counts: search.subset_counts });
        }
        let Search { single_counts, interner, merging, edges, froze_blocks, .. } = search;
        Ok(Outcome::Complete(Reached {
            single_counts,
            merged: interner.subsets,
            merging,
            edges,
            froze_blocks,
        }))
    }

    fn merging_blocks(&self) -> Result<Bits> {
        let graph = self.graph;
        let mut merging = Bits::zeroed(graph.block_count(), self.workspace)?;
        merging.words_mut().par_iter_mut().with_min_len(256).enumerate().for_each(
            |(index, word)| {
                for block in index * 64..graph.block_count().min(index * 64 + 64) {
                    // A false alarm in a large alphabet only sends the block down the general path.
                    let successors = graph.successors.row(block as u32);
                    let label_bit =
                        |&next: &u32| 1_u64 << (graph.labels.get(graph.block(next).start) % 64);
                    let distinct = || {
                        successors
                            .iter()
                            .map(label_bit)
                            .fold(0, |seen, bit| seen | bit)
                            .count_ones()
                    };
                    *word |=
                        u64::from(successors.len() > 1 && (distinct() as usize) < successors.len())
                            << (block % 64);
                }
            },
        );
        Ok(merging)
    }
}

struct Search<'a> {
    graph: &'a PositionGraph,
    heads: &'a RankedBits,
    merging: Bits,
    frozen: &'a mut Bits,
    allowed: u32,
    froze_blocks: bool,
    single_counts: Array<u32>,
    single_total: u64,
    subset_counts: Array<u32>,
    interner: Interner,
    /// Per position, whether a merged subset holds it.
    covered: Bits,
    edges: Array<[u32; 2]>,
    /// Blocks whose last position is a subset by itself that has not been followed yet.
    pending_blocks: Array<u32>,
    /// Merged subsets that hold a position which no earlier one did, as a stack.
    urgent: Array<u32>,
    /// The other merged subsets, as a queue.
    waiting: Array<u32>,
    /// The successors of the subset at hand, each as `label << 32 | position`.
    targets: Array<u64>,
}

impl Search<'_> {
    /// Returns the limit that was passed, if one was.
    fn run(&mut self, budget: Budget) -> Result<Option<String>> {
        self.enter_blocks(START, &self.graph.initial)?;
        self.follow_targets(START)?;
        let mut waiting_done = 0;
        loop {
            self.follow_singles()?;
            let subsets = &self.interner.subsets;
            let states = 1 + self.single_total + subsets.row_count() as u64;
            if let Some(excess) =
                budget.excess(states, self.single_total + subsets.values.len() as u64)
            {
                return Ok(Some(excess));
            }
            if let Some(subset) = self.urgent.pop() {
                self.follow_merged(subset)?;
            } else if let Some(&subset) = self.waiting.get(waiting_done) {
                waiting_done += 1;
                self.follow_merged(subset)?;
            } else {
                return Ok(None);
            }
        }
    }

    fn follow_singles(&mut self) -> Result<()> {
        let graph = self.graph;
        while let Some(block) = self.pending_blocks.pop() {
            let successors = graph.successors.row(block);
            if self.merging.get(block as usize) {
                let last = graph.block(block).end - 1;
                self.enter_blocks(last, successors)?;
                self.follow_targets(last)?;
            } else {
                // Taking the lowest successor first walks a sorted graph in order.
                for &next in successors.iter().rev() {
                    self.reach_single(next, graph.block(next).len() as u32)?;
                }
            }
        }
        Ok(())
    }

    fn follow_merged(&mut self, subset: u32) -> Result<()> {
        let node = self.graph.position_count() as u32 + subset;
        let offsets = &self.interner.subsets.offsets;
        for member in offsets[subset as usize]..offsets[subset as usize + 1] {
            let position = self.interner.subsets.values[member as usize];
            if self.heads.get(position as usize + 1) {
                self.enter_blocks(node, self.graph.successors.row(self.block_of(position)))?;
            } else {
                self.add_target(position + 1)?;
            }
        }
        self.follow_targets(node)
    }

    /// Adds the first positions of `blocks` to the targets; that of a frozen block stays alone.
    fn enter_blocks(&mut self, from: u32, blocks: &[u32]) -> Result<()> {
        for &block in blocks {
            let positions = self.graph.block(block);
            if self.subset_counts[block as usize] >= self.allowed
                && self.frozen.insert(block as usize)
            {
                self.froze_blocks |= self.allowed > 0;
            }
            if self.frozen.get(block as usize) {
                self.reach_single(block, positions.len() as u32)?;
                self.edges.push([from, positions.start])?;
            } else {
                self.add_target(positions.start)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn add_target(&mut self, position: u32) -> Result<()> {
        self.targets.push(u64::from(self.graph.labels.get(position)) << 32 | u64::from(position))
    }

    /// Makes a subset of the targets with each label, and an edge to it.
    fn follow_targets(&mut self, from: u32) -> Result<()> {
        self.targets.sort_unstable();
        self.targets.dedup();
        let mut start = 0;
        while let Some(&first) = self.targets.get(start) {
            let size = self.targets[start..].partition_point(|target| target >> 32 == first >> 32);
            let to = if size == 1 {
                let (position, block) = (first as u32, self.block_of(first as u32));
                self.reach_single(block, self.graph.block(block).end - position)?;
                position
            } else {
                self.reach_merged(start..start + size)?
            };
            self.edges.push([from, to])?;
            start += size;
        }
        self.targets.clear();
        Ok(())
    }

    /// Notes that the last `count` positions of a block are subsets by themselves.
    #[inline]
    fn reach_single(&mut self, block: u32, count: u32) -> Result<()> {
        let known = self.single_counts[block as usize];
        if count > known {
            self.single_counts[block as usize] = count;
            self.single_total += u64::from(count - known);
        }
        if known == 0 { self.pending_blocks.push(block) } else { Ok(()) }
    }

    /// Returns the node of the subset of some targets.
    fn reach_merged(&mut self, targets: std::ops::Range<usize>) -> Result<u32> {
        let is_only_successor = targets.len() == self.targets.len();
        let members = self.targets[targets].iter().map(|&target| target as u32);
        let (subset, is_new) = self.interner.intern(members.clone())?;
        if is_new {
            let mut leads_somewhere_new = false;
            for position in members.map(|position| position as usize) {
                leads_somewhere_new |= self.covered.insert(position);
                if self.heads.get(position) {
                    self.subset_counts[self.heads.rank(position) as usize] += 1;
                }
            }
            // Following an only successor at once numbers a path of subsets as one run.
            let queue = if leads_somewhere_new || is_only_successor {
                &mut self.urgent
            } else {
                &mut self.waiting
            };
            queue.push(subset)?;
        }
        Ok(self.graph.position_count() as u32 + subset)
    }

    #[inline]
    fn block_of(&self, position: u32) -> u32 {
        self.heads.rank(position as usize + 1) - 1
    }
}
