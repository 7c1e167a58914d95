//! People's links: as the API lists them, and as files for other tools.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use maud::html;
use serde::Serialize;
use utoipa::ToSchema;

use super::Reading;
use super::cluster::Opened;
use super::frame::Frame;
use crate::input::spreadsheet;
use crate::model::event::ClusterId;
use crate::model::time::Time;
use crate::state::{MeetingRow, NodeKind};

#[derive(Serialize, ToSchema)]
pub struct Link {
    /// A listed member.
    pub source: String,
    pub target: String,
    pub target_is_setting: bool,
    target_cluster: Option<ClusterId>,
    /// The pair's meetings.
    contacts: u32,
    /// Of the latest meeting.
    #[schema(value_type = Option<String>)]
    time: Time,
    contexts: BTreeSet<String>,
    /// The one of the two who infected the other, if that is known.
    pub infector: Option<String>,
}

impl Reading<'_> {
    /// The slots of these nodes' meetings, each once.
    pub(super) fn meetings_of(&self, nodes: &[u32]) -> Vec<u32> {
        let mut slots: Vec<u32> = nodes.iter().flat_map(|&node| self.index.meetings(node)).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }
}

impl Frame {
    pub(super) fn context(&self, meeting: &MeetingRow) -> Option<&str> {
        self.state.contexts.get(meeting.context?.into()).map(|text| text.as_str())
    }

    /// The links that these meetings give the `listed` nodes, which are sorted, and whether there are over `most`.
    pub(super) fn links(&self, meetings: &[u32], listed: &[u32], most: usize) -> (Vec<Link>, bool) {
        let mut pairs: BTreeMap<[u32; 2], Vec<&MeetingRow>> = BTreeMap::new();
        for meeting in meetings.iter().filter_map(|&slot| self.state.meetings.get(slot)) {
            let [a, b] = meeting.ends;
            let pair = match meeting.ends.map(|end| listed.binary_search(&end).is_ok()) {
                [false, false] => continue,
                [true, true] if pairs.contains_key(&[b, a]) => [b, a],
                [true, _] => [a, b],
                [false, true] => [b, a],
            };
            pairs.entry(pair).or_default().push(meeting);
        }
        let id = |slot: u32| self.state.nodes.get(slot).map(|node| node.id.to_string());
        let link = |(&[from, to], meetings): (&[u32; 2], &Vec<&MeetingRow>)| {
            Some(Link {
                source: id(from)?,
                target: id(to)?,
                target_is_setting: self.state.nodes.get(to)?.kind == NodeKind::Setting,
                target_cluster: self.state.cluster_of(to),
                contacts: meetings.len() as u32,
                time: Time(meetings.iter().map(|meeting| meeting.time).max()?),
                contexts: meetings
                    .iter()
                    .filter_map(|meeting| self.context(meeting))
                    .map(String::from)
                    .collect(),
                infector: meetings
                    .iter()
                    .find(|meeting| meeting.directed)
                    .and_then(|meeting| id(meeting.ends[0])),
            })
        };
        (pairs.iter().take(most).filter_map(link).collect(), pairs.len() > most)
    }
}

pub(super) fn text_of(time: Time) -> String {
    time.known().map(|time| time.to_string()).unwrap_or_default()
}

const LINK_COLUMNS: [&str; 6] = ["from", "to", "date", "context", "directed", "weight"];

impl Opened {
    /// Each meeting of two members, in the order of `LINK_COLUMNS`.
    fn meetings_within(&self) -> impl Iterator<Item = [String; 6]> {
        let state = &self.frame.state;
        let member = |slot: u32| {
            let node = state.nodes.get(slot).filter(|node| node.kind == NodeKind::Person)?;
            (state.members.get(slot) == Some(&self.line.cluster.slot)).then(|| node.id.to_string())
        };
        self.meeting_rows().filter_map(move |row| {
            let context = self.frame.context(row).unwrap_or_default().to_string();
            Some([
                member(row.ends[0])?,
                member(row.ends[1])?,
                text_of(Time(row.time)),
                context,
                row.directed.to_string(),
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
