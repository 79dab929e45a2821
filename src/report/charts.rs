//! The figures of one file, each as HTML.

use indicatif::HumanCount;

use super::axis::Contig;
use super::inputs::Metrics;
use super::plot::{Plot, Scale};
use super::profile::{Profile, Track, round_up};
use super::text::{escape, short};
use crate::sort::Round;

const SMALL: [f64; 2] = [370.0, 230.0];
const WIDE: [f64; 2] = [1150.0, 170.0];
/// The most labels that fit under a small plot.
const MOST_LABELS: usize = 7;
/// The most characters that fit under a wide plot.
const MOST_CHARACTERS: f64 = 140.0;

/// `caption` and `svg` are HTML.
fn figure(class: &str, title: &str, caption: &str, svg: &str) -> String {
    format!(
        "<figure class=\"{class}\"><h3>{title}</h3>{svg}<figcaption>{caption}</figcaption></figure>\n"
    )
}

/// The middle of slot `index` of `count` on the x axis, and a column in it.
fn slot(index: usize, count: usize) -> (f64, std::ops::Range<f64>) {
    let (middle, half) = ((index as f64 + 0.5) / count as f64, 0.42 / count.max(4) as f64);
    (middle, middle - half..middle + half)
}

pub(super) fn chain_lengths(profile: &Profile) -> String {
    let (title, counts) = ("Chains by length", &profile.chains_by_length);
    let largest = counts.iter().copied().max().unwrap_or(0);
    let mut plot = Plot::new(title, SMALL, Scale::Counts, largest as f64);
    for (class, &count) in counts.iter().enumerate() {
        let ((middle, span), shortest) = (slot(class, counts.len()), 1_u64 << class);
        let [chains, from, to] = [count, shortest, 2 * shortest - 1].map(HumanCount);
        if count > 0 {
            plot.column(span, count as f64, "first", &format!("{from} to {to} states: {chains}"));
        }
        if class.is_multiple_of(counts.len().div_ceil(MOST_LABELS)) {
            plot.label(middle, &short(shortest as f64));
        }
    }
    let caption =
        format!("States in the longest chain: {}.", HumanCount(profile.longest_chain.into()));
    figure("chains", title, &caption, &plot.finish("states in a chain, up to twice as many"))
}

pub(super) fn stages(metrics: &Metrics) -> String {
    let (title, count) = ("Seconds by stage", metrics.stages().count());
    let longest = metrics.stages().map(|(_, seconds)| seconds).fold(0.0, f64::max);
    let mut plot = Plot::new(title, SMALL, Scale::Seconds, longest);
    for (index, (stage, seconds)) in metrics.stages().enumerate() {
        let (middle, span) = slot(index, count);
        plot.column(span, seconds, "first", &format!("{stage}: {seconds:.3} s"));
        plot.annotate(middle, seconds, &short(seconds));
        plot.label(middle, stage);
    }
    let threads = metrics.threads.map(|count| format!(" Threads: {count}.")).unwrap_or_default();
    let caption = format!("{} s in all.{threads}", short(metrics.total_seconds()));
    figure("stages", title, &caption, &plot.finish("stage"))
}

pub(super) fn convergence(rounds: &[Round]) -> String {
    if rounds.is_empty() {
        return String::new();
    }
    let title = "Strings still tied, by round";
    let tied = |round: &Round| [round.infima.tied, round.suprema.tied];
    let largest = rounds.iter().flat_map(tied).max().unwrap_or(0);
    let mut plot = Plot::new(title, SMALL, Scale::Logarithmic, largest as f64);
    let middle = |index| slot(index, rounds.len()).0;
    for (side, (name, class)) in
        [("infima", "first"), ("suprema", "second")].into_iter().enumerate()
    {
        let point = |(index, round): (usize, &Round)| {
            let [count, length] = [tied(round)[side], round.length].map(HumanCount);
            (middle(index), count.0 as f64, format!("{count} {name} after {length} letters"))
        };
        plot.line(rounds.iter().enumerate().map(point), class);
    }
    for (index, round) in rounds.iter().enumerate().step_by(rounds.len().div_ceil(MOST_LABELS)) {
        plot.label(middle(index), &short(round.length as f64));
    }
    let caption = "<b class=\"first\">Infima</b> and <b class=\"second\">suprema</b> that share a \
                   rank with another string. Equal strings stay tied.";
    figure("rounds", title, caption, &plot.finish("letters compared"))
}

