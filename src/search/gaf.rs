//! The columns of GAF after the query's name.

use super::{Searcher, Sink, Walk};
use crate::error::{Error, Result, quoted};

pub(crate) fn columns_without_hit(letters: &[u8], sink: &mut Sink<'_, '_>) {
    query_columns(letters.len() as u64, sink);
    sink.field(b"*\t*\t*\t*\t*\t*\t*\t255\tcs:Z:+");
    sink.text.extend(letters.iter().map(u8::to_ascii_uppercase));
}

/// Columns 2 to 4.
fn query_columns(length: u64, sink: &mut Sink<'_, '_>) {
    [length, 0, length].into_iter().for_each(|value| sink.number(value));
}

/// The columns for one walk, in the dialect of vg, with the tags of both dialects.
pub(crate) fn columns(searcher: &Searcher<'_>, walk: &Walk, sink: &mut Sink<'_, '_>) -> Result<()> {
    let length = walk.end - walk.start;
    query_columns(length, sink);
    sink.field(b"+\t");
    for step in &walk.steps {
        sink.text.push(if step.is_reverse() { b'<' } else { b'>' });
        let start = sink.text.len();
        searcher.append_segment_name(&mut sink.text, step.segment())?;
        if sink.text[start..].iter().any(|byte| matches!(byte, b'<' | b'>')) {
            return Err(Error::Unsuitable(format!(
                "{}: GAF cannot name the segment {}, since `<` and `>` part its steps",
                searcher.index().name(),
                quoted(&sink.text[start..])
            )));
        }
    }
    [walk.length, walk.start, walk.end, length, length, 255]
        .into_iter()
        .for_each(|value| sink.number(value));
    let mut digits = itoa::Buffer::new();
    let length = digits.format(length).as_bytes();
    [b"\tcs:Z::", length, b"\tcg:Z:", length, b"="]
        .iter()
        .for_each(|part| sink.text.extend_from_slice(part));
    Ok(())
}
