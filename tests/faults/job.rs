//! A run of `build`, `index` or `split` in a directory of its own, and what it leaves there.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::common::{BINARY, Sandbox, error_message, stderr};

const COMMANDS: [&str; 3] = ["build", "index", "split"];

/// The files below a directory, by their relative paths. A directory has no contents.
pub type Tree = BTreeMap<PathBuf, Option<Vec<u8>>>;

fn tree(root: &Path) -> Tree {
    let (mut found, mut pending) = (Tree::new(), vec![root.to_owned()]);
    while let Some(directory) = pending.pop() {
        for path in fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()) {
            found.insert(path.strip_prefix(root).unwrap().to_owned(), fs::read(&path).ok());
            pending.extend(path.is_dir().then_some(path));
        }
    }
    found
}

/// A graph of `chromosomes` rows of `bubbles` SNPs, which lie 100 bases apart.
pub fn graph(chromosomes: usize, bubbles: usize) -> String {
    let (mut text, mut rng) = (String::new(), fastrand::Rng::with_seed(1));
    for bubble in 0..chromosomes * bubbles {
        let bases: String = (0..100).map(|_| ['A', 'C', 'G', 'T'][rng.usize(..4)]).collect();
        let [one, other, stem] = [1, 2, 3].map(|offset| 3 * bubble + offset);
        writeln!(text, "S\t{one}\tA\nS\t{other}\tC\nS\t{stem}\t{bases}").unwrap();
        for allele in [one, other] {
            writeln!(text, "L\t{allele}\t+\t{stem}\t+\t0M").unwrap();
            if bubble % bubbles > 0 {
                writeln!(text, "L\t{}\t+\t{allele}\t+\t0M", one - 1).unwrap();
            }
        }
    }
    text
}

/// A command that reads `graph.gfa` and writes `out/result`, where an older result lies.
pub struct Job {
    pub command: &'static str,
    pub sandbox: Sandbox,
    pub older: Tree,
}

impl Job {
    pub fn new(command: &'static str, graph: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("graph.gfa", graph);
        sandbox.write("older.gfa", "S\t1\tGATTACA\n");
        ["out", "scratch"].iter().for_each(|name| fs::create_dir(sandbox.path(name)).unwrap());
        let mut job = Self { command, sandbox, older: Tree::new() };
        job.reset();
        job.older = job.left();
        job
    }

    /// Puts the older result back.
    pub fn reset(&self) {
        assert!(self.run(r#"rm -r out; mkdir out; "$@" older.gfa -o out/result"#).status.success());
    }

    /// What `out` holds.
    pub fn left(&self) -> Tree {
        tree(&self.sandbox.path("out"))
    }

    pub fn each(graph: &str) -> impl Iterator<Item = Self> {
        COMMANDS.into_iter().map(move |command| Self::new(command, graph))
    }

    /// A shell that runs `script`, in which `"$@"` is the command without its input and output.
    pub fn shell(&self, launcher: &[&str], script: &str) -> Command {
        let job = ["sh", "-c", script, "sh", BINARY, self.command, "--temp-dir", "scratch"];
        let words = [launcher, &job].concat();
        let mut shell = Command::new(words[0]);
        // A use of the default scratch directory fails.
        shell.args(&words[1..]).env("TMPDIR", "absent").current_dir(self.sandbox.path(""));
        shell
    }

    pub fn run(&self, script: &str) -> Output {
        self.shell(&[], script).output().unwrap()
    }

    /// Runs with a disk of `size` in place of `directory`, and copies back what is left on it.
    pub fn run_on_small_disk(&self, directory: &str, size: &str, script: &str) -> Output {
        let script = format!(
            "mv {directory} moved; mkdir {directory}; mount -t tmpfs -o size={size} small {directory}
            cp -R moved/. {directory}; rm -r moved
            ({script}); code=$?; cp -R {directory} left; exit $code"
        );
        let output = self.shell(&["unshare", "--mount"], &script).output().unwrap();
        fs::rename(self.sandbox.path("left"), self.sandbox.path(directory)).unwrap();
        output
    }

    /// What `out` holds after a run without a fault, and how many stages that reports.
    pub fn finished(&self) -> (Tree, usize) {
        let output = self.run(r#"cp -R out clean && "$@" graph.gfa -o clean/result -t 1"#);
        assert!(output.status.success(), "{}", stderr(&output));
        (tree(&self.sandbox.path("clean")), stderr(&output).matches(" s  ").count())
    }

    #[track_caller]
    pub fn assert_leaves(&self, allowed: &[&Tree]) {
        let left = self.left();
        assert!(allowed.contains(&&left), "{} left {:?}", self.command, left.keys());
        assert_eq!(tree(&self.sandbox.path("scratch")), Tree::new(), "{}", self.command);
    }

    #[track_caller]
    pub fn assert_failed(&self, output: &Output, code: i32, cause: &[&str]) {
        let message = error_message(output, code);
        assert!(cause.iter().all(|part| message.contains(part)), "{}: {message}", self.command);
        self.assert_leaves(&[&self.older]);
    }
}
