//! The conventions that every command keeps.

mod common;

use common::Sandbox;

#[test]
fn version_is_one_line() {
    assert_eq!(
        Sandbox::new().ok(&["--version"]),
        format!("pancolex {}\n", env!("CARGO_PKG_VERSION"))
    );
}
