//! The values that there are to filter by.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::frame::{Audience, Frame};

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

impl Frame {
    pub fn values(&self, audience: Audience) -> ValueList {
        let mut attributes: BTreeMap<String, Vec<ValueCount>> = BTreeMap::new();
        for (slot, row) in self.state.values.rows() {
            let cases = self.background.value_cases.get(slot as usize).copied().unwrap_or(0);
            if cases >= self.smallest_group(audience) {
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
