//! Whatever stops `build`, `index` or `split`, an older output stays whole and nothing else is left.
//!
//! The ignored tests need root, to mount a small disk in a private namespace or to drop rights.

mod common;
#[path = "faults/job.rs"]
mod job;
#[path = "faults/reports.rs"]
mod reports;

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use common::{Sandbox, error_message, stderr};
use job::{Job, graph};
use reports::Reports;
use rustix::process::{Pid, Signal, kill_process};

const TO_OUT: &str = r#""$@" graph.gfa -o out/result"#;
/// So little memory puts every large array in a scratch file.
const CRAMPED: &str = "-t 1 --memory 64M";

/// Starts the job on a pipe, with no signal ignored.
fn start(job: &Job, script: &str, stderr: impl Into<Stdio>) -> Child {
    let mut shell = job.shell(&["env", "--default-signal"], script);
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(stderr).spawn().unwrap()
}

fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

fn signal_in_every_stage(signal: Signal) {
    let graph = graph(2, 700);
    for job in Job::each(&graph) {
        let (finished, stages) = job.finished();
        assert!(stages >= 2);
        for passed in 0..stages {
            let (mut reports, writer) = Reports::new();
            let script = format!(r#"exec "$@" - -o out/result {CRAMPED}"#);
            let mut child = start(&job, &script, writer);
            let mut input = child.stdin.take().unwrap();
            input.write_all(graph.as_bytes()).unwrap();
            if passed > 0 {
                drop(input);
                reports.wait_for(passed);
            }
            send(&child, signal);
            assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
            if passed + 1 < stages {
                job.assert_leaves(&[&job.older]);
            } else if signal != Signal::KILL {
                job.assert_leaves(&[&job.older, &finished]);
            } else {
                // SIGKILL cannot wait for the naming to end, but every file is whole.
                let is_whole =
                    |bytes| job.older.values().chain(finished.values()).any(|it| it == bytes);
                assert!(job.left().values().all(is_whole));
            }
        }
    }
}

#[test]
fn sigterm_in_any_stage_leaves_nothing() {
    signal_in_every_stage(Signal::TERM);
}

#[test]
fn sigint_in_any_stage_leaves_nothing() {
    signal_in_every_stage(Signal::INT);
}

#[test]
fn sigkill_in_any_stage_leaves_nothing() {
    signal_in_every_stage(Signal::KILL);
}

#[test]
fn a_signal_waits_until_split_has_named_all_files() {
    let job = Job::new("split", &graph(500, 1));
    let script = r#"exec "$@" graph.gfa -o out/new --min-bases 0"#;
    let mut child = start(&job, script, Stdio::null());
    let has_a_file = || fs::read_dir(job.sandbox.path("out/new")).is_ok_and(|it| it.count() > 0);
    while child.try_wait().unwrap().is_none() {
        if has_a_file() {
            send(&child, Signal::TERM);
            child.wait().unwrap();
        }
    }
    assert_eq!(fs::read_dir(job.sandbox.path("out/new")).unwrap().count(), 501);
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let graph = graph(1, 700);
    let job = Job::new("build", &graph);
    let mut child = start(&job, r#"trap '' HUP; exec "$@" - -o out/result"#, Stdio::null());
    child.stdin.as_ref().unwrap().write_all(graph.as_bytes()).unwrap();
    send(&child, Signal::HUP);
    assert!(child.wait().unwrap().success());
}

#[test]
#[ignore = "needs root"]
fn a_full_output_disk_is_named() {
    for job in Job::each(&graph(2, 700)) {
        let output = job.run_on_small_disk("out", "96k", TO_OUT);
        job.assert_failed(&output, 1, &["cannot write out/result", "No space left"]);
    }
}

#[test]
#[ignore = "needs root"]
fn a_full_scratch_disk_is_named_whenever_it_fills() {
    for job in Job::each(&graph(2, 700)) {
        let (finished, _) = job.finished();
        let script = format!(r#"cat graph.gfa | "$@" - -o out/result {CRAMPED}"#);
        let mut kilobytes = 64;
        loop {
            let output = job.run_on_small_disk("scratch", &format!("{kilobytes}k"), &script);
            if output.status.success() {
                break;
            }
            job.assert_failed(&output, 1, &["scratch"]);
            kilobytes += kilobytes / 2;
        }
        assert!(kilobytes > 64);
        job.assert_leaves(&[&finished]);
    }
}

/// Without `/proc` a file that has no name cannot be given one, just as on NFS.
#[test]
#[ignore = "needs root"]
fn a_disk_that_cannot_name_an_open_file_gets_a_copy() {
    const NO_PROC: &str = "mount -t tmpfs none /proc";
    let graph = graph(2, 700);
    for job in ["build", "split"].map(|command| Job::new(command, &graph)) {
        // The writer ends, and the kill follows, only when the job has read most of the graph.
        let kill = r#"mkfifo pipe; "$@" pipe -o out/result & exec 3>pipe; cat graph.gfa >&3
            kill -KILL $!; wait $!"#;
        let output = job.run_on_small_disk("out", "9m", &format!("{NO_PROC}; {kill}"));
        assert_eq!(output.status.code(), Some(128 + 9));
        job.assert_leaves(&[&job.older]);

        let (finished, _) = job.finished();
        let bytes: usize = finished.values().flatten().map(Vec::len).sum();
        let script = format!("{NO_PROC}; {TO_OUT}");
        let output = job.run_on_small_disk("out", &(bytes + bytes / 4).to_string(), &script);
        job.assert_failed(&output, 1, &["cannot write out/result", "No space left"]);
        assert!(job.run_on_small_disk("out", "9m", &script).status.success());
        job.assert_leaves(&[&finished]);
    }
}

#[test]
fn a_limit_on_file_size_is_named() {
    for job in Job::each(&graph(2, 700)) {
        for options in ["", CRAMPED] {
            let output = job.run(&format!("ulimit -f 64; {TO_OUT} {options}"));
            job.assert_failed(&output, 1, &["cannot", "File too large"]);
        }
    }
}

/// The input is a pipe that nobody writes, so a job that began to read would never end.
fn assert_refused_before_reading(job: &Job, launcher: &[&str], options: &str, cause: &[&str]) {
    let (input, _writer) = io::pipe().unwrap();
    let output = job.shell(launcher, &format!(r#""$@" - {options}"#)).stdin(input).output();
    job.assert_failed(&output.unwrap(), 1, cause);
}

#[test]
fn an_impossible_output_is_found_before_the_work() {
    for job in Job::each("") {
        job.run("ln -s loop loop");
        for name in ["graph.gfa/result", "loop", &"n".repeat(300)] {
            assert_refused_before_reading(&job, &[], &format!("-o {name}"), &[name]);
        }
    }
}

#[test]
#[ignore = "needs root"]
fn an_unwritable_directory_is_found_before_the_work() {
    // Without its capabilities, root is bound by permissions as anyone is.
    let plain_user = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"];
    for job in Job::each("") {
        job.run("chmod -R a-w out");
        for name in ["out/result", "out/new"] {
            let cause = [name, "ermission denied"];
            assert_refused_before_reading(&job, &plain_user, &format!("-o {name}"), &cause);
        }
        job.run("chmod -R u+w out; chmod a-w scratch");
        let cause = ["scratch directory", "ermission denied"];
        assert_refused_before_reading(&job, &plain_user, "-o out/result", &cause);
    }
}

#[test]
fn a_limit_on_memory_gives_code_104_or_the_same_bytes() {
    for job in Job::each(&graph(2, 700)) {
        let (finished, _) = job.finished();
        for (kind, threads) in [("-v", 1), ("-v", 4), ("-d", 1), ("-d", 4)] {
            let run = |megabytes: u32| {
                job.run(&format!("ulimit {kind} {}; {TO_OUT} -t {threads}", megabytes << 10))
            };
            let mut megabytes = 24;
            let mut output = run(megabytes);
            while !output.status.success() {
                job.assert_failed(&output, 104, &["memory"]);
                megabytes += 6;
                output = run(megabytes);
            }
            assert!(megabytes > 24);
            job.assert_leaves(&[&finished]);
            job.reset();
        }
    }
}

#[test]
fn too_many_threads_for_the_limit_are_refused_before_they_start() {
    for job in Job::each("") {
        let output = job.run(&format!("ulimit -v 102400; {TO_OUT} -t 64"));
        job.assert_failed(&output, 104, &["64 thread(s) need at least"]);
    }
}

fn closed_pipe() -> io::PipeWriter {
    io::pipe().unwrap().1
}

#[test]
fn closed_standard_streams_do_not_stop_the_work() {
    for job in Job::each(&graph(2, 10)) {
        let (finished, _) = job.finished();
        let status = job.shell(&[], TO_OUT).stdout(closed_pipe()).stderr(closed_pipe()).status();
        assert!(status.unwrap().success());
        job.assert_leaves(&[&finished]);
    }
}

#[test]
fn a_pipe_gets_the_same_bytes_and_may_close_early() {
    for job in ["build", "index"].map(|command| Job::new(command, &graph(2, 10))) {
        let script = r#""$@" graph.gfa -o - --quiet"#;
        assert_eq!(job.finished().0.into_values().next().unwrap(), Some(job.run(script).stdout));
        let output = job.shell(&[], script).stdout(closed_pipe()).output().unwrap();
        assert_eq!((output.status.code(), stderr(&output)), (Some(0), String::new()));
        job.assert_leaves(&[&job.older]);
    }
}

#[test]
fn an_output_that_is_the_input_is_refused_under_any_name() {
    let graph = graph(1, 10);
    for job in Job::each(&graph) {
        job.run("ln -s graph.gfa soft; ln graph.gfa hard");
        for files in ["graph.gfa -o ./graph.gfa", "soft -o hard", "hard -o soft", "- -o hard <soft"]
        {
            job.assert_failed(&job.run(&format!(r#""$@" {files}"#)), 2, &["the output"]);
        }
        assert_eq!(job.sandbox.read("graph.gfa"), graph.as_bytes());
    }
    let job = Job::new("split", "");
    let output = job.run(r#""$@" out/result/component-1.gfa -o out/result"#);
    job.assert_failed(&output, 2, &["is the same file as the input"]);
}

#[test]
fn links_and_inherited_descriptors_are_written_through() {
    let job = Job::new("build", &graph(1, 10));
    let script = r#"ln -s scratch/../new link; echo earlier >log
        "$@" graph.gfa -o link --metrics /dev/fd/3 3>>log"#;
    assert!(job.run(script).status.success());
    job.sandbox.ok(&["verify", "new"]);
    assert!(job.sandbox.path("link").is_symlink());
    assert!(job.sandbox.read("log").starts_with(b"earlier\n{"));
}

#[test]
fn an_index_that_shrinks_while_in_use_gives_a_message() {
    let job = Job::new("index", "");
    job.run("mkfifo queries");
    let mut search = job.sandbox.command(&["count", "out/result", "-q", "queries"]);
    let child = search.stderr(Stdio::piped()).spawn().unwrap();
    // The queries are opened after the index.
    let mut queries = File::create(job.sandbox.path("queries")).unwrap();
    job.sandbox.write("out/result", "");
    queries.write_all(b"GATTACA\n").unwrap();
    drop(queries);
    assert!(error_message(&child.wait_with_output().unwrap(), 1).contains("changed while in use"));
}

#[test]
fn five_hundred_builds_at_once_give_the_same_bytes() {
    run_five_hundred("build");
}

/// Each builds into the shared scratch directory first.
#[test]
fn five_hundred_indexings_at_once_give_the_same_bytes() {
    run_five_hundred("index");
}

fn run_five_hundred(command: &'static str) {
    let job = Job::new(command, &graph(2, 3));
    // All wait for standard input to close.
    let script = r#"for n in $(seq 500); do
            (read -r _ <&3; "$@" graph.gfa -o out/$n -t 4 --quiet || echo failed) &
        done 3<&0; echo started; wait"#;
    let mut shell = job.shell(&[], script);
    let mut child = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    io::Read::read_exact(child.stdout.as_mut().unwrap(), &mut [0; "started\n".len()]).unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"");
    assert!(job.run(&format!("{TO_OUT} -t 1")).status.success());
    let left = job.left();
    assert_eq!(left.len(), 501);
    assert!(left.values().all(|bytes| Some(bytes) == left.values().next()));
    job.assert_leaves(&[&left]);
}

#[test]
fn builds_that_race_for_one_output_leave_one_whole_file() {
    let sandbox = Sandbox::new();
    let inputs = [graph(1, 20), graph(2, 10)];
    let results = inputs.each_ref().map(|input| sandbox.build(input, &[]));
    for round in 0..20 {
        if round % 2 == 0 {
            fs::remove_file(sandbox.path("out.colex")).unwrap();
        }
        let mut racers = inputs.each_ref().map(|input| {
            let mut build = sandbox.command(&["build", "-", "-o", "out.colex", "--quiet"]);
            let child = build.stdin(Stdio::piped()).spawn().unwrap();
            child.stdin.as_ref().unwrap().write_all(input.as_bytes()).unwrap();
            child
        });
        racers.iter_mut().for_each(|racer| drop(racer.stdin.take()));
        assert!(racers.iter_mut().all(|racer| racer.wait().unwrap().success()));
        assert!(results.contains(&sandbox.read("out.colex")));
        assert_eq!(sandbox.files(), ["input", "out.colex"]);
    }
}
