//! What investigators do to alerts: review, name, join, part, trim and open them.
//!
//! Each change is checked whole first, so one that is refused has no effect. The next round works
//! out what it means for the alert's cases, and announces it.

use super::Alerts;
use super::roll::Slot;
use crate::graph::{Graph, Key, NodeId};
use crate::model::Name;
use crate::model::event::{AlertId, ClusterId, FindingKind, Resolution};
use crate::model::review::{Joining, ReviewChange, ReviewRefusal, ReviewStatus};
use crate::model::text::same_name;
use crate::model::time::Time;
use crate::state::{AlertRow, DecisionRow, EndingRow, ReviewRow, TopicRow};

/// The `attribute` of an alert that was opened by hand on no setting.
const MANUAL: &str = "manual";

/// What a new alert starts from, besides the people whom its first change includes.
pub enum Opening {
    /// With its members.
    Cluster(ClusterId, Vec<NodeId>),
    Setting(NodeId),
    People,
}

/// Each person, and whether they are a case.
fn decided(graph: &Graph, change: &ReviewChange) -> Result<Vec<(NodeId, bool)>, ReviewRefusal> {
    let ids = change.include.iter().map(|id| (id, true)).chain(change.exclude.iter().map(|id| (id, false)));
    let person = |(id, is_case): (&Name, bool)| {
        let found = graph.nodes.find(Key::person(id)).filter(|&node| graph.nodes[node].is_person());
        found.map(|person| (person, is_case)).ok_or_else(|| ReviewRefusal::Nobody(id.clone()))
    };
    ids.map(person).collect()
}

impl Alerts {
    /// A change to an alert that was merged goes to the one that carries on, unless it is about the merge itself.
    pub fn review(
        &mut self,
        graph: &Graph,
        id: AlertId,
        mut change: ReviewChange,
        now: Time,
    ) -> Result<(), ReviewRefusal> {
        let named = self.roll.find(id).ok_or(ReviewRefusal::Absent("alert"))?;
        let alert = if change.joining.is_some() { named } else { self.roll.successor(named) };
        let people = decided(graph, &change)?;
        if !self.reviews.has_room(AlertId(self.roll.alerts[alert].id)) {
            return Err(ReviewRefusal::TooManyChanges);
        }
        let is_parting = change.joining == Some(Joining::Apart) && self.roll.successor(alert) != alert;
        if (is_parting || !people.is_empty()) && !self.roll.is_active(self.roll.successor(alert)) {
            return Err(ReviewRefusal::Over);
        }
        if change.take {
            self.take(alert, &mut change)?;
        }
        match change.joining {
            Some(Joining::Into(other)) => self.join(alert, AlertId(other), now)?,
            Some(Joining::Apart) => self.part(alert, now),
            None => {}
        }
        self.record(alert, change, &people, false);
        if !self.roll.is_active(alert) {
            // A slip of the hand must not take an outbreak out of the register at once.
            self.roll.edit(alert).announced = now.0;
        }
        self.timetable.file(&self.roll, alert);
        Ok(())
    }

    pub fn open(
        &mut self,
        graph: &Graph,
        opening: Opening,
        mut change: ReviewChange,
        now: Time,
    ) -> Result<AlertId, ReviewRefusal> {
        let mut row = AlertRow {
            raised: now.0,
            announced: now.0,
            attribute: MANUAL.into(),
            cluster: ClusterId::NONE.0,
            ..AlertRow::default()
        };
        let mut members = Vec::new();
        match opening {
            Opening::People => row.value = "chosen cases".into(),
            Opening::Cluster(id, own) => (row.value, members) = (format!("cluster {id}").into(), own),
            Opening::Setting(setting) => {
                if let Some(open) = self.active_alert_on(graph, setting) {
                    return Err(ReviewRefusal::Open(open));
                }
                let topic = TopicRow::of(FindingKind::Setting, graph.nodes[setting].id.to_name());
                (row.attribute, row.value) = (topic.attribute.clone(), topic.value.clone());
                row.follows_setting = self.findings.finder(topic.kind).is_some();
                row.origin = row.follows_setting.then_some(topic);
                members.extend(graph.edges(setting).iter().map(|edge| edge.to));
            }
        }
        members.retain(|&member| graph.nodes[member].is_case);
        if members.is_empty() && change.include.is_empty() {
            return Err(ReviewRefusal::NoCases);
        }
        let fixed = members.into_iter().filter(|_| !row.follows_setting).map(|case| (case, true));
        let people: Vec<(NodeId, bool)> = fixed.chain(decided(graph, &change)?).collect();
        row.id = self.shard.id(self.raised);
        self.raised += 1;
        let (id, alert) = (AlertId(row.id), self.roll.insert(row));
        self.changed_by_hand.insert(alert, false);
        self.look_again(alert);
        change.status = change.status.or(Some(ReviewStatus::Investigating));
        self.record(alert, change, &people, true);
        Ok(id)
    }

