//! The options that `count`, `locate` and `mems` share.
