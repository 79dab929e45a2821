//! `pancolex report`.

use std::process::Command;

use crate::common::{Sandbox, project_file, stderr};
use serde_json::Value;

const HOSTILE: &str = "<img src=x onerror=\"alert('&')\">";

/// A reference of 3,000 random bases with one site after base 2,000. Both of its alleles start with
/// `A`, and end in different letters.
fn one_site(path_name: &str, steps: &str) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut bases = |count| (0..count).map(|_| rng.choice(['C', 'G']).unwrap()).collect::<String>();
    let segments = format!("S\t1\t{}\nS\t2\tAA\nS\t3\tAT\nS\t4\t{}\n", bases(2_000), bases(998));
    let links = ["1\t+\t2", "1\t+\t3", "2\t+\t4", "3\t+\t4"].map(|it| format!("L\t{it}\t+\t0M\n"));
    format!("{segments}{}P\t{path_name}\t{steps}\t*\n", links.concat())
}

/// Builds `NAME.colex` and `NAME.metrics.json`.
fn build(sandbox: &Sandbox, name: &str, text: &str, options: &[&str]) {
    sandbox.write("input", text);
    let (file, metrics) = (format!("{name}.colex"), format!("{name}.metrics.json"));
    sandbox.ok(&[&["build", "input", "-o", &file, "--metrics", &metrics], options].concat());
}

fn report(sandbox: &Sandbox, files: &[&str]) -> (String, Value) {
    sandbox.ok(&[&["report", "-o", "report.html", "--multiqc", "table_mqc.json"], files].concat());
    let page = String::from_utf8(sandbox.read("report.html")).unwrap();
    (page, serde_json::from_slice(&sandbox.read("table_mqc.json")).unwrap())
}

#[track_caller]
fn figure<'a>(page: &'a str, class: &str) -> &'a str {
    let (_, rest) = page.split_once(&format!("<figure class=\"{class}\">")).expect(class);
    rest.split_once("</figure>").unwrap().0
}

/// Reports on a graph with hostile names and metrics, and on an automaton without.
fn two_samples(sandbox: &Sandbox) -> (String, Value) {
    let path_name = HOSTILE.replace(' ', "/");
    build(sandbox, HOSTILE, &one_site(&path_name, "1+,2+,4+"), &["--doubling", "plain"]);
    let figure1 = std::fs::read_to_string(project_file("test-data/figure1.edges")).unwrap();
    build(sandbox, "figure1", &figure1, &[]);
    report(
        sandbox,
        &[&format!("{HOSTILE}.metrics.json"), "figure1.colex", &format!("{HOSTILE}.colex")],
    )
}

#[test]
fn sites_lie_where_the_reference_has_them() {
    let sandbox = Sandbox::new();
    for (name, steps, place) in [
        ("chr1", "1+,2+,4+", "chr1:2,001"),
        ("chr1[50000]", "1+,2+,4+", "chr1:52,001"),
        ("chr1", "4-,2-,1-", "chr1:991"),
    ] {
        build(&sandbox, "a", &one_site(name, steps), &[]);
        let (page, _) = report(&sandbox, &["a.colex"]);
        let merged = figure(&page, "track merged");
        assert!(merged.contains(&format!("In all: 1. The peak is at {place}.")), "{merged}");
        let width = &sandbox.stats("a.colex")["width"];
        assert!(figure(&page, "track wide").contains(&format!("In all: {width}.")));
        assert!(!page.contains("track nondeterministic") && !page.contains("Seconds by stage"));
    }
    build(&sandbox, "a", &one_site("chr1", "1+,2+,4+"), &["--determinize", "never"]);
    let (page, _) = report(&sandbox, &["a.colex"]);
    assert!(
        figure(&page, "track nondeterministic").contains("In all: 1. The peak is at chr1:1,991.")
    );
}

#[test]
fn the_page_is_self_contained_and_names_stay_text() {
    let sandbox = Sandbox::new();
    let (page, table) = two_samples(&sandbox);
    for absent in ["<img", "<script", "<link", "http:", "https:", "NaN"] {
        assert!(!page.contains(absent), "{absent}");
    }
    assert!(figure(&page, "stages").contains("determinize: "));
    assert!(figure(&page, "rounds").contains("infima after 2 letters"));
    assert!(figure(&page, "chains").contains("States in the longest chain"));
    assert!(!table.to_string().contains('<'));
    assert_eq!(table["data"]["figure1"]["states"], 10);
    assert_eq!(table["data"]["figure1"]["seconds"], Value::Null);
}

