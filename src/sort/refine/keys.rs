//! The last letters of every infimum and supremum, packed into a word with the very last on top.

use crate::automaton::{Automaton, Successors};
use crate::bits::Bits;
use crate::error::Result;
use crate::storage::{Array, Workspace};

pub(super) struct Keys<'a> {
    automaton: &'a Automaton,
    pub(super) letter_bits: u32,
    /// The size of a key: a whole number of letters.
    pub(super) bits: u32,
    /// Per run, the keys of the lowest infimum and the highest supremum among its predecessors.
    entering: Array<[u64; 2]>,
    /// The runs whose states are known to be reached by more than one string.
    plural: Bits,
}

impl<'a> Keys<'a> {
    pub(super) fn new(
        successors: &Successors<'a>,
        most_bits: u32,
        workspace: &Workspace,
    ) -> Result<Self> {
        let automaton = successors.automaton;
        let letter_bits = (automaton.alphabet.size() | 1).ilog2() + 1;
        let mut keys = Self {
            automaton,
            letter_bits,
            bits: (most_bits / letter_bits).max(1) * letter_bits,
            entering: Array::zeroed(automaton.run_count(), workspace)?,
            plural: Bits::zeroed(automaton.run_count(), workspace)?,
        };
        keys.settle(successors, workspace)?;
        keys.find_plural(successors, workspace)?;
        Ok(keys)
    }

    /// Recomputes runs until no key changes. Each sweep makes at least one more letter right.
    fn settle(&mut self, successors: &Successors, workspace: &Workspace) -> Result<()> {
        let (automaton, letters) = (self.automaton, self.bits / self.letter_bits);
        let mut leaving = Array::<[u64; 2]>::zeroed(automaton.run_count(), workspace)?;
        let mut current = Bits::zeroed(automaton.run_count(), workspace)?;
        while current.count_ones() + 1 < automaton.run_count() {
            for run in 1..automaton.run_count() {
                if !current.insert(run) {
                    continue;
                }
                let predecessors = automaton.run_predecessors.row(run as u32).iter();
                self.entering[run] = predecessors
                    .map(|&from| leaving[from as usize])
                    .fold([u64::MAX, 0], |[low, high], [inf, sup]| [low.min(inf), high.max(sup)]);
                let states = automaton.run(run as u32);
                let last_states = states.start.max(states.end.saturating_sub(letters))..states.end;
                let keys =
                    last_states.fold(self.entering[run], |keys, state| self.step(keys, state));
                if std::mem::replace(&mut leaving[run], keys) != keys {
                    successors
                        .runs
                        .row(run as u32)
                        .iter()
                        .for_each(|&to| current.clear(to as usize));
                }
            }
        }
        Ok(())
    }

    /// Two different keys prove two strings, and both go on to every later state.
    fn find_plural(&mut self, successors: &Successors, workspace: &Workspace) -> Result<()> {
        let mut pending = Array::new(workspace);
        for (run, [inf, sup]) in (0..).zip(self.entering.iter()) {
            if inf != sup && self.plural.insert(run as usize) {
                pending.push(run)?;
            }
            while let Some(run) = pending.pop() {
                let targets = successors.runs.row(run).iter().copied();
                pending.extend(targets.filter(|&to| self.plural.insert(to as usize)))?;
            }
        }
        Ok(())
    }

    #[inline]
    fn step(&self, keys: [u64; 2], state: u32) -> [u64; 2] {
        let top = u64::from(self.automaton.label(state)) << (self.bits - self.letter_bits);
        keys.map(|key| top | key >> self.letter_bits)
    }

    /// Calls `visit(key, string, is_twin)` for all strings in order. A *twin* is an infimum that
    /// also stands for its state's supremum, which has the same key but is known to be greater.
    #[inline]
    pub(super) fn for_each(&self, mut visit: impl FnMut(u64, u32, bool)) {
        for (run, &entering) in self.entering.iter().enumerate() {
            let (mut keys, is_plural) = (entering, self.plural.get(run));
            for state in self.automaton.run(run as u32) {
                keys = self.step(keys, state);
                let is_twin = is_plural && keys[0] == keys[1];
                visit(keys[0], 2 * state, is_twin);
                if !is_twin {
                    visit(keys[1], 2 * state + 1, false);
                }
            }
        }
    }
}
