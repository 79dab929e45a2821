//! `pancolex split`.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use crate::common::{BINARY, Sandbox, error_message, shared_file, stderr};

/// Splits `text` into `parts`, and returns each row of the manifest with its file's text.
fn split(sandbox: &Sandbox, text: impl AsRef<[u8]>, options: &[&str]) -> Vec<(String, String)> {
    sandbox.write("input", text);
    let manifest = sandbox.ok(&[&["split", "input", "-o", "parts"], options].concat());
    assert_eq!(manifest.as_bytes(), sandbox.read("parts/components.tsv"));
    let rows = manifest.strip_prefix("name\tfile\tsegments\tbases\n").unwrap().lines();
    let with_text = |row: &str| {
        let file = sandbox.path("parts").join(row.split('\t').nth(1).unwrap());
        (row.replace('\t', " "), fs::read_to_string(file).unwrap())
    };
    rows.map(with_text).collect()
}

#[test]
fn lines_go_unchanged_to_the_file_named_after_the_reference() {
    let lines = [
        (0, "H\tVN:Z:1.1\tRS:Z:ref\n"),
        (2, "L\tb\t+\td\t-\t0M\txx:i:1\n"),
        (1, "S\ta\tACgt\tDP:i:2\n"),
        (2, "S\tb\tR\n"),
        (9, "# a comment\n"),
        (1, "S\tc\tT\n"),
        (2, "S\td\tGG\n"),
        (1, "L\ta\t+\tc\t+\t*\n"),
        (1, "W\tother\t1\tctg\t0\t5\t>a>c\n"),
        (1, "W\tref\t0\tchr1\t7\t11\t>a\n"),
        (2, "P\tplasmid\tb+,d-\t*\n"),
        (2, "Q\tq2\t<q1\n"),
        (2, "Q\tq1\t>b<d\n"),
        (2, "Z\tother\t1\tp\t0\t3\t>q2\n"),
        (1, "J\tc\t+\ta\t+\t5\n"),
        (9, "J\tc\t+\tb\t+\t5\n"),
        (3, "S\te\tA\tSN:Z:chrM\tSO:i:0\tSR:i:0\n"),
        (4, "S\tf\t\n"),
    ];
    let text: String = lines.iter().map(|line| line.1).collect();
    let rows = [
        "ref_0_chr1 ref_0_chr1.gfa 2 5",
        "plasmid plasmid.gfa 2 3",
        "chrM chrM.gfa 1 1",
        "component-4 component-4.gfa 1 0",
    ];
    let expected = (1..).zip(rows).map(|(part, row)| {
        let own = lines.iter().filter(|line| [0, part].contains(&line.0));
        (row.to_owned(), own.map(|line| line.1).collect::<String>())
    });
    let found = split(&Sandbox::new(), text.trim_end_matches('\n'), &[]);
    assert_eq!(found, expected.collect::<Vec<_>>());
}

#[test]
fn file_names_are_safe_and_distinct() {
    let long = "x".repeat(300);
    let paths = ["../up", "-rf", "a/b", "a|b", "A_B", "$(id) é", &long];
    let lines =
        paths.iter().enumerate().map(|(i, path)| format!("S\t{i}\tA\nP\t{path}\t{i}+\t*\n"));
    let parts = split(&Sandbox::new(), lines.collect::<String>(), &[]);
    let names: Vec<_> = parts.iter().map(|part| part.0.split(' ').next().unwrap()).collect();
    assert_eq!(names, ["_._up", "_rf", "a_b", "a_b-2", "A_B-3", "__id____", &long[..100]]);
}

#[test]
fn small_components_are_gathered() {
    let contigs: String = (1..=10_000).map(|name| format!("S\t{name}\tACGT\n")).collect();
    let chromosome = format!("S\t0\t{}\nP\tchr1\t0+\t*\n", "A".repeat(1_000_000));
    let (sandbox, text) = (Sandbox::new(), format!("{chromosome}{contigs}"));
    let expected = [
        ("chr1 chr1.gfa 1 1000000".to_owned(), chromosome),
        ("small-1 small-1.gfa 10000 40000".to_owned(), contigs),
    ];
    assert!(split(&sandbox, &text, &[]) == expected);
    assert!(split(&sandbox, &text, &["--min-bases", "0"]) == expected);
    assert_eq!(split(&sandbox, "S\t1\tA\nS\t2\tC\n", &["--min-bases", "2"]).len(), 1);
}

