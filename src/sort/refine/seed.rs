//! The first partition: all strings, sorted by their packed keys.

use rayon::prelude::*;

use super::keys::Keys;
use crate::automaton::{Automaton, Successors};
use crate::bits::Bits;
use crate::error::Result;
use crate::storage::{Array, Workspace, prefetch, split_lengths};

/// A record holds these low bits of a key, then the twin flag, then the string.
const RECORD_KEY_BITS: u32 = 31;
const TWIN: u64 = 1 << 32;
const KEY_SHIFT: u32 = 64 - RECORD_KEY_BITS;
/// The rest of the key is the number of the record's bucket.
const MOST_BUCKET_BITS: u32 = 17;

/// Each set of bits marks the first place of every block, and the end of the last.
pub(super) struct Seed {
    /// The string in each place.
    pub(super) order: Array<u32>,
    /// The blocks of equal keys, except that a twin alone gives a block to each of its strings.
    pub(super) fine: Bits,
    /// The blocks of keys that are one letter shorter. The strings of a fine block all extend
    /// strings of one coarse block.
    pub(super) coarse: Bits,
}

/// The longest key for which there are no more buckets than states.
pub(super) fn key_bits(automaton: &Automaton) -> u32 {
    RECORD_KEY_BITS + automaton.state_count().ilog2().min(MOST_BUCKET_BITS)
}

pub(super) fn sort(successors: &Successors, key_bits: u32, workspace: &Workspace) -> Result<Seed> {
    let keys = Keys::new(successors, key_bits, workspace)?;
    let (mut records, bucket_ends) = sorted_records(&keys, workspace)?;
    let coarse_shift = KEY_SHIFT + keys.letter_bits;
    drop(keys);

    let strings = 2 * successors.automaton.state_count();
    let mut fine = Bits::zeroed(strings + 1, workspace)?;
    let mut coarse = Bits::zeroed(strings + 1, workspace)?;
    // A record has room for its two strings, so they overwrite only records that are read already.
    let (mut start, mut place) = (0, 0);
    for &end in bucket_ends.iter() {
        let (end, mut previous) = (end as usize, None);
        for index in start..end {
            let record = records[index];
            let differs =
                |other: Option<u64>, shift| other.is_none_or(|o| (o ^ record) >> shift != 0);
            let is_first = differs(previous, KEY_SHIFT);
            let is_last = differs((index + 1 < end).then(|| records[index + 1]), KEY_SHIFT);
            let is_twin = record & TWIN != 0;
            set_if(&mut coarse, place, differs(previous, coarse_shift));
            set_if(&mut fine, place, is_first);
            set_if(&mut fine, place + 1, is_first & is_last & is_twin);
            let order: &mut [u32] = bytemuck::cast_slice_mut(&mut records);
            order[place..place + 2].copy_from_slice(&[record as u32, record as u32 + 1]);
            place += 1 + usize::from(is_twin);
            previous = Some(record);
        }
        start = end;
    }
    fine.set(strings);
    coarse.set(strings);
    let mut order = records.recast();
    order.truncate(strings);
    order.shrink_to_fit();
    Ok(Seed { order, fine, coarse })
}

#[inline]
fn set_if(bits: &mut Bits, index: usize, condition: bool) {
    bits.words_mut()[index / 64] |= u64::from(condition) << (index % 64);
}

/// The records in the order of their keys, and where each bucket ends.
fn sorted_records(keys: &Keys, workspace: &Workspace) -> Result<(Array<u64>, Array<u32>)> {
    let bucket = |key: u64| (key >> RECORD_KEY_BITS) as usize;
    let mut cursors = Array::<u32>::zeroed(bucket((1 << keys.bits) - 1) + 1, workspace)?;
    keys.for_each(|key, _, _| cursors[bucket(key)] += 1);
    let total = cursors.iter_mut().fold(0, |sum, slot| sum + std::mem::replace(slot, sum));
    let mut records = Array::<u64>::zeroed(total as usize, workspace)?;
    keys.for_each(|key, string, is_twin| {
        let cursor = &mut cursors[bucket(key)];
        records[*cursor as usize] =
            key << KEY_SHIFT | (u64::from(is_twin) * TWIN) | u64::from(string);
        *cursor += 1;
        prefetch(&records, *cursor as usize + 8);
    });
    cursors.dedup();
    let lengths =
        cursors.iter().scan(0, |start, &end| Some((end - std::mem::replace(start, end)) as usize));
    let share = total as usize / rayon::current_num_threads();
    split_lengths(&mut records, lengths).into_par_iter().for_each(|bucket| {
        if bucket.len() > share { bucket.par_sort_unstable() } else { bucket.sort_unstable() }
    });
    Ok((records, cursors))
}
