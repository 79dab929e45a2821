//! Holds a process in a stage, by giving it a standard error with room for one message.
#![allow(unsafe_code)]

use std::io::{self, PipeReader, PipeWriter, Read};
use std::os::fd::AsRawFd;

pub struct Reports(PipeReader);

impl Reports {
    pub fn new() -> (Self, PipeWriter) {
        let (reader, writer) = io::pipe().unwrap();
        // Each write then takes a page of its own, and the pipe has one page.
        rustix::fs::fcntl_setfl(&writer, rustix::fs::OFlags::DIRECT).unwrap();
        // SAFETY: the call takes a descriptor that is open, and a number.
        assert!(unsafe { libc::fcntl(writer.as_raw_fd(), libc::F_SETPIPE_SZ, 1) } > 0);
        (Self(reader), writer)
    }

    /// Waits for the end of `count` stages. The last report stays unread, so that the process
    /// cannot get past the end of the next stage.
    pub fn wait_for(&mut self, count: usize) {
        for _ in 1..count {
            assert!(self.0.read(&mut [0; 4096]).unwrap() > 0);
        }
        let mut pipe = libc::pollfd { fd: self.0.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: the call takes one `pollfd`, which outlives it.
        assert_eq!(unsafe { libc::poll(&raw mut pipe, 1, -1) }, 1);
    }
}
