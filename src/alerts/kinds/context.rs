//! Cases who are tied together in one context, such as work.
//!
//! Two cases at one workplace often do not name each other, but do name the same colleagues. A
//! *circle* is the cases whom such ties join. Everyone that they named there tells its size, and
//! that times the town's incidence is how many cases it would have with no spread of its own.

use std::ops::Range;
use std::rc::Rc;

use super::finder::{Finder, Finding, Found, Topic};
use crate::alerts::evidence::{
    Changes, Course, Episode, MOST_REMEMBERED, Scene, Surroundings, count_households, poisson_tail,
};
use crate::alerts::holders::Holders;
use crate::graph::{ContextId, NodeId, Slab, prefetch};
use crate::model::Map;
use crate::model::event::FindingKind;
use crate::model::memory::Bytes;
use crate::settings::AlertRule;
use crate::state::{FindingRow, TopicRow};

// These were chosen on simulated epidemics, calm and in a wave. Looser ties run the chains of a large
// workplace together, and stricter ones lose small teams.

/// Two cases are tied if they have this many contacts in common, or one in this many of either's.
const SHARED_CONTACTS: usize = 3;
/// Someone with links in more contexts is in no circle. Each of their circles would have to be held against all the others.
const MOST_CONTEXTS_OF_A_CASE: usize = 50;
/// The share of `alert.significance` that one look gets, since a circle is looked at on every day with a case.
const SHARE_OF_SIGNIFICANCE: f64 = 0.35;
/// The stretches that are tested, in ninths of the span. The test allows for the time taken, so a slow
/// chain may take longer than the plain count would let it.
const STRETCHES: [i32; 3] = [5, 10, 15];
/// An episode goes on while the last half of a span has this many times the cases that are expected.
const RAISED: f64 = 6.0;

pub struct ByContext {
    rule: AlertRule,
    /// Those that have enough cases for the plain count.
    circles: Slab<Circle>,
    circles_of: Holders,
}

struct Circle {
    context: ContextId,
    course: Course,
    /// Each case, and each person whom it met in the context.
    met: Vec<Mention>,
}

/// Places in the course: of a case who met someone, and of the last case before it who did.
struct Mention {
    by: u32,
    /// `u32::MAX` for none.
    before_by: u32,
}

/// People's links by context, sorted once however many contexts they are asked about.
struct Acquaintances<'a> {
    scene: &'a Scene<'a>,
    span: Option<i32>,
    known: Map<NodeId, Rc<[(ContextId, NodeId)]>>,
    may_alert: Map<ContextId, bool>,
}

fn topic_of(context: ContextId) -> Topic {
    Topic { kind: FindingKind::Context, number: context.0.into() }
}

fn within(links: &[(ContextId, NodeId)], context: ContextId) -> &[(ContextId, NodeId)] {
    &links[links.partition_point(|link| link.0 < context)..links.partition_point(|link| link.0 <= context)]
}

