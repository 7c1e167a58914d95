//! The epidemic curve.
//!
//! Both of its ends can mislead. Of the days before the window, only the cases with a later link are
//! left, which would look like a slow start before a surge. So those days are not drawn. And the last
//! days still lack the cases that have yet to be reported, which would look like a fall. So those are marked.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::graph::Node;
use crate::model::Map;
use crate::model::time::{Day, Span, Time};
use crate::view::frame::Frame;

/// A day of onset is complete once this share of cases is reported within so many days.
const MOSTLY_REPORTED: f64 = 0.9;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum DatedBy {
    /// The day on which someone became a case.
    #[default]
    Report,
    Onset,
}

pub struct Curve {
    pub notes: CurveNotes,
    /// Those with a case, in order.
    pub days: Vec<CasesOnDay>,
}

#[derive(Serialize, ToSchema)]
pub struct CurveNotes {
    pub by: DatedBy,
    /// More cases are to be expected on this day and those after it.
    #[schema(value_type = Option<String>)]
    pub incomplete_from: Time,
    /// Cases that are not drawn, since their day is before the window.
    pub earlier_cases: u32,
    /// Cases that are not drawn, since they have no such date, or one that is over a day ahead.
    pub undated_cases: u32,
}

#[derive(Serialize, ToSchema)]
pub struct CasesOnDay {
    /// In UTC.
    #[schema(value_type = String)]
    pub day: Time,
    pub cases: u32,
    pub is_incomplete: bool,
}

impl Frame {
    /// Whether the window holds all that is known of the day that starts then.
    pub(in crate::view) fn has_whole_day(&self, day: Time) -> bool {
        self.settings.window.retention.0.is_none_or(|retention| day >= self.time - retention)
    }

    /// One mistyped date would squeeze the rest of a curve into a corner.
    pub(in crate::view) fn is_far_ahead(&self, day: Time) -> bool {
        day > self.time + Span::DAY
    }

    fn incomplete_from(&self, by: DatedBy) -> Time {
        let delays = &self.background.delays;
        let (mut reported, enough) = (0, MOSTLY_REPORTED * f64::from(delays.values().sum::<u32>()));
        let usual_delay = delays.iter().find_map(|(&days, &cases)| {
            reported += cases;
            (f64::from(reported) >= enough).then_some(days.max(0))
        });
        let days = if by == DatedBy::Onset { usual_delay.unwrap_or(0) } else { 0 };
        self.time.known().map_or(Time::UNKNOWN, |now| now.floor(Span::DAY) - Span::days(days.into()))
    }
}

impl Curve {
    pub(in crate::view) fn of<'a>(
        frame: &Frame,
        by: DatedBy,
        cases: impl Iterator<Item = &'a Node>,
    ) -> Curve {
        let (mut counts, mut undated) = (Map::<i32, u32>::default(), 0);
        for case in cases {
            let date = match by {
                DatedBy::Report => case.date.known(),
                DatedBy::Onset => case.onset(),
            };
            match date {
                Some(date) => *counts.entry(Day::of(date).0).or_default() += 1,
                None => undated += 1,
            }
        }
        let mut counts: Vec<(i32, u32)> = counts.into_iter().collect();
        counts.sort_unstable();
        let earlier =
            counts.extract_if(.., |(day, _)| !frame.has_whole_day(Day(*day).start())).map(|it| it.1).sum();
        let mut curve = Curve::of_counts(frame, by, &counts);
        curve.notes.earlier_cases = earlier;
        curve.notes.undated_cases += undated;
        curve
    }

    /// From the cases of each day, in order.
    pub(in crate::view) fn of_counts(frame: &Frame, by: DatedBy, counts: &[(i32, u32)]) -> Curve {
        let incomplete_from = frame.incomplete_from(by);
        let on_day = |&(day, cases): &(i32, u32)| CasesOnDay {
            day: Day(day).start(),
            cases,
            is_incomplete: Day(day).start() >= incomplete_from,
        };
        let mut days: Vec<CasesOnDay> = counts.iter().map(on_day).collect();
        let undated_cases = days.extract_if(.., |it| frame.is_far_ahead(it.day)).map(|it| it.cases).sum();
        Curve { notes: CurveNotes { by, incomplete_from, earlier_cases: 0, undated_cases }, days }
    }
}