    fn active_alert_on(&self, graph: &Graph, setting: NodeId) -> Option<AlertId> {
        let is_it = |origin: &TopicRow| {
            origin.kind == FindingKind::Setting
                && graph.nodes.find(Key::setting(&origin.value)) == Some(setting)
        };
        let mut active = self.roll.alerts.iter().map(|(_, row)| row).filter(|row| row.ending.is_none());
        active.find(|row| row.origin.as_ref().is_some_and(is_it)).map(|row| AlertId(row.id))
    }

    fn take(&self, alert: Slot, change: &mut ReviewChange) -> Result<(), ReviewRefusal> {
        let held = self.reviews.verdict(&self.roll, alert);
        let is_replaced = |owner: &Name| change.owner.as_ref().is_some_and(|taker| !same_name(taker, owner));
        if let Some(owner) = held.owner.filter(is_replaced) {
            return Err(ReviewRefusal::Owned(owner));
        }
        if held.status != ReviewStatus::Confirmed {
            change.status = change.status.or(Some(ReviewStatus::Investigating));
        }
        Ok(())
    }

    fn join(&mut self, alert: Slot, other: AlertId, now: Time) -> Result<(), ReviewRefusal> {
        let other = self.roll.find(other).ok_or(ReviewRefusal::Absent("alert to merge into"))?;
        let (own_heir, heir) = (self.roll.successor(alert), self.roll.successor(other));
        if heir == alert || other == alert {
            return Err(ReviewRefusal::Circle);
        }
        if own_heir != alert && own_heir != heir {
            return Err(ReviewRefusal::Merged(AlertId(self.roll.alerts[own_heir].id)));
        }
        if !self.roll.is_active(alert) && !self.roll.is_active(heir) {
            return Err(ReviewRefusal::BothOver);
        }
        self.reactivate(heir, now);
        self.look_again(alert);
        let into = Some(self.roll.alerts[heir].id);
        self.roll.set_ending(
            alert,
            Some(EndingRow { time: now.0, reason: Resolution::Merged, into, by_hand: true }),
        );
        Ok(())
    }

    /// Whoever merged it, the findings will not merge the two again.
    fn part(&mut self, alert: Slot, now: Time) {
        let heir = self.roll.successor(alert);
        if heir != alert {
            let id = self.roll.alerts[heir].id;
            self.roll.edit(alert).apart_from.push(id);
            self.look_again(heir);
            self.reactivate(alert, now);
        }
    }

    fn reactivate(&mut self, alert: Slot, now: Time) {
        self.look_again(alert);
        if !self.roll.is_active(alert) {
            self.roll.set_ending(alert, None);
            self.roll.edit(alert).announced = now.0;
            self.timetable.file(&self.roll, alert);
        }
    }

    /// Comes before the alert is ended or brought back.
    fn look_again(&mut self, alert: Slot) {
        self.changed_by_hand.entry(alert).or_insert(self.roll.is_active(alert));
        self.unsettled.push(alert);
        self.hurry();
    }

    fn record(&mut self, alert: Slot, change: ReviewChange, people: &[(NodeId, bool)], is_opening: bool) {
        let ReviewChange { author, area, status, owner, note, name, joining, .. } = change;
        let included = people.iter().filter(|(_, is_case)| *is_case).count() as u32;
        let change = self.reviews.append(ReviewRow {
            alert: self.roll.alerts[alert].id,
            author,
            status,
            owner,
            note,
            cases: self.roll.own_cases(alert),
            name,
            joining,
            included,
            excluded: people.len() as u32 - included,
            is_opening,
            area,
            ..ReviewRow::default()
        });
        for &(person, is_case) in people {
            self.decisions.put(DecisionRow { alert, person: person.0, is_case, change });
        }
        if !people.is_empty() {
            self.look_again(self.roll.successor(alert));
        }
    }
}
