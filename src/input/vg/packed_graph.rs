//! PackedGraph: vectors that hold linked lists of edges and steps.
//!
//! Records of deleted nodes and edges linger, so everything is reached through slots and lists.
//! No entry belongs to two lists, which bounds every walk, even a damaged one that runs in a circle.

use super::Container;
use super::nodes::{Nodes, handle};
use super::paths::{PathAdder, is_wanted};
use super::vectors::{Deque, Packed, Paged};
use crate::error::Result;
use crate::graph::{Graph, PathChoice};
use crate::input::source::Source;
use crate::limits::MAX_NAME_BYTES;
use crate::storage::Workspace;

const MAGIC: [u8; 4] = [0xb7, 0x9e, 0xf7, 0x5d];
/// The vectors that say which paths visit each node.
const MEMBERSHIP_VECTORS: usize = 4;

pub(super) fn read(
    mut source: Source,
    choice: &PathChoice,
    workspace: &Workspace,
) -> Result<Graph> {
    let source = &mut source;
    Container::PackedGraph.take_magic(source, MAGIC)?;
    let (_max_id, min_id) = (source.take_array::<8>()?, u64::from_le_bytes(source.take_array()?));
    let nodes = read_nodes(source, min_id, workspace)?;
    let mut paths = PathAdder::new(nodes.finish(source, workspace)?, workspace);
    (0..MEMBERSHIP_VECTORS).try_for_each(|_| Paged::skip(source, workspace))?;
    let table = PathTable::read(source, workspace)?;
    for path in 0..table.name_starts.len() {
        let entry = table.entry(path);
        let entry = entry.ok_or_else(|| source.damaged(table.offset, "a bad entry for a path"))?;
        if !is_wanted(&entry.name, choice) {
            for _ in ["links", "steps"] {
                Packed::read(source, workspace)?;
                Paged::skip(source, workspace)?;
            }
            continue;
        }
        let links = Paged::read_robust(source, workspace)?;
        let steps = Paged::read_robust(source, workspace)?;
        let damaged = || source.damaged(links.offset, "the steps of a path do not reach its end");
        let handles = entry.handles(&links, &steps).map(|step| step.ok_or_else(damaged));
        paths.add(&entry.name, path, handles)?;
    }
    // Six counters follow, or three in files from before December 2019.
    source.take_array::<24>()?;
    if !source.peek(1)?.is_empty() {
        source.take_array::<24>()?;
    }
    source.expect_end()?;
    paths.finish(source.name(), choice, workspace)
}

fn read_nodes(source: &mut Source, min_id: u64, workspace: &Workspace) -> Result<Nodes> {
    let heads = Paged::read(source, workspace)?;
    let sequence_starts = Paged::read(source, workspace)?;
    let sequence_lengths = Packed::read(source, workspace)?;
    let edges = Paged::read(source, workspace)?;
    let slots = Deque::read(source, workspace)?;
    let bases = Packed::read(source, workspace)?;
    let mut nodes = Nodes::new(workspace);
    for (index, slot) in (0..).zip(slots.iter()).filter(|&(_, slot)| slot > 0) {
        let (id, record) = (min_id.saturating_add(index), slot - 1);
        let damaged = |offset, what| source.damaged(offset, format_args!("node {id} has {what}"));
        let (start, length) = (sequence_starts.get(record).zip(sequence_lengths.get(record)))
            .ok_or_else(|| damaged(slots.offset, "no record"))?;
        let codes = bases.slice(start, length);
        let codes = codes.filter(|_| nodes.bases.len() as u64 + length <= bases.len);
        for code in codes.ok_or_else(|| damaged(sequence_starts.offset, "a misplaced sequence"))? {
            let letter = b"ACGTN".get(code as usize);
            nodes.bases.push(*letter.ok_or_else(|| damaged(bases.offset, "a bad base"))?)?;
        }
        nodes.end_node(id, slots.offset, source)?;
        for (side, reverse) in [(0, true), (1, false)] {
            let head = heads.get(2 * record + side);
            let mut entry = head.ok_or_else(|| damaged(heads.offset, "no list of edges"))?;
            while entry > 0 {
                if entry.max(nodes.edges.len() as u64 + 1) > edges.len() / 2 {
                    return Err(damaged(edges.offset, "a list of edges that does not end"));
                }
                let field = |back| edges.get(2 * entry - back).unwrap_or_default();
                nodes.edges.push([handle(id, reverse), field(2)])?;
                entry = field(1);
            }
        }
    }
    Ok(nodes)
}

/// The names and ends of all paths.
struct PathTable {
    offset: u64,
    alphabet: Vec<u8>,
    letters: Packed,
    name_starts: Paged,
    name_lengths: Packed,
    deleted: Packed,
    first_steps: Paged,
    last_steps: Paged,
}

#[derive(Default)]
struct PathEntry {
    /// Empty for a deleted path.
    name: Vec<u8>,
    /// Steps count from 1, and 0 is none.
    first_step: u64,
    last_step: u64,
}

impl PathTable {
    fn read(source: &mut Source, workspace: &Workspace) -> Result<Self> {
        let offset = source.offset();
        let size = source.take_count(u64::from_le_bytes, 256, "letters for names")?;
        let alphabet =
            (0..size).map(|_| Ok(source.take_array::<1>()?[0])).collect::<Result<_>>()?;
        let letters = Packed::read(source, workspace)?;
        let name_starts = Paged::read(source, workspace)?;
        let name_lengths = Packed::read(source, workspace)?;
        let deleted = Packed::read(source, workspace)?;
        let _circular = Packed::read(source, workspace)?;
        let first_steps = Paged::read(source, workspace)?;
        let last_steps = Paged::read(source, workspace)?;
        let _deleted_steps = Packed::read(source, workspace)?;
        Ok(Self {
            offset,
            alphabet,
            letters,
            name_starts,
            name_lengths,
            deleted,
            first_steps,
            last_steps,
        })
    }

    fn entry(&self, path: u64) -> Option<PathEntry> {
        if self.deleted.get(path)? != 0 {
            return Some(PathEntry::default());
        }
        let length = self.name_lengths.get(path).filter(|&bytes| bytes <= MAX_NAME_BYTES as u64)?;
        let codes = self.letters.slice(self.name_starts.get(path)?, length)?;
        let name = codes.map(|code| self.alphabet.get(code as usize).copied());
        Some(PathEntry {
            name: name.collect::<Option<_>>()?,
            first_step: self.first_steps.get(path)?,
            last_step: self.last_steps.get(path)?,
        })
    }
}

impl PathEntry {
    /// The handle of each step, or `None` from where the list is broken. A circular path links
    /// back to its start, so the walk stops at the last step.
    fn handles(&self, links: &Paged, steps: &Paged) -> impl Iterator<Item = Option<u64>> {
        let (mut step, mut taken) = (self.first_step, 0);
        let mut is_done = (self.first_step, self.last_step) == (0, 0);
        std::iter::from_fn(move || {
            if is_done {
                return None;
            }
            (is_done, taken) = (step == self.last_step, taken + 1);
            let handle = steps.get(step.wrapping_sub(1)).filter(|_| taken <= steps.len());
            step = handle.and_then(|_| links.get(2 * step - 1)).unwrap_or(0);
            Some(handle)
        })
    }
}
