//! Ranks 64-bit keys, such as state numbers, while the edges hold only 32-bit tokens.

use rayon::iter::Either;
use rayon::slice::ParallelSliceMut;

use crate::bits::{Bits, RankedBits};
use crate::error::Result;
use crate::storage::{Array, Workspace};

/// A token below this is its key less the origin. Any other is this plus an index into `far`.
const FAR: u32 = 1 << 31;
/// A bit per possible key is cheaper than a sort while it takes no more than this many per token.
const BITS_PER_TOKEN: usize = 32;

pub(super) struct Keys {
    origin: u64,
    far: Array<u64>,
}

impl Keys {
    /// Keys from `origin` to 2^31 above it need no storage.
    pub(super) fn new(origin: u64, workspace: &Workspace) -> Self {
        Self { origin, far: Array::new(workspace) }
    }

    #[inline]
    pub(super) fn token(&mut self, key: u64) -> Result<u32> {
        if let Some(near) = key.checked_sub(self.origin).filter(|&near| near < FAR.into()) {
            return Ok(near as u32);
        }
        self.far.push(key)?;
        Ok(FAR + (self.far.len() - 1) as u32)
    }

    fn key(&self, token: u32) -> u64 {
        match token.checked_sub(FAR) {
            Some(index) => self.far[index as usize],
            None => self.origin + u64::from(token),
        }
    }

    /// Ranks the distinct keys among `tokens`.
    pub(super) fn rank(
        self,
        tokens: impl Iterator<Item = u32> + Clone,
        workspace: &Workspace,
    ) -> Result<Ranking> {
        let (count, largest) =
            tokens.clone().fold((0, 0), |(count, largest), token| (count + 1, token.max(largest)));
        let distinct = if largest < FAR && (largest as usize) < BITS_PER_TOKEN * count {
            let mut present = Bits::zeroed(largest as usize + 1, workspace)?;
            tokens.for_each(|token| present.set(token as usize));
            Distinct::Dense(RankedBits::new(present, workspace)?)
        } else {
            let mut sorted = Array::collect(tokens.map(|token| self.key(token)), workspace)?;
            sorted.par_sort_unstable();
            sorted.dedup();
            sorted.shrink_to_fit();
            Distinct::Sparse(sorted)
        };
        Ok(Ranking { keys: self, distinct })
    }
}

pub(super) struct Ranking {
    keys: Keys,
    distinct: Distinct,
}

enum Distinct {
    /// A bit per token.
    Dense(RankedBits),
    /// The keys, ascending.
    Sparse(Array<u64>),
}

impl Ranking {
    /// How many distinct keys are smaller than that of `token`.
    #[inline]
    pub(super) fn rank(&self, token: u32) -> u32 {
        match &self.distinct {
            Distinct::Dense(present) => present.rank(token as usize),
            Distinct::Sparse(sorted) => {
                let key = self.keys.key(token);
                sorted.partition_point(|&other| other < key) as u32
            }
        }
    }

    pub(super) fn count(&self) -> usize {
        match &self.distinct {
            Distinct::Dense(present) => present.rank(present.len()) as usize,
            Distinct::Sparse(sorted) => sorted.len(),
        }
    }

    /// The distinct keys, ascending.
    pub(super) fn keys(&self) -> impl Iterator<Item = u64> + '_ {
        match &self.distinct {
            Distinct::Dense(present) => {
                Either::Left(present.ones().map(|token| self.keys.origin + token as u64))
            }
            Distinct::Sparse(sorted) => Either::Right(sorted.iter().copied()),
        }
    }

    /// Whether the keys are 0, 1, 2 and so on.
    pub(super) fn is_identity(&self) -> bool {
        self.keys.origin == 0
            && matches!(&self.distinct, Distinct::Dense(present) if present.len() == self.count())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_equal_those_of_a_sorted_list() {
        let (workspace, mut rng) = (Workspace::default(), fastrand::Rng::with_seed(1));
        for origin in [0, 1 << 63] {
            for (lowest, spread) in [(0, 50), (0, 1 << 30), (0, 1 << 32), (u64::MAX - 30, 60)] {
                let mut key = |_| u64::wrapping_add(origin, lowest).wrapping_add(rng.u64(..spread));
                let given: Vec<u64> = (0..100).map(&mut key).collect();
                let mut keys = Keys::new(origin, &workspace);
                let tokens: Vec<u32> = given.iter().map(|&key| keys.token(key).unwrap()).collect();
                let ranking = keys.rank(tokens.iter().copied(), &workspace).unwrap();
                let sorted = Vec::from_iter(std::collections::BTreeSet::from_iter(given.clone()));
                assert_eq!(ranking.keys().collect::<Vec<_>>(), sorted);
                assert_eq!(ranking.count(), sorted.len());
                for (token, key) in tokens.into_iter().zip(given) {
                    assert_eq!(sorted[ranking.rank(token) as usize], key);
                }
            }
        }
    }
}