impl<'a> Acquaintances<'a> {
    fn new(scene: &'a Scene<'a>, rule: &AlertRule) -> Acquaintances<'a> {
        Acquaintances { scene, span: rule.span, known: Map::default(), may_alert: Map::default() }
    }

    fn of(&mut self, case: NodeId) -> Rc<[(ContextId, NodeId)]> {
        let graph = self.scene.graph;
        let gather = || {
            let edges = graph.edges(case).iter().filter(|edge| !edge.meetings.is_exposure());
            edges.clone().for_each(|edge| graph.meetings.prefetch(edge.meetings));
            let mut links: Vec<_> = edges
                .flat_map(|edge| graph.meetings.contexts(edge.meetings).map(|context| (context, edge.to)))
                .collect();
            links.sort_unstable();
            self.scene.count_work(1 + links.len() / 8);
            links.into()
        };
        if self.known.len() >= MOST_REMEMBERED {
            self.known.clear();
        }
        self.known.entry(case).or_insert_with(gather).clone()
    }

    /// False too if the context is gone.
    fn may_alert(&mut self, context: ContextId) -> bool {
        let (contexts, ignored) = (&self.scene.graph.contexts, &self.scene.settings.alert.ignore_contexts);
        let judge = || {
            contexts.slab.get(context.0.into()).is_some_and(|it| !it.is_household && !ignored.has(&it.text))
        };
        *self.may_alert.entry(context).or_insert_with(judge)
    }

    fn is_everywhere(&self, case: NodeId) -> bool {
        let (graph, mut seen) = (self.scene.graph, Map::<ContextId, ()>::default());
        let edges = graph.edges(case);
        let mut contexts = edges.iter().flat_map(|edge| graph.meetings.contexts(edge.meetings));
        edges.len() > MOST_CONTEXTS_OF_A_CASE
            && graph.contexts.slab.len() > MOST_CONTEXTS_OF_A_CASE
            && contexts
                .any(|context| seen.insert(context, ()).is_none() && seen.len() > MOST_CONTEXTS_OF_A_CASE)
    }

    fn contexts(&mut self, case: NodeId) -> Vec<ContextId> {
        if self.is_everywhere(case) {
            return Vec::new();
        }
        let links = self.of(case);
        links
            .chunk_by(|a, b| a.0 == b.0)
            .map(|run| run[0].0)
            .filter(|&context| self.may_alert(context))
            .collect()
    }

    /// The cases close in time that this one met in the context, or shares contacts with there, but for those in `seen`.
    fn ties(&mut self, case: NodeId, context: ContextId, seen: &Map<NodeId, ()>) -> Vec<NodeId> {
        let (graph, links) = (self.scene.graph, self.of(case));
        let contacts = within(&links, context);
        contacts.iter().for_each(|link| prefetch(graph.edges(link.1)));
        let day = |node: NodeId| graph.nodes.case_day(node);
        let span = self.span;
        let own_day = day(case);
        let is_close = |other: NodeId| {
            let apart = || Some((own_day? - day(other)?).abs());
            other != case
                && graph.nodes.is_case(other)
                && !seen.contains_key(&other)
                && apart().zip(span).is_none_or(|(apart, span)| apart <= span)
        };
        let mut tied: Vec<NodeId> =
            contacts.iter().map(|link| link.1).filter(|&other| is_close(other)).collect();
        let mut through_others: Vec<NodeId> = Vec::new();
        for &(_, contact) in contacts.iter().filter(|link| Surroundings::is_go_between(graph, link.1)) {
            let edges = graph.edges(contact).iter().filter(|edge| is_close(edge.to));
            let there = edges.filter(|edge| graph.meetings.contexts(edge.meetings).any(|own| own == context));
            through_others.extend(there.map(|edge| edge.to));
        }
        through_others.sort_unstable();
        for shared in through_others.chunk_by(|a, b| a == b) {
            let is_enough = shared.len() >= SHARED_CONTACTS
                || SHARED_CONTACTS * shared.len()
                    >= contacts.len().min(within(&self.of(shared[0]), context).len());
            if is_enough {
                tied.push(shared[0]);
            }
        }
        tied.retain(|&other| !self.is_everywhere(other));
        tied
    }

    /// Sorted.
    fn circle(&mut self, first: NodeId, context: ContextId) -> Vec<NodeId> {
        let (mut cases, mut seen, mut next) = (vec![first], Map::from_iter([(first, ())]), 0);
        if self.is_everywhere(first) {
            return cases;
        }
        while let Some(&case) = cases.get(next) {
            let tied = self.ties(case, context, &seen);
            cases.extend(tied.into_iter().filter(|&other| seen.insert(other, ()).is_none()));
            next += 1;
        }
        cases.sort_unstable();
        cases
    }
}

impl Circle {
    fn of(
        people: &mut Acquaintances,
        rule: &AlertRule,
        context: ContextId,
        cases: &[NodeId],
    ) -> Option<Circle> {
        if cases.len() < rule.min_size as usize {
            return None;
        }
        let course = Course::weighed(people.scene, cases);
        let (mut met, mut last_by) = (Vec::new(), Map::<NodeId, u32>::default());
        for (case, by) in course.cases.iter().zip(0..) {
            let links = people.of(case.node);
            let named = within(&links, context).iter().map(|link| link.1).chain([case.node]);
            met.extend(
                named.map(|person| Mention { by, before_by: last_by.insert(person, by).unwrap_or(u32::MAX) }),
            );
        }
        met.shrink_to_fit();
        course.has_households(&course.all(), rule.min_size).then_some(Circle { context, course, met })
    }

