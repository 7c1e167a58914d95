//! The stored form of a shard: plain rows in pages, never a log to replay.
//!
//! A row is known by its slot, and 64 consecutive slots form a page. A commit carries the pages
//! that changed, and an empty page is a deletion. No key holds a person's id, so rewriting a page
//! erases a person for good. The same pages, shared and immutable, are what readers see.

mod alert_rows;
mod codec;
mod format1;
mod format2;
mod framed;
mod review;
mod rows;
mod text;
mod upgrade;
mod validate;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use alert_rows::*;
pub use codec::{Ledger, PageKey};
pub use review::Verdict;
pub use rows::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use text::{export, import};

use upgrade::OldAlerts;

use crate::graph::{PAGE_SLOTS, page_range};
use crate::model::Name;

/// The version of the rows and of their encoding. docs/storage.md describes it.
pub const FORMAT: u16 = 3;

pub type Page<T> = Arc<[Option<T>]>;

#[derive(Clone, Debug, PartialEq)]
pub struct Table<T> {
    pages: BTreeMap<u32, Page<T>>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { pages: BTreeMap::new() }
    }
}

impl<T> Table<T> {
    /// These pages, with whatever `row` finds in each of their slots.
    pub fn of_pages(pages: impl IntoIterator<Item = u32>, row: impl Fn(u32) -> Option<T>) -> Table<T> {
        let fill = |page| {
            let rows: Page<T> = page_range(page).map(&row).collect();
            (page, if rows.iter().any(Option::is_some) { rows } else { Page::default() })
        };
        Table { pages: pages.into_iter().map(fill).collect() }
    }

    pub fn get(&self, slot: u32) -> Option<&T> {
        self.pages.get(&(slot / PAGE_SLOTS as u32))?.get(slot as usize % PAGE_SLOTS)?.as_ref()
    }

    /// In the order of their slots.
    pub fn rows(&self) -> impl Iterator<Item = (u32, &T)> {
        let slots = self.pages.iter().flat_map(|(&page, rows)| page_range(page).zip(rows.iter()));
        slots.filter_map(|(slot, row)| Some((slot, row.as_ref()?)))
    }

    /// Each slot whose page is not the very one that `earlier` has, with its row there and here.
    pub fn since<'a>(
        &'a self,
        earlier: &'a Table<T>,
    ) -> impl Iterator<Item = (u32, Option<&'a T>, Option<&'a T>)> {
        let (mut old, mut new) = (earlier.pages.iter().peekable(), self.pages.iter().peekable());
        let pairs = std::iter::from_fn(move || {
            let page = *[old.peek(), new.peek()].into_iter().flatten().map(|entry| entry.0).min()?;
            let is_it = |entry: &(&u32, &Page<T>)| *entry.0 == page;
            Some((page, old.next_if(is_it).map(|entry| entry.1), new.next_if(is_it).map(|entry| entry.1)))
        });
        let changed =
            pairs.filter(|(_, old, new)| !old.zip(*new).is_some_and(|(old, new)| Arc::ptr_eq(old, new)));
        changed.flat_map(|(page, old, new)| {
            let row = |rows: Option<&'a Page<T>>, slot: u32| rows?.get(slot as usize % PAGE_SLOTS)?.as_ref();
            page_range(page).map(move |slot| (slot, row(old, slot), row(new, slot)))
        })
    }

    /// One past the last slot of the last page.
    pub fn end(&self) -> usize {
        self.pages.last_key_value().map_or(0, |(&page, _)| page_range(page).end as usize)
    }

    fn only(&self, pages: impl IntoIterator<Item = u32>) -> Table<T> {
        Table {
            pages: pages
                .into_iter()
                .filter_map(|page| Some((page, self.pages.get(&page)?.clone())))
                .collect(),
        }
    }

    fn overlay(&mut self, changes: Table<T>, keeps_deletions: bool) {
        for (page, rows) in changes.pages {
            if rows.is_empty() && !keeps_deletions {
                self.pages.remove(&page)
            } else {
                self.pages.insert(page, rows)
            };
        }
    }
}

/// A whole shard, or the part of it that a commit changed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    pub meta: Meta,
    /// Where to go on reading Kafka.
    pub inputs: Vec<InputPosition>,
    pub values: Table<ValueRow>,
    pub nodes: Table<NodeRow>,
    /// For each node's slot, its cluster's slot. Kept apart so that a move rewrites little.
    pub members: Table<u32>,
    pub meetings: Table<MeetingRow>,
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
    fn visit<T: Row>(&mut self, number: u8, name: &str, table: &mut Table<T>) -> anyhow::Result<()>;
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
    pub fn apply(&mut self, changes: State) {
        self.overlay(changes, false);
    }

    /// Folds a later commit's changes into these, keeping the deletions.
    pub fn absorb(&mut self, later: State) {
        self.overlay(later, true);
    }

    fn overlay(&mut self, later: State, keeps_deletions: bool) {
        let State {
            meta,
            inputs,
            values,
            nodes,
            members,
            meetings,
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
        (self.meta, self.inputs) = (meta, inputs);
        self.values.overlay(values, keeps_deletions);
        self.nodes.overlay(nodes, keeps_deletions);
        self.members.overlay(members, keeps_deletions);
        self.meetings.overlay(meetings, keeps_deletions);
        self.clusters.overlay(clusters, keeps_deletions);
        self.history.overlay(history, keeps_deletions);
        self.contexts.overlay(contexts, keeps_deletions);
        self.alerts.overlay(alerts, keeps_deletions);
        self.alert_cases.overlay(alert_cases, keeps_deletions);
        self.reviews.overlay(reviews, keeps_deletions);
        self.traces.overlay(traces, keeps_deletions);
        self.decisions.overlay(decisions, keeps_deletions);
        self.setting_merges.overlay(setting_merges, keeps_deletions);
    }

    pub fn is_unused(&self) -> bool {
        self.meta.seq == 0 && self.nodes.pages.is_empty()
    }

    /// The numbers and names are part of the format.
    fn visit(&mut self, visitor: &mut impl Visitor) -> anyhow::Result<()> {
        visitor.visit(1, "values", &mut self.values)?;
        visitor.visit(2, "nodes", &mut self.nodes)?;
        visitor.visit(3, "members", &mut self.members)?;
        visitor.visit(4, "contacts", &mut self.meetings)?;
        visitor.visit(5, "clusters", &mut self.clusters)?;
        visitor.visit(6, "history", &mut self.history)?;
        visitor.visit(7, "contexts", &mut self.contexts)?;
        visitor.visit(8, "alerts", &mut self.alerts)?;
        visitor.visit(9, "reviews", &mut self.reviews)?;
        visitor.visit(10, "traces", &mut self.traces)?;
        visitor.visit(11, "alert_cases", &mut self.alert_cases)?;
        visitor.visit(12, "decisions", &mut self.decisions)?;
        visitor.visit(13, "setting_merges", &mut self.setting_merges)
    }
}

fn check_format(found: u16) -> anyhow::Result<()> {
    anyhow::ensure!(
        found <= FORMAT,
        "it has format {found}, and this outbreakd reads formats up to {FORMAT}; upgrade outbreakd"
    );
    Ok(())
}
