//! The stored alerts, and whose cases are whose.

use std::collections::BTreeMap;

use crate::alerts::holders::Holders;
use crate::graph::{NodeId, Slab};
use crate::model::Map;
use crate::model::event::AlertId;
use crate::state::{AlertCaseRow, AlertRow, Part, State};

/// Where an alert is kept. Unlike its id, a slot is reused.
pub type Slot = u32;

#[derive(Default)]
pub struct Roll {
    pub alerts: Slab<AlertRow>,
    pub cases: Slab<AlertCaseRow>,
    slots: Map<AlertId, Slot>,
    /// For each alert, the row and the part of each of its cases.
    rows_of: Map<Slot, BTreeMap<NodeId, (u32, Part)>>,
    alerts_of: Holders,
}

impl Roll {
    pub fn restore(&mut self, state: &State) {
        for (slot, row) in state.alerts.rows() {
            self.alerts.restore(slot, row.clone());
            self.slots.insert(AlertId(row.id), slot);
        }
        for (slot, &row) in state.alert_cases.rows() {
            self.cases.restore(slot, row);
            self.index(slot);
        }
    }

    pub fn insert(&mut self, row: AlertRow) -> Slot {
        let (id, slot) = (AlertId(row.id), self.alerts.insert(row));
        self.slots.insert(id, slot);
        slot
    }

    pub fn remove(&mut self, alert: Slot) -> AlertId {
        self.set_cases(alert, &[]);
        self.rows_of.remove(&alert);
        let id = AlertId(self.alerts.remove(alert).id);
        self.slots.remove(&id);
        id
    }

    pub fn edit(&mut self, alert: Slot) -> &mut AlertRow {
        self.alerts.mark(alert);
        &mut self.alerts[alert]
    }

    pub fn find(&self, id: AlertId) -> Option<Slot> {
        self.slots.get(&id).copied()
    }

    pub fn is_active(&self, alert: Slot) -> bool {
        self.alerts[alert].ending.is_none()
    }

    /// The alert that carries on for this one, which may be itself.
    pub fn successor(&self, alert: Slot) -> Slot {
        let next = |&slot: &Slot| self.find(AlertId(self.alerts[slot].ending?.into?));
        std::iter::successors(Some(alert), next).take(self.alerts.len()).last().unwrap_or(alert)
    }

    /// Sorted.
    pub fn cases(&self, alert: Slot) -> impl Iterator<Item = (NodeId, Part)> {
        self.rows_of.get(&alert).into_iter().flatten().map(|(&case, &(_, part))| (case, part))
    }

    /// How many cases it has that did not come with an alert that was merged into it.
    pub fn own_cases(&self, alert: Slot) -> u32 {
        let came_in_a_merge = |case: &NodeId| {
            self.alerts_of.of(*case).iter().any(|&other| other != alert && self.successor(other) == alert)
        };
        self.cases(alert).filter(|(case, _)| !came_in_a_merge(case)).count() as u32
    }

    pub fn part(&self, alert: Slot, case: NodeId) -> Option<Part> {
        Some(self.rows_of.get(&alert)?.get(&case)?.1)
    }

    /// The alerts, active or not, that have any of these cases, each with how many.
    pub fn among(&self, cases: impl IntoIterator<Item = NodeId>) -> Vec<(Slot, usize)> {
        self.alerts_of.among(cases)
    }

    /// `cases` are sorted. Returns those that it had and no longer has.
    pub fn set_cases(&mut self, alert: Slot, cases: &[(NodeId, Part)]) -> Vec<NodeId> {
        let (mut dropped, mut changed) = (Vec::new(), Vec::new());
        let mut wanted = cases.iter().copied().peekable();
        for (held, part) in self.cases(alert) {
            changed.extend(std::iter::from_fn(|| wanted.next_if(|(case, _)| *case < held)));
            match wanted.next_if(|(case, _)| *case == held) {
                Some(case) => changed.extend((case.1 != part).then_some(case)),
                None => dropped.push(held),
            }
        }
        for &case in &dropped {
            self.take_case(alert, case);
        }
        for (case, part) in changed.into_iter().chain(wanted) {
            self.put_case(alert, case, part);
        }
        dropped
    }

    /// Takes a person out of every alert, and puts their `heir` in. Returns those alerts.
    pub fn replace_person(&mut self, person: NodeId, heir: Option<NodeId>) -> Vec<Slot> {
        let alerts = self.alerts_of.of(person).to_vec();
        for &alert in &alerts {
            if let Some((part, heir)) = self.take_case(alert, person).zip(heir)
                && self.part(alert, heir).is_none()
            {
                self.put_case(alert, heir, part);
            }
        }
        alerts
    }

    fn put_case(&mut self, alert: Slot, case: NodeId, part: Part) {
        self.take_case(alert, case);
        let row = self.cases.insert(AlertCaseRow { alert, case: case.0, part });
        self.index(row);
    }

    fn take_case(&mut self, alert: Slot, case: NodeId) -> Option<Part> {
        let (row, _) = self.rows_of.get_mut(&alert)?.remove(&case)?;
        self.alerts_of.remove(case, alert);
        Some(self.cases.remove(row).part)
    }

    fn index(&mut self, row: u32) {
        let AlertCaseRow { alert, case, part } = self.cases[row];
        self.rows_of.entry(alert).or_default().insert(NodeId(case), (row, part));
        self.alerts_of.add(NodeId(case), alert);
    }
}
