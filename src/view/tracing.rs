//! The figures that tracers report, each with its denominator. docs/measures.md defines them.

use std::cmp::Reverse;
use std::collections::VecDeque;

use serde::Serialize;
use utoipa::ToSchema;

use super::filter::Filter;
use super::frame::Frame;
use crate::model::Map;
use crate::model::status::Status;
use crate::model::time::{Span, Time};
use crate::state::{MeetingRow, NodeKind, NodeRow};

/// A figure that the data cannot give is null or empty.
#[derive(Clone, Default, Serialize, ToSchema)]
pub struct Tracing {
    /// Of all cases, those who were being traced as contacts when they became cases.
    pub known_contacts: Option<Proportion>,
    /// The same, of the cases within `alert.recent`.
    pub recent_known_contacts: Option<Proportion>,
    /// The most exposed first.
    pub attack_rates: Vec<AttackRate>,
    /// How many cases each generation has. The first are those who infected someone, and have no known infector.
    pub generations: Vec<u32>,
    pub serial_interval: Option<SerialInterval>,
}

#[derive(Clone, Copy, Serialize, ToSchema)]
pub struct Proportion {
    pub count: u32,
    pub of: u32,
    pub share: f64,
}

/// Of the people whom a case named in this context, and who were not cases by then, those who are now.
#[derive(Clone, Serialize, ToSchema)]
pub struct AttackRate {
    /// Null for links without one.
    pub context: Option<String>,
    #[serde(flatten)]
    pub secondary_cases: Proportion,
}

/// From the onset of a case to that of someone they infected, in days.
#[derive(Clone, Copy, Serialize, ToSchema)]
pub struct SerialInterval {
    pub pairs: u32,
    pub mean: f64,
    pub median: f64,
    /// Null for a single pair.
    pub standard_deviation: Option<f64>,
}

impl Proportion {
    fn of(outcomes: impl Iterator<Item = bool>) -> Option<Proportion> {
        let (count, of) = outcomes.fold((0, 0), |(count, of), holds| (count + u32::from(holds), of + 1));
        (of > 0).then(|| Proportion { count, of, share: f64::from(count) / f64::from(of) })
    }
}

impl SerialInterval {
    fn of(mut days: Vec<f64>) -> Option<SerialInterval> {
        days.sort_by(f64::total_cmp);
        let (pairs, count) = (days.len(), days.len() as f64);
        let median = f64::midpoint(*days.get(pairs / 2)?, days[(pairs - 1) / 2]);
        let mean = days.iter().sum::<f64>() / count;
        let squares: f64 = days.iter().map(|days| (days - mean).powi(2)).sum();
        Some(SerialInterval {
            pairs: pairs as u32,
            mean,
            median,
            standard_deviation: (pairs > 1).then(|| (squares / (count - 1.0)).sqrt()),
        })
    }
}

impl Tracing {
    pub(super) fn overall(frame: &Frame, filter: &Filter) -> Tracing {
        let selection = filter.select(&frame.state);
        let mut nodes = vec![None; frame.state.nodes.end()];
        frame.state.nodes.rows().for_each(|(slot, node)| nodes[slot as usize] = Some(node));
        let node = |slot: u32| nodes[slot as usize];
        let cases: Vec<&NodeRow> = nodes
            .iter()
            .flatten()
            .copied()
            .filter(|node| frame.is_case(node) && selection.has_person(node))
            .collect();
        let has_contacts = frame.has_contacts();
        let matters = |row: &&MeetingRow| {
            (has_contacts || row.directed)
                && node(row.ends[0]).is_some_and(|source| selection.has_person(source))
        };
        let meetings: Vec<&MeetingRow> =
            frame.state.meetings.rows().map(|(_, row)| row).filter(matters).collect();
        Tracing::of(frame, &cases, &meetings, node).0
    }

