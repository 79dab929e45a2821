//! Turns text as editors and shells save it into UTF-8 whose lines end in LF or CRLF.

use std::io::{self, BufRead, ErrorKind, Read};

use memchr::memchr;

use super::Source;
use crate::error::Result;

/// How far to look for the first line end.
const SAMPLE_BYTES: usize = 64 << 10;

impl Source {
    /// Drops a byte-order mark, and recodes UTF-16 and lines that end in a bare CR.
    /// A second call changes nothing.
    pub(crate) fn into_text(mut self) -> Result<Self> {
        if self.is_text {
            return Ok(self);
        }
        let decode: Option<fn([u8; 2]) -> u16> = match self.peek_readable(4)? {
            [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0] => Some(u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80] => Some(u16::from_be_bytes),
            _ => None,
        };
        if let Some(decode) = decode {
            self = self.recoded(|source| Utf16 { source, decode, pending: Default::default() });
        }
        if self.peek_readable(3)? == "\u{feff}".as_bytes() {
            self.consume(3);
        }
        let sample = self.peek_readable(SAMPLE_BYTES)?;
        let inner = &sample[..sample.len().min(SAMPLE_BYTES - 1)];
        if memchr(b'\n', sample).is_none() && memchr(b'\r', inner).is_some() {
            self = self.recoded(BareReturns);
        }
        self.is_text = true;
        Ok(self)
    }

    fn recoded<R: Read + Send + 'static>(self, recoder: impl FnOnce(Self) -> R) -> Self {
        let (name, compression) = (self.name.clone(), self.compression);
        Self::over(name, Box::new(recoder(self)), compression)
    }
}

struct BareReturns(Source);

impl Read for BareReturns {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(target)?;
        target[..length].iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        Ok(length)
    }
}

struct Utf16 {
    source: Source,
    decode: fn([u8; 2]) -> u16,
    pending: io::Cursor<String>,
}

impl Utf16 {
    fn decode_more(&mut self) -> io::Result<String> {
        self.source.fill_to(4)?;
        let (mut units, rest) = self.source.buffered(SAMPLE_BYTES).as_chunks();
        if units.is_empty() && !rest.is_empty() {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        // The first half of a surrogate pair waits for the second.
        if let [before @ .., last] = units
            && !before.is_empty()
            && (0xd800..0xdc00).contains(&(self.decode)(*last))
        {
            units = before;
        }
        let text = char::decode_utf16(units.iter().copied().map(self.decode))
            .collect::<Result<String, _>>()
            .map_err(|_| io::Error::new(ErrorKind::InvalidData, "the text is not valid UTF-16"))?;
        self.source.consume(2 * units.len());
        Ok(text)
    }
}

impl Read for Utf16 {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        if self.pending.fill_buf()?.is_empty() {
            self.pending = io::Cursor::new(self.decode_more()?);
        }
        self.pending.read(target)
    }
}
