//! Gets mutated `.colex` and `.cxi` files past their frame and their checksums.

use std::ops::Range;

use libfuzzer_sys::fuzzer_mutate;

const HEADER: usize = 64;
const ENTRY: usize = 64;
const TRAILER: usize = 16;
/// The fields of an entry.
const OFFSET: Range<usize> = 40..48;
const COUNT: Range<usize> = 48..56;
const BITS: Range<usize> = 56..60;
const CHECKSUM: usize = 60;

fn number(bytes: &[u8]) -> usize {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte))
}

fn table(file: &[u8]) -> Option<Range<usize>> {
    let end = file.len().checked_sub(TRAILER)?;
    let start = end.checked_sub(ENTRY * number(&file[end..][..4]))?;
    (HEADER..end).contains(&start).then_some(start..end)
}

/// The values of the section whose entry is at `entry`, and the same with their padding.
fn section(file: &[u8], entry: usize) -> Option<[Range<usize>; 2]> {
    let [offset, count, bits] = [OFFSET, COUNT, BITS].map(|field| number(&file[entry..][field]));
    let length = count.checked_mul(bits)?.div_ceil(8);
    let end = offset.checked_add((length + 8).next_multiple_of(64))?;
    (end <= file.len()).then(|| [offset..offset + length, offset..end])
}

/// A copy of `file` with every checksum made right.
pub fn with_checksums(file: &[u8]) -> Vec<u8> {
    let mut file = file.to_vec();
    let Some(table) = table(&file) else { return file };
    for entry in table.clone().step_by(ENTRY) {
        if let Some([_, padded]) = section(&file, entry) {
            let checksum = crc32fast::hash(&file[padded]);
            file[entry + CHECKSUM..][..4].copy_from_slice(&checksum.to_le_bytes());
        }
    }
    let checksum = crc32fast::hash(&[&file[..HEADER], &file[table.clone()]].concat());
    file[table.end + 4..][..4].copy_from_slice(&checksum.to_le_bytes());
    file
}

/// Mostly changes one section or its entry in place, since a change of length breaks the frame.
pub fn mutate(buffer: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    match choose_part(&buffer[..size], seed as usize) {
        Some(part) if !part.is_empty() && size <= max_size => {
            fuzzer_mutate(&mut buffer[part.clone()], part.len(), part.len());
            size
        }
        _ => fuzzer_mutate(buffer, size, max_size),
    }
}

fn choose_part(file: &[u8], seed: usize) -> Option<Range<usize>> {
    let table = table(file)?;
    let entry = table.start + seed / 16 % (table.len() / ENTRY) * ENTRY;
    match seed % 16 {
        0 => None,
        1 | 2 => Some(entry + COUNT.start..entry + COUNT.start + 1),
        3 => Some(entry + BITS.start..entry + BITS.start + 1),
        _ => section(file, entry).map(|[values, _]| values),
    }
}
