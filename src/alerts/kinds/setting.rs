//! Cases who were at the same setting, whichever clusters they are in.
//!
//! A supermarket always has cases, and has more in a wave. So its cases of the last few days are
//! compared with its own earlier ones, at the ratio that the whole town has between those times
//! (Kulldorff's space-time permutation model). Cases who also name each other add to the evidence.

use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};

use super::finder::{Finder, Finding, Found, Topic};
use crate::alerts::evidence::{
    Case, Changes, Course, Episode, Scene, binomial_tail, combined, count_households, poisson_tail,
};
use crate::graph::{Key, Kind, NodeId};
use crate::model::Map;
use crate::model::event::FindingKind;
use crate::model::memory::Bytes;
use crate::settings::AlertRule;
use crate::state::{FindingRow, TopicRow};

// Days are at the usual pace. The levels and weights were chosen on simulated epidemics with backward
// tracing, in a wave and in a calm town, to find the most outbreaks with four alerts in five true.

/// The share of `alert.significance` that one look gets, since a setting is looked at on every day with a case.
const SHARE_OF_SIGNIFICANCE: f64 = 0.5;
/// An episode goes on while a span, or its last third, has this many times the cases that are expected.
const RAISED: f64 = 2.0;
const HISTORY_DAYS: i32 = 90;
/// With fewer cases at other settings than this, a stretch of time is nothing to compare with.
const FEWEST_TO_COMPARE: f64 = 20.0;
/// Cases who name this many settings each are listing where they went, and not where they caught it.
const SETTINGS_OF_AN_ITINERARY: f64 = 3.0;
/// Below this many each, an investigator has picked the one setting that mattered.
const SETTINGS_OF_A_VERDICT: f64 = 1.5;
/// A value that has this share of the town's cases in each of three such times in a row names no place.
const STEADY_SHARE: f64 = 0.08;
const STEADY_DAYS: i32 = 21;
/// Links alone raise nothing: the count must be at least this unusual.
const LEAST_EXCESS: f64 = 0.3;
/// Someone with this many links outside the home has been asked whom they met.
const LINKS_OF_AN_INTERVIEW: u32 = 3;

pub struct BySetting {
    rule: AlertRule,
    /// The settings that have enough cases for the plain count.
    busy: Map<NodeId, Attendance>,
}

/// A setting's cases.
struct Attendance {
    course: Course,
    /// In the order of the course.
    visitors: Vec<Visitor>,
}

struct Visitor {
    /// The places in the course of those whom they are linked to, with no context to say why.
    acquaintances: Vec<u32>,
    /// A case who was not at the setting, and may have infected them.
    outside_source: Option<NodeId>,
    was_interviewed: bool,
}

/// Cases of some days.
#[derive(Clone, Copy)]
struct Counts {
    own: f64,
    /// Those that name another setting, and not this one.
    others: f64,
}

/// An attendance, with what it is judged by.
struct Trial<'a> {
    scene: &'a Scene<'a>,
    rule: &'a AlertRule,
    course: &'a Course,
    visitors: &'a [Visitor],
}

fn settings_of<'a>(scene: &Scene<'a>, case: NodeId) -> impl Iterator<Item = NodeId> + use<'a> {
    scene.graph.edges(case).iter().filter(|edge| edge.meetings.is_exposure()).map(|edge| edge.to)
}

fn topic_of(setting: NodeId) -> Topic {
    Topic { kind: FindingKind::Setting, number: setting.0 }
}

impl Attendance {
    fn of(scene: &Scene, rule: &AlertRule, setting: NodeId) -> Option<Attendance> {
        let node = scene.graph.nodes.get(setting)?;
        if node.kind != Kind::Setting || scene.graph.edges(setting).len() < rule.min_size as usize {
            return None;
        }
        let cases: Vec<NodeId> =
            scene.graph.edges(setting).iter().map(|edge| edge.to).filter(|&it| scene.is_case(it)).collect();
        let course = Course::weighed(scene, &cases);
        course.widest_spans(rule.span).find(|span| course.has_households(span, rule.min_size))?;
        let places: Map<NodeId, u32> = course.cases.iter().map(|case| case.node).zip(0..).collect();
        let visitor = |case: &Case| {
            let around = scene.surroundings(case.node);
            let ties = || around.ties.iter();
            Visitor {
                acquaintances: ties()
                    .filter(|tie| tie.is_vague)
                    .filter_map(|tie| places.get(&tie.case).copied())
                    .collect(),
                outside_source: ties()
                    .filter(|tie| tie.may_be_source && !places.contains_key(&tie.case))
                    .map(|tie| tie.case)
                    .min(),
                was_interviewed: around.links >= LINKS_OF_AN_INTERVIEW,
            }
        };
        Some(Attendance { visitors: course.cases.iter().map(visitor).collect(), course })
    }
}

