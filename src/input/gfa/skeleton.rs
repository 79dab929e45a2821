//! Gathers the segments and links of all blocks, and checks them against each other.

use super::keys::{FIRST_INTERNED, Interner};
use super::line_log::{LineKind, LineLog};
use super::lookup::{Lookup, resolve_all};
use super::parsed::Parsed;
use super::rgfa::Placement;
use crate::error::{Error, Place, Result, quoted};
use crate::graph::{Handle, Link, Names, Segments, check_size};
use crate::input::bases::BaseEncoder;
use crate::storage::{Array, Workspace};

/// A graph without its bases and paths, in the order of the file.
pub(super) struct Skeleton {
    pub(super) file: String,
    pub(super) interner: Interner,
    keys: Array<u32>,
    pub(super) lengths: Array<u32>,
    /// They hold keys until [`Self::resolve_links`].
    pub(super) links: Array<Link>,
    pub(super) placements: Array<Placement>,
    pub(super) log: LineLog,
    pub(super) encoder: BaseEncoder,
    pub(super) workspace: Workspace,
}

impl Skeleton {
    pub(super) fn new(file: &str, workspace: &Workspace) -> Result<Self> {
        Ok(Self {
            file: file.to_owned(),
            interner: Interner::new(workspace)?,
            keys: Array::new(workspace),
            lengths: Array::new(workspace),
            links: Array::new(workspace),
            placements: Array::new(workspace),
            log: LineLog::new(workspace),
            encoder: BaseEncoder::default(),
            workspace: workspace.clone(),
        })
    }

    pub(super) fn error(&self, line: u64, message: impl Into<String>) -> Error {
        Error::input(&self.file, Place::Line(line), message)
    }

    /// Adds the next block, and fails if that has a fault.
    pub(super) fn absorb(&mut self, parsed: &mut Parsed) -> Result<()> {
        let names = &mut parsed.names;
        if !names.is_empty() {
            self.interner.settle(names)?;
            parsed.keys.iter_mut().for_each(|key| *key = names.final_key(*key));
            for end in parsed.links.iter_mut().flat_map(|link| [&mut link.from, &mut link.to]) {
                *end = Handle::new(names.final_key(end.segment()), end.is_reverse());
            }
        }
        let before = self.keys.len();
        check_size(before + parsed.keys.len(), 0)?;
        self.placements.extend(parsed.placements.iter().map(|&placement| Placement {
            name: names.final_key(placement.name),
            segment: before as u32 + placement.segment - 1,
            ..placement
        }))?;
        if let Some(length) = self.lengths.last_mut() {
            *length += parsed.continued_bases;
        }
        self.keys.extend_from_slice(&parsed.keys)?;
        self.lengths.extend_from_slice(&parsed.lengths)?;
        self.links.extend_from_slice(&parsed.links)?;
        self.log.extend(&parsed.runs, parsed.lines)?;
        self.encoder.absorb(std::mem::take(&mut parsed.encoder));
        if let Some(message) = parsed.fault.take() {
            return Err(self.error(self.log.lines(), message));
        }
        // One early look, so that a file of one line over and over is not read to its end.
        const EARLY: usize = 1 << 16;
        if before < EARLY && self.keys.len() >= EARLY {
            self.lookup()?;
        }
        Ok(())
    }

    /// Indexes the segments' names once reading has ended with `outcome`. Of a repeated name and
    /// a fault met in reading, the one on the earlier line is the error.
    pub(super) fn conclude(&self, outcome: Result<()>) -> Result<Lookup> {
        match outcome {
            Err(error @ Error::Input { .. }) => Err(earliest(error, self.lookup().err())),
            Err(error) => Err(error),
            Ok(()) if self.keys.is_empty() => {
                Err(self.error(self.log.lines().max(1), "the file ends without an S line"))
            }
            Ok(()) => self.lookup(),
        }
    }

    fn lookup(&self) -> Result<Lookup> {
        Lookup::new(&self.keys, &self.workspace)?.map_err(|repeat| {
            let [earlier, later] = [repeat.earlier, repeat.later]
                .map(|segment| self.log.line_of(LineKind::Segment, segment as usize));
            let name = self.quoted_name(self.keys[repeat.later as usize]);
            self.error(later, format!("segment {name} is already defined on line {earlier}"))
        })
    }

    fn quoted_name(&self, key: u32) -> String {
        quoted(self.interner.name(key, &mut itoa::Buffer::new()))
    }

    /// The message for a `record` that holds a key which no segment has.
    pub(super) fn unknown(&self, record: &str, key: u32) -> String {
        unknown_segment(record, self.interner.name(key, &mut itoa::Buffer::new()))
    }

    /// Puts segments in the place of the links' keys, and checks the overlaps.
    pub(super) fn resolve_links(&mut self, lookup: &Lookup) -> Result<()> {
        let lengths = &self.lengths[..];
        let fits = |overlap, segment: u32| overlap == 0 || overlap <= lengths[segment as usize];
        let declined = resolve_all(&mut self.links, |Link { from, to, overlap }| {
            let (from, to) = (lookup.handle(from)?, lookup.handle(to)?);
            (fits(overlap, from.segment()) && fits(overlap, to.segment())).then_some(Link {
                from,
                to,
                overlap,
            })
        });
        let Some(index) = declined else { return Ok(()) };
        let Link { from, to, overlap } = self.links[index];
        let fault = |key| match lookup.segment(key) {
            None => Some(self.unknown("link", key)),
            Some(segment) if fits(overlap, segment) => None,
            Some(segment) => Some(format!(
                "the overlap is longer than segment {}, which has {} base(s)",
                self.quoted_name(key),
                lengths[segment as usize]
            )),
        };
        let message = fault(from.segment()).or_else(|| fault(to.segment())).unwrap_or_default();
        Err(self.error(self.log.line_of(LineKind::Link, index), message))
    }

    /// The segments, whose lengths must add up to less than the limit on bases, and the links.
    pub(super) fn into_parts(mut self, lookup: &Lookup) -> Result<(Segments, Array<Link>)> {
        let mut names = Names::default();
        if let Lookup::Consecutive { first: first @ ..FIRST_INTERNED, count } = *lookup
            && first + count <= FIRST_INTERNED
        {
            names = Names::Consecutive { first: first.into(), count };
        } else {
            let mut digits = itoa::Buffer::new();
            for &key in self.keys.iter() {
                names.push(self.interner.name(key, &mut digits), &self.workspace)?;
            }
        }
        self.lengths.push(0)?;
        self.lengths.iter_mut().fold(0, |start, slot| start + std::mem::replace(slot, start));
        Ok((Segments { names, starts: self.lengths }, self.links))
    }
}

pub(super) fn unknown_segment(record: &str, name: &[u8]) -> String {
    format!("the {record} names segment {}, which no S line defines", quoted(name))
}

/// Of two faults, that on the earlier line.
pub(super) fn earliest(one: Error, other: Option<Error>) -> Error {
    let line = |error: &Error| match *error {
        Error::Input { place: Place::Line(line), .. } => line,
        _ => u64::MAX,
    };
    other.filter(|other| line(other) < line(&one)).unwrap_or(one)
}
