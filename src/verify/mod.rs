//! Checks a file's bytes and then its mathematics, with none of the code that determinizes, sorts
//! or partitions.
//!
//! Each check reports a fault as [`Error::Unsuitable`], to which [`verify`] adds the file's name.

mod chains;
mod ranks;
mod ties;
mod walks;

use std::path::Path;

use indicatif::{HumanBytes, HumanCount};

use crate::automaton::Successors;
use crate::bits::Bits;
use crate::colex::{ColexFile, Summary};
use crate::container::CXI;
use crate::error::{Error, Result};
use crate::storage::{Array, Workspace};

/// Checks that a `.colex` or `.cxi` file is whole and that what it claims is true.
///
/// Beyond checksums and structure, in a `.colex` this proves that the automaton meets the paper's
/// assumptions and is that of the stored graph, that the ranks are those of the true infima and
/// suprema, and that the chains are ordered and as few as can be. In a `.cxi` it checks that
/// locating all rows gives every base once.
///
/// ```no_run
/// pancolex::verify("chr22.colex", &pancolex::Workspace::default())?;
/// # Ok::<(), pancolex::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Input`] names the first check that fails and the first state that fails it.
pub fn verify(path: impl AsRef<Path>, workspace: &Workspace) -> Result<()> {
    if CXI.describes(path.as_ref()) {
        return crate::search::verify(path.as_ref(), workspace);
    }
    let file = ColexFile::open(path, workspace)?;
    check(&file).map_err(|error| match error {
        Error::Unsuitable(fault) => file.container().damaged(fault),
        other => other,
    })
}

fn check(file: &ColexFile) -> Result<()> {
    let (summary, workspace) = (file.summary(), file.workspace());
    let progress = workspace.progress();

    let stage = progress.stage("checksums");
    file.container().check_all()?;
    stage.finish(HumanBytes(file.container().size()));

    let stage = progress.stage("automaton");
    let automaton = file.load_automaton()?;
    let successors = automaton.successors(workspace)?;
    let (shape, walks) = rayon::join(
        || check_shape(&successors, summary, workspace),
        || walks::check(file, &successors),
    );
    shape.and(walks)?;
    drop(successors);
    stage.finish(format_args!("{} states", HumanCount(summary.states)));

    let stage = progress.stage("ranks");
    let intervals = file.load_intervals()?;
    ranks::check(&automaton, &intervals, summary.ranks as usize, workspace)?;
    drop(automaton);
    stage.finish(format_args!("{} distinct strings", HumanCount(summary.ranks)));

    let stage = progress.stage("chains");
    chains::check(&intervals, &file.load_chains()?, summary, workspace)?;
    stage.finish(format_args!("width {}", HumanCount(summary.width)));
    Ok(())
}

/// Fails with a fault, if there is one.
fn refuse(fault: Option<impl Into<String>>) -> Result<()> {
    fault.map_or(Ok(()), |fault| Err(Error::Unsuitable(fault.into())))
}

/// The way the automaton is stored leaves reachability as the only assumption that can fail.
fn check_shape(successors: &Successors, summary: Summary, workspace: &Workspace) -> Result<()> {
    let automaton = successors.automaton;
    let mut reached = Bits::zeroed(automaton.run_count(), workspace)?;
    let mut pending = Array::from_slice(&[0], workspace)?;
    while let Some(run) = pending.pop() {
        let targets = successors.runs.row(run).iter().copied();
        pending.extend(targets.filter(|&to| reached.insert(to as usize)))?;
    }
    let unreached = (1..automaton.run_count() as u32).find(|&run| !reached.get(run as usize));
    refuse(unreached.map(|run| format!("state {} is unreachable", automaton.first_of(run))))?;

    let check_flag = |name: &str, claimed: bool, holds: bool| {
        refuse((claimed != holds).then(|| format!("the summary says `{name}: {claimed}`, wrongly")))
    };
    check_flag("deterministic", summary.deterministic, successors.is_deterministic())?;
    check_flag("acyclic", summary.acyclic, successors.is_acyclic(workspace)?)
}
