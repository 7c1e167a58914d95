//! A report's charts, as SVG.

use std::collections::{BTreeMap, HashMap};

use maud::{Markup, html};

use super::page::date;
use crate::language::{Language, say};
use crate::model::time::{Span, Time};
use crate::view::figures::{CasesOnDay, CurveNotes, DatedBy};
use crate::view::links::Link;
use crate::view::person::Member;

const WIDTH: f64 = 700.0;
/// Of the longest date, in any language.
const DATE_WIDTH: f64 = 110.0;
const ROW_HEIGHT: f64 = 13.0;
/// More rows than this do not fit on a page.
const MOST_ROWS: usize = 60;

/// Days from left to right.
struct Axis {
    first: Time,
    days: i64,
    left: f64,
    right: f64,
}

impl Axis {
    fn new(first: Time, last: Time, left: f64, right: f64) -> Axis {
        let first = first.floor(Span::DAY);
        Axis { first, days: (last.0 - first.0) / Span::DAY.0 + 1, left, right }
    }

    fn day_width(&self) -> f64 {
        (self.right - self.left) / self.days as f64
    }

    /// Where the day starts.
    fn x(&self, time: Time) -> f64 {
        self.left + self.day_width() * Span(time.floor(Span::DAY).0 - self.first.0).in_days()
    }

    fn draw(&self, y: f64, language: Language) -> Markup {
        let ticks = (0..self.days)
            .step_by((self.days as usize).div_ceil(5))
            .map(|day| self.first + Span::days(day))
            .filter(|&tick| tick == self.first || self.x(tick) + DATE_WIDTH < WIDTH);
        html! {
            line.axis x1=(self.left) x2=(self.right) y1=(y) y2=(y) {}
            @for tick in ticks {
                @let x = self.x(tick) + self.day_width() / 2.0;
                line.axis x1=(x) x2=(x) y1=(y) y2=(y + 4.0) {}
                text x=(x - 8.0) y=(y + 15.0) { (language.isolate(&date(tick, language))) }
            }
        }
    }
}

/// A quiet spell of up to this long is drawn after the last case.
const QUIET_DAYS: Span = Span::days(60);

/// With its heading, and what it leaves out.
pub fn curve(days: &[CasesOnDay], notes: &CurveNotes, today: Time, language: Language) -> Markup {
    let by = if notes.by == DatedBy::Onset { "onset" } else { "report" };
    let cases = |count: u32| say!(language, "cases", count = count);
    html! {
        h2 { (say!(language, &format!("new-cases-by-{by}"))) }
        @if let Some((first, last)) = days.first().zip(days.last()) {
            @let end = today.clamp(last.day, last.day + QUIET_DAYS);
            (bars(days, &Axis::new(first.day.min(end - Span::days(13)), end, 34.0, WIDTH - 10.0), language))
        }
        p.muted {
            @if days.iter().any(|day| day.is_incomplete) { (say!(language, "pale-days", date = date(notes.incomplete_from, language))) " " }
            @if notes.earlier_cases > 0 { (say!(language, "not-drawn-earlier", cases = cases(notes.earlier_cases))) " " }
            @if notes.undated_cases > 0 { (say!(language, &format!("not-drawn-without-{by}"), cases = cases(notes.undated_cases))) }
        }
    }
}

fn bars(days: &[CasesOnDay], axis: &Axis, language: Language) -> Markup {
    let (base, most) = (100.0, days.iter().map(|day| day.cases).fold(1, u32::max));
    html! { svg viewBox={ "0 0 " (WIDTH) " 120" } role="img" aria-label=(say!(language, "curve-label", most = most)) {
        line.grid x1=(axis.left) x2=(axis.right) y1="10" y2="10" {}
        text x="28" y="13" text-anchor="end" { (most) }
        text x="28" y=(base) text-anchor="end" { "0" }
        @for &CasesOnDay { day, cases, is_incomplete } in days {
            @let height = 90.0 * f64::from(cases) / f64::from(most);
            rect.incomplete[is_incomplete] x=(format!("{:.1}", axis.x(day))) y=(format!("{:.1}", base - height)) width=(format!("{:.2}", 0.9 * axis.day_width())) height=(format!("{height:.1}")) {}
        }
        (axis.draw(base, language))
    } }
}

/// Each case under its infector, at its onset or else its date. Nothing, if no direction is known.
pub fn infections(cases: &[&Member], links: &[Link], language: Language) -> Markup {
    let dated = cases.iter().filter_map(|case| Some((case.id.as_str(), case.onset.or(case.date.known())?)));
    let times: HashMap<&str, Time> = dated.collect();
    let mut infected: BTreeMap<(Time, &str), Vec<(Time, &str)>> = BTreeMap::new();
    for link in links {
        let Some(from) = link.infector.as_deref() else { continue };
        let to = if from == link.source { link.target.as_str() } else { link.source.as_str() };
        if let (Some(&start), Some(&end)) = (times.get(from), times.get(to)) {
            infected.entry((start, from)).or_default().push((end, to));
        }
    }
    let mut rows: Vec<(Time, &str)> = Vec::new();
    let mut stack: Vec<(Time, &str)> = infected.keys().rev().copied().collect();
    while let Some(case) = stack.pop().filter(|_| rows.len() < MOST_ROWS) {
        if !rows.contains(&case) {
            rows.push(case);
            stack.extend(infected.get(&case).into_iter().flatten().rev());
        }
    }
    let (Some(first), Some(last)) = (rows.iter().min(), rows.iter().max()) else { return html! {} };
    let (axis, base) = (Axis::new(first.0, last.0, 10.0, WIDTH - 90.0), ROW_HEIGHT * (rows.len() + 1) as f64);
    let place = |case: &(Time, &str)| {
        Some((
            axis.x(case.0) + axis.day_width() / 2.0,
            ROW_HEIGHT * (rows.iter().position(|row| row == case)? as f64 + 0.6),
        ))
    };
    let arrows =
        infected.iter().flat_map(|(from, all)| all.iter().filter_map(|to| place(from).zip(place(to))));
    html! {
        h2 { (say!(language, "who-infected-whom")) }
        svg viewBox={ "0 0 " (WIDTH) " " (base + 20.0) } role="img" aria-label=(say!(language, "infections-label")) {
            @for ((x1, y1), (x2, y2)) in arrows {
                path.arrow d=(format!("M{x1:.1} {y1:.1}V{y2:.1}H{:.1}m-4 -2.5l4 2.5l-4 2.5", x2 - 4.0)) {}
            }
            @for (case, (x, y)) in rows.iter().filter_map(|case| Some((case, place(case)?))) {
                circle cx=(format!("{x:.1}")) cy=(format!("{y:.1}")) r="3.5" {}
                text x=(format!("{:.1}", x + 7.0)) y=(format!("{:.1}", y + 3.0)) { (case.1) }
            }
            (axis.draw(base, language))
        }
        p.muted { (say!(language, "infections-shown", shown = rows.len(), cases = cases.len())) }
    }
}
