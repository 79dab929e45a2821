//! Aligns an ALT to its REF with the scores and tie rules of `vg construct`.

use std::ops::Range;

use crate::graph::UNKNOWN_BASE;

const MATCH: f32 = 10.0;
const MISMATCH: f32 = -9.0;
const GAP_OPEN: f32 = -15.0;
const GAP_EXTEND: f32 = -6.66;
/// vg pads both alleles with at least this many matching letters.
const LEAST_PADDING: usize = 10;

/// A part of REF, and the part of ALT that stands in its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Change {
    pub(super) removed: Range<usize>,
    pub(super) added: Range<usize>,
}

/// The best alignment that ends in one way, and how many bases that last step takes.
#[derive(Clone, Copy)]
struct Gap {
    score: f32,
    length: usize,
}

impl Gap {
    const NONE: Self = Self { score: f32::NEG_INFINITY, length: 0 };

    /// This gap made longer, or a new one after an alignment that scores `before`.
    fn or_opened_after(self, before: f32) -> Self {
        let (extended, opened) = (self.score + GAP_EXTEND, before + GAP_OPEN);
        if extended > opened {
            Self { score: extended, length: self.length + 1 }
        } else {
            Self { score: opened, length: 1 }
        }
    }
}

/// The best alignment of two prefixes, and the bases of each that its last step takes.
#[derive(Clone, Copy)]
struct Cell {
    score: f32,
    removed: usize,
    added: usize,
}

/// Gotoh's algorithm, with buffers that last from one pair of alleles to the next.
#[derive(Default)]
pub(super) struct Aligner {
    cells: Vec<Cell>,
    deletions: Vec<Gap>,
    changes: Vec<Change>,
}

impl Aligner {
    /// The substitutions and gaps from left to right, with the two first bases in one column.
    ///
    /// `longest` is the length of the record's longest allele. It sets the score of vg's padding,
    /// and so how the sums round.
    pub(super) fn changes(&mut self, reference: &[u8], alt: &[u8], longest: usize) -> &[Change] {
        self.fill(reference, alt, MATCH * (longest.max(LEAST_PADDING) + 1) as f32);
        self.changes.clear();
        let (mut row, mut column) = (reference.len(), alt.len());
        while row > 0 {
            let Cell { removed, added, .. } = self.cells[(row - 1) * alt.len() + column - 1];
            if removed != added || reference[row - 1] != alt[column - 1] {
                self.changes
                    .push(Change { removed: row - removed..row, added: column - added..column });
            }
            (row, column) = (row - removed, column - added);
        }
        self.changes.reverse();
        &self.changes
    }

    fn fill(&mut self, reference: &[u8], alt: &[u8], first_score: f32) {
        let width = alt.len();
        self.cells.clear();
        self.deletions.clear();
        self.deletions.resize(width, Gap::NONE);
        for (row, &old) in reference.iter().enumerate() {
            let mut insertion = Gap::NONE;
            for (column, &new) in alt.iter().enumerate() {
                let here = self.cells.len();
                let score = match (row, column) {
                    (0, 0) => first_score,
                    (0, _) | (_, 0) => f32::NEG_INFINITY,
                    _ if old == new && old != UNKNOWN_BASE => {
                        self.cells[here - width - 1].score + MATCH
                    }
                    _ => self.cells[here - width - 1].score + MISMATCH,
                };
                let mut best = Cell { score, removed: 1, added: 1 };
                if row > 0 {
                    let deletion = &mut self.deletions[column];
                    *deletion = deletion.or_opened_after(self.cells[here - width].score);
                    if deletion.score > best.score {
                        best = Cell { score: deletion.score, removed: deletion.length, added: 0 };
                    }
                }
                if column > 0 {
                    insertion = insertion.or_opened_after(self.cells[here - 1].score);
                    if insertion.score > best.score {
                        best = Cell { score: insertion.score, removed: 0, added: insertion.length };
                    }
                }
                self.cells.push(best);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each change as `offset:removed>added`.
    fn described(reference: &str, alt: &str) -> String {
        let mut aligner = Aligner::default();
        let changes = aligner.changes(reference.as_bytes(), alt.as_bytes(), 0).iter().cloned();
        let words = changes.map(|Change { removed, added }| {
            format!("{}:{}>{}", removed.start, &reference[removed.clone()], &alt[added])
        });
        words.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn gaps_sit_leftmost_but_after_the_first_base() {
        assert_eq!(described("A", "C"), "0:A>C");
        assert_eq!(described("AT", "GC"), "0:A>G 1:T>C");
        assert_eq!(described("AC", "T"), "0:A>T 1:C>");
        assert_eq!(described("AAAA", "AA"), "1:AA>");
        assert_eq!(described("GCACA", "GCACACA"), "1:>CA");
        assert_eq!(described("GTCACA", "GTCA"), "2:CA>");
        assert_eq!(described("ACGT", "ACGT"), "");
    }

    /// The best score in hundredths, by trying every alignment.
    fn best_score(reference: &[u8], alt: &[u8]) -> i32 {
        let mut scores = Vec::new();
        if let ([old, reference @ ..], [new, alt @ ..]) = (reference, alt) {
            scores.push(column_score(*old, *new) + best_score(reference, alt));
        }
        for length in 1..=reference.len() {
            scores.push(gap_score(length) + best_score(&reference[length..], alt));
        }
        for length in 1..=alt.len() {
            scores.push(gap_score(length) + best_score(reference, &alt[length..]));
        }
        scores.into_iter().max().unwrap_or(0)
    }

    fn column_score(old: u8, new: u8) -> i32 {
        if old == new && old != UNKNOWN_BASE { 1000 } else { -900 }
    }

    fn gap_score(length: usize) -> i32 {
        -1500 - 666 * (length as i32 - 1)
    }

    #[test]
    fn the_changes_spell_the_alt_and_no_alignment_scores_more() {
        let (mut rng, mut aligner) = (fastrand::Rng::with_seed(1), Aligner::default());
        for _ in 0..1500 {
            let mut allele = || (0..rng.usize(1..7)).map(|_| rng.u8(2..=4)).collect::<Vec<_>>();
            let (reference, alt) = (allele(), allele());
            let (mut spelled, mut cursor) = (Vec::<u8>::new(), 0);
            let mut score: i32 = reference.iter().map(|&base| column_score(base, base)).sum();
            for Change { removed, added } in aligner.changes(&reference, &alt, 0).iter().cloned() {
                spelled.extend(&reference[cursor..removed.start]);
                spelled.extend(&alt[added.clone()]);
                cursor = removed.end;
                score += match removed.len().abs_diff(added.len()) {
                    0 => -900,
                    length => gap_score(length),
                };
                score -= reference[removed].iter().map(|&b| column_score(b, b)).sum::<i32>();
            }
            spelled.extend(&reference[cursor..]);
            assert_eq!(spelled, alt);
            let best = column_score(reference[0], alt[0]) + best_score(&reference[1..], &alt[1..]);
            assert_eq!(score, best, "{reference:?} {alt:?}");
        }
    }
}
