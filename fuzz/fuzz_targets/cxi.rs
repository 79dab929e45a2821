//! A `.cxi` with right checksums, through all that reads one.
#![no_main]

use pancolex::search::Index;
use pancolex_fuzz::{WORKSPACE, command, container};

/// Short and long queries that hit the seeds.
const QUERIES: &str = "A\nCAG\nGATTACA\nACAGGCGTTGAC\nCGTCAGCAGCAGCAGCTT\nATCCGTTAAG\n\
    GATTACAGGCATTGACCTAATCCGTCAGCAGCTTAACGGAT\nGTACAGGCAATAAGGTAGTGTCAGATCAGACC\nGACCTNAATCC\n";

libfuzzer_sys::fuzz_mutator!(|buffer: &mut [u8], size: usize, max_size: usize, seed: u32| {
    container::mutate(buffer, size, max_size, seed)
});

libfuzzer_sys::fuzz_target!(init: std::fs::write("queries", QUERIES).unwrap(), |data: &[u8]| {
    std::fs::write("input", container::with_checksums(data)).unwrap();
    let _ = pancolex::verify("input", &WORKSPACE);
    let Ok(index) = Index::open("input") else { return };
    let _ = search_letter_by_letter(&index);
    for search in ["locate --path ref", "locate --gaf", "mems"] {
        command(&format!("{search} input -q queries -o answers"));
    }
});

fn search_letter_by_letter(index: &Index) -> pancolex::Result<()> {
    let mut searcher = index.searcher();
    for query in QUERIES.lines() {
        let mut state = searcher.find(b"")?;
        query.bytes().try_for_each(|letter| searcher.extend(&mut state, letter))?;
        searcher.count(&state)?;
        for hit in searcher.hits(&state)? {
            index.segment_name(hit?.segment);
        }
    }
    Ok(())
}
