//! The homogeneous cluster: its cases share a value that is rare among all cases.
//!
//! People who live together are alike for that reason alone, so only the first case of each
//! household is tested. Linked people also live near one another, so a place of residence is
//! tested against how often they share it anyway. And colleagues share their trade whoever
//! infected them, so where the town's incidence is known, the cases must also be more than expected.

use std::collections::BTreeMap;
use std::ops::Range;

use smallvec::SmallVec;

use super::finder::{Finder, Finding, Found, Topic};
use crate::alerts::evidence::{
    Background, Changes, Course, Scene, Trial, Trials, count_households, poisson_tail,
};
use crate::graph::{AttributeId, NodeId, ValueId, by_attribute};
use crate::measure::{AttributeCounts, Tally};
use crate::model::event::FindingKind;
use crate::model::memory::{Bytes, sampled};
use crate::model::{Map, Name};
use crate::settings::AlertRule;
use crate::state::{FindingRow, TopicRow};

/// The shares of `alert.significance` for the test against incidence. On simulated epidemics, a
/// homogeneous cluster that no context explained was seldom an outbreak unless it was far beyond chance.
const SHARE_OF_SIGNIFICANCE: f64 = 0.5;
const SHARE_BESIDE_CONTEXTS: f64 = 0.001;

pub struct ByAttribute {
    rule: AlertRule,
    /// By the attribute's number.
    roles: Vec<Role>,
    /// By cluster.
    looks: Vec<Look>,
    watched: Trials,
}

/// What the settings make of an attribute.
#[derive(Clone, Default, PartialEq)]
struct Role {
    name: Name,
    may_alert: bool,
    is_place: bool,
}

/// What is remembered of a cluster between looks.
#[derive(Default)]
struct Look {
    /// No case of it is outside these days.
    days: Option<[i32; 2]>,
    trials: SmallVec<[Trial; 2]>,
}

fn topic_of(value: ValueId) -> Topic {
    Topic { kind: FindingKind::Attribute, number: value.to_bits() }
}

fn is_known(scene: &Scene, person: NodeId, attribute: AttributeId) -> bool {
    scene.graph.nodes[person].values.iter().any(|value| value.attribute() == attribute)
}

fn has(scene: &Scene, person: NodeId, value: ValueId) -> bool {
    scene.graph.nodes[person].values.contains(&value)
}

/// Counts each attribute for the first case of each household that has a value of it.
fn tally_of_households(scene: &Scene, course: &Course, cases: Range<usize>) -> Tally {
    let mut tally = Tally::default();
    for place in cases.clone() {
        for (attribute, values) in by_attribute(&scene.graph.nodes[course.cases[place].node].values) {
            let mut earlier = course.housemates_before(place).take_while(|&other| other >= cases.start);
            if !earlier.any(|other| is_known(scene, course.cases[other].node, attribute)) {
                tally.add(values);
            }
        }
    }
    tally
}

fn background(scene: &Scene, roles: &[Role], value: ValueId) -> Background {
    let (graph, attribute) = (scene.graph, value.attribute());
    let (alike, links) = (graph.dictionary.value(value).cases, graph.affinity.agreement(attribute));
    Background {
        alike,
        unlike: graph.dictionary.attribute(attribute).cases - alike,
        attributes: roles.iter().filter(|role| role.may_alert).count() as u32,
        agreement: roles[attribute.index()]
            .is_place
            .then(|| (links.agreeing + 1) as f64 / (links.known + 1) as f64),
    }
}

impl ByAttribute {
    pub fn new(rule: AlertRule) -> ByAttribute {
        ByAttribute { rule, roles: Vec::new(), looks: Vec::new(), watched: Trials::new(rule.significance) }
    }

    fn learn_roles(&mut self, scene: &Scene) {
        let mut roles = Vec::new();
        for (id, entry) in scene.graph.dictionary.attributes() {
            roles.resize(id.index(), Role::default());
            let known = self.roles.get(id.index()).filter(|role| role.name == entry.name).cloned();
            roles.push(known.unwrap_or_else(|| Role {
                name: entry.name.clone(),
                may_alert: scene.settings.alert.attributes.picks(&entry.name),
                is_place: scene.settings.is_residence(&entry.name),
            }));
        }
        self.roles = roles;
    }

