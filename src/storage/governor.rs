//! Holds resident memory under the limit by letting go of mapped file pages.
//!
//! A thread watches the resident size. Near the limit it unmaps the pages of every registered file
//! mapping. Their contents stay in the page cache or on disk, and return on the next access.
#![allow(unsafe_code)]

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError, Weak};
use std::time::Duration;

use rustix::mm::{Advice, madvise};

/// Threads map pages at a few GB/s each, so a pause lets in a few MB per thread.
const PAUSE: Duration = Duration::from_millis(1);
/// The pause grows with the room left, as if pages could come in at this rate.
const FASTEST_BYTES_PER_PAUSE: u64 = 64 << 20;
const LONGEST_PAUSE: Duration = Duration::from_millis(100);

/// The address and length of each registered mapping.
type Regions = Vec<(usize, usize)>;

pub(super) struct Governor {
    threshold: u64,
    regions: Mutex<Regions>,
    watcher: Once,
}

/// Keeps a mapping registered. It must be dropped before the mapping moves or ends.
pub(super) struct Registration {
    governor: Arc<Governor>,
    address: usize,
}

impl Governor {
    /// A governor that acts when more than `threshold` bytes are resident.
    pub(super) fn new(threshold: u64) -> Arc<Self> {
        Arc::new(Self { threshold, regions: Mutex::default(), watcher: Once::new() })
    }

    /// # Safety
    /// `region` must be a whole shared mapping of a file, and outlive the registration.
    pub(super) unsafe fn register(self: &Arc<Self>, region: &[u8]) -> Registration {
        self.watcher.call_once(|| {
            let governor = Arc::downgrade(self);
            let thread = std::thread::Builder::new().name("governor".into()).stack_size(64 << 10);
            if let Err(error) = thread.spawn(move || watch(&governor)) {
                log::warn!(
                    "cannot watch resident memory, so mapped pages may pass the limit: {error}"
                );
            }
        });
        let address = region.as_ptr().expose_provenance();
        self.regions().push((address, region.len()));
        Registration { governor: Arc::clone(self), address }
    }

    fn regions(&self) -> MutexGuard<'_, Regions> {
        self.regions.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn release_pages(&self) {
        for &(address, length) in self.regions().iter() {
            let start = std::ptr::with_exposed_provenance_mut(address);
            // SAFETY: the lock keeps the mapping alive. It is shared and backed by a file, so the
            // advice changes no byte that a reader could see. Failure only leaves pages resident.
            let _ = unsafe { madvise(start, length, Advice::LinuxDontNeed) };
        }
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        self.governor.regions().retain(|&(address, _)| address != self.address);
    }
}

fn watch(governor: &Weak<Governor>) {
    let Ok(statm) = File::open("/proc/self/statm") else { return };
    while let (Some(governor), Some(resident)) = (governor.upgrade(), resident_bytes(&statm)) {
        let room = governor.threshold.saturating_sub(resident);
        if room == 0 {
            governor.release_pages();
        }
        drop(governor);
        let pauses = u32::try_from(room / FASTEST_BYTES_PER_PAUSE).unwrap_or(u32::MAX);
        std::thread::sleep((PAUSE * pauses.max(1)).min(LONGEST_PAUSE));
    }
}

fn resident_bytes(statm: &File) -> Option<u64> {
    let mut buffer = [0; 128];
    let length = statm.read_at(&mut buffer, 0).ok()?;
    let pages: u64 = str::from_utf8(&buffer[..length]).ok()?.split(' ').nth(1)?.parse().ok()?;
    Some(pages * rustix::param::page_size() as u64)
}
