//! The summary table as MultiQC's custom content.

use serde_json::{Map, Value, json};

use super::Sample;
use super::columns::{Cell, Column, columns};

/// MultiQC finds it in a file whose name ends in `_mqc.json`, and merges such files by their `id`.
pub(crate) fn multiqc(samples: &[Sample]) -> String {
    let columns = columns(samples);
    let header = |column: &Column| {
        let mut header = json!({ "title": column.title, "description": column.description });
        match samples.iter().find_map(column.cell) {
            Some(Cell::Count(_)) => header["format"] = json!("{:,.0f}"),
            Some(Cell::Bytes(_)) => {
                (header["format"], header["suffix"]) = (json!("{:,.0f}"), json!(" B"))
            }
            Some(Cell::Seconds(_)) => {
                (header["format"], header["suffix"]) = (json!("{:,.2f}"), json!(" s"))
            }
            Some(Cell::Flag(_)) | None => {}
        }
        (column.key.to_owned(), header)
    };
    let row = |sample: &Sample| {
        let entry = |column: &Column| Some((column.key.to_owned(), value((column.cell)(sample)?)));
        (plain(&sample.name), Value::Object(columns.iter().filter_map(entry).collect()))
    };
    let content = json!({
        "id": "pancolex",
        "section_name": "pancolex",
        "description": "The size and co-lex width of each sorted pan-genome automaton.",
        "plot_type": "table",
        "pconfig": { "id": "pancolex_table", "title": "pancolex: sorted automata" },
        "headers": columns.iter().map(header).collect::<Map<_, _>>(),
        "data": samples.iter().map(row).collect::<Map<_, _>>(),
    });
    format!("{content:#}\n")
}

fn value(cell: Cell) -> Value {
    match cell {
        Cell::Count(number) | Cell::Bytes(number) => json!(number),
        Cell::Seconds(seconds) => json!(seconds),
        Cell::Flag(holds) => json!(if holds { "yes" } else { "no" }),
    }
}

/// MultiQC may put a sample's name into its page as it is, so the name must hold no markup.
fn plain(name: &str) -> String {
    name.replace('<', "‹").replace('>', "›").replace('"', "”")
}
