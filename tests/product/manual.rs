//! Runs the examples of the README and the manual, and checks the help, man pages and completions.
//!
//! A `console` block is a transcript: `$ command`, then its standard output, in which a line `...`
//! stands for any lines. In an `sh` block of the README, the lines that call pancolex must succeed.

use std::env;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use crate::common::{BINARY, Sandbox, project_file, stderr};

struct Example {
    command: String,
    output: Vec<String>,
}

fn examples(page: &str) -> Vec<Example> {
    let mut examples: Vec<Example> = Vec::new();
    let mut language = "";
    for line in page.lines() {
        let call = line.trim_start_matches("target/release/");
        if let Some(fence) = line.strip_prefix("```") {
            language = fence;
        } else if language == "sh" && call.starts_with("pancolex ") {
            examples.push(Example { command: call.to_owned(), output: vec!["...".to_owned()] });
        } else if language == "console" {
            match line.strip_prefix("$ ") {
                Some(command) => examples.push(Example { command: command.into(), output: vec![] }),
                None => examples.last_mut().unwrap().output.push(line.to_owned()),
            }
        }
    }
    examples
}

/// Compares word by word, so that a page may line its columns up with spaces.
fn matches(shown: &[String], printed: &[&str]) -> bool {
    match (shown, printed) {
        ([gap, rest @ ..], _) if gap == "..." => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        ([first, rest @ ..], [line, lines @ ..]) => {
            first.split_whitespace().eq(line.split_whitespace()) && matches(rest, lines)
        }
        _ => shown.is_empty() && printed.is_empty(),
    }
}

/// Runs a page's examples in order, in a directory that holds `test-data`.
fn run_examples(page: &str) {
    let examples = examples(&fs::read_to_string(project_file(page)).unwrap());
    assert!(!examples.is_empty(), "{page} has no examples");
    let sandbox = Sandbox::new();
    symlink(project_file("test-data"), sandbox.path("test-data")).unwrap();
    let directory = Path::new(BINARY).parent().unwrap().display();
    for Example { command, output } in examples {
        let result = Command::new("bash")
            .args(["-o", "pipefail", "-c", &command.replace("target/release/pancolex", "pancolex")])
            .env("PATH", format!("{directory}:{}", env::var("PATH").unwrap()))
            .current_dir(sandbox.path(""))
            .output()
            .unwrap();
        assert!(result.status.success(), "{page}: {command}\n{}", stderr(&result));
        let printed = String::from_utf8(result.stdout).unwrap();
        let lines: Vec<_> = printed.lines().collect();
        assert!(matches(&output, &lines), "{page}: {command} printed\n{printed}");
    }
}

/// The subcommands that `--help` lists.
fn commands(sandbox: &Sandbox) -> Vec<String> {
    let help = sandbox.ok(&["--help"]);
    let list = help.split_once("Commands:\n").unwrap().1.split_once("\n\n").unwrap().0;
    let names = list.lines().filter(|line| !line.starts_with("   "));
    let names = names.filter_map(|line| line.split_whitespace().next());
    let commands: Vec<_> = names.filter(|&name| name != "help").map(str::to_owned).collect();
    assert!(commands.iter().any(|name| name == "build"), "{help}");
    commands
}

#[test]
fn the_readme_runs_as_shown() {
    run_examples("README.md");
}

#[test]
fn the_manual_runs_as_shown() {
    run_examples("docs/manual.md");
    run_examples("docs/report.md");
}

#[test]
fn every_command_has_an_example_in_its_help_and_a_line_in_the_manual() {
    let sandbox = Sandbox::new();
    let manual = fs::read_to_string(project_file("docs/manual.md")).unwrap();
    for command in commands(&sandbox) {
        let help = sandbox.ok(&[&command, "--help"]);
        let examples = help.split_once("\nExample").map_or("", |(_, rest)| rest);
        assert!(examples.contains(&format!("pancolex {command} ")), "{help}");
        assert!(manual.contains(&format!("| `{command}`")), "the manual lacks {command}");
    }
}

#[test]
fn the_manual_names_every_option_of_build() {
    let manual = fs::read_to_string(project_file("docs/manual.md")).unwrap();
    let help = Sandbox::new().ok(&["build", "--help"]);
    let words = help.split(|letter: char| !letter.is_ascii_alphabetic() && letter != '-');
    for option in words.filter(|word| word.starts_with("--")) {
        assert!(manual.contains(option), "the manual lacks {option}");
    }
}

#[test]
fn every_command_has_a_man_page() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["man", "-o", "pages"]);
    assert_eq!(sandbox.read("pages/pancolex.1"), sandbox.ok(&["man"]).into_bytes());
    for command in commands(&sandbox) {
        let page = String::from_utf8(sandbox.read(&format!("pages/pancolex-{command}.1"))).unwrap();
        assert!(page.contains(&format!(".TH pancolex-{command} 1")), "{page}");
    }
}

#[test]
fn bash_completes_an_option() {
    let sandbox = Sandbox::new();
    let script = sandbox.ok(&["completions", "bash"])
        + "COMP_WORDS=(pancolex build --bo) COMP_CWORD=2\n\
           _pancolex pancolex --bo build\n\
           echo \"${COMPREPLY[@]}\"";
    let output = Command::new("bash").arg(sandbox.write("complete", script)).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "--both-strands\n", "{}", stderr(&output));
    for shell in ["zsh", "fish"] {
        assert!(sandbox.ok(&["completions", shell]).contains("both-strands"));
    }
}
