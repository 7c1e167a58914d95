//! The alerts of a shard: the one place that knows their cases, their findings and their reviews.

mod matching;
mod reviews;
mod roll;
mod round;
mod summary;
mod timetable;

use reviews::Reviews;
use roll::{Roll, Slot};
pub use round::Announcement;
use round::Round;
use timetable::Timetable;

use super::evidence::{Changes, Clustering, Scene, Town};
use super::findings::Findings;
use crate::graph::{Graph, NodeId};
use crate::model::Map;
use crate::model::event::{AlertId, Shard};
use crate::model::forgotten::Forgotten;
use crate::model::review::{ReviewChange, ReviewRefusal};
use crate::model::time::{Day, Time};
use crate::settings::Settings;
use crate::state::{State, Table};

// A look at a setting goes through all of its cases. So that time stays in proportion to the records
// however large that is, a round's work has to be paid for before the next round. Each change pays
// for one case, and a commit with few changes has time to spare for more.

/// About a millisecond's worth. It pays for any ordinary round at once.
const PAID_BY_AN_IDLE_COMMIT: usize = 5000;
/// A commit with this many changes has half as much to spare.
const BUSY_CHANGES: usize = 16;
/// A day with more changes than this, whose round is due before the last is paid for, is a flood.
const FLOOD_CHANGES: usize = 5000;

pub struct Alerts {
    settings: Settings,
    shard: Shard,
    pub raised: u64,
    town: Town,
    findings: Findings,
    roll: Roll,
    reviews: Reviews,
    timetable: Timetable,
    /// Since the last round.
    changes: Changes,
    /// Those that need a look although no finding of theirs may have changed.
    unsettled: Vec<Slot>,
    /// Those whose new cases wait for the end of a flood.
    behind: Vec<Slot>,
    /// The event time of the last round.
    last_round: Time,
    /// Work that has yet to be paid for.
    owed: usize,
    /// The changes that have paid their part.
    changes_counted: usize,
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
            timetable: Timetable::new(settings),
            changes: Changes::default(),
            unsettled: Vec::new(),
            behind: Vec::new(),
            last_round: Time::UNKNOWN,
            owed: 0,
            changes_counted: 0,
        }
    }

    /// Nothing says what had yet to be looked at, so everything is, and under today's settings.
    pub fn restore(&mut self, state: &State, now: Time) {
        self.raised = state.meta.alerts_raised;
        self.last_round = now;
        self.roll.restore(state);
        self.reviews.restore(state);
        self.changes.people = state.nodes.rows().map(|(slot, _)| NodeId(slot)).collect();
        self.unsettled = state.alerts.rows().map(|(slot, _)| slot).collect();
        for &alert in &self.unsettled {
            self.timetable.file(&self.roll, alert);
        }
    }

    /// For the engine to add to.
    pub fn changes(&mut self) -> &mut Changes {
        &mut self.changes
    }

    /// A person is gone, or has been merged into `heir`. This must be told before their slot is used again.
    pub fn replace_person(&mut self, person: NodeId, heir: Option<NodeId>) {
        self.unsettled.extend(self.roll.replace_person(person, heir));
    }

    pub fn has_backlog(&self, now: Time) -> bool {
        self.changes.len() > 0
            || !self.unsettled.is_empty()
            || !self.behind.is_empty()
            || self.timetable.has_due(now)
    }

    /// At each commit. A new day always gets its round, so that an alert bears the right date.
    pub fn update(&mut self, graph: &Graph, clusters: &dyn Clustering, now: Time) -> Vec<Announcement> {
        let new_changes =
            self.changes.len() - std::mem::replace(&mut self.changes_counted, self.changes.len());
        let to_spare = PAID_BY_AN_IDLE_COMMIT * BUSY_CHANGES / (BUSY_CHANGES + new_changes);
        self.owed = self.owed.saturating_sub(new_changes + to_spare);
        if self.owed > 0 && Day::of(now) == Day::of(self.last_round) {
            return Vec::new();
        }
        let mut changes = std::mem::take(&mut self.changes);
        self.changes_counted = 0;
        let is_hurried = self.owed > 0 && changes.len() > FLOOD_CHANGES;
        changes.sort();
        let shift = self.town.update(graph, changes.people.iter().chain(&changes.met).copied());
        let scene = Scene::new(graph, clusters, &self.settings, &self.town, shift);
        let disturbed = self.findings.update(&scene, &changes);
        let mut unsettled = std::mem::take(&mut self.unsettled);
        if !is_hurried {
            unsettled.append(&mut self.behind);
        }
        let last_round = std::mem::replace(&mut self.last_round, now);
        let mut round = Round {
            scene: &scene,
            findings: &self.findings,
            roll: &mut self.roll,
            reviews: &mut self.reviews,
            timetable: &mut self.timetable,
            shard: self.shard,
            alerts_raised: &mut self.raised,
            now,
            // A commit of a backlog may span months.
            fresh: Day::of(last_round - self.settings.alert.recent),
            followed: Map::default(),
            is_hurried,
            waiting: Vec::new(),
            announcements: Vec::new(),
        };
        round.run([changes.people, changes.met, changes.moved].concat(), disturbed, unsettled);
        let Round { announcements, waiting, .. } = round;
        self.behind.extend(waiting.into_iter().map(|(alert, _)| alert));
        self.owed = scene.work();
        while let Some(alert) = self.timetable.next_to_drop(&self.roll, now) {
            self.reviews.remove(self.roll.remove(alert));
        }
        announcements
    }

    /// A change to an alert that was merged goes to the one that carries on.
    pub fn review(&mut self, change: ReviewChange, wall: Time) -> Result<(), ReviewRefusal> {
        let alert = self.roll.successor(self.roll.find(change.alert).ok_or(ReviewRefusal::NoSuchAlert)?);
        let id = AlertId(self.roll.alerts[alert].id);
        self.reviews.wall = wall;
        self.reviews.add(ReviewChange { alert: id, ..change }, self.roll.own_cases(alert))
    }

    /// The real time, for the changes that nobody makes.
    pub fn set_wall(&mut self, wall: Time) {
        self.reviews.wall = wall;
    }

    pub fn forget(&mut self, forgotten: &Forgotten) {
        self.reviews.forget(forgotten);
        for slot in (0..self.roll.alerts.end()).filter(|_| !forgotten.values.is_empty()) {
            let Some(mut row) = self.roll.alerts.get(slot).cloned() else { continue };
            let topics = row.findings.iter_mut().map(|finding| &mut finding.topic).chain([&mut row.origin]);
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
        let (Roll { alerts, cases, .. }, reviews) = (&mut self.roll, &mut self.reviews.rows);
        state.alerts = Table::of_pages(alerts.changed.take(), |slot| alerts.get(slot).cloned());
        state.alert_cases = Table::of_pages(cases.changed.take(), |slot| cases.get(slot).copied());
        state.reviews = Table::of_pages(reviews.changed.take(), |slot| reviews.get(slot).cloned());
    }

    #[cfg(test)]
    pub fn findings(&self) -> impl Iterator<Item = (&crate::state::FindingRow, &[NodeId])> {
        self.findings.all().map(|finding| (&finding.row, finding.cases.as_slice()))
    }
}
