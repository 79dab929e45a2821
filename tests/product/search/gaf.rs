//! `locate --gaf`: every line is spelled again from the graph.

use std::collections::HashMap;

use fastrand::Rng;

use super::model::{Model, Step, flip};
use super::{hit_line, random_build_options, rows};
use crate::common::Sandbox;

/// Checks that each GAF line spells its query, along a walk that ends at the hit which plain
/// `locate` prints in its place. Returns the number of hits.
pub fn check_gaf(sandbox: &Sandbox, model: &Model, queries: &[Vec<u8>]) -> usize {
    let numbers: HashMap<_, _> = model.names.iter().map(String::as_str).zip(0..).collect();
    let located = sandbox.search(&["locate", "x"], queries);
    let (mut hits, mut seen) = (located.lines(), vec![0; queries.len()]);
    for row in rows(&sandbox.search(&["locate", "x", "--gaf"], queries)) {
        let number: usize = row[0].parse().unwrap();
        let (query, length) = (&queries[number], queries[number].len().to_string());
        assert_eq!(row[1..4], [&length, "0", &length]);
        seen[number] += 1;
        if row[5] == "*" {
            let unmapped = format!("{}255\tcs:Z:+{}", "*\t".repeat(7), query.escape_ascii());
            assert_eq!((row[4..].join("\t"), seen[number]), (unmapped, 1));
            continue;
        }
        let (cs, cg) = (format!("cs:Z::{length}"), format!("cg:Z:{length}="));
        assert_eq!((row[4], &row[9..]), ("+", &[&length[..], &length, "255", &cs, &cg][..]));

        let names = row[5].split(['<', '>']).skip(1).map(|name| numbers[name]);
        let steps: Vec<Step> =
            names.zip(row[5].matches(['<', '>']).map(|way| way == "<")).collect();
        let mut spelled = model.spell(steps[0]);
        for pair in steps.windows(2) {
            let overlap = model.overlap(pair[0], pair[1]).expect("a link");
            spelled.extend(&model.spell(pair[1])[overlap..]);
        }
        let [total, start, end] = [6, 7, 8].map(|column| row[column].parse::<usize>().unwrap());
        assert_eq!((total, &spelled[start..end]), (spelled.len(), &query[..]), "{row:?}");

        let hit = hits.next().unwrap();
        let reverse = hit.split('\t').nth(1) == Some("-");
        let (last, after) =
            if reverse { (flip(steps[0]), start) } else { (steps[steps.len() - 1], total - end) };
        let base = (last, model.sequences[last.0].len() - 1 - after);
        assert_eq!(hit_line(model, number, (reverse, base)), hit);
    }
    assert!(hits.next().is_none() && !seen.contains(&0));
    located.lines().count()
}

#[test]
fn every_line_spells_its_query() {
    let (sandbox, mut total) = (Sandbox::new(), 0);
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let graph = sandbox.index_model("x", Model::random(rng, true), random_build_options(rng));
        let queries: Vec<_> = (0..25).map(|_| graph.query(rng)).collect();
        total += check_gaf(&sandbox, &graph.model, &queries);
    }
    assert!(total > 10_000, "{total}");
}

#[test]
fn added_columns_become_tags() {
    let sandbox = Sandbox::new();
    sandbox.index("a", "S\t1\tGATTAC\nS\t2\tAGG\nL\t1\t+\t2\t+\t0M\nP\tref\t1+,2+\t*\n", &[]);
    sandbox.index("b", "S\t1\tCCC\n", &[]);
    let options = ["locate", "a", "b", "--gaf", "--path", "ref", "--max-hits", "1"];
    assert_eq!(
        sandbox.search(&options, &["CTGTA"]).replace('\t', " "),
        "0 5 0 5 + <2<1 9 1 6 5 5 255 cs:Z::5 cg:Z:5= ix:Z:a pn:Z:ref pp:i:7 ps:A:- pd:i:0 NH:i:1\n"
    );
}

#[test]
fn a_name_that_gaf_cannot_hold_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.index("x", "S\ta>b\tGATTACA\n", &[]);
    sandbox.write("q", "GATT\n");
    assert!(sandbox.fails(&["locate", "x", "--gaf", "-q", "q"], 1).contains("a>b"));
}
