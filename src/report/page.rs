//! The HTML page. It has no script and loads nothing.

use indicatif::{HumanBytes, HumanCount};

use super::columns::{Cell, columns};
use super::text::escape;
use super::{Sample, charts};

/// With more files than this, their sections start folded.
const MOST_OPEN: usize = 4;

pub(crate) fn page(samples: &[Sample]) -> String {
    let section = |(index, sample): (usize, &Sample)| {
        let open = if samples.len() <= MOST_OPEN { " open" } else { "" };
        format!(
            "<details{open}><summary><h2>{}</h2></summary>\n\
             <div class=\"figures\" id=\"file-{index}\">\n{}</div></details>\n",
            escape(&sample.name),
            figures(sample),
        )
    };
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>pancolex report</title>
<style>
{style}</style>
</head>
<body>
<h1>pancolex report</h1>
<p>Each graph becomes an automaton, whose states are sorted by the strings that reach them. A
<em>chain</em> is a set of states that are all in order, and the <em>width</em> is the number of chains
needed to hold every state. A single sequence has width 1.</p>
<div class="scroll">{table}</div>
{sections}<footer>pancolex {version}</footer>
</body>
</html>
"#,
        style = include_str!("page.css"),
        table = table(samples),
        sections = samples.iter().enumerate().map(section).collect::<String>(),
        version = env!("CARGO_PKG_VERSION"),
    )
}

fn table(samples: &[Sample]) -> String {
    let columns = columns(samples);
    let mut html = String::from("<table>\n<thead><tr><th>File</th>");
    for column in &columns {
        html += &format!("<th title=\"{}\">{}</th>", column.description, column.title);
    }
    html += "</tr></thead>\n<tbody>\n";
    for (index, sample) in samples.iter().enumerate() {
        html += &format!("<tr><th><a href=\"#file-{index}\">{}</a></th>", escape(&sample.name));
        for column in &columns {
            html += &format!("<td>{}</td>", (column.cell)(sample).map(show).unwrap_or_default());
        }
        html += "</tr>\n";
    }
    html + "</tbody></table>"
}

fn show(cell: Cell) -> String {
    match cell {
        Cell::Count(count) => HumanCount(count).to_string(),
        Cell::Flag(holds) => if holds { "yes" } else { "no" }.to_owned(),
        Cell::Seconds(seconds) => format!("{seconds:.2} s"),
        Cell::Bytes(bytes) => HumanBytes(bytes).to_string(),
    }
}

fn figures(sample: &Sample) -> String {
    let mut html = match &sample.profile {
        Some(profile) => charts::tracks(profile) + &charts::chain_lengths(profile),
        None => "<p class=\"track\">An index holds no chains. Give its .colex to see them.</p>\n"
            .to_owned(),
    };
    if let Some(metrics) = &sample.metrics {
        html += &charts::convergence(&metrics.rounds);
        html += &charts::stages(metrics);
    }
    html
}
