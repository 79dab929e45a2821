//! Remembers which lines held segments and links, for faults that show only at the end.

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::storage::{Array, Workspace};

#[derive(Clone, Copy)]
pub(super) enum LineKind {
    Segment,
    Link,
    Other,
}

/// Consecutive lines of one block: their kind in the two lowest bits, and their number above.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct LineRun(u32);

impl LineRun {
    #[inline(always)]
    pub(super) fn add_line(runs: &mut Vec<Self>, kind: LineKind) {
        match runs.last_mut() {
            Some(last) if last.is(kind) => last.0 += 1 << 2,
            _ => runs.push(Self(1 << 2 | kind as u32)),
        }
    }

    #[inline(always)]
    fn is(self, kind: LineKind) -> bool {
        self.0 & 3 == kind as u32
    }
}

pub(super) struct LineLog {
    runs: Array<LineRun>,
    lines: u64,
}

impl LineLog {
    pub(super) fn new(workspace: &Workspace) -> Self {
        Self { runs: Array::new(workspace), lines: 0 }
    }

    pub(super) fn extend(&mut self, runs: &[LineRun], lines: u32) -> Result<()> {
        self.lines += u64::from(lines);
        self.runs.extend_from_slice(runs)
    }

    pub(super) fn lines(&self) -> u64 {
        self.lines
    }

    /// The number of the line that holds record `index` of its kind.
    pub(super) fn line_of(&self, kind: LineKind, index: usize) -> u64 {
        let (mut line, mut left) = (1, index as u64);
        for run in self.runs.iter() {
            let count = u64::from(run.0 >> 2);
            if run.is(kind) {
                if left < count {
                    break;
                }
                left -= count;
            }
            line += count;
        }
        line + left
    }
}
