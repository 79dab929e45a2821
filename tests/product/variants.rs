//! FASTA files, alone and with a VCF.

use std::process::Output;

use crate::common::{Sandbox, error_message, stderr};
use crate::writers::compression::bgzf_block;
use crate::writers::compression::{bgzf, gzip, zstd};
use crate::writers::damage::build_capped;
use crate::writers::stored_paths;

const FASTA: &str = ">chr1 first\nGATTACAGGC\nTTACGGATCA\n>chr2\nCCGTA\n";
const HEADER: &str = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n";
/// Two SNPs at one place, a deletion, an insertion and a SNP on the second contig.
const RECORDS: [&str; 4] = ["chr1 2 A C,G", "chr1 6 CAG C", "chr1 13 A ATT", "chr2 3 G T"];

/// Each record is `CHROM POS REF ALT`.
fn vcf(records: &[impl AsRef<str>]) -> String {
    let line = |record: &str| {
        let fields: Vec<_> = record.split(' ').collect();
        format!("{}\t.\t{}\t.\tPASS\t.\n", fields[..2].join("\t"), fields[2..].join("\t"))
    };
    records.iter().fold(HEADER.to_owned(), |text, record| text + &line(record.as_ref()))
}

fn run(
    sandbox: &Sandbox,
    fasta: impl AsRef<[u8]>,
    vcf: impl AsRef<[u8]>,
    options: &[&str],
) -> Output {
    sandbox.write("calls", vcf);
    build_capped(sandbox, fasta.as_ref(), &[&["--vcf", "calls"], options].concat())
}

/// The bytes of a build that must succeed, and its log.
#[track_caller]
fn build(fasta: impl AsRef<[u8]>, vcf: impl AsRef<[u8]>, options: &[&str]) -> (Vec<u8>, String) {
    let sandbox = Sandbox::new();
    let output = run(&sandbox, fasta, vcf, options);
    assert!(output.status.success(), "{}", stderr(&output));
    (sandbox.read("out.colex"), stderr(&output))
}

fn clean() -> Vec<u8> {
    build(FASTA, vcf(&RECORDS), &[]).0
}

#[track_caller]
fn refusal(fasta: impl AsRef<[u8]>, vcf: impl AsRef<[u8]>, options: &[&str]) -> String {
    error_message(&run(&Sandbox::new(), fasta, vcf, options), 1)
}

#[test]
fn the_graph_is_that_of_its_gfa_and_can_be_exported() {
    let segments =
        ["G", "C", "G", "A", "TTAC", "AG", "GCTTA", "TT", "CGGATCA", "CC", "T", "G", "TA"];
    let links = "1-2 1-3 1-4 2-5 3-5 4-5 5-6 5-7 6-7 7-8 7-9 8-9 10-11 10-12 11-13 12-13";
    let mut gfa = "H\tVN:Z:1.1\n".to_owned();
    gfa.extend((1..).zip(segments).map(|(name, bases)| format!("S\t{name}\t{bases}\n")));
    gfa.extend(links.split(' ').map(|link| format!("L\t{}\t+\t0M\n", link.replace('-', "\t+\t"))));
    gfa += "P\tchr1\t1+,4+,5+,6+,7+,9+\t*\nP\tchr2\t10+,12+,13+\t*\n";
    let sandbox = Sandbox::new();
    sandbox.write("constructed.colex", clean());
    assert_eq!(sandbox.export("constructed.colex", "graph"), gfa);
    assert!(sandbox.build(gfa, &[]) == clean());
}

#[test]
fn a_fasta_alone_gives_one_path_per_record() {
    let sandbox = Sandbox::new();
    let alone = sandbox.build(format!("{FASTA}>empty\n"), &[]);
    assert_eq!(stored_paths(&sandbox), ["chr1", "chr2"]);
    assert_eq!(sandbox.stats("out.colex")["transitions"], 25);
    let (bytes, log) = build(FASTA, HEADER, &[]);
    assert!(bytes == alone && log.contains("warning: calls: used 0 record(s)"), "{log}");
}

#[test]
fn case_order_compression_and_encoding_change_no_byte() {
    let (text, clean) = (vcf(&RECORDS), clean());
    let lower = |text: &str| text.to_lowercase();
    let windows = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let forms = |text: &str| {
        let plain = [
            windows(text),
            text.replace('\n', "\r"),
            text.replace('\n', " \n\n"),
            format!("\n{}", text.trim_end()),
        ];
        let bytes = text.as_bytes();
        let others = [gzip(bytes), bgzf(bytes), zstd(bytes), utf16(&windows(text))];
        plain.map(String::into_bytes).into_iter().chain(others).collect::<Vec<_>>()
    };
    let unwrapped = FASTA.replace("GGC\n", "GGC");
    for fasta in forms(FASTA).into_iter().chain([lower(FASTA).into(), unwrapped.into()]) {
        assert!(build(&fasta, &text, &[]).0 == clean, "{}", fasta.escape_ascii());
    }
    let unsorted = vcf(&[2, 3, 0, 1].map(|index| RECORDS[index]));
    for calls in forms(&text).into_iter().chain([vcf(&RECORDS.map(lower)).into(), unsorted.into()])
    {
        assert!(build(FASTA, &calls, &[]).0 == clean, "{}", calls.escape_ascii());
    }
}

