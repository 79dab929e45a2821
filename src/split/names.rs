//! File names that are safe in any shell and distinct on any file system.

use rustc_hash::FxHashSet;

const MAX_BYTES: usize = 100;

#[derive(Default)]
pub(super) struct SafeNames {
    /// In lower case, since some file systems ignore case.
    taken: FxHashSet<String>,
}

impl SafeNames {
    /// The name closest to `wish` that holds only `A-Za-z0-9._-`, starts with neither `.` nor `-`,
    /// and has not been given out.
    pub(super) fn claim(&mut self, wish: &[u8]) -> String {
        let safe = |(index, &byte): (usize, &u8)| match byte {
            b'.' | b'-' if index > 0 => char::from(byte),
            _ if byte.is_ascii_alphanumeric() => char::from(byte),
            _ => '_',
        };
        let stem: String = wish.iter().take(MAX_BYTES).enumerate().map(safe).collect();
        let (mut name, mut number) = (stem.clone(), 1);
        while !self.taken.insert(name.to_ascii_lowercase()) {
            number += 1;
            name = format!("{stem}-{number}");
        }
        name
    }
}
