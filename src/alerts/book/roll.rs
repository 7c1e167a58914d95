//! The stored alerts, and whose cases are whose.

use std::collections::BTreeSet;

use crate::alerts::holders::Holders;
use crate::graph::{NodeId, Rows};
use crate::model::Map;
use crate::model::event::AlertId;
use crate::model::memory::Bytes;
use crate::state::{AlertCaseRow, AlertRow, EndingRow, Part, State};

/// Where an alert is kept. Unlike its id, a slot is reused.
pub type Slot = u32;

/// How an alert holds a case.
#[derive(Clone, Copy, PartialEq)]
pub struct Hold {
    pub part: Part,
    pub is_left_out: bool,
    pub joined_core: Option<i32>,
}

impl Hold {
    pub fn is_core(self) -> bool {
        self.part != Part::Further
    }
}

#[derive(Clone, Copy)]
struct Entry {
    case: NodeId,
    /// Its row and what that says. `None` for someone who is gone, since closing each gap would take long in a large alert.
    held: Option<(u32, Hold)>,
}

#[derive(Default)]
pub struct Roll {
    pub alerts: Rows<AlertRow>,
    pub cases: Rows<AlertCaseRow>,
    slots: Map<AlertId, Slot>,
    /// For each alert, sorted by case.
    entries: Map<Slot, Vec<Entry>>,
    alerts_of: Holders,
    /// The id of an alert that carries on, and the slot of one that was merged into it.
    merges: BTreeSet<(u64, Slot)>,
    /// Those that were opened by hand on a setting.
    pub following_settings: BTreeSet<Slot>,
}

impl Roll {
    pub fn restore(&mut self, state: &State) {
        (self.alerts, self.cases) = (Rows::of(&state.alerts), Rows::of(&state.alert_cases));
        state.alerts.rows().for_each(|(slot, _)| self.index_alert(slot));
        for (row, &AlertCaseRow { alert, case, part, is_left_out, joined_core }) in state.alert_cases.rows() {
            let held = Some((row, Hold { part, is_left_out, joined_core }));
            self.entries.entry(alert).or_default().push(Entry { case: NodeId(case), held });
            self.alerts_of.add(NodeId(case), alert);
        }
        self.entries.values_mut().for_each(|entries| entries.sort_unstable_by_key(|entry| entry.case));
    }

    pub fn bytes(&self) -> usize {
        self.alerts.bytes(|row| row.findings.bytes() + row.curve.bytes())
            + self.cases.bytes(|_| 0)
            + self.entries.values().map(Bytes::bytes).sum::<usize>()
            + self.alerts_of.bytes()
    }

    pub fn insert(&mut self, row: AlertRow) -> Slot {
        let slot = self.alerts.insert(row);
        self.index_alert(slot);
        slot
    }

    pub fn remove(&mut self, alert: Slot) -> AlertId {
        self.set_cases(alert, &[]);
        self.entries.remove(&alert);
        self.set_ending(alert, None);
        self.following_settings.remove(&alert);
        let id = AlertId(self.alerts.remove(alert).id);
        self.slots.remove(&id);
        id
    }

    /// For all but its ending.
    pub fn edit(&mut self, alert: Slot) -> &mut AlertRow {
        &mut self.alerts[alert]
    }

