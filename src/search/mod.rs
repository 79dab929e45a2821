//! Exact search over all walks of a graph.
