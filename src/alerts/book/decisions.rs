//! The people whom investigators have put in an alert, or taken out of it.

use std::collections::BTreeMap;

use super::roll::Slot;
use crate::graph::{NodeId, Rows};
use crate::state::{DecisionRow, State};

#[derive(Default)]
pub struct Decisions {
    pub rows: Rows<DecisionRow>,
    by_alert: BTreeMap<(Slot, NodeId), u32>,
    by_person: BTreeMap<(NodeId, Slot), u32>,
}

impl Decisions {
    pub fn restore(&mut self, state: &State) {
        self.rows = Rows::of(&state.decisions);
        for (slot, _) in state.decisions.rows() {
            self.index(slot);
        }
    }

    /// Each person, and whether they are a case of the alert.
    pub fn of(&self, alert: Slot) -> impl Iterator<Item = (NodeId, bool)> {
        let own = self.by_alert.range((alert, NodeId(0))..=(alert, NodeId(u32::MAX)));
        own.map(|(&(_, person), &row)| (person, self.rows[row].is_case))
    }

    /// It replaces any earlier one about the same person and alert.
    pub fn put(&mut self, decision: DecisionRow) {
        self.take(decision.alert, NodeId(decision.person));
        let slot = self.rows.insert(decision);
        self.index(slot);
    }

    pub fn remove_alert(&mut self, alert: Slot) {
        for (person, _) in Vec::from_iter(self.of(alert)) {
            self.take(alert, person);
        }
    }

    /// What was decided of a person goes, or holds for their `heir`. Returns the alerts concerned.
    pub fn replace_person(&mut self, person: NodeId, heir: Option<NodeId>) -> Vec<Slot> {
        let alerts: Vec<Slot> =
            self.by_person.range((person, 0)..=(person, Slot::MAX)).map(|(&(_, alert), _)| alert).collect();
        for &alert in &alerts {
            let Some((decision, heir)) = self.take(alert, person).zip(heir) else { continue };
            if self.by_alert.get(&(alert, heir)).is_none_or(|&own| self.rows[own].change < decision.change) {
                self.put(DecisionRow { person: heir.0, ..decision });
            }
        }
        alerts
    }

    fn take(&mut self, alert: Slot, person: NodeId) -> Option<DecisionRow> {
        self.by_person.remove(&(person, alert));
        self.by_alert.remove(&(alert, person)).map(|slot| self.rows.remove(slot))
    }

    fn index(&mut self, slot: u32) {
        let DecisionRow { alert, person, .. } = self.rows[slot];
        self.by_alert.insert((alert, NodeId(person)), slot);
        self.by_person.insert((NodeId(person), alert), slot);
    }
}
