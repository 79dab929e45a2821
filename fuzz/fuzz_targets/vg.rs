//! The `.vg` containers and GBZ.
#![no_main]

use pancolex_fuzz::{build, options_for};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    build(data, &options_for(data));
});