#[test]
fn metrics_find_their_file() {
    let sandbox = Sandbox::new();
    for directory in ["x", "y"] {
        std::fs::create_dir(sandbox.path(directory)).unwrap();
        build(&sandbox, &format!("{directory}/a"), "0 1 a\n", &[]);
    }
    build(&sandbox, "b.v2", "0 1 a\n1 2 a\n", &[]);
    std::fs::copy(sandbox.path("b.v2.metrics.json"), sandbox.path("b.v2.json")).unwrap();
    let timed = |metrics: &str| {
        let (_, table) = report(&sandbox, &["x/a.colex", "y/a.colex", "b.v2.colex", metrics]);
        let rows = table["data"].as_object().unwrap().iter();
        rows.filter(|row| row.1["seconds"].is_number()).map(|row| row.0.clone()).collect::<Vec<_>>()
    };
    assert_eq!(timed("y/a.metrics.json"), ["y/a.colex"]);
    assert_eq!(timed("b.v2.json"), ["b.v2"]);
    std::fs::rename(sandbox.path("b.v2.json"), sandbox.path("run.txt")).unwrap();
    assert_eq!(timed("run.txt"), ["b.v2"]);
}

#[test]
fn wrong_files_are_refused_and_leave_no_page() {
    let sandbox = Sandbox::new();
    build(&sandbox, "a", "0 1 a\n", &[]);
    build(&sandbox, "b", "0 1 a\n1 2 a\n", &[]);
    sandbox.write("a.json", sandbox.read("b.metrics.json"));
    sandbox.write("stats.json", sandbox.stats("a.colex").to_string());
    for (file, code, expected) in [
        ("b.metrics.json", 2, "cannot tell which file the metrics b.metrics.json describe"),
        ("a.json", 2, "are not those of a"),
        ("stats.json", 1, "stats.json: it is not the JSON of --metrics"),
        ("input", 1, "input: it is not a .colex"),
        ("absent", 1, "cannot read absent"),
    ] {
        let message = sandbox.fails(&["report", "a.colex", file, "-o", "report.html"], code);
        assert!(message.contains(expected), "{message}");
        assert!(!sandbox.path("report.html").exists());
    }
    sandbox.fails(&["report", "a.colex", "-o", "a.colex"], 2);
    sandbox.fails(&["report", "a.colex", "-o", "same", "--multiqc", "same"], 2);
}

#[test]
#[ignore = "needs Chromium"]
fn chromium_shows_the_figures_and_the_names() {
    let sandbox = Sandbox::new();
    let (page, _) = two_samples(&sandbox);
    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    chromium.args(["--disable-background-networking", "--disable-component-update", "--dump-dom"]);
    if rustix::process::geteuid().is_root() {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(format!("--user-data-dir={}", sandbox.path("profile").display()));
    let output = chromium.arg(sandbox.path("report.html")).output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    let document = String::from_utf8(output.stdout).unwrap();
    assert!(
        document.contains("<h2>&lt;img src=x onerror=\"alert('&amp;')\"&gt;</h2>"),
        "{document}"
    );
    assert!(!document.contains("<img"));
    assert_eq!(document.matches("</svg>").count(), 7);
    assert_eq!(document.matches("</rect>").count(), page.matches("<rect").count());
}

#[test]
#[ignore = "needs MultiQC"]
fn multiqc_reads_the_table() {
    let sandbox = Sandbox::new();
    two_samples(&sandbox);
    let mut multiqc = Command::new("multiqc");
    multiqc.args(["--strict", "--no-version-check", "--no-ai", "table_mqc.json"]);
    let output = multiqc.current_dir(sandbox.path("")).output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    let table = String::from_utf8(sandbox.read("multiqc_data/multiqc_pancolex_table.txt")).unwrap();
    assert_eq!(table.lines().count(), 3, "{table}");
    assert!(table.contains("\nfigure1\t9\t10\t14\t3\tyes\tno\tno\t"), "{table}");
    assert!(!String::from_utf8_lossy(&sandbox.read("multiqc_report.html")).contains("<img src=x"));
}
