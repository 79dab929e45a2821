//! A `.colex` with right checksums, through all that reads one.
#![no_main]

use pancolex::{BuildOptions, ColexFile, Export, StringsOptions};
use pancolex_fuzz::{WORKSPACE, command, container};

libfuzzer_sys::fuzz_mutator!(|buffer: &mut [u8], size: usize, max_size: usize, seed: u32| {
    container::mutate(buffer, size, max_size, seed)
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    std::fs::write("input", container::with_checksums(data)).unwrap();
    let Ok(file) = ColexFile::open("input", &WORKSPACE) else { return };
    let is_sound = pancolex::verify("input", &WORKSPACE).is_ok();
    use Export::*;
    let strings = Strings(StringsOptions::default());
    for what in [Intervals, Chains, Edges, Positions, strings, Gfa, Dot, GraphMl, Graph] {
        let _ = file.export(&what, std::io::sink());
    }
    let _ = pancolex::search::build_index("input", "index", &BuildOptions::default(), &WORKSPACE);
    let (is_loaded, is_reported) = (file.load().is_ok(), command("report input -o page"));
    assert!(!is_sound || is_loaded && is_reported);
});
