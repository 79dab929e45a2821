//! Automata as input: edge lists and DOT.
