//! Checks the records of the GBWT, which hold all edges and paths.
//!
//! A record lists the successors of an oriented node, and then runs that say which of them each
//! visit goes to. If the visits that arrive at every node fill its record exactly, no two visits
//! continue in the same place, and so every path ends.

use gbz::headers::GBWTPayload;
use prost::encoding::decode_varint;

use super::structures::{CheckedCopy, MAX_LENGTH, Sparse};
use crate::error::Result;
use crate::storage::Array;

/// With this many successors or more, a run is two varints instead of a byte.
const MANY_SUCCESSORS: u64 = 255;

/// `place` gives the offset in the file for an index into `data`.
pub(super) fn check_records(
    data: &[u8],
    index: &Sparse,
    shape: &GBWTPayload,
    place: impl Fn(u64) -> u64,
    copy: &CheckedCopy,
) -> Result<()> {
    let starts = &index.values;
    copy.require(index.universe == data.len() as u64, place(0), "the GBWT has the wrong length")?;
    let mut arrivals = Array::<u64>::zeroed(starts.len(), copy.workspace)?;
    let mut lengths = Array::with_capacity(starts.len(), copy.workspace)?;
    let mut successors = Array::new(copy.workspace);
    for (record, &start) in starts.iter().enumerate() {
        let end = starts.get(record + 1).map_or(data.len(), |&end| end as usize);
        let mut bytes = &data[start as usize..end];
        let damaged = || copy.source.damaged(place(start), "a bad record in the GBWT");
        let count = varint(&mut bytes).filter(|&count| count <= bytes.len() as u64);
        successors.resize(count.ok_or_else(damaged)? as usize, [0; 2])?;
        let length = read_record(bytes, shape, &mut successors, &mut arrivals);
        lengths.push(length.ok_or_else(damaged)?)?;
    }
    if let Some(record) = (0..starts.len()).find(|&record| arrivals[record] != lengths[record]) {
        return Err(copy.source.damaged(place(starts[record]), "paths break off in the GBWT"));
    }
    let total = lengths.iter().fold(0, |total: u64, &length| total.saturating_add(length));
    let is_well =
        lengths[0] > 0 && (lengths[0], total) == (shape.sequences as u64, shape.size as u64);
    copy.require(is_well, place(0), "the GBWT's header does not fit its paths")
}

/// Counts the record's visits among the `arrivals` of its successors, and returns their number.
/// `successors` takes the record of each, and the place there at which its next visit continues.
fn read_record(
    mut bytes: &[u8],
    shape: &GBWTPayload,
    successors: &mut [[u64; 2]],
    arrivals: &mut [u64],
) -> Option<u64> {
    let mut node: u64 = 0;
    for (rank, successor) in successors.iter_mut().enumerate() {
        let step = decode_varint(&mut bytes).ok().filter(|&step| step > 0 || rank == 0)?;
        node = node.checked_add(step).filter(|&node| node < shape.alphabet_size as u64)?;
        let record = match node {
            0 => 0,
            _ => node.checked_sub(shape.offset as u64).filter(|&record| record > 0)?,
        };
        *successor = [record, varint(&mut bytes)?];
    }
    let mut length = 0;
    while !bytes.is_empty() {
        let (rank, visits) = read_run(&mut bytes, successors.len() as u64)?;
        let [record, next_place] = successors.get_mut(rank as usize)?;
        let arrived = &mut arrivals[*record as usize];
        // Record 0 ends the paths, and places in it are not stored.
        if *record != 0 && *next_place != *arrived {
            return None;
        }
        (*next_place, *arrived, length) =
            (*next_place + visits, *arrived + visits, length + visits);
        if length.max(*arrived) > MAX_LENGTH {
            return None;
        }
    }
    Some(length)
}

/// The rank of a successor, and how many visits in a row go to it.
fn read_run(bytes: &mut &[u8], successors: u64) -> Option<(u64, u64)> {
    if successors >= MANY_SUCCESSORS {
        return Some((varint(bytes)?, varint(bytes)? + 1));
    }
    let byte = u64::from(*bytes.split_off_first()?);
    let (rank, visits) = (byte.checked_rem(successors)?, byte / successors + 1);
    Some((rank, if visits == 256 / successors { visits + varint(bytes)? } else { visits }))
}

/// GBWT's byte code is Protobuf's varint.
fn varint(bytes: &mut &[u8]) -> Option<u64> {
    decode_varint(bytes).ok().filter(|&value| value <= MAX_LENGTH)
}