    fn background(&self, scene: &Scene, value: ValueId) -> Background {
        background(scene, &self.roles, value)
    }

    /// The values that are common enough in a tally of households to be tested.
    fn common_values(&self, scene: &Scene, tally: &Tally) -> impl Iterator<Item = (ValueId, u32, u32)> {
        let (min_size, min_share) = (self.rule.min_size, scene.settings.alert.min_share());
        // Under the test a value needs nearly `min_size` cases of its own, and not just half of that.
        let least_alike = if self.rule.significance.is_some() { min_size - min_size / 5 } else { 0 };
        let tested = AttributeCounts::each(tally.sorted())
            .filter(move |counts| counts.known >= min_size && self.roles[counts.attribute.index()].may_alert);
        tested
            .flat_map(|counts| counts.values.iter().map(move |&(value, alike)| (value, alike, counts.known)))
            .filter(move |&(_, alike, known)| {
                alike >= least_alike && f64::from(alike) >= min_share * f64::from(known) - 1e-9
            })
    }

    fn trials(&self, scene: &Scene, tally: &Tally) -> SmallVec<[Trial; 2]> {
        let trial =
            |(value, alike, known)| self.watched.judge(value, alike, known, || self.background(scene, value));
        self.common_values(scene, tally).map(trial).collect()
    }

    fn look_at(&self, scene: &Scene, cluster: u32) -> (Look, Vec<Finding>) {
        let days = self.looks[cluster as usize].days;
        let Some((cases, tally)) = scene.clusters.cases(cluster) else { return Default::default() };
        if cases < self.rule.min_size {
            return (Look { days, trials: SmallVec::new() }, Vec::new());
        }
        // Most clusters are one span of one case to a household. Their own tally can rule them out.
        let is_one_span = days.zip(self.rule.span).is_none_or(|([first, last], span)| last - first <= span);
        if is_one_span && !scene.graph.knows_circumstances() {
            let trials = self.trials(scene, tally);
            if !trials.iter().any(|trial| trial.is_unusual) {
                return (Look { days, trials }, Vec::new());
            }
        }
        let members = scene.clusters.members(cluster);
        let cases: Vec<NodeId> = members.iter().copied().filter(|&member| scene.is_case(member)).collect();
        cases.iter().for_each(|case| scene.graph.nodes.rows.prefetch(case.0));
        let course = Course::of(scene, &cases);
        let mut look =
            Look { days: course.has_dates.then(|| course.days(&course.all())), trials: SmallVec::new() };
        let mut episodes: BTreeMap<ValueId, Vec<(Range<usize>, Trial)>> = BTreeMap::new();
        for span in
            course.widest_spans(self.rule.span).filter(|span| span.len() >= self.rule.min_size as usize)
        {
            let trials = if span.len() == cases.len() && !scene.graph.knows_circumstances() {
                self.trials(scene, tally)
            } else {
                self.trials(scene, &tally_of_households(scene, &course, span.clone()))
            };
            let stands_out = |trial: &&Trial| {
                trial.is_unusual
                    && self.is_more_than_expected(scene, members, course.nodes(span.clone()), trial.value)
            };
            for &trial in trials.iter().filter(stands_out) {
                let episodes = episodes.entry(trial.value).or_default();
                let start = episodes
                    .pop_if(|(earlier, _)| earlier.end > span.start)
                    .map_or(span.start, |it| it.0.start);
                episodes.push((start..span.end, trial));
            }
            look.trials.extend(trials);
        }
        let finding = |(cases, Trial { value, alike, known, .. }): (Range<usize>, Trial)| {
            let mut among = course.nodes(cases);
            among.sort_unstable();
            let cases: Vec<NodeId> = among.iter().copied().filter(|&case| has(scene, case, value)).collect();
            let p_value = self.background(scene, value).p_value(alike, known);
            let row = self.count(scene, topic_of(value), &cases, &among).tested(Some(p_value), None);
            Finding { topic: topic_of(value), cases, row }
        };
        (look, episodes.into_values().flatten().map(finding).collect())
    }

