//! The one error type of the crate, and the exit code of each kind.

use std::{fmt, io};

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed. The message names the cause and, where there is one, its place.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused a read or a write.
    #[error("{context}: {source}")]
    #[non_exhaustive]
    Io {
        /// What was being done, such as `cannot open graph.gfa`.
        context: String,
        /// The system's own error.
        source: io::Error,
    },
    /// A file is malformed or damaged.
    #[error("{file}{place}: {message}")]
    #[non_exhaustive]
    Input {
        /// The file, as the caller named it.
        file: String,
        /// Where in the file the fault is.
        place: Place,
        /// What is wrong there.
        message: String,
    },
    /// Well-formed data that the operation cannot take, such as a cycle for the acyclic sort.
    #[error("{0}")]
    Unsuitable(String),
    /// Options that contradict each other or the input.
    #[error("{0}")]
    Usage(String),
    /// Determinization needs more states or subset members than its budget allows.
    #[error("{0}")]
    StateBudget(String),
    /// The work does not fit the memory limit.
    #[error("{0}")]
    Memory(String),
}

/// A place in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The file as a whole.
    Whole,
    /// A line of a text file, counted from 1.
    Line(u64),
    /// An offset in a binary file, after decompression, counted from 0.
    Byte(u64),
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole => Ok(()),
            Self::Line(line) => write!(formatter, ", line {line}"),
            Self::Byte(offset) => write!(formatter, ", byte {offset}"),
        }
    }
}

impl Error {
    /// The code with which the `pancolex` command exits on this error.
    pub fn exit_code(&self) -> u8 {
        match self {
            Self::Io { .. } | Self::Input { .. } | Self::Unsuitable(_) => 1,
            Self::Usage(_) => 2,
            Self::StateBudget(_) => 3,
            Self::Memory(_) => 104,
        }
    }

    pub(crate) fn input(file: impl fmt::Display, place: Place, message: impl Into<String>) -> Self {
        Self::Input { file: file.to_string(), place, message: message.into() }
    }

    /// Wraps a system error. One that reports a lack of memory becomes [`Error::Memory`].
    pub(crate) fn io(context: impl Into<String>, source: io::Error) -> Self {
        let context = context.into();
        match source.kind() {
            io::ErrorKind::OutOfMemory => Self::Memory(format!(
                "{context}: out of memory; give the job more, or lower --memory"
            )),
            _ => Self::Io { context, source },
        }
    }
}

/// Says what was being done when a system call failed.
pub(crate) trait IoContext<T> {
    fn context(self, describe: impl FnOnce() -> String) -> Result<T>;
}

impl<T, E: Into<io::Error>> IoContext<T> for Result<T, E> {
    fn context(self, describe: impl FnOnce() -> String) -> Result<T> {
        self.map_err(|source| Error::io(describe(), source.into()))
    }
}

/// Quotes text from an input for a message: escaped, so that it stays on one line, and cut short.
pub(crate) fn quoted(text: &[u8]) -> String {
    const LONGEST: usize = 60;
    let shown = String::from_utf8_lossy(&text[..text.len().min(LONGEST)]);
    let ellipsis = if text.len() > LONGEST { "..." } else { "" };
    format!("`{}{ellipsis}`", shown.escape_debug())
}
