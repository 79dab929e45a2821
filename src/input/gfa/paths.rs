//! Holds the P and W lines that may be kept, and passes over the others without parsing them.
//!
//! Which paths the default choice keeps is known only when all links are. So the first few
//! megabytes of paths are all held. After that, a path is passed over if it is no reference and
//! either a reference has been seen, or it meets a held path, which makes it not the first of its
//! component.

use std::hash::BuildHasher;

use memchr::memmem;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::blocks::Block;
use super::keys::FIRST_INTERNED;
use super::lookup::{Lookup, resolve_all};
use super::parsed::Note;
use super::records::path_name;
use super::skeleton::Skeleton;
use super::steps::Syntax;
use crate::error::{Result, quoted};
use crate::graph::{Handle, PathChoice, Paths};
use crate::input::name_table::NameTable;
use crate::input::selection::{PathSelector, sample_of};
use crate::storage::{Array, Workspace};

/// How many bytes of paths are held whatever they are.
pub(super) const HOLD_ALL_BYTES: usize = 2 << 20;
/// What a piece costs beside its name and steps.
const PIECE_BYTES: usize = 64;
/// How many of its first steps decide whether a path meets a held one.
const PROBED_STEPS: usize = 1024;

/// Steps that are to be held, but are not parsed yet.
pub(super) struct Pending<'a> {
    piece: usize,
    syntax: Syntax,
    text: &'a [u8],
}

enum Current {
    /// A path whose steps have not begun.
    Named {
        name: Vec<u8>,
        start: u64,
        line: u64,
    },
    Held,
    PassedOver,
}

pub(super) struct PathCollector<'a> {
    pub(super) selector: PathSelector<'a>,
    /// The steps hold keys until [`Self::resolve`].
    pub(super) paths: Paths,
    /// The line of each piece.
    lines: Array<u64>,
    current: Current,
    allowance: usize,
    held_names: NameTable,
    holds_reference: bool,
    /// A bit for each key among the first `marked` steps; see [`bit_of`].
    visited: Array<u64>,
    marked: usize,
    /// The hash of the sample of each path that was passed over.
    passed_samples: Array<u64>,
    /// How many paths have no steps, and the line of the first.
    stepless: Option<(u64, u64)>,
    first_jump: Option<u64>,
    compressed_walks: u64,
}

impl<'a> PathCollector<'a> {
    pub(super) fn new(
        choice: &'a PathChoice,
        allowance: usize,
        workspace: &Workspace,
    ) -> Result<Self> {
        Ok(Self {
            selector: PathSelector::new(choice, workspace)?,
            paths: Paths::new(workspace)?,
            lines: Array::new(workspace),
            current: Current::PassedOver,
            allowance,
            held_names: NameTable::new(workspace)?,
            holds_reference: false,
            visited: Array::new(workspace),
            marked: 0,
            passed_samples: Array::new(workspace),
            stepless: None,
            first_jump: None,
            compressed_walks: 0,
        })
    }

    /// Takes a note of `block` from `line`. The caller must [`flush`](Self::flush) `pending`.
    pub(super) fn absorb<'t>(
        &mut self,
        (block, line, note): (&'t Block, u64, &Note),
        pending: &mut Vec<Pending<'t>>,
        skeleton: &mut Skeleton,
    ) -> Result<()> {
        match note {
            Note::References(samples) => {
                self.add_references(samples.text(block), line, skeleton)?
            }
            Note::Rule { .. } => {}
            Note::CompressedWalk => self.compressed_walks += 1,
            Note::PathStart { fields, start } => {
                self.end_path();
                let name = path_name(fields.text(block));
                self.current = Current::Named { name, start: *start, line };
            }
            &Note::Steps(syntax, ref steps) => {
                let text = steps.text(block);
                match std::mem::replace(&mut self.current, Current::PassedOver) {
                    Current::Named { name, start, line } => {
                        if !self.admits(&name, syntax, text, pending, skeleton)? {
                            return Ok(());
                        }
                        self.allowance = self.allowance.saturating_sub(PIECE_BYTES + name.len());
                        self.paths.end_piece(&name, start)?;
                        self.lines.push(line)?;
                    }
                    Current::Held => {}
                    Current::PassedOver => return Ok(()),
                }
                self.current = Current::Held;
                self.allowance = self.allowance.saturating_sub(text.len());
                pending.push(Pending { piece: self.lines.len() - 1, syntax, text });
            }
        }
        Ok(())
    }

    fn end_path(&mut self) {
        if let Current::Named { line, .. } = self.current {
            self.stepless.get_or_insert((0, line)).0 += 1;
        }
    }

