//! Reads what it takes to find a graph's components, without its bases and so without their limit.

use std::fs::File;
use std::io::Write;

use rayon::slice::ParallelSliceMut;

use super::blocks::{BLOCK_BYTES, Block, BlockReader, Consumer};
use super::lookup::Lookup;
use super::parsed::{Note, Parsed};
use super::paths::reference_samples;
use super::records::path_name;
use super::skeleton::{Skeleton, unknown_segment};
use super::steps::Syntax;
use crate::error::{IoContext, Result};
use crate::graph::{Link, PathChoice};
use crate::input::selection::PathSelector;
use crate::input::source::Source;
use crate::storage::{Array, Workspace};

/// How many rules in a row may each begin with another.
const MAX_RULE_DEPTH: usize = 1024;

pub(crate) struct Outline {
    parts: Parts,
    lookup: Lookup,
}

/// A named sequence that passes through `segment`.
pub(crate) struct Label {
    pub(crate) name: u32,
    pub(crate) segment: u32,
    pub(crate) is_reference: bool,
}

struct Parts {
    skeleton: Skeleton,
    selector: PathSelector<'static>,
    /// For each path, the key of its name and that of its first segment.
    paths: Array<[u32; 2]>,
    /// The name of the path whose steps come next.
    named: Option<u32>,
    /// The key of each rule on a Q line, and that of its first symbol.
    rules: Array<[u32; 2]>,
    copy: Option<File>,
}

impl Outline {
    /// Reads and checks segments and links. The text also goes to `copy`, if there is one.
    pub(crate) fn read(source: Source, copy: Option<File>, workspace: &Workspace) -> Result<Self> {
        let mut parts = Parts {
            skeleton: Skeleton::new(source.name(), workspace)?,
            selector: PathSelector::new(&PathChoice::Reference, workspace)?,
            paths: Array::new(workspace),
            named: None,
            rules: Array::new(workspace),
            copy,
        };
        let reader = BlockReader::new(source.into_text()?, BLOCK_BYTES);
        let outcome = reader.run(Parsed::parse, &mut parts);
        let lookup = parts.skeleton.conclude(outcome)?;
        parts.skeleton.resolve_links(&lookup)?;
        parts.rules.par_sort_unstable();
        Ok(Self { parts, lookup })
    }

    pub(crate) fn lengths(&self) -> &[u32] {
        &self.parts.skeleton.lengths
    }

    pub(crate) fn take_links(&mut self) -> Array<Link> {
        let skeleton = &mut self.parts.skeleton;
        std::mem::replace(&mut skeleton.links, Array::new(&skeleton.workspace))
    }

    pub(crate) fn lines(&self) -> u64 {
        self.parts.lines()
    }

    /// The P and W lines in order, and then the coordinates of rGFA.
    pub(crate) fn labels(&self) -> impl Iterator<Item = Label> {
        let paths = self.parts.paths.iter().filter_map(|&[name, first]| {
            let is_reference = self.parts.selector.is_reference(&self.label_name(name));
            Some(Label { name, segment: self.lookup.segment(first)?, is_reference })
        });
        paths.chain(self.parts.skeleton.placements.iter().map(|placement| Label {
            name: placement.name,
            segment: placement.segment,
            is_reference: placement.is_reference == 1,
        }))
    }

    pub(crate) fn label_name(&self, name: u32) -> Vec<u8> {
        self.parts.skeleton.interner.name(name, &mut itoa::Buffer::new()).to_vec()
    }

    /// The segment of this name, or that with which the rule of this name begins.
    pub(crate) fn segment_named(&self, name: &[u8]) -> Option<u32> {
        let rules = &self.parts.rules;
        let expand = |key: &u32| Some(rules[rules.binary_search_by_key(key, |r| r[0]).ok()?][1]);
        std::iter::successors(self.parts.skeleton.interner.find(name), expand)
            .take(MAX_RULE_DEPTH)
            .find_map(|key| self.lookup.segment(key))
    }

    /// Visits the segment of each step. The error is a message without a place.
    pub(crate) fn for_each_segment(
        &self,
        syntax: Syntax,
        steps: &[u8],
        mut visit: impl FnMut(u32),
    ) -> Result<(), String> {
        let skeleton = &self.parts.skeleton;
        syntax.for_each_step(
            steps,
            |name| skeleton.interner.find(name).ok_or_else(|| unknown_segment("path", name)),
            |step| {
                let segment = self.lookup.segment(step.segment());
                segment.map(&mut visit).ok_or_else(|| skeleton.unknown("path", step.segment()))
            },
        )
    }
}

impl Parts {
    fn note(&mut self, note: &Note, block: &Block) -> Result<()> {
        let interner = &mut self.skeleton.interner;
        match note {
            Note::References(samples) => reference_samples(samples.text(block))
                .try_for_each(|sample| self.selector.add_reference(sample))?,
            Note::PathStart { fields, .. } => {
                self.named = Some(interner.key(&path_name(fields.text(block)))?);
            }
            Note::Steps(syntax, steps) => {
                if let Some(name) = self.named.take()
                    && let Some(Ok((first, _))) = syntax.steps(steps.text(block)).next()
                {
                    self.paths.push([name, interner.key(first)?])?;
                }
            }
            Note::Rule { name, first } => {
                let rule = [interner.key(name.text(block))?, interner.key(first.text(block))?];
                self.rules.push(rule)?;
            }
            Note::CompressedWalk => {}
        }
        Ok(())
    }
}

impl Consumer<Parsed> for Parts {
    fn consume(&mut self, batch: &mut [(Block, Parsed)]) -> Result<()> {
        for (block, parsed) in batch {
            self.skeleton.absorb(parsed)?;
            parsed.notes.iter().try_for_each(|(_, note)| self.note(note, block))?;
            if let Some(mut copy) = self.copy.as_ref() {
                let file = &self.skeleton.file;
                copy.write_all(block.text())
                    .context(|| format!("cannot copy {file} to scratch"))?;
            }
        }
        Ok(())
    }

    fn lines(&self) -> u64 {
        self.skeleton.log.lines()
    }
}
