//! Makes a signal that would end the process wait while finished outputs are being named.
//!
//! Only the command line installs handlers that ask; a library user's signals are left alone.

use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use rustix::process::{Signal, getpid, kill_process};

/// The number of postponements times [`ONE`], plus the number of the signal that waits, or 0.
static STATE: AtomicU32 = AtomicU32::new(0);
const ONE: u32 = 1 << 8;

/// Signals wait for as long as this lives.
pub(crate) struct Postponement(());

impl Postponement {
    pub(crate) fn new() -> Self {
        STATE.fetch_add(ONE, SeqCst);
        Self(())
    }
}

impl Drop for Postponement {
    fn drop(&mut self) {
        let before =
            STATE.update(SeqCst, SeqCst, |state| if state < 2 * ONE { 0 } else { state - ONE });
        if let Some(signal) = Signal::from_named_raw((before - ONE) as i32) {
            // A process may always signal itself.
            let _ = kill_process(getpid(), signal);
        }
    }
}

/// Whether `signal` has to wait. If so, it is sent again later. A signal handler may call this.
pub(crate) fn postpone(signal: i32) -> bool {
    let noted = |state| (state >= ONE).then_some(state / ONE * ONE + signal as u32);
    STATE.try_update(SeqCst, SeqCst, noted).is_ok()
}
