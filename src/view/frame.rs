//! One commit, finished and never changed: all that an answer is made from.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use arc_swap::ArcSwap;

use super::active::{ActiveAlerts, Progress};
use super::background::Background;
use super::holdings::Holdings;
use super::index::{Indexes, key_of_id};
use crate::engine::{Changes, ClusterSummary};
use crate::graph::{Kind, Node};
use crate::measure::Census;
use crate::model::event::ClusterId;
use crate::model::status::CaseDefinition;
use crate::model::time::Time;
use crate::model::trend::Week;
use crate::settings::Settings;
use crate::state::{AlertRow, State, Table};

pub struct Frame {
    pub state: Arc<State>,
    /// In the slots of their rows.
    pub clusters: Table<ClusterSummary>,
    pub census: Census,
    /// Event time.
    pub time: Time,
    pub settings: Arc<Settings>,
    pub(super) definition: CaseDefinition,
    pub(super) background: Arc<Background>,
    pub(super) holdings: Holdings,
    /// Of this commit or an earlier one. A newer one gives the same answers sooner.
    pub(super) indexes: ArcSwap<Indexes>,
    alerts: Arc<ActiveAlerts>,
}

impl Frame {
    pub(super) fn empty(settings: Arc<Settings>) -> Frame {
        Frame {
            state: Arc::default(),
            clusters: Table::default(),
            census: Census::default(),
            time: Time::UNKNOWN,
            definition: settings.input.case_definition(),
            settings,
            background: Arc::default(),
            holdings: Holdings::default(),
            indexes: ArcSwap::default(),
            alerts: Arc::default(),
        }
    }

    /// The next commit. It shares all that did not change.
    pub(super) fn after(&self, changes: &Changes, indexes: Arc<Indexes>) -> Frame {
        let mut state = State::clone(&self.state);
        state.apply(&changes.state);
        let mut clusters = self.clusters.clone();
        changes.clusters.iter().for_each(|&(slot, summary)| clusters.set(slot, summary));
        let (mut background, mut holdings) = (self.background.clone(), self.holdings.clone());
        let redated = match changes.state.nodes.pages().next() {
            Some(_) => Arc::make_mut(&mut background).follow(
                &changes.state.nodes,
                &self.state.nodes,
                self.definition,
            ),
            None => Vec::new(),
        };
        let mut changed = holdings.follow(&changes.state, [&self.state, &state], redated);
        changed.extend(changes.state.alerts.differences(&self.state.alerts).map(|(slot, ..)| slot));
        let alerts = self.alerts.after(changed, &state, &holdings, Week { end: changes.time, ..self.week() });
        Frame {
            state: Arc::new(state),
            clusters,
            census: changes.census.clone(),
            time: changes.time,
            settings: self.settings.clone(),
            definition: self.definition,
            background,
            holdings,
            indexes: ArcSwap::new(indexes),
            alerts: alerts.map_or_else(|| self.alerts.clone(), Arc::new),
        }
    }

    /// The most urgent first.
    pub fn active_alerts(&self) -> impl Iterator<Item = (&AlertRow, &Progress)> {
        self.alerts.all.iter().map(|progress| (self.alert_row(progress), progress))
    }

    /// The active ones with a case in the cluster, the most urgent first.
    pub fn alerts_in(
        &self,
        cluster: &ClusterSummary,
    ) -> impl Iterator<Item = (&AlertRow, &Progress)> + use<'_> {
        self.alerts
            .among(self.holdings.alerts_in(cluster.slot))
            .map(|progress| (self.alert_row(progress), progress))
    }

    /// Those that hold the cases of the alert in this slot, that of most of them first.
    pub fn clusters_of_alert(&self, alert: u32) -> Vec<&ClusterSummary> {
        let held = self.holdings.of(alert).clusters.iter();
        let mut held: Vec<_> =
            held.filter_map(|&(slot, cases)| Some((cases, self.clusters.get(slot)?))).collect();
        held.sort_unstable_by_key(|&(cases, cluster)| (Reverse(cases), cluster.id));
        held.into_iter().map(|(_, cluster)| cluster).collect()
    }

    pub fn cluster(&self, ClusterId(id): ClusterId) -> Option<&ClusterSummary> {
        let slots = self.indexes.load().clusters.find(&self.state.clusters, [id], |row| row.id == id);
        self.clusters.get(*slots.first()?)
    }

    /// The people and settings of the clusters in these slots, which are sorted.
    pub(super) fn members_of(&self, clusters: &[u32]) -> Vec<u32> {
        let keys = clusters.iter().map(|&slot| slot.into());
        self.indexes
            .load()
            .members
            .find(&self.state.members, keys, |slot| clusters.binary_search(slot).is_ok())
    }

    /// The meetings of the nodes in these slots, which are sorted.
    pub(super) fn meetings_of(&self, nodes: &[u32]) -> Vec<u32> {
        let is_theirs = |end: &u32| nodes.binary_search(end).is_ok();
        let keys = nodes.iter().map(|&slot| slot.into());
        self.indexes.load().meetings.find(&self.state.meetings, keys, |it| it.slots().iter().any(is_theirs))
    }

    /// The people and merged ids that pass `is_it`, of those whose id or label is this one in any letter case.
    pub(super) fn people_named(&self, id: &str, is_it: impl Fn(&Node) -> bool) -> Vec<u32> {
        let matches = |node: &Node| matches!(node.kind, Kind::Person | Kind::Alias(_)) && is_it(node);
        self.indexes.load().ids.find(&self.state.nodes, [key_of_id(id)], matches)
    }

    /// The same for any of these ids or labels, which are in lower case.
    pub(super) fn people_among(&self, ids: &BTreeSet<String>) -> Vec<u32> {
        let matches = |node: &Node| {
            matches!(node.kind, Kind::Person | Kind::Alias(_))
                && [&node.id]
                    .into_iter()
                    .chain(node.label())
                    .any(|id| ids.contains(&id.text().to_lowercase()))
        };
        self.indexes.load().ids.find(&self.state.nodes, ids.iter().map(|id| key_of_id(id)), matches)
    }

    pub(super) fn all_settings(&self) -> impl Iterator<Item = (u32, &Node)> {
        let slots =
            self.indexes.load().settings.find(&self.state.nodes, [0], |node| node.kind == Kind::Setting);
        slots.into_iter().filter_map(|slot| Some((slot, self.state.nodes.get(slot)?)))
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

    /// With their slots, in order.
    pub(super) fn people(&self) -> impl Iterator<Item = (u32, &Node)> {
        self.state.nodes.rows().filter(|(_, node)| node.kind == Kind::Person)
    }
}

impl State {
    /// Each clustered person with their cluster.
    #[cfg(test)]
    pub fn memberships(&self) -> impl Iterator<Item = (crate::model::Name, ClusterId)> {
        let people = self.nodes.rows().filter(|(_, node)| node.is_person());
        people.filter_map(|(slot, person)| Some((person.id.to_name(), self.cluster_of(slot)?)))
    }

    pub(super) fn cluster_of(&self, node: u32) -> Option<ClusterId> {
        Some(ClusterId(self.clusters.get(*self.members.get(node)?)?.id))
    }

    pub(super) fn attributes_of(&self, node: &Node) -> BTreeMap<String, Vec<String>> {
        let mut attributes: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for value in node.values.iter().filter_map(|value| self.values.get(value.slot())) {
            attributes.entry(value.attribute.to_string()).or_default().push(value.text.to_string());
        }
        attributes
    }
}
