//! Writes the two lists of detours, with the letters around each.

use std::sync::{Mutex, PoisonError};

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::Tuning;
use super::source::BaseGraph;
use super::text::checked_place;
use super::tree::{Detour, Tree};
use crate::container::ContainerWriter;
use crate::error::Result;
use crate::search::detours::{
    KEYED_AHEAD, KEYED_BEHIND, KeyedDetour, MAX_TIERS, ROW_AHEAD, RowDetour, lookahead, sieve_bit,
    tier_sections,
};
use crate::search::letters::{WORD, reversed};
use crate::storage::{Array, Workspace};

/// Detours per task. Their entries are held on the heap.
const CHUNK: usize = 1 << 11;

#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
struct Filed {
    key: u32,
    entry: KeyedDetour,
}

impl Filed {
    /// One integer, which sorts faster than the fields do.
    fn order(&self) -> u128 {
        let KeyedDetour { behind, ahead, target } = self.entry;
        u128::from(self.key) << 64
            | u128::from(u64::from(behind) << 48 | u64::from(ahead) << 32 | u64::from(target))
    }
}

/// The letters of a walk so far.
#[derive(Clone, Copy, Default)]
struct Spelled {
    word: u64,
    length: u32,
}

/// Lists the walks from a block: all for `branching` letters, and on to `longest` while they do not fork.
struct Speller<'a> {
    graph: &'a BaseGraph,
    branching: u32,
    longest: u32,
}

impl Speller<'_> {
    /// Stops as soon as `visit` returns `None`.
    fn spell(
        &self,
        block: u32,
        mut walk: Spelled,
        visit: &mut impl FnMut(Spelled) -> Option<()>,
    ) -> Option<()> {
        for position in self.graph.block(block) {
            let Some(letter) = self.graph.letter(position) else { return visit(walk) };
            walk = Spelled {
                word: walk.word | (letter as u64) << (2 * walk.length),
                length: walk.length + 1,
            };
            if walk.length == self.longest {
                return visit(walk);
            }
        }
        let successors = self.graph.successors.row(block);
        if successors.is_empty() || (successors.len() > 1 && walk.length >= self.branching) {
            return visit(walk);
        }
        successors.iter().try_for_each(|&next| self.spell(next, walk, visit))
    }
}

/// Returns the key lengths of the tiers that have entries.
pub(super) fn write(
    tree: &Tree,
    detours: &[Detour],
    tuning: Tuning,
    writer: &mut ContainerWriter,
    workspace: &Workspace,
) -> Result<[u32; MAX_TIERS]> {
    writer.raw("detours.by_row", &by_row(tree, detours, workspace)?)?;
    let mut tiers = [0; MAX_TIERS];
    if tuning.table_depth == 1 {
        return Ok(tiers);
    }
    // In the order of the text, neighbours share what they read.
    let mut unfiled = Array::from_slice(detours, workspace)?;
    unfiled.par_sort_unstable_by_key(|detour| detour.to);
    let mut tier = 0;
    for key_letters in tuning.key_letters {
        let mut filed = file(tree, &mut unfiled, key_letters, tuning.most_keys, workspace)?;
        if filed.is_empty() {
            continue;
        }
        filed.par_sort_unstable_by_key(Filed::order);
        filed.dedup();
        checked_place(filed.len())?;
        let mut starts = Array::with_capacity((1 << (2 * key_letters)) + 1, workspace)?;
        let keys = filed.iter().map(|filed| filed.key).chain([1 << (2 * key_letters)]);
        for (index, key) in keys.enumerate() {
            starts.resize(key as usize + 1, index as u32)?;
        }
        let mut sieve = Array::<u16>::zeroed(starts.len() - 1, workspace)?;
        filed.iter().for_each(|filed| sieve[filed.key as usize] |= sieve_bit(filed.entry.behind));
        let [sieve_name, starts_name, entries_name] = tier_sections(tier);
        writer.raw(&sieve_name, &sieve)?;
        writer.raw(&starts_name, &starts)?;
        writer.raw(
            &entries_name,
            &Array::from_fn(filed.len(), workspace, |index| filed[index].entry)?,
        )?;
        tiers[tier] = key_letters;
        tier += 1;
    }
    Ok(tiers)
}

