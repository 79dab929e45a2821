//! Edge lists, and reading back their export.
#![no_main]

use pancolex::Export;
use pancolex_fuzz::{build, options_for, read_back};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if build(data, &options_for(data)) {
        read_back(&Export::Edges);
    }
});