    fn expected(&self, scene: &Scene, cases: Range<usize>) -> Option<f64> {
        let [start, end] =
            [cases.start, cases.end].map(|place| self.met.partition_point(|it| (it.by as usize) < place));
        let is_new = |mention: &&Mention| !cases.contains(&(mention.before_by as usize));
        self.course.expected_among(scene, self.met[start..end].iter().filter(is_new).count(), &cases)
    }

    /// `None` if the plain count decides on the day of the last of these cases.
    fn significance(&self, scene: &Scene, rule: &AlertRule, cases: &Range<usize>) -> Option<f64> {
        rule.significance
            .filter(|_| self.course.has_dates && scene.town.incidence(self.course.days(cases)[1]).is_some())
    }

    fn stands_out(&self, scene: &Scene, rule: &AlertRule, cases: Range<usize>) -> Option<Episode> {
        let is_enough = |cases: &Range<usize>| self.course.has_households(cases, rule.min_size);
        let Some(significance) = self.significance(scene, rule, &cases) else {
            return Some(self.course.last_days(&cases, rule.span))
                .filter(is_enough)
                .map(|cases| Episode { cases, p_value: None });
        };
        let stretches =
            STRETCHES.map(|ninths| self.course.last_days(&cases, rule.span.map(|span| span * ninths / 9)));
        let p_value = |cases: &Range<usize>| {
            Some(poisson_tail(self.course.further_cases(cases.clone()), self.expected(scene, cases.clone())?))
        };
        let least = stretches.iter().filter(|cases| is_enough(cases)).filter_map(p_value).reduce(f64::min)?;
        let [.., longest] = stretches;
        (least <= significance * SHARE_OF_SIGNIFICANCE)
            .then_some(Episode { cases: longest, p_value: Some(least) })
    }

    /// After a lull, new cases at a large workplace are more likely a new chain than the old one.
    fn goes_on(&self, scene: &Scene, rule: &AlertRule, cases: Range<usize>) -> bool {
        let Some(span) = rule.span else { return true };
        let (gap, recent) = (self.course.last_gap(&cases), self.course.last_days(&cases, Some(span / 2)));
        match self.significance(scene, rule, &cases).and_then(|_| self.expected(scene, recent.clone())) {
            Some(expected) => gap <= 2 * span / 3 && recent.len() as f64 >= RAISED * expected,
            None => gap <= span,
        }
    }
}

impl ByContext {
    pub fn new(rule: AlertRule) -> ByContext {
        ByContext { rule, circles: Slab::default(), circles_of: Holders::default() }
    }

    fn findings(&self, scene: &Scene, slot: u32) -> Vec<Finding> {
        let Some(circle @ Circle { course, .. }) = self.circles.get(slot) else { return Vec::new() };
        scene.count_work(course.cases.len());
        let episodes = course.episodes(
            |cases| circle.stands_out(scene, &self.rule, cases),
            |cases| circle.goes_on(scene, &self.rule, cases),
        );
        let finding = |Episode { cases, p_value }: Episode| {
            let (topic, expected) =
                (topic_of(circle.context), p_value.and_then(|_| circle.expected(scene, cases.clone())));
            let mut cases = course.nodes(cases);
            cases.sort_unstable();
            Finding { topic, row: self.count(scene, topic, &cases, &cases).tested(p_value, expected), cases }
        };
        episodes.into_iter().map(finding).collect()
    }

    /// Drops the circles that a person is in, and has each of their cases looked at again.
    fn dissolve(
        &mut self,
        person: NodeId,
        only: Option<ContextId>,
        dropped: &mut Vec<u32>,
        again: &mut Vec<(NodeId, ContextId)>,
    ) {
        let slots = self.circles_of.of(person).iter().copied();
        let slots: Vec<u32> =
            slots.filter(|&slot| only.is_none_or(|context| self.circles[slot].context == context)).collect();
        for slot in slots {
            let circle = self.circles.remove(slot);
            for case in circle.course.cases {
                self.circles_of.remove(case.node, slot);
                again.push((case.node, circle.context));
            }
            dropped.push(slot);
        }
    }
}

impl Finder for ByContext {
    fn bytes(&self) -> usize {
        self.circles.bytes(|circle| circle.course.cases.bytes() + circle.met.bytes())
            + self.circles_of.bytes()
    }