pub(super) fn tracks(profile: &Profile) -> String {
    let tracks = [
        (
            &profile.wide,
            ["wide", "first", "Where the order is wide"],
            "The states of one largest set in which no two are ordered. Each needs a chain of its own.",
        ),
        (
            &profile.merged,
            ["merged", "second", "Where the input was nondeterministic"],
            "States that stand for several positions, because one string leads to all of them.",
        ),
        (
            &profile.nondeterministic,
            ["nondeterministic", "third", "Where the automaton stays nondeterministic"],
            "States with two edges of one label.",
        ),
    ];
    let shown = tracks.into_iter().filter(|(track, ..)| track.total() > 0);
    let draw = |(track, [id, colour, title], meaning): (&Track, [&str; 3], &str)| {
        let mut caption = format!("{meaning} In all: {}.", HumanCount(track.total()));
        if track.unplaced > 0 {
            caption += &format!(" With no place on this axis: {}.", HumanCount(track.unplaced));
        }
        if let Some((peak, _)) =
            (0..).zip(&track.windows).filter(|it| *it.1 > 0).max_by_key(|it| it.1)
        {
            caption +=
                &format!(" The peak is at {}.", escape(&locate(profile, peak * profile.window)));
        }
        figure(&format!("track {id}"), title, &caption, &plot_track(profile, track, colour, title))
    };
    shown.map(draw).collect()
}

fn plot_track(profile: &Profile, track: &Track, colour: &str, title: &str) -> String {
    let (length, window) = (profile.axis_length, profile.window);
    let fraction = |place: u64| place.min(length) as f64 / length as f64;
    let largest = track.windows.iter().copied().max().unwrap_or(0);
    let mut plot = Plot::new(title, WIDE, Scale::Counts, largest as f64);
    for (index, &count) in (0..).zip(&track.windows).filter(|it| *it.1 > 0) {
        let start = index * window;
        let tip = format!("{} from {}", HumanCount(count), locate(profile, start));
        plot.column(
            fraction(start)..fraction(start.saturating_add(window)),
            count as f64,
            colour,
            &tip,
        );
    }
    let along = match &profile.contigs[..] {
        [] => {
            mark_coordinates(&mut plot, 0, length);
            "the positions in the order of the input"
        }
        [contig] => {
            mark_coordinates(&mut plot, contig.bases.start, length);
            &contig.name
        }
        contigs => {
            contigs.iter().for_each(|contig| mark_contig(&mut plot, contig, fraction));
            "the stored paths, end to end"
        }
    };
    plot.finish(&format!("along {along}, in windows of {}", HumanCount(window)))
}

fn mark_coordinates(plot: &mut Plot, first: u64, length: u64) {
    let step = round_up(length.div_ceil(10));
    for offset in ((step - first % step) % step..=length).step_by(step as usize) {
        let fraction = offset as f64 / length as f64;
        plot.tick(fraction, false);
        plot.label(fraction, &HumanCount(first.saturating_add(offset)).to_string());
    }
}

/// Marks a contig's ends and its name, as far as there is room.
fn mark_contig(plot: &mut Plot, contig: &Contig, fraction: impl Fn(u64) -> f64) {
    let start = fraction(contig.start);
    let end = fraction(contig.start.saturating_add(contig.bases.end - contig.bases.start));
    let room = ((end - start) * MOST_CHARACTERS) as usize;
    if room > 0 {
        [start, end].into_iter().for_each(|at| plot.tick(at, true));
    }
    let last_part = contig.name.rsplit('#').next().unwrap_or_default();
    if let Some(name) = [&contig.name, last_part].into_iter().find(|it| it.chars().count() <= room)
    {
        plot.label(start.midpoint(end), name);
    }
}

/// A place on the axis in the reference's own terms, counted from 1.
fn locate(profile: &Profile, place: u64) -> String {
    let before = profile.contigs.partition_point(|contig| contig.start <= place);
    match profile.contigs[..before].last() {
        Some(contig) => {
            let coordinate = contig.bases.start.saturating_add(place - contig.start + 1);
            format!("{}:{}", contig.name, HumanCount(coordinate))
        }
        None => format!("position {}", HumanCount(place + 1)),
    }
}
