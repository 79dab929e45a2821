//! Counts one query at a time on both strands, and prints percentiles of the seconds as JSON.
//!
//! Usage: `latency INDEX QUERIES`, where the queries are FASTA with each sequence on one line.

use std::error::Error;
use std::fs::File;
use std::hint::black_box;
use std::io::{BufRead, BufReader};
use std::time::Instant;

use pancolex::search::Index;

const MOST_QUERIES: usize = 100_000;

fn reverse_complement(query: &[u8]) -> Vec<u8> {
    let complement = |letter: &u8| match letter.to_ascii_uppercase() {
        b'A' => b'T',
        b'C' => b'G',
        b'G' => b'C',
        b'T' => b'A',
        _ => b'N',
    };
    query.iter().rev().map(complement).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let [index, queries] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: latency INDEX QUERIES".into());
    };
    let index = Index::open(index)?;
    let mut searcher = index.searcher();
    let strands = if index.summary().both_strands { 1 } else { 2 };

    let file = File::open(queries).map_err(|error| format!("cannot read {queries}: {error}"))?;
    let mut seconds = Vec::new();
    for query in BufReader::new(file).split(b'\n').skip(1).step_by(2).take(MOST_QUERIES) {
        let query = query?;
        let patterns = [&query, &reverse_complement(&query)];
        let start = Instant::now();
        for state in searcher.find_all(&patterns[..strands])? {
            black_box(searcher.count(&state)?);
        }
        seconds.push(start.elapsed().as_secs_f64());
    }

    let last = seconds.len().checked_sub(1).ok_or(format!("{queries} has no query"))?;
    seconds.sort_unstable_by(f64::total_cmp);
    let [median, p99, max] = [50, 99, 100].map(|percent| seconds[last * percent / 100]);
    println!("{}", serde_json::json!({"median": median, "p99": p99, "max": max}));
    Ok(())
}
