//! A cluster's meetings as files for other tools.

use std::io::{self, Write};

use maud::html;

use super::cluster::Opened;
use super::links::text_of;
use crate::input::spreadsheet;

const LINK_COLUMNS: [&str; 6] = ["from", "to", "date", "context", "directed", "weight"];

impl Opened<'_> {
    /// Each meeting of two members, in the order of `LINK_COLUMNS`.
    fn meetings_within(&self) -> impl Iterator<Item = [String; 6]> {
        let (group, sight) = (&self.group, &self.group.sight);
        let member = |slot: u32| sight.name_of(slot).filter(|_| group.has(slot));
        group.meeting_rows().filter(|row| sight.sees_meeting(row)).filter_map(move |row| {
            let context = sight.context(row).unwrap_or_default().to_string();
            Some([
                member(row.slots()[0])?,
                member(row.slots()[1])?,
                text_of(row.time),
                context,
                row.is_directed().to_string(),
                row.weight.to_string(),
            ])
        })
    }

    /// With the members' table, this is what R's epicontacts takes.
    pub fn write_links(&self, out: impl Write) -> io::Result<()> {
        spreadsheet::write(out, &LINK_COLUMNS, self.meetings_within())
    }

    pub fn write_graphml(&self, mut out: impl Write) -> io::Result<()> {
        let (header, rows) = self.member_table();
        // XML has no way to write most control characters.
        let legible = |text: &str| {
            text.replace(
                |letter: char| {
                    (letter < ' ' && !letter.is_ascii_whitespace())
                        || letter == '\x0c'
                        || letter > '\u{fffd}' && letter < '\u{10000}'
                },
                "\u{fffd}",
            )
        };
        let data = |prefix: &str, cells: &[String]| {
            html! { @for (at, cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) { data key={ (prefix) (at) } { (legible(cell)) } } }
        };
        let graph = html! {
            graphml xmlns="http://graphml.graphdrawing.org/xmlns" {
                // igraph shows a vertex by its `name`.
                @for (at, name) in ["name"].into_iter().chain(header[1..].iter().map(String::as_str)).enumerate() {
                    key id={ "n" (at) } for="node" "attr.name"=(legible(name)) "attr.type"="string" {}
                }
                @for (at, (name, kind)) in LINK_COLUMNS[2..].iter().zip(["string", "string", "boolean", "double"]).enumerate() {
                    key id={ "e" (at) } for="edge" "attr.name"=(name) "attr.type"=(kind) {}
                }
                graph id={ "cluster-" (self.line.cluster.id) } edgedefault="directed" {
                    @for row in &rows { node id=(legible(&row[0])) { (data("n", row)) } }
                    @for row in self.meetings_within() { edge source=(legible(&row[0])) target=(legible(&row[1])) { (data("e", &row[2..])) } }
                }
            }
        };
        writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", graph.into_string())
    }
}
