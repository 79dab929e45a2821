//! `pancolex locate`.

use std::num::NonZeroU64;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use clap::Args;

use super::queries::{Group, Search};
use crate::error::{Error, Result};
use crate::graph::Locus;
use crate::search::{Anchors, Index, Query, Searcher, Sink, Walk, anchors_on, gaf};

/// List the hits of each query
///
/// A hit is a base at which a walk of the graph ends after spelling the query (strand +) or its
/// reverse complement (strand -). Prints `query strand segment orientation offset`, then `index` if
/// there are several, then the columns of --path and --max-hits.
#[derive(Args)]
#[command(after_help = "Examples:\n  \
    pancolex locate chr22.cxi -q probes.fa --path GRCh38\n  \
    pancolex locate chr22.cxi -q reads.fq.gz --gaf --max-hits 10")]
pub(super) struct Arguments {
    #[command(flatten)]
    search: Search,
    /// Print GAF, with a whole walk for each hit
    #[arg(long)]
    gaf: bool,
    /// Add `path position strand distance` on this path, or on those of this PanSN sample or contig
    #[arg(long, value_name = "NAME")]
    path: Option<String>,
    /// Print at most N hits per query, and add the column `total`, which is larger where hits were cut
    #[arg(long, value_name = "N")]
    max_hits: Option<NonZeroU64>,
}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        let indexes = self.search.open()?;
        if let Some(index) = indexes.iter().find(|index| self.gaf && !index.is_graph()) {
            let name = index.name();
            return Err(Error::Usage(format!(
                "--gaf needs a graph, and {name} indexes an automaton"
            )));
        }
        let name = |index: &Index| index.name().replace(char::is_control, "?");
        let report = Report {
            gaf: self.gaf,
            max_hits: self.max_hits.map(u64::from),
            index_names: (indexes.len() > 1).then(|| indexes.iter().map(name).collect()),
            anchors: self.path.as_deref().map(|path| anchors_on(&indexes, path)).transpose()?,
            cut_queries: AtomicU64::new(0),
        };
        self.search.answer(|| {
            let mut group = Group::new(&indexes, self.search.forward_only);
            let (report, mut walk) = (&report, Walk::default());
            move |queries, sink| {
                group.search(queries, |group, queries| {
                    group.searchers.iter_mut().try_for_each(Searcher::prepare_hits)?;
                    let mut numbered = queries.iter().enumerate();
                    numbered.try_for_each(|(number, &query)| {
                        report.query(group, number, query, &mut walk, sink)
                    })
                })
            }
        })?;
        if let (Some(most), cut @ 1..) = (self.max_hits, report.cut_queries.into_inner()) {
            log::warn!(
                "--max-hits {most} cut the hits of {cut} {}",
                if cut == 1 { "query" } else { "queries" }
            );
        }
        Ok(())
    }
}

/// What to print about each hit.
struct Report {
    gaf: bool,
    max_hits: Option<u64>,
    index_names: Option<Vec<String>>,
    anchors: Option<Vec<Option<Anchors>>>,
    cut_queries: AtomicU64,
}

fn sign(is_reverse: bool) -> &'static [u8] {
    if is_reverse { b"-" } else { b"+" }
}

impl Report {
    fn query(
        &self,
        group: &Group<'_>,
        number: usize,
        query: Query<'_>,
        walk: &mut Walk,
        sink: &mut Sink<'_, '_>,
    ) -> Result<()> {
        let total = self.max_hits.map(|_| group.count(number)).transpose()?;
        if total > self.max_hits {
            self.cut_queries.fetch_add(1, Relaxed);
        }
        let (most, mut printed) = (self.max_hits.unwrap_or(u64::MAX), 0);
        for (index, searcher) in group.searchers.iter().enumerate() {
            for (strand, matches) in searcher.found(number).iter().enumerate() {
                let is_reverse = strand == 1;
                printed += searcher.for_each_hit(matches, most - printed, |hit| {
                    sink.text.extend_from_slice(query.name);
                    if self.gaf {
                        walk.trace(searcher, &group.letters, group.patterns[number][strand], hit)?;
                        if is_reverse {
                            walk.mirror();
                        }
                        gaf::columns(searcher, walk, sink)?;
                    } else {
                        sink.field(sign(is_reverse));
                        sink.field(b"");
                        searcher.append_segment_name(&mut sink.text, hit.handle.segment())?;
                        sink.field(sign(hit.handle.is_reverse()));
                        sink.number(hit.offset.into());
                    }
                    self.added_columns(index, hit, is_reverse, total, sink);
                    sink.end_line()
                })?;
            }
        }
        if self.gaf && printed == 0 {
            sink.text.extend_from_slice(query.name);
            gaf::columns_without_hit(query.letters, sink);
            sink.end_line()?;
        }
        Ok(())
    }

    /// In GAF they are tags.
    fn added_columns(
        &self,
        index: usize,
        hit: Locus,
        is_reverse: bool,
        total: Option<u64>,
        sink: &mut Sink<'_, '_>,
    ) {
        let mut add = |tag: &[u8], value: &[u8]| {
            sink.field(if self.gaf { tag } else { b"" });
            sink.text.extend_from_slice(value);
        };
        let mut digits = itoa::Buffer::new();
        if let Some(names) = &self.index_names {
            add(b"ix:Z:", names[index].as_bytes());
        }
        match self.anchors.as_ref().map(|anchors| anchors[index].as_ref()?.of(hit)) {
            Some(Some(anchor)) => {
                add(b"pn:Z:", anchor.path);
                add(b"pp:i:", digits.format(anchor.position).as_bytes());
                add(b"ps:A:", sign(anchor.reverse != is_reverse));
                add(b"pd:i:", digits.format(anchor.distance).as_bytes());
            }
            Some(None) if !self.gaf => add(b"", b"*\t*\t*\t*"),
            _ => {}
        }
        if let Some(total) = total {
            add(b"NH:i:", digits.format(total).as_bytes());
        }
    }
}
