//! Shows which stage is running and times it.
//!
//! A stage draws a bar while it runs, if standard error is a terminal, and logs one line when done.

use std::io::IsTerminal;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

pub(crate) struct Progress {
    draws: bool,
    bar: Mutex<Option<ProgressBar>>,
}

/// A running stage. Dropping it, as an error does, clears the bar and logs nothing.
pub(crate) struct Stage<'a> {
    progress: &'a Progress,
    name: &'static str,
    started: Instant,
}

impl Progress {
    pub(crate) fn new(wanted: bool) -> Self {
        Self { draws: wanted && std::io::stderr().is_terminal(), bar: Mutex::default() }
    }

    pub(crate) fn stage(&self, name: &'static str) -> Stage<'_> {
        if self.draws {
            let bar = ProgressBar::new_spinner().with_prefix(name);
            bar.set_style(style("{prefix:<12} {spinner} {elapsed}"));
            bar.enable_steady_tick(Duration::from_millis(100));
            *self.bar() = Some(bar);
        }
        Stage { progress: self, name, started: Instant::now() }
    }

    /// Says how many steps the running stage has, which turns its spinner into a bar.
    pub(crate) fn expect(&self, steps: u64) {
        if let Some(bar) = &*self.bar() {
            bar.set_style(
                style("{prefix:<12} [{bar:40}] {percent:>3}% {elapsed}").progress_chars("=> "),
            );
            bar.set_length(steps);
            bar.set_position(0);
        }
    }

    /// Counts finished steps. It takes a lock, so call it per block, not per element.
    pub(crate) fn advance(&self, steps: u64) {
        if let Some(bar) = &*self.bar() {
            bar.inc(steps);
        }
    }

    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates above are valid")
}

impl Stage<'_> {
    /// Logs the stage's time and what it produced, and returns the time in seconds.
    pub(crate) fn finish(self, outcome: impl std::fmt::Display) -> f64 {
        let (name, seconds) = (self.name, self.started.elapsed().as_secs_f64());
        drop(self);
        log::info!("{name:<12}{seconds:>7.2} s  {outcome}");
        seconds
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        if let Some(bar) = self.progress.bar().take() {
            bar.finish_and_clear();
        }
    }
}
