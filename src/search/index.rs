//! Opens a `.cxi` file and views its sections. `docs/cxi-format.md` specifies them.

use std::path::Path;

use bytemuck::{Pod, Zeroable};

use super::detours::{Detours, KEYED_BEHIND, MAX_KEY_LETTERS, MAX_TIERS, Tier, tier_sections};
use super::hits::Members;
use super::rows::{Ranks, Rows};
use super::searcher::Searcher;
use super::segments::SegmentMap;
use super::text::Text;
use crate::colex::Summary;
use crate::container::{CXI, Container};
use crate::error::{Error, Result};

/// Up to this size, checking every checksum takes about a millisecond, so opening does it.
const CHECKED_ON_OPENING: u64 = 4 << 20;
pub(super) const MAX_TABLE_DEPTH: u32 = KEYED_BEHIND + 1;
const MAX_SAMPLE_INTERVAL: u32 = 1024;

/// The sizes and settings that the other sections depend on.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Shape {
    pub(super) rows: u32,
    /// The positions of the text.
    pub(super) positions: u32,
    pub(super) table_depth: u32,
    pub(super) sample_interval: u32,
    /// Per tier, the letters of a key; 0 after the last tier.
    pub(super) key_letters: [u32; MAX_TIERS],
}

/// An open `.cxi` file. It is mapped and not loaded, so threads and processes share its memory.
///
/// Opening checks the file's frame, and the checksums of a small file only. Searching a damaged
/// file gives an error or a wrong answer, and `pancolex verify` finds the damage.
pub struct Index {
    container: Container,
    summary: Summary,
    shape: Shape,
}

/// Views of all that search reads.
#[derive(Clone, Copy)]
pub(super) struct Parts<'a> {
    pub(super) rows: Rows<'a>,
    pub(super) text: Text<'a>,
    pub(super) detours: Detours<'a>,
    pub(super) members: Option<Members<'a>>,
    pub(super) segments: SegmentMap<'a>,
}

impl std::fmt::Debug for Index {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Index").field(&self.name()).field(&self.summary).finish()
    }
}

impl Index {
    /// Opens a file that [`build_index`](super::build_index) wrote.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let container = Container::open(path.as_ref(), CXI)?;
        if container.size() <= CHECKED_ON_OPENING {
            container.check_all()?;
        }
        Self::over(container)
    }

    pub(super) fn over(container: Container) -> Result<Self> {
        let summary = Summary::read(&container)?;
        container.check("shape")?;
        let shape = match *container.raw::<Shape>("shape")? {
            [shape]
                if (1..=MAX_TABLE_DEPTH).contains(&shape.table_depth)
                    && (1..=MAX_SAMPLE_INTERVAL).contains(&shape.sample_interval)
                    && shape.key_letters.iter().all(|&letters| letters <= MAX_KEY_LETTERS) =>
            {
                shape
            }
            _ => return Err(container.damaged("its shape is impossible")),
        };
        let index = Self { container, summary, shape };
        index.view()?;
        Ok(index)
    }

    /// The size and kind of the automaton that was indexed.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// A searcher for one thread. Keep it: making one takes as long as many queries.
    pub fn searcher(&self) -> Searcher<'_> {
        Searcher::new(self)
    }

    /// The name that the input gave to a segment, or to a state of an automaton.
    pub fn segment_name(&self, segment: u32) -> Option<Vec<u8>> {
        let mut name = Vec::new();
        let names = super::segments::NameList::view(&self.container).ok()?;
        names.append_to(&mut name, segment).map(|()| name)
    }

    /// The file's name as the caller gave it.
    pub(crate) fn name(&self) -> &str {
        self.container.name()
    }

    /// Whether the input was a graph, and not an automaton.
    pub(crate) fn is_graph(&self) -> bool {
        self.container.has("links.near")
    }

    pub(super) fn container(&self) -> &Container {
        &self.container
    }

    pub(super) fn shape(&self) -> Shape {
        self.shape
    }

    /// Turns the `None` of a view into an error.
    #[inline]
    pub(super) fn sound<T>(&self, outcome: Option<T>) -> Result<T> {
        outcome.ok_or_else(|| self.damaged())
    }

    #[cold]
    pub(super) fn damaged(&self) -> Error {
        self.container.damaged("its sections contradict each other; run `pancolex index` again")
    }

    pub(super) fn parts(&self) -> Parts<'_> {
        self.view().expect("checked on opening")
    }

    fn view(&self) -> Result<Parts<'_>> {
        let (file, shape) = (&self.container, self.shape);
        let rows = Rows {
            ranks: Ranks { lines: file.raw("rows.lines")?, pages: file.raw("rows.pages")? },
            table: file.raw("rows.table")?,
            table_depth: shape.table_depth,
            samples: file.packed("rows.samples")?,
            sample_interval: shape.sample_interval,
            position_count: shape.positions,
            tie_rows: file.raw("ties.rows")?,
            tie_offsets: file.raw("ties.offsets")?,
            tie_positions: file.raw("ties.positions")?,
        };
        let text = Text {
            blocks: file.raw("text.blocks")?,
            exits: file.raw("text.exits")?,
            far: file.raw("text.far")?,
            rejoins: file.raw("text.rejoins")?,
            unknown: file.packed("text.unknown")?,
        };
        let mut detours = Detours {
            by_row: file.raw("detours.by_row")?,
            tiers: Default::default(),
            tier_count: shape.key_letters.iter().take_while(|&&letters| letters > 0).count(),
        };
        for (tier, &key_letters) in shape.key_letters[..detours.tier_count].iter().enumerate() {
            let [sieve, starts, entries] = tier_sections(tier);
            detours.tiers[tier] = Tier {
                key_letters,
                sieve: file.raw(&sieve)?,
                starts: file.raw(&starts)?,
                entries: file.raw(&entries)?,
            };
        }
        let members = || -> Result<_> {
            Ok(Members {
                offsets: file.raw("members.offsets")?,
                values: file.raw("members.values")?,
            })
        };
        let members = file.has("members.offsets").then(members).transpose()?;
        let segments = SegmentMap::view(file, &self.summary, self.is_graph())?;
        Ok(Parts { rows, text, detours, members, segments })
    }
}
