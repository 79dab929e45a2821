//! Whether an automaton is deterministic, and whether it is acyclic.

use rayon::prelude::*;

use super::Successors;
use crate::error::Result;
use crate::storage::{Array, Workspace};

impl Successors<'_> {
    /// Whether no state has two edges with one label.
    pub(crate) fn is_deterministic(&self) -> bool {
        let automaton = self.automaton;
        let runs = (0..automaton.run_count() as u32).into_par_iter().with_min_len(1 << 14);
        let branching = runs.map(|run| self.runs.row(run)).filter(|targets| targets.len() > 1);
        let distinct = branching.map_init(Vec::new, |labels, targets| {
            labels.clear();
            labels
                .extend(targets.iter().map(|&target| automaton.label(automaton.first_of(target))));
            labels.sort_unstable();
            labels.is_sorted_by(|a, b| a < b)
        });
        distinct.all(|is_distinct| is_distinct)
    }

    /// The runs that no cycle leads to, in topological order: all of them if there is no cycle.
    pub(crate) fn topological_runs(&self, workspace: &Workspace) -> Result<Array<u32>> {
        let predecessors = &self.automaton.run_predecessors;
        let run_count = self.automaton.run_count();
        let mut waiting =
            Array::from_fn(run_count, workspace, |run| predecessors.row(run as u32).len() as u32)?;
        let mut order = Array::with_capacity(run_count, workspace)?;
        let mut ready = Array::from_slice(&[0], workspace)?;
        while let Some(run) = ready.pop() {
            order.push(run)?;
            for &next in self.runs.row(run) {
                waiting[next as usize] -= 1;
                if waiting[next as usize] == 0 {
                    ready.push(next)?;
                }
            }
        }
        Ok(order)
    }

    pub(crate) fn is_acyclic(&self, workspace: &Workspace) -> Result<bool> {
        Ok(self.topological_runs(workspace)?.len() == self.automaton.run_count())
    }
}
