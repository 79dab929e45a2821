//! The options for threads, memory and scratch space.

use std::num::NonZeroU16;
use std::path::PathBuf;

use clap::Args;

use crate::error::{Error, Result};
use crate::storage::{Workspace, WorkspaceOptions};

#[derive(Args)]
pub(super) struct Threads {
    /// Worker threads [default: the CPUs that the job may use]
    #[arg(short, long, value_name = "N", help_heading = "Resources")]
    threads: Option<NonZeroU16>,
}

impl Threads {
    /// Starts the thread pool, with this thread as one of its workers.
    pub(super) fn start(&self) -> Result<()> {
        start_pool(self.count(usize::MAX))
    }

    /// The number of threads, which by default is no more than `affordable`.
    fn count(&self, affordable: usize) -> usize {
        let available =
            || std::thread::available_parallelism().map_or(1, usize::from).min(affordable).max(1);
        self.threads.map_or_else(available, |count| count.get().into())
    }
}

fn start_pool(count: usize) -> Result<()> {
    match rayon::ThreadPoolBuilder::new().num_threads(count).use_current_thread().build_global() {
        // An error without a source says that an earlier command of this process made the pool.
        Err(error) if std::error::Error::source(&error).is_some() => Err(Error::Memory(format!(
            "cannot start {count} threads ({error}); give the job more memory, or lower -t"
        ))),
        _ => Ok(()),
    }
}

#[derive(Args)]
pub(super) struct Resources {
    #[command(flatten)]
    threads: Threads,
    /// Memory limit, such as 512M or 4G; what does not fit goes to scratch files [default: the job's limit]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Resources")]
    memory: Option<u64>,
    /// Directory for scratch files [default: TMPDIR, else /tmp]
    #[arg(long, value_name = "DIR", help_heading = "Resources")]
    temp_dir: Option<PathBuf>,
}

impl Resources {
    /// Starts the threads and sets up the workspace.
    pub(super) fn start(&self) -> Result<Workspace> {
        let options = WorkspaceOptions {
            memory: self.memory,
            temp_dir: self.temp_dir.clone(),
            progress_bars: log::max_level() >= log::Level::Info,
        };
        let threads = self.threads.count(options.affordable_threads());
        // A thread that runs out of memory as it starts aborts the process, so this comes first.
        options.limit_for(threads)?;
        start_pool(threads)?;
        Workspace::new(&options)
    }
}

/// Reads a size as Slurm does: powers of 1,024, and megabytes if there is no unit.
fn parse_size(text: &str) -> Result<u64, String> {
    let digits = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let shift = match text[digits.len()..].to_ascii_uppercase().as_str() {
        "K" | "KB" | "KIB" => Some(10),
        "" | "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    match (digits.trim_end().parse::<f64>(), shift) {
        (Ok(number), Some(shift)) if number > 0.0 => Ok((number * (1_u64 << shift) as f64) as u64),
        _ => Err("expected a positive number and K, M, G or T, such as 512M or 4G".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_are_spelled_as_for_slurm() {
        for (text, bytes) in [
            ("512M", 512 << 20),
            ("4g", 4 << 30),
            ("300", 300 << 20),
            ("1.5 GB", 3 << 29),
            ("8K", 8192),
        ] {
            assert_eq!(parse_size(text), Ok(bytes));
        }
        for text in ["", "G", "0", "-1G", "4X", "inf"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
