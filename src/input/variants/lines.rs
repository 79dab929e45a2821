//! Finds the lines of a VCF, of which only the first fields matter.
//!
//! A cohort's file is nearly all genotypes. They are searched for the line end and nothing else,
//! while the other threads unpack the next block.

use std::io::Read;

use memchr::{memchr_iter, memchr2};

use crate::error::{Error, Place, Result};
use crate::input::source::Source;
use crate::storage::{Array, Workspace};

const MAX_LINE_BYTES: usize = 256 << 20;
const BLOCK_BYTES_PER_THREAD: usize = 1536 << 10;

/// Calls `visit` with the number and text of each line that is not empty. The text may be cut
/// short anywhere after its tab number `tabs`.
pub(super) fn for_each_line(
    mut source: Source,
    tabs: usize,
    workspace: &Workspace,
    visit: impl FnMut(u64, &[u8]) -> Result<()> + Send,
) -> Result<()> {
    let mut splitter = Splitter {
        file: source.name().to_owned(),
        tabs,
        visit,
        line: 1,
        carried: Array::new(workspace),
        carried_tabs: 0,
        carried_length: 0,
    };
    let size = BLOCK_BYTES_PER_THREAD * rayon::current_num_threads();
    let (mut current, mut next, mut length) = (vec![0; size], vec![0; size], 0);
    loop {
        let (read, split) =
            rayon::join(|| source.read(&mut next), || splitter.split(&current[..length]));
        split?;
        length = read.map_err(|error| source.read_error(Place::Line(splitter.line), error))?;
        if length == 0 {
            return splitter.split(b"\n");
        }
        std::mem::swap(&mut current, &mut next);
    }
}

struct Splitter<V> {
    file: String,
    tabs: usize,
    visit: V,
    line: u64,
    /// The start of a line that began in an earlier block, its tabs, and its uncut length so far.
    carried: Array<u8>,
    carried_tabs: usize,
    carried_length: usize,
}

impl<V: FnMut(u64, &[u8]) -> Result<()>> Splitter<V> {
    fn split(&mut self, mut block: &[u8]) -> Result<()> {
        while let Some(end) = memchr2(b'\n', b'\r', block) {
            if self.carried_length > 0 {
                self.carry(&block[..end])?;
                (self.visit)(self.line, &self.carried)?;
                self.carried.clear();
                (self.carried_tabs, self.carried_length) = (0, 0);
            } else if end > 0 {
                (self.visit)(self.line, &block[..end])?;
            }
            self.line += u64::from(block[end] == b'\n');
            block = &block[end + 1..];
        }
        self.carry(block)
    }

    fn carry(&mut self, piece: &[u8]) -> Result<()> {
        self.carried_length += piece.len();
        if self.carried_length > MAX_LINE_BYTES {
            let message = format!("the line is longer than {MAX_LINE_BYTES} bytes");
            return Err(Error::input(&self.file, Place::Line(self.line), message));
        }
        if self.carried_tabs < self.tabs {
            self.carried_tabs += memchr_iter(b'\t', piece).take(self.tabs).count();
            self.carried.extend_from_slice(piece)?;
        }
        Ok(())
    }
}
