//! Which findings are an alert's, and so which cases.
//!
//! An alert follows the finding that raised it: its *main* finding is the one on the same topic
//! that holds its original cases. Those who share that topic are its *core*, and stay for as long
//! as they do, even if it no longer stands out. Other findings on much the same people are further
//! evidence of the same outbreak, and bring their cases along.

use std::cmp::Reverse;

use super::roll::{Hold, Roll, Slot};
use crate::alerts::evidence::{Course, Scene, count_households};
use crate::alerts::findings::{FindingId, Findings};
use crate::alerts::kinds::{Finder, Finding, Topic};
use crate::graph::NodeId;
use crate::model::event::{FindingKind, Resolution};
use crate::model::time::{Day, Span, Time};
use crate::state::{FindingRow, Part, TopicRow};

/// An alert takes in a finding only if its own core is at most this many times their overlap. A
/// choir of whom most shop at one supermarket is not the supermarket's outbreak.
const LARGEST_HOST: usize = 5;
/// And it takes in a larger finding only up to this many times their overlap.
const LARGEST_GUEST: usize = 3;
/// Original cases to start from in search of the largest group, when no finding holds them any more.
const MOST_STARTS: usize = 8;
/// For so many days a new case of the core goes if the main finding drops it. A mistake that is soon
/// retracted then leaves nobody behind.
const DAYS_ON_TRIAL: i32 = 2;

/// How an alert stands in today's findings. All lists of cases are sorted.
pub struct Standing {
    pub topic: Topic,
    pub core: Vec<NodeId>,
    /// The core and the further cases.
    pub cases: Vec<NodeId>,
    pub findings: Vec<FindingId>,
}

pub struct Matcher<'a> {
    pub scene: &'a Scene<'a>,
    pub findings: &'a Findings,
    pub roll: &'a Roll,
    pub today: Day,
}

/// Of two sorted lists.
pub fn overlap(a: &[NodeId], b: &[NodeId]) -> usize {
    let (fewer, more) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    fewer.iter().filter(|case| more.binary_search(case).is_ok()).count()
}

/// Two thirds of each are in the other.
pub fn are_nearly_the_same(a: &[NodeId], b: &[NodeId]) -> bool {
    3 * overlap(a, b) >= 2 * a.len().max(b.len())
}

fn add(cases: &mut Vec<NodeId>, more: &[NodeId]) {
    if !more.is_empty() {
        cases.extend(more);
        cases.sort();
        cases.dedup();
    }
}