#[test]
fn genotypes_are_passed_over_on_any_number_of_threads() {
    let text = vcf(&RECORDS).replace("PASS\t.", &format!("q10\t.\tGT{}", "\t0|?".repeat(500_000)));
    let (sandbox, clean) = (Sandbox::new(), clean());
    let blocks = text.as_bytes().chunks(60_000).chain([&[][..]]);
    sandbox.write("packed", blocks.flat_map(bgzf_block).collect::<Vec<_>>());
    sandbox.write("plain", text);
    for (file, threads) in [("plain", "1"), ("packed", "1"), ("packed", "3")] {
        assert!(sandbox.build(FASTA, &["--vcf", file, "-t", threads]) == clean, "{file}");
    }
}

#[test]
fn the_vcf_may_be_standard_input() {
    let sandbox = Sandbox::new();
    sandbox.write("genome", FASTA);
    let calls = std::fs::File::open(sandbox.write("calls", vcf(&RECORDS))).unwrap();
    let mut command = sandbox.command(&["build", "genome", "--vcf", "-", "-o", "out.colex"]);
    assert!(command.stdin(calls).output().unwrap().status.success());
    assert!(sandbox.read("out.colex") == clean());
    let message = sandbox.fails(&["build", "-", "--vcf", "-", "-o", "out.colex"], 2);
    assert!(message.contains("cannot both be standard input"), "{message}");
}

#[test]
fn an_ambiguous_base_matches_n_itself_and_its_first_letter() {
    let with = |reference, record| build(format!(">c\n{reference}\n"), vcf(&[record]), &[]).0;
    let expected = with("ACNGT", "c 3 N A");
    for record in ["c 3 N A", "c 3 Y A", "c 3 C A"] {
        assert!(with("ACYGT", record) == expected, "{record}");
    }
    assert!(with("ACYGT", "c 3 N C") == with("ACNGT", "c 3 N C"));
    assert!(refusal(">c\nACYGT\n", vcf(&["c 3 T A"]), &[]).contains("has REF `T`"));
}

#[test]
fn skipped_records_are_counted_by_reason() {
    let skipped = [
        "chr1 1 G T,<NON_REF>",
        "chr1 1 G <DEL>",
        "chr1 1 G G]chr2:3]",
        "chr1 0 N .[chr2:3[",
        "<assembled> 1 G T",
        "chr1 3 T G,*",
        "chr1 3 T .",
        "chr1 3 T T",
        "chr2 3 g t",
    ];
    let (bytes, log) = build(FASTA, vcf(&[&RECORDS[..], &skipped].concat()), &[]);
    let counts = "used 4 record(s) and skipped 9: 5 symbolic, 1 with ALT `*`, \
                  1 with ALT `.`, 1 whose ALT equals REF, 1 duplicate";
    assert!(bytes == clean() && log.contains(counts), "{log}");
}

#[test]
fn one_run_lists_every_wrong_ref() {
    let records = ["chr1 1 C T", "chr1 2 A C", "chr1 6 CAT C", "chr2 5 AA A"];
    assert_eq!(
        refusal(FASTA, vcf(&records), &[]),
        "error: calls: the REF of 3 record(s) does not match input; are both of one assembly?\n  \
         line 3: `chr1`:1 has REF `C`, but the FASTA has `G`\n  \
         line 5: `chr1`:6 has REF `CAT`, but the FASTA has `CAG`\n  \
         line 6: `chr2`:5 has REF `AA`, but the contig spans 1-5"
    );
    assert!(refusal(FASTA, vcf(&[records[0]; 150]), &[]).ends_with("and 50 more"));
}

#[test]
fn names_match_across_chr_if_that_is_unambiguous() {
    let (bytes, log) = build(FASTA, vcf(&RECORDS.map(|record| &record[3..])), &[]);
    assert!(bytes == clean() && log.contains("taking contig `1` for `chr1`"), "{log}");
    assert!(build(">MT\nAC\n", vcf(&["chrM 1 A T"]), &[]).1.contains("`chrM` for `MT`"));
    assert!(build(">chr1\nAC\n>1\nGG\n", vcf(&["1 1 G T"]), &[]).1.contains("used 1"));
    let message = refusal(">chr1\nAC\n>Chr1\nAC\n", vcf(&["1 1 A T"]), &[]);
    assert!(message.contains("line 3: contig `1` is not in input"), "{message}");
}