    fn add_references(&mut self, samples: &[u8], line: u64, skeleton: &Skeleton) -> Result<()> {
        for sample in reference_samples(samples) {
            if !self.selector.is_reference(sample) && self.passed_samples.contains(&hash(sample)) {
                let sample = quoted(sample);
                let message = format!(
                    "the header calls {sample} a reference after its paths have gone by; \
                     move the header to the top, or give --keep-path"
                );
                return Err(skeleton.error(line, message));
            }
            self.selector.add_reference(sample)?;
        }
        Ok(())
    }

    /// Decides whether to hold the path whose steps start with `text`.
    fn admits(
        &mut self,
        name: &[u8],
        syntax: Syntax,
        text: &[u8],
        pending: &mut Vec<Pending>,
        skeleton: &mut Skeleton,
    ) -> Result<bool> {
        if !self.selector.prefers_references() {
            return Ok(self.selector.may_keep(name));
        }
        let is_reference = self.selector.is_reference(name);
        self.holds_reference |= is_reference;
        let mut admitted = is_reference || self.allowance > 0;
        if !admitted && !self.holds_reference {
            self.flush(pending, skeleton)?;
            admitted =
                self.held_names.contains(name) || !self.meets_held(syntax, text, skeleton)?;
        }
        if admitted {
            self.held_names.insert(name)?;
        } else {
            self.passed_samples.push(hash(sample_of(name)))?;
        }
        Ok(admitted)
    }

    fn meets_held(&mut self, syntax: Syntax, text: &[u8], skeleton: &Skeleton) -> Result<bool> {
        for step in &self.paths.steps[self.marked..] {
            let (word, bit) = bit_of(step.segment());
            if word >= self.visited.len() {
                self.visited.resize(word + 1, 0)?;
            }
            self.visited[word] |= bit;
        }
        self.marked = self.paths.steps.len();
        let first_steps = syntax.steps(text).map_while(Result::ok).take(PROBED_STEPS);
        let mut bits = first_steps.filter_map(|(name, _)| skeleton.interner.find(name)).map(bit_of);
        Ok(bits.any(|(word, bit)| self.visited.get(word).is_some_and(|word| word & bit != 0)))
    }

    /// Parses the pending steps, on all threads.
    pub(super) fn flush(
        &mut self,
        pending: &mut Vec<Pending>,
        skeleton: &mut Skeleton,
    ) -> Result<()> {
        let lists: Vec<_> = pending.par_iter().map(|list| list.syntax.parse(list.text)).collect();
        for (Pending { piece, text, .. }, list) in pending.drain(..).zip(lists) {
            let line = self.lines[piece];
            let (mut steps, mut names) = list.map_err(|message| skeleton.error(line, message))?;
            if !names.is_empty() {
                skeleton.interner.settle(&mut names)?;
                for step in &mut steps {
                    *step = Handle::new(names.final_key(step.segment()), step.is_reverse());
                }
            }
            if [b"+;", b"-;"].iter().any(|jump| memmem::find(text, *jump).is_some()) {
                self.first_jump.get_or_insert(line);
            }
            self.paths.steps.extend_from_slice(&steps)?;
            self.paths.step_offsets[piece + 1] = self.paths.steps.len() as u64;
        }
        Ok(())
    }

    /// Puts segments in the place of the steps' keys.
    pub(super) fn resolve(&mut self, lookup: &Lookup, skeleton: &Skeleton) -> Result<()> {
        let Some(index) = resolve_all(&mut self.paths.steps, |step| lookup.handle(step)) else {
            return Ok(());
        };
        let piece = self.paths.step_offsets[1..].partition_point(|&end| end <= index as u64);
        let message = skeleton.unknown("path", self.paths.steps[index].segment());
        Err(skeleton.error(self.lines[piece], message))
    }

    pub(super) fn warn(&mut self, file: &str) {
        self.end_path();
        if let Some((count, line)) = self.stepless {
            log::warn!("{file}: skipped {count} path(s) with no steps, the first on line {line}");
        }
        if let count @ 1.. = self.compressed_walks {
            log::warn!("{file}: skipped {count} compressed walk(s) on Z lines");
        }
        if let Some(line) = self.first_jump {
            log::warn!("{file}, line {line}: the path has jumps, which add nothing to its offsets");
        }
    }
}

/// The samples in the value of an `RS` tag.
pub(super) fn reference_samples(value: &[u8]) -> impl Iterator<Item = &[u8]> {
    value.split(|&byte| byte == b' ').filter(|sample| !sample.is_empty())
}

/// The word and bit of a key. Numbers and interned names take turns, so that both start low.
fn bit_of(key: u32) -> (usize, u64) {
    let index = (key % FIRST_INTERNED * 2 + key / FIRST_INTERNED) as usize;
    (index / 64, 1 << (index % 64))
}

fn hash(name: &[u8]) -> u64 {
    FxBuildHasher.hash_one(name)
}
