//! A growing set of strings in co-lex order, each an earlier one with a letter appended.
//!
//! Strings are numbered as they come, from 0 for the empty one. Their order is kept in small
//! leaves, which a [`LeafTree`] orders in turn.

use std::cmp::Ordering;

use bytemuck::{Pod, Zeroable};

use super::leaf_tree::LeafTree;
use crate::error::Result;
use crate::storage::{Array, Workspace, prefetch};

const EMPTY: u32 = 0;
/// So many strings make a leaf four cache lines long.
const LEAF_CAPACITY: usize = 50;
/// How many of the strings that came right after a string are tried as its extensions.
const NEARBY: usize = 12;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Node {
    prefix: u32,
    letter: u32,
    leaf: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Leaf {
    len: u32,
    /// Per string, the [`letter_bit`] of every letter that has been appended to it.
    appended: [u8; LEAF_CAPACITY.next_multiple_of(4)],
    strings: [u32; LEAF_CAPACITY],
}

impl Leaf {
    fn strings(&self) -> &[u32] {
        &self.strings[..self.len as usize]
    }

    #[inline]
    fn slot_of(&self, string: u32) -> usize {
        self.strings.iter().position(|&other| other == string).expect("the string is in its leaf")
    }
}

fn letter_bit(letter: u32) -> u8 {
    1 << (letter % 8)
}

/// Where a string is, or would go.
enum Lookup {
    Found(u32),
    Missing { leaf: u32, slot: usize },
}

pub(super) struct Strings {
    nodes: Array<Node>,
    leaves: Array<Leaf>,
    tree: LeafTree,
}

impl Strings {
    pub(super) fn new(workspace: &Workspace) -> Result<Self> {
        Ok(Self {
            nodes: Array::zeroed(1, workspace)?,
            leaves: Array::from_slice(&[Leaf { len: 1, ..Leaf::zeroed() }], workspace)?,
            tree: LeafTree::new(workspace)?,
        })
    }

    #[inline]
    pub(super) fn compare(&self, first: u32, second: u32) -> Ordering {
        let [first_leaf, second_leaf] = [first, second].map(|string| self.node(string).leaf);
        if first_leaf != second_leaf {
            return self.tree.tag(first_leaf).cmp(&self.tree.tag(second_leaf));
        }
        let leaf = &self.leaves[first_leaf as usize];
        leaf.slot_of(first).cmp(&leaf.slot_of(second))
    }

    /// The infimum and supremum of a state, from its label and those of its one or more predecessors.
    #[inline]
    pub(super) fn add_bounds(
        &mut self,
        predecessors: impl Iterator<Item = [u32; 2]>,
        letter: u32,
    ) -> Result<[u32; 2]> {
        let order = |first: &u32, second: &u32| self.compare(*first, *second);
        let widest = predecessors.reduce(|[low, high], [inf, sup]| {
            [std::cmp::min_by(low, inf, order), std::cmp::max_by(high, sup, order)]
        });
        let [low, high] = widest.expect("the state has a predecessor");
        let inf = self.append(low, letter)?;
        Ok([inf, if high == low { inf } else { self.append(high, letter)? }])
    }

    /// The string that is `prefix` and then `letter`, which is added if it is new.
    fn append(&mut self, prefix: u32, letter: u32) -> Result<u32> {
        let home = self.node(prefix).leaf as usize;
        let home_slot = self.leaves[home].slot_of(prefix);
        let guess = self.beside_a_neighbour(&self.leaves[home], home_slot, letter);
        match guess.unwrap_or_else(|| self.search(prefix, letter)) {
            Lookup::Found(string) => Ok(string),
            Lookup::Missing { leaf, slot } => {
                self.leaves[home].appended[home_slot] |= letter_bit(letter);
                self.insert(Node { prefix, letter, leaf }, slot)
            }
        }
    }

    /// A shortcut in constant time. Appending a letter keeps the order, so the new string goes next
    /// to the extension of the nearest string that has one by the same letter.
    #[inline]
    fn beside_a_neighbour(&self, home: &Leaf, slot: usize, letter: u32) -> Option<Lookup> {
        let may_extend = |&slot: &usize| home.appended[slot] & letter_bit(letter) != 0;
        let extension = |slot: usize| {
            let prefix = home.strings[slot];
            let mut nearby = (prefix + 1..).zip(&self.nodes[prefix as usize + 1..]).take(NEARBY);
            nearby.find(|(_, node)| node.prefix == prefix && node.letter == letter)
        };
        if may_extend(&slot) {
            return extension(slot).map(|(string, _)| Lookup::Found(string));
        }
        let beside = |(string, node): (u32, &Node), offset| {
            let leaf = &self.leaves[node.leaf as usize];
            (0..size_of::<Leaf>())
                .step_by(64)
                .for_each(|at| prefetch(bytemuck::bytes_of(leaf), at));
            Lookup::Missing { leaf: node.leaf, slot: leaf.slot_of(string) + offset }
        };
        let before = || Some(beside(extension((0..slot).rfind(may_extend)?)?, 1));
        let after = || Some(beside(extension((slot + 1..home.len as usize).find(may_extend)?)?, 0));
        before().or_else(after)
    }

    /// The search from the root, in O(log n) comparisons.
    fn search(&self, prefix: u32, letter: u32) -> Lookup {
        let is_at_most = |string: u32| {
            let node = self.node(string);
            let order = || node.letter.cmp(&letter).then_with(|| self.compare(node.prefix, prefix));
            string == EMPTY || order().is_le()
        };
        let leaf = self.tree.last_where(|leaf| is_at_most(self.leaves[leaf as usize].strings[0]));
        let strings = self.leaves[leaf as usize].strings();
        let slot = strings.partition_point(|&string| is_at_most(string));
        let (last, node) = (strings[slot - 1], self.node(strings[slot - 1]));
        if last != EMPTY && (node.prefix, node.letter) == (prefix, letter) {
            return Lookup::Found(last);
        }
        Lookup::Missing { leaf, slot }
    }

    #[inline]
    fn insert(&mut self, mut node: Node, mut slot: usize) -> Result<u32> {
        const HALF: usize = LEAF_CAPACITY / 2;
        if self.leaves[node.leaf as usize].len as usize == LEAF_CAPACITY {
            self.leaves.reserve(1)?;
            self.tree.insert_after(node.leaf)?;
            let (number, full) = (self.leaves.len() as u32, &mut self.leaves[node.leaf as usize]);
            full.len = HALF as u32;
            let mut upper = *full;
            upper.strings.copy_within(HALF.., 0);
            upper.appended.copy_within(HALF.., 0);
            upper.strings().iter().for_each(|&string| self.nodes[string as usize].leaf = number);
            self.leaves.push(upper)?;
            if slot > HALF {
                (node.leaf, slot) = (number, slot - HALF);
            }
        }
        let string = self.nodes.len() as u32;
        self.nodes.push(node)?;
        let leaf = &mut self.leaves[node.leaf as usize];
        leaf.strings.copy_within(slot..leaf.len as usize, slot + 1);
        leaf.appended.copy_within(slot..leaf.len as usize, slot + 1);
        (leaf.strings[slot], leaf.appended[slot]) = (string, 0);
        leaf.len += 1;
        Ok(string)
    }

    #[inline]
    fn node(&self, string: u32) -> Node {
        self.nodes[string as usize]
    }

    /// A function from each string to its rank.
    pub(super) fn into_ranks(self) -> impl Fn(u32) -> u32 {
        let (mut ranks, mut next) = (self.nodes.recast::<u32>(), 0);
        self.tree.for_each(|leaf| {
            for &string in self.leaves[leaf as usize].strings() {
                ranks[string as usize] = next;
                next += 1;
            }
        });
        move |string| ranks[string as usize]
    }
}
