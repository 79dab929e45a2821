//! GBZ, and the containment of the crate that reads it.

use crate::common::Sandbox;
use crate::writers::compression::gzip;
use crate::writers::damage::{build_capped, check_damage, check_truncations, fault};
use crate::writers::gbz::{Form, LATEST, gbz};
use crate::writers::{Model, check_stored_sample, stored_paths};

/// Version 1 compresses nothing, and version 3 both the sequences and the GBWT.
const OLDEST: Form = Form { version: 1, translation: Some(""), ..LATEST };

#[test]
fn the_stored_samples_hold_one_graph() {
    check_stored_sample("version-1.gbz", &gbz(&Model::sample(), OLDEST));
    check_stored_sample("version-3.gbz", &gbz(&Model::sample(), LATEST));
}

#[test]
fn every_version_gives_the_bytes_that_the_gfa_does() {
    let (sandbox, mut rng) = (Sandbox::new(), fastrand::Rng::with_seed(1));
    for case in 0..10 {
        let (model, options) = (Model::random(&mut rng), [&["--paths", "all"][..], &[]][case % 2]);
        let expected = sandbox.build(model.gfa(), options);
        for version in 1..=3 {
            for translation in [None, Some("")] {
                let bytes = gbz(&model, Form { version, translation, ..LATEST });
                let found = sandbox.build(if case == 0 { gzip(&bytes) } else { bytes }, options);
                assert!(found == expected, "case {case}, version {version}, {translation:?}");
            }
        }
    }
}

#[test]
fn segments_keep_their_names_and_are_whole() {
    let sandbox = Sandbox::new();
    sandbox.build(gbz(&Model::sample(), Form { translation: Some("utg00"), ..LATEST }), &[]);
    let graph = sandbox.export("out.colex", "graph");
    for line in [
        "S\tutg001\tGATTACA",
        "L\tutg003\t+\tutg004\t-\t0M",
        "P\tref\tutg001+,utg002+,utg004+,utg005+\t*",
    ] {
        assert!(graph.lines().any(|found| found == line), "{line} is not in {graph}");
    }
}

#[test]
fn reference_samples_are_kept_with_their_starts() {
    let (sandbox, mut model) = (Sandbox::new(), Model::sample());
    model.paths[0].0 = "HG2#1#chr".to_owned();
    model.paths.push(("GRCh38#0#chr[500]".to_owned(), vec![2, 4]));
    let named = Form { reference_samples: "GRCh38", ..LATEST };
    let cases: [(_, &[&str], &[&str]); 5] = [
        (named, &[], &["GRCh38#0#chr[500]"]),
        (LATEST, &[], &["HG2#1#chr"]),
        (named, &["--keep-path", "HG1"], &["HG1#1#chr"]),
        (named, &["--paths", "none"], &[]),
        (named, &["--paths", "all"], &["GRCh38#0#chr[500]", "HG1#1#chr", "HG2#1#chr"]),
    ];
    for (form, options, expected) in cases {
        sandbox.build(gbz(&model, form), options);
        assert_eq!(stored_paths(&sandbox), expected);
    }
    assert!(sandbox.ok(&["split", "input", "-o", "parts"]).contains("\tGRCh38_0_chr.gfa\t5\t"));
}

#[test]
fn a_truncated_file_is_refused_with_the_offset_reached() {
    for form in [OLDEST, LATEST] {
        check_truncations(&gbz(&Model::sample(), form));
    }
}

#[test]
fn damage_gives_an_offset_or_another_graph() {
    for form in [OLDEST, LATEST] {
        check_damage(&gbz(&Model::sample(), form));
    }
}

#[test]
fn a_false_length_or_version_never_reaches_the_crate() {
    let (sandbox, bytes) = (Sandbox::new(), gbz(&Model::sample(), LATEST));
    let with = |offset: usize, field: &[u8]| {
        let damaged = [&bytes[..offset], field, &bytes[offset + field.len()..]].concat();
        fault(&build_capped(&sandbox, &damaged, &[]))
    };
    let (offset, cause) = with(24, &(1_u64 << 60).to_le_bytes());
    assert!(offset == 24 && cause.contains("claims 1152921504606846976"), "{offset}: {cause}");
    let (offset, cause) = with(32, &[1_u64 << 36, 1 << 30].map(u64::to_le_bytes).concat());
    assert!(offset == bytes.len() && cause.contains("truncated"), "{offset}: {cause}");
    let (offset, cause) = with(4, &[9]);
    assert!(offset == 0 && cause.contains("newer version"), "{offset}: {cause}");
}

#[test]
fn a_graph_too_large_for_the_memory_limit_exits_with_104() {
    let (sandbox, mut model) = (Sandbox::new(), Model::sample());
    let options = ["build", "input", "-o", "out.colex", "-t", "1", "--memory", "128M"];
    sandbox.write("input", gbz(&model, LATEST));
    sandbox.ok(&options);
    model.nodes[0].1 = "A".repeat(40 << 20);
    sandbox.write("input", gbz(&model, LATEST));
    let message = sandbox.fails(&options, 104);
    assert!(message.contains("needs about 40.") && message.contains("raise --memory"), "{message}");
}
