//! The graph of a FASTA file and its variants, as `vg construct` makes it.
//!
//! The reference is read first. Each VCF record is then checked against it and broken into edits,
//! and the sorted edits cut the reference into segments.

mod align;
mod construct;
mod contigs;
mod edits;
mod fasta;
mod findings;
mod lines;
mod region;
#[cfg(test)]
mod tests;
mod vcf;

use self::edits::Edits;
use self::region::Region;
use super::InputOptions;
use super::selection::PathSelector;
use super::source::Source;
use crate::error::Result;
use crate::graph::{Graph, PathChoice};
use crate::storage::Workspace;

/// Builds the graph of `fasta`, with the variants and within the region that `options` may name.
pub(crate) fn read(fasta: Source, options: &InputOptions, workspace: &Workspace) -> Result<Graph> {
    // A wrong name should fail at once, not after a whole genome has been read.
    let vcf = options.vcf.as_ref().map(|path| vcf::check_start(Source::open(path, workspace)?));
    read_sources(fasta, vcf.transpose()?, options, workspace)
}

fn read_sources(
    fasta: Source,
    vcf: Option<Source>,
    options: &InputOptions,
    workspace: &Workspace,
) -> Result<Graph> {
    let region = options.region.as_deref().map(Region::parse).transpose()?;
    let reference = fasta::read(fasta.into_text()?, region.as_ref(), workspace)?;
    let edits = match vcf {
        Some(vcf) => vcf::read(vcf, &reference, workspace)?,
        None => Edits::new(workspace),
    };
    let mut graph = construct::construct(&reference, &edits, workspace)?;
    drop((reference, edits));
    // Each contig is a component with one path, so the default choice is all of them.
    let choice = match &options.paths {
        PathChoice::Reference => &PathChoice::All,
        other => other,
    };
    let count = graph.segments.count();
    graph.paths = PathSelector::new(choice, workspace)?.filter(
        graph.paths,
        count,
        &graph.links,
        workspace,
    )?;
    Ok(graph)
}
