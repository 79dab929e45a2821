//! Edge lists: one `from to label` per line, with state 0 as the start.

use rayon::prelude::*;

use super::keys::{Keys, Ranking};
use super::letters::{Letter, Letters};
use super::normalize::{RawAutomaton, normalize};
use super::{Edge, MAX_EDGES, too_many_edges};
use crate::error::{Error, Place, Result, quoted};
use crate::graph::{Names, Segments};
use crate::input::Input;
use crate::input::source::{Lines, Source};
use crate::limits::MAX_NAME_BYTES;
use crate::positions::PositionGraph;
use crate::storage::{Array, Workspace};

pub(crate) fn read_edges(source: Source, workspace: &Workspace) -> Result<Input> {
    let mut lines = Lines::new(source, MAX_NAME_BYTES, workspace)?;
    let mut list = EdgeList::new(workspace);
    while lines.advance()? {
        if let Some((from, to, letter)) = parse(lines.line()).map_err(|fault| lines.error(fault))? {
            list.push(from, to, letter, |fault| lines.error(fault))?;
        }
    }
    let (positions, states) =
        list.finish(workspace, |fault| Error::input(lines.name(), Place::Whole, fault))?;
    Ok(Input::Automaton { positions, states })
}

/// The edge on a line, unless it is empty, a comment or the names of the columns.
#[inline]
fn parse(line: &[u8]) -> Result<Option<(u64, u64, Letter)>, String> {
    let fields = || line.split(|&byte| matches!(byte, b' ' | b'\t')).filter(|it| !it.is_empty());
    let mut rest = fields();
    match [rest.next(), rest.next(), rest.next(), rest.next()] {
        [None | Some([b'#', ..]), ..] => Ok(None),
        [Some(from), Some(to), Some(label), None | Some([b'#', ..])] => match parse_state(from) {
            Err(_) if is_header([from, to, label]) => Ok(None),
            from => Ok(Some((from?, parse_state(to)?, Letter::parse(label)?))),
        },
        _ => Err(format!(
            "expected `from to label`, parted by blanks or tabs, but found {} field(s) in {}",
            fields().count(),
            quoted(line)
        )),
    }
}

fn is_header(fields: [&[u8]; 3]) -> bool {
    [["from", "to", "label"], ["source", "target", "label"]].iter().any(|names| {
        fields.iter().zip(names).all(|(field, name)| field.eq_ignore_ascii_case(name.as_bytes()))
    })
}

#[inline]
fn parse_state(text: &[u8]) -> Result<u64, String> {
    let append = |number: u64, digit: &u8| {
        let digit = digit.is_ascii_digit().then(|| digit - b'0')?;
        number.checked_mul(10)?.checked_add(digit.into())
    };
    let fault = || format!("the state {} is not a whole number from 0 to 2^64 - 1", quoted(text));
    text.iter().try_fold(0, append).ok_or_else(fault)
}

/// Collects edges between numbered states, at 12 bytes each.
pub(crate) struct EdgeList {
    edges: Array<Edge>,
    states: Keys,
    letters: Letters,
}

impl EdgeList {
    pub(crate) fn new(workspace: &Workspace) -> Self {
        let (states, letters) = (Keys::new(0, workspace), Letters::new(workspace));
        Self { edges: Array::new(workspace), states, letters }
    }

    /// Adds an edge. `fault` makes an error of a message.
    #[inline]
    pub(crate) fn push(
        &mut self,
        from: u64,
        to: u64,
        letter: Letter,
        fault: impl FnOnce(String) -> Error,
    ) -> Result<()> {
        if self.edges.len() == MAX_EDGES {
            return Err(fault(too_many_edges()));
        }
        let label = self.letters.token(letter, &mut self.edges, fault)?;
        self.edges.push(Edge { from: self.states.token(from)?, to: self.states.token(to)?, label })
    }

    /// The positions, and the states, each as long as it has positions.
    pub(crate) fn finish(
        self,
        workspace: &Workspace,
        fault: impl FnOnce(String) -> Error,
    ) -> Result<(PositionGraph, Segments)> {
        let Self { mut edges, states, letters } = self;
        edges.shrink_to_fit();
        let ranking = states.rank(edges.iter().flat_map(|edge| [edge.from, edge.to]), workspace)?;
        match ranking.keys().next() {
            Some(0) => {}
            Some(lowest) => {
                return Err(fault(format!(
                    "no edge touches state 0, which must be the start; the lowest state is {lowest}"
                )));
            }
            None => return Err(fault("the automaton has no edge".to_owned())),
        }
        if !ranking.is_identity() {
            edges.par_iter_mut().for_each(|edge| {
                (edge.from, edge.to) = (ranking.rank(edge.from), ranking.rank(edge.to));
            });
        }
        let (state_count, names) = (ranking.count(), names_of(&ranking, workspace)?);
        drop(ranking);
        let starts = Array::zeroed(1, workspace)?;
        normalize(RawAutomaton { state_count, names, starts, edges, letters }, workspace)
    }
}

fn names_of(states: &Ranking, workspace: &Workspace) -> Result<Names> {
    if states.is_identity() {
        return Ok(Names::Consecutive { first: 0, count: states.count() as u32 });
    }
    let mut names = Names::default();
    for number in states.keys() {
        names.push(itoa::Buffer::new().format(number).as_bytes(), workspace)?;
    }
    Ok(names)
}
