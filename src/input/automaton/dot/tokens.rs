//! The tokens of Graphviz's DOT language.

use std::io::BufRead;

use crate::error::{Error, Place, Result, quoted};
use crate::input::source::Source;
use crate::limits::MAX_NAME_BYTES;

/// The most text from the end of one token to the end of the next.
const MAX_STRIDE_BYTES: u64 = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token {
    /// A bare word or a numeral, which may be a keyword.
    Word,
    /// Text in double quotes or angle brackets.
    Quoted,
    /// `->`.
    Arrow,
    /// One of `{}[]=;,:`.
    Mark(u8),
    End,
}

/// A cursor that stands on one token.
pub(super) struct Tokens {
    source: Source,
    /// The line of the next byte.
    reading_line: u64,
    /// The offset at which the previous token ended.
    stride_start: u64,
    pub(super) token: Token,
    /// The token's text, without quotes. Of the escapes only `\"` and a continued line are undone.
    pub(super) text: Vec<u8>,
    pub(super) line: u64,
}

impl Tokens {
    pub(super) fn new(source: Source) -> Result<Self> {
        let source = source.into_text()?;
        let mut tokens = Self {
            source,
            reading_line: 1,
            stride_start: 0,
            token: Token::End,
            text: vec![],
            line: 1,
        };
        tokens.advance()?;
        Ok(tokens)
    }

    pub(super) fn error_at(&self, place: Place, message: impl Into<String>) -> Error {
        self.source.error(place, message)
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        self.error_at(Place::Line(self.line), message)
    }

    pub(super) fn unexpected(&self, expected: &str) -> Error {
        let found = match self.token {
            Token::End => "the end of the file".to_owned(),
            _ => quoted(&self.text),
        };
        self.error(format!("expected {expected} but found {found}"))
    }

    pub(super) fn is_keyword(&self, keyword: &str) -> bool {
        self.token == Token::Word && self.text.eq_ignore_ascii_case(keyword.as_bytes())
    }

    pub(super) fn is_name(&self) -> bool {
        matches!(self.token, Token::Word | Token::Quoted)
    }

    /// Steps over the token if it is `token`.
    pub(super) fn skip(&mut self, token: Token) -> Result<bool> {
        let found = self.token == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub(super) fn expect(&mut self, mark: u8) -> Result<()> {
        if self.skip(Token::Mark(mark))? {
            return Ok(());
        }
        Err(self.unexpected(&quoted(&[mark])))
    }

    /// Steps over a name or a value, and returns it.
    pub(super) fn take_name(&mut self) -> Result<Vec<u8>> {
        if !self.is_name() {
            return Err(self.unexpected("a name"));
        }
        let name = self.text.clone();
        self.advance()?;
        Ok(name)
    }

    pub(super) fn advance(&mut self) -> Result<()> {
        self.stride_start = self.source.offset();
        self.skip_blanks()?;
        self.text.clear();
        let Some(first) = self.peek()? else {
            self.token = Token::End;
            return Ok(());
        };
        self.line = self.reading_line;
        self.next()?;
        self.token = match (first, self.peek()?) {
            (b'"', _) => self.read_string()?,
            (b'<', _) => self.read_html()?,
            (b'-', Some(b'-')) => return Err(self.error("an edge needs a direction: write `->`")),
            (b'-', Some(b'>')) => {
                self.next()?;
                self.text.extend(b"->");
                Token::Arrow
            }
            _ if b"{}[]=;,:".contains(&first) => {
                self.text.push(first);
                Token::Mark(first)
            }
            _ if first == b'-' || is_word_byte(first) => {
                self.text.push(first);
                while let Some(byte) = self.peek()?.filter(|&byte| is_word_byte(byte)) {
                    self.next()?;
                    self.keep(byte)?;
                }
                Token::Word
            }
            _ => return Err(self.error(format!("unexpected character {}", quoted(&[first])))),
        };
        Ok(())
    }

    fn read_string(&mut self) -> Result<Token> {
        loop {
            match self.next_inside("string")? {
                b'\\' => match self.next_inside("string")? {
                    b'"' => self.keep(b'"')?,
                    b'\n' => {}
                    b'\r' => drop(self.next_if(b'\n')?),
                    other => [b'\\', other].into_iter().try_for_each(|byte| self.keep(byte))?,
                },
                b'"' => {
                    self.skip_blanks()?;
                    if !self.next_if(b'+')? {
                        return Ok(Token::Quoted);
                    }
                    self.skip_blanks()?;
                    if !self.next_if(b'"')? {
                        return Err(self.error("expected a string after `+`"));
                    }
                }
                byte => self.keep(byte)?,
            }
        }
    }

    fn read_html(&mut self) -> Result<Token> {
        let mut depth = 0;
        loop {
            let byte = self.next_inside("`<`")?;
            match byte {
                b'>' if depth == 0 => return Ok(Token::Quoted),
                b'>' => depth -= 1,
                b'<' => depth += 1,
                _ => {}
            }
            self.keep(byte)?;
        }
    }

    /// Skips white space and comments.
    fn skip_blanks(&mut self) -> Result<()> {
        while let Some(byte) = self.peek()?.filter(|byte| b" \t\r\n\x0c#/".contains(byte)) {
            let line = Place::Line(self.reading_line);
            self.next()?;
            if byte == b'#' || (byte == b'/' && self.next_if(b'/')?) {
                while self.next()?.is_some_and(|byte| byte != b'\n') {}
            } else if byte == b'/' {
                if !self.next_if(b'*')? {
                    return Err(self.error_at(line, "unexpected character `/`"));
                }
                loop {
                    match self.next()? {
                        Some(b'*') if self.next_if(b'/')? => break,
                        Some(_) => {}
                        None => return Err(self.error_at(line, "this comment is never closed")),
                    }
                }
            }
        }
        Ok(())
    }

    fn keep(&mut self, byte: u8) -> Result<()> {
        if self.text.len() >= MAX_NAME_BYTES {
            return Err(
                self.error(format!("a name or value is longer than {MAX_NAME_BYTES} bytes"))
            );
        }
        self.text.push(byte);
        Ok(())
    }

    #[inline]
    fn peek(&mut self) -> Result<Option<u8>> {
        match self.source.fill_buf() {
            Ok(bytes) => Ok(bytes.first().copied()),
            Err(error) => Err(self.source.read_error(Place::Line(self.reading_line), error)),
        }
    }

    #[inline]
    fn next(&mut self) -> Result<Option<u8>> {
        if self.source.offset() - self.stride_start > MAX_STRIDE_BYTES {
            let message = format!("comments and blanks run longer than {MAX_STRIDE_BYTES} bytes");
            return Err(self.error_at(Place::Line(self.reading_line), message));
        }
        let byte = self.peek()?;
        self.source.consume(byte.is_some().into());
        self.reading_line += u64::from(byte == Some(b'\n'));
        Ok(byte)
    }

    fn next_if(&mut self, byte: u8) -> Result<bool> {
        Ok(self.peek()? == Some(byte) && self.next()?.is_some())
    }

    fn next_inside(&mut self, what: &str) -> Result<u8> {
        self.next()?.ok_or_else(|| self.error(format!("this {what} is never closed")))
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | 0x80..)
}
