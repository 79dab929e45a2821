//! Applies a [`PathChoice`], in the same way for every format.

use super::components::Components;
use super::name_table::NameTable;
use crate::bits::Bits;
use crate::error::{Error, Result, quoted};
use crate::graph::{Link, Names, PathChoice, Paths};
use crate::storage::{Array, Workspace};

/// Decides which paths of one input to keep. Pieces that share a name are kept or dropped together.
pub(crate) struct PathSelector<'a> {
    choice: &'a PathChoice,
    /// The names of the reference samples and reference paths.
    references: NameTable,
}

impl<'a> PathSelector<'a> {
    pub(crate) fn new(choice: &'a PathChoice, workspace: &Workspace) -> Result<Self> {
        Ok(Self { choice, references: NameTable::new(workspace)? })
    }

    /// Notes that the input calls this PanSN sample, or the path of this name, a reference.
    pub(crate) fn add_reference(&mut self, sample_or_path: &[u8]) -> Result<()> {
        self.references.insert(sample_or_path).map(drop)
    }

    pub(crate) fn is_reference(&self, name: &[u8]) -> bool {
        self.references.contains(name) || self.references.contains(sample_of(name))
    }

    /// Whether the choice is the default one, which depends on references and components.
    pub(crate) fn prefers_references(&self) -> bool {
        *self.choice == PathChoice::Reference
    }

    /// Whether a path can be kept at all. The steps of any other need not be read.
    pub(crate) fn may_keep(&self, name: &[u8]) -> bool {
        may_keep(self.choice, name)
    }

    /// Says which of `candidates` to keep, by their names, first steps and order. It is an error
    /// if a path asked for by name is missing.
    pub(crate) fn select(
        &self,
        candidates: &Paths,
        segment_count: usize,
        links: &[Link],
        workspace: &Workspace,
    ) -> Result<Bits> {
        let is_present = |wanted| candidates.pieces().any(|piece| is_named(piece.name, wanted));
        if let PathChoice::Named(wanted) = self.choice
            && let Some(missing) = wanted.iter().find(|wanted| !is_present(wanted))
        {
            let missing = quoted(missing.as_bytes());
            return Err(Error::Usage(format!("the input has no path or sample named {missing}")));
        }
        if self.prefers_references() {
            return self.default_choice(candidates, segment_count, links, workspace);
        }
        marks(candidates, |name| self.may_keep(name), workspace)
    }

    fn default_choice(
        &self,
        candidates: &Paths,
        segment_count: usize,
        links: &[Link],
        workspace: &Workspace,
    ) -> Result<Bits> {
        if candidates.count() <= 1 {
            return marks(candidates, |_| true, workspace);
        }
        if candidates.pieces().any(|piece| self.is_reference(piece.name)) {
            return marks(candidates, |name| self.is_reference(name), workspace);
        }
        let mut components = Components::new(segment_count, links, workspace)?;
        let mut claimed = Bits::zeroed(segment_count, workspace)?;
        let mut firsts = NameTable::new(workspace)?;
        for piece in candidates.pieces() {
            if claimed.insert(components.root(piece.steps[0].segment()) as usize) {
                firsts.insert(piece.name)?;
            }
        }
        marks(candidates, |name| firsts.contains(name), workspace)
    }

    /// Keeps the chosen pieces of `paths` that have steps, ordered by name and start. If all are
    /// chosen, those of the default choice come first.
    pub(crate) fn filter(
        &self,
        mut paths: Paths,
        segment_count: usize,
        links: &[Link],
        workspace: &Workspace,
    ) -> Result<Paths> {
        if paths.pieces().any(|piece| piece.steps.is_empty()) {
            paths = Paths::collect(paths.pieces().filter(|it| !it.steps.is_empty()), workspace)?;
        }
        let mut chosen = Array::collect(
            self.select(&paths, segment_count, links, workspace)?.ones(),
            workspace,
        )?;
        let leads = match self.choice {
            PathChoice::All => self.default_choice(&paths, segment_count, links, workspace)?,
            _ => Bits::zeroed(paths.count(), workspace)?,
        };
        let order = |&index: &usize| (!leads.get(index), paths.piece(index));
        chosen.sort_unstable_by_key(order);
        let mut previous = None;
        chosen.retain(|index| previous.replace(order(index)) != Some(order(index)));
        if chosen.iter().copied().eq(0..paths.count()) {
            paths.steps.shrink_to_fit();
            return Ok(paths);
        }
        Paths::collect(chosen.iter().map(|&index| paths.piece(index)), workspace)
    }
}

/// Whether `choice` can keep a path of this name.
pub(super) fn may_keep(choice: &PathChoice, name: &[u8]) -> bool {
    match choice {
        PathChoice::Reference | PathChoice::All => true,
        PathChoice::None => false,
        PathChoice::Named(wanted) => wanted.iter().any(|wanted| is_named(name, wanted)),
    }
}

/// Per piece, whether `accepts` holds for its name.
fn marks(paths: &Paths, accepts: impl Fn(&[u8]) -> bool, workspace: &Workspace) -> Result<Bits> {
    let mut marks = Bits::zeroed(paths.count(), workspace)?;
    let accepted = paths.pieces().enumerate().filter(|(_, piece)| accepts(piece.name));
    accepted.for_each(|(index, _)| marks.set(index));
    Ok(marks)
}

/// The sample of a PanSN name, `sample#haplotype#contig`. Any other name is its own sample.
pub(crate) fn sample_of(name: &[u8]) -> &[u8] {
    &name[..memchr::memchr(b'#', name).unwrap_or(name.len())]
}

/// Whether `wanted` is the whole of `name`, its sample, or its sample and haplotype.
fn is_named(name: &[u8], wanted: &str) -> bool {
    matches!(name.strip_prefix(wanted.as_bytes()), Some([] | [b'#', ..]))
}

/// Parts vg's name for a piece, `name[start]` or `name[start-end]`, into name and start.
pub(crate) fn split_subrange(full_name: &[u8]) -> (&[u8], u64) {
    let parts = || {
        let inner = full_name.strip_suffix(b"]")?;
        let bracket = memchr::memrchr(b'[', inner).filter(|&index| index > 0)?;
        let mut numbers = inner[bracket + 1..].splitn(2, |&byte| byte == b'-');
        let start = Names::as_number(numbers.next()?)?;
        numbers.all(|end| Names::as_number(end).is_some()).then_some((&inner[..bracket], start))
    };
    parts().unwrap_or((full_name, 0))
}
