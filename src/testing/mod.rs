//! Seeded random automata, and slow oracles, for unit tests.
