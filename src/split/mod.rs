//! Cuts a graph into one graph per connected component.
