//! What is usual in the whole window, day by day: how often people fall ill, and how many cases name settings.
//!
//! A feed does not say how many people the town has. But someone who was named as a contact long
//! enough ago is past that danger, and stands for anyone. How often such people become cases is the
//! town's *incidence*.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::chance::rounded_up;
use crate::graph::{Graph, NodeId};
use crate::model::memory::Bytes;
use crate::model::time::Day;
use crate::settings::Settings;

/// At the usual pace: how long a contact is in danger, and how far back incidence is taken from.
const INCIDENCE_DAYS: i32 = 14;
/// With fewer people watched than this on an average day, the incidence is not known.
const FEWEST_WATCHED: i64 = 70;

/// What one person adds to the counts.
#[derive(Clone, Copy, PartialEq)]
struct Entry {
    /// The day from which they stand for anyone.
    watched_from: Day,
    /// The day on which they became a case, if that or their settings count.
    ill_on: Day,
    settings: u32,
}

impl Default for Entry {
    fn default() -> Entry {
        Entry { watched_from: Day::NEVER, ill_on: Day::NEVER, settings: 0 }
    }
}

/// Cases who were at any setting, and how many settings they named between them.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Visits {
    pub cases: u32,
    pub settings: u32,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct DayCounts {
    visits: Visits,
    /// People who begin to be watched, less those who fall ill.
    watched: i64,
    fell_ill: i64,
}

/// The counts up to and including a day.
#[derive(Clone, Copy, Default)]
struct Totals {
    day: i32,
    /// Of each day's rounded counts.
    visits: Visits,
    watched: i64,
    watched_days: i64,
    fell_ill: i64,
}

/// How expectations differ from those that findings were last weighed against.
#[derive(Default)]
pub struct Shift {
    /// The days whose incidence has changed, in order.
    pub incidence_on: Vec<i32>,
    /// The first day whose visits have.
    pub visits_from: Option<i32>,
}

impl Shift {
    pub fn has_incidence_within(&self, [first, last]: [i32; 2]) -> bool {
        self.incidence_on
            .get(self.incidence_on.partition_point(|&day| day < first))
            .is_some_and(|&day| day <= last)
    }
}

pub struct Town {
    incidence_days: i32,
    /// By node.
    entries: Vec<Entry>,
    days: BTreeMap<i32, DayCounts>,
    totals: Vec<Totals>,
    /// The days that were asked about, with the answers.
    incidences: RefCell<BTreeMap<i32, Option<f64>>>,
}

impl Town {
    pub fn new(settings: &Settings) -> Town {
        Town {
            incidence_days: settings.input.pace.days(INCIDENCE_DAYS),
            entries: Vec::new(),
            days: BTreeMap::new(),
            totals: Vec::new(),
            incidences: RefCell::default(),
        }
    }

    /// Counts these people as they now are.
    pub fn update(&mut self, graph: &Graph, people: impl Iterator<Item = NodeId>) -> Shift {
        let mut has_changed = false;
        for person in people {
            let old = self.entries.get(person.index()).copied().unwrap_or_default();
            let new = self.entry(graph, person).unwrap_or_default();
            if new != old {
                self.entries.resize(self.entries.len().max(person.index() + 1), Entry::default());
                self.entries[person.index()] = new;
                self.count(old, -1);
                self.count(new, 1);
                has_changed = true;
            }
        }
        if has_changed { self.add_up() } else { Shift::default() }
    }

    /// New cases for each person and day, over the days up to this one.
    pub fn incidence(&self, day: i32) -> Option<f64> {
        *self.incidences.borrow_mut().entry(day).or_insert_with(|| self.work_out_incidence(day))
    }

    pub fn bytes(&self) -> usize {
        self.entries.bytes()
    }

    pub fn visits(&self, days: RangeInclusive<i32>) -> Visits {
        let [before, after] = [days.start().saturating_sub(1), *days.end()].map(|day| self.up_to(day).visits);
        Visits { cases: after.cases - before.cases, settings: after.settings - before.settings }
    }

