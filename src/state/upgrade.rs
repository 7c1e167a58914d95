//! Gives the alerts of formats 1 and 2 rows of their own.
//!
//! Those formats kept an active alert in its cluster's row. Format 2 marked its cases in their own
//! rows, and in format 1 they were the people in its clusters who had its value.

use std::collections::{BTreeMap, BTreeSet};

use super::{AlertCaseRow, AlertRow, Part, State, Table, format2};
use crate::graph::page_of;
use crate::model::text::same_name;

/// What old rows held of alerts, and their new shapes have no room for.
#[derive(Default)]
pub struct OldAlerts {
    active: Vec<AlertRow>,
    /// The alert of each cluster's slot, where cases were not marked.
    of_clusters: BTreeMap<u32, u64>,
    /// The slots of the cluster rows that held any of this.
    clusters: Vec<u32>,
    /// The alert of each marked node's slot.
    of_nodes: BTreeMap<u32, u64>,
}

impl OldAlerts {
    pub fn take_from_node(&mut self, slot: u32, node: &mut format2::Node) {
        self.of_nodes.extend(node.details.as_ref().and_then(|details| Some((slot, details.alert?))));
    }

    pub fn take_from_cluster(&mut self, slot: u32, cluster: &mut format2::Cluster) {
        let unmarked = cluster.alert.as_ref().filter(|alert| alert.findings.is_empty()).map(|alert| alert.id);
        self.of_clusters
            .extend(unmarked.or(cluster.cover.as_ref().map(|cover| cover.alert)).map(|alert| (slot, alert)));
        self.clusters.extend((cluster.alert.is_some() || cluster.cover.is_some()).then_some(slot));
        if let Some(alert) = cluster.alert.take() {
            // It would have lasted as long as its cluster, so the upgrade does not end it.
            self.active.push(AlertRow {
                announced: alert.raised.max(cluster.active),
                ..alert.in_cluster(cluster.id)
            });
        }
    }

    /// Returns the pages that must be stored together for the upgrade to be done.
    pub fn move_into(mut self, state: &mut State) -> State {
        let first_free = state.alerts.end() as u32;
        let active: BTreeMap<u32, AlertRow> = (first_free..).zip(std::mem::take(&mut self.active)).collect();
        let alerts = state.alerts.rows().chain(active.iter().map(|(&slot, row)| (slot, row)));
        let by_id: BTreeMap<u64, (u32, &AlertRow)> =
            alerts.map(|(slot, row)| (row.id, (slot, row))).collect();

        let by_value = state.members.rows().filter_map(|(node, cluster)| {
            let id = self.of_clusters.get(cluster).filter(|_| !self.of_nodes.contains_key(&node))?;
            let (_, alert) = by_id.get(id)?;
            let mut values =
                state.nodes.get(node)?.values.iter().filter_map(|value| state.values.get(value.slot()));
            values
                .any(|it| same_name(&it.attribute, &alert.attribute) && same_name(&it.text, &alert.value))
                .then_some((node, *id))
        });
        let marked = self.of_nodes.iter().map(|(&node, &alert)| (node, alert));
        let case = |(case, id): (u32, u64)| {
            Some(AlertCaseRow {
                alert: by_id.get(&id)?.0,
                case,
                part: Part::Upgraded,
                is_left_out: false,
                joined_core: None,
            })
        };
        let cases: BTreeMap<u32, AlertCaseRow> =
            (state.alert_cases.end() as u32..).zip(marked.chain(by_value).filter_map(case)).collect();

        let changes = State {
            alerts: Table::of_pages(pages_of(active.keys()), |slot| active.get(&slot).cloned()),
            alert_cases: Table::of_pages(pages_of(cases.keys()), |slot| cases.get(&slot).copied()),
            nodes: state.nodes.only(pages_of(self.of_nodes.keys())),
            clusters: state.clusters.only(pages_of(self.clusters.iter())),
            ..State::default()
        };
        state.alerts.overlay(&changes.alerts);
        state.alert_cases.overlay(&changes.alert_cases);
        changes
    }
}

fn pages_of<'a>(slots: impl Iterator<Item = &'a u32>) -> BTreeSet<u32> {
    slots.copied().map(page_of).collect()
}
