//! GBZ graphs, read through the `gbz` crate.
//!
//! The crate trusts every length and keeps all on the heap. So the file is checked first, and the
//! crate is given a checked copy, and only if that fits the memory limit.

mod check;
mod convert;
mod records;
mod structures;

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use gbz::GBZ;
use indicatif::HumanBytes;
use simple_sds::serialize::Serialize;

use super::source::Source;
use crate::error::{Error, Result};
use crate::graph::{Graph, PathChoice};
use crate::storage::Workspace;

const DISAGREE: &str = "its parts do not agree";

/// Reads a graph from its first byte. Segments keep the names that they had in the GFA.
pub(crate) fn read(source: Source, choice: &PathChoice, workspace: &Workspace) -> Result<Graph> {
    let (copy, sections) = check::check(source, workspace)?;
    let Some(_lease) = workspace.reserve_heap(copy.heap_bytes) else {
        return Err(Error::Memory(format!(
            "{} must be held in memory and needs about {}, but the limit of {} leaves {}; \
             raise --memory, or convert it with `vg convert -f FILE`",
            copy.source.name(),
            HumanBytes(copy.heap_bytes),
            HumanBytes(workspace.memory_limit()),
            HumanBytes(workspace.memory_left()),
        )));
    };
    let mut unread = &copy.bytes[..];
    let loaded = without_panic(|| GBZ::load(&mut unread).map_err(|error| error.to_string()));
    let gbz = loaded.unwrap_or_else(|| Err(DISAGREE.to_owned())).map_err(|why| {
        copy.source.damaged(copy.file_offset(copy.bytes.len() - unread.len()), why)
    })?;
    let source = copy.into_source();
    without_panic(|| convert::convert(&gbz, &source, sections, choice, workspace))
        .unwrap_or_else(|| Err(source.damaged(sections.index, DISAGREE)))
}

/// The last guard, for damage that the checks miss: a panic in `work` prints nothing and gives
/// `None`. Panics elsewhere reach the hook that was there before.
fn without_panic<T>(work: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_GUARDED.get() {
                earlier(info);
            }
        }));
    });
    let was_guarded = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(was_guarded);
    outcome.ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guarded_panic_becomes_none() {
        assert_eq!(without_panic(|| 7), Some(7));
        assert_eq!(without_panic(|| -> u8 { panic!("damage") }), None);
    }
}
