//! The resources of one job: its memory limit, its scratch directory and its progress display.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Once};

use indicatif::HumanBytes;

use super::governor::Governor;
use super::{limits, scratch};
use crate::error::{Error, IoContext, Result};
use crate::progress::Progress;

const MIB: u64 = 1 << 20;
/// What the program needs beside its arrays: code, buffers and small tables.
const FIXED_BYTES: u64 = 48 * MIB;
/// A thread's stack and its buffers for parsing and sorting.
const BYTES_PER_THREAD: u64 = 12 * MIB;
/// Arrays up to this size come from the heap, uncounted.
const LARGEST_HEAP_ARRAY: usize = 256 << 10;

/// How to set up a [`Workspace`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WorkspaceOptions {
    /// The memory limit in bytes. By default it follows the process's own limits.
    pub memory: Option<u64>,
    /// Where scratch files go. By default `TMPDIR`, else `/tmp`.
    pub temp_dir: Option<PathBuf>,
    /// Whether to draw progress bars when standard error is a terminal.
    pub progress_bars: bool,
}

impl WorkspaceOptions {
    fn limit(&self) -> u64 {
        self.memory.unwrap_or(u64::MAX).min(limits::memory_allowed())
    }

    /// The limit, if it is enough for so many threads.
    pub(crate) fn limit_for(&self, threads: usize) -> Result<u64> {
        let limit = self.limit();
        if limit < overhead(threads) {
            return Err(Error::Memory(format!(
                "{} of memory is too little: {threads} thread(s) need at least {}M",
                HumanBytes(limit),
                overhead(threads) / MIB,
            )));
        }
        Ok(limit)
    }

    /// The most threads that fit, and whose buffers take no more than half of the limit.
    pub(crate) fn affordable_threads(&self) -> usize {
        let limit = self.limit();
        ((limit / 2).min(limit.saturating_sub(FIXED_BYTES)) / BYTES_PER_THREAD) as usize
    }
}

/// The memory and scratch space that a job may use. Clones share one budget.
///
/// Large arrays stay in memory while the limit allows, and then go to mapped scratch files, which
/// have no name and vanish with the process. Threads come from the current `rayon` pool.
#[derive(Clone)]
pub struct Workspace(Arc<Shared>);

struct Shared {
    limit: u64,
    temp_dir: PathBuf,
    largest_heap_array: usize,
    memory: Arc<Account>,
    scratch: Arc<Account>,
    governor: Arc<Governor>,
    scratch_warning: Once,
    progress: Progress,
}

impl Default for Workspace {
    /// A workspace that follows the process's own limits.
    fn default() -> Self {
        let limit = limits::memory_allowed();
        Self::assemble(limit, array_budget(limit), LARGEST_HEAP_ARRAY, &WorkspaceOptions::default())
    }
}

impl std::fmt::Debug for Workspace {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Workspace");
        fields.field("memory", &self.0.limit).field("temp_dir", &self.0.temp_dir).finish()
    }
}

impl Workspace {
    /// Checks that the limit is enough for the current thread pool, and that a scratch directory
    /// given by name can be written.
    pub fn new(options: &WorkspaceOptions) -> Result<Self> {
        let limit = options.limit_for(rayon::current_num_threads())?;
        let workspace = Self::assemble(limit, array_budget(limit), LARGEST_HEAP_ARRAY, options);
        if options.temp_dir.is_some() {
            workspace.scratch_file()?;
        }
        Ok(workspace)
    }

    /// A workspace that sends all but `budget` bytes of arrays to scratch files, small ones too.
    #[cfg(test)]
    pub(crate) fn with_memory_budget(budget: u64) -> Self {
        Self::assemble(u64::MAX, budget, 0, &WorkspaceOptions::default())
    }

    fn assemble(
        limit: u64,
        budget: u64,
        largest_heap_array: usize,
        options: &WorkspaceOptions,
    ) -> Self {
        Self(Arc::new(Shared {
            limit,
            temp_dir: options.temp_dir.clone().unwrap_or_else(std::env::temp_dir),
            largest_heap_array,
            memory: Account::new(budget),
            scratch: Account::new(u64::MAX),
            governor: Governor::new(limit - limit / 5),
            scratch_warning: Once::new(),
            progress: Progress::new(options.progress_bars),
        }))
    }

    pub(crate) fn memory_limit(&self) -> u64 {
        self.0.limit
    }

    /// How many more bytes of arrays fit in memory.
    pub(crate) fn memory_left(&self) -> u64 {
        self.0.memory.budget.saturating_sub(self.0.memory.used.load(Relaxed))
    }

