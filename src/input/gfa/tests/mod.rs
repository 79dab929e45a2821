//! Compares the reader with a model, with its plain twin and with the `gfa` crate.

mod model;

use std::io::Cursor;

use fastrand::Rng;
use model::Model;

use super::*;
use crate::error::{Error, Place};
use crate::graph::{Handle, LETTERS, Link, PathPiece, Paths, write_gfa};

fn read_with(text: &[u8], choice: &PathChoice, tuning: Tuning, ws: &Workspace) -> Result<Graph> {
    read_tuned(Source::from_reader("x", Cursor::new(text.to_vec()), ws)?, choice, tuning, ws)
}

fn random_tuning(rng: &mut Rng) -> Tuning {
    Tuning {
        block_bytes: [1, 7, 30, 200, 4096][rng.usize(..5)],
        hold_all_bytes: [0, 100, HOLD_ALL_BYTES][rng.usize(..3)],
        parse: if rng.u8(..4) == 0 { Parsed::parse_plainly } else { Parsed::parse },
    }
}

/// Runs `case` with many seeds, on pools of several sizes.
fn for_each_seed(seeds: u64, case: impl Fn(&mut Rng, &Workspace) + Sync) {
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (in_memory, on_disk) = (Workspace::default(), Workspace::with_memory_budget(0));
        for seed in 0..seeds / threads.pow(2) as u64 {
            let workspace = if seed % 100 == 0 { &on_disk } else { &in_memory };
            pool.install(|| case(&mut Rng::with_seed(seed * threads as u64), workspace));
        }
    }
}

#[test]
fn every_spelling_gives_the_same_graph_in_blocks_of_any_size() {
    for_each_seed(450, |rng, workspace| {
        let model = Model::random(rng);
        let text = model.text(rng);
        let check = |text: &str, choice, keep: &dyn Fn(usize) -> bool, tuning| {
            let graph = read_with(text.as_bytes(), &choice, tuning, workspace);
            assert_eq!(graph.expect(text), model.graph(keep, workspace), "{text}");
        };
        let is_first = |path| model.is_first_of_its_component(path);
        check(&text, PathChoice::All, &|_| true, random_tuning(rng));
        check(&text, PathChoice::None, &|_| false, random_tuning(rng));
        check(&text, PathChoice::Reference, &is_first, random_tuning(rng));
        if model.paths.len() > 2 && text.contains('\n') {
            check(&text, PathChoice::Named(vec!["s2".into()]), &|p| p == 2, random_tuning(rng));
            let text = format!("H\tRS:Z:absent s2\n{text}");
            check(&text, PathChoice::Reference, &|path| path == 2, random_tuning(rng));
        }
    });
}

#[test]
fn damaged_text_has_one_outcome_in_blocks_of_any_size() {
    for_each_seed(1200, |rng, workspace| {
        let mut text = Model::random(rng).text(rng).replace([' ', '\r'], "\n").into_bytes();
        for _ in 0..rng.u8(1..3) {
            let (place, byte) = (rng.usize(..text.len()), rng.choice(*b"\t\n019+-,<*SLA\0\xff"));
            text.splice(place..place + rng.usize(..2), byte.filter(|_| rng.u8(..4) > 0));
        }
        let outcome = |tuning| match read_with(&text, &PathChoice::All, tuning, workspace) {
            Err(Error::Input { place, .. }) => Err(place),
            outcome => Ok(outcome.unwrap()),
        };
        let plain = Tuning { block_bytes: 1 << 14, parse: Parsed::parse_plainly, ..TUNING };
        assert_eq!(outcome(random_tuning(rng)), outcome(plain), "{}", text.escape_ascii());
    });
}

#[test]
fn what_is_written_is_read_back() {
    for_each_seed(200, |rng, workspace| {
        let mut graph = Model::random(rng).graph(|path| path == 0, workspace);
        let altered = graph.paths.pieces().map(|piece| PathPiece {
            name: &piece.name[..rng.usize(1..7)],
            start: rng.u64(..2) << 40,
            ..piece
        });
        graph.paths = Paths::collect(altered, workspace).unwrap();
        let mut text = Vec::new();
        write_gfa(&graph, &mut text).unwrap();
        assert_eq!(
            read_with(&text, &PathChoice::All, random_tuning(rng), workspace).unwrap(),
            graph
        );
    });
}

/// The crate takes neither empty segments nor W lines, nor commas in the names of steps.
#[test]
fn the_gfa_crate_reads_the_same() {
    for_each_seed(200, |rng, workspace| {
        let mut model = Model::random(rng);
        model.sequences.iter_mut().for_each(|sequence| sequence.push('A'));
        model.names.iter_mut().for_each(|name| name.retain(|letter| letter != ','));
        let mut graph = model.graph(|_| true, workspace);
        let plain = graph.paths.pieces().map(|piece| PathPiece { name: &piece.name[..2], ..piece });
        graph.paths = Paths::collect(plain, workspace).unwrap();
        let mut text = Vec::new();
        write_gfa(&graph, &mut text).unwrap();
        assert_agrees_with_crate(&text, workspace);
    });
}

#[test]
#[ignore = "needs ../shared"]
fn the_gfa_crate_reads_real_graphs_the_same() {
    let samples = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/samples/gfa");
    let workspace = Workspace::default();
    for name in ["DRB1-3123.gfa.gz", "LPA.gfa.gz", "cactus-BRCA2.gfa.gz", "test_plasmids.gfa"] {
        let mut text = Vec::new();
        std::io::copy(&mut Source::open(&samples.join(name), &workspace).unwrap(), &mut text)
            .unwrap();
        assert_agrees_with_crate(&text, &workspace);
    }
}

