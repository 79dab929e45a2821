//! The three kinds of mapping: anonymous memory, a scratch file, and a file opened for reading.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::ops::Deref;

use memmap2::{Advice, Mmap, MmapMut, RemapOptions};

use super::governor::Registration;
use super::workspace::Lease;
use super::{Workspace, scratch};

/// Private memory, in huge pages where the system offers them.
pub(super) struct AnonymousMap {
    pub(super) map: MmapMut,
    pub(super) lease: Lease,
}

impl AnonymousMap {
    pub(super) fn new(bytes: usize, lease: Lease) -> io::Result<Self> {
        let map = MmapMut::map_anon(bytes)?;
        // Only a hint: kernels without huge pages refuse it.
        let _ = map.advise(Advice::HugePage);
        Ok(Self { map, lease })
    }

    pub(super) fn resize(&mut self, bytes: usize) -> io::Result<()> {
        // SAFETY: no file backs the mapping, so every length is valid.
        unsafe { self.map.remap(bytes, RemapOptions::new().may_move(true)) }
    }
}

/// A mapped file without a name, which vanishes with the process however that ends.
pub(super) struct ScratchMap {
    // Fields drop in order, and the registration must go before the mapping.
    registration: Option<Registration>,
    pub(super) map: MmapMut,
    file: File,
    lease: Lease,
}

impl ScratchMap {
    pub(super) fn new(bytes: usize, workspace: &Workspace) -> io::Result<Self> {
        let file = tempfile::tempfile_in(workspace.temp_dir())?;
        scratch::reserve(&file, 0, bytes as u64)?;
        // SAFETY: the file has no name, so no other process can change it.
        let map = unsafe { MmapMut::map_mut(&file) }?;
        let mut mapped =
            Self { registration: None, map, file, lease: workspace.lease_scratch(bytes) };
        mapped.register(workspace);
        Ok(mapped)
    }

    pub(super) fn resize(&mut self, bytes: usize, workspace: &Workspace) -> io::Result<()> {
        let old_bytes = self.map.len();
        if bytes > old_bytes {
            scratch::reserve(&self.file, old_bytes as u64, bytes as u64)?;
        }
        self.registration = None;
        // SAFETY: the file is at least `bytes` long.
        let outcome = unsafe { self.map.remap(bytes, RemapOptions::new().may_move(true)) };
        self.register(workspace);
        outcome?;
        self.lease.set(bytes);
        if bytes < old_bytes {
            // Failure only keeps the disk space until the array is dropped.
            let _ = self.file.set_len(bytes as u64);
        }
        Ok(())
    }

    fn register(&mut self, workspace: &Workspace) {
        // SAFETY: the mapping is shared, and `resize` and the field order end the registration first.
        self.registration = Some(unsafe { workspace.governor().register(&self.map) });
    }
}

/// A whole file, mapped for reading.
pub(crate) struct MappedFile {
    // Fields drop in order, and the registration must go before the mapping.
    registration: Option<Registration>,
    map: Mmap,
}

impl MappedFile {
    pub(crate) fn new(file: &File) -> io::Result<Self> {
        // SAFETY: we replace our files by renaming and never write them in place. Another program
        // that rewrites one while it is open breaks this, as it would for any mapped index.
        Ok(Self { registration: None, map: unsafe { Mmap::map(file) }? })
    }

    /// Counts the file's pages against the workspace's limit on resident memory.
    pub(crate) fn govern(&mut self, workspace: &Workspace) {
        self.registration = None;
        // SAFETY: the mapping is shared, never moves, and is dropped after the registration.
        self.registration = Some(unsafe { workspace.governor().register(&self.map) });
    }
}

impl Deref for MappedFile {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.map
    }
}
