//! vg's framing: groups of items, of which the first may be a tag that says what the rest are.

use std::io::Cursor;

use prost::encoding::decode_varint;

use super::Container;
use crate::error::{Place, Result, quoted};
use crate::input::source::Source;
use crate::storage::{Array, Workspace};

const MAX_TAG_BYTES: u64 = 25;
const MAX_ITEM_BYTES: u64 = 1_000_000_000;
const MAX_VARINT_BYTES: usize = 10;
/// A zero byte is an empty group, so a stretch of zeros would otherwise pass for data.
const MAX_EMPTY_IN_A_ROW: u32 = 1 << 16;

/// The items of all groups, without their tags.
pub(super) struct Items {
    pub(super) source: Source,
    container: Container,
    left_in_group: u64,
}

impl Items {
    pub(super) fn new(source: Source, container: Container) -> Self {
        Self { source, container, left_in_group: 0 }
    }

    /// Appends the next item that is not empty to `target`, and returns its offset.
    pub(super) fn next_into(&mut self, target: &mut Array<u8>) -> Result<Option<u64>> {
        let start = self.source.offset();
        for _ in 0..MAX_EMPTY_IN_A_ROW {
            let starts_group = self.left_in_group == 0;
            if starts_group {
                if self.source.peek(1)?.is_empty() {
                    return Ok(None);
                }
                self.left_in_group = self.varint()?;
            }
            if self.left_in_group == 0 {
                continue;
            }
            self.left_in_group -= 1;
            let (field, length) = (self.source.offset(), self.varint()?);
            if length > MAX_ITEM_BYTES {
                let claim = format!("a message claims {length} bytes, past vg's limit");
                return Err(self.source.damaged(field, claim));
            }
            if length == 0 || (starts_group && self.skip_tag(length)?) {
                continue;
            }
            let offset = self.source.offset();
            self.source.take_into(length, target)?;
            return Ok(Some(offset));
        }
        Err(self.source.damaged(start, "a long stretch holds nothing but empty messages"))
    }

    /// Passes over the next `length` bytes if they are a tag. No graph message starts as one does.
    fn skip_tag(&mut self, length: u64) -> Result<bool> {
        let item = self.source.peek(length.min(MAX_TAG_BYTES) as usize)?;
        let is_tag = item.len() as u64 == length
            && item[0].is_ascii_uppercase()
            && item.iter().all(u8::is_ascii_graphic);
        if is_tag && item != self.container.tag().as_bytes() {
            let message = format!("a group tagged {} is no part of the graph", quoted(item));
            return Err(self.source.error(Place::Byte(self.source.offset()), message));
        }
        if is_tag {
            self.source.take_pieces(length, |_| Ok(()))?;
        }
        Ok(is_tag)
    }

    fn varint(&mut self) -> Result<u64> {
        let (offset, mut bytes) = (self.source.offset(), [0; MAX_VARINT_BYTES]);
        for byte in &mut bytes {
            [*byte] = self.source.take_array()?;
            if *byte < 0x80 {
                break;
            }
        }
        decode_varint(&mut &bytes[..]).map_err(|_| self.source.damaged(offset, "a bad varint"))
    }
}

/// The container that the first group's tag names, if it is not a Protobuf graph.
pub(super) fn wrapped_container(source: &mut Source) -> Result<Option<Container>> {
    let mut head = source.peek_readable(MAX_VARINT_BYTES + 1 + MAX_TAG_BYTES as usize)?;
    let tag = decode_varint(&mut head).ok().and_then(|_| {
        let (&length, rest) = head.split_first()?;
        rest.get(..usize::from(length))
    });
    let wrappable = [Container::HashGraph, Container::PackedGraph];
    Ok(wrappable.into_iter().find(|container| tag == Some(container.tag().as_bytes())))
}

/// Joins the items, which gives the bare file.
pub(super) fn unwrap(source: Source, inner: Container, workspace: &Workspace) -> Result<Source> {
    struct Joined(Array<u8>);
    impl AsRef<[u8]> for Joined {
        fn as_ref(&self) -> &[u8] {
            &self.0
        }
    }
    let name = format!("the {} in {}", inner.tag(), source.name());
    let (mut items, mut joined) = (Items::new(source, inner), Array::new(workspace));
    while items.next_into(&mut joined)?.is_some() {}
    Source::from_reader(&name, Cursor::new(Joined(joined)), workspace)
}
