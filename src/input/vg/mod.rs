//! vg's three containers.
