//! One outbreak, one alert: raises what the policy finds to be news, and keeps each alert with its cases.
//!
//! A cluster holds at most one alert. Every case that an alert has told of bears its id, so the
//! alert can follow them when clusters merge and split, and no regrouping of them is news again.

use std::collections::BTreeMap;

use super::casebook::Casebook;
use super::clusters::{Clusters, Slot};
use super::erasure::Forgotten;
use super::journal::Journal;
use super::succession::Regrouping;
use super::watchlist::Watchlist;
use crate::alerts::{Members, Outbreak, Policy, explain};
use crate::detect::Partition;
use crate::graph::{Details, Graph, NodeId};
use crate::model::Map;
use crate::model::event::{AlertId, AlertNews, EventType, FindingKind, Resolution};
use crate::model::time::{Day, Span, Time};
use crate::settings::Settings;
use crate::state::{AlertRow, EndedRow, FindingRow, Happening};

pub struct Alerts {
    policy: Policy,
    recent: Span,
    active: Map<AlertId, Active>,
    watchlist: Watchlist,
    /// The event time of the commit before this one.
    last_commit: Time,
}

struct Active {
    holder: Slot,
    /// The cases that it has told of. Some may have gone since.
    told: Vec<NodeId>,
}

/// The engine's other parts, lent for one commit.
pub struct Scene<'a> {
    pub graph: &'a mut Graph,
    pub partition: &'a Partition,
    pub clusters: &'a mut Clusters,
    pub journal: &'a mut Journal,
    pub casebook: &'a mut Casebook,
}

impl Scene<'_> {
    fn members(&self, slot: Slot) -> Members<'_> {
        let cluster = &self.clusters.slab[slot];
        let mut members = Members::new(self.graph, &self.partition.group(cluster.label).members);
        members.tally = Some(&cluster.tally);
        members
    }

    fn alert(&self, slot: Slot) -> Option<&AlertRow> {
        self.clusters.slab[slot].alert.as_deref()
    }

    fn is_told_by(&self, case: NodeId, alert: AlertId) -> bool {
        self.graph.nodes.slab.get(case.0).is_some_and(|node| node.details().alert == Some(alert))
    }

    fn mark(&mut self, case: NodeId, alert: Option<AlertId>) {
        self.graph.set_details(case, Details { alert, ..self.graph.nodes[case].details().clone() });
    }
}

impl Alerts {
    pub fn new(settings: &Settings) -> Alerts {
        let (active, watchlist) = Default::default();
        Alerts {
            policy: Policy::new(settings),
            recent: settings.alert.recent,
            active,
            watchlist,
            last_commit: Time::UNKNOWN,
        }
    }

    pub fn restore(&mut self, scene: &Scene, time: Time) {
        self.last_commit = time;
        for (slot, cluster) in scene.clusters.slab.iter() {
            let Some(alert) = &cluster.alert else { continue };
            self.active.insert(AlertId(alert.id), Active { holder: slot, told: Vec::new() });
            self.watchlist.urge(slot, self.fresh());
        }
        for (id, node) in scene.graph.nodes.iter() {
            let active = node.details().alert.and_then(|alert| self.active.get_mut(&alert));
            active.into_iter().for_each(|active| active.told.push(id));
        }
    }

    /// Format 1 knew an alert by its value alone. Its cases are those with that value, in its
    /// holder and in the clusters that had split off it.
    pub fn adopt_format_1(&mut self, scene: &mut Scene, slot: Slot, alert: AlertId) {
        let Some(holder) = self.active.get(&alert).map(|active| active.holder) else { return };
        let Some(mut row) = scene.alert(holder).cloned() else { return };
        if row.findings.is_empty() {
            let (attribute, value) = (row.attribute.clone(), row.value.clone());
            let (kind, alike, known, households) = (FindingKind::Attribute, 0, 0, 0);
            row.findings.push(FindingRow {
                kind,
                attribute,
                value,
                alike,
                known,
                households,
                expected_share: 0.0,
                p_value: 1.0,
            });
            scene.clusters.edit_stored(holder).alert = Some(Box::new(row.clone()));
        }
        scene.clusters.slab.mark(slot);
        if let Some(outbreak) =
            self.policy.standing(&scene.members(slot), &AlertRow { since: None, ..row.clone() }, &[])
        {
            self.tell_of(scene, alert, &outbreak.cases);
            if slot == holder {
                scene.clusters.edit_stored(slot).alert = Some(Box::new(updated(&row, outbreak)));
            }
        }
    }

    pub fn holder(&self, alert: AlertId) -> Option<Slot> {
        self.active.get(&alert).map(|active| active.holder)
    }

    pub fn forget(&self, forgotten: &Forgotten, clusters: &mut Clusters) {
        for slot in self.active.values().map(|active| active.holder).filter(|_| !forgotten.values.is_empty())
        {
            if clusters.slab[slot].alert.as_mut().is_some_and(|alert| forgotten.redact(alert)) {
                clusters.edit_stored(slot);
            }
        }
    }

    pub fn has_backlog(&self) -> bool {
        !self.watchlist.is_empty()
    }

