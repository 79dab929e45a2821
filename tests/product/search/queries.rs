//! The forms of a query file, its faults, and the order of the answers.

use std::fs::File;
use std::io::Write;

use fastrand::Rng;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::model::random_letters;
use super::rows;
use crate::common::{Sandbox, stderr};

fn indexed() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.index("x", "S\t1\tGATTACAGGCTTGACC\n", &[]);
    sandbox
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_form_gives_the_same_hits_under_its_own_names() {
    let sandbox = indexed();
    let fastq = "@a one\nTTACAGG\n+\n@IIIIII\n@b\nggtcaa\n+b\n>IIIII\n";
    let forms = [
        (b">a one\nTTAC\nAGG\n\n>b\nggt\ncaa".to_vec(), ["a", "b"]),
        (b">a\r\nttacagg\r\n>b\r\nGGTCAA\r\n".to_vec(), ["a", "b"]),
        (fastq.into(), ["a", "b"]),
        (gzip(fastq), ["a", "b"]),
        (b"@a\nTTAC\nAGG\n+\nIIII\n@II\n@b\nGGTCAA\n+\nIIIIII".to_vec(), ["a", "b"]),
        (b"TTACAGG\n\nggtcaa\n".to_vec(), ["TTACAGG", "ggtcaa"]),
    ];
    for (text, [a, b]) in forms {
        let file = File::open(sandbox.write("q", text)).unwrap();
        let expected = format!("{a}\t+\t1\t+\t8\n{b}\t-\t1\t+\t15\n");
        assert_eq!(sandbox.ok(&["locate", "x", "-q", "q"]), expected);
        let piped = sandbox.command(&["locate", "x", "-q", "-"]).stdin(file).output().unwrap();
        assert_eq!(piped.stdout, expected.as_bytes());
    }
}

#[test]
fn no_queries_give_no_lines() {
    let sandbox = indexed();
    sandbox.write("q", "");
    assert_eq!(sandbox.ok(&["count", "x", "-q", "q"]), "");
    assert!(
        stderr(&sandbox.run(&["count", "x", "-q", "q"])).contains("q: the file holds no query")
    );
}

#[test]
fn a_malformed_file_is_named_with_its_line() {
    let sandbox = indexed();
    let late = format!("{}AC1T\n", "ACGT\n".repeat(5000));
    for (text, line, cause) in [
        (">a\nACGT\n>\nACGT\n", 3, "no name"),
        (">a\nACGT\nAC7T\n", 3, "7T"),
        ("ACGT\nprobe ACGT\n", 2, "blank"),
        ("ACGT\n>a\nACGT\n", 2, ">a"),
        ("@a\nACGT\n+\nIII\n@b\nA\n+\nI\n", 4, "4 letters and 3 quality"),
        ("@a\nACGT\n+\nIIII\n@b\nACGT\n", 5, "ends inside"),
        ("@a\nACGT\n@b\nACGT\n+\nIIII\n", 3, "no `+`"),
        ("@a\nACGT\n+\nIIII\nACGT\n", 5, "`@`"),
        (&late, 5001, "1T"),
    ] {
        sandbox.write("bad.fq", text);
        sandbox.write("out", "older");
        for command in ["count", "locate", "mems"] {
            let message = sandbox.fails(&[command, "x", "-q", "bad.fq", "-o", "out", "-t", "3"], 1);
            assert!(message.contains(&format!("bad.fq, line {line}:")), "{message}");
            assert!(message.contains(cause), "{message}");
            assert_eq!(sandbox.read("out"), b"older");
        }
    }
}

#[test]
fn a_missing_binary_or_cut_file_is_refused() {
    let sandbox = indexed();
    let packed = gzip(&"GATTACA\n".repeat(100));
    sandbox.write("cut.gz", &packed[..packed.len() - 6]);
    for file in ["missing", "x", "cut.gz"] {
        let message = sandbox.fails(&["count", "x", "-q", file], 1);
        assert!(message.contains(file), "{message}");
    }
}

#[test]
fn answers_keep_their_order_on_any_number_of_threads() {
    let (sandbox, rng) = (Sandbox::new(), &mut Rng::with_seed(1));
    let text = random_letters(rng, b"ACGT", 100_000);
    sandbox.index("x", format!("S\t1\t{}\n", text.escape_ascii()), &[]);
    // The hits of the one-letter queries outgrow a thread's buffer.
    let length = |number: usize| if (1000..1007).contains(&number) { 1 } else { 9 + number % 40 };
    let queries: Vec<_> =
        (0..4000).map(|number| &text[rng.usize(..99_900)..][..length(number)]).collect();
    for command in ["count", "locate", "mems"] {
        let alone = sandbox.search(&[command, "x", "-t", "1"], &queries);
        let mut numbers: Vec<usize> =
            rows(&alone).iter().map(|row| row[0].parse().unwrap()).collect();
        numbers.dedup();
        assert!(numbers.into_iter().eq(0..queries.len()));
        assert!(sandbox.search(&[command, "x", "-t", "5"], &queries) == alone);
    }
}
