//! `locate --path`.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::model::{Base, Model, flip, sign};
use super::{random_build_options, rows};
use crate::common::Sandbox;

const BUBBLE: &str = "S\t1\tGATTAC\nS\t2\tA\nS\t3\tCCGTT\nS\t4\tGGCTA\n\
    L\t1\t+\t2\t+\t0M\nL\t1\t+\t3\t+\t0M\nL\t2\t+\t4\t+\t0M\nL\t3\t+\t4\t+\t0M\n";
/// On the path, against it, early in the other allele, and late in it.
const QUERIES: [&str; 4] = ["TACAGG", "CCTGTA", "TTACCC", "ACCCGTT"];

/// The columns from the sixth on.
fn placed(sandbox: &Sandbox, options: &[&str], queries: &[&str]) -> Vec<String> {
    let located = sandbox.search(&[&["locate"], options].concat(), queries);
    rows(&located).iter().map(|row| row[5..].join(" ")).collect()
}

#[test]
fn p_and_w_lines_give_the_same_coordinates() {
    let sandbox = Sandbox::new();
    let expected = ["8 + 0", "8 - 0", "5 + 2", "7 + 1"].map(|rest| format!("HG1#1#chr6 {rest}"));
    for line in ["P\tHG1#1#chr6\t1+,2+,4+\t*\n", "W\tHG1\t1\tchr6\t0\t12\t>1>2>4\n"] {
        sandbox.index("x", format!("{BUBBLE}{line}"), &[]);
        for name in ["HG1#1#chr6", "HG1#1", "HG1", "chr6"] {
            assert_eq!(placed(&sandbox, &["x", "--path", name], &QUERIES), expected);
        }
    }
}

#[test]
fn an_index_of_both_strands_places_reverse_hits() {
    let sandbox = Sandbox::new();
    sandbox.index("x", format!("{BUBBLE}W\ts\t0\tc\t100\t112\t>1>2>4\n"), &["--both-strands"]);
    let found = placed(&sandbox, &["x", "--path", "s"], &["TACAGG", "CCTGTA", "GCCAA"]);
    assert_eq!(found, ["s#0#c 108 + 0", "s#0#c 103 - 0", "s#0#c 107 - 2"]);
}

#[test]
fn rgfa_tags_fasta_contigs_and_overlaps_give_coordinates() {
    let sandbox = Sandbox::new();
    let rgfa = "S\ts1\tGATTAC\tSN:Z:chr1\tSO:i:50\tSR:i:0\nS\ts2\tAGG\tSN:Z:chr1\tSO:i:56\tSR:i:0\n\
                L\ts1\t+\ts2\t+\t0M\n";
    sandbox.index("x", rgfa, &[]);
    assert_eq!(placed(&sandbox, &["x", "--path", "chr1"], &["TACAG"]), ["chr1 57 + 0"]);

    let vcf = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n\
               chrB\t7\t.\tA\tC\t.\t.\t.\n";
    sandbox.write("v.vcf", vcf);
    sandbox.index("x", ">chrA\nTTTTT\n>chrB\nGATTACAGGCTA\n", &["--vcf", "v.vcf"]);
    let found = placed(&sandbox, &["x", "--path", "chrB"], &["TACCGG", "TTACC", "TTTTT"]);
    assert_eq!(found, ["chrB 8 + 0", "chrB 5 + 1", "* * * *"]);

    sandbox.index("x", "S\t1\tGATTAC\nS\t2\tTACAGG\nL\t1\t+\t2\t+\t3M\nP\tp\t1+,2+\t*\n", &[]);
    assert_eq!(placed(&sandbox, &["x", "--path", "p"], &["TTACAG"]), ["p 7 + 0"]);
}

