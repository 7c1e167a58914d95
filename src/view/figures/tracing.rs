//! The figures that tracers report.

use std::collections::VecDeque;

use serde::Serialize;
use utoipa::ToSchema;

use super::attack_rate::{AttackRate, attack_rates};
use super::proportion::Proportion;
use crate::graph::{Meeting, Node};
use crate::model::Map;
use crate::model::status::Status;
use crate::model::time::Span;
use crate::view::background::count_at;
use crate::view::frame::Frame;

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

/// From the onset of a case to that of someone they infected, in days.
#[derive(Clone, Copy, Serialize, ToSchema)]
pub struct SerialInterval {
    pub pairs: u32,
    pub mean: f64,
    pub median: f64,
    /// Null for a single pair.
    pub standard_deviation: Option<f64>,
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
    pub(in crate::view) fn overall(frame: &Frame, passes: impl Fn((u32, &Node)) -> bool) -> Tracing {
        let node = |slot: u32| frame.state.nodes.get(slot);
        let (mut cases, mut is_own_case) = (Vec::new(), vec![false; frame.state.nodes.end()]);
        for (slot, case) in frame.people().filter(|&person| person.1.is_case && passes(person)) {
            cases.push(case);
            is_own_case[slot as usize] = true;
        }
        let has_rates = frame.has_attack_rates(&cases);
        let matters = |row: &&Meeting| {
            (has_rates || row.is_directed()) && row.slots().iter().any(|&end| is_own_case[end as usize])
        };
        let meetings = || frame.state.meetings.rows().map(|(_, row)| row).filter(matters);
        Tracing::of(frame, &cases, meetings, |slot| is_own_case[slot as usize], node).0
    }

    /// For these cases and their meetings. Each case's generation comes too.
    pub(in crate::view) fn of<'a, M: Iterator<Item = &'a Meeting>>(
        frame: &Frame,
        cases: &[&Node],
        meetings: impl Fn() -> M,
        is_own_case: impl Fn(u32) -> bool,
        node: impl Fn(u32) -> Option<&'a Node>,
    ) -> (Tracing, Map<u32, u32>) {
        let is_infection = |row: &&Meeting| {
            row.is_directed()
                && is_own_case(row.slots()[0])
                && node(row.slots()[1]).is_some_and(|end| end.is_case)
        };
        let mut infections: Vec<[u32; 2]> = meetings().filter(is_infection).map(|row| row.slots()).collect();
        infections.sort_unstable();
        infections.dedup();
        let interval =
            |&[from, to]: &[u32; 2]| Some(Span(node(to)?.onset()?.0 - node(from)?.onset()?.0).in_days());
        let generation_of = generations(&infections);
        let mut tracing = Tracing {
            serial_interval: SerialInterval::of(infections.iter().filter_map(interval).collect()),
            ..Tracing::default()
        };
        for &generation in generation_of.values() {
            *count_at(&mut tracing.generations, generation - 1) += 1;
        }
        if frame.has_contacts(cases) {
            let recent = cases.iter().filter(|case| frame.week().has(case.date));
            tracing.known_contacts = Proportion::of(cases.iter().map(|case| case.was_contact));
            tracing.recent_known_contacts = Proportion::of(recent.map(|case| case.was_contact));
        }
        if frame.has_attack_rates(cases) {
            tracing.attack_rates = attack_rates(frame, meetings, is_own_case, &node);
        }
        (tracing, generation_of)
    }
}

// Where only cases are recorded, the share of known contacts would be 0% and every attack rate 100%,
// whatever the disease does.
impl Frame {
    fn has_contacts(&self, cases: &[&Node]) -> bool {
        self.background.people_by_status[Status::Contact as usize] > 0
            || cases.iter().any(|case| case.was_contact)
    }

    /// A table of tested contacts may have only the positive and the negative. But a line list with a
    /// few discarded cases has no contacts, so the negative must then be at least half of all.
    fn has_attack_rates(&self, cases: &[&Node]) -> bool {
        let people = &self.background.people_by_status;
        self.has_contacts(cases) || 2 * people[Status::Discarded as usize] >= people.iter().sum::<u32>()
    }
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
