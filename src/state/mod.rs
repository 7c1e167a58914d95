//! The stored form of a shard: plain rows in pages, never a log to replay.
//!
//! A row is known by its slot, and 64 consecutive slots form a page. A commit carries the pages
//! that changed, and an empty page is a deletion. No key holds a person's id, so rewriting a page
//! erases a person for good. In memory, the engine and its readers share the same pages.

mod alert_rows;
mod codec;
mod format1;
mod format2;
mod framed;
mod patch;
mod review;
mod rows;
mod shelf;
mod text;
mod upgrade;
mod validate;

pub use alert_rows::*;
#[cfg(feature = "kafka")]
pub use codec::HEAD;
pub use codec::{Ledger, PageKey};
pub use patch::Patches;
pub use review::Verdict;
pub use rows::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use text::{export, import};

use shelf::{MeetingShelf, NodeShelf, Shelf};
use upgrade::OldAlerts;

pub use crate::graph::Table;
use crate::graph::{Id, Meeting, Node};
use crate::model::Name;
use crate::model::status::CaseDefinition;

/// The version of the rows and of their encoding. docs/storage.md describes it.
pub const FORMAT: u16 = 3;

/// A whole shard, or the part of it that a commit changed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    pub meta: Meta,
    /// Where to go on reading Kafka.
    pub inputs: Vec<InputPosition>,
    pub values: Table<ValueRow>,
    pub nodes: Table<Node>,
    /// For each node's slot, its cluster's slot. Kept apart so that a move rewrites little.
    pub members: Table<u32>,
    pub meetings: Table<Meeting>,
    /// In the slots of their meetings, with which they are stored.
    pub meeting_ids: Table<Id>,
    pub clusters: Table<ClusterRow>,
    pub history: Table<HistoryRow>,
    pub contexts: Table<Name>,
    pub alerts: Table<AlertRow>,
    pub alert_cases: Table<AlertCaseRow>,
    pub reviews: Table<ReviewRow>,
    pub traces: Table<TraceRow>,
    pub decisions: Table<DecisionRow>,
    pub setting_merges: Table<SettingMergeRow>,
}

/// Something done to each table, whatever its rows are.
trait Visitor {
    fn visit<S: Shelf<Row: Row>>(&mut self, number: u8, name: &str, shelf: &mut S) -> anyhow::Result<()>;
}

/// The same for each table beside that of another state.
trait PairVisitor {
    fn visit<S: Shelf<Row: Row>>(
        &mut self,
        table: (u8, &str),
        shelf: &mut S,
        other: &S,
    ) -> anyhow::Result<()>;
}

impl<V: Visitor> PairVisitor for V {
    fn visit<S: Shelf<Row: Row>>(&mut self, table: (u8, &str), shelf: &mut S, _: &S) -> anyhow::Result<()> {
        Visitor::visit(self, table.0, table.1, shelf)
    }
}

/// A row, with the shapes that it had in earlier formats.
trait Row: Clone + Serialize + DeserializeOwned {
    type Format1: DeserializeOwned + Into<Self::Format2>;
    type Format2: DeserializeOwned + Into<Self>;

    fn take_alerts(_alerts: &mut OldAlerts, _slot: u32, _old: &mut Self::Format2) {}

    fn upgrade(mut old: Self::Format2, slot: u32, alerts: &mut OldAlerts) -> Self {
        Self::take_alerts(alerts, slot, &mut old);
        old.into()
    }
}

impl Row for NodeRow {
    type Format1 = format1::Node;
    type Format2 = format2::Node;

    fn take_alerts(alerts: &mut OldAlerts, slot: u32, old: &mut format2::Node) {
        alerts.take_from_node(slot, old);
    }
}

impl Row for ClusterRow {
    type Format1 = format1::Cluster;
    type Format2 = format2::Cluster;

    fn take_alerts(alerts: &mut OldAlerts, slot: u32, old: &mut format2::Cluster) {
        alerts.take_from_cluster(slot, old);
    }
}

macro_rules! rows {
    ($($row:ty: $format1:ty, $format2:ty;)*) => {
        $(impl Row for $row { type Format1 = $format1; type Format2 = $format2; })*
    };
}

