//! Files, pipes, compression, encodings, and the recognition of formats.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::common::{Sandbox, shared_file};
use crate::writers::compression::{bgzf, bgzf_block, gzip, zstd};

/// A chain of segments, long enough for several blocks of BGZF.
fn graph() -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let lines = (1..600).map(|name| {
        let bases: String = (0..8).map(|_| rng.choice(['A', 'C', 'G', 'T']).unwrap()).collect();
        format!("S\t{name}\t{bases}\nL\t{name}\t+\t{}\t+\t0M\n", name + 1)
    });
    lines.collect::<String>() + "# \u{1f9ec}\nS\t600\tA\n"
}

fn utf16(text: &str, encode: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(encode).collect()
}

#[test]
fn every_form_of_a_graph_gives_the_same_bytes() {
    let (sandbox, text) = (Sandbox::new(), graph());
    let clean = sandbox.build(&text, &[]);
    let (front, back) = text.as_bytes().split_at(5_000);
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let forms = [
        gzip(text.as_bytes()),
        gzip(&gzip(text.as_bytes())),
        [gzip(front), gzip(back)].concat(),
        bgzf(text.as_bytes()),
        [bgzf(front), bgzf(back)].concat(),
        [bgzf(front), gzip(back)].concat(),
        [gzip(front), bgzf(back)].concat(),
        [b"\x50\x2a\x4d\x18\0\0\0\0".to_vec(), zstd(front), zstd(back)].concat(),
        marked.clone().into_bytes(),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        text.replace('\n', "\r").into_bytes(),
        format!("\n# made today\n\n{}", text.trim_end()).into_bytes(),
    ];
    for (index, form) in forms.iter().enumerate() {
        assert!(sandbox.build(form, &["-t", ["1", "3"][index % 2]]) == clean, "form {index}");
    }
}

#[test]
fn pipes_give_the_same_bytes() {
    let (sandbox, text) = (Sandbox::new(), graph());
    let clean = sandbox.build(&text, &[]);
    assert!(Command::new("mkfifo").arg(sandbox.path("pipe")).status().unwrap().success());
    for input in ["-", "pipe"] {
        let mut command = sandbox.command(&["build", "--quiet", input, "-o", "piped.colex"]);
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let mut pipe: Box<dyn Write> = match input {
            "-" => Box::new(child.stdin.take().unwrap()),
            _ => Box::new(std::fs::File::create(sandbox.path("pipe")).unwrap()),
        };
        bgzf(text.as_bytes()).chunks(7).for_each(|bytes| pipe.write_all(bytes).unwrap());
        drop(pipe);
        assert!(child.wait().unwrap().success());
        assert!(sandbox.read("piped.colex") == clean, "{input}");
    }
}

fn refusal(sandbox: &Sandbox, contents: &[u8]) -> String {
    sandbox.write("x.gfa", contents);
    let message = sandbox.fails(&["build", "x.gfa", "-o", "out.colex"], 1);
    assert_eq!(sandbox.files(), ["x.gfa"]);
    message
}

#[test]
fn truncated_and_damaged_compression_is_named() {
    let (sandbox, text) = (Sandbox::new(), graph());
    for compress in [gzip, bgzf, zstd] {
        let mut packed = compress(text.as_bytes());
        for length in [5, packed.len() / 2, packed.len() - 1] {
            let message = refusal(&sandbox, &packed[..length]);
            assert!(
                message.starts_with("error: x.gfa, ") && message.contains("truncated"),
                "{message}"
            );
        }
        let index = packed.len() - 3;
        packed[index] ^= 1;
        let message = refusal(&sandbox, &packed);
        assert!(message.contains("data is damaged"), "{message}");
    }
    assert_eq!(
        refusal(&sandbox, &bgzf_block(b"S\t1\tA\nS\t2\tC\n")),
        "error: x.gfa, line 3: the file is truncated: its BGZF data ends too early"
    );
}

#[test]
fn what_is_no_graph_is_refused_by_name() {
    let sandbox = Sandbox::new();
    let colex = Sandbox::new().build("S\t1\tA\n", &[]);
    let cases: [(&[u8], &str); 16] = [
        (b"", "empty"),
        (&gzip(b" \n"), "empty"),
        (b"H\tVN:Z:1.0\n", "without an S line"),
        (b"\xf6\xf5\x96\xa1\0\0\0\0", "XG index, which is not supported; convert it with `vg"),
        (b"\x76\x80\xbd\xba\0\0\0\0", "odgi view"),
        (&bgzf(b"\x02\x03GAM\x06\x0a\x04ACGT"), "GAM"),
        (&gzip(b"\x01\x06\x0a\x04ACGT"), "GAM"),
        (b"\x02\x05SNARL\x00", "SNARL"),
        (b"GFAZ\x01\0\0\0", "GFAz"),
        (b"##fileformat=VCFv4.2\n", "--vcf"),
        (b"@read\nACGT\n+\nIIII\n", "FASTQ"),
        (b"BZh91AY&SY", "bzip2 -dc"),
        (b"\xfd7zXZ\0\0", "xz -dc"),
        (b"PK\x03\x04", "unzip"),
        (&colex, "a .colex file"),
        (b"<!DOCTYPE html>\n", "starts with `<!DOCTYPE html>`"),
    ];
    for (contents, cause) in cases {
        let message = refusal(&sandbox, contents);
        assert!(message.starts_with("error: x.gfa") && message.contains(cause), "{message}");
    }
}

#[test]
fn missing_files_and_misplaced_options_are_explained() {
    let sandbox = Sandbox::new();
    assert!(sandbox.fails(&["build", "absent", "-o", "x"], 1).contains("cannot open absent"));
    assert!(sandbox.fails(&["build", ".", "-o", "x"], 1).contains("cannot read ."));
    sandbox.write("graph", "S\t1\tA\n");
    assert!(sandbox.fails(&["build", "graph", "--region", "1", "-o", "x"], 2).contains("FASTA"));
}

#[test]
#[ignore = "needs ../shared"]
fn real_files_are_recognised_whatever_their_name() {
    let sandbox = Sandbox::new();
    let sample = |name| std::fs::read(shared_file("samples").join(name)).unwrap();
    for (name, cause) in [
        ("other/y.xg", "XG"),
        ("other/note5.gfa.og", "ODGI"),
        ("other/perpendicular.gam", "GAM"),
        ("other/flat-s69-n1-l50-e0.05.gam", "GAM"),
        ("gfa/tri.gfa", "tabs"),
    ] {
        assert!(refusal(&sandbox, &sample(name)).contains(cause), "{name}");
    }
    sandbox.write("x.gfa", sample("vg/graph.pg"));
    sandbox.ok(&["build", "x.gfa", "-o", "out.colex"]);
    assert_eq!(sandbox.stats("out.colex")["positions"], 50);
}