    pub fn update(&mut self, regrouping: &Regrouping, scene: &mut Scene) {
        let fresh = self.fresh();
        let mut losers: Vec<Slot> = regrouping
            .transfers
            .iter()
            .filter_map(|moved| moved.from)
            .filter(|&slot| scene.alert(slot).is_some())
            .collect();
        // The living go first, so that one whose own alert leaves is free to take another.
        losers.sort_unstable_by_key(|&slot| (scene.clusters.slab[slot].size == 0, slot));
        losers.dedup();
        losers.into_iter().for_each(|slot| self.follow_cases(scene, slot, fresh));

        self.watchlist.note_changes(scene.graph, scene.partition, scene.clusters, &self.policy, fresh);
        let is_new_day = Day::of(scene.journal.time) != Day::of(self.last_commit);
        for (slot, fresh) in self.watchlist.take_due(scene.clusters, is_new_day) {
            self.look_at(scene, slot, fresh);
        }
        self.last_commit = scene.journal.time;
    }

    pub fn end_with_closed(&mut self, scene: &mut Scene, closed: Vec<Slot>) {
        closed.into_iter().for_each(|slot| self.resolve(scene, slot, Resolution::Closed, None));
    }

    /// Cases learned of since this day can make news. A commit of a backlog may span months.
    fn fresh(&self) -> Day {
        Day::of(self.last_commit.known().map_or(Time::UNKNOWN, |time| time - self.recent))
    }

    /// Moves a cluster's alert to where most of its cases now are, or ends it.
    fn follow_cases(&mut self, scene: &mut Scene, slot: Slot, fresh: Day) {
        let Some(row) = scene.alert(slot) else { return };
        let (alert, fewest) = (AlertId(row.id), self.policy.fewest_to_last(row));
        let active = self.active.get_mut(&alert).expect("a held alert is active");
        active.told.retain(|&case| scene.is_told_by(case, alert));
        active.told.sort_unstable();
        active.told.dedup();
        let mut cases_in: BTreeMap<Slot, u32> = BTreeMap::new();
        for &case in active.told.iter().filter(|&&case| scene.graph.nodes[case].is_case) {
            scene
                .clusters
                .memberships
                .get(case.index())
                .into_iter()
                .for_each(|slot| *cases_in.entry(slot).or_default() += 1);
        }
        let is_free = |other: Slot| {
            other == slot || (scene.alert(other).is_none() && !scene.clusters.slab[other].closed)
        };
        let homes = cases_in.iter().filter(|(_, cases)| **cases >= fewest);
        let best = homes
            .max_by_key(|&(&other, &cases)| (is_free(other), cases, other == slot))
            .map(|(&other, _)| other);
        match best {
            Some(heir) if heir == slot => {}
            Some(heir) if is_free(heir) => {
                active.holder = heir;
                scene.clusters.edit_stored(heir).alert = scene.clusters.edit_stored(slot).alert.take();
                self.watchlist.urge(heir, fresh);
            }
            Some(other) if scene.alert(other).is_some() => {
                let findings = row.findings.clone();
                let survivor =
                    scene.clusters.edit_stored(other).alert.as_mut().expect("it was there just now");
                survivor.findings.extend(findings);
                let (survivor, cases) = (AlertId(survivor.id), survivor.cases);
                scene.casebook.hand_over(alert, survivor, cases, false);
                self.resolve(scene, slot, Resolution::Merged, Some(survivor));
                self.watchlist.urge(other, fresh);
            }
            Some(_) => self.resolve(scene, slot, Resolution::Closed, None),
            None if cases_in.is_empty() && scene.clusters.slab[slot].size == 0 => {
                self.resolve(scene, slot, Resolution::Died, None)
            }
            None => self.resolve(scene, slot, Resolution::NotAlike, None),
        }
    }

    fn look_at(&mut self, scene: &mut Scene, slot: Slot, fresh: Day) {
        if scene.alert(slot).is_some_and(|row| !self.policy.allows(row)) {
            self.resolve(scene, slot, Resolution::Disabled, None);
        }
        let (members, held) = (scene.members(slot), scene.alert(slot));
        let found = self.policy.findings(&members, fresh);
        let told_by_place = |alert| {
            let row = self.active.get(&alert).and_then(|active| scene.alert(active.holder));
            row.is_some_and(|row| self.policy.is_about_a_place(row))
        };

        let standing = held.map(|row| (row.clone(), self.policy.standing(&members, row, &found)));
        let held = standing.as_ref().map(|(row, outbreak)| (row, outbreak.as_ref()));
        let news = self.policy.news(&members, &found, fresh, held, told_by_place);
        let recent_cases = members.cases_after(scene.journal.time - self.recent);

        let mut outgrown = None;
        match standing {
            Some((row, Some(outbreak))) => {
                self.tell_of(scene, AlertId(row.id), &outbreak.cases);
                let now = updated(&row, outbreak);
                if now != row {
                    scene.casebook.note_growth(&now);
                    scene.clusters.edit_stored(slot).alert = Some(Box::new(now));
                }
                outgrown = Some(row.findings);
            }
            Some((_, None)) => self.resolve(scene, slot, Resolution::NotAlike, None),
            None => {}
        }
        if let Some(outbreak) = news {
            self.raise(scene, slot, outbreak, recent_cases, outgrown.unwrap_or_default());
        }
    }

