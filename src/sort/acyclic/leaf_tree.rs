//! Keeps numbered leaves in an order: a scapegoat tree whose paths double as comparable tags.

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::storage::{Array, Workspace};

const NONE: u32 = u32::MAX;
/// A tag is its node's path as bits from the top, then a one, then zeros. No path is longer than
/// 2 log2(n) + 2, so the tags of up to 2^30 leaves fit.
const ROOT_TAG: u64 = 1 << 63;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Node {
    tag: u64,
    children: [u32; 2],
}

/// Node `i` stands for leaf `i`. Leaf 0 is there from the start, and stays the first.
pub(super) struct LeafTree {
    nodes: Array<Node>,
    root: u32,
    /// The nodes of a subtree that is being rebuilt, in order.
    flattened: Array<u32>,
}

impl LeafTree {
    pub(super) fn new(workspace: &Workspace) -> Result<Self> {
        let nodes = Array::from_slice(&[Node { tag: ROOT_TAG, children: [NONE; 2] }], workspace)?;
        Ok(Self { nodes, root: 0, flattened: Array::new(workspace) })
    }

    /// A number that ascends with the order, and holds until the next insertion.
    #[inline]
    pub(super) fn tag(&self, leaf: u32) -> u64 {
        self.nodes[leaf as usize].tag
    }

    /// The last leaf that `holds` for, which must be true of a first stretch that has leaf 0.
    #[inline]
    pub(super) fn last_where(&self, holds: impl Fn(u32) -> bool) -> u32 {
        let (mut node, mut last) = (self.root, 0);
        while node != NONE {
            let goes_right = holds(node);
            if goes_right {
                last = node;
            }
            node = self.nodes[node as usize].children[usize::from(goes_right)];
        }
        last
    }

    /// Puts the next number right after `leaf`, in amortised O(log n) time.
    pub(super) fn insert_after(&mut self, leaf: u32) -> Result<()> {
        // With the room at hand, no failure can leave the tree half changed.
        self.nodes.reserve(1)?;
        self.flattened.clear();
        self.flattened.reserve(self.nodes.len() + 1)?;

        let mut path = smallvec::SmallVec::<[(u32, usize); 64]>::new();
        let (mut node, mut tag) = (self.root, ROOT_TAG);
        while node != NONE {
            let side = usize::from(tag <= self.tag(leaf));
            path.push((node, side));
            (node, tag) = (self.nodes[node as usize].children[side], child_tag(tag, side));
        }
        self.nodes.push(Node { tag, children: [NONE; 2] })?;
        self.attach(path.last(), self.nodes.len() as u32 - 1);
        if !is_too_high(path.len(), self.nodes.len()) {
            return Ok(());
        }
        let mut size = 1;
        for depth in (0..path.len()).rev() {
            let (node, side) = path[depth];
            for_each_below(&self.nodes, self.nodes[node as usize].children[1 - side], &mut |_| {
                size += 1
            });
            size += 1;
            if is_too_high(path.len() - depth, size) {
                let mut flattened = self.flattened.append_unspecified(size)?.iter_mut();
                for_each_below(&self.nodes, node, &mut |leaf| {
                    *flattened.next().expect("they were counted") = leaf;
                });
                let subtree = self.rebuild(0..size, self.tag(node));
                self.attach(path[..depth].last(), subtree);
                break;
            }
        }
        Ok(())
    }

    fn attach(&mut self, parent: Option<&(u32, usize)>, subtree: u32) {
        match parent {
            Some(&(node, side)) => self.nodes[node as usize].children[side] = subtree,
            None => self.root = subtree,
        }
    }

    /// Makes a perfectly balanced subtree of a stretch of `flattened`, and returns its root.
    fn rebuild(&mut self, stretch: std::ops::Range<usize>, tag: u64) -> u32 {
        if stretch.is_empty() {
            return NONE;
        }
        let middle = stretch.start.midpoint(stretch.end);
        let children = [
            self.rebuild(stretch.start..middle, child_tag(tag, 0)),
            self.rebuild(middle + 1..stretch.end, child_tag(tag, 1)),
        ];
        let node = self.flattened[middle];
        self.nodes[node as usize] = Node { tag, children };
        node
    }

    /// Visits all leaves in order.
    pub(super) fn for_each(&self, mut visit: impl FnMut(u32)) {
        for_each_below(&self.nodes, self.root, &mut visit);
    }
}

fn for_each_below(nodes: &[Node], node: u32, visit: &mut impl FnMut(u32)) {
    if node != NONE {
        let [left, right] = nodes[node as usize].children;
        for_each_below(nodes, left, visit);
        visit(node);
        for_each_below(nodes, right, visit);
    }
}

fn child_tag(tag: u64, side: usize) -> u64 {
    let step = 1 << tag.trailing_zeros() >> 1;
    if side == 0 { tag - step } else { tag + step }
}

/// Whether `height` exceeds 2 log2(`size`).
fn is_too_high(height: usize, size: usize) -> bool {
    1 << height > (size as u64).pow(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tags_follow_the_order_and_paths_stay_short_wherever_leaves_go() {
        for pattern in 0..3 {
            let mut rng = fastrand::Rng::with_seed(pattern);
            let mut tree = LeafTree::new(&Workspace::default()).unwrap();
            let mut twin = vec![0];
            for leaf in 1..4096 {
                let index = [0, twin.len() - 1, rng.usize(..twin.len())][pattern as usize];
                tree.insert_after(twin[index]).unwrap();
                twin.insert(index + 1, leaf);
            }
            assert!(twin.is_sorted_by(|&a, &b| tree.tag(a) < tree.tag(b)));
            assert!(twin.iter().all(|&leaf| 63 - tree.tag(leaf).trailing_zeros() <= 2 * 12 + 2));
            let mut visited = Vec::new();
            tree.for_each(|leaf| visited.push(leaf));
            assert_eq!(visited, twin);
        }
    }
}
