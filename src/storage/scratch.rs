//! Scratch files whose blocks are reserved before use.
//!
//! A write through a mapping to a full disk raises SIGBUS, so the space is claimed up front, where
//! failure is an ordinary error.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

use rustix::fs::{FallocateFlags, fallocate, statfs, statvfs};
use rustix::io::Errno;

/// Extends `file` from `from` to `to` bytes with blocks of zeros.
pub(super) fn reserve(file: &File, from: u64, to: u64) -> io::Result<()> {
    loop {
        return match fallocate(file, FallocateFlags::empty(), from, to - from) {
            Err(Errno::INTR) => continue,
            // Some network file systems cannot reserve blocks without data.
            Err(Errno::OPNOTSUPP | Errno::NOSYS) => write_zeros(file, from, to),
            outcome => Ok(outcome?),
        };
    }
}

fn write_zeros(file: &File, from: u64, to: u64) -> io::Result<()> {
    let zeros = vec![0; 1 << 20];
    for offset in (from..to).step_by(zeros.len()) {
        file.write_all_at(&zeros[..zeros.len().min((to - offset) as usize)], offset)?;
    }
    // A network file system reports a full disk only when the data leaves the cache.
    file.sync_data()
}

/// Whether files in `directory` are kept in memory, and so count against the job's limit.
pub(super) fn is_in_memory(directory: &Path) -> bool {
    const TMPFS_MAGIC: u32 = 0x0102_1994;
    const RAMFS_MAGIC: u32 = 0x8584_58f6;
    statfs(directory).is_ok_and(|system| matches!(system.f_type as u32, TMPFS_MAGIC | RAMFS_MAGIC))
}

/// The space left in `directory`, if its file system tells.
pub(super) fn free_bytes(directory: &Path) -> Option<u64> {
    let system = statvfs(directory).ok().filter(|system| system.f_blocks > 0)?;
    Some(system.f_bavail.saturating_mul(system.f_frsize))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writing_zeros_extends_the_file_and_keeps_its_start() {
        let file = tempfile::tempfile().unwrap();
        file.write_all_at(b"kept", 0).unwrap();
        let length = (2 << 20) + 9;
        write_zeros(&file, 4, length).unwrap();
        let mut start = [1; 5];
        file.read_exact_at(&mut start, 0).unwrap();
        assert_eq!((&start, file.metadata().unwrap().len()), (b"kept\0", length));
    }
}
