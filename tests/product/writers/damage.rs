//! Builds cut and damaged files under a cap on memory, where a large allocation exits with 104.

use std::process::{Command, Output};

use crate::common::{BINARY, Sandbox, error_message};

/// Damage to these first bytes makes a file one of no known format.
const SIGNATURE_BYTES: usize = 8;

/// Runs on one thread, with 200 MB of memory and 500 MB for each file, scratch included.
pub fn run_capped(sandbox: &Sandbox, arguments: &[&str]) -> Output {
    let script = r#"ulimit -d 200000 && ulimit -f 1000000 && exec "$0" "$@" -t 1"#;
    let mut command = Command::new("sh");
    command.current_dir(sandbox.path("")).args(["-c", script, BINARY]);
    command.args(arguments).output().unwrap()
}

pub fn build_capped(sandbox: &Sandbox, bytes: &[u8], options: &[&str]) -> Output {
    sandbox.write("input", bytes);
    run_capped(sandbox, &[&["build", "input", "-o", "out.colex"], options].concat())
}

/// The byte offset and the cause in the message of a run that must have exited with 1.
#[track_caller]
pub fn fault(output: &Output) -> (usize, String) {
    let message = error_message(output, 1);
    let parts = message.strip_prefix("error: input, byte ").and_then(|rest| rest.split_once(": "));
    let (offset, cause) = parts.unwrap_or_else(|| panic!("no offset in `{message}`"));
    (offset.parse().unwrap(), cause.to_owned())
}

/// Cuts the file at about 40 places, which must each be named.
pub fn check_truncations(bytes: &[u8]) {
    let sandbox = Sandbox::new();
    for length in (SIGNATURE_BYTES..bytes.len()).rev().step_by((bytes.len() / 40) | 1) {
        let (offset, cause) = fault(&build_capped(&sandbox, &bytes[..length], &[]));
        assert!(offset == length && cause.contains("truncated"), "{length}: {offset}, {cause}");
        assert_eq!(sandbox.files(), ["input"]);
    }
}

/// Flips bits and overwrites stretches. These formats have no checksum, so the result may be
/// another graph; if not, the message must have an offset.
pub fn check_damage(bytes: &[u8]) {
    let (sandbox, mut rng, mut refused) = (Sandbox::new(), fastrand::Rng::with_seed(8), 0);
    for _ in 0..100 {
        let (mut damaged, place) = (bytes.to_vec(), rng.usize(SIGNATURE_BYTES..bytes.len()));
        match rng.u8(..4) {
            0 => damaged[place..].iter_mut().take(8).for_each(|byte| *byte = 0xff),
            1 => damaged[place..].iter_mut().take(8).for_each(|byte| *byte = 0),
            _ => damaged[place] ^= 1 << rng.u8(..8),
        }
        let output = build_capped(&sandbox, &damaged, &[]);
        if !output.status.success() {
            assert!(fault(&output).0 <= bytes.len());
            refused += 1;
        }
    }
    assert!(refused >= 20, "{refused}");
}