    /// Most of them met at work or the like, which is why they are alike. Their circle is tested instead.
    fn is_left_to_circles(&self, scene: &Scene, cases: &[NodeId]) -> bool {
        let has_circles =
            scene.settings.alert.rule(FindingKind::Context).is_some_and(|rule| rule.significance.is_some());
        if !has_circles || scene.graph.contexts.is_empty() {
            return false;
        }
        let alike: Map<NodeId, ()> = cases.iter().map(|&case| (case, ())).collect();
        let has_colleague = |case: &&NodeId| {
            scene.surroundings(**case).ties.iter().any(|tie| !tie.is_vague && alike.contains_key(&tie.case))
        };
        2 * cases.iter().filter(has_colleague).count() >= cases.len()
    }

    /// Of the members who have the value, or may have.
    fn is_more_than_expected(
        &self,
        scene: &Scene,
        members: &[NodeId],
        mut cases: Vec<NodeId>,
        value: ValueId,
    ) -> bool {
        cases.retain(|&case| has(scene, case, value));
        if self.is_left_to_circles(scene, &cases) {
            return false;
        }
        let latest = cases.iter().filter_map(|&case| scene.graph.nodes.case_day(case)).max();
        let Some(significance) =
            self.rule.significance.filter(|_| latest.is_some_and(|day| scene.town.incidence(day).is_some()))
        else {
            return true;
        };
        let may_have = |member: &&NodeId| {
            scene.graph.nodes[**member].is_person()
                && (has(scene, **member, value) || !is_known(scene, **member, value.attribute()))
        };
        let course = Course::weighed(scene, &cases);
        let expected =
            course.expected_among(scene, members.iter().filter(may_have).count(), &(0..cases.len()));
        let level =
            if scene.graph.contexts.is_empty() { SHARE_OF_SIGNIFICANCE } else { SHARE_BESIDE_CONTEXTS };
        expected.is_none_or(|expected| {
            poisson_tail(course.further_cases(0..cases.len()), expected) <= significance * level
        })
    }

    fn look_of(&mut self, cluster: u32) -> &mut Look {
        if cluster as usize >= self.looks.len() {
            self.looks.resize_with(cluster as usize + 1, Look::default);
        }
        &mut self.looks[cluster as usize]
    }
}

impl Finder for ByAttribute {
    fn bytes(&self) -> usize {
        self.looks.bytes() + sampled(self.looks.len() as u32, |at| self.looks[at as usize].trials.bytes())
    }

    fn rule(&self) -> &AlertRule {
        &self.rule
    }

    fn update(&mut self, scene: &Scene, changes: &Changes, around: &[NodeId]) -> Found {
        self.learn_roles(scene);
        let mut clusters = self.watched.follow(|value| {
            let entry = scene.graph.dictionary.values.get(value.slot())?;
            (entry.attribute == value.attribute()).then(|| background(scene, &self.roles, value))
        });
        clusters.extend(&changes.clusters);
        clusters.extend(around.iter().filter_map(|&case| scene.clusters.of(case)));
        for &person in changes.people.iter().chain(&changes.moved) {
            let Some(cluster) = scene.clusters.of(person) else { continue };
            clusters.push(cluster);
            if let Some(day) = scene.graph.nodes.case_day(person) {
                let days = &mut self.look_of(cluster).days;
                *days = Some(days.map_or([day; 2], |[first, last]| [first.min(day), last.max(day)]));
            }
        }
        if !scene.shift.incidence_on.is_empty() {
            let is_shifted = |look: &Look| {
                look.trials.iter().any(|trial| trial.is_unusual)
                    && look.days.is_some_and(|days| scene.shift.has_incidence_within(days))
            };
            clusters.extend(
                (0..).zip(&self.looks).filter(|(_, look)| is_shifted(look)).map(|(cluster, _)| cluster),
            );
        }
        clusters.sort_unstable();
        clusters.dedup();
        let mut found = Found::new();
        for cluster in clusters {
            let was_unusual = self.look_of(cluster).trials.iter().any(|trial| trial.is_unusual);
            let (look, findings) = self.look_at(scene, cluster);
            let held = &mut self.looks[cluster as usize];
            self.watched
                .replace(cluster, &held.trials, &look.trials, |value| background(scene, &self.roles, value));
            *held = look;
            if was_unusual || !findings.is_empty() {
                found.push((cluster.into(), findings));
            }
        }
        found
    }

