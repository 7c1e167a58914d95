//! The values that there are to filter by.

use std::cell::LazyCell;
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use serde::Serialize;
use utoipa::ToSchema;

use super::sight::Sight;

const MOST_VALUES_PER_ATTRIBUTE: usize = 500;

/// For each attribute, its 500 commonest values among cases.
#[derive(Serialize, ToSchema)]
pub struct ValueList {
    attributes: BTreeMap<String, Vec<ValueCount>>,
}

#[derive(Serialize, ToSchema)]
struct ValueCount {
    value: String,
    cases: u32,
}

impl Sight {
    pub fn values(&self) -> ValueList {
        let mut attributes: BTreeMap<String, Vec<ValueCount>> = BTreeMap::new();
        let of_seen_cases = LazyCell::new(|| {
            let seen = self.people().filter(|&(slot, person)| person.is_case && self.sees(slot));
            HashSet::<u32>::from_iter(seen.flat_map(|(_, case)| case.values.iter().map(|value| value.slot())))
        });
        for (slot, row) in self.state.values.rows() {
            let cases = self.background.cases_with(slot);
            if cases > 0 && (self.floor().is_reached_by(cases) || of_seen_cases.contains(&slot)) {
                attributes
                    .entry(row.attribute.to_string())
                    .or_default()
                    .push(ValueCount { value: row.text.to_string(), cases });
            }
        }
        for values in attributes.values_mut() {
            values.sort_by_key(|value| Reverse(value.cases));
            values.truncate(MOST_VALUES_PER_ATTRIBUTE);
        }
        ValueList { attributes }
    }
}
