//! Applies a [`PathChoice`], in the same way for every format.

use rustc_hash::FxHashSet;

use super::components::Components;
use crate::error::{Error, Result, quoted};
use crate::graph::{Link, Names, PathChoice, Paths};
use crate::storage::Workspace;

/// Decides which paths of one input to keep. Pieces that share a name are kept or dropped together.
pub(crate) struct PathSelector<'a> {
    choice: &'a PathChoice,
    /// The names of the reference samples and reference paths.
    references: FxHashSet<Vec<u8>>,
}

impl<'a> PathSelector<'a> {
    pub(crate) fn new(choice: &'a PathChoice) -> Self {
        Self { choice, references: FxHashSet::default() }
    }

    /// Notes that the input calls this PanSN sample, or the path of this name, a reference.
    pub(crate) fn add_reference(&mut self, sample_or_path: &[u8]) {
        self.references.insert(sample_or_path.to_vec());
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
        match self.choice {
            PathChoice::Reference | PathChoice::All => true,
            PathChoice::None => false,
            PathChoice::Named(wanted) => wanted.iter().any(|wanted| is_named(name, wanted)),
        }
    }

    /// Says which to keep of `candidates`: the name and first segment of each piece that has
    /// steps, in the input's order. It is an error if a path asked for by name is missing.
    pub(crate) fn select(
        &self,
        candidates: &[(&[u8], u32)],
        segment_count: usize,
        links: &[Link],
        workspace: &Workspace,
    ) -> Result<Vec<bool>> {
        let names = || candidates.iter().map(|&(name, _)| name);
        if let PathChoice::Named(wanted) = self.choice
            && let Some(missing) =
                wanted.iter().find(|wanted| !names().any(|name| is_named(name, wanted)))
        {
            let missing = quoted(missing.as_bytes());
            return Err(Error::Usage(format!("the input has no path or sample named {missing}")));
        }
        if self.prefers_references() {
            return self.default_choice(candidates, segment_count, links, workspace);
        }
        Ok(names().map(|name| self.may_keep(name)).collect())
    }

    fn default_choice(
        &self,
        candidates: &[(&[u8], u32)],
        segment_count: usize,
        links: &[Link],
        workspace: &Workspace,
    ) -> Result<Vec<bool>> {
        let names = || candidates.iter().map(|&(name, _)| name);
        if candidates.len() <= 1 {
            return Ok(vec![true; candidates.len()]);
        }
        if names().any(|name| self.is_reference(name)) {
            return Ok(names().map(|name| self.is_reference(name)).collect());
        }
        let mut components = Components::new(segment_count, links, workspace)?;
        let mut claimed = FxHashSet::default();
        let firsts: FxHashSet<&[u8]> = candidates
            .iter()
            .filter_map(|&(name, first)| claimed.insert(components.root(first)).then_some(name))
            .collect();
        Ok(names().map(|name| firsts.contains(name)).collect())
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
        paths.pieces.retain(|piece| !piece.steps.is_empty());
        let candidates: Vec<_> = (paths.pieces.iter())
            .map(|piece| (&piece.name[..], paths.steps_of(piece)[0].segment()))
            .collect();
        let keep = self.select(&candidates, segment_count, links, workspace)?;
        let leads = match self.choice {
            PathChoice::All => self.default_choice(&candidates, segment_count, links, workspace)?,
            _ => keep.clone(),
        };
        let mut chosen: Vec<_> = (0..keep.len()).filter(|&index| keep[index]).collect();
        let order = |index: usize| {
            let piece = &paths.pieces[index];
            (!leads[index], &piece.name, piece.start, paths.steps_of(piece))
        };
        chosen.sort_by_key(|&index| order(index));
        chosen.dedup_by_key(|index| order(*index));
        if chosen.iter().copied().eq(0..keep.len()) {
            paths.steps.truncate(paths.pieces.last().map_or(0, |piece| piece.steps.end));
            paths.steps.shrink_to_fit();
            return Ok(paths);
        }
        let mut kept = Paths::new(workspace);
        for piece in chosen.into_iter().map(|index| &paths.pieces[index]) {
            kept.push(&piece.name, piece.start, paths.steps_of(piece).iter().copied())?;
        }
        kept.steps.shrink_to_fit();
        Ok(kept)
    }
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