#[test]
fn a_path_need_be_in_only_one_index_but_must_be_in_one() {
    let sandbox = Sandbox::new();
    sandbox.index("a", format!("{BUBBLE}P\tref\t1+,2+,4+\t*\n"), &[]);
    sandbox.index("b", BUBBLE, &[]);
    let found = placed(&sandbox, &["a", "b", "--path", "ref"], &QUERIES[..1]);
    assert_eq!(found, ["a ref 8 + 0", "b * * * *"]);
    let message = sandbox.fails(&["locate", "a", "b", "--path", "chr9", "-q", "queries.fa"], 2);
    assert!(message.contains("chr9") && message.contains("ref"), "{message}");
}

#[test]
fn a_branch_that_no_walk_joins_to_the_path_is_still_anchored() {
    let sandbox = Sandbox::new();
    let gfa = "S\t1\tGATTAC\nS\t2\tAA\nS\t3\tCCGC\nL\t1\t+\t2\t+\t0M\nL\t3\t+\t2\t+\t0M\n\
               P\tp\t1+\t*\n";
    sandbox.index("x", gfa, &[]);
    assert_eq!(placed(&sandbox, &["x", "--path", "p"], &["CCGC"]), ["p 5 + 2"]);
}

fn mirrored(model: &Model, (step, offset): Base) -> Base {
    (flip(step), model.sequences[step.0].len() - 1 - offset)
}

/// The `position strand distance` of each nearest base of the path, before or after `hit`.
fn nearest(model: &Model, on_path: &BTreeMap<Base, (usize, bool)>, hit: Base) -> Vec<String> {
    let mut level = vec![(hit, false), (mirrored(model, hit), true)];
    let (mut seen, mut found, mut distance) = (BTreeSet::new(), Vec::new(), 0);
    while found.is_empty() && !level.is_empty() {
        found.extend(level.iter().filter_map(|(base, backward)| {
            let (position, reverse) = on_path.get(base)?;
            Some(format!("{position} {} {distance}", sign(reverse != backward)))
        }));
        let successors = |&(base, backward): &(Base, bool)| {
            model.successors(base).into_iter().map(move |next| (next, backward))
        };
        level = level.iter().flat_map(successors).filter(|&next| seen.insert(next)).collect();
        distance += 1;
    }
    found
}

#[test]
fn anchors_are_the_nearest_bases_of_the_path() {
    let (sandbox, mut off_path) = (Sandbox::new(), 0);
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let model = Model::random(rng, true);
        if model.links.values().flatten().any(|link| link.1 > 0) {
            continue;
        }
        let first = (rng.usize(..model.names.len()), rng.bool());
        let next = |step: &_| Some(rng.choice(model.links.get(step)?)?.0);
        let steps: Vec<_> = std::iter::successors(Some(first), next).take(6).collect();
        let bases = steps
            .iter()
            .flat_map(|&step| (0..model.sequences[step.0].len()).map(move |offset| (step, offset)));
        let mut on_path = BTreeMap::new();
        for (position, base) in bases.enumerate() {
            on_path.entry(base).or_insert((position, false));
            on_path.entry(mirrored(&model, base)).or_insert((position, true));
        }
        let steps: Vec<_> =
            steps.iter().map(|step| format!("{}{}", model.names[step.0], sign(step.1))).collect();
        let gfa = format!("{}P\tp\t{}\t*\n", model.gfa(), steps.join(","));
        sandbox.index("x", gfa, random_build_options(rng));

        let options = ["locate", "x", "--path", "p", "--forward-only"];
        for row in rows(&sandbox.search(&options, &["A", "C", "G", "T"])) {
            let segment = model.names.iter().position(|name| name == row[2]).unwrap();
            let hit = ((segment, row[3] == "-"), row[4].parse().unwrap());
            let allowed = nearest(&model, &on_path, hit);
            if !allowed.is_empty() {
                assert!(allowed.contains(&row[6..].join(" ")), "seed {seed}: {row:?}, {allowed:?}");
                off_path += usize::from(row[8] != "0");
            }
        }
    }
    assert!(off_path > 1000, "{off_path}");
}
