//! The secondary attack rate: of the people whom a case named, the share who are cases too.
//!
//! Contacts are often tested at once, and so are positive on the day of the case's own report. They
//! count. But a case also names whoever infected them, and that one must not.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::proportion::Proportion;
use crate::graph::{Kind, Meeting, Node};
use crate::model::Map;
use crate::model::status::Status;
use crate::model::time::Day;
use crate::view::frame::Frame;

/// At the usual pace, someone who fell ill this many days before a case may be their source.
const DAYS_OF_A_SOURCE: i32 = 2;

/// Of the people whom a case named in this context, those who are cases. A likely source of that case is left out.
#[derive(Clone, Serialize, ToSchema)]
pub struct AttackRate {
    /// Null for links without one.
    pub context: Option<String>,
    #[serde(flatten)]
    pub secondary_cases: Proportion,
    /// Those among `of` who were found not to be cases, and so have the status `discarded`.
    pub negative: u32,
}

#[derive(Default)]
struct Exposed {
    people: u32,
    cases: u32,
    negative: u32,
    /// Who has been counted, as a bit for each slot. A list of a nation's contacts would take tens of megabytes.
    counted: Map<u32, u64>,
}

impl Exposed {
    /// Once for each person.
    fn count(&mut self, slot: u32, person: &Node) {
        let (bits, own) = (self.counted.entry(slot / u64::BITS).or_default(), 1 << (slot % u64::BITS));
        if *bits & own == 0 {
            *bits |= own;
            self.people += 1;
            self.cases += u32::from(person.is_case);
            self.negative += u32::from(!person.is_case && person.status == Some(Status::Discarded));
        }
    }
}

/// By their onsets if both have one, and else by their reports. It is 0 if either has no date.
fn days_ahead(named: &Node, case: &Node) -> i32 {
    let dates = named.onset().zip(case.onset()).or(named.date.known().zip(case.date.known()));
    dates.map_or(0, |(theirs, own)| Day::of(own).0 - Day::of(theirs).0)
}

/// The most exposed first. `meetings` are all that the cases had, whoever named whom.
pub fn attack_rates<'a, M: Iterator<Item = &'a Meeting>>(
    frame: &Frame,
    meetings: impl Fn() -> M,
    is_own_case: impl Fn(u32) -> bool,
    node: impl Fn(u32) -> Option<&'a Node>,
) -> Vec<AttackRate> {
    let is_case = |slot: u32| node(slot).is_some_and(|person| person.is_case);
    let between_cases = meetings().filter(|row| is_case(row.slots()[1]) && is_case(row.slots()[0]));
    let mut named_cases: Vec<([u32; 2], bool)> =
        between_cases.map(|row| (row.slots(), row.is_directed())).collect();
    named_cases.sort_unstable();
    // For a case and another whom they named, whether they are said to have infected them.
    let has_infected = |pair: [u32; 2]| {
        let up_to_it = &named_cases[..named_cases.partition_point(|named| named.0 <= pair)];
        up_to_it.last().filter(|named| named.0 == pair).map(|named| named.1)
    };
    let days_of_a_source = frame.settings.input.pace.days(DAYS_OF_A_SOURCE);
    let is_source = |[from, to]: [u32; 2], case: &Node, named: &Node| {
        match (has_infected([from, to]), has_infected([to, from])) {
            (Some(true), _) => false,
            (_, Some(true)) => true,
            // Of two who named each other, one was the first.
            (_, Some(false)) => (days_ahead(named, case), &case.id) > (0, &named.id),
            (_, None) => days_ahead(named, case) >= days_of_a_source,
        }
    };
    let mut by_context: BTreeMap<Option<u16>, Exposed> = BTreeMap::new();
    for row in meetings().filter(|row| is_own_case(row.slots()[0])) {
        if let [Some(case), Some(named)] = row.slots().map(&node)
            && named.kind == Kind::Person
            && !(named.is_case && is_source(row.slots(), case, named))
        {
            by_context.entry(row.context()).or_default().count(row.slots()[1], named);
        }
    }
    let rate = |(context, exposed): (Option<u16>, Exposed)| {
        Some(AttackRate {
            context: context.and_then(|slot| frame.state.contexts.get(slot.into())).map(ToString::to_string),
            secondary_cases: Proportion::new(exposed.cases, exposed.people)?,
            negative: exposed.negative,
        })
    };
    let mut rates: Vec<AttackRate> = by_context.into_iter().filter_map(rate).collect();
    rates.sort_by_key(|rate| Reverse(rate.secondary_cases.of));
    rates
}
