//! `build` as a batch job: threads, memory limits, metrics and messages.

use std::fmt::Write;
use std::process::{Command, Stdio};

use crate::common::{BINARY, Sandbox, project_file, stderr};
use fastrand::Rng;
use serde_json::Value;

/// About `length` bases with repeats, a run of N, SNPs, deletions and loops.
fn chromosome(length: usize) -> String {
    let mut rng = Rng::with_seed(7);
    let mut bases = "N".repeat(length / 10);
    while bases.len() < length {
        bases.extend((0..rng.usize(1..200)).map(|_| ['A', 'C', 'G', 'T'][rng.usize(..4)]));
        let start = rng.usize(length / 10..bases.len());
        bases.extend_from_within(start..bases.len().min(start + rng.usize(..100)));
    }
    let mut text = String::new();
    for (segment, sequence) in bases.as_bytes().chunks(32).enumerate() {
        writeln!(text, "S\t{segment}\t{}", str::from_utf8(sequence).unwrap()).unwrap();
        let Some(previous) = segment.checked_sub(1) else { continue };
        let mut link = |from: &str, to: &str| writeln!(text, "L\t{from}\t+\t{to}\t+\t0M").unwrap();
        let (name, before, allele) =
            (segment.to_string(), previous.to_string(), format!("a{segment}"));
        link(&before, &name);
        match rng.u8(..100) {
            _ if 32 * segment < length / 10 + 1000 => {}
            0 => link(&name, &(segment - rng.usize(..20)).to_string()),
            1..5 => link(&(segment - 2).to_string(), &name),
            5..40 => {
                link(&before, &allele);
                link(&allele, &name);
                writeln!(text, "S\t{allele}\tC").unwrap();
            }
            _ => {}
        }
    }
    text
}

fn metrics(sandbox: &Sandbox) -> Value {
    serde_json::from_slice(&sandbox.read("metrics.json")).unwrap()
}

/// Builds `input` through `wrapper`, such as `taskset -c 0`, and returns the metrics.
fn build_under(sandbox: &Sandbox, wrapper: &[&str], options: &[&str]) -> Value {
    let output = Command::new(wrapper[0])
        .args(&wrapper[1..])
        .args([BINARY, "build", "input", "-o", "out.colex", "--metrics", "metrics.json"])
        .args(options)
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    metrics(sandbox)
}

