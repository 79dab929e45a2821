//! GFA, through the reader of `build` and through that of `split`.
#![no_main]

use pancolex_fuzz::{build, command, options_for};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    build(data, &options_for(data));
    // A command line takes far longer than a refusal, so only some inputs are split.
    if data.len().is_multiple_of(5) {
        let is_split = command("split input -o parts");
        assert_eq!(std::fs::remove_dir_all("parts").is_ok(), is_split);
    }
});
