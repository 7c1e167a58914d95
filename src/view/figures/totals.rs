//! The headline counts.

use serde::Serialize;
use utoipa::ToSchema;

use crate::graph::Node;
use crate::model::status::Status;
use crate::model::time::Time;
use crate::model::trend::{Trend, Weeks};
use crate::view::frame::Frame;

/// Of the people in the window who pass the filter, linked or not.
#[derive(Clone, Serialize, ToSchema)]
pub struct Totals {
    /// Event time.
    #[schema(value_type = Option<String>)]
    time: Time,
    pub recent_days: f64,
    pub cases: u32,
    /// Those dated in the last `recent_days`, and in as many days before.
    pub recent_cases: u32,
    pub previous_cases: u32,
    pub trend: Trend,
    /// Cases with no link or exposure, who are therefore in no cluster.
    pub unlinked_cases: u32,
    /// People with the status `contact`.
    pub contacts: u32,
    /// When any record was last taken, by the real clock. Null for a replay, and before the first.
    #[schema(value_type = Option<String>)]
    pub last_record: Time,
}

impl Totals {
    /// `people` come in the order of their slots.
    pub(in crate::view) fn of<'a>(frame: &Frame, people: impl Iterator<Item = (u32, &'a Node)>) -> Totals {
        let (mut cases, mut weeks, mut unlinked_cases, mut contacts) = (0, Weeks::default(), 0, 0);
        let (mut clustered, week) =
            (frame.state.members.rows().map(|(slot, _)| slot).peekable(), frame.week());
        for (slot, person) in people {
            if person.is_case {
                while clustered.next_if(|&member| member < slot).is_some() {}
                cases += 1;
                weeks.add(person.date, week);
                unlinked_cases += u32::from(clustered.peek() != Some(&slot));
            } else {
                contacts += u32::from(frame.definition.status(person.status) == Status::Contact);
            }
        }
        Totals {
            time: frame.time,
            recent_days: frame.recent_days(),
            cases,
            recent_cases: weeks.recent,
            previous_cases: weeks.previous,
            trend: weeks.trend(),
            unlinked_cases,
            contacts,
            last_record: frame.state.meta.last_record.map_or(Time::UNKNOWN, Time),
        }
    }
}
