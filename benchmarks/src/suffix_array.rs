//! The yardstick for builds.

use std::num::NonZeroU16;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, anyhow};
use libsais::{SuffixArrayConstruction, ThreadCount};
use serde_json::json;

use crate::sequences::{read_fasta, reverse_complement};

/// Time libsais on a sequence followed by its reverse complement, without reading or writing
#[derive(clap::Args)]
pub struct Arguments {
    fasta: PathBuf,
    #[arg(short, long)]
    threads: NonZeroU16,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let mut text = read_fasta(&self.fasta)?.concat();
        text.extend(reverse_complement(&text));
        let start = Instant::now();
        let suffixes: Vec<i32> = SuffixArrayConstruction::for_text(&text)
            .in_owned_buffer()
            .multi_threaded(ThreadCount::fixed(self.threads.get()))
            .run()
            .map_err(|error| anyhow!("libsais failed: {error:?}"))?
            .into_vec();
        println!(
            "{}",
            json!({"seconds": start.elapsed().as_secs_f64(), "suffixes": suffixes.len()})
        );
        Ok(())
    }
}
