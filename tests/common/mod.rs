//! What the tests of the binary share.
#![allow(dead_code, reason = "each test file uses its own part")]

pub mod sections;

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_pancolex");

/// A file of the repository.
pub fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A file of the outside data beside the repository. Tests that call this are marked `#[ignore]`.
pub fn shared_file(path: &str) -> PathBuf {
    let file = project_file("../shared").join(path);
    assert!(file.exists(), "{} is missing", file.display());
    file
}

/// An empty working directory in which to run the binary.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names in the directory, sorted.
    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &[impl AsRef<OsStr>]) -> Command {
        let mut command = Command::new(BINARY);
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub fn run(&self, arguments: &[impl AsRef<OsStr>]) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// Runs a command that must succeed, and returns its standard output.
    #[track_caller]
    pub fn ok(&self, arguments: &[impl AsRef<OsStr>]) -> String {
        let output = self.run(arguments);
        assert!(output.status.success(), "{}: {}", output.status, stderr(&output));
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs a command that must fail with `code`, and returns its one error message.
    #[track_caller]
    pub fn fails(&self, arguments: &[impl AsRef<OsStr>], code: i32) -> String {
        error_message(&self.run(arguments), code)
    }

    /// Builds `text` with extra options, and returns the bytes of `out.colex`.
    #[track_caller]
    pub fn build(&self, text: impl AsRef<[u8]>, options: &[&str]) -> Vec<u8> {
        self.write("input", text);
        self.ok(&[&["build", "input", "-o", "out.colex"], options].concat());
        self.read("out.colex")
    }

    pub fn stats(&self, file: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(&["stats", file, "--json"])).unwrap()
    }

    pub fn export(&self, file: &str, form: &str) -> String {
        self.ok(&["export", file, "--as", form])
    }
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// The one error message of a run that must have exited with `code`.
#[track_caller]
pub fn error_message(output: &Output, code: i32) -> String {
    let text = stderr(output);
    assert_eq!(output.status.code(), Some(code), "{text}");
    assert_eq!(text.lines().filter(|line| line.starts_with("error: ")).count(), 1, "{text}");
    text[text.find("error: ").unwrap()..].trim_end().to_owned()
}

/// A checksum of `inf sup` lines that does not depend on how the states are numbered.
pub fn checksum(intervals: &str) -> u64 {
    intervals.lines().fold(0, |sum, line| {
        let (inf, sup) = line.split_once('\t').unwrap();
        let (inf, sup) = (inf.parse::<u64>().unwrap(), sup.parse::<u64>().unwrap());
        (sum + (inf % 65_521 + 1) * (sup + 1)) % 1_000_000_007
    })
}
