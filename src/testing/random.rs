//! Random automata in the shapes that make sorting hard.

use fastrand::Rng;

use super::{automaton_from, numbers};
use crate::automaton::{Alphabet, Automaton};
use crate::storage::Workspace;

/// An automaton of up to about 500 states, most often a few dozen. About half have cycles. Unless
/// `deterministic` is set, a state may have several edges with one label.
pub(crate) fn random_automaton(
    rng: &mut Rng,
    deterministic: bool,
    workspace: &Workspace,
) -> Automaton {
    let letters = [1, 2, 2, 2, 3, 3, 5, 5, 5, 5, 20, 255, 300, 70_000][rng.usize(..14)];
    // Few letters are in use even from a wide alphabet, or nothing would tie.
    let mut palette: Vec<u32> = (0..rng.usize(1..6)).map(|_| rng.u32(1..=letters)).collect();
    palette.push(letters);
    let cyclic = rng.bool();
    let mut sketch =
        Sketch { rng, deterministic, cyclic, palette, labels: vec![0], edges: Vec::new() };
    match sketch.rng.u8(..20) {
        0..8 => sketch.tangle(10),
        8..12 => sketch.tangle(50),
        12..15 => sketch.periodic(8),
        15..17 => sketch.periodic(130),
        17 => sketch.genome(),
        18 => sketch.parallel_paths(100),
        _ => sketch.parallel_paths(6),
    }
    if sketch.rng.u8(..4) == 0 {
        sketch.renumber();
    }
    let mut automaton = automaton_from(&sketch.labels, &sketch.edges, workspace);
    if letters < Alphabet::Dna.size() && rng.bool() {
        automaton.alphabet = numbers(letters, workspace);
    }
    automaton
}

/// An automaton in the making. Unless it is `cyclic`, every edge leads to a later state.
struct Sketch<'a> {
    rng: &'a mut Rng,
    deterministic: bool,
    cyclic: bool,
    palette: Vec<u32>,
    labels: Vec<u32>,
    edges: Vec<[u32; 2]>,
}

impl Sketch<'_> {
    /// A random tree with random further edges.
    fn tangle(&mut self, most_states: usize) {
        let count = self.rng.usize(..most_states);
        for _ in 0..count {
            let from = if self.rng.bool() { self.last_state() } else { self.any_state() };
            let letter = self.word(1);
            self.path(from, &letter);
        }
        self.stray_edges(2 * count);
    }

    /// Paths that repeat one short word and may close into loops, so that strings tie for long or
    /// for ever, infima with suprema too.
    fn periodic(&mut self, longest: usize) {
        let period = self.rng.usize(1..5);
        let word = self.word(period);
        for _ in 0..self.rng.usize(1..5) {
            let from = if self.rng.bool() { 0 } else { self.any_state() };
            let lead_length = self.rng.usize(1..3);
            let (phase, length) = (self.rng.usize(..period), self.rng.usize(period..=longest));
            let mut text = self.word(lead_length);
            text.extend(word.iter().cycle().skip(phase).take(length));
            let last = self.path(from, &text);
            let turn = (period * self.rng.usize(1..=length / period)) as u32;
            if self.rng.u8(..4) > 0 && last >= turn {
                self.connect(last, last + 1 - turn);
            }
            let tail_length = self.rng.usize(..4);
            let tail = self.word(tail_length);
            self.path(last, &tail);
        }
        self.stray_edges(3);
    }

    /// One long path of repeats and unary runs, with substitutions, insertions and deletions.
    fn genome(&mut self) {
        let repeat_length = self.rng.usize(20..110);
        let (repeat, mut text) = (self.word(repeat_length), Vec::new());
        for _ in 0..self.rng.usize(2..5) {
            match self.rng.u8(..4) {
                0 => text.extend(self.word(1).repeat(repeat_length)),
                _ => text.extend(&repeat),
            }
            let gap = self.rng.usize(..4);
            text.extend(self.word(gap));
        }
        let end = self.path(0, &text);
        let mut bubbles = Vec::new();
        for _ in 0..self.rng.usize(..10) {
            let (from, length) = (self.rng.u32(..end), self.rng.usize(..3));
            let allele = self.word(length);
            bubbles.push([self.path(from, &allele), end.min(from + self.rng.u32(1..5))]);
        }
        // An allele hangs between two states of the path, so it closes no cycle.
        bubbles.into_iter().for_each(|[from, to]| self.add_edge(from, to));
        if self.cyclic {
            self.stray_edges(3);
        }
    }

    /// Paths that spell one word, meet in a hub and fan out again.
    fn parallel_paths(&mut self, longest: usize) {
        let length = self.rng.usize(1..longest);
        let word = if self.rng.bool() { self.word(length) } else { self.word(1).repeat(length) };
        let mut ends = Vec::new();
        for _ in 0..self.rng.usize(2..6) {
            let text = [self.word(2), word.clone()].concat();
            ends.push(self.path(0, &text));
        }
        let letter = self.word(1);
        let hub = self.path(self.last_state(), &letter);
        ends.into_iter().for_each(|end| self.connect(end, hub));
        for _ in 0..self.rng.usize(..5) {
            let tail = self.word(2);
            self.path(hub, &tail);
        }
        self.stray_edges(2);
    }

    fn stray_edges(&mut self, most: usize) {
        for _ in 0..self.rng.usize(..=most) {
            let from = self.any_state();
            let to = if self.rng.u8(..8) == 0 { from } else { self.any_state() };
            self.connect(from, to);
        }
    }

    /// Spells `text` from a state, along new states where it must, and returns where it ends.
    fn path(&mut self, from: u32, text: &[u32]) -> u32 {
        text.iter().fold(from, |from, &letter| {
            self.forced_target(from, letter).unwrap_or_else(|| {
                self.labels.push(letter);
                self.edges.push([from, self.last_state()]);
                self.last_state()
            })
        })
    }

    fn connect(&mut self, from: u32, to: u32) {
        if self.cyclic || from < to {
            self.add_edge(from, to);
        }
    }

    fn add_edge(&mut self, from: u32, to: u32) {
        if to != 0 && self.forced_target(from, self.labels[to as usize]).is_none() {
            self.edges.push([from, to]);
        }
    }

    /// Where `letter` leads already, if there may be no second such edge.
    fn forced_target(&self, from: u32, letter: u32) -> Option<u32> {
        let targets = self.edges.iter().filter(|edge| edge[0] == from).map(|edge| edge[1]);
        targets.filter(|_| self.deterministic).find(|&to| self.labels[to as usize] == letter)
    }

    fn renumber(&mut self) {
        let mut numbers: Vec<u32> = (0..=self.last_state()).collect();
        self.rng.shuffle(&mut numbers[1..]);
        for (label, &number) in self.labels.clone().into_iter().zip(&numbers) {
            self.labels[number as usize] = label;
        }
        self.edges.iter_mut().for_each(|edge| *edge = edge.map(|state| numbers[state as usize]));
    }

    fn word(&mut self, length: usize) -> Vec<u32> {
        (0..length).map(|_| self.palette[self.rng.usize(..self.palette.len())]).collect()
    }

    fn last_state(&self) -> u32 {
        self.labels.len() as u32 - 1
    }

    fn any_state(&mut self) -> u32 {
        self.rng.u32(..=self.last_state())
    }
}
