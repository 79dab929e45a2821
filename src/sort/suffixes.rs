//! What the paper's two round-by-round sorts share: all infima and suprema, ranked by a suffix.
//!
//! *String* `2s` is the infimum of state `s`, and string `2s + 1` its supremum. These are the
//! paper's two copies of the automaton.

use crate::adjacency::Adjacency;
use crate::automaton::Automaton;
use crate::error::Result;
use crate::interval::Interval;
use crate::storage::{Array, Workspace};

/// The widest digit of the radix sort, in bits.
const DIGIT_BITS: u32 = 11;

/// A string with the key to rank it by.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, packed(4))]
struct Keyed {
    key: u64,
    string: u32,
}

pub(super) struct SuffixRanks {
    /// Per string, dense from 0.
    ranks: Array<u32>,
    count: usize,
    sorted: Array<Keyed>,
    spare: Array<Keyed>,
}

impl SuffixRanks {
    /// Ranks all strings by their last letter.
    pub(super) fn new(automaton: &Automaton, workspace: &Workspace) -> Result<Self> {
        let strings = 2 * automaton.state_count();
        let keyed = |string: usize| Keyed {
            key: automaton.label(string as u32 / 2).into(),
            string: string as u32,
        };
        let mut ranks = Self {
            ranks: Array::zeroed(strings, workspace)?,
            count: 0,
            sorted: Array::from_fn(strings, workspace, keyed)?,
            spare: Array::zeroed(strings, workspace)?,
        };
        ranks.rank_keys(automaton.alphabet.size().into());
        Ok(ranks)
    }

    /// The number of distinct ranks.
    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// Breaks ties by the rank of each string's first extender; a string without one comes first.
    pub(super) fn extend(&mut self, extenders: &Adjacency) {
        let (ranks, base) = (&*self.ranks, self.count as u64 + 1);
        for (string, keyed) in (0..).zip(self.sorted.iter_mut()) {
            let extension =
                extenders.row(string).first().map_or(0, |&other| ranks[other as usize] + 1);
            let key = u64::from(ranks[string as usize]) * base + u64::from(extension);
            *keyed = Keyed { key, string };
        }
        self.rank_keys(self.count as u64 * base - 1);
    }

    fn rank_keys(&mut self, largest: u64) {
        let bits = (largest | 1).ilog2() + 1;
        let width = bits.div_ceil(bits.div_ceil(DIGIT_BITS));
        for shift in (0..bits).step_by(width as usize) {
            let digit = |keyed: &Keyed| (keyed.key >> shift) as usize & ((1 << width) - 1);
            let mut starts = [0_u32; 1 << DIGIT_BITS];
            self.sorted.iter().for_each(|keyed| starts[digit(keyed)] += 1);
            starts[..1 << width].iter_mut().fold(0, |sum, slot| sum + std::mem::replace(slot, sum));
            let spare = &mut *self.spare;
            for keyed in self.sorted.iter() {
                let start = &mut starts[digit(keyed)];
                spare[*start as usize] = *keyed;
                *start += 1;
            }
            std::mem::swap(&mut self.sorted, &mut self.spare);
        }
        let (ranks, mut rank, mut previous) = (&mut *self.ranks, 0, self.sorted[0].key);
        for &Keyed { key, string } in self.sorted.iter() {
            rank += u32::from(std::mem::replace(&mut previous, key) != key);
            ranks[string as usize] = rank;
        }
        self.count = rank as usize + 1;
    }

    /// How many infima, and how many suprema, share their rank with another string.
    pub(super) fn tied(&self) -> [u64; 2] {
        let mut tied = [0; 2];
        let groups = self.sorted.chunk_by(|a, b| { a.key } == { b.key });
        for keyed in groups.filter(|group| group.len() > 1).flatten() {
            tied[keyed.string as usize % 2] += 1;
        }
        tied
    }

    /// Moves to the front the lowest-ranked of some infima, or the highest-ranked of some suprema,
    /// and returns their number.
    #[inline]
    pub(super) fn select_extreme(&self, strings: &mut [u32]) -> usize {
        if strings.len() < 2 {
            return strings.len();
        }
        let rank = |string: u32| self.ranks[string as usize];
        let ranks = strings.iter().map(|&string| rank(string));
        let extreme = if strings[0].is_multiple_of(2) { ranks.min() } else { ranks.max() };
        let mut kept = 0;
        for index in 0..strings.len() {
            if Some(rank(strings[index])) == extreme {
                strings.swap(kept, index);
                kept += 1;
            }
        }
        kept
    }

    /// Keeps in each row only what [`select_extreme`](Self::select_extreme) selects.
    pub(super) fn prune(&self, rows: &mut Adjacency) {
        let (values, mut start, mut kept) = (&mut *rows.values, 0, 0);
        for end in &mut rows.offsets[1..] {
            let count = self.select_extreme(&mut values[start..*end as usize]);
            for index in 0..count {
                values[kept + index] = values[start + index];
            }
            (start, kept) = (*end as usize, kept + count);
            *end = kept as u32;
        }
        rows.values.truncate(kept);
    }

    pub(super) fn into_intervals(self) -> Array<Interval> {
        self.ranks.recast()
    }
}

/// Per string, the like strings of its state's predecessors.
pub(super) fn predecessors(automaton: &Automaton, workspace: &Workspace) -> Result<Adjacency> {
    let mut rows = Adjacency::new(workspace)?;
    for string in 0..2 * automaton.state_count() as u32 {
        rows.values.extend(automaton.predecessors(string / 2).map(|from| 2 * from + string % 2))?;
        rows.end_row()?;
    }
    Ok(rows)
}