    pub(crate) fn peak_scratch_bytes(&self) -> u64 {
        self.0.scratch.peak.load(Relaxed)
    }

    pub(crate) fn progress(&self) -> &Progress {
        &self.0.progress
    }

    /// An empty file without a name in the scratch directory.
    pub(crate) fn scratch_file(&self) -> Result<File> {
        tempfile::tempfile_in(self.temp_dir()).context(|| {
            format!("cannot write in the scratch directory {}", self.temp_dir().display())
        })
    }

    /// Refuses work that needs at least `bytes` more of arrays than memory and scratch can hold.
    pub(crate) fn check_room(&self, bytes: u64) -> Result<()> {
        let on_disk = bytes.saturating_sub(self.memory_left());
        match scratch::free_bytes(self.temp_dir()) {
            Some(free) if free < on_disk => Err(Error::io(
                format!(
                    "the work needs at least {} of scratch space in {}, which has {}; \
                     choose another --temp-dir or raise --memory",
                    HumanBytes(on_disk),
                    self.temp_dir().display(),
                    HumanBytes(free),
                ),
                std::io::ErrorKind::StorageFull.into(),
            )),
            _ => Ok(()),
        }
    }

    pub(crate) fn temp_dir(&self) -> &Path {
        &self.0.temp_dir
    }

    pub(super) fn governor(&self) -> &Arc<Governor> {
        &self.0.governor
    }

    pub(super) fn largest_heap_array(&self) -> usize {
        self.0.largest_heap_array
    }

    /// Counts `bytes` of heap against the arrays' budget while the result lives, if they fit.
    pub(crate) fn reserve_heap(&self, bytes: u64) -> Option<impl Drop + use<>> {
        self.lease_memory(usize::try_from(bytes).ok()?)
    }

    pub(super) fn lease_memory(&self, bytes: usize) -> Option<Lease> {
        let mut lease = Lease { account: Arc::clone(&self.0.memory), bytes: 0 };
        lease.try_set(bytes).then_some(lease)
    }

    pub(super) fn lease_scratch(&self, bytes: usize) -> Lease {
        self.0.scratch_warning.call_once(|| {
            if scratch::is_in_memory(self.temp_dir()) {
                log::warn!(
                    "the scratch directory {} is in memory (tmpfs), so its files count against \
                     the job's memory; give --temp-dir on a disk",
                    self.temp_dir().display()
                );
            }
        });
        let mut lease = Lease { account: Arc::clone(&self.0.scratch), bytes: 0 };
        lease.set(bytes);
        lease
    }

    pub(super) fn scratch_context(&self, bytes: usize) -> String {
        let (size, directory) = (HumanBytes(bytes as u64), self.temp_dir().display());
        format!("cannot make a scratch file of {size} in {directory}")
    }
}

fn overhead(threads: usize) -> u64 {
    FIXED_BYTES + BYTES_PER_THREAD * threads as u64
}

/// The part of `limit` that arrays may take. The rest is for overhead and for mapped pages.
fn array_budget(limit: u64) -> u64 {
    let for_mapped_pages = (limit / 5 * 2).min(limit / 5 + 512 * MIB);
    limit.saturating_sub(for_mapped_pages + overhead(rayon::current_num_threads()))
}

/// Counts the bytes of one kind of storage.
struct Account {
    budget: u64,
    used: AtomicU64,
    peak: AtomicU64,
}

impl Account {
    fn new(budget: u64) -> Arc<Self> {
        Arc::new(Self { budget, used: AtomicU64::new(0), peak: AtomicU64::new(0) })
    }
}

/// Bytes that count against an account until the lease is dropped.
pub(super) struct Lease {
    account: Arc<Account>,
    bytes: u64,
}

impl Lease {
    /// Changes the size, unless it would grow past the budget.
    pub(super) fn try_set(&mut self, bytes: usize) -> bool {
        self.change(bytes as u64, self.account.budget)
    }

    pub(super) fn set(&mut self, bytes: usize) {
        self.change(bytes as u64, u64::MAX);
    }

    fn change(&mut self, bytes: u64, budget: u64) -> bool {
        let changed = |used: u64| used - self.bytes + bytes;
        let allowed = |used| Some(changed(used)).filter(|&total| total <= budget.max(used));
        let Ok(before) = self.account.used.fetch_update(Relaxed, Relaxed, allowed) else {
            return false;
        };
        self.account.peak.fetch_max(changed(before), Relaxed);
        self.bytes = bytes;
        true
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.set(0);
    }
}
