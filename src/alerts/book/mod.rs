//! The alerts of a shard: the one place that knows their cases, their findings and their reviews.

mod backlog;
mod by_hand;
mod decisions;
mod matching;
mod outbreak;
mod reviews;
mod roll;
mod round;
mod summary;
mod timetable;
mod warm_up;

use std::collections::BTreeMap;

use backlog::{Backlog, Scope};
pub use by_hand::Opening;
use decisions::Decisions;
use reviews::Reviews;
use roll::{Roll, Slot};
pub use round::Announcement;
use round::Round;
use timetable::Timetable;
use warm_up::{Slice, WarmUp};

use super::evidence::{Changes, Clustering, Scene, Town};
use super::findings::Findings;
use super::telling::Telling;
use crate::graph::{Graph, NodeId};
use crate::model::Map;
use crate::model::event::Shard;
use crate::model::forgotten::Forgotten;
use crate::model::memory::Usage;
use crate::model::time::{Day, Time};
use crate::settings::Settings;
use crate::state::State;

pub struct Alerts {
    settings: Settings,
    shard: Shard,
    pub raised: u64,
    town: Town,
    findings: Findings,
    roll: Roll,
    reviews: Reviews,
    decisions: Decisions,
    timetable: Timetable,
    backlog: Backlog,
    warm_up: Option<WarmUp>,
    /// Those that need a look although no finding of theirs may have changed.
    unsettled: Vec<Slot>,
    /// The ids of those that have lost a person in this commit.
    bereft: Vec<u64>,
    /// Those that people have changed since the last round, and whether each was active then.
    changed_by_hand: BTreeMap<Slot, bool>,
    /// The data has been made anew since the last round.
    is_rebuilt: bool,
}

impl Alerts {
    pub fn new(settings: &Settings, shard: Shard) -> Alerts {
        Alerts {
            settings: settings.clone(),
            shard,
            raised: 0,
            town: Town::new(settings),
            findings: Findings::new(settings),
            roll: Roll::default(),
            reviews: Reviews::new(settings),
            decisions: Decisions::default(),
            timetable: Timetable::new(settings),
            backlog: Backlog::new(Time::UNKNOWN),
            warm_up: None,
            unsettled: Vec::new(),
            bereft: Vec::new(),
            changed_by_hand: BTreeMap::new(),
            is_rebuilt: false,
        }
    }

    /// Nothing says what had yet to be looked at, so everything is, and under today's settings.
    pub fn restore(&mut self, state: &State, now: Time) {
        self.raised = state.meta.alerts_raised;
        self.backlog = Backlog::new(now);
        self.roll.restore(state);
        self.reviews.restore(state);
        self.decisions.restore(state);
        self.warm_up = Some(WarmUp::new(state.nodes.rows().map(|(slot, _)| NodeId(slot)).collect()));
        self.unsettled = state.alerts.rows().map(|(slot, _)| slot).collect();
        for &alert in &self.unsettled {
            self.timetable.file(&self.roll, alert);
        }
    }

    #[cfg(feature = "kafka")]
    pub fn begin_rebuild(&mut self) {
        self.is_rebuilt = true;
        self.hurry();
    }

    /// Leaves them empty.
    pub fn note(&mut self, changes: &mut Changes) {
        self.backlog.changes.absorb(changes);
    }

    /// A person is gone, or has been merged into `heir`. This must be told before their slot is used again.
    pub fn replace_person(&mut self, person: NodeId, heir: Option<NodeId>) {
        let mut alerts = self.roll.replace_person(person, heir);
        alerts.extend(self.decisions.replace_person(person, heir));
        if heir.is_none() {
            self.bereft.extend(alerts.iter().filter_map(|&slot| Some(self.roll.alerts.get(slot)?.id)));
        }
        self.unsettled.extend(alerts);
    }

    pub fn has_backlog(&self, now: Time) -> bool {
        self.warm_up.as_ref().is_some_and(|it| !it.is_empty())
            || !self.backlog.is_empty()
            || !self.unsettled.is_empty()
            || self.timetable.has_due(now)
    }

    /// At each commit.
    pub fn update(&mut self, graph: &Graph, clusters: &dyn Clustering, now: Time) -> Vec<Announcement> {
        let Some(mut disturbed) = self.warm_up(graph, clusters, now) else { return Vec::new() };
        let Some(scope) = self.backlog.due(now, self.settings.alert.recent) else { return Vec::new() };
        // A commit of a backlog may span months.
        let fresh = Day::of(self.backlog.since() - self.settings.alert.recent);
        let alerting = if scope == Scope::News { self.alerting_clusters(clusters) } else { Map::default() };
        let changes = self.backlog.take(scope, now, |node| {
            clusters.of(node).is_some_and(|cluster| alerting.contains_key(&cluster))
        });
        let shift = self.town.update(graph, changes.people.iter().chain(&changes.met).copied());
        let scene = Scene::new(graph, clusters, &self.settings, &self.town, shift);
        disturbed.extend(self.findings.update(&scene, &changes));
        disturbed.extend(changes.people.iter().chain(&changes.met).chain(&changes.moved));
        let round = Round {
            scene: &scene,
            findings: &self.findings,
            roll: &mut self.roll,
            reviews: &mut self.reviews,
            timetable: &mut self.timetable,
            decisions: &self.decisions,
            changed_by_hand: std::mem::take(&mut self.changed_by_hand),
            is_rebuilt: std::mem::take(&mut self.is_rebuilt),
            shard: self.shard,
            alerts_raised: &mut self.raised,
            now,
            fresh,
            followed: Map::default(),
            announcements: Vec::new(),
        };
        let announcements = round.run(disturbed, std::mem::take(&mut self.unsettled));
        self.backlog.owe(scene.work());
        while let Some(alert) = self.timetable.next_to_drop(&self.roll, &self.reviews, now) {
            self.decisions.remove_alert(alert);
            self.reviews.remove(self.roll.remove(alert));
        }
        announcements
    }