    fn allows(&self, scene: &Scene, topic: &TopicRow) -> bool {
        scene.settings.alert.attributes.picks(&topic.attribute)
    }

    fn topic(&self, scene: &Scene, named: &TopicRow) -> Option<Topic> {
        let dictionary = &scene.graph.dictionary;
        dictionary.find_value(dictionary.find_attribute(&named.attribute)?, &named.value).map(topic_of)
    }

    /// Where a cluster's border runs is not sure enough to cut an outbreak there, so the next clusters count too.
    fn sharing(&self, scene: &Scene, topic: Topic, first: NodeId, cases: &[NodeId]) -> Vec<NodeId> {
        let value = ValueId::from_bits(topic.number);
        let Some(own) = scene.clusters.of(first).filter(|_| has(scene, first, value)) else {
            return Vec::new();
        };
        let mut sharing: Vec<NodeId> =
            cases.iter().copied().filter(|&case| has(scene, case, value)).collect();
        let is_in = |node: NodeId| scene.clusters.of(node) == Some(own);
        if !sharing
            .iter()
            .all(|&case| is_in(case) || scene.graph.edges(case).iter().any(|edge| is_in(edge.to)))
        {
            let edges = scene.clusters.members(own).iter().flat_map(|&member| scene.graph.edges(member));
            let near: Map<u32, ()> =
                edges.filter_map(|edge| Some((scene.clusters.of(edge.to)?, ()))).chain([(own, ())]).collect();
            sharing
                .retain(|&case| scene.clusters.of(case).is_some_and(|cluster| near.contains_key(&cluster)));
        }
        sharing
    }

    fn count(&self, scene: &Scene, topic: Topic, alike: &[NodeId], cases: &[NodeId]) -> FindingRow {
        let (dictionary, value) = (&scene.graph.dictionary, ValueId::from_bits(topic.number));
        let (entry, attribute) = (dictionary.value(value), dictionary.attribute(value.attribute()));
        FindingRow {
            alike: alike.len() as u32,
            known: cases.iter().filter(|&&case| is_known(scene, case, value.attribute())).count() as u32,
            households: count_households(scene, alike),
            expected_share: f64::from(entry.cases) / f64::from(attribute.cases.max(1)),
            is_residence: self.roles[value.attribute().index()].is_place,
            ..FindingRow::about(TopicRow {
                kind: FindingKind::Attribute,
                attribute: attribute.name.clone(),
                value: entry.text.clone(),
            })
        }
    }

    /// The values that would pass the test if these cases were a cluster.
    fn remarks(&self, scene: &Scene, cases: &[NodeId]) -> Vec<Finding> {
        let tally = tally_of_households(scene, &Course::of(scene, cases), 0..cases.len());
        let remark = |Trial { value, alike, known, .. }: Trial| {
            let (topic, p_value) = (topic_of(value), self.background(scene, value).p_value(alike, known));
            let alike: Vec<NodeId> = cases.iter().copied().filter(|&case| has(scene, case, value)).collect();
            Finding {
                topic,
                row: FindingRow { p_value, ..self.count(scene, topic, &alike, cases) },
                cases: alike,
            }
        };
        self.trials(scene, &tally).into_iter().filter(|trial| trial.is_unusual).map(remark).collect()
    }
}
