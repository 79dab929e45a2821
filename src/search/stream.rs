//! Answers a stream of queries on all threads, in bounded memory and in the order of the input.
//!
//! A thread reads a chunk, answers it into a buffer and hands that in. One whose buffer grows large
//! waits for its turn and then writes as it goes. The thread with the oldest chunk never waits.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::queries::{Chunk, Query, QueryReader};
use crate::error::{Error, IoContext, Result};

/// The most output that a thread holds, and that may be handed in early per thread.
const HELD_BYTES: usize = 4 << 20;

struct Output<'a> {
    writer: &'a mut (dyn Write + Send),
    /// What to say when a write fails.
    context: &'a str,
    /// The chunk whose turn it is.
    turn: u64,
    /// Finished later chunks, and how many more bytes of them may wait.
    early: BTreeMap<u64, Vec<u8>>,
    room: usize,
    failure: Option<Error>,
    has_stopped: bool,
}

struct Shared<'a> {
    /// The reader, unless it has failed, and the number of its next chunk.
    input: Mutex<(Option<QueryReader>, u64)>,
    output: Mutex<Output<'a>>,
    turn_changed: Condvar,
}

/// Takes the answers to one chunk.
pub(crate) struct Sink<'s, 'a> {
    /// The lines that are not written yet.
    pub(crate) text: Vec<u8>,
    chunk: u64,
    shared: &'s Shared<'a>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Output<'_> {
    fn write(&mut self, text: &[u8]) -> Result<()> {
        self.writer.write_all(text).context(|| self.context.to_owned())
    }
}

impl<'s, 'a> Sink<'s, 'a> {
    /// Appends a tab and a number.
    #[inline]
    pub(crate) fn number(&mut self, value: u64) {
        self.field(itoa::Buffer::new().format(value).as_bytes());
    }

    /// Appends a tab and a text.
    #[inline]
    pub(crate) fn field(&mut self, text: &[u8]) {
        self.text.push(b'\t');
        self.text.extend_from_slice(text);
    }

    #[inline]
    pub(crate) fn end_line(&mut self) -> Result<()> {
        self.text.push(b'\n');
        if self.text.len() >= HELD_BYTES {
            self.wait(usize::MAX)?.write(&self.text)?;
            self.text.clear();
        }
        Ok(())
    }

    /// Waits until it is this chunk's turn, or until there is room for `bytes` to wait instead.
    fn wait(&self, bytes: usize) -> Result<MutexGuard<'s, Output<'a>>> {
        let must_wait = |output: &mut Output| {
            !output.has_stopped && output.turn != self.chunk && output.room < bytes
        };
        let output = self.shared.turn_changed.wait_while(lock(&self.shared.output), must_wait);
        let output = output.unwrap_or_else(PoisonError::into_inner);
        if output.has_stopped {
            return Err(Error::io("another thread has failed", io::ErrorKind::Interrupted.into()));
        }
        Ok(output)
    }

    fn hand_in(&mut self) -> Result<()> {
        // An empty answer takes room too.
        let size = |text: &Vec<u8>| text.capacity() + size_of::<Vec<u8>>();
        let mut output = self.wait(size(&self.text))?;
        if output.turn != self.chunk {
            output.room -= size(&self.text);
            output.early.insert(self.chunk, std::mem::take(&mut self.text));
            return Ok(());
        }
        output.write(&self.text)?;
        self.text.clear();
        let mut turn = self.chunk + 1;
        while let Some(text) = output.early.remove(&turn) {
            output.write(&text)?;
            output.room += size(&text);
            turn += 1;
        }
        output.turn = turn;
        self.shared.turn_changed.notify_all();
        Ok(())
    }

    fn answer_chunks(
        &mut self,
        mut answer: impl FnMut(&[Query<'_>], &mut Self) -> Result<()>,
    ) -> Result<()> {
        let mut chunk = Chunk::default();
        loop {
            let mut input = lock(&self.shared.input);
            let Some(mut reader) = input.0.take() else { return Ok(()) };
            self.chunk = input.1;
            if !reader.read(&mut chunk)? {
                return Ok(());
            }
            *input = (Some(reader), self.chunk + 1);
            drop(input);
            answer(&chunk.queries(), self)?;
            self.hand_in()?;
        }
    }

    /// Stops all threads once the earlier chunks are written, so that the first fault is reported.
    fn fail(&self, error: Error) {
        if let Ok(mut output) = self.wait(usize::MAX) {
            (output.failure, output.has_stopped) = (Some(error), true);
        }
        self.shared.turn_changed.notify_all();
    }
}

impl Drop for Sink<'_, '_> {
    /// A panic must not leave the other threads waiting.
    fn drop(&mut self) {
        if thread::panicking() {
            lock(&self.shared.output).has_stopped = true;
            self.shared.turn_changed.notify_all();
        }
    }
}

/// Calls `new_worker` on each thread, and what it returns on chunks of queries.
pub(crate) fn answer_in_order<W>(
    reader: QueryReader,
    writer: &mut (dyn Write + Send),
    context: &str,
    new_worker: impl Fn() -> W + Sync,
) -> Result<()>
where
    W: FnMut(&[Query<'_>], &mut Sink<'_, '_>) -> Result<()>,
{
    let threads = rayon::current_num_threads();
    let (early, room) = (BTreeMap::new(), threads * HELD_BYTES);
    let output =
        Output { writer, context, turn: 0, early, room, failure: None, has_stopped: false };
    let shared = Shared {
        input: Mutex::new((Some(reader), 0)),
        output: Mutex::new(output),
        turn_changed: Condvar::new(),
    };
    let work = || {
        let mut sink = Sink { text: Vec::new(), chunk: 0, shared: &shared };
        if let Err(error) = sink.answer_chunks(new_worker()) {
            sink.fail(error);
        }
    };
    // These threads block, so they are not the pool's: the reader needs that to unpack BGZF.
    thread::scope(|scope| {
        for _ in 1..threads {
            if let Err(error) = thread::Builder::new().spawn_scoped(scope, work) {
                log::warn!("cannot start a thread, so fewer will search: {error}");
                break;
            }
        }
        work();
    });
    let mut output = lock(&shared.output);
    output.failure.take().map_or(Ok(()), Err)?;
    output.writer.flush().context(|| context.to_owned())
}
