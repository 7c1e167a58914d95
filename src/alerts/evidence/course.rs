//! Cases in order of time, and the episodes among them.
//!
//! Each day on which there is a case is judged by the days up to it, and never by what came later.
//! So a day's verdict stands as more cases come, and a whole file gives what a live feed gave. An
//! *episode* starts with a stretch of days that stands out, and goes on while cases keep coming.

use std::ops::Range;

use super::households::households;
use super::scene::Scene;
use crate::graph::NodeId;

/// At the usual pace. Cases could as well have come a little before the first that did.
const DAYS_BEFORE_THE_FIRST: i32 = 7;

/// How far a case speaks for having been infected among the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weight {
    pub has_source_at_home: bool,
    /// Linked to an earlier case who is not one of the others.
    pub has_source_elsewhere: bool,
    /// Linked to one of the others who came no later.
    pub follows_another: bool,
}

#[derive(Clone, Copy)]
pub struct Case {
    pub node: NodeId,
    pub day: i32,
    pub weight: Weight,
    /// The place in the course of the last case before it from the same household.
    housemate: Option<u32>,
}

pub struct Course {
    pub cases: Vec<Case>,
    pub has_dates: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Episode {
    /// Places in the course.
    pub cases: Range<usize>,
    /// Of the stretch that stood out most. `None` if all were only counted.
    pub p_value: Option<f64>,
}

impl Weight {
    /// The factors are round figures near those of a logistic regression on simulated epidemics.
    fn in_a_chain(self) -> f64 {
        let if_caught_here = match (self.has_source_at_home, self.has_source_elsewhere) {
            (true, _) => 0.2,
            (false, true) => 0.5,
            (false, false) => 1.0,
        };
        if_caught_here * if self.follows_another { 1.0 } else { 0.75 }
    }
}

impl Course {
    /// Cases without a date count as the latest.
    pub fn of(scene: &Scene, nodes: &[NodeId]) -> Course {
        Course::new(scene, nodes, |_| Weight::default())
    }

    /// The same, with each case weighed.
    pub fn weighed(scene: &Scene, nodes: &[NodeId]) -> Course {
        let mut own = nodes.to_vec();
        own.sort_unstable();
        let is_own = |node: NodeId| own.binary_search(&node).is_ok();
        scene.prepare_surroundings(nodes);
        Course::new(scene, nodes, |case| {
            let around = scene.surroundings(case);
            Weight {
                has_source_at_home: around.has_source_at_home,
                has_source_elsewhere: around.ties.iter().any(|tie| tie.may_be_source && !is_own(tie.case)),
                follows_another: around.ties.iter().any(|tie| tie.is_earlier && is_own(tie.case)),
            }
        })
    }

    fn new(scene: &Scene, nodes: &[NodeId], weigh: impl Fn(NodeId) -> Weight) -> Course {
        scene.count_work(nodes.len());
        let day_of = |node: NodeId| scene.graph.nodes.case_day(node);
        let latest = nodes.iter().filter_map(|&node| day_of(node)).max();
        let case = |&node: &NodeId| Case {
            node,
            day: day_of(node).or(latest).unwrap_or(0),
            weight: weigh(node),
            housemate: None,
        };
        let mut course = Course { cases: nodes.iter().map(case).collect(), has_dates: latest.is_some() };
        if !scene.graph.knows_circumstances() {
            course.cases.sort_unstable_by_key(|case| (case.day, case.weight));
            return course;
        }
        // Housemates go by id in the end, so that who is first does not depend on how people are stored.
        let id = |case: &Case| &scene.graph.nodes[case.node].id;
        let mut housed = Vec::from_iter(course.cases.drain(..).zip(households(scene, nodes)));
        housed.sort_unstable_by(|(a, a_head), (b, b_head)| {
            (a.day, a.weight, a_head).cmp(&(b.day, b.weight, b_head)).then_with(|| id(a).cmp(id(b)))
        });
        let mut last_of = vec![None; nodes.len()];
        for ((case, head), place) in housed.into_iter().zip(0..) {
            course.cases.push(Case { housemate: last_of[head as usize].replace(place), ..case });
        }
        course
    }

    pub fn all(&self) -> Range<usize> {
        0..self.cases.len()
    }

    pub fn nodes(&self, cases: Range<usize>) -> Vec<NodeId> {
        self.cases[cases].iter().map(|case| case.node).collect()
    }