fn assert_agrees_with_crate(text: &[u8], workspace: &Workspace) {
    use ::gfa::gfa::Orientation;
    let parser = ::gfa::parser::GFAParser::<Vec<u8>, ()>::new();
    let lines = text.split(|&byte| byte == b'\n').filter(|line| !line.is_empty());
    let theirs = parser.parse_lines(lines).unwrap();
    let ours = read_with(text, &PathChoice::All, TUNING, workspace).unwrap();

    assert_eq!(ours.segments.count(), theirs.segments.len());
    let mut numbers = std::collections::HashMap::new();
    for (number, segment) in (0..).zip(&theirs.segments) {
        assert_eq!(*ours.segments.names.get(number), segment.name);
        let letters = ours.sequence(number).iter().map(|&code| LETTERS[usize::from(code)]);
        assert!(letters.eq(segment.sequence.to_ascii_uppercase()));
        numbers.insert(&segment.name[..], number);
    }
    let handle = |name: &[u8], side| Handle::new(numbers[name], side == Orientation::Backward);
    let links = theirs.links.iter().map(|link| Link {
        from: handle(&link.from_segment, link.from_orient),
        to: handle(&link.to_segment, link.to_orient),
        overlap: str::from_utf8(&link.overlap).unwrap().trim_end_matches('M').parse().unwrap(),
    });
    let links: std::collections::BTreeSet<_> = links.map(Link::canonical).collect();
    assert!(links.iter().eq(ours.links.iter()));
    assert_eq!(ours.paths.count(), theirs.paths.len());
    for path in &theirs.paths {
        let piece = ours.paths.pieces().find(|piece| piece.name == path.path_name).unwrap();
        let steps: Vec<_> = path.iter().map(|(name, side)| handle(name, side)).collect();
        assert_eq!(piece.steps, steps);
    }
}

/// The kept pieces of `lines`, after three segments, as `name@start:steps`.
fn pieces(lines: &str, choice: PathChoice, tuning: Tuning) -> Result<String> {
    let text = format!("S\ta\tA\nS\tb\tCC\nS\tc\tG\nL\ta\t+\tb\t+\t*\n{lines}");
    let Graph { paths, .. } = read_with(text.as_bytes(), &choice, tuning, &Workspace::default())?;
    let shown = paths.pieces().map(|piece| {
        format!("{}@{}:{}", piece.name.escape_ascii(), piece.start, piece.steps.len())
    });
    Ok(shown.collect::<Vec<_>>().join(" "))
}

#[test]
fn pieces_keep_their_names_and_starts() {
    let lines = "W\tx\t1\tc\t70\t72\t>b\nP\ty\ta+\t*\nP\tx#1#c[5-8]\ta+,b+\t*\nP\tz:1-2\tc-\t*\n";
    let default = pieces(lines, PathChoice::Reference, TUNING).unwrap();
    assert_eq!(default, "x#1#c@5:2 x#1#c@70:1 z:1-2@0:1");
    assert_eq!(pieces(lines, PathChoice::All, TUNING).unwrap(), default + " y@0:1");
    assert_eq!(
        pieces(lines, PathChoice::Named(vec!["x#".into()]), TUNING).unwrap_err().exit_code(),
        2
    );
}

#[test]
fn rgfa_coordinates_become_pieces() {
    let lines = "S\te\tTTT\tSN:Z:chr1\tSO:i:12\tSR:i:0\nS\td\tGG\tSR:i:0\tSO:i:+10\tSN:Z:chr1\n\
                 S\tf\tA\tSN:Z:chr1\tSO:i:99\tSR:i:0\nS\tg\tA\tSN:Z:alt\tSO:i:4\tSR:i:1\n";
    for block_bytes in [1, BLOCK_BYTES] {
        let read = |lines, choice| pieces(lines, choice, Tuning { block_bytes, ..TUNING }).unwrap();
        assert_eq!(read(lines, PathChoice::Reference), "chr1@10:2 chr1@99:1");
        assert_eq!(read(lines, PathChoice::All), "chr1@10:2 chr1@99:1 alt@4:1");
    }
    let spelled_out = format!("{lines}P\tother\ta+\t*\nP\tchr1\td+,e+,f+\t*\n");
    assert_eq!(pieces(&spelled_out, PathChoice::Reference, TUNING).unwrap(), "chr1@0:3");
}

#[test]
fn a_late_header_is_obeyed_or_refused() {
    let lines = "W\tx\t1\tc\t0\t1\t>a\nW\ty\t0\tc\t0\t1\t>a\nH\tRS:Z:y\n";
    assert_eq!(pieces(lines, PathChoice::Reference, TUNING).unwrap(), "y#0#c@0:1");
    let refused = pieces(lines, PathChoice::Reference, Tuning { hold_all_bytes: 0, ..TUNING });
    assert!(matches!(refused, Err(Error::Input { place: Place::Line(7), .. })));
}

#[test]
fn leading_keys_are_the_numbers_that_they_spell() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..50_000 {
        let text: [u8; 8] =
            std::array::from_fn(
                |_| if rng.u8(..8) == 0 { rng.u8(..) } else { rng.u8(b'0'..=b'9') },
            );
        let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let number = crate::graph::Names::as_number(&text[..digits]);
        assert_eq!(keys::leading_key(&text), number.map(|number| (number as u32, digits)));
    }
}