    fn rule(&self) -> &AlertRule {
        &self.rule
    }

    fn update(&mut self, scene: &Scene, changes: &Changes, around: &[NodeId]) -> Found {
        if scene.graph.contexts.is_empty() && self.circles.len() == 0 {
            return Vec::new();
        }
        let (mut people, mut slots, mut seeds) =
            (Acquaintances::new(scene, &self.rule), Vec::new(), Vec::new());
        for &person in around.iter().chain(&changes.people) {
            self.dissolve(person, None, &mut slots, &mut seeds);
        }
        for &case in around {
            seeds.extend(people.contexts(case).into_iter().map(|context| (case, context)));
        }
        let mut placed: Map<(NodeId, ContextId), ()> = Map::default();
        while let Some((seed, context)) = seeds.pop() {
            let is_named = people.may_alert(context);
            if !scene.is_case(seed) || !is_named || placed.contains_key(&(seed, context)) {
                continue;
            }
            let cases = people.circle(seed, context);
            for &case in &cases {
                placed.insert((case, context), ());
                self.dissolve(case, Some(context), &mut slots, &mut seeds);
            }
            if let Some(circle) = Circle::of(&mut people, &self.rule, context, &cases) {
                let slot = self.circles.insert(circle);
                cases.iter().for_each(|&case| self.circles_of.add(case, slot));
                slots.push(slot);
            }
        }
        if !scene.shift.incidence_on.is_empty() {
            let is_shifted = |course: &Course| scene.shift.has_incidence_within(course.days(&course.all()));
            slots.extend(
                self.circles.iter().filter(|(_, circle)| is_shifted(&circle.course)).map(|(slot, _)| slot),
            );
        }
        slots.sort_unstable();
        slots.dedup();
        slots.into_iter().map(|slot| (slot.into(), self.findings(scene, slot))).collect()
    }

    fn allows(&self, scene: &Scene, topic: &TopicRow) -> bool {
        !scene.settings.alert.ignore_contexts.has(&topic.value)
    }

    fn topic(&self, scene: &Scene, named: &TopicRow) -> Option<Topic> {
        scene.graph.contexts.find(&named.value).map(topic_of)
    }

    fn sharing(&self, scene: &Scene, topic: Topic, first: NodeId, cases: &[NodeId]) -> Vec<NodeId> {
        let circle = Acquaintances::new(scene, &self.rule).circle(first, ContextId(topic.number as u16));
        cases.iter().copied().filter(|case| circle.binary_search(case).is_ok()).collect()
    }

    fn count(&self, scene: &Scene, topic: Topic, alike: &[NodeId], cases: &[NodeId]) -> FindingRow {
        let graph = scene.graph;
        let context = graph.contexts.get(ContextId(topic.number as u16));
        let has_any = |case: &&NodeId| {
            graph.edges(**case).iter().any(|edge| graph.meetings.contexts(edge.meetings).next().is_some())
        };
        FindingRow {
            alike: alike.len() as u32,
            known: cases.iter().filter(has_any).count() as u32,
            households: count_households(scene, alike),
            expected_share: f64::from(context.meetings) / graph.contexts.meetings() as f64,
            ..FindingRow::about(TopicRow::of(FindingKind::Context, context.text.clone()))
        }
    }

    /// The circles that hold at least half of them.
    fn remarks(&self, scene: &Scene, cases: &[NodeId]) -> Vec<Finding> {
        let (mut people, mut remarks) = (Acquaintances::new(scene, &self.rule), Vec::new());
        let mut placed: Map<(NodeId, ContextId), ()> = Map::default();
        for &first in cases.iter().filter(|_| !scene.graph.contexts.is_empty()) {
            for context in people.contexts(first) {
                if placed.contains_key(&(first, context)) {
                    continue;
                }
                let mut alike = people.circle(first, context);
                alike.retain(|case| cases.binary_search(case).is_ok());
                placed.extend(alike.iter().map(|&case| ((case, context), ())));
                if alike.len() >= 3 && 2 * alike.len() >= cases.len() {
                    let topic = topic_of(context);
                    remarks.push(Finding {
                        topic,
                        row: self.count(scene, topic, &alike, cases),
                        cases: alike,
                    });
                }
            }
        }
        remarks
    }
}
