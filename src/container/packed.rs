//! Integers of one width, packed lowest bit first.

use bytemuck::Pod;

/// An unsigned integer type that sections are written from and read into.
pub(crate) trait Integer: Pod + Ord + Send + Sync + Into<u64> {
    /// Keeps the low bits.
    fn truncated(value: u64) -> Self;
}

macro_rules! integer {
    ($($type:ty),*) => {$(
        impl Integer for $type {
            #[inline]
            fn truncated(value: u64) -> Self {
                value as Self
            }
        }
    )*};
}
integer!(u8, u16, u32, u64);

/// The widest value that one word covers at any bit offset. The next width is 64.
const WIDEST_UNALIGNED: u32 = 56;

/// The width of a section whose values go up to `largest`.
pub(super) fn width_for(largest: u64) -> u32 {
    let bits = (largest | 1).ilog2() + 1;
    if bits > WIDEST_UNALIGNED { 64 } else { bits }
}

pub(super) fn is_valid_width(bits: u32) -> bool {
    matches!(bits, 1..=WIDEST_UNALIGNED | 64)
}

/// A view of a section's values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed<'a> {
    /// The values and at least 8 bytes of padding.
    pub(super) bytes: &'a [u8],
    pub(super) count: usize,
    pub(super) bits: u32,
}

impl<'a> Packed<'a> {
    #[inline]
    pub(crate) fn len(self) -> usize {
        self.count
    }

    /// The value at `index`, or `None` past the end.
    #[inline]
    pub(crate) fn get(self, index: usize) -> Option<u64> {
        (index < self.count).then(|| self.at(index))
    }

    #[inline]
    pub(super) fn at(self, index: usize) -> u64 {
        let bit = index * self.bits as usize;
        let word: [u8; 8] = self.bytes[bit / 8..bit / 8 + 8].try_into().expect("eight bytes");
        u64::from_le_bytes(word) >> (bit % 8) & u64::MAX >> (64 - self.bits)
    }

    #[inline]
    pub(crate) fn prefetch(self, index: usize) {
        crate::storage::prefetch(self.bytes, index.wrapping_mul(self.bits as usize) / 8);
    }

    pub(crate) fn iter(self) -> impl ExactSizeIterator<Item = u64> + 'a {
        (0..self.count).map(move |index| self.at(index))
    }
}

/// Replaces the contents of `bytes` with `values`, each of which must fit `bits`.
pub(super) fn pack<T: Integer>(values: &[T], bits: u32, bytes: &mut Vec<u8>) {
    let length = (values.len() * bits as usize).div_ceil(8);
    bytes.resize(length + 8, 0);
    match bits {
        _ if bits as usize == 8 * size_of::<T>() => {
            bytes[..length].copy_from_slice(bytemuck::cast_slice(values))
        }
        ..=7 => pack_groups::<T, 8>(values, bits, bytes),
        8..=28 => pack_groups::<T, 2>(values, bits, bytes),
        _ => pack_groups::<T, 1>(values, bits, bytes),
    }
    bytes.truncate(length);
}

/// Joins `GROUP` values before each store, which shortens the chain of dependent shifts.
fn pack_groups<T: Integer, const GROUP: usize>(values: &[T], bits: u32, bytes: &mut [u8]) {
    let (mut pending, mut pending_bits, mut written) = (0_u64, 0, 0);
    let mut append = |group: &[T]| {
        let joined = group.iter().rev().fold(0, |joined, &value| joined << bits | value.into());
        pending |= joined << pending_bits;
        pending_bits += bits * GROUP as u32;
        bytes[written..written + 8].copy_from_slice(&pending.to_le_bytes());
        written += pending_bits as usize / 8;
        pending >>= pending_bits & !7;
        pending_bits &= 7;
    };
    let (groups, rest) = values.as_chunks::<GROUP>();
    groups.iter().for_each(|group| append(group));
    append(rest);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_width_round_trips() {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut bytes = vec![0xff; 1000];
        for bits in (1..=64).filter(|&bits| is_valid_width(bits)) {
            for count in [0, 1, 7, 8, 9, 100] {
                let values: Vec<u64> = (0..count).map(|_| rng.u64(..) >> (64 - bits)).collect();
                pack(&values, bits, &mut bytes);
                bytes.extend([0; 8]);
                let packed = Packed { bytes: &bytes, count, bits };
                assert_eq!(packed.iter().collect::<Vec<_>>(), values, "{bits} bits");
                assert_eq!(packed.get(count), None);
            }
        }
    }
}