impl Trial<'_> {
    fn days(&self, usual: i32) -> i32 {
        self.scene.settings.input.pace.days(usual)
    }

    fn counts(&self, days: RangeInclusive<i32>) -> Counts {
        let own = (self.course.start_of(days.end() + 1) - self.course.start_of(*days.start())) as f64;
        Counts { own, others: (f64::from(self.scene.town.visits(days).cases) - own).max(0.0) }
    }

    fn history_before(&self, day: i32) -> Counts {
        self.counts(day - self.days(HISTORY_DAYS)..=day - 1)
    }

    /// From its share of the town's cases before these days.
    fn expected(&self, [first, last]: [i32; 2]) -> Option<f64> {
        let (before, during) = (self.history_before(first), self.counts(first..=last));
        // Half a case, since none so far does not show that there can be none.
        (before.others >= FEWEST_TO_COMPARE)
            .then(|| (before.own + 0.5) * during.others.max(1.0) / before.others)
    }

    fn settings_each(&self, day: i32) -> f64 {
        let visits = self.scene.town.visits(day - self.days(HISTORY_DAYS)..=day);
        f64::from(visits.settings) / f64::from(visits.cases.max(1))
    }

    /// A line list, with no contacts and one setting to a case. Its count needs no test.
    fn is_list_of_verdicts(&self, day: i32) -> bool {
        self.settings_each(day) < SETTINGS_OF_A_VERDICT && self.scene.town.incidence(day).is_none()
    }

    /// As "contact with patient" does: it holds a large share of all cases, month after month.
    fn names_no_place(&self, day: i32) -> bool {
        let length = self.days(STEADY_DAYS);
        (0..3).map(|back| self.counts(day - (back + 1) * length + 1..=day - back * length)).all(
            |Counts { own, others }| {
                own >= STEADY_SHARE * (own + others) && 3.0 * others >= FEWEST_TO_COMPARE
            },
        )
    }

    /// Over a third of them can each be traced to another case who was not there.
    fn was_caught_elsewhere(&self, cases: Range<usize>) -> bool {
        let mut sources: Vec<NodeId> =
            self.visitors[cases.clone()].iter().filter_map(|it| it.outside_source).collect();
        sources.sort_unstable();
        sources.dedup();
        sources.len() >= 2 && 3 * sources.len() > cases.len()
    }

    /// Those of them who are linked to another of them.
    fn linked(&self, cases: &Range<usize>) -> usize {
        let is_among = |place: &u32| cases.contains(&(*place as usize));
        self.visitors[cases.clone()]
            .iter()
            .filter(|visitor| visitor.acquaintances.iter().any(is_among))
            .count()
    }

    /// Of the cases from the day `first` on. It is 1 wherever it would be too high to matter.
    fn p_value(&self, first: i32, cases: &Range<usize>) -> f64 {
        let (before, during) = (self.history_before(first), self.counts(first..=self.course.days(cases)[1]));
        let (all_before, all) = (before.own + before.others, during.own + during.others);
        let weight = |case: &Case| match (case.weight.has_source_at_home, case.weight.has_source_elsewhere) {
            (true, _) => 0.0,
            (false, true) => 0.5,
            (false, false) => 1.0,
        };
        let unexplained: f64 = self.course.households(cases.clone()).map(weight).sum();
        let has_excess = unexplained * all_before > before.own * all;
        let of_count =
            if has_excess { binomial_tail(unexplained, before.own, all / (all + all_before)) } else { 1.0 };
        if of_count > LEAST_EXCESS {
            return 1.0;
        }
        // One in fifty is linked to another anyway, and more where the setting has much of the town.
        let households = self.course.households(cases.clone()).count() as f64;
        let pairs_by_chance = households * (0.02 + 0.1 * (households - 1.0) / all);
        let pairs = 0.6 * self.linked(cases) as f64;
        let with_links = combined(of_count, poisson_tail(pairs, pairs_by_chance));
        let interviewed =
            self.visitors[cases.clone()].iter().filter(|visitor| visitor.was_interviewed).count();
        // Where tracing has broken down, it says nothing that the cases are not linked.
        if 3 * interviewed < cases.len() { with_links.min(of_count) } else { with_links }
    }

    fn stands_out(&self, cases: Range<usize>) -> Option<Episode> {
        let (span, min_size) = (self.course.last_days(&cases, self.rule.span), self.rule.min_size);
        if !self.course.has_households(&span, min_size) {
            return None;
        }
        let ([_, day], counted) = (self.course.days(&span), Episode { cases: span.clone(), p_value: None });
        let Some((significance, length)) =
            self.rule.significance.zip(self.rule.span).filter(|_| self.course.has_dates)
        else {
            return Some(counted);
        };
        if self.names_no_place(day) {
            return None;
        }
        let earlier = self.history_before(day - length / 3);
        let is_young_feed =
            earlier.others < FEWEST_TO_COMPARE && self.settings_each(day) < SETTINGS_OF_AN_ITINERARY;
        let is_in_a_list = self.is_list_of_verdicts(day);
        let is_new = self.counts(day - length - length / 3..=day - length / 3 - 1).own < f64::from(min_size);
        if is_young_feed || (is_in_a_list && is_new) {
            let before =
                self.course.start_of(day - self.days(HISTORY_DAYS))..self.course.start_of(day - length / 3);
            let is_source = !self.was_caught_elsewhere(span)
                && (before.len() < min_size as usize || !self.was_caught_elsewhere(before));
            return is_source.then_some(counted);
        }
        if is_in_a_list && earlier.own >= STEADY_SHARE * (earlier.own + earlier.others) {
            // It was taken for no source when it first had enough cases, and has had a large share since.
            return None;
        }
        // An outbreak of a few days would be lost among the ordinary cases of a whole span.
        let stretches = (1..=3)
            .map(|thirds| length * thirds / 3)
            .map(|days| (day - days, self.course.last_days(&span, Some(days))));
        let stretches = stretches.filter(|(_, cases)| self.course.has_households(cases, min_size));
        let (p_value, cases) = stretches
            .map(|(first, cases)| (self.p_value(first, &cases), cases))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        (p_value <= significance * SHARE_OF_SIGNIFICANCE).then_some(Episode { cases, p_value: Some(p_value) })
    }

    /// While it has more cases than are expected, as far as any are.
    fn goes_on(&self, cases: Range<usize>) -> bool {
        let Some(length) = self.rule.span else { return true };
        let [_, day] = self.course.days(&cases);
        let is_raised_over = |days: i32| {
            let count = self.course.last_days(&cases, Some(days)).len() as f64;
            self.expected([day - days, day]).is_none_or(|expected| count >= RAISED * expected)
        };
        let is_raised = || is_raised_over(length / 3) || is_raised_over(length);
        self.course.last_gap(&cases) <= length
            && (self.rule.significance.is_none()
                || (!self.names_no_place(day) && (self.is_list_of_verdicts(day) || is_raised())))
    }
}

