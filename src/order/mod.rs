//! A sorted automaton, as library users see it.

mod chain_lists;

pub(crate) use chain_lists::ChainLists;
