//! The stated limits on input. Anything past one is refused with a message.

/// The most states of an automaton. Twice as many ranks must fit 32 bits, with room for markers.
pub(crate) const MAX_STATES: usize = 2_000_000_000;
/// The longest name of a segment, path, contig, state or query, in bytes.
pub(crate) const MAX_NAME_BYTES: usize = 65_536;
/// The most distinct labels of an automaton.
pub(crate) const MAX_ALPHABET: usize = 1 << 28;
