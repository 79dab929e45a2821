//! The bytes of an input, from a file or a pipe, with any compression undone.

mod bgzf;
mod lines;
mod text;

use std::fs::File;
use std::io::{self, BufRead, ErrorKind, Read};
use std::path::Path;

pub(crate) use lines::Lines;

use crate::error::{Error, IoContext, Place, Result};
use crate::storage::Workspace;

const BUFFER_BYTES: usize = 256 << 10;
/// Files are sometimes compressed twice by accident; an archive that holds itself must still end.
const MAX_COMPRESSION_LAYERS: usize = 2;

/// A buffered reader that never seeks. After a failure, every read past it fails in the same way.
pub(crate) struct Source {
    name: String,
    reader: Box<dyn Read + Send>,
    /// The compression that `reader` undoes, for messages.
    compression: Option<&'static str>,
    /// `buffer[start..end]` is read but not consumed.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    consumed: u64,
    failure: Option<(ErrorKind, String)>,
    is_text: bool,
}

impl Source {
    /// Opens a file, a named pipe or `-`, and undoes gzip, BGZF and zstd, recognised by content.
    pub(crate) fn open(path: &Path, workspace: &Workspace) -> Result<Self> {
        if path == Path::new("-") {
            return Self::from_reader("standard input", io::stdin(), workspace);
        }
        let name = path.display().to_string();
        let file = File::open(path).context(|| format!("cannot open {name}"))?;
        Self::from_reader(&name, file, workspace)
    }

    /// The same as [`Self::open`], for bytes from anywhere.
    pub(crate) fn from_reader(
        name: &str,
        reader: impl Read + Send + 'static,
        workspace: &Workspace,
    ) -> Result<Self> {
        let mut source = Self::over(name.to_owned(), Box::new(reader), None);
        for _ in 0..MAX_COMPRESSION_LAYERS {
            source = source.decompressed(workspace)?;
        }
        Ok(source)
    }

    fn over(name: String, reader: Box<dyn Read + Send>, compression: Option<&'static str>) -> Self {
        Self {
            name,
            reader,
            compression,
            buffer: vec![0; BUFFER_BYTES],
            start: 0,
            end: 0,
            consumed: 0,
            failure: None,
            is_text: false,
        }
    }

    fn decompressed(mut self, workspace: &Workspace) -> Result<Self> {
        let name = self.name.clone();
        let head = self.peek_readable(bgzf::HEADER)?;
        let (reader, compression): (Box<dyn Read + Send>, _) = match head {
            _ if bgzf::block_length(head).is_some() => (Box::new(bgzf::Decoder::new(self)), "BGZF"),
            [0x1f, 0x8b, ..] => (Box::new(flate2::bufread::MultiGzDecoder::new(self)), "gzip"),
            // A frame, or the skippable frame with which `pzstd` opens.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                let decoder = zstd_decoder(self, workspace);
                (Box::new(decoder.context(|| format!("cannot read {name}"))?), "zstd")
            }
            _ => return Ok(self),
        };
        Ok(Self::over(name, reader, Some(compression)))
    }

    /// The input's name for messages.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// How many bytes have been consumed, after decompression.
    pub(crate) fn offset(&self) -> u64 {
        self.consumed
    }

    /// The next `count` bytes, without consuming them; fewer only at the end of the data.
    pub(crate) fn peek(&mut self, count: usize) -> Result<&[u8]> {
        match self.fill_to(count) {
            Ok(()) => Ok(self.buffered(count)),
            Err(error) => {
                let reached = self.consumed + (self.end - self.start) as u64;
                Err(self.read_error(Place::Byte(reached), error))
            }
        }
    }

    /// Like [`Self::peek`], but stops short of a failure, which a later read meets in its place.
    pub(crate) fn peek_readable(&mut self, count: usize) -> Result<&[u8]> {
        if self.fill_to(count).is_err() && self.start == self.end {
            return self.peek(count);
        }
        Ok(self.buffered(count))
    }

    /// A fault in the content at `place`.
    pub(crate) fn error(&self, place: Place, message: impl Into<String>) -> Error {
        Error::input(&self.name, place, message)
    }

    /// Describes the failure of a read that had reached `place`.
    pub(crate) fn read_error(&self, place: Place, error: io::Error) -> Error {
        let message = match (error.kind(), self.compression) {
            (ErrorKind::UnexpectedEof, Some(compression)) if self.failure.is_some() => {
                format!("the file is truncated: its {compression} data ends too early")
            }
            (ErrorKind::UnexpectedEof, _) => "the file is truncated: it ends too early".to_owned(),
            (_, Some("zstd")) if error.to_string().contains("memory") => {
                return Error::Memory(format!(
                    "{} has a zstd window too large for the memory limit; \
                     raise --memory, or unpack it first",
                    self.name
                ));
            }
            (ErrorKind::InvalidData | ErrorKind::InvalidInput | ErrorKind::Other, compression) => {
                match compression {
                    Some(compression) => format!("the {compression} data is damaged: {error}"),
                    None => error.to_string(),
                }
            }
            _ => return Error::io(format!("cannot read {}", self.name), error),
        };
        self.error(place, message)
    }

    fn buffered(&self, most: usize) -> &[u8] {
        &self.buffer[self.start..self.end.min(self.start.saturating_add(most))]
    }

    /// Reads until `count` bytes are buffered or the data ends. The buffer grows only as data comes.
    fn fill_to(&mut self, count: usize) -> io::Result<()> {
        while self.end - self.start < count {
            if self.start > 0 {
                self.buffer.copy_within(self.start..self.end, 0);
                (self.start, self.end) = (0, self.end - self.start);
            }
            if self.end == self.buffer.len() {
                let length = count.min(2 * self.end).max(self.end + BUFFER_BYTES);
                self.buffer.reserve_exact(length - self.end);
                self.buffer.resize(length, 0);
            }
            match read_once(&mut self.reader, &mut self.failure, &mut self.buffer[self.end..])? {
                0 => break,
                length => self.end += length,
            }
        }
        Ok(())
    }
}

fn read_once(
    reader: &mut impl Read,
    failure: &mut Option<(ErrorKind, String)>,
    target: &mut [u8],
) -> io::Result<usize> {
    loop {
        if let Some((kind, message)) = failure {
            return Err(io::Error::new(*kind, message.clone()));
        }
        match reader.read(target) {
            Ok(length) => return Ok(length),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => *failure = Some((error.kind(), error.to_string())),
        }
    }
}

/// The decoder's window is heap, so it may take half of the memory limit at most.
fn zstd_decoder(source: Source, workspace: &Workspace) -> io::Result<impl Read + Send + use<>> {
    let mut decoder = zstd::Decoder::with_buffer(source)?;
    decoder.window_log_max((workspace.memory_limit() / 2).max(1).ilog2().clamp(23, 31))?;
    Ok(decoder)
}

impl Read for Source {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        if self.start == self.end && target.len() >= BUFFER_BYTES / 4 {
            let length = read_once(&mut self.reader, &mut self.failure, target)?;
            self.consumed += length as u64;
            return Ok(length);
        }
        let length = self.fill_buf()?.read(target)?;
        self.consume(length);
        Ok(length)
    }
}

impl BufRead for Source {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.start == self.end {
            self.fill_to(1)?;
        }
        Ok(&self.buffer[self.start..self.end])
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.start += count;
        self.consumed += count as u64;
    }
}
