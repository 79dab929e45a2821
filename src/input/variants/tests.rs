//! Compares the construction with a slow twin that applies each of vg's rules as it is stated.

use std::collections::BTreeSet;
use std::io::Cursor;

use super::align::Aligner;
use super::*;
use crate::graph::LETTERS;

/// An interval of the reference, and the letters that stand for it.
type Piece = (usize, usize, Vec<u8>);

struct Record {
    start: usize,
    replaced: Vec<u8>,
    alts: Vec<Vec<u8>>,
}

/// The matches and changes that turn REF into one ALT, with one piece per matching base.
fn columns(record: &Record, alt: &[u8]) -> Vec<(Piece, bool)> {
    let Record { start, replaced, alts } = record;
    let longest = alts.iter().chain([replaced]).map(Vec::len).max().unwrap();
    if longest > 100 {
        let shared = usize::from(alt[0] == replaced[0]);
        return vec![((start + shared, start + replaced.len(), alt[shared..].to_vec()), false)];
    }
    let matches = |range: std::ops::Range<usize>| {
        range.map(|i| ((start + i, start + i + 1, vec![replaced[i]]), true))
    };
    let (mut columns, mut cursor) = (Vec::new(), 0);
    for change in Aligner::default().changes(replaced, alt, longest) {
        columns.extend(matches(cursor..change.removed.start));
        cursor = change.removed.end;
        let letters = alt[change.added.clone()].to_vec();
        columns.push(((start + change.removed.start, start + cursor, letters), false));
    }
    columns.extend(matches(cursor..replaced.len()));
    columns
}

fn edits_of(record: &Record) -> Vec<Piece> {
    let alts = record.alts.iter().filter(|&alt| *alt != record.replaced);
    let mut alts: Vec<_> = alts.map(|alt| columns(record, alt)).collect();
    for _ in ["front", "back"] {
        alts.iter_mut().for_each(|alt| alt.reverse());
        while !alts.is_empty() && alts.iter().all(|alt| alt.last().unwrap().1) {
            alts.iter_mut().for_each(|alt| alt.truncate(alt.len() - 1));
        }
    }
    let merged = |run: &[(Piece, bool)]| {
        let letters = run.iter().flat_map(|(piece, _)| piece.2.clone()).collect();
        (run[0].0.0, run.last().unwrap().0.1, letters)
    };
    alts.iter().flat_map(|alt| alt.chunk_by(|a, b| a.1 && b.1).map(merged)).collect()
}

fn deletions_span(deletions: &[Piece], from: usize, to: usize) -> bool {
    let mut reached = BTreeSet::from([from]);
    for (start, end, _) in deletions {
        if reached.contains(start) {
            reached.insert(*end);
        }
    }
    from < to && reached.contains(&to)
}

/// Appends the segments and links of one contig.
fn construct_slowly(
    reference: &[u8],
    records: &[Record],
    segments: &mut Vec<Vec<u8>>,
    links: &mut BTreeSet<(usize, usize)>,
) {
    let edits: BTreeSet<Piece> = records.iter().flat_map(edits_of).collect();
    let cuts = edits.iter().flat_map(|edit| [edit.0, edit.1]).chain([0, reference.len()]);
    let cuts: Vec<_> = cuts.collect::<BTreeSet<_>>().into_iter().collect();
    let unchanged: Vec<Piece> =
        cuts.windows(2).map(|w| (w[0], w[1], reference[w[0]..w[1]].to_vec())).collect();
    let (deletions, mut nodes): (Vec<_>, Vec<_>) = edits.into_iter().partition(|e| e.2.is_empty());
    nodes.retain(|node| !unchanged.contains(node));
    nodes.extend(unchanged);
    nodes.sort_by_key(|node| node.0);
    let mut ends = Vec::new();
    for node in &nodes {
        let first = segments.len();
        segments.extend(node.2.chunks(32).map(<[u8]>::to_vec));
        links.extend((first + 1..segments.len()).map(|segment| (segment - 1, segment)));
        ends.push((first, segments.len() - 1));
    }
    for (left, &(_, from)) in nodes.iter().zip(&ends) {
        for (right, &(to, _)) in nodes.iter().zip(&ends) {
            let (left_inserts, right_inserts) = (left.0 == left.1, right.0 == right.1);
            if (left.1 == right.0 && !(left_inserts && right_inserts))
                || (!left_inserts && deletions_span(&deletions, left.1, right.0))
            {
                links.insert((from, to));
            }
        }
    }
}

fn random_letters(rng: &mut fastrand::Rng, longest: usize) -> Vec<u8> {
    (0..rng.usize(1..=longest)).map(|_| b"AACCG"[rng.usize(..5)]).collect()
}

fn random_record(rng: &mut fastrand::Rng, reference: &[u8]) -> Record {
    let (start, longest) = (rng.usize(..reference.len()), [1, 3, 3, 7, 7, 130][rng.usize(..6)]);
    let replaced = reference[start..reference.len().min(start + rng.usize(1..=longest))].to_vec();
    let alts = (0..rng.usize(1..4)).map(|_| match rng.u8(..3) {
        0 => replaced[..rng.usize(1..=replaced.len())].to_vec(),
        _ => random_letters(rng, longest),
    });
    Record { start, alts: alts.collect(), replaced }
}

#[test]
fn the_construction_equals_its_slow_twin() {
    let (mut rng, workspace) = (fastrand::Rng::with_seed(4), Workspace::default());
    let text = |letters: &[u8]| String::from_utf8(letters.to_vec()).unwrap();
    for case in 0..400 {
        let (mut fasta, mut lines, mut references) = (String::new(), Vec::new(), Vec::new());
        let (mut segments, mut links) = (Vec::new(), BTreeSet::new());
        for contig in 0..rng.usize(1..4) {
            let reference = random_letters(&mut rng, [6, 25, 200][case % 3]);
            let records: Vec<_> =
                (0..rng.usize(..9)).map(|_| random_record(&mut rng, &reference)).collect();
            construct_slowly(&reference, &records, &mut segments, &mut links);
            fasta += &format!(">c{contig}\n{}\n", text(&reference));
            lines.extend(records.iter().map(|Record { start, replaced, alts }| {
                let (replaced, alts) = (text(replaced), text(&alts.join(&b',')));
                format!("c{contig}\t{}\t.\t{replaced}\t{alts}\n", start + 1)
            }));
            references.push(reference);
        }
        rng.shuffle(&mut lines);
        let vcf = format!("#CHROM\tPOS\tID\tREF\tALT\n{}", lines.concat());
        let source = |text: &str| Source::from_reader("", Cursor::new(text.to_owned()), &workspace);
        let (options, variants) = (InputOptions::default(), source(&vcf).ok());
        let graph = read_sources(source(&fasta).unwrap(), variants, &options, &workspace).unwrap();

        let letters = |segment| graph.sequence(segment).iter().map(|&c| LETTERS[usize::from(c)]);
        let all = 0..graph.segments.count() as u32;
        let found: Vec<Vec<u8>> = all.map(|segment| letters(segment).collect()).collect();
        assert_eq!(found, segments, "{fasta}{vcf}");
        let pairs =
            graph.links.iter().map(|l| (l.from.segment() as usize, l.to.segment() as usize));
        assert_eq!(pairs.collect::<BTreeSet<_>>(), links, "{fasta}{vcf}");
        let spelled = graph
            .paths
            .pieces()
            .map(|piece| piece.steps.iter().flat_map(|step| letters(step.segment())).collect());
        assert_eq!(spelled.collect::<Vec<Vec<u8>>>(), references);
    }
}