    pub fn set_ending(&mut self, alert: Slot, ending: Option<EndingRow>) {
        let old = std::mem::replace(&mut self.edit(alert).ending, ending);
        if let Some(into) = old.and_then(|old| old.into) {
            self.merges.remove(&(into, alert));
        }
        self.index_alert(alert);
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

    /// The alerts that it carries on for, directly or not.
    pub fn merged_into(&self, alert: Slot) -> Vec<Slot> {
        let directly = |slot: Slot| {
            let id = self.alerts[slot].id;
            self.merges.range((id, 0)..=(id, Slot::MAX)).map(|&(_, merged)| merged)
        };
        let (mut merged, mut next) = (Vec::from_iter(directly(alert)), 0);
        while let Some(&slot) = merged.get(next) {
            merged.extend(directly(slot).filter(|&further| further != alert));
            next += 1;
        }
        merged.sort_unstable_by_key(|&slot| self.alerts[slot].id);
        merged
    }

    /// Sorted, and with those whom people have taken out.
    pub fn cases(&self, alert: Slot) -> impl Iterator<Item = (NodeId, Part)> {
        self.holds(alert).map(|(case, hold)| (case, hold.part))
    }

    /// The same without those.
    pub fn counted_cases(&self, alert: Slot) -> impl Iterator<Item = NodeId> {
        self.holds(alert).filter(|(_, hold)| !hold.is_left_out).map(|(case, _)| case)
    }

    pub fn holds(&self, alert: Slot) -> impl Iterator<Item = (NodeId, Hold)> {
        self.entries_of(alert).iter().filter_map(|entry| Some((entry.case, entry.held?.1)))
    }

    /// How many cases it has that did not come with an alert that was merged into it.
    pub fn own_cases(&self, alert: Slot) -> u32 {
        let came_in_a_merge = |case: &NodeId| {
            self.alerts_of.of(*case).iter().any(|&other| other != alert && self.successor(other) == alert)
        };
        self.counted_cases(alert).filter(|case| !came_in_a_merge(case)).count() as u32
    }

    pub fn part(&self, alert: Slot, case: NodeId) -> Option<Part> {
        Some(self.hold(alert, case)?.part)
    }

    pub fn hold(&self, alert: Slot, case: NodeId) -> Option<Hold> {
        let entries = self.entries_of(alert);
        Some(entries[entries.binary_search_by_key(&case, |entry| entry.case).ok()?].held?.1)
    }

    /// The alerts, active or not, that have any of these cases, each with how many.
    pub fn among(&self, cases: impl IntoIterator<Item = NodeId>) -> Vec<(Slot, usize)> {
        self.alerts_of.among(cases)
    }

    /// `cases` are sorted. Returns those that it had and no longer has.
    pub fn set_cases(&mut self, alert: Slot, cases: &[(NodeId, Hold)]) -> Vec<NodeId> {
        if self.holds(alert).eq(cases.iter().copied()) {
            return Vec::new();
        }
        let mut old = self.entries.remove(&alert).unwrap_or_default().into_iter().peekable();
        let (mut entries, mut dropped) = (Vec::with_capacity(cases.len()), Vec::new());
        for &(case, hold) in cases {
            dropped.extend(std::iter::from_fn(|| old.next_if(|entry| entry.case < case)));
            let row = match old.next_if(|entry| entry.case == case).and_then(|entry| entry.held) {
                Some((row, held)) if held == hold => row,
                Some((row, _)) => {
                    self.cases[row] = row_of(alert, case, hold);
                    row
                }
                None => self.add_row(alert, case, hold),
            };
            entries.push(Entry { case, held: Some((row, hold)) });
        }
        self.entries.insert(alert, entries);
        let dropped = dropped.into_iter().chain(old);
        dropped.filter_map(|entry| self.remove_row(alert, entry).map(|_| entry.case)).collect()
    }

    /// Takes a person out of every alert, and puts their `heir` in. Returns those alerts.
    pub fn replace_person(&mut self, person: NodeId, heir: Option<NodeId>) -> Vec<Slot> {
        let alerts = self.alerts_of.of(person).to_vec();
        for &alert in &alerts {
            let held = self.entry(alert, person).held.take();
            if let Some((hold, heir)) = self.remove_row(alert, Entry { case: person, held }).zip(heir)
                && self.part(alert, heir).is_none()
            {
                self.entry(alert, heir).held = Some((self.add_row(alert, heir, hold), hold));
            }
        }
        alerts
    }

    fn entries_of(&self, alert: Slot) -> &[Entry] {
        self.entries.get(&alert).map_or(&[], Vec::as_slice)
    }

    /// An empty one is made if there is none.
    fn entry(&mut self, alert: Slot, case: NodeId) -> &mut Entry {
        let entries = self.entries.entry(alert).or_default();
        let at = entries.partition_point(|entry| entry.case < case);
        if entries.get(at).is_none_or(|entry| entry.case != case) {
            entries.insert(at, Entry { case, held: None });
        }
        &mut entries[at]
    }

    fn add_row(&mut self, alert: Slot, case: NodeId, hold: Hold) -> u32 {
        self.alerts_of.add(case, alert);
        self.cases.insert(row_of(alert, case, hold))
    }

    fn remove_row(&mut self, alert: Slot, entry: Entry) -> Option<Hold> {
        let (row, hold) = entry.held?;
        self.alerts_of.remove(entry.case, alert);
        self.cases.remove(row);
        Some(hold)
    }

    fn index_alert(&mut self, slot: Slot) {
        let row = &self.alerts[slot];
        self.slots.insert(AlertId(row.id), slot);
        self.merges.extend(row.ending.and_then(|ending| ending.into).map(|into| (into, slot)));
        self.following_settings.extend(row.follows_setting.then_some(slot));
    }
}

fn row_of(alert: Slot, case: NodeId, Hold { part, is_left_out, joined_core }: Hold) -> AlertCaseRow {
    AlertCaseRow { alert, case: case.0, part, is_left_out, joined_core }
}
