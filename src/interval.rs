//! A state's place in the co-lex order.

use bytemuck::{Pod, Zeroable};

/// The ranks of a state's infimum and supremum, among the distinct infima and suprema of all states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct Interval {
    /// The rank of the greatest lower bound of the strings that reach the state.
    pub inf: u32,
    /// The rank of their least upper bound.
    pub sup: u32,
}

impl Interval {
    /// The lowest `inf` of another state that this one precedes.
    ///
    /// In a deterministic automaton `u` precedes `v` when `sup(u) <= inf(v)`; a state with
    /// `inf == sup` shares that rank with no other. Otherwise two states can share a string, so the
    /// inequality must be strict.
    #[inline]
    pub(crate) fn followed_from(self, deterministic: bool) -> u32 {
        (self.sup + u32::from(!deterministic)).max(self.inf + 1)
    }
}