impl BySetting {
    pub fn new(rule: AlertRule) -> BySetting {
        BySetting { rule, busy: Map::default() }
    }

    fn trial<'a>(&'a self, scene: &'a Scene, setting: NodeId) -> Option<Trial<'a>> {
        let Attendance { course, visitors } = self.busy.get(&setting)?;
        Some(Trial { scene, rule: &self.rule, course, visitors })
    }

    fn findings(&self, scene: &Scene, setting: NodeId) -> Vec<Finding> {
        let Some(trial @ Trial { course, .. }) = self.trial(scene, setting) else { return Vec::new() };
        scene.count_work(course.cases.len());
        let finding = |Episode { cases: places, p_value }: Episode| {
            let mut cases = course.nodes(places.clone());
            cases.sort_unstable();
            let expected = p_value.and_then(|_| trial.expected(course.days(&places)));
            let counted = FindingRow {
                linked: trial.linked(&places) as u32,
                ..self.count(scene, topic_of(setting), &cases, &cases)
            };
            Finding { topic: topic_of(setting), cases, row: counted.tested(p_value, expected) }
        };
        course
            .episodes(|cases| trial.stands_out(cases), |cases| trial.goes_on(cases))
            .into_iter()
            .map(finding)
            .collect()
    }
}

impl Finder for BySetting {
    fn bytes(&self) -> usize {
        let attendance = |it: &Attendance| it.course.cases.bytes() + it.visitors.bytes();
        self.busy.bytes() + self.busy.values().map(attendance).sum::<usize>()
    }

    fn rule(&self) -> &AlertRule {
        &self.rule
    }

