//! Changes the values in a file, and gives it fitting checksums.

use std::ops::Range;

use super::Sandbox;

/// A `.colex` or `.cxi` taken apart as `docs/formats.md` specifies it.
#[derive(Clone)]
pub struct Sections {
    header: Vec<u8>,
    /// The name, the bits per value and the values.
    pub sections: Vec<(String, usize, Vec<u64>)>,
}

fn number(bytes: &[u8]) -> usize {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte))
}

impl Sections {
    pub fn built_from(input: &str) -> Self {
        Self::new(&Sandbox::new().build(input, &[]))
    }

    pub fn new(bytes: &[u8]) -> Self {
        let trailer = bytes.len() - 16;
        let table = &bytes[trailer - 64 * number(&bytes[trailer..][..4])..trailer];
        let section = |entry: &[u8]| {
            let name = str::from_utf8(&entry[..40]).unwrap().trim_end_matches('\0');
            let [offset, count, bits] = [40..48, 48..56, 56..60].map(|at| number(&entry[at]));
            let bit = |index: usize| u64::from(bytes[offset + index / 8] >> (index % 8) & 1);
            let value = |at: Range<usize>| at.rev().fold(0, |value, index| value << 1 | bit(index));
            let values = (0..count).map(|index| value(index * bits..(index + 1) * bits));
            (name.to_owned(), bits, values.collect())
        };
        Self { header: bytes[..64].to_vec(), sections: table.chunks(64).map(section).collect() }
    }

    pub fn values(&mut self, name: &str) -> &mut Vec<u64> {
        &mut self.sections.iter_mut().find(|section| section.0 == name).unwrap().2
    }

    /// The low byte of a word of the summary.
    pub fn summary(&mut self, word: usize) -> &mut u64 {
        &mut self.values("summary")[8 * word]
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let (mut bytes, mut table) = (self.header.clone(), Vec::new());
        for (name, bits, values) in &self.sections {
            let bits =
                values.iter().fold(*bits, |bits, value| bits.max((value | 1).ilog2() as usize + 1));
            let mut data = vec![0; ((values.len() * bits).div_ceil(8) + 8).next_multiple_of(64)];
            for index in 0..values.len() * bits {
                data[index / 8] |=
                    ((values[index / bits] >> (index % bits) & 1) as u8) << (index % 8);
            }
            table.extend(format!("{name:\0<40}").bytes());
            table
                .extend([bytes.len(), values.len()].iter().flat_map(|&n| (n as u64).to_le_bytes()));
            table
                .extend([bits as u32, crc32fast::hash(&data)].iter().flat_map(|n| n.to_le_bytes()));
            bytes.extend(data);
        }
        let checksum = crc32fast::hash(&[&self.header[..], &table].concat());
        let counts = [self.sections.len() as u32, checksum].map(u32::to_le_bytes).concat();
        [&bytes[..], &table, &counts, b"PCLX-END"].concat()
    }
}