impl Matcher<'_> {
    pub fn main(&self, alert: Slot) -> Option<FindingId> {
        let (_, topic) = self.origin(alert)?;
        self.main_of(topic, &self.anchors(alert))
    }

    /// Whether more of its core is in another finding on its topic than in its `main` one.
    pub fn has_come_apart(&self, alert: Slot, main: FindingId) -> bool {
        let (core, main) = (self.held(alert, Hold::is_core), self.findings.get(main));
        let in_main = overlap(&core, &main.cases);
        let mut pieces = self.findings.among(core.iter().copied()).into_iter();
        pieces.any(|(id, shared)| self.findings.get(id).topic == main.topic && shared > in_main)
    }

    /// The active alert whose main finding this is, other than `alert`.
    pub fn other_follower(&self, finding: FindingId, alert: Option<Slot>) -> Option<Slot> {
        let holders = self
            .roll
            .among(self.findings.get(finding).cases.iter().copied())
            .into_iter()
            .map(|(slot, _)| slot);
        let mut others = holders.filter(|&other| Some(other) != alert && self.roll.is_active(other));
        others.find(|&other| self.main(other) == Some(finding))
    }

    /// `Err` has why nothing is left of it. With `may_move`, it can pass to another finding on its cases.
    pub fn standing(&self, alert: Slot, may_move: bool) -> Result<Standing, Resolution> {
        let held: Vec<NodeId> = self.roll.cases(alert).map(|(case, _)| case).collect();
        self.scene.count_work(2 * held.len());
        let standing = if self.roll.alerts[alert].follows_setting {
            self.whole_setting(alert)
        } else {
            self.core(alert).or_else(|| may_move.then(|| self.new_origin(alert, &held))?)
        };
        let Some(mut standing) = standing else { return Err(self.cause_of_end(alert, &held)) };
        add(&mut standing.cases, &self.held(alert, |hold| hold.part == Part::Upgraded));
        Ok(self.with_further_findings(Some(alert), standing))
    }

    fn whole_setting(&self, alert: Slot) -> Option<Standing> {
        let (_, topic) = self.origin(alert)?;
        let visitors = self.scene.graph.edges(NodeId(topic.number)).iter().map(|edge| edge.to);
        let mut core: Vec<NodeId> = visitors.filter(|&visitor| self.scene.is_case(visitor)).collect();
        core.sort_unstable();
        let findings = self.findings.among(core.iter().copied()).into_iter().map(|(id, _)| id);
        let findings = findings.filter(|&id| self.findings.get(id).topic == topic).collect();
        (!core.is_empty()).then(|| Standing { topic, cases: core.clone(), core, findings })
    }

    /// For an alert whose cases are all gone: the one free finding on its topic that began when it did.
    pub fn standing_by_topic(&self, alert: Slot) -> Option<Standing> {
        let ((_, topic), since) = (self.origin(alert)?, self.roll.alerts[alert].since);
        let is_it = |&(id, finding): &(FindingId, &Finding)| {
            let began =
                || finding.cases.iter().filter_map(|&case| self.scene.graph.nodes[case].date.known()).min();
            let is_close =
                |(own, theirs): (i64, Time)| Span((own - theirs.0).abs()) <= self.scene.settings.alert.recent;
            finding.topic == topic
                && since.zip(began()).is_none_or(is_close)
                && self.other_follower(id, Some(alert)).is_none()
        };
        let [(id, _)] = Vec::from_iter(self.findings.all().filter(is_it))[..] else { return None };
        Some(self.with_further_findings(Some(alert), self.only(id)))
    }

    /// That of an alert that this finding would raise.
    pub fn standing_of_new(&self, finding: FindingId) -> Standing {
        self.with_further_findings(None, self.only(finding))
    }

    fn only(&self, id: FindingId) -> Standing {
        let Finding { topic, cases, .. } = self.findings.get(id);
        Standing { topic: *topic, core: cases.clone(), cases: cases.clone(), findings: vec![id] }
    }

    fn origin(&self, alert: Slot) -> Option<(&dyn Finder, Topic)> {
        let named = self.roll.alerts[alert].origin.as_ref()?;
        let finder = self.findings.finder(named.kind).filter(|finder| finder.allows(self.scene, named))?;
        Some((finder, finder.topic(self.scene, named)?))
    }

    fn held(&self, alert: Slot, is_wanted: impl Fn(Hold) -> bool) -> Vec<NodeId> {
        let wanted =
            self.roll.holds(alert).filter(|&(case, hold)| is_wanted(hold) && self.scene.is_case(case));
        wanted.map(|(case, _)| case).collect()
    }

    fn settled_core(&self, alert: Slot) -> Vec<NodeId> {
        let is_past_trial = |day: i32| day.saturating_add(DAYS_ON_TRIAL) <= self.today.0;
        self.held(alert, |hold| hold.is_core() && hold.joined_core.is_none_or(is_past_trial))
    }

    /// Who the alert is about above all. When its cases come apart, it stays with these.
    fn anchors(&self, alert: Slot) -> Vec<NodeId> {
        let originals = self.held(alert, |hold| hold.part == Part::Original);
        if originals.len() >= 2 { originals } else { self.held(alert, Hold::is_core) }
    }

    fn main_of(&self, topic: Topic, anchors: &[NodeId]) -> Option<FindingId> {
        let is_candidate = |&(id, shared): &(FindingId, usize)| {
            let finding = self.findings.get(id);
            finding.topic == topic && 2 * shared >= anchors.len().min(finding.cases.len())
        };
        let candidates = self.findings.among(anchors.iter().copied()).into_iter().filter(is_candidate);
        candidates
            .max_by_key(|&(id, shared)| (shared, Reverse(self.findings.get(id).cases[0])))
            .map(|(id, _)| id)
    }

    /// An alert is harder to lose than to raise, so that it does not flap: it lasts down to half of the households that it took.
    fn core(&self, alert: Slot) -> Option<Standing> {
        let (finder, topic) = self.origin(alert)?;
        let anchors = self.anchors(alert);
        let (mut standing, held) = match self.main_of(topic, &anchors) {
            Some(main) => (self.only(main), self.settled_core(alert)),
            None => (
                Standing { topic, core: Vec::new(), cases: Vec::new(), findings: Vec::new() },
                self.held(alert, Hold::is_core),
            ),
        };
        if overlap(&held, &standing.core) == held.len() {
            return Some(standing).filter(|standing| !standing.core.is_empty());
        }
        let kept = match anchors.iter().find(|anchor| standing.core.binary_search(anchor).is_ok()) {
            Some(&first) => self.group_of(finder, topic, first, &held),
            None => {
                let groups =
                    anchors.iter().take(MOST_STARTS).map(|&first| self.group_of(finder, topic, first, &held));
                let largest = groups
                    .max_by_key(|group| (overlap(group, &anchors), group.len()))
                    .filter(|group| overlap(group, &anchors) > 0);
                largest.unwrap_or_default()
            }
        };
        // A finding that has come apart, but whose pieces still belong together.
        for (id, shared) in self.findings.among(kept.iter().copied()) {
            let piece = self.findings.get(id);
            let is_piece =
                piece.topic == topic && 2 * shared >= piece.cases.len() && !standing.findings.contains(&id);
            if is_piece && self.other_follower(id, Some(alert)).is_none() {
                add(&mut standing.core, &piece.cases);
                standing.findings.push(id);
            }
        }
        add(&mut standing.core, &kept);
        standing.cases.clone_from(&standing.core);
        let fewest = finder.rule().min_size.div_ceil(2).max(2);
        (!standing.findings.is_empty() || count_households(self.scene, &standing.core) >= fewest)
            .then_some(standing)
    }

    /// Those of `held` who share the topic with `first`, with no gap of over a span between them.
    fn group_of(&self, finder: &dyn Finder, topic: Topic, first: NodeId, held: &[NodeId]) -> Vec<NodeId> {
        let course = Course::of(self.scene, &finder.sharing(self.scene, topic, first, held));
        let mut runs =
            course.cases.chunk_by(|a, b| finder.rule().span.is_none_or(|span| b.day - a.day <= span));
        let run = runs.find(|run| run.iter().any(|case| case.node == first)).unwrap_or_default();
        let mut group: Vec<NodeId> = run.iter().map(|case| case.node).collect();
        group.sort_unstable();
        group
    }

    /// What raised the alert no longer holds, but most of its cases have another finding.
    fn new_origin(&self, alert: Slot, held: &[NodeId]) -> Option<Standing> {
        let is_heir = |&(id, shared): &(FindingId, usize)| {
            let finding = self.findings.get(id);
            2 * shared >= held.len().max(finding.cases.len())
                && self.other_follower(id, Some(alert)).is_none()
        };
        let heirs = self.findings.among(held.iter().copied()).into_iter().filter(is_heir);
        heirs
            .max_by_key(|&(id, shared)| (shared, Reverse(self.findings.get(id).topic)))
            .map(|(id, _)| self.only(id))
    }

    fn cause_of_end(&self, alert: Slot, held: &[NodeId]) -> Resolution {
        let is_allowed = |named: &TopicRow| {
            self.findings.finder(named.kind).is_some_and(|finder| finder.allows(self.scene, named))
        };
        if !self.roll.alerts[alert].origin.as_ref().is_none_or(is_allowed) {
            Resolution::Disabled
        } else if held.iter().all(|&case| self.scene.graph.edges(case).is_empty()) {
            Resolution::Died
        } else {
            Resolution::NotAlike
        }
    }

    fn with_further_findings(&self, alert: Option<Slot>, mut standing: Standing) -> Standing {
        loop {
            let mut candidates = self.findings.among(standing.cases.iter().copied());
            candidates.retain(|(id, _)| !standing.findings.contains(id));
            candidates.sort_by_key(|&(id, shared)| {
                (Reverse(shared), self.findings.get(id).topic, self.findings.get(id).cases[0])
            });
            let is_own = |&(id, shared): &(FindingId, usize)| {
                self.is_same_outbreak(alert, &standing, self.findings.get(id), shared)
                    && self.other_follower(id, alert).is_none()
            };
            let Some((id, _)) = candidates.into_iter().find(is_own) else { return standing };
            let finding = self.findings.get(id);
            // To live in the same district does not make someone a case of the outbreak.
            if !finding.row.is_residence {
                add(&mut standing.cases, &finding.cases);
            }
            standing.findings.push(id);
        }
    }

    /// `shared` of the finding's cases are the alert's so far.
    fn is_same_outbreak(
        &self,
        alert: Option<Slot>,
        standing: &Standing,
        finding: &Finding,
        shared: usize,
    ) -> bool {
        let own = || standing.findings.iter().map(|&id| self.findings.get(id));
        let (size, core, in_core) =
            (finding.cases.len(), standing.core.len(), overlap(&finding.cases, &standing.core));
        let is_only_residence = own().next().is_some() && own().all(|own| own.row.is_residence);
        if finding.row.is_residence || is_only_residence {
            return finding.row.is_residence;
        }
        // Two classes of one school, each with its own chain, are two outbreaks.
        if finding.topic == standing.topic || own().any(|own| own.topic == finding.topic) {
            return finding.topic.kind == FindingKind::Attribute && 2 * shared >= size;
        }
        if alert.is_some_and(|alert| self.has_been_its_own(alert, finding)) {
            return true;
        }
        if finding.topic.kind == FindingKind::Setting
            && standing.topic.kind == FindingKind::Setting
            && in_core > 0
        {
            return are_nearly_the_same(&finding.cases, &standing.core);
        }
        // The miners among an outbreak's cases are no outbreak of their own, if it fills their cluster.
        let weight =
            if finding.topic.kind == FindingKind::Attribute { finding.row.known as usize } else { shared };
        (2 * shared >= size && core <= LARGEST_HOST * weight)
            || (2 * in_core > core && size <= LARGEST_GUEST * in_core)
    }

    /// Growth on either side does not make news of a finding that the alert already has.
    fn has_been_its_own(&self, alert: Slot, finding: &Finding) -> bool {
        let is_it = |row: &FindingRow| row.stands_out && row.topic == finding.row.topic;
        let held = || finding.cases.iter().filter(|&&case| self.roll.part(alert, case).is_some()).count();
        self.roll.alerts[alert]
            .findings
            .iter()
            .any(|row| is_it(row) && 2 * held() >= finding.cases.len().min(row.alike as usize))
    }
}
