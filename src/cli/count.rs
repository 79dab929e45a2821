//! `pancolex count`.

use clap::Args;

use super::queries::{Group, Search};
use crate::error::Result;

/// Count the hits of each query
///
/// A hit is a base at which a walk of the graph ends after spelling the query or its reverse
/// complement. Prints `query hits`.
#[derive(Args)]
#[command(after_help = "Example:\n  pancolex count chr21.cxi chr22.cxi -q reads.fq.gz")]
pub(super) struct Arguments {
    #[command(flatten)]
    search: Search,
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        let indexes = self.search.open()?;
        self.search.answer(|| {
            let mut group = Group::new(&indexes, self.search.forward_only);
            move |queries, sink| {
                group.search(queries, |group, queries| {
                    for (number, query) in queries.iter().enumerate() {
                        sink.text.extend_from_slice(query.name);
                        sink.number(group.count(number)?);
                        sink.end_line()?;
                    }
                    Ok(())
                })
            }
        })
    }
}
