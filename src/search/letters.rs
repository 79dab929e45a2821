//! Patterns at two bits per letter: A, C, G, T are 0 to 3, and a word's first letter is its lowest.

/// Letters per word.
pub(super) const WORD: usize = 32;

/// A stretch of [`Letters`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pattern {
    pub(super) start: usize,
    pub(super) length: u32,
}

impl Pattern {
    pub(super) fn part(self, start: u32, end: u32) -> Self {
        Self { start: self.start + start as usize, length: end - start }
    }
}

/// Several patterns, back to back.
#[derive(Debug, Default)]
pub(crate) struct Letters(Vec<u64>);

#[inline]
pub(super) fn is_base(byte: u8) -> bool {
    let upper = byte & !0x20;
    (upper == b'A') | (upper == b'C') | (upper == b'G') | (upper == b'T')
}

impl Letters {
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    /// Adds a text. The pattern is empty, and so has no hit, unless the text is all ACGT in any case.
    pub(crate) fn push(&mut self, text: &[u8]) -> Pattern {
        let start = self.0.len() * WORD;
        let is_valid = text.iter().fold(true, |valid, &byte| valid & is_base(byte));
        let Some(length) = u32::try_from(text.len()).ok().filter(|_| is_valid) else {
            return Pattern::default();
        };
        let (whole, rest) = text.as_chunks::<WORD>();
        self.0.extend(whole.iter().map(pack));
        let mut last = [0; WORD];
        last[..rest.len()].copy_from_slice(rest);
        self.0.push(pack(&last));
        Pattern { start, length }
    }

    pub(crate) fn push_reverse_complement(&mut self, pattern: Pattern) -> Pattern {
        let start = self.0.len() * WORD;
        for end in (1..=pattern.length as usize).rev().step_by(WORD) {
            let count = end.min(WORD);
            let word = self.word(pattern.start + end - count) << (2 * (WORD - count));
            self.0.push(!reversed(word));
        }
        Pattern { start, length: pattern.length }
    }

    /// The letters from `index` on. Those past a pattern's end are arbitrary.
    #[inline(always)]
    pub(super) fn word(&self, index: usize) -> u64 {
        let word = |index: usize| u128::from(self.0.get(index).copied().unwrap_or(0));
        ((word(index / WORD + 1) << 64 | word(index / WORD)) >> (index % WORD * 2)) as u64
    }

    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> usize {
        (self.0[index / WORD] >> (index % WORD * 2)) as usize & 3
    }
}

#[inline]
fn pack(text: &[u8; WORD]) -> u64 {
    text.as_chunks::<8>().0.iter().rev().fold(0, |word, &bytes| {
        let bytes = u64::from_le_bytes(bytes);
        // These two bits of ASCII number the bases in order, in either case.
        let codes = (bytes >> 1 ^ bytes >> 2) & 0x0303_0303_0303_0303;
        let pairs = (codes | codes >> 6) & 0x000f_000f_000f_000f;
        let quads = (pairs | pairs >> 12) & 0x0000_00ff_0000_00ff;
        word << 16 | (quads | quads >> 24) & 0xffff
    })
}

/// The letters of a word in the opposite order.
#[inline(always)]
pub(super) fn reversed(word: u64) -> u64 {
    const NIBBLES: u64 = 0x0f0f_0f0f_0f0f_0f0f;
    const PAIRS: u64 = 0x3333_3333_3333_3333;
    let word = word.swap_bytes();
    let word = (word >> 4 & NIBBLES) | (word & NIBBLES) << 4;
    (word >> 2 & PAIRS) | (word & PAIRS) << 2
}

/// The first `count` letters of a word; `count` is below 32.
#[inline(always)]
pub(super) fn first(word: u64, count: u32) -> u64 {
    word & ((1 << (2 * count)) - 1)
}