#[test]
fn a_region_keeps_the_records_wholly_inside_and_its_coordinates() {
    let (sandbox, other) = (Sandbox::new(), Sandbox::new());
    assert!(run(&other, ">c\nAGGCTTACG\n", vcf(&["c 7 A ATT"]), &[]).status.success());
    let text = vcf(&[&RECORDS[..], &["absent 1 A C"]].concat());
    for region in ["chr1:7-15", "1:7-15"] {
        let log = stderr(&run(&sandbox, FASTA, &text, &["--region", region]));
        assert!(log.contains("used 1 record(s) and skipped 4: 4 outside the region"), "{log}");
        assert_eq!(sandbox.export("out.colex", "edges"), other.export("out.colex", "edges"));
        assert_eq!(stored_paths(&sandbox), ["chr1[6]"]);
    }
    let second = build(">chr2\nCCGTA\n", vcf(&RECORDS[3..]), &[]).0;
    for region in ["chr2", "chr2:1-1,000"] {
        assert!(build(FASTA, &text, &["--region", region]).0 == second, "{region}");
    }
    for (region, code, cause) in [
        ("chr3", 1, "no record is named `chr3`; there are `chr1`, `chr2`"),
        ("chr2:6-9", 1, "starts past the end"),
        ("chr1:0-5", 2, "count from 1"),
        ("chr1:9-5", 2, "FROM <= TO"),
    ] {
        let message = error_message(&run(&sandbox, FASTA, &text, &["--region", region]), code);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn two_hundred_overlapping_indels_in_a_repeat_build() {
    let (sandbox, reference) = (Sandbox::new(), format!("GATT{}GGTC", "CA".repeat(30)));
    let records = (0..200).map(|index| {
        let (start, units) = (3 + index / 10 * 2, index % 5 + 1);
        let (short, long) = (&reference[start..=start], &reference[start..=start + 2 * units]);
        let (replaced, alt) = if index % 10 < 5 { (long, short) } else { (short, long) };
        format!("c {} {replaced} {alt}", start + 1)
    });
    let output = run(&sandbox, format!(">c\n{reference}\n"), vcf(&Vec::from_iter(records)), &[]);
    assert!(stderr(&output).contains("used 200 record(s)"), "{}", stderr(&output));
    assert_eq!(sandbox.stats("out.colex")["deterministic"], true);
    sandbox.ok(&["verify", "out.colex"]);
}

#[test]
fn abutting_deletions_past_the_limit_on_links_are_refused() {
    let records: Vec<_> = (1..20_000).map(|position| format!("c {position} AA A")).collect();
    let sandbox = Sandbox::new();
    sandbox.write("genome", format!(">c\n{}\n", "A".repeat(20_000)));
    sandbox.write("calls", vcf(&records));
    let message = sandbox.fails(&["build", "genome", "--vcf", "calls", "-o", "out.colex"], 1);
    assert!(message.contains("after `c`:") && message.contains("too many links"), "{message}");
}

#[test]
fn a_malformed_vcf_is_refused_with_its_line() {
    let packed = bgzf(vcf(&RECORDS).as_bytes());
    let cases: [(Vec<u8>, _); 14] = [
        (vcf(&["chr1 x A C"]).into(), "line 3: POS `x` is not a whole number"),
        (vcf(&["chr1 2 A C,"]).into(), "line 3: ALT has an empty allele"),
        (vcf(&["chr1 2 A -"]).into(), "line 3: in ALT, the sequence holds `-`"),
        (vcf(&["chr1 2 . C"]).into(), "line 3: in REF, the sequence holds `.`"),
        (vcf(&["chr9 2 A C"]).into(), "line 3: contig `chr9` is not in input"),
        (format!("{HEADER}chr1 2 . A C . . .\n").into(), "not separated by tabs"),
        (format!("{HEADER}chr1\t2\t.\tA\tAC").into(), "line 3: the record has only 5 field(s)"),
        (HEADER.replace("\tREF", "").into(), "line 2: the columns must start with `#CHROM POS"),
        (format!("##a\nCalls\n{HEADER}").into(), "line 2: `Calls` comes before the `#CHROM` line"),
        (packed[..packed.len() - 40].into(), "the file is truncated"),
        ("##fileformat=VCFv4.2\n".into(), "no `#CHROM` line"),
        (bgzf(b"BCF\x02\x02"), "bcftools view"),
        (FASTA.into(), "not a VCF"),
        (Vec::new(), "empty"),
    ];
    for (calls, cause) in cases {
        let message = refusal(FASTA, calls, &[]);
        assert!(message.starts_with("error: calls") && message.contains(cause), "{message}");
    }
}

#[test]
fn a_malformed_fasta_is_refused_with_its_line() {
    for (fasta, cause) in [
        (">a\nAC\n>a x\nGT\n", "line 3: the name `a` is also that of the record on line 1"),
        (">a\nAC\nG-T\n", "line 3: the sequence holds `-`"),
        (">a\nAC>b\nGT\n", "line 2: the sequence holds `>`"),
        (">\nAC\n", "line 1: the record has no name"),
        (">a\n", "no bases"),
    ] {
        let message = refusal(fasta, HEADER, &[]);
        assert!(message.starts_with("error: input") && message.contains(cause), "{message}");
    }
}
