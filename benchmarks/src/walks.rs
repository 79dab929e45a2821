//! Random walks of a graph, as queries. It shares no code with pancolex, so it can check it.

use std::io::{self, BufWriter, Write};
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use fastrand::Rng;

use crate::sequences::{for_each_line, normalise, reverse_complement};

const MOST_ATTEMPTS: usize = 100_000;
const NUMBERING: &str = "segments must be numbered from 1 in file order";

/// Print N-free walks of a GFA as FASTA, uniform in start, strand and the choice at each branch
#[derive(clap::Args)]
pub struct Arguments {
    /// Plain GFA like the workloads: segments numbered from 1, none empty, no overlaps
    gfa: PathBuf,
    #[arg(long)]
    count: usize,
    #[arg(long)]
    length: NonZeroUsize,
    /// Draw lengths log-uniformly from --length up to this
    #[arg(long)]
    longest: Option<NonZeroUsize>,
    /// The chance that a letter is replaced by another; the walks stay the same
    #[arg(long, default_value_t = 0.0)]
    error_rate: f64,
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let graph = Graph::read(&self.gfa)?;
        let shortest = self.length.get() as f64;
        let spread = self.longest.map_or(1.0, |longest| longest.get() as f64 / shortest);
        let mut rng = Rng::with_seed(self.seed);
        let mut errors = rng.fork();
        let mut out = BufWriter::new(io::stdout().lock());
        for number in 1..=self.count {
            let length = (shortest * spread.powf(rng.f64())).round() as usize;
            let mut walk = (0..MOST_ATTEMPTS)
                .find_map(|_| graph.walk(length, &mut rng))
                .with_context(|| format!("found no N-free walk of {length} letters"))?;
            for letter in &mut walk {
                if errors.f64() < self.error_rate {
                    let mut others = b"ACGT".iter().filter(|&base| base != letter);
                    *letter = *others.nth(errors.usize(..3)).expect("three other bases");
                }
            }
            writeln!(out, ">{number}")?;
            out.write_all(&walk)?;
            writeln!(out)?;
        }
        Ok(out.flush()?)
    }
}

/// Oriented segment 2i is segment i + 1, and 2i + 1 its reverse complement.
struct Graph {
    bases: Vec<u8>,
    starts: Vec<usize>,
    links: Vec<(usize, usize)>,
    first_links: Vec<usize>,
}

impl Graph {
    fn read(path: &Path) -> Result<Self> {
        let (mut bases, mut starts) = (Vec::new(), vec![0]);
        let mut links = Vec::new();
        for_each_line(path, |line| {
            if let Some([name, letters]) = fields(line, b"S\t")? {
                ensure!(oriented(name, b"+")? == starts.len() - 1, "{NUMBERING}");
                ensure!(!letters.is_empty(), "empty segments are not supported");
                let forward: Vec<u8> = letters.iter().map(normalise).collect();
                for strand in [&forward, &reverse_complement(&forward)] {
                    bases.extend(strand);
                    starts.push(bases.len());
                }
            } else if let Some([from, from_sign, to, to_sign, overlap]) = fields(line, b"L\t")? {
                ensure!(matches!(overlap, b"0M" | b"*"), "overlaps are not supported");
                let (from, to) = (oriented(from, from_sign)?, oriented(to, to_sign)?);
                links.extend([(from, to), (to ^ 1, from ^ 1)]);
            }
            Ok(())
        })?;
        ensure!(!bases.is_empty(), "{} has no segment", path.display());
        let known = links.iter().all(|&(from, _)| from < starts.len() - 1);
        ensure!(known, "{} links to an unknown segment", path.display());
        links.sort_unstable();
        links.dedup();
        let first_link = |segment| links.partition_point(|&(from, _)| from < segment);
        let first_links = (0..starts.len()).map(first_link).collect();
        Ok(Self { bases, starts, links, first_links })
    }

    /// One attempt, which fails at an N or a dead end.
    fn walk(&self, length: usize, rng: &mut Rng) -> Option<Vec<u8>> {
        let mut at = rng.usize(..self.bases.len());
        let mut segment = self.starts.partition_point(|&start| start <= at) - 1;
        let mut walk = Vec::with_capacity(length);
        loop {
            let piece = &self.bases[at..self.starts[segment + 1].min(at + length - walk.len())];
            if piece.contains(&b'N') {
                return None;
            }
            walk.extend(piece);
            if walk.len() == length {
                return Some(walk);
            }
            let links = &self.links[self.first_links[segment]..self.first_links[segment + 1]];
            segment = rng.choice(links)?.1;
            at = self.starts[segment];
        }
    }
}

fn oriented(name: &[u8], sign: &[u8]) -> Result<usize> {
    let number: NonZeroU32 = str::from_utf8(name)?.parse().context(NUMBERING)?;
    Ok(2 * (number.get() as usize - 1) + usize::from(sign == b"-"))
}

/// The first fields of a line, if it is of the given kind.
fn fields<'a, const N: usize>(line: &'a [u8], kind: &[u8]) -> Result<Option<[&'a [u8]; N]>> {
    let Some(rest) = line.strip_prefix(kind) else { return Ok(None) };
    match rest.split(|&byte| byte == b'\t').take(N).collect::<Vec<_>>().try_into() {
        Ok(fields) => Ok(Some(fields)),
        Err(_) => bail!("a field is missing"),
    }
}
