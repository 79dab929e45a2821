//! `pancolex mems`.

use clap::Args;

use super::queries::Search;
use crate::error::Result;
use crate::search::{Index, MemFinder};

/// Find the super-maximal exact matches of each query
///
/// Prints `query start end hits` for each stretch that has a hit and lies inside no longer such
/// stretch. Start and end count from 0, and the end is excluded.
#[derive(Args)]
#[command(after_help = "Example:\n  pancolex mems chr22.cxi -q reads.fq.gz --min-length 19")]
pub(super) struct Arguments {
    #[command(flatten)]
    search: Search,
    /// Leave out shorter matches; chance matches are many and slow to find, so 19 or more suits reads
    #[arg(long, value_name = "N", default_value_t = 1)]
    min_length: u32,
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        let indexes = self.search.open()?;
        let (min_length, forward_only) = (self.min_length.max(1), self.search.forward_only);
        self.search.answer(|| {
            let mut searchers: Vec<_> = indexes.iter().map(Index::searcher).collect();
            let mut finder = MemFinder::default();
            move |queries, sink| {
                let texts = queries.iter().map(|query| query.letters);
                for (query, mem) in finder.find(&mut searchers, texts, min_length, forward_only)? {
                    sink.text.extend_from_slice(queries[query].name);
                    sink.number(mem.start.into());
                    sink.number(mem.end.into());
                    sink.number(mem.hits);
                    sink.end_line()?;
                }
                Ok(())
            }
        })
    }
}
