//! Finds the paths that a name stands for: a whole name, or a PanSN sample, haplotype or contig.

use super::Index;
use super::anchors::{Anchors, path_names};
use crate::error::{Error, Result, quoted};
use crate::storage::Workspace;

/// Per index, the anchors on the paths that `wanted` names, if it has any.
pub(crate) fn anchors_on(indexes: &[Index], wanted: &str) -> Result<Vec<Option<Anchors>>> {
    let names: Vec<_> = indexes.iter().map(path_names).collect::<Result<_>>()?;
    let is_exact = names.iter().flatten().any(|&name| name == wanted.as_bytes());
    let (sample, contig) = (format!("{wanted}#"), format!("#{wanted}"));
    let is_chosen = |name: &[u8]| {
        if is_exact {
            return name == wanted.as_bytes();
        }
        name.starts_with(sample.as_bytes()) || name.ends_with(contig.as_bytes())
    };
    if !names.iter().flatten().any(|name| is_chosen(name)) {
        let mut held: Vec<_> = names.iter().flatten().take(5).map(|name| quoted(name)).collect();
        held.dedup();
        let held = if held.is_empty() { "none".to_owned() } else { held.join(", ") };
        return Err(Error::Usage(format!(
            "no index holds a path {} (the first that they hold: {held}); \
             --keep-path or --paths all keeps more when building",
            quoted(wanted.as_bytes())
        )));
    }
    let workspace = Workspace::default();
    let of_index = |(index, names): (&Index, &Vec<&[u8]>)| {
        let has_path = names.iter().any(|name| is_chosen(name));
        has_path.then(|| Anchors::new(index, is_chosen, &workspace)).transpose()
    };
    indexes.iter().zip(&names).map(of_index).collect()
}
