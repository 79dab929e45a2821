//! GBZ graphs.