    /// An alert that the cluster already holds goes on in the new one, with its `earlier` findings.
    fn raise(
        &mut self,
        scene: &mut Scene,
        slot: Slot,
        outbreak: Outbreak,
        recent_cases: u32,
        earlier: Vec<FindingRow>,
    ) {
        let alert = scene.journal.new_alert_id();
        self.active.insert(alert, Active { holder: slot, told: Vec::new() });
        if let Some(outgrown) = scene.alert(slot).map(|row| AlertId(row.id)) {
            scene.casebook.hand_over(outgrown, alert, outbreak.among, true);
        }
        self.resolve(scene, slot, Resolution::Merged, Some(alert));
        self.tell_of(scene, alert, &outbreak.cases);
        let FindingRow { attribute, value, .. } = outbreak.findings[0].clone();
        let (raised, (since, cases, alike, findings)) = (scene.journal.time.0, Default::default());
        let named = AlertRow {
            id: alert.0,
            attribute: attribute.clone(),
            value: value.clone(),
            raised,
            since,
            cases,
            alike,
            findings,
        };
        let mut row = updated(&named, outbreak);
        let evidence = Some(explain(&row, recent_cases, self.recent));
        if !earlier.is_empty() {
            row.findings.extend(earlier);
            let merged = self.policy.standing(&scene.members(slot), &row, &[]);
            row = merged.map(|outbreak| updated(&row, outbreak)).unwrap_or(row);
        }

        let cluster = scene.clusters.edit_stored(slot);
        cluster.alert = Some(Box::new(row));
        if std::mem::take(&mut cluster.closed) {
            scene.journal.emit(EventType::Reopened, cluster);
        }
        scene.journal.remember(Happening::Alert, cluster.id, alert.0, cluster.cases);
        let news = AlertNews { alert, attribute, value, evidence, reason: None, into_alert: None };
        scene.journal.emit(EventType::Alert, cluster).alert = Some(Box::new(news));
        scene.clusters.file(slot);
    }

    /// A case that another active alert has told of stays that alert's, unless that was about a place.
    fn tell_of(&mut self, scene: &mut Scene, alert: AlertId, cases: &[NodeId]) {
        for &case in cases {
            let teller = scene.graph.nodes[case].details().alert;
            let rival = || teller.and_then(|teller| scene.alert(self.active.get(&teller)?.holder));
            if teller != Some(alert) && rival().is_none_or(|rival| self.policy.is_about_a_place(rival)) {
                scene.mark(case, Some(alert));
                self.active.get_mut(&alert).expect("only an active alert tells").told.push(case);
            }
        }
    }

    /// Ends the cluster's alert, if it has one.
    fn resolve(&mut self, scene: &mut Scene, slot: Slot, reason: Resolution, into_alert: Option<AlertId>) {
        let Some(row) = scene.clusters.slab[slot].alert.take() else { return };
        let AlertRow { id, attribute, value, .. } = (*row).clone();
        let alert = AlertId(id);
        let mut told = self.active.remove(&alert).expect("a held alert is active").told;
        told.retain(|&case| scene.is_told_by(case, alert));
        match (into_alert, reason) {
            (Some(survivor), _) => self.tell_of(scene, survivor, &told),
            (None, Resolution::Closed) => {}
            (None, _) => {
                // Cases that were only scattered have been told of. An outbreak that was taken back is news again if it returns.
                let holder_of = |case: NodeId| {
                    scene.clusters.memberships.get(case.index()).filter(|_| scene.graph.nodes[case].is_case)
                };
                let (fewest, holders) = (self.policy.fewest_to_last(&row) as usize, || {
                    told.iter().filter_map(|&case| holder_of(case))
                });
                let were_scattered = reason == Resolution::NotAlike
                    && holders().count() >= fewest
                    && holders().filter(|&holder| holder == slot).count() < fewest;
                told.retain(|&case| !were_scattered || holder_of(case).is_none());
                told.into_iter().for_each(|case| scene.mark(case, None));
            }
        }
        let cluster = scene.clusters.edit_stored(slot);
        scene.casebook.end(EndedRow {
            alert: *row,
            cluster: cluster.id.0,
            time: scene.journal.time.0,
            reason,
            into: into_alert.map(|alert| alert.0),
        });
        scene.journal.remember(Happening::Resolved, cluster.id, id, cluster.cases);
        let news = AlertNews { alert, attribute, value, evidence: None, reason: Some(reason), into_alert };
        scene.journal.emit(EventType::Resolved, cluster).alert = Some(Box::new(news));
    }
}

fn updated(row: &AlertRow, Outbreak { findings, cases, since, among }: Outbreak) -> AlertRow {
    let since = since.known().map(|since| since.0);
    AlertRow { since, cases: among, alike: cases.len() as u32, findings, ..row.clone() }
}
