//! One commit, and what every answer about it needs.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::active::{ActiveAlerts, Progress};
use super::index::Background;
use crate::engine::ClusterSummary;
use crate::measure::Census;
use crate::model::Name;
use crate::model::event::ClusterId;
use crate::model::status::CaseDefinition;
use crate::model::time::Time;
use crate::model::trend::{Trend, Week, Weeks};
use crate::settings::Settings;
use crate::state::{AlertRow, NodeKind, NodeRow, State};

/// A count below this could point at someone, and is not shown to those who may not see people.
const SMALLEST_GROUP: u32 = 5;

/// Whom an answer is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Audience {
    /// Sees counts and alerts, but no person and no note.
    Viewer,
    Investigator,
}

#[derive(Clone)]
pub struct Frame {
    pub version: u64,
    pub state: Arc<State>,
    pub census: Census,
    /// Event time.
    pub time: Time,
    pub settings: Arc<Settings>,
    pub definition: CaseDefinition,
    pub background: Arc<Background>,
    pub alerts: Arc<ActiveAlerts>,
}

pub struct Line {
    pub cluster: Arc<ClusterSummary>,
    pub weeks: Weeks,
}

impl Line {
    pub fn is_growing(&self) -> bool {
        self.weeks.trend() == Trend::Growing && !self.cluster.closed
    }
}

impl Frame {
    /// The most urgent first.
    pub fn active_alerts(&self) -> impl Iterator<Item = (&AlertRow, &Progress)> {
        self.alerts.all.iter().map(|progress| (self.alert_row(progress), progress))
    }

    /// The active ones with a case in the cluster, the most urgent first.
    pub fn alerts_in(&self, cluster: ClusterId) -> impl Iterator<Item = (&AlertRow, &Progress)> {
        self.alerts.in_cluster(cluster).map(|progress| (self.alert_row(progress), progress))
    }

    fn alert_row(&self, progress: &Progress) -> &AlertRow {
        self.state.alerts.get(progress.slot).expect("the active alerts are of the same commit")
    }

    pub(super) fn week(&self) -> Week {
        Week { end: self.time, length: self.settings.alert.recent }
    }

    pub(super) fn recent_days(&self) -> f64 {
        self.settings.alert.recent.in_days()
    }

    pub(super) fn is_case(&self, node: &NodeRow) -> bool {
        node.kind == NodeKind::Person && self.definition.is_case(node.status)
    }

    /// With their slots, in order.
    pub(super) fn people(&self) -> impl Iterator<Item = (u32, &NodeRow)> {
        self.state.nodes.rows().filter(|(_, node)| node.kind == NodeKind::Person)
    }

    /// The fewest cases whose shared value may be shown.
    pub(super) fn smallest_group(&self, audience: Audience) -> u32 {
        match audience {
            Audience::Viewer => SMALLEST_GROUP.max(self.settings.metrics.privacy_floor),
            Audience::Investigator => 1,
        }
    }
}

impl State {
    /// Each clustered person with their cluster.
    pub fn memberships(&self) -> impl Iterator<Item = (&Name, ClusterId)> {
        let mut ids = vec![ClusterId(0); self.clusters.end()];
        self.clusters.rows().for_each(|(slot, row)| ids[slot as usize] = ClusterId(row.id));
        self.nodes
            .rows()
            .filter(|(_, node)| node.kind == NodeKind::Person)
            .filter_map(move |(slot, person)| Some((&person.id, ids[*self.members.get(slot)? as usize])))
    }

    pub(super) fn cluster_of(&self, node: u32) -> Option<ClusterId> {
        Some(ClusterId(self.clusters.get(*self.members.get(node)?)?.id))
    }

    pub(super) fn attributes_of(&self, node: &NodeRow) -> BTreeMap<String, Vec<String>> {
        let mut attributes: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for value in node.values.iter().filter_map(|&slot| self.values.get(slot)) {
            attributes.entry(value.attribute.to_string()).or_default().push(value.text.to_string());
        }
        attributes
    }
}

impl NodeRow {
    pub(super) fn onset(&self) -> Option<Time> {
        self.details.as_ref()?.onset.map(Time)
    }
}
