//! Splits a graph into one GFA file per connected component.
//!
//! One pass over the GFA text finds the components, and a second copies each line to its file.
//! Other formats are first written as GFA to a scratch file.

mod directory;
mod names;
mod plan;
mod router;

use std::fs::File;
use std::io::Seek;
use std::path::Path;

use directory::Directory;
use plan::Plan;

use crate::error::{Error, IoContext, Result};
use crate::graph::PathChoice;
use crate::input::components::Components;
use crate::input::gfa::outline::Outline;
use crate::input::recognition::{Format, recognise};
use crate::input::source::Source;
use crate::input::{Input, InputOptions, read_as};
use crate::output::is_standard_stream;
use crate::storage::Workspace;

/// Writes the graphs and their manifest into `directory`, and returns the manifest.
/// `min_bases` is the size from which a component gets a file of its own.
pub(crate) fn split(
    input: &Path,
    directory: &Path,
    min_bases: Option<u64>,
    workspace: &Workspace,
) -> Result<String> {
    let directory = Directory::new(directory, input)?;
    let stage = workspace.progress().stage("read");
    let (text, mut outline) = read_outline(input, workspace)?;
    let segment_count = outline.lengths().len();
    let mut components = Components::new(segment_count, &outline.take_links(), workspace)?;
    stage.finish(format_args!("{segment_count} segments"));

    let stage = workspace.progress().stage("write");
    // A second round follows only if a path runs through several components, and so joins them.
    loop {
        let plan = Plan::new(&outline, &mut components, min_bases, workspace)?;
        let files = directory.start_files(plan.parts.iter().map(plan::Part::file_name))?;
        if router::route(text.open(workspace)?, &outline, &plan, &files, &mut components)? {
            let manifest = plan.manifest();
            directory.commit(files, &manifest)?;
            stage.finish(format_args!("{} graph(s)", plan.parts.len()));
            return Ok(manifest);
        }
        log::warn!("a path runs through segments that no link joins; they stay in one graph");
    }
}

/// GFA text that can be read again.
enum Text<'a> {
    File(&'a Path),
    Scratch { name: String, file: File },
}

impl Text<'_> {
    fn open(&self, workspace: &Workspace) -> Result<Source> {
        match self {
            Self::File(path) => Source::open(path, workspace),
            Self::Scratch { name, file } => {
                let mut file = file.try_clone().context(scratch_context)?;
                file.rewind().context(scratch_context)?;
                Source::from_reader(name, file, workspace)
            }
        }
    }
}

fn scratch_context() -> String {
    "cannot use a scratch file for the graph's text".to_owned()
}

fn read_outline<'a>(input: &'a Path, workspace: &Workspace) -> Result<(Text<'a>, Outline)> {
    let (format, source) = recognise(Source::open(input, workspace)?)?;
    if format == Format::Gfa && !is_standard_stream(input) && input.is_file() {
        return Ok((Text::File(input), Outline::read(source, None, workspace)?));
    }
    let (name, file) = (source.name().to_owned(), workspace.scratch_file()?);
    let mut copy = file.try_clone().context(scratch_context)?;
    let not_a_graph = Error::Unsuitable(format!("{name} is an automaton, but split takes a graph"));
    let text = Text::Scratch { name, file };
    if format == Format::Gfa {
        return Ok((text, Outline::read(source, Some(copy), workspace)?));
    }
    let options = InputOptions { paths: PathChoice::All, ..InputOptions::default() };
    match read_as(format, source, &options, workspace)? {
        Input::Graph(graph) => {
            crate::graph::write_gfa(&graph, &mut copy).context(scratch_context)?
        }
        Input::Automaton { .. } => return Err(not_a_graph),
    }
    let outline = Outline::read(text.open(workspace)?, None, workspace)?;
    Ok((text, outline))
}