#[test]
fn version_is_one_line() {
    let expected = format!("pancolex {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(Sandbox::new().ok(&["--version"]), expected);
}

#[test]
fn threads_and_memory_do_not_change_the_bytes() {
    let (sandbox, graph) = (Sandbox::new(), chromosome(600_000));
    let expected = sandbox.build(&graph, &["-t", "1"]);
    sandbox.ok(&["verify", "out.colex"]);
    for (threads, memory, uses_scratch) in
        [("2", "4G", false), ("7", "4G", false), ("1", "60M", true), ("3", "90M", true)]
    {
        let options = ["-t", threads, "--memory", memory, "--metrics", "metrics.json"];
        assert!(sandbox.build(&graph, &options) == expected, "{options:?}");
        assert_eq!(metrics(&sandbox)["peak_scratch_bytes"] != 0, uses_scratch, "{options:?}");
    }
}

#[test]
fn too_little_memory_is_refused_with_the_amount_needed() {
    let sandbox = Sandbox::new();
    sandbox.write("input", "S\t1\tACGT\n");
    let message = sandbox.fails(&["build", "input", "-o", "out", "-t", "2", "--memory", "8M"], 104);
    assert!(message.contains("need at least 72M"), "{message}");
    assert_eq!(sandbox.files(), ["input"]);
    sandbox.ok(&["build", "input", "-o", "out", "--memory", "64M", "--metrics", "metrics.json"]);
    assert_eq!(metrics(&sandbox)["threads"], 1);
}

#[test]
#[ignore = "needs prlimit"]
fn many_paths_stay_within_the_memory_limit() {
    let sandbox = Sandbox::new();
    let fasta = |record| format!(">record-{record}\nACGT\n");
    let rgfa = |record| format!("S\t{record}\tAC\tSN:Z:record-{record}\tSO:i:0\tSR:i:0\n");
    let gfa = |record| format!("S\t{record}\tAC\nP\trecord-{record}\t{record}+\t*\n");
    for line in [fasta as fn(u32) -> String, rgfa, gfa] {
        sandbox.write("input", (0..600_000).map(line).collect::<String>());
        build_under(&sandbox, &["prlimit", "--data=67108864"], &["-t", "1"]);
        let graph = sandbox.export("out.colex", "graph");
        assert_eq!(graph.matches("\nP\trecord-").count(), 600_000);
    }
}

#[test]
#[ignore = "needs prlimit and taskset"]
fn the_defaults_follow_the_limits_of_the_job() {
    let sandbox = Sandbox::new();
    let expected = sandbox.build(chromosome(600_000), &[]);
    let limited = build_under(&sandbox, &["prlimit", "--data=100000000"], &["-t", "1"]);
    assert!(limited["peak_scratch_bytes"] != 0);
    assert!(sandbox.read("out.colex") == expected);

    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let cpus = status.split_once("Cpus_allowed_list:").unwrap().1.trim_start();
    let first_cpu = cpus.split(|letter: char| !letter.is_ascii_digit()).next().unwrap();
    assert_eq!(build_under(&sandbox, &["taskset", "-c", first_cpu], &[])["threads"], 1);
}

#[test]
fn metrics_and_messages_cover_every_stage() {
    const STAGES: [&str; 5] = ["read", "determinize", "sort", "chains", "write"];
    let sandbox = Sandbox::new();
    sandbox.write("input", chromosome(20_000));
    let output = sandbox.run(&["build", "input", "-o", "out.colex", "--metrics", "metrics.json"]);
    let log = stderr(&output);
    assert!(output.status.success() && output.stdout.is_empty(), "{log}");
    assert!(log.lines().filter_map(|line| line.split(' ').next()).eq(STAGES), "{log}");

    let metrics = metrics(&sandbox);
    assert!(metrics["seconds"].as_object().unwrap().keys().eq(STAGES));
    assert!(metrics["peak_rss_bytes"].as_u64().unwrap() > 1 << 20);
    assert_eq!(metrics["file_bytes"], sandbox.read("out.colex").len());
    for key in ["positions", "states", "transitions", "width", "deterministic", "acyclic"] {
        assert_eq!(metrics[key], sandbox.stats("out.colex")[key], "{key}");
    }
    assert_eq!(stderr(&sandbox.run(&["build", "input", "-o", "out.colex", "--quiet"])), "");
}

#[test]
fn a_second_file_that_cannot_be_written_keeps_the_older_output() {
    let sandbox = Sandbox::new();
    sandbox.build("S\t1\tACGT\n", &[]);
    sandbox.write("old", "older");
    for [command, input, option] in [
        ["build", "input", "--metrics"],
        ["index", "input", "--metrics"],
        ["report", "out.colex", "--multiqc"],
    ] {
        for (file, cause) in [("/dev/full", "No space left"), ("nowhere/x", "No such file")] {
            let message = sandbox.fails(&[command, input, "-o", "old", option, file], 1);
            assert!(message.contains(file) && message.contains(cause), "{message}");
            assert_eq!(sandbox.read("old"), b"older");
        }
        let message = sandbox.fails(&[command, input, "-o", "old", option, "./old"], 2);
        assert_eq!(message, format!("error: {option} and --output both name ./old"));
    }
}

#[test]
fn a_build_can_be_piped_into_index() {
    let sandbox = Sandbox::new();
    sandbox.write("input", chromosome(20_000));
    let build = sandbox.command(&["build", "input", "-o", "-"]).stdout(Stdio::piped()).spawn();
    let mut build = build.unwrap();
    let mut index = sandbox.command(&["index", "-", "-o", "piped", "--determinize", "never"]);
    let log = stderr(&index.stdin(build.stdout.take().unwrap()).output().unwrap());
    assert!(build.wait().unwrap().success() && log.contains("sorted already"), "{log}");
    sandbox.ok(&["index", "input", "-o", "direct"]);
    assert!(sandbox.read("piped") == sandbox.read("direct"));
}

#[test]
fn plain_doubling_reports_the_papers_measurements() {
    let sandbox = Sandbox::new();
    let figure = std::fs::read(project_file("test-data/figure1.edges")).unwrap();
    sandbox.build(figure, &["--doubling", "plain", "--metrics", "metrics.json"]);
    let metrics = metrics(&sandbox);
    let rounds = metrics["rounds"].as_array().unwrap();
    assert!(rounds.len() > 2);
    for (index, round) in rounds.iter().enumerate() {
        assert_eq!(round["length"], 1 << index);
        for side in ["infima", "suprema"] {
            let figure = |key: &str| round[side][key].as_u64().unwrap();
            assert!(figure("tied") <= metrics["states"].as_u64().unwrap());
            assert!(figure("extenders") <= figure("candidates"));
            assert!(figure("largest_extender_set") <= figure("largest_candidate_set"));
        }
    }
}