#[test]
fn a_long_path_keeps_the_components_that_it_crosses_together() {
    // The jump falls inside a block, or exactly between two.
    for before in [1_000, 87_374, 87_375, 87_376, 87_377, 87_378, 87_379, 87_380] {
        let joined = format!(
            "P\tx\t{}1+;{}2+\t*\nS\t1\tA\nS\t2\tC\n",
            "1+,".repeat(before),
            "2+,".repeat(99_000)
        );
        let parts = split(&Sandbox::new(), format!("{joined}S\t3\tG\n"), &["-t", "3"]);
        assert!(parts.len() == 2 && parts[0].1 == joined, "{before}");
    }
}

#[test]
fn a_pipe_gives_the_same_files_and_a_kill_leaves_none() {
    let text = "S\t1\tA\nS\t2\tC\nP\tx\t2+\t*\n";
    let sandbox = Sandbox::new();
    let start = || {
        let mut command =
            sandbox.command(&["split", "--quiet", "-", "-o", "piped", "--temp-dir", "."]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
        // More than a pipe holds, so that the work has begun when this returns.
        let padded = format!("{text}{}", "#\n".repeat(1 << 20));
        child.stdin.as_ref().unwrap().write_all(padded.as_bytes()).unwrap();
        assert!(child.try_wait().unwrap().is_none());
        child
    };
    let mut killed = start();
    killed.kill().unwrap();
    killed.wait().unwrap();
    assert_eq!(sandbox.files(), [""; 0]);

    assert!(start().wait().unwrap().success());
    split(&sandbox, text, &[]);
    for file in ["components.tsv", "component-1.gfa", "x.gfa"] {
        assert_eq!(sandbox.read(&format!("piped/{file}")), sandbox.read(&format!("parts/{file}")));
    }
}

#[test]
fn a_failure_leaves_older_output_whole_and_nothing_new() {
    let sandbox = Sandbox::new();
    let older = split(&sandbox, "S\t1\tA\nP\tx\t1+\t*\n", &[]);
    for directory in ["parts", "new"] {
        sandbox.write("input", "S\t1\tC\nP\tx\t1+,2+\t*\n");
        let message = sandbox.fails(&["split", "input", "-o", directory], 1);
        assert!(message.contains("line 2: the path names segment `2`"), "{message}");

        sandbox.write("input", format!("S\t1\tC\nP\tx\t1+\t*\nS\t2\t{}\n", "A".repeat(9_000)));
        let mut limited = Command::new("sh");
        limited.args([
            "-c",
            "ulimit -f 4; exec \"$@\"",
            "sh",
            BINARY,
            "split",
            "input",
            "-o",
            directory,
        ]);
        let output = limited.current_dir(sandbox.path("")).output().unwrap();
        assert!(error_message(&output, 1).contains("cannot write"), "{}", stderr(&output));
    }
    assert!(sandbox.fails(&["split", "parts/x.gfa", "-o", "parts"], 2).contains("same file"));
    assert!(sandbox.fails(&["split", "input", "-o", "input"], 2).contains("not a directory"));
    assert_eq!(sandbox.files(), ["input", "parts"]);
    assert_eq!(fs::read_dir(sandbox.path("parts")).unwrap().count(), 2);
    assert_eq!(sandbox.read("parts/x.gfa"), older[0].1.as_bytes());
}

#[test]
fn other_formats_come_out_as_gfa() {
    let sandbox = Sandbox::new();
    let parts = split(&sandbox, ">one\nACGT\n>two\nGG\n", &[]);
    assert_eq!([&parts[0].0, &parts[1].0], ["one one.gfa 1 4", "two two.gfa 1 2"]);
    assert_eq!(parts[1].1, "H\tVN:Z:1.1\nS\t2\tGG\nP\ttwo\t2+\t*\n");
    sandbox.write("input", "0 1 a\n");
    assert!(sandbox.fails(&["split", "input", "-o", "new"], 1).contains("automaton"));
}

#[test]
#[ignore = "needs ../shared"]
fn the_parts_of_real_graphs_build_and_add_up() {
    for (name, positions) in [
        ("gfa/micb-kir3dl1.gfa.gz", 31_523),
        ("gbz/micb-kir3dl1.gbz", 31_523),
        ("vg/cactus-brca2.pg", 85_094),
        ("gfa/test_plasmids.gfa", 14_789),
    ] {
        let sandbox = Sandbox::new();
        let parts = split(&sandbox, fs::read(shared_file("samples").join(name)).unwrap(), &[]);
        let built = parts.iter().map(|(_, text)| {
            sandbox.build(text, &[]);
            sandbox.stats("out.colex")["positions"].as_u64().unwrap()
        });
        assert_eq!(built.sum::<u64>(), positions, "{name}");
    }
}