    fn entry(&self, graph: &Graph, person: NodeId) -> Option<Entry> {
        let node = graph.nodes.get(person).filter(|node| node.is_person())?;
        let ill_on = if node.is_case { Some(Day::of(node.date.known()?).0) } else { None };
        let first_met = || {
            let meetings = graph.edges(person).iter().flat_map(|edge| graph.meetings.all(edge.meetings));
            meetings.filter_map(|id| graph.meetings.get(id).time.known()).min()
        };
        let was_traced = !node.is_case || node.was_contact;
        let watched_from =
            was_traced.then(first_met).flatten().map(|met| Day::of(met).0 + self.incidence_days + 1);
        let watched_from = watched_from.filter(|&from| ill_on.is_none_or(|ill_on| from <= ill_on));
        let exposures =
            || graph.edges(person).iter().filter(|edge| edge.meetings.is_exposure()).count() as u32;
        let settings = if node.is_case && graph.exposures > 0 { exposures() } else { 0 };
        let counts = watched_from.is_some() || settings > 0;
        let [watched_from, ill_on] = [watched_from, ill_on].map(|day| day.map_or(Day::NEVER, Day));
        counts.then_some(Entry { watched_from, ill_on, settings })
    }

    fn count(&mut self, entry: Entry, sign: i32) {
        if entry.watched_from != Day::NEVER {
            self.days.entry(entry.watched_from.0).or_default().watched += i64::from(sign);
        }
        if entry.ill_on != Day::NEVER {
            let counts = self.days.entry(entry.ill_on.0).or_default();
            let was_watched = i64::from(entry.watched_from != Day::NEVER) * i64::from(sign);
            counts.watched -= was_watched;
            counts.fell_ill += was_watched;
            let Visits { cases, settings } = &mut counts.visits;
            *cases = cases.strict_add_signed(sign * i32::from(entry.settings > 0));
            *settings = settings.strict_add_signed(sign * entry.settings as i32);
        }
    }

    fn add_up(&mut self) -> Shift {
        self.days.retain(|_, counts| *counts != DayCounts::default());
        let mut totals: Vec<Totals> = Vec::with_capacity(self.days.len());
        for (&day, counts) in &self.days {
            let before = totals.last().map_or(Totals::default(), |last| last.carried_to(day));
            totals.push(Totals {
                day,
                visits: Visits {
                    cases: before.visits.cases + rounded_up(counts.visits.cases),
                    settings: before.visits.settings + rounded_up(counts.visits.settings),
                },
                watched: before.watched + counts.watched,
                watched_days: before.watched_days + counts.watched,
                fell_ill: before.fell_ill + counts.fell_ill,
            });
        }
        let earlier = std::mem::replace(&mut self.totals, totals);
        let days = earlier.iter().chain(&self.totals).map(|totals| totals.day);
        let visits_from = days.filter(|&day| up_to(&earlier, day).visits != self.up_to(day).visits).min();

        let mut incidences = self.incidences.take();
        let mut incidence_on = Vec::new();
        for (&day, incidence) in &mut incidences {
            let now = self.work_out_incidence(day);
            if std::mem::replace(incidence, now) != now {
                incidence_on.push(day);
            }
        }
        self.incidences.replace(incidences);
        Shift { incidence_on, visits_from }
    }

    fn work_out_incidence(&self, day: i32) -> Option<f64> {
        let [before, after] = [day.saturating_sub(self.incidence_days), day].map(|day| self.up_to(day));
        let watched_days = after.watched_days - before.watched_days;
        // Half a case, since none among few does not show that there are none.
        let incidence = ((after.fell_ill - before.fell_ill) as f64 + 0.5) / watched_days as f64;
        // In steps of 9%, for the reason that `rounded_up` gives.
        let rounded = || libm::exp2((8.0 * libm::log2(incidence)).round() / 8.0);
        (watched_days >= FEWEST_WATCHED * i64::from(self.incidence_days)).then(rounded)
    }

    fn up_to(&self, day: i32) -> Totals {
        up_to(&self.totals, day)
    }
}

fn up_to(totals: &[Totals], day: i32) -> Totals {
    totals[..totals.partition_point(|totals| totals.day <= day)]
        .last()
        .map_or(Totals::default(), |last| last.carried_to(day))
}

impl Totals {
    /// Over days on which nothing happened.
    fn carried_to(self, day: i32) -> Totals {
        Totals {
            day,
            watched_days: self.watched_days + self.watched * (i64::from(day) - i64::from(self.day)),
            ..self
        }
    }
}