fn by_row(tree: &Tree, detours: &[Detour], workspace: &Workspace) -> Result<Array<RowDetour>> {
    let speller = Speller { graph: &tree.graph, branching: 1, longest: ROW_AHEAD };
    let entries = Array::from_fn(detours.len(), workspace, |index| {
        let Detour { from, to, .. } = detours[index];
        let mut ahead = 0;
        speller.spell(to, Spelled::default(), &mut |walk| {
            ahead = lookahead(walk.word, walk.length);
            Some(())
        });
        RowDetour { ahead, target: tree.target(from, to) }
    })?;
    let groups = || detours.chunk_by(|a, b| a.row == b.row).map(<[_]>::len);
    let (mut list, mut rest) = (Array::zeroed(groups().count(), workspace)?, &entries[..]);
    for (row, size) in groups().enumerate() {
        let group;
        (group, rest) = rest.split_at(size);
        list[row] = group[0];
        if size > 1 {
            list[row] = RowDetour { ahead: 0, target: checked_place(list.len())? };
            list.push(RowDetour { ahead: 0, target: size as u32 })?;
            list.extend_from_slice(group)?;
        }
    }
    Ok(list)
}

/// The entries of the detours that have few enough keys, in any order. The others stay in `detours`.
fn file(
    tree: &Tree,
    detours: &mut Array<Detour>,
    key_letters: u32,
    most_keys: usize,
    workspace: &Workspace,
) -> Result<Array<Filed>> {
    let speller =
        Speller { graph: &tree.graph, branching: key_letters, longest: key_letters + KEYED_AHEAD };
    let lists = Mutex::new((Array::new(workspace), Array::new(workspace)));
    detours.par_chunks(CHUNK).try_for_each(|detours| {
        let (mut filed, mut left) = (Vec::new(), Vec::new());
        for &detour in detours {
            let (behind, behind_length) = letters_behind(tree, detour.from);
            let (target, before) = (tree.target(detour.from, detour.to), filed.len());
            let fits = speller.spell(detour.to, Spelled::default(), &mut |walk| {
                let past_key = lookahead(
                    walk.word >> (2 * key_letters),
                    walk.length.saturating_sub(key_letters),
                );
                let ahead = (8 * past_key + behind_length - 1) as u16;
                let key = (reversed(walk.word) >> (2 * (WORD as u32 - key_letters))) as u32;
                filed.push(Filed { key, entry: KeyedDetour { behind, ahead, target } });
                (filed.len() - before <= most_keys).then_some(())
            });
            if fits.is_none() {
                filed.truncate(before);
                left.push(detour);
            }
        }
        let mut lists = lists.lock().unwrap_or_else(PoisonError::into_inner);
        lists.0.extend_from_slice(&filed)?;
        lists.1.extend_from_slice(&left)
    })?;
    let (filed, left) = lists.into_inner().unwrap_or_else(PoisonError::into_inner);
    *detours = left;
    Ok(filed)
}

/// The last letters of the infimum of a block's last position, back to an N, and their number.
fn letters_behind(tree: &Tree, block: u32) -> (u16, u32) {
    let blocks = std::iter::successors(Some(block), |&block| tree.parent(block));
    let positions = blocks.flat_map(|block| tree.graph.block(block).rev());
    let letters =
        positions.map_while(|position| tree.graph.letter(position)).take(KEYED_BEHIND as usize);
    letters.fold((0, 0), |(word, length), letter| {
        (word | (letter as u16) << (2 * (KEYED_BEHIND - 1 - length)), length + 1)
    })
}
