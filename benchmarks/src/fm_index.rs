//! The yardstick for queries.

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use genedex::{FmIndexConfig, alphabet};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::sequences::{read_fasta, reverse_complement};

const BATCH: usize = 2048;

/// Time genedex's batched search of both strands, without building, reading or writing
#[derive(clap::Args)]
pub struct Arguments {
    fasta: PathBuf,
    #[arg(short, long)]
    threads: NonZeroUsize,
    /// Keep one suffix array entry in this many
    #[arg(long)]
    sampling: NonZeroUsize,
    /// FASTA queries to count; may be repeated
    #[arg(long)]
    count: Vec<PathBuf>,
    /// FASTA queries to locate; may be repeated
    #[arg(long)]
    locate: Vec<PathBuf>,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        rayon::ThreadPoolBuilder::new().num_threads(self.threads.get()).build_global()?;
        let index = FmIndexConfig::<i32>::new()
            .suffix_array_sampling_rate(self.sampling.get())
            .construct_index(read_fasta(&self.fasta)?, alphabet::ascii_dna_with_n());
        let count = |batch: &[&[u8]]| index.count_many(batch.iter().copied()).sum();
        let locate = |batch: &[&[u8]]| {
            index.locate_many(batch.iter().copied()).flatten().map(black_box).fold(0, |n, _| n + 1)
        };
        let counts: Result<Vec<_>> = self.count.iter().map(|file| time(file, count)).collect();
        let locates: Result<Vec<_>> = self.locate.iter().map(|file| time(file, locate)).collect();
        println!("{}", json!({"count": counts?, "locate": locates?}));
        Ok(())
    }
}

fn time(file: &Path, search: impl Fn(&[&[u8]]) -> usize + Send + Sync) -> Result<Value> {
    let mut queries = read_fasta(file)?;
    queries.retain(|query| !query.is_empty() && !query.contains(&b'N'));
    let mirrors: Vec<_> = queries.iter().map(|query| reverse_complement(query)).collect();
    let strands: Vec<&[u8]> = queries.iter().chain(&mirrors).map(Vec::as_slice).collect();
    let start = Instant::now();
    let hits: usize = strands.par_chunks(BATCH).map(search).sum();
    Ok(json!({"seconds": start.elapsed().as_secs_f64(), "hits": hits}))
}
