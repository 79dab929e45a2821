//! Cuts GFA text into blocks that can be parsed apart, and runs the pipeline over them.
//!
//! A block ends with a line if it can. A longer line is cut between bases or steps, and the next
//! block is told where in the line it starts. The cuts never depend on the number of threads.

use std::io::{self, Read};

use memchr::{memchr, memchr_iter, memrchr};
use rayon::prelude::*;

use super::steps::Syntax;
use crate::error::{Error, Place, Result};
use crate::input::source::Source;
use crate::limits::MAX_NAME_BYTES;

pub(crate) const BLOCK_BYTES: usize = 256 << 10;
const BLOCKS_PER_THREAD: usize = 3;
/// The longest line.
const MAX_LINE_BYTES: usize = 1 << 30;
/// The longest stretch that cannot be cut: a header, or a line's names and numbers.
const MAX_UNCUT_BYTES: usize = 4 * MAX_NAME_BYTES;

/// Where in a line a block starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Within {
    #[default]
    LineStart,
    Sequence,
    Steps(Syntax),
    /// Text that means nothing to us, up to the end of the line.
    Ignored,
}

#[derive(Default)]
pub(crate) struct Block {
    pub(crate) starts: Within,
    /// Only `buffer[..length]` is text; the rest is kept to be filled again.
    buffer: Vec<u8>,
    length: usize,
}

impl Block {
    pub(crate) fn text(&self) -> &[u8] {
        &self.buffer[..self.length]
    }
}

/// Takes the results of [`BlockReader::run`], in the order of the text.
pub(crate) trait Consumer<T>: Send {
    fn consume(&mut self, batch: &mut [(Block, T)]) -> Result<()>;

    /// How many lines have begun in the blocks consumed.
    fn lines(&self) -> u64;
}

enum Ending {
    Whole,
    Unreadable(io::Error),
    Overlong(String),
}

pub(crate) struct BlockReader {
    source: Source,
    block_bytes: usize,
    /// Text that was read past the last cut, and where in a line it starts.
    carried: Vec<u8>,
    within: Within,
    /// How much of the current line lies in earlier blocks.
    line_bytes: usize,
    ending: Option<Ending>,
}

impl BlockReader {
    pub(crate) fn new(source: Source, block_bytes: usize) -> Self {
        let within = Within::LineStart;
        Self { source, block_bytes, carried: Vec::new(), within, line_bytes: 0, ending: None }
    }

    /// Reads one batch of blocks while `parse` works on the last, on all threads, and `consumer`
    /// takes the one before. The values of `T` are used again, so `parse` must reset them.
    pub(crate) fn run<T: Default + Send>(
        mut self,
        parse: impl Fn(&Block, &mut T) + Sync,
        consumer: &mut impl Consumer<T>,
    ) -> Result<()> {
        let mut batches: [Vec<(Block, T)>; 3] = Default::default();
        while self.ending.is_none() || batches[1..].iter().any(|batch| !batch.is_empty()) {
            let [spare, read, parsed] = &mut batches;
            let parse_all = || read.par_iter_mut().for_each(|(block, result)| parse(block, result));
            let ((), (consumed, ())) = rayon::join(
                || self.fill_batch(spare),
                || rayon::join(|| consumer.consume(parsed), parse_all),
            );
            consumed?;
            batches.rotate_right(1);
        }
        let place = Place::Line(consumer.lines() + u64::from(self.within == Within::LineStart));
        match self.ending.take() {
            Some(Ending::Unreadable(error)) => Err(self.source.read_error(place, error)),
            Some(Ending::Overlong(message)) => {
                Err(Error::input(self.source.name(), place, message))
            }
            _ => Ok(()),
        }
    }

    fn fill_batch<T: Default>(&mut self, batch: &mut Vec<(Block, T)>) {
        let mut count = 0;
        while self.ending.is_none() && count < BLOCKS_PER_THREAD * rayon::current_num_threads() {
            if count == batch.len() {
                batch.push(Default::default());
            }
            self.fill(&mut batch[count].0);
            count += 1;
        }
        batch.truncate(count);
    }

    fn fill(&mut self, block: &mut Block) {
        block.starts = self.within;
        let mut filled = self.carried.len();
        block.buffer.resize(block.buffer.len().max(filled), 0);
        block.buffer[..filled].copy_from_slice(&self.carried);
        block.length = loop {
            let wanted = filled + self.block_bytes;
            block.buffer.resize(block.buffer.len().max(wanted), 0);
            while filled < wanted && self.ending.is_none() {
                match self.source.read(&mut block.buffer[filled..wanted]) {
                    Ok(0) => self.ending = Some(Ending::Whole),
                    Ok(length) => filled += length,
                    Err(error) => self.ending = Some(Ending::Unreadable(error)),
                }
            }
            if let Some(length) = self.choose_cut(&block.buffer[..filled]) {
                break length;
            }
        };
        self.carried.clear();
        self.carried.extend_from_slice(&block.buffer[block.length..filled]);
    }

    /// How much of `text` makes the block; `None` asks for more text.
    fn choose_cut(&mut self, text: &[u8]) -> Option<usize> {
        if matches!(self.ending, Some(Ending::Whole)) {
            return Some(text.len());
        }
        if let Some(line_end) = memrchr(b'\n', text) {
            (self.within, self.line_bytes) = (Within::LineStart, 0);
            return Some(line_end + 1);
        }
        if self.ending.is_some() {
            return Some(0);
        }
        // Blanks wait for what follows, since they count for nothing only at the end of a line.
        let message = match cut_line(text.trim_ascii_end(), self.within) {
            _ if self.line_bytes + text.len() > MAX_LINE_BYTES => {
                format!("the line is longer than {MAX_LINE_BYTES} bytes")
            }
            Some((length @ 1.., within)) => {
                (self.within, self.line_bytes) = (within, self.line_bytes + length);
                return Some(length);
            }
            _ if text.len() <= MAX_UNCUT_BYTES => return None,
            _ => format!("a name or another short field is longer than {MAX_NAME_BYTES} bytes"),
        };
        self.ending = Some(Ending::Overlong(message));
        Some(0)
    }
}

/// The last place at which a part of one line can be cut, and what follows that place.
fn cut_line(text: &[u8], within: Within) -> Option<(usize, Within)> {
    let ignore_rest = Some((text.len(), Within::Ignored));
    match (within, memchr(b'\t', text)) {
        (Within::LineStart, _) => {
            let (fields, within) = match text {
                [b'#', ..] => return ignore_rest,
                [b'S', b'\t', ..] => (2, Within::Sequence),
                [b'P', b'\t', ..] => (2, Within::Steps(Syntax::Path)),
                [b'W', b'\t', ..] => (6, Within::Steps(Syntax::Walk)),
                [b'H', ..] => return None,
                [_, b'\t', ..] if text.len() > MAX_UNCUT_BYTES => return ignore_rest,
                _ => return None,
            };
            let head = memchr_iter(b'\t', text).nth(fields - 1)? + 1;
            let (length, within) = cut_line(&text[head..], within)?;
            (length > 0).then_some((head + length, within))
        }
        (Within::Sequence, None) => Some((text.len(), within)),
        // A segment's tags stay together, unless they are too long for that.
        (Within::Sequence, Some(0)) if text.len() > MAX_UNCUT_BYTES => ignore_rest,
        (Within::Sequence, Some(tab)) => Some((tab, within)),
        (Within::Steps(syntax), None) => Some((syntax.last_boundary(text)?, within)),
        (Within::Steps(_), Some(_)) | (Within::Ignored, _) => ignore_rest,
    }
}
