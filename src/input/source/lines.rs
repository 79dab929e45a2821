//! Reads a text input line by line.

use std::io::BufRead;

use memchr::memchr;

use super::Source;
use crate::error::{Error, Place, Result};
use crate::storage::Workspace;

/// The lines of a source, in any encoding and with any line ends that [`Source::into_text`] knows.
pub(crate) struct Lines {
    source: Source,
    max_length: usize,
    /// The longest line that the memory limit allows.
    affordable: u64,
    number: u64,
    /// The current line starts the source's buffer: its length, and that with its line end.
    length: usize,
    stored_length: usize,
}

impl Lines {
    /// A line is held on the heap, so one of more than `max_length` bytes is an error.
    pub(crate) fn new(source: Source, max_length: usize, workspace: &Workspace) -> Result<Self> {
        let (source, affordable) = (source.into_text()?, workspace.memory_limit() / 2);
        Ok(Self { source, max_length, affordable, number: 0, length: 0, stored_length: 0 })
    }

    /// Moves to the next line, and says whether there is one.
    pub(crate) fn advance(&mut self) -> Result<bool> {
        self.source.consume(self.stored_length);
        (self.length, self.stored_length) = (0, 0);
        let mut searched = 0;
        let stored_length = loop {
            let place = Place::Line(self.number + 1);
            self.source.fill_to(searched + 1).map_err(|e| self.source.read_error(place, e))?;
            let fresh = &self.source.buffered(usize::MAX)[searched..];
            match memchr(b'\n', fresh) {
                Some(index) => break searched + index + 1,
                None if fresh.is_empty() || searched > self.max_length + 1 => break searched,
                None if searched as u64 > self.affordable => {
                    return Err(Error::Memory(format!(
                        "{}{place}: the line is longer than half of the memory limit",
                        self.name()
                    )));
                }
                None => searched += fresh.len(),
            }
        };
        if stored_length == 0 {
            return Ok(false);
        }
        self.number += 1;
        let mut line = self.source.buffered(stored_length);
        while let [text @ .., b'\r' | b'\n'] = line {
            line = text;
        }
        if line.len() > self.max_length || stored_length > self.max_length.saturating_add(3) {
            return Err(self.error(format!("the line is longer than {} bytes", self.max_length)));
        }
        if memchr(b'\r', line).is_some() {
            return Err(self.error("a carriage return (CR) stands inside the line"));
        }
        (self.length, self.stored_length) = (line.len(), stored_length);
        Ok(true)
    }

    /// The current line, without its line end.
    pub(crate) fn line(&self) -> &[u8] {
        self.source.buffered(self.length)
    }

    /// The number of the current line, from 1.
    pub(crate) fn number(&self) -> u64 {
        self.number
    }

    /// The input's name for messages.
    pub(crate) fn name(&self) -> &str {
        self.source.name()
    }

    /// A fault on the current line.
    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        self.source.error(Place::Line(self.number), message)
    }
}
