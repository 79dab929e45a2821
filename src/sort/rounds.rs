//! What each round of suffix doubling reports.

use serde::{Deserialize, Serialize};

/// The state of suffix doubling once strings are ranked by their last `length` letters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Round {
    /// The letters compared so far, which is also the distance of the extenders. Tuned doubling
    /// compares more in runs of one letter and in long repeats.
    pub length: u64,
    /// The figures for infima.
    pub infima: Side,
    /// The figures for suprema.
    pub suprema: Side,
}

/// One round's figures for either the infima or the suprema.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Side {
    /// Strings that still share their rank with another.
    pub tied: u64,
    /// The total size of the extender sets before filtering.
    pub candidates: u64,
    /// The largest such set.
    pub largest_candidate_set: u64,
    /// The total size of the extender sets after filtering.
    pub extenders: u64,
    /// The largest such set.
    pub largest_extender_set: u64,
}