    fn update(&mut self, scene: &Scene, changes: &Changes, around: &[NodeId]) -> Found {
        if scene.graph.exposures == 0 && self.busy.is_empty() {
            return Vec::new();
        }
        let kind_of = |node: NodeId| scene.graph.nodes.get(node).map(|node| node.kind);
        let is_setting =
            |node: &NodeId| self.busy.contains_key(node) || kind_of(*node) == Some(Kind::Setting);
        let mut settings: Vec<NodeId> = changes.met.iter().copied().filter(is_setting).collect();
        let people =
            around.iter().chain(&changes.people).filter(|&&node| kind_of(node) == Some(Kind::Person));
        settings.extend(people.flat_map(|&person| settings_of(scene, person)));
        settings.sort_unstable();
        settings.dedup();
        settings.retain(|&setting| match Attendance::of(scene, &self.rule, setting) {
            Some(attendance) => {
                self.busy.insert(setting, attendance);
                true
            }
            None => self.busy.remove(&setting).is_some(),
        });
        if scene.shift.visits_from.is_some() || !scene.shift.incidence_on.is_empty() {
            let is_shifted = |course: &Course| {
                let days = course.days(&course.all());
                scene.shift.visits_from.is_some_and(|from| from <= days[1])
                    || scene.shift.has_incidence_within(days)
            };
            settings.extend(
                self.busy.iter().filter(|(_, it)| is_shifted(&it.course)).map(|(&setting, _)| setting),
            );
            settings.sort_unstable();
            settings.dedup();
        }
        settings.into_iter().map(|setting| (setting.0.into(), self.findings(scene, setting))).collect()
    }

    fn allows(&self, _: &Scene, _: &TopicRow) -> bool {
        true
    }

    fn topic(&self, scene: &Scene, named: &TopicRow) -> Option<Topic> {
        scene.graph.nodes.find(Key::setting(&named.value)).map(topic_of)
    }

    fn sharing(&self, scene: &Scene, topic: Topic, first: NodeId, cases: &[NodeId]) -> Vec<NodeId> {
        let was_there = |case: &NodeId| scene.graph.edge(*case, NodeId(topic.number)).is_some();
        if was_there(&first) { cases.iter().copied().filter(was_there).collect() } else { Vec::new() }
    }

    fn count(&self, scene: &Scene, topic: Topic, alike: &[NodeId], cases: &[NodeId]) -> FindingRow {
        let (graph, setting) = (scene.graph, NodeId(topic.number));
        FindingRow {
            alike: alike.len() as u32,
            known: cases.iter().filter(|&&case| settings_of(scene, case).next().is_some()).count() as u32,
            households: count_households(scene, alike),
            expected_share: graph.edges(setting).len() as f64 / graph.exposures as f64,
            ..FindingRow::about(TopicRow::of(FindingKind::Setting, graph.nodes[setting].id.to_name()))
        }
    }

    /// The one setting that three of them name, and half of those who name any, unless so do many other cases.
    fn remarks(&self, scene: &Scene, cases: &[NodeId]) -> Vec<Finding> {
        if scene.graph.exposures == 0 {
            return Vec::new();
        }
        let mut visits: Vec<(NodeId, NodeId)> = cases
            .iter()
            .flat_map(|&case| settings_of(scene, case).map(move |setting| (setting, case)))
            .collect();
        let known = visits.chunk_by(|a, b| a.1 == b.1).count();
        visits.sort_unstable();
        let visitors = |visits: &[(NodeId, NodeId)]| scene.graph.edges(visits[0].0).len();
        let all_visitors = f64::from(scene.town.visits(i32::MIN..=i32::MAX).cases.max(1));
        let is_telling = |visits: &&[(NodeId, NodeId)]| {
            let (named, by_chance) = (visits.len(), (visitors(visits) - visits.len()) as f64 / all_visitors);
            let is_rare = || {
                by_chance < STEADY_SHARE
                    && binomial_tail(named as f64 - 1.0, (known - named) as f64, by_chance) <= 0.002
            };
            let is_place = |trial: Trial| !trial.names_no_place(trial.course.days(&trial.course.all())[1]);
            named >= 3
                && 2 * named >= known
                && is_rare()
                && self.trial(scene, visits[0].0).is_none_or(is_place)
        };
        let telling = visits.chunk_by(|a, b| a.0 == b.0).filter(is_telling);
        let finding = |visits: &[(NodeId, NodeId)]| {
            let (topic, alike) = (topic_of(visits[0].0), Vec::from_iter(visits.iter().map(|visit| visit.1)));
            Finding { topic, row: self.count(scene, topic, &alike, cases), cases: alike }
        };
        telling
            .max_by_key(|visits| (visits.len(), Reverse(visitors(visits))))
            .map(finding)
            .into_iter()
            .collect()
    }
}
