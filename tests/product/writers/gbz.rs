//! GBZ. The crate builds a GBWT, and the other sections are put around it.

use gbz::headers::{GBZPayload, Header, SequencesPayload};
use gbz::support::StringArray;
use gbz::{FullPathName, GBWTBuilder, GENERIC_SAMPLE, REFERENCE_SAMPLES_KEY, Tags};
use simple_sds::serialize::{Serialize, SerializeVersion};
use simple_sds::sparse_vector::{SparseBuilder, SparseVector};

use super::Model;

#[derive(Clone, Copy)]
pub struct Form {
    pub version: usize,
    /// With a prefix for the segments' names, there is a translation, and nodes have three bases.
    pub translation: Option<&'static str>,
    pub reference_samples: &'static str,
}

pub const LATEST: Form = Form { version: 3, translation: None, reference_samples: "" };

/// The model's edges must be those of its paths.
pub fn gbz(model: &Model, form: Form) -> Vec<u8> {
    // The sequence of each node id from the first on, and the ids of each segment.
    let first_id = if form.translation.is_some() { 1 } else { model.nodes[0].0 as usize };
    let (mut sequences, mut ids) = (Vec::new(), Vec::new());
    for (id, bases) in &model.nodes {
        let node_length = if form.translation.is_some() { 3 } else { bases.len() };
        if form.translation.is_none() {
            sequences.resize(*id as usize - first_id, "");
        }
        let start = first_id + sequences.len();
        sequences.extend(bases.as_bytes().chunks(node_length).map(|n| str::from_utf8(n).unwrap()));
        ids.push(start..first_id + sequences.len());
    }
    let mut builder = GBWTBuilder::new(true, true, 1 << 12);
    for (name, steps) in &model.paths {
        let visits = steps.iter().flat_map(|&step| {
            let segment = model.nodes.binary_search_by_key(&(step / 2), |node| node.0).unwrap();
            let forward = ids[segment].clone().map(|id| 2 * id);
            match step & 1 {
                0 => forward.collect::<Vec<_>>(),
                _ => forward.rev().map(|node| node + 1).collect(),
            }
        });
        builder.insert(&visits.collect::<Vec<_>>(), Some(path_name(name))).unwrap();
    }
    let mut index = builder.build().unwrap();
    index.tags_mut().insert(REFERENCE_SAMPLES_KEY, form.reference_samples);

    let (mut bytes, mut header) = (Vec::new(), Header::<GBZPayload>::new());
    header.update_to_version(form.version as u32).unwrap();
    header.serialize(&mut bytes).unwrap();
    Tags::new().serialize(&mut bytes).unwrap();
    index.serialize_version(&mut bytes, GBZPayload::gbwt_version(form.version)).unwrap();

    let mut header = Header::<SequencesPayload>::new();
    header.update_to_version(GBZPayload::sequences_version(form.version) as u32).unwrap();
    header.payload_mut().nodes = ids.iter().map(|ids| ids.len()).sum();
    let (mut names, mut first_nodes) = (Vec::new(), SparseBuilder::new(0, 0).unwrap());
    if let Some(prefix) = form.translation {
        header.set(SequencesPayload::FLAG_TRANSLATION);
        names.extend(model.nodes.iter().map(|(id, _)| format!("{prefix}{id}")));
        first_nodes = SparseBuilder::new(sequences.len() + 1, ids.len()).unwrap();
        first_nodes.extend(ids.iter().map(|ids| ids.start));
    }
    header.serialize(&mut bytes).unwrap();
    match form.version {
        1 => StringArray::from(sequences).serialize(&mut bytes).unwrap(),
        _ => StringArray::from(sequences).compress(&mut bytes, Some(1)).unwrap(),
    }
    StringArray::from(names).serialize(&mut bytes).unwrap();
    SparseVector::try_from(first_nodes).unwrap().serialize(&mut bytes).unwrap();
    bytes
}

/// Takes `contig`, `sample#haplotype#contig` or `sample#haplotype#contig[start]`.
fn path_name(name: &str) -> FullPathName {
    let (sample, haplotype, contig, start) = match name.split(['#', '[', ']']).collect::<Vec<_>>()[..]
    {
        [sample, haplotype, contig, start, _] => (sample, haplotype, contig, start),
        [sample, haplotype, contig] => (sample, haplotype, contig, "0"),
        _ => (GENERIC_SAMPLE, "0", name, "0"),
    };
    let (haplotype, fragment) = (haplotype.parse().unwrap(), start.parse().unwrap());
    FullPathName { sample: sample.into(), contig: contig.into(), haplotype, fragment }
}
