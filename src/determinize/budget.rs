//! How large the subset construction may grow.

use indicatif::HumanCount;

use crate::limits::MAX_STATES;

/// Room for the small, tangled graphs of single genes, which grow up to nine times.
const SPARE_STATES: u64 = 500_000;
const SPARE_MEMBERS: u64 = 20_000_000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    states: u64,
    /// The total size of all subsets.
    members: u64,
}

impl Budget {
    pub(super) const UNLIMITED: Self = Self { states: u64::MAX, members: u64::MAX };

    /// A limit on states above the default raises that on members in the default's proportion.
    pub(super) fn new(position_count: usize, max_states: Option<u64>) -> Self {
        let positions = position_count as u64;
        let default_states = positions + positions / 16 + SPARE_STATES;
        let states = max_states.unwrap_or(default_states).min(MAX_STATES as u64);
        let raised = states.saturating_sub(default_states) * (SPARE_MEMBERS / SPARE_STATES);
        Self {
            states,
            members: (positions + positions / 2 + SPARE_MEMBERS + raised).min(u32::MAX.into()),
        }
    }

    /// The limit that these sizes pass, in words.
    #[inline]
    pub(super) fn excess(self, states: u64, members: u64) -> Option<String> {
        if states > self.states {
            Some(format!("{} states", HumanCount(self.states)))
        } else if members > self.members {
            Some(format!("{} subset members", HumanCount(self.members)))
        } else {
            None
        }
    }
}
