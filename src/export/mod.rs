//! Writes a `.colex` as text.
