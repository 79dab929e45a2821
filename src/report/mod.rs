//! One HTML page that describes built files.
