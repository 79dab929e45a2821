//! Prints the library's messages on standard error.

use std::io::{IsTerminal, Write};

use log::{Level, LevelFilter, Log, Metadata, Record};

struct Logger;

pub(super) fn install(quiet: bool) {
    if log::set_logger(&Logger).is_ok() {
        log::set_max_level(if quiet { LevelFilter::Warn } else { LevelFilter::Info });
    }
}

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("pancolex")
    }

    fn log(&self, record: &Record<'_>) {
        if !self.enabled(record.metadata()) {
            return;
        }
        let mut stderr = std::io::stderr().lock();
        let erase_bar = if stderr.is_terminal() { "\r\x1b[K" } else { "" };
        let prefix = match record.level() {
            Level::Error => "error: ",
            Level::Warn => "warning: ",
            _ => "",
        };
        // A closed standard error must not stop the work.
        let _ = stderr.write_all(format!("{erase_bar}{prefix}{}\n", record.args()).as_bytes());
    }

    fn flush(&self) {}
}
