//! Tells the files of a report apart by content, and gives each its metrics and its name.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::Sample;
use crate::colex::Summary;
use crate::container::{COLEX, CXI, Container};
use crate::error::{Error, IoContext, Place, Result};
use crate::sort::Round;

/// Real metrics take a few kilobytes.
const MOST_METRICS_BYTES: u64 = 1 << 20;

/// The part of `--metrics` that a report shows.
#[derive(Deserialize)]
pub(super) struct Metrics {
    states: Option<u64>,
    transitions: Option<u64>,
    width: Option<u64>,
    seconds: serde_json::Map<String, serde_json::Value>,
    pub(super) peak_rss_bytes: u64,
    pub(super) threads: Option<u64>,
    #[serde(default)]
    pub(super) rounds: Vec<Round>,
}

impl Metrics {
    fn read(path: &Path) -> Result<Self> {
        let mut text = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MOST_METRICS_BYTES).read_to_end(&mut text))
            .context(|| format!("cannot read {}", path.display()))?;
        let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text);
        let fault = |message| Error::input(path.display(), Place::Whole, message);
        if !text.trim_ascii_start().starts_with(b"{") {
            return Err(fault("it is not a .colex, a .cxi or the JSON of --metrics".to_owned()));
        }
        serde_json::from_slice(text)
            .map_err(|error| fault(format!("it is not the JSON of --metrics: {error}")))
    }

    /// Each stage with its wall time.
    pub(super) fn stages(&self) -> impl Iterator<Item = (&str, f64)> {
        self.seconds.iter().filter_map(|(stage, time)| Some((&stage[..], time.as_f64()?)))
    }

    pub(super) fn total_seconds(&self) -> f64 {
        self.stages().map(|(_, seconds)| seconds).sum()
    }

    fn describe(&self, summary: &Summary) -> bool {
        let claimed = [self.states, self.transitions, self.width];
        let found = [summary.states, summary.transitions, summary.width];
        claimed.into_iter().zip(found).all(|(claimed, found)| claimed.is_none_or(|it| it == found))
    }
}

pub(super) fn read(files: &[PathBuf]) -> Result<Vec<Sample>> {
    let (mut samples, mut all_metrics) = (Vec::new(), Vec::new());
    for (index, path) in files.iter().enumerate() {
        if files[..index].contains(path) {
            continue;
        }
        let is_index = CXI.describes(path);
        if !is_index && !COLEX.describes(path) {
            all_metrics.push((path, Metrics::read(path)?));
            continue;
        }
        let container = Container::open(path, if is_index { CXI } else { COLEX })?;
        let (summary, file_bytes) = (Summary::read(&container)?, container.size());
        let (name, path) = (stem(path), path.clone());
        samples.push(Sample {
            name,
            path,
            is_index,
            summary,
            file_bytes,
            metrics: None,
            profile: None,
        });
    }
    // Those that name their file choose first.
    all_metrics.sort_by_cached_key(|(path, _)| {
        let name = metrics_stem(path);
        samples.iter().all(|sample| sample.name != name)
    });
    for (path, metrics) in all_metrics {
        let sample = owner(&mut samples, path, &metrics)?;
        sample.metrics = Some(metrics);
    }
    let mut uses = FxHashMap::<String, usize>::default();
    samples.iter().for_each(|sample| *uses.entry(sample.name.clone()).or_default() += 1);
    for sample in samples.iter_mut().filter(|sample| uses[&sample.name] > 1) {
        sample.name = sample.path.display().to_string();
    }
    Ok(samples)
}

/// The file that metrics belong to: one of their name if there is any, else the only one that fits.
fn owner<'a>(samples: &'a mut [Sample], path: &Path, metrics: &Metrics) -> Result<&'a mut Sample> {
    let name = metrics_stem(path);
    let is_named = samples.iter().any(|sample| sample.name == name);
    let mut fitting: Vec<_> = (samples.iter_mut())
        .filter(|sample| sample.metrics.is_none() && (sample.name == name || !is_named))
        .filter(|sample| metrics.describe(&sample.summary))
        .collect();
    let is_for_index = metrics.stages().any(|(stage, _)| stage == "index");
    fitting.sort_by_key(|it| (it.is_index != is_for_index, it.path.parent() != path.parent()));
    let path = path.display();
    match (fitting.len(), is_named) {
        (1, _) | (2.., true) => Ok(fitting.swap_remove(0)),
        (_, true) => Err(Error::Usage(format!(
            "the metrics {path} are not those of {name}: it has other figures, or metrics already"
        ))),
        (_, false) => Err(Error::Usage(format!(
            "cannot tell which file the metrics {path} describe; \
             give X.colex, and name its metrics X.metrics.json"
        ))),
    }
}

fn stem(path: &Path) -> String {
    let has_extension = path
        .extension()
        .is_some_and(|it| ["colex", "cxi", "json"].iter().any(|known| it == *known));
    let stem = if has_extension { path.file_stem() } else { path.file_name() };
    stem.unwrap_or_default().to_string_lossy().into_owned()
}

fn metrics_stem(path: &Path) -> String {
    let stem = stem(path);
    stem.strip_suffix(".metrics").unwrap_or(&stem).to_owned()
}
