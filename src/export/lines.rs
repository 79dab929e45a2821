//! Formats lines on all threads and writes them in order, in bounded memory.

use std::io::Write;
use std::ops::Range;

use rayon::prelude::*;

use crate::error::{IoContext, Result};
use crate::output::cannot_write;

/// The most text that one task makes, unless a single line is longer.
const BLOCK_BYTES: usize = 1 << 20;

/// Writes `count` lines of at most `longest` bytes each. `format` appends some of them to a buffer.
pub(super) fn write_lines(
    output: &mut dyn Write,
    count: usize,
    longest: usize,
    format: impl Fn(Range<usize>, &mut Vec<u8>) + Sync,
) -> Result<()> {
    let block_lines = (BLOCK_BYTES / longest).max(1);
    let batch_blocks = 2 * rayon::current_num_threads();
    let (mut filling, mut ready) = (vec![Vec::new(); batch_blocks], vec![Vec::new(); batch_blocks]);
    let mut flush = |texts: &[Vec<u8>]| texts.iter().try_for_each(|text| write(output, text));
    for first in (0..count).step_by(block_lines * batch_blocks) {
        let fill = |(block, slot): (usize, &mut Vec<u8>)| {
            let start = count.min(first + block * block_lines);
            // Neighbouring slots share a cache line, so the buffer grows outside its slot.
            let mut text = std::mem::take(slot);
            text.clear();
            if start < count {
                format(start..count.min(start + block_lines), &mut text);
            }
            *slot = text;
        };
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| filling.par_iter_mut().enumerate().for_each(fill));
            flush(&ready)
        })?;
        std::mem::swap(&mut filling, &mut ready);
    }
    flush(&ready)
}

pub(super) fn write(output: &mut dyn Write, text: &[u8]) -> Result<()> {
    output.write_all(text).context(cannot_write)
}

/// Appends a number and the byte that follows it.
#[inline]
pub(super) fn push_number(text: &mut Vec<u8>, number: u32, end: u8) {
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    text.push(end);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_keep_their_order_whatever_the_block_size() {
        for (count, longest) in [(0, 8), (1, 8), (1_000, BLOCK_BYTES / 7), (50, 2 * BLOCK_BYTES)] {
            let mut output = Vec::new();
            write_lines(&mut output, count, longest, |lines, text| {
                lines.for_each(|line| push_number(text, line as u32, b'\n'));
            })
            .unwrap();
            let expected: String = (0..count).map(|line| format!("{line}\n")).collect();
            assert_eq!(output, expected.as_bytes());
        }
    }
}
