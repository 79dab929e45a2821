//! Checks the bytes and the mathematics of a file.