rows! {
    MeetingRow: format1::Meeting, format2::Meeting;
    ValueRow: Self, Self;
    HistoryRow: Self, Self;
    AlertRow: format2::Ended, format2::Ended;
    AlertCaseRow: Self, Self;
    ReviewRow: format2::Review, format2::Review;
    DecisionRow: Self, Self;
    SettingMergeRow: Self, Self;
    TraceRow: Self, Self;
    Name: Self, Self;
    u32: Self, Self;
}

impl State {
    /// Takes in a later commit's changes.
    pub fn apply(&mut self, later: &State) {
        let State {
            meta,
            inputs,
            values,
            nodes,
            members,
            meetings,
            meeting_ids,
            clusters,
            history,
            contexts,
            alerts,
            alert_cases,
            reviews,
            traces,
            decisions,
            setting_merges,
        } = later;
        (self.meta, self.inputs) = (meta.clone(), inputs.clone());
        self.values.overlay(values);
        self.nodes.overlay(nodes);
        self.members.overlay(members);
        self.meetings.overlay(meetings);
        self.meeting_ids.overlay(meeting_ids);
        self.clusters.overlay(clusters);
        self.history.overlay(history);
        self.contexts.overlay(contexts);
        self.alerts.overlay(alerts);
        self.alert_cases.overlay(alert_cases);
        self.reviews.overlay(reviews);
        self.traces.overlay(traces);
        self.decisions.overlay(decisions);
        self.setting_merges.overlay(setting_merges);
    }

    /// Works out who is a case. That is not stored, since the definition is a setting.
    pub fn classify(&mut self, definition: CaseDefinition) {
        let is_case = |node: &Node| node.is_person() && definition.is_case(node.status);
        self.nodes.mend(|node| node.is_case != is_case(node), |node| node.is_case = !node.is_case);
    }

    /// Of the tables that an engine would share, for a process that has none.
    #[cfg(feature = "kafka")]
    pub fn usage(&self) -> crate::model::memory::Usage {
        vec![
            ("people", self.nodes.bytes_with(Node::heap_bytes)),
            ("meetings", self.meetings.bytes() + self.meeting_ids.bytes_with(Id::heap_bytes)),
            ("clusters", self.history.bytes()),
            ("window", self.traces.bytes()),
            ("alerts", self.alerts.bytes() + self.alert_cases.bytes() + self.reviews.bytes()),
        ]
    }

    pub fn is_unused(&self) -> bool {
        self.meta.seq == 0 && self.nodes.end() == 0
    }

    fn visit(&mut self, visitor: &mut impl Visitor) -> anyhow::Result<()> {
        self.visit_beside(State::default(), visitor)
    }

    /// The numbers and names are part of the format.
    fn visit_beside(&mut self, mut other: State, visitor: &mut impl PairVisitor) -> anyhow::Result<()> {
        visitor.visit((1, "values"), &mut self.values, &other.values)?;
        visitor.visit((2, "nodes"), &mut NodeShelf(&mut self.nodes), &NodeShelf(&mut other.nodes))?;
        visitor.visit((3, "members"), &mut self.members, &other.members)?;
        visitor.visit(
            (4, "contacts"),
            &mut MeetingShelf(&mut self.meetings, &mut self.meeting_ids),
            &MeetingShelf(&mut other.meetings, &mut other.meeting_ids),
        )?;
        visitor.visit((5, "clusters"), &mut self.clusters, &other.clusters)?;
        visitor.visit((6, "history"), &mut self.history, &other.history)?;
        visitor.visit((7, "contexts"), &mut self.contexts, &other.contexts)?;
        visitor.visit((8, "alerts"), &mut self.alerts, &other.alerts)?;
        visitor.visit((9, "reviews"), &mut self.reviews, &other.reviews)?;
        visitor.visit((10, "traces"), &mut self.traces, &other.traces)?;
        visitor.visit((11, "alert_cases"), &mut self.alert_cases, &other.alert_cases)?;
        visitor.visit((12, "decisions"), &mut self.decisions, &other.decisions)?;
        visitor.visit((13, "setting_merges"), &mut self.setting_merges, &other.setting_merges)
    }
}

fn check_format(found: u16) -> anyhow::Result<()> {
    anyhow::ensure!(
        found <= FORMAT,
        "it has format {found}, and this outbreakd reads formats up to {FORMAT}; upgrade outbreakd"
    );
    Ok(())
}