    /// For these cases, and the meetings that have one of them as their source. Each case's generation comes too.
    pub(super) fn of<'a>(
        frame: &Frame,
        cases: &[&NodeRow],
        meetings: &[&MeetingRow],
        node: impl Fn(u32) -> Option<&'a NodeRow>,
    ) -> (Tracing, Map<u32, u32>) {
        let are_cases = |row: &&&MeetingRow| {
            row.directed && row.ends.iter().all(|&end| node(end).is_some_and(|end| frame.is_case(end)))
        };
        let mut infections: Vec<[u32; 2]> = meetings.iter().filter(are_cases).map(|row| row.ends).collect();
        infections.sort_unstable();
        infections.dedup();
        let interval =
            |&[from, to]: &[u32; 2]| Some(Span(node(to)?.onset()?.0 - node(from)?.onset()?.0).in_days());
        let generation_of = generations(&infections);
        let mut tracing = Tracing {
            serial_interval: SerialInterval::of(infections.iter().filter_map(interval).collect()),
            ..Tracing::default()
        };
        generation_of
            .values()
            .for_each(|&generation| *super::lists::cell(&mut tracing.generations, generation - 1, 0) += 1);

        // Where only cases are recorded, these would be 0% and 100% whatever the disease does.
        if frame.has_contacts() || cases.iter().any(|case| case.was_contact) {
            let recent = cases.iter().filter(|case| Time(case.date) > frame.recent_since());
            tracing.known_contacts = Proportion::of(cases.iter().map(|case| case.was_contact));
            tracing.recent_known_contacts = Proportion::of(recent.map(|case| case.was_contact));
            tracing.attack_rates = attack_rates(frame, meetings, &node);
        }
        (tracing, generation_of)
    }
}

impl Frame {
    fn has_contacts(&self) -> bool {
        self.background.people_by_status[Status::Contact as usize] > 0
    }
}

fn attack_rates<'a>(
    frame: &Frame,
    meetings: &[&MeetingRow],
    node: impl Fn(u32) -> Option<&'a NodeRow>,
) -> Vec<AttackRate> {
    let exposure = |row: &&MeetingRow| {
        let (source, target) = (node(row.ends[0])?, node(row.ends[1])?);
        let is_secondary = frame.is_case(target);
        let was_at_risk = !is_secondary || row.directed || target.date > source.date;
        (frame.is_case(source) && target.kind == NodeKind::Person && was_at_risk).then_some((
            row.context,
            row.ends[1],
            is_secondary,
        ))
    };
    let mut exposed: Vec<(Option<u16>, u32, bool)> = meetings.iter().filter_map(exposure).collect();
    exposed.sort_unstable();
    exposed.dedup();
    let rate = |people: &[(Option<u16>, u32, bool)]| {
        let context =
            people[0].0.and_then(|slot| frame.state.contexts.get(slot.into())).map(ToString::to_string);
        Some(AttackRate { context, secondary_cases: Proportion::of(people.iter().map(|person| person.2))? })
    };
    let mut rates: Vec<AttackRate> = exposed.chunk_by(|a, b| a.0 == b.0).filter_map(rate).collect();
    rates.sort_by_key(|rate| Reverse(rate.secondary_cases.of));
    rates
}

/// By the shortest chain from a case without a known infector. `infections` are sorted.
fn generations(infections: &[[u32; 2]]) -> Map<u32, u32> {
    let infected: Map<u32, ()> = infections.iter().map(|&[_, to]| (to, ())).collect();
    let firsts = infections.iter().map(|&[from, _]| from).filter(|from| !infected.contains_key(from));
    let mut generation_of: Map<u32, u32> = firsts.map(|case| (case, 1)).collect();
    let mut queue: VecDeque<(u32, u32)> =
        generation_of.iter().map(|(&case, &generation)| (case, generation)).collect();
    while let Some((case, generation)) = queue.pop_front() {
        let own = infections[infections.partition_point(|pair| pair[0] < case)..]
            .iter()
            .take_while(|pair| pair[0] == case);
        for &[_, next] in own {
            generation_of.entry(next).or_insert_with(|| queue.push_back_mut((next, generation + 1)).1);
        }
    }
    generation_of
}
