//! What `count`, `locate` and `mems` share: their indexes, their queries and their output.

use std::path::PathBuf;

use clap::Args;

use super::cannot_write;
use super::resources::Threads;
use crate::error::{Error, Result};
use crate::output::{OutputFile, is_standard_stream};
use crate::search::{Index, Letters, Pattern, Query, QueryReader, Searcher, Sink, answer_in_order};
use crate::storage::Workspace;

/// Queries that are searched side by side.
const GROUP: usize = 32;
/// A shorter query can have a great many strays, so it ends its group.
const SHORT_LETTERS: usize = 8;

#[derive(Args)]
pub(super) struct Search {
    /// The .cxi files to search, such as one per chromosome
    #[arg(required = true, value_name = "INDEX")]
    indexes: Vec<PathBuf>,
    /// FASTA, FASTQ or one query per line, plain or compressed; - is standard input
    #[arg(short, long, value_name = "FILE")]
    queries: PathBuf,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Do not search for the reverse complement
    #[arg(long)]
    pub(super) forward_only: bool,
    #[command(flatten)]
    threads: Threads,
}

impl Search {
    /// Starts the threads and opens the indexes.
    pub(super) fn open(&self) -> Result<Vec<Index>> {
        if is_standard_stream(&self.queries)
            && self.indexes.iter().any(|path| is_standard_stream(path))
        {
            return Err(Error::Usage(
                "the queries and an index cannot both be standard input".to_owned(),
            ));
        }
        self.threads.start()?;
        self.indexes.iter().map(Index::open).collect()
    }

    /// Streams all queries through one worker per thread.
    pub(super) fn answer<W>(&self, new_worker: impl Fn() -> W + Sync) -> Result<()>
    where
        W: FnMut(&[Query<'_>], &mut Sink<'_, '_>) -> Result<()>,
    {
        let inputs: Vec<_> =
            self.indexes.iter().chain([&self.queries]).map(PathBuf::as_path).collect();
        let path = self.output.as_deref().filter(|path| !is_standard_stream(path));
        let file = path.map(|path| OutputFile::create(path, &inputs)).transpose()?;
        let reader = QueryReader::open(&self.queries, &Workspace::default())?;
        let Some(file) = file else {
            return answer_in_order(reader, &mut std::io::stdout(), &cannot_write(), new_worker);
        };
        answer_in_order(reader, &mut file.file(), &file.context(), new_worker)?;
        file.commit()
    }
}

/// One thread's search of all indexes for whole queries.
pub(super) struct Group<'a> {
    pub(super) searchers: Vec<Searcher<'a>>,
    pub(super) letters: Letters,
    /// Per query, itself and its reverse complement.
    pub(super) patterns: Vec<[Pattern; 2]>,
    forward_only: bool,
}

impl<'a> Group<'a> {
    pub(super) fn new(indexes: &'a [Index], forward_only: bool) -> Self {
        let searchers = indexes.iter().map(Index::searcher).collect();
        Self { searchers, letters: Letters::default(), patterns: Vec::new(), forward_only }
    }

    /// Searches for the queries a few at a time, and reports on each few.
    pub(super) fn search(
        &mut self,
        queries: &[Query<'_>],
        mut report: impl FnMut(&mut Self, &[Query<'_>]) -> Result<()>,
    ) -> Result<()> {
        let runs = queries.split_inclusive(|query| query.letters.len() < SHORT_LETTERS);
        for queries in runs.flat_map(|run| run.chunks(GROUP)) {
            self.letters.clear();
            self.patterns.clear();
            for query in queries {
                let given = self.letters.push(query.letters);
                let mirrored = if self.forward_only { Pattern::default() } else { given };
                self.patterns.push([given, self.letters.push_reverse_complement(mirrored)]);
            }
            for searcher in &mut self.searchers {
                searcher.find_strands(&self.letters, &self.patterns)?;
            }
            report(self, queries)?;
        }
        Ok(())
    }

    /// The hits of one of the few queries, in all indexes.
    pub(super) fn count(&self, query: usize) -> Result<u64> {
        self.searchers.iter().map(|searcher| searcher.count_found(query)).sum()
    }
}
