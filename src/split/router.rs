//! Copies each line of GFA text to the file of its component.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::Range;

use super::plan::Plan;
use crate::error::{Error, IoContext, Place, Result};
use crate::input::components::Components;
use crate::input::gfa::blocks::{BLOCK_BYTES, Block, BlockReader, Consumer, Within};
use crate::input::gfa::outline::Outline;
use crate::input::gfa::records::{Record, take_line};
use crate::input::source::Source;
use crate::output::OutputFile;

/// What the buffers of all files take together.
const BUFFER_BYTES: usize = 8 << 20;
const CHANGED: &str = "the file changed while it was being split";

/// Writes `files`, and says whether they are good. They are not if a path runs through several
/// components; `components` then has those joined.
pub(super) fn route(
    source: Source,
    outline: &Outline,
    plan: &Plan,
    files: &[OutputFile],
    components: &mut Components,
) -> Result<bool> {
    let capacity = (BUFFER_BYTES / files.len()).min(BLOCK_BYTES);
    let mut copier = Copier {
        name: source.name().to_owned(),
        plan,
        files,
        writers: files.iter().map(|file| BufWriter::with_capacity(capacity, file.file())).collect(),
        components,
        has_joined: false,
        open_line: None,
        lines: 0,
        left_out: 0,
    };
    let reader = BlockReader::new(source.into_text()?, BLOCK_BYTES);
    reader.run(|block, routes: &mut Routes| routes.find(block, outline, plan), &mut copier)?;
    if copier.lines != outline.lines() {
        return Err(Error::input(&copier.name, Place::Whole, CHANGED));
    }
    copier.finish()
}

#[derive(Clone, Copy)]
enum Target {
    /// The file that holds this segment.
    Segment(u32),
    Every,
    Nowhere,
}

/// Where the text of one block goes.
#[derive(Default)]
struct Routes {
    /// The length of the end of a line that began earlier, and a segment that it steps on.
    continued: Option<(usize, Option<u32>)>,
    runs: Vec<(Target, Range<usize>)>,
    /// The target of the last line, which may go on in the next block.
    last: Option<Target>,
    /// Segments of different components that one path steps on.
    joins: Vec<[u32; 2]>,
    lines: u64,
    left_out: u64,
    fault: Option<String>,
}

impl Routes {
    fn find(&mut self, block: &Block, outline: &Outline, plan: &Plan) {
        *self = Self::default();
        self.fault = self.follow_lines(block, outline, plan).err();
    }

    fn follow_lines(
        &mut self,
        block: &Block,
        outline: &Outline,
        plan: &Plan,
    ) -> Result<(), String> {
        let mut text = block.text();
        let offset = |text: &[u8]| block.text().len() - text.len();
        if block.starts != Within::LineStart {
            let stepped_on = match Record::parse(take_line(&mut text)?, block.starts)? {
                path @ Record::Path { .. } => self.anchor(&path, outline, plan)?,
                _ => None,
            };
            self.continued = Some((offset(text), stepped_on));
        }
        while !text.is_empty() {
            self.lines += 1;
            let start = offset(text);
            let target = match Record::parse(take_line(&mut text)?, Within::LineStart)? {
                Record::Header { .. } => Target::Every,
                Record::Other => Target::Nowhere,
                record => {
                    let anchor = self.anchor(&record, outline, plan)?;
                    self.left_out += u64::from(anchor.is_none());
                    anchor.map_or(Target::Nowhere, Target::Segment)
                }
            };
            match (self.runs.last_mut(), target) {
                (Some((Target::Segment(before), run)), Target::Segment(segment))
                    if plan.part(*before) == plan.part(segment) =>
                {
                    run.end = offset(text);
                }
                _ => self.runs.push((target, start..offset(text))),
            }
            self.last = Some(target);
        }
        Ok(())
    }

    /// The segment whose file the record belongs in, if there is one.
    fn anchor(
        &mut self,
        record: &Record,
        outline: &Outline,
        plan: &Plan,
    ) -> Result<Option<u32>, String> {
        Ok(match *record {
            Record::Segment { name: Some(name), .. } | Record::Link { from: (name, _), .. } => {
                Some(outline.segment_named(name).ok_or(CHANGED)?)
            }
            Record::Path { syntax, steps, .. } => {
                let mut previous: Option<u32> = None;
                outline.for_each_segment(syntax, steps, |segment| {
                    if let Some(before) = previous.replace(segment)
                        && plan.component(before) != plan.component(segment)
                    {
                        self.joins.push([before, segment]);
                    }
                })?;
                previous
            }
            Record::Rule { first, .. } | Record::CompressedWalk { first } => {
                outline.segment_named(first)
            }
            Record::Remark { segment, other } => outline.segment_named(segment).filter(|&one| {
                let part = |name| outline.segment_named(name).map(|other| plan.part(other));
                other.is_none_or(|other| part(other) == Some(plan.part(one)))
            }),
            _ => None,
        })
    }
}

struct Copier<'a> {
    name: String,
    plan: &'a Plan,
    files: &'a [OutputFile],
    writers: Vec<BufWriter<&'a File>>,
    components: &'a mut Components,
    has_joined: bool,
    /// The target of a line whose end has not come yet.
    open_line: Option<Target>,
    lines: u64,
    left_out: u64,
}

impl Copier<'_> {
    fn write(&mut self, target: Target, text: &[u8]) -> Result<()> {
        let parts = match target {
            _ if self.has_joined => 0..0,
            Target::Segment(segment) => self.plan.part(segment)..self.plan.part(segment) + 1,
            Target::Every => 0..self.files.len(),
            Target::Nowhere => 0..0,
        };
        parts.into_iter().try_for_each(|part| {
            self.writers[part].write_all(text).context(|| self.files[part].context())
        })
    }

    fn join(&mut self, [one, other]: [u32; 2]) {
        if self.plan.component(one) != self.plan.component(other) {
            self.components.join(one, other);
            self.has_joined = true;
        }
    }

    fn finish(mut self) -> Result<bool> {
        if let Some(target) = self.open_line {
            self.write(target, b"\n")?;
        }
        for (writer, file) in self.writers.iter_mut().zip(self.files) {
            writer.flush().context(|| file.context())?;
        }
        if self.left_out > 0 && !self.has_joined {
            let Self { name, left_out, .. } = &self;
            log::warn!("{name}: left out {left_out} record(s) that belong to no single graph");
        }
        Ok(!self.has_joined)
    }
}

impl Consumer<Routes> for Copier<'_> {
    fn consume(&mut self, batch: &mut [(Block, Routes)]) -> Result<()> {
        for (block, routes) in batch {
            self.lines += routes.lines;
            self.left_out += routes.left_out;
            if let Some(message) = routes.fault.take() {
                return Err(Error::input(&self.name, Place::Line(self.lines), message));
            }
            let text = block.text();
            routes.joins.iter().for_each(|&pair| self.join(pair));
            if let Some((target, (length, stepped_on))) = self.open_line.zip(routes.continued) {
                if let (Target::Segment(one), Some(other)) = (target, stepped_on) {
                    self.join([one, other]);
                }
                self.write(target, &text[..length])?;
            }
            for (target, run) in routes.runs.drain(..) {
                self.write(target, &text[run])?;
            }
            self.open_line = routes.last.or(self.open_line).filter(|_| !text.ends_with(b"\n"));
        }
        Ok(())
    }

    fn lines(&self) -> u64 {
        self.lines
    }
}
