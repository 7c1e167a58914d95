//! Counts over the whole window, which each commit keeps up from the people that it changed.

use std::collections::BTreeMap;

use crate::graph::{Node, by_attribute};
use crate::model::status::{CaseDefinition, Status};
use crate::model::time::Day;
use crate::state::Table;

#[derive(Clone, Default)]
pub struct Background {
    /// By a value's slot.
    pub value_cases: Vec<u32>,
    /// By an attribute's number, the cases for whom it is known.
    pub attribute_cases: Vec<u32>,
    /// How many cases were reported so many days after their onset.
    pub delays: BTreeMap<i32, u32>,
    pub people_by_status: [u32; Status::ALL.len()],
}

/// The count at `index`, after growing the list to hold it.
pub fn count_at(counts: &mut Vec<u32>, index: u32) -> &mut u32 {
    if index as usize >= counts.len() {
        counts.resize(index as usize + 1, 0);
    }
    &mut counts[index as usize]
}

impl Background {
    /// `value` is a slot.
    pub fn cases_with(&self, value: u32) -> u32 {
        self.value_cases.get(value as usize).copied().unwrap_or(0)
    }

    /// Returns the slots of those whose dates changed.
    pub fn follow(
        &mut self,
        changes: &Table<Node>,
        before: &Table<Node>,
        definition: CaseDefinition,
    ) -> Vec<u32> {
        let mut redated = Vec::new();
        for (slot, old, new) in changes.differences(before) {
            for (node, count) in [(old, -1), (new, 1)] {
                if let Some(person) = node.filter(|node| node.is_person()) {
                    self.count(person, definition, count);
                }
            }
            if old.map(|node| node.date) != new.map(|node| node.date) {
                redated.push(slot);
            }
        }
        self.delays.retain(|_, cases| *cases > 0);
        redated
    }

    fn count(&mut self, person: &Node, definition: CaseDefinition, count: i32) {
        let add = |total: &mut u32| *total = total.strict_add_signed(count);
        add(&mut self.people_by_status[definition.status(person.status) as usize]);
        for (attribute, values) in by_attribute(person.case_values()) {
            add(count_at(&mut self.attribute_cases, attribute.0.into()));
            for value in values {
                add(count_at(&mut self.value_cases, value.slot()));
            }
        }
        if person.is_case
            && let Some((date, onset)) = person.date.known().zip(person.onset())
        {
            add(self.delays.entry(Day::of(date).0 - Day::of(onset).0).or_default());
        }
    }
}
