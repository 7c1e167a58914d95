//! How many cases have a value, of those for whom its attribute is known.

use std::cmp::Reverse;

use serde::Serialize;
use utoipa::ToSchema;

use crate::graph::{Node, by_attribute};
use crate::model::Map;
use crate::view::frame::Frame;

const MOST_VALUES_PER_ATTRIBUTE: usize = 12;

#[derive(Serialize, ToSchema)]
pub struct Share {
    pub attribute: String,
    pub value: String,
    pub cases: u32,
    /// The cases for whom the attribute is known.
    pub known: u32,
    /// `cases` over `known`.
    pub share: f64,
    /// The same over all cases in the window.
    pub expected_share: f64,
}

impl Share {
    /// `value` is a slot.
    pub(in crate::view) fn of(frame: &Frame, value: u32, cases: u32, known: u32) -> Share {
        let row = frame.state.values.get(value).expect("counts are of the same commit as the values");
        let count = |counts: &[u32], at: usize| counts.get(at).copied().unwrap_or(0);
        let all_alike = frame.background.cases_with(value);
        let all_known = count(&frame.background.attribute_cases, row.attribute_number.into());
        Share {
            attribute: row.attribute.to_string(),
            value: row.text.to_string(),
            cases,
            known,
            share: f64::from(cases) / f64::from(known),
            expected_share: f64::from(all_alike) / f64::from(all_known.max(1)),
        }
    }

    /// Each attribute's commonest values, of those that `is_shown`, which is given a value's slot and its cases.
    pub(in crate::view) fn among(
        frame: &Frame,
        cases: &[&Node],
        is_shown: impl Fn(u32, u32) -> bool,
    ) -> Vec<Share> {
        let (mut alike, mut known) = (Map::<(u8, u32), u32>::default(), Map::<u8, u32>::default());
        for case in cases {
            for (attribute, values) in by_attribute(&case.values) {
                *known.entry(attribute.0).or_default() += 1;
                for value in values {
                    *alike.entry((attribute.0, value.slot())).or_default() += 1;
                }
            }
        }
        let mut alike: Vec<_> =
            alike.into_iter().filter(|&((_, value), cases)| is_shown(value, cases)).collect();
        alike.sort_unstable_by_key(|&((attribute, slot), cases)| (attribute, Reverse(cases), slot));
        let commonest =
            alike.chunk_by(|a, b| a.0.0 == b.0.0).flat_map(|run| run.iter().take(MOST_VALUES_PER_ATTRIBUTE));
        commonest
            .map(|&((attribute, slot), cases)| Share::of(frame, slot, cases, known[&attribute]))
            .collect()
    }
}
