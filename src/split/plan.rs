//! Decides which file each component goes to, and what the files are called.

use std::fmt::Write;

use super::names::SafeNames;
use crate::error::Result;
use crate::input::components::Components;
use crate::input::gfa::outline::{Label, Outline};
use crate::storage::{Array, Workspace};

/// Up to so many components, each gets a file unless the caller asks otherwise.
const FEW_COMPONENTS: usize = 64;
const DEFAULT_MIN_BASES: u64 = 1_000_000;
/// A file of small components takes no more once it has so many bases.
const GATHERED_BASES: u64 = 50_000_000;
/// All files are open at once, and the usual limit is 1,024 descriptors.
const MAX_SINGLE_FILES: usize = 800;

/// One output graph.
#[derive(Default)]
pub(super) struct Part {
    name: String,
    is_gathered: bool,
    segments: u64,
    bases: u64,
}

impl Part {
    pub(super) fn file_name(&self) -> String {
        format!("{}.gfa", self.name)
    }
}

pub(super) struct Plan {
    pub(super) parts: Vec<Part>,
    /// Components are numbered by their earliest segments.
    component_of_segment: Array<u32>,
    part_of_component: Array<u32>,
}

impl Plan {
    pub(super) fn new(
        outline: &Outline,
        components: &mut Components,
        min_bases: Option<u64>,
        workspace: &Workspace,
    ) -> Result<Self> {
        let mut component_of_segment = Array::with_capacity(outline.lengths().len(), workspace)?;
        // The segments and the bases of each component.
        let mut sizes = Array::<[u64; 2]>::new(workspace);
        for (segment, &length) in (0..).zip(outline.lengths()) {
            let component = match component_of_segment.get(components.root(segment) as usize) {
                Some(&component) => component,
                None => sizes.push([0; 2]).map(|()| sizes.len() as u32 - 1)?,
            };
            component_of_segment.push(component)?;
            let [segments, bases] = &mut sizes[component as usize];
            (*segments, *bases) = (*segments + 1, *bases + u64::from(length));
        }
        let part_of_component = Array::with_capacity(sizes.len(), workspace)?;
        let mut plan = Self { parts: Vec::new(), component_of_segment, part_of_component };
        plan.distribute(&sizes, threshold(&sizes, min_bases))?;
        plan.name_parts(outline);
        Ok(plan)
    }

    fn distribute(&mut self, sizes: &[[u64; 2]], min_bases: u64) -> Result<()> {
        let mut gathering: Option<usize> = None;
        for &[segments, bases] in sizes {
            let is_gathered = bases < min_bases;
            let has_room = |&index: &usize| is_gathered && self.parts[index].bases < GATHERED_BASES;
            let index = gathering.filter(has_room).unwrap_or(self.parts.len());
            if index == self.parts.len() {
                self.parts.push(Part { is_gathered, ..Part::default() });
            }
            if is_gathered {
                gathering = Some(index);
            }
            self.parts[index].segments += segments;
            self.parts[index].bases += bases;
            self.part_of_component.push(index as u32)?;
        }
        Ok(())
    }

    /// Names each part after its first reference path, or else its first path.
    fn name_parts(&mut self, outline: &Outline) {
        let mut labels: Vec<Option<Label>> = self.parts.iter().map(|_| None).collect();
        for label in outline.labels() {
            let best = &mut labels[self.part(label.segment)];
            if best.as_ref().is_none_or(|best| label.is_reference && !best.is_reference) {
                *best = Some(label);
            }
        }
        let (mut names, mut gathered) = (SafeNames::default(), 0);
        for (number, (part, label)) in (1..).zip(self.parts.iter_mut().zip(labels)) {
            gathered += u32::from(part.is_gathered);
            part.name = names.claim(&match label {
                _ if part.is_gathered => format!("small-{gathered}").into_bytes(),
                Some(label) => outline.label_name(label.name),
                None => format!("component-{number}").into_bytes(),
            });
        }
    }

    #[inline]
    pub(super) fn component(&self, segment: u32) -> u32 {
        self.component_of_segment[segment as usize]
    }

    #[inline]
    pub(super) fn part(&self, segment: u32) -> usize {
        self.part_of_component[self.component(segment) as usize] as usize
    }

    pub(super) fn manifest(&self) -> String {
        let mut text = "name\tfile\tsegments\tbases\n".to_owned();
        for part @ Part { name, segments, bases, .. } in &self.parts {
            let _ = writeln!(text, "{name}\t{}\t{segments}\t{bases}", part.file_name());
        }
        text
    }
}

/// The number of bases from which a component gets its own file.
fn threshold(sizes: &[[u64; 2]], asked: Option<u64>) -> u64 {
    let default = if sizes.len() > FEW_COMPONENTS { DEFAULT_MIN_BASES } else { 0 };
    let wanted = asked.unwrap_or(default);
    let mut threshold = wanted;
    while sizes.iter().filter(|[_, bases]| *bases >= threshold).count() > MAX_SINGLE_FILES {
        threshold = (2 * threshold).max(1);
    }
    if threshold > wanted {
        log::warn!(
            "over {MAX_SINGLE_FILES} components would get files of their own, \
             so all under {threshold} bases are gathered"
        );
    }
    threshold
}
