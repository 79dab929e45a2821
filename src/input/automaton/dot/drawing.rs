//! The nodes and edges of a DOT file, and how they become states, a start and transitions.

use std::ops::Range;

use rayon::slice::ParallelSliceMut;

use crate::bits::Bits;
use crate::error::{Error, Place, Result, quoted};
use crate::graph::Names;
use crate::input::automaton::letters::{Letter, Letters};
use crate::input::automaton::normalize::RawAutomaton;
use crate::input::automaton::{Edge, MAX_EDGES, too_many_edges};
use crate::storage::{Array, Workspace};

/// The names that make a node the start if no arrow marks one, best first.
const START_NAMES: [&str; 3] = ["0", "q0", "s0"];
/// The names that make a node the tail of a start arrow, however it is drawn.
const TAIL_NAMES: [&str; 4] = ["", "start", "init", "initial"];

/// Each time the file names a node is a *mention*. Equal names are joined at the end, by sorting.
pub(super) struct Drawing {
    /// Mention `i` is `text[offsets[i]..offsets[i + 1]]`.
    offsets: Array<u64>,
    text: Array<u8>,
    /// Per mention, 1 if it draws the node as the tail of a start arrow.
    hidden: Array<u8>,
    /// Between mentions.
    edges: Array<Edge>,
    letters: Letters,
    /// The edges without a label: two mentions and a line.
    arrows: Array<[u64; 3]>,
}

impl Drawing {
    pub(super) fn new(workspace: &Workspace) -> Result<Self> {
        Ok(Self {
            offsets: Array::zeroed(1, workspace)?,
            text: Array::new(workspace),
            hidden: Array::new(workspace),
            edges: Array::new(workspace),
            letters: Letters::new(workspace),
            arrows: Array::new(workspace),
        })
    }

    pub(super) fn mention_count(&self) -> u32 {
        self.hidden.len() as u32
    }

    fn name(&self, mention: u32) -> &[u8] {
        let mention = mention as usize;
        &self.text[self.offsets[mention] as usize..self.offsets[mention + 1] as usize]
    }

    pub(super) fn mention(
        &mut self,
        name: &[u8],
        hidden: bool,
        fault: impl FnOnce(String) -> Error,
    ) -> Result<()> {
        if self.mention_count() == u32::MAX {
            return Err(fault(format!("nodes are named more than {} times", u32::MAX)));
        }
        self.text.extend_from_slice(name)?;
        self.offsets.push(self.text.len() as u64)?;
        let is_tail = TAIL_NAMES.iter().any(|tail| name.eq_ignore_ascii_case(tail.as_bytes()));
        self.hidden.push((hidden || is_tail).into())
    }

    pub(super) fn hide(&mut self, mentions: Range<u32>) {
        self.hidden[mentions.start as usize..mentions.end as usize].fill(1);
    }

    /// Adds an edge from each source to each target with each letter, or an arrow if there is none.
    pub(super) fn connect(
        &mut self,
        [sources, targets]: [Range<u32>; 2],
        letters: &[Letter],
        line: u64,
        fault: impl Fn(String) -> Error,
    ) -> Result<()> {
        let added = (sources.len() * targets.len()).saturating_mul(letters.len().max(1));
        if added > MAX_EDGES - self.edges.len() - self.arrows.len() {
            return Err(fault(too_many_edges()));
        }
        for (from, to) in sources.flat_map(|from| targets.clone().map(move |to| (from, to))) {
            if letters.is_empty() {
                self.arrows.push([from.into(), to.into(), line])?;
            }
            for &letter in letters {
                let label = self.letters.token(letter, &mut self.edges, &fault)?;
                self.edges.push(Edge { from, to, label })?;
            }
        }
        Ok(())
    }

    pub(super) fn into_automaton(
        mut self,
        workspace: &Workspace,
        fault: impl Fn(Place, String) -> Error,
    ) -> Result<RawAutomaton> {
        let nodes = self.join_mentions(workspace)?;
        let mut entered = Bits::zeroed(nodes.count, workspace)?;
        let mut left = Bits::zeroed(nodes.count, workspace)?;
        for edge in self.edges.iter_mut() {
            (edge.from, edge.to) = (nodes.of[edge.from as usize], nodes.of[edge.to as usize]);
            left.set(edge.from as usize);
            entered.set(edge.to as usize);
        }
        let mut starts = Array::new(workspace);
        for &[tail, head, line] in self.arrows.iter() {
            let node = nodes.of[tail as usize] as usize;
            if !nodes.hidden.get(node) || entered.get(node) || left.get(node) {
                let [tail, head] = [tail, head].map(|mention| quoted(self.name(mention as u32)));
                let message = format!("the edge from {tail} to {head} has no label");
                return Err(fault(Place::Line(line), message));
            }
            starts.push(nodes.of[head as usize])?;
        }
        if self.edges.is_empty() {
            return Err(fault(Place::Whole, "the digraph has no labelled edge".to_owned()));
        }
        if starts.is_empty() {
            let sources = left.ones().filter(|&node| !entered.get(node));
            let message = "cannot tell the start state: draw an arrow into it from a node with \
                           `shape=point`, or name it 0";
            let start = nodes.usual_start().or(only(sources).map(|node| node as u32));
            starts.push(start.ok_or_else(|| fault(Place::Whole, message.to_owned()))?)?;
        }
        starts.sort_unstable();
        starts.dedup();
        let Self { edges, letters, .. } = self;
        Ok(RawAutomaton { state_count: nodes.count, names: nodes.names, starts, edges, letters })
    }

    /// Numbers the nodes by the length of their names and then by their bytes, so 9 comes before 10.
    fn join_mentions(&self, workspace: &Workspace) -> Result<Nodes> {
        let mention_count = self.hidden.len();
        let mut sorted = Array::from_fn(mention_count, workspace, |mention| mention as u32)?;
        sorted.par_sort_unstable_by_key(|&mention| (self.name(mention).len(), self.name(mention)));
        let mut nodes = Nodes {
            count: 0,
            names: Names::default(),
            of: Array::zeroed(mention_count, workspace)?,
            hidden: Bits::zeroed(mention_count, workspace)?,
        };
        for mentions in sorted.chunk_by(|&a, &b| self.name(a) == self.name(b)) {
            mentions.iter().for_each(|&mention| nodes.of[mention as usize] = nodes.count as u32);
            if mentions.iter().any(|&mention| self.hidden[mention as usize] == 1) {
                nodes.hidden.set(nodes.count);
            }
            nodes.names.push(self.name(mentions[0]), workspace)?;
            nodes.count += 1;
        }
        Ok(nodes)
    }
}

struct Nodes {
    count: usize,
    names: Names,
    /// Per mention, its node.
    of: Array<u32>,
    /// Per node, whether it is drawn as the tail of a start arrow.
    hidden: Bits,
}

impl Nodes {
    fn usual_start(&self) -> Option<u32> {
        START_NAMES.iter().find_map(|start| {
            (0..self.count as u32)
                .take_while(|&node| self.names.get(node).len() <= start.len())
                .find(|&node| self.names.get(node).eq_ignore_ascii_case(start.as_bytes()))
        })
    }
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