    /// `None` while there are slices to come. Then it gives the cases of the findings that they had.
    fn warm_up(&mut self, graph: &Graph, clusters: &dyn Clustering, now: Time) -> Option<Vec<NodeId>> {
        let Some(warm_up) = &mut self.warm_up else { return Some(Vec::new()) };
        let (for_the_town, for_findings) = match warm_up.next(clusters) {
            Slice::ForTheTown(people) => (people, Vec::new()),
            Slice::ForFindings(people) => (Vec::new(), people),
            Slice::Last(people) => {
                self.backlog.changes.people.extend(people);
                return self.warm_up.take().map(|warm_up| warm_up.disturbed);
            }
        };
        // What has changed meanwhile cannot wait, or the findings so far would go by people who are gone.
        let mut changes = self.backlog.take(Scope::News, now, |_| false);
        warm_up.disturbed.extend(changes.people.iter().chain(&changes.met).chain(&changes.moved));
        let changed = changes.people.iter().chain(&changes.met).copied();
        let shift = self.town.update(graph, changed.chain(for_the_town));
        changes.people.extend(for_findings);
        changes.tidy();
        let scene = Scene::new(graph, clusters, &self.settings, &self.town, shift);
        warm_up.disturbed.extend(self.findings.update(&scene, &changes));
        None
    }

    fn alerting_clusters(&self, clusters: &dyn Clustering) -> Map<u32, ()> {
        let active = self.roll.alerts.iter().filter(|(_, row)| row.ending.is_none());
        active.filter_map(|(alert, _)| Some((clusters.of(self.roll.cases(alert).next()?.0)?, ()))).collect()
    }

    pub fn tell(&mut self, telling: Telling) {
        let roll = &self.roll;
        let change = |(slot, row)| Some((slot, telling.change(row, roll.is_active(roll.successor(slot)))?));
        for (slot, told) in Vec::from_iter(roll.alerts.iter().filter_map(change)) {
            self.roll.edit(slot).told = Some(told);
        }
    }

    /// Has the next commit bring the alerts up to date, since a user is waiting.
    pub fn hurry(&mut self) {
        self.warm_up.iter_mut().for_each(WarmUp::hurry);
        self.backlog.hurry();
    }

    /// The real time, for the changes that nobody makes.
    pub fn set_wall(&mut self, wall: Time) {
        self.reviews.wall = wall;
    }

    pub fn forget(&mut self, forgotten: &Forgotten) {
        self.reviews.forget(forgotten, &std::mem::take(&mut self.bereft));
        for slot in (0..self.roll.alerts.end()).filter(|_| !forgotten.values.is_empty()) {
            let Some(mut row) = self.roll.alerts.get(slot).cloned() else { continue };
            let topics = row.findings.iter_mut().map(|finding| &mut finding.topic).chain(&mut row.origin);
            let named = topics
                .map(|topic| (&topic.attribute, &mut topic.value))
                .chain([(&row.attribute, &mut row.value)]);
            let erased = named.filter(|(attribute, value)| forgotten.has_value(attribute, value));
            if erased.map(|(_, value)| *value = Forgotten::TEXT.into()).count() > 0 {
                *self.roll.edit(slot) = row;
            }
        }
    }

    /// Puts the pages that have changed into `state`.
    pub fn take_changes(&mut self, state: &mut State) {
        state.alerts = self.roll.alerts.take_changes();
        state.alert_cases = self.roll.cases.take_changes();
        state.reviews = self.reviews.rows.take_changes();
        state.decisions = self.decisions.rows.take_changes();
    }

    pub fn usage(&self) -> Usage {
        let reviews = self.reviews.rows.bytes(|row| row.note.as_ref().map_or(0, String::len));
        vec![("alerts", self.roll.bytes() + reviews), ("findings", self.findings.bytes() + self.town.bytes())]
    }

    #[cfg(test)]
    pub fn warm_up_in_slices_of(&mut self, people: usize) {
        self.warm_up.iter_mut().for_each(|warm_up| warm_up.slice = people);
    }

    #[cfg(test)]
    pub fn findings(&self) -> impl Iterator<Item = (&crate::state::FindingRow, &[NodeId])> {
        self.findings.all().map(|(_, finding)| (&finding.row, finding.cases.as_slice()))
    }
}