    /// The first case of each household among these.
    pub fn households(&self, cases: Range<usize>) -> impl Iterator<Item = &Case> {
        let start = cases.start as u32;
        self.cases[cases].iter().filter(move |case| case.housemate.is_none_or(|place| place < start))
    }

    /// The places of the earlier cases from this one's household, the latest first.
    pub fn housemates_before(&self, place: usize) -> impl Iterator<Item = usize> {
        let before = |place: &usize| self.cases[*place].housemate.map(|earlier| earlier as usize);
        std::iter::successors(before(&place), before)
    }

    /// The days of the first and the last of these.
    pub fn days(&self, cases: &Range<usize>) -> [i32; 2] {
        [self.cases[cases.start].day, self.cases[cases.end - 1].day]
    }

    /// The place of the first case on this day or later.
    pub fn start_of(&self, day: i32) -> usize {
        self.cases.partition_point(|case| case.day < day)
    }

    /// Those of these cases that are at most so many days before the last. `None` is any number.
    pub fn last_days(&self, cases: &Range<usize>, days: Option<i32>) -> Range<usize> {
        let start = days.map_or(0, |days| self.start_of(self.cases[cases.end - 1].day.saturating_sub(days)));
        start.max(cases.start)..cases.end
    }

    /// The days from the last of these cases' days back to the day with a case before it.
    pub fn last_gap(&self, cases: &Range<usize>) -> i32 {
        let [_, last] = self.days(cases);
        self.cases[..self.start_of(last)].last().map_or(0, |before| last - before.day)
    }

    /// For each day with a case, all cases up to and including it.
    fn days_so_far(&self) -> impl Iterator<Item = Range<usize>> {
        let mut end = 0;
        self.cases.chunk_by(|a, b| a.day == b.day).map(move |of_a_day| {
            end += of_a_day.len();
            0..end
        })
    }

    /// The spans of so many days that are not part of a later one.
    pub fn widest_spans(&self, days: Option<i32>) -> impl Iterator<Item = Range<usize>> {
        let mut spans = self.days_so_far().map(move |cases| self.last_days(&cases, days)).peekable();
        std::iter::from_fn(move || {
            let mut span = spans.next()?;
            while let Some(wider) = spans.next_if(|next| next.start == span.start) {
                span = wider;
            }
            Some(span)
        })
    }

    pub fn has_households(&self, cases: &Range<usize>, count: u32) -> bool {
        self.households(cases.clone()).nth(count as usize - 1).is_some()
    }

    /// How many of so many people would have fallen ill anyway in the time that these cases took.
    pub fn expected_among(&self, scene: &Scene, people: usize, cases: &Range<usize>) -> Option<f64> {
        let [first, last] = self.days(cases);
        let incidence = scene.town.incidence(last).filter(|_| self.has_dates)?;
        let days = last - first + scene.settings.input.pace.days(DAYS_BEFORE_THE_FIRST);
        Some(people as f64 * incidence * f64::from(days))
    }

    /// The households after the first, which had to catch it somewhere, each at its weight.
    pub fn further_cases(&self, cases: Range<usize>) -> f64 {
        // A chain seldom starts with someone who caught it at home, since they are in quarantine by then.
        let first = if self.cases[cases.start].weight.has_source_at_home { -0.5 } else { 0.0 };
        first + self.households(cases).skip(1).map(|case| case.weight.in_a_chain()).sum::<f64>()
    }

    /// Both are asked about the cases up to some day. `stands_out` gets those that no earlier
    /// episode has, and gives the part that does stand out, if any. `goes_on` says whether that
    /// day's cases belong to the episode that is under way.
    pub fn episodes(
        &self,
        stands_out: impl Fn(Range<usize>) -> Option<Episode>,
        goes_on: impl Fn(Range<usize>) -> bool,
    ) -> Vec<Episode> {
        let (mut episodes, mut day_before): (Vec<Episode>, usize) = (Vec::new(), 0);
        for cases in self.days_so_far() {
            match episodes.last_mut() {
                Some(last) if last.cases.end == day_before && goes_on(cases.clone()) => {
                    last.cases.end = cases.end;
                    let again = stands_out(last.cases.clone()).and_then(|again| again.p_value);
                    last.p_value = last.p_value.into_iter().chain(again).reduce(f64::min);
                }
                last => {
                    let taken = last.map_or(0, |last| last.cases.end);
                    episodes.extend(stands_out(taken..cases.end));
                }
            }
            day_before = cases.end;
        }
        episodes
    }
}
