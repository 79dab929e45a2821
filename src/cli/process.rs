//! Turns the ways in which limits and failing disks kill a process into messages and exit codes.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::interruption;

/// The system's allocator, except that a failure exits with code 104 instead of aborting.
pub struct ExitOnFailure;

// SAFETY: every call goes to the system's allocator with its arguments unchanged.
unsafe impl GlobalAlloc for ExitOnFailure {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        or_exit(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn or_exit(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        exit_with("error: out of memory; give the job more\n", 104)
    } else {
        block
    }
}

/// Allocates nothing. Scratch and unfinished output have no names, so there is nothing to remove.
#[cold]
fn exit_with(message: &str, code: c_int) -> ! {
    static REPORTED: AtomicBool = AtomicBool::new(false);
    while REPORTED.swap(true, Ordering::Relaxed) {
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    let _ = rustix::io::write(std::io::stderr(), message.as_bytes());
    // SAFETY: `_exit` ends the process at once, and runs no handler that could allocate.
    unsafe { libc::_exit(code) }
}

extern "C" fn on_bus_error(_: c_int) {
    exit_with(
        "error: a mapped file cannot be reached: an input was changed while in use, \
         or its disk or the scratch disk is full or has failed\n",
        1,
    )
}

extern "C" fn on_stop(signal: c_int) {
    if !interruption::postpone(signal) {
        // SAFETY: a handler may call both. The signal ends the process when the handler returns.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}

/// Installs `handler`, unless the signal is ignored, as under `nohup`.
fn handle(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: the handlers above use only atomics and calls that are safe in a handler.
    unsafe {
        if libc::signal(signal, handler as libc::sighandler_t) == libc::SIG_IGN {
            libc::signal(signal, libc::SIG_IGN);
        }
    }
}

/// Call before any thread starts.
pub(super) fn prepare() {
    // SAFETY: ignoring a signal installs no code. A write past a file-size limit then fails instead.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    handle(libc::SIGBUS, on_bus_error);
    for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM, libc::SIGXCPU] {
        handle(signal, on_stop);
    }
    // Each arena of glibc reserves 64 MiB of address space, which a limit on that cannot spare.
    #[cfg(target_env = "gnu")]
    if rustix::process::getrlimit(rustix::process::Resource::As).current.is_some() {
        // SAFETY: no other thread is allocating.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}
