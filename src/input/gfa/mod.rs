//! Reads GFA 1 in one pass, on all threads, without ever holding the text.
//!
//! [`blocks`] cuts the text, [`parsed`] parses each block by the syntax in [`records`] and
//! [`steps`], and [`skeleton`] and [`paths`] gather the results in order. Names are [`keys`] until
//! the end, when a [`lookup`] turns them into segments.

pub(crate) mod blocks;
mod keys;
mod line_log;
mod lookup;
pub(crate) mod outline;
mod parsed;
mod paths;
pub(crate) mod records;
mod rgfa;
mod skeleton;
mod steps;
#[cfg(test)]
mod tests;

use blocks::{BLOCK_BYTES, Block, BlockReader, Consumer};
use parsed::Parsed;
use paths::{HOLD_ALL_BYTES, PathCollector, Pending};
use skeleton::{Skeleton, earliest};

use super::source::Source;
use crate::error::Result;
use crate::graph::{Graph, PathChoice, check_size};
use crate::storage::{Array, Workspace};

/// Settings that change no result, which tests vary.
#[derive(Clone, Copy)]
struct Tuning {
    block_bytes: usize,
    hold_all_bytes: usize,
    parse: fn(&Block, &mut Parsed),
}

const TUNING: Tuning =
    Tuning { block_bytes: BLOCK_BYTES, hold_all_bytes: HOLD_ALL_BYTES, parse: Parsed::parse };

pub(crate) fn read(source: Source, choice: &PathChoice, workspace: &Workspace) -> Result<Graph> {
    read_tuned(source, choice, TUNING, workspace)
}

fn read_tuned(
    source: Source,
    choice: &PathChoice,
    tuning: Tuning,
    workspace: &Workspace,
) -> Result<Graph> {
    let mut collector = Collector {
        skeleton: Skeleton::new(source.name(), workspace)?,
        bases: Array::new(workspace),
        paths: PathCollector::new(choice, tuning.hold_all_bytes, workspace)?,
    };
    let outcome =
        BlockReader::new(source.into_text()?, tuning.block_bytes).run(tuning.parse, &mut collector);
    collector.finish(outcome, workspace)
}

struct Collector<'a> {
    skeleton: Skeleton,
    bases: Array<u8>,
    paths: PathCollector<'a>,
}

impl Consumer<Parsed> for Collector<'_> {
    fn consume(&mut self, batch: &mut [(Block, Parsed)]) -> Result<()> {
        let mut pending = Vec::new();
        let absorbed = batch
            .iter_mut()
            .try_for_each(|(block, parsed)| self.absorb(block, parsed, &mut pending));
        // What is pending comes from earlier lines than any fault met since.
        self.paths.flush(&mut pending, &mut self.skeleton).and(absorbed)
    }

    fn lines(&self) -> u64 {
        self.skeleton.log.lines()
    }
}

impl Collector<'_> {
    fn absorb<'t>(
        &mut self,
        block: &'t Block,
        parsed: &mut Parsed,
        pending: &mut Vec<Pending<'t>>,
    ) -> Result<()> {
        let lines_before = self.lines();
        check_size(0, self.bases.len() + parsed.bases.len())?;
        self.bases.extend_from_slice(&parsed.bases)?;
        let absorbed = self.skeleton.absorb(parsed);
        for (line, note) in &parsed.notes {
            let line = lines_before + u64::from(*line);
            self.paths.absorb((block, line, note), pending, &mut self.skeleton)?;
        }
        absorbed
    }

    fn finish(self, outcome: Result<()>, workspace: &Workspace) -> Result<Graph> {
        let Self { mut skeleton, bases, mut paths } = self;
        let lookup = skeleton.conclude(outcome)?;
        match (skeleton.resolve_links(&lookup), paths.resolve(&lookup, &skeleton)) {
            (Err(error), other) => return Err(earliest(error, other.err())),
            (Ok(()), other) => other?,
        }
        let file = &skeleton.file;
        std::mem::take(&mut skeleton.encoder).finish(file);
        paths.warn(file);
        rgfa::add_pieces(&mut skeleton, &mut paths.paths, &mut paths.selector)?;
        let (segments, links) = skeleton.into_parts(&lookup)?;
        let paths = paths.selector.filter(paths.paths, segments.count(), &links, workspace)?;
        Ok(Graph::new(segments, bases, links, paths))
    }
}
