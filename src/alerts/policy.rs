//! Which findings are news, in what order they are told, and how long an alert lasts.

use std::cmp::Reverse;

use super::attribute::ByAttribute;
use super::burst::Members;
use super::context::ByContext;
use super::finder::{Finder, Found};
use super::places::Places;
use super::setting::BySetting;
use crate::graph::{Graph, NodeId};
use crate::measure::Tally;
use crate::model::event::{AlertId, FindingKind};
use crate::model::text::same_name;
use crate::model::time::{Day, Time};
use crate::settings::{Settings, Threshold};
use crate::state::{AlertRow, FindingRow};

/// Findings of one alert.
const MOST_FINDINGS: usize = 20;

pub struct Policy {
    places: Places,
    finders: Vec<(Box<dyn Finder>, Threshold)>,
}

/// What one alert is about.
#[derive(Debug)]
pub struct Outbreak {
    /// The most telling first.
    pub findings: Vec<FindingRow>,
    /// The cases that have any of the findings, unless all they share is where they live.
    pub cases: Vec<NodeId>,
    /// The date of the first of them.
    pub since: Time,
    /// The cluster's cases over that time, alike or not.
    pub among: u32,
}

fn is_same(a: &FindingRow, b: &FindingRow) -> bool {
    let is_same_value =
        if a.kind == FindingKind::Setting { a.value == b.value } else { same_name(&a.value, &b.value) };
    a.kind == b.kind && same_name(&a.attribute, &b.attribute) && is_same_value
}

impl Policy {
    pub fn new(settings: &Settings) -> Policy {
        let finders: [Box<dyn Finder>; _] =
            [Box::new(BySetting), Box::new(ByAttribute::new(settings)), Box::new(ByContext::new(settings))];
        let with_threshold = |finder: Box<dyn Finder>| {
            settings.alert.threshold(finder.kind()).map(|threshold| (finder, threshold))
        };
        Policy {
            places: Places::new(settings),
            finders: finders.into_iter().filter_map(with_threshold).collect(),
        }
    }

    /// No cluster with fewer cases can alert.
    pub fn fewest_cases(&self) -> u32 {
        self.finders.iter().map(|(_, threshold)| threshold.min_size).min().unwrap_or(u32::MAX)
    }

    /// Whether a cluster's tally alone hints at a finding. It is quick, and says only whom to look at first.
    pub fn has_a_lead(&self, graph: &Graph, tally: &Tally) -> bool {
        self.finders.iter().any(|(finder, threshold)| finder.has_a_lead(graph, tally, threshold.min_size))
    }

    /// An alert is harder to lose than to raise, so that it does not flap: it lasts down to half
    /// of the cases that it took.
    pub fn fewest_to_last(&self, alert: &AlertRow) -> u32 {
        let sizes = alert.findings.iter().filter_map(|finding| Some(self.finder(finding)?.1.min_size));
        sizes.min().unwrap_or(0).div_ceil(2).min(alert.alike).max(2)
    }

    /// Whether the settings allow any of its findings.
    pub fn allows(&self, alert: &AlertRow) -> bool {
        alert.findings.iter().any(|finding| self.finder(finding).is_some())
    }

    /// All that stands out in the cluster's bursts, if any of it has been learned since `fresh`.
    pub fn findings(&self, members: &Members, fresh: Day) -> Vec<Found> {
        let mut all: Vec<Found> = Vec::new();
        for same_span in self.finders.chunk_by(|a, b| a.1.span == b.1.span) {
            for burst in members.bursts(same_span[0].1.span, fresh) {
                for (finder, threshold) in
                    same_span.iter().filter(|(_, it)| burst.cases.len() >= it.min_size as usize)
                {
                    let mut found = finder.find(&burst, threshold.min_size);
                    found.retain(|new| all.iter().all(|old| !is_same(&old.finding, &new.finding)));
                    all.extend(found);
                }
            }
        }
        all.sort_by(|a, b| {
            let (a, b) = (&a.finding, &b.finding);
            let rank = |finding: &FindingRow| (self.is_place(finding), finding.kind as u8);
            rank(a)
                .cmp(&rank(b))
                .then(a.p_value.total_cmp(&b.p_value))
                .then(Reverse(a.households).cmp(&Reverse(b.households)))
        });
        all
    }

    /// The outbreak that these findings show, if no alert has told of it. `held` is the cluster's
    /// alert as it now stands, and `told_by_place` says whether an alert was only about where people live.
    pub fn news(
        &self,
        members: &Members,
        found: &[Found],
        fresh: Day,
        held: Option<(&AlertRow, Option<&Outbreak>)>,
        told_by_place: impl Fn(AlertId) -> bool,
    ) -> Option<Outbreak> {
        let graph = members.graph;
        let is_news = |found: &&Found| {
            let is_place = self.is_place(&found.finding);
            let is_told = |case: &&NodeId| {
                graph.nodes[**case].details().alert.is_some_and(|alert| is_place || !told_by_place(alert))
            };
            let is_held = |(alert, _): (&AlertRow, _)| {
                is_place || alert.findings.iter().any(|told| is_same(told, &found.finding))
            };
            if held.is_some_and(is_held) {
                return false;
            }
            let told = found.cases.iter().filter(is_told).count();
            let untold = found.cases.len() - told;
            let min_size =
                self.finder(&found.finding).map_or(0, |(_, threshold)| threshold.min_size as usize);
            // An outbreak that doubles overnight is still the same one, whatever else it now has in common.
            let has_only_grown = |(alert, standing): (&AlertRow, Option<&Outbreak>)| {
                let is_its_case =
                    |case: &&NodeId| standing.is_some_and(|it| it.cases.binary_search(case).is_ok());
                !self.is_about_a_place(alert)
                    && 2 * found.cases.iter().filter(is_its_case).count() > found.cases.len()
            };
            let outgrows = untold > told && untold + 1 >= min_size && !held.is_some_and(has_only_grown);
            (told == 0 || outgrows) && found.cases.iter().any(|&case| graph.nodes[case].learned >= fresh)
        };
        let lead = found.iter().find(is_news)?;
        let others = found.iter().filter(|other| !is_same(&other.finding, &lead.finding));
        let told = others.filter(|other| is_news(other) || overlap(lead, other));
        Some(self.outbreak(members, [lead].into_iter().chain(told)))
    }

    /// How an alert stands now, with what `found` adds to it. `None` if too few cases are left.
    pub fn standing(&self, members: &Members, alert: &AlertRow, found: &[Found]) -> Option<Outbreak> {
        let burst = members.between(alert.since.map_or(Time::UNKNOWN, Time), Time::LATEST);
        let is_its_own = |found: &&Found| {
            let is_told =
                |case: &&NodeId| members.graph.nodes[**case].details().alert == Some(AlertId(alert.id));
            alert.findings.iter().all(|told| !is_same(told, &found.finding))
                && 2 * found.cases.iter().filter(is_told).count() >= found.cases.len()
        };
        let findings =
            alert.findings.iter().chain(found.iter().filter(is_its_own).map(|found| &found.finding));
        let mut recounted: Vec<Found> =
            findings.filter_map(|finding| self.finder(finding)?.0.recount(&burst, finding)).collect();
        recounted.retain(|found| found.finding.alike >= self.fewest_to_last(alert));
        (!recounted.is_empty())
            .then(|| Outbreak { among: burst.cases.len() as u32, ..self.outbreak(members, recounted.iter()) })
    }

    /// Whether all that it says is where people live.
    pub fn is_about_a_place(&self, alert: &AlertRow) -> bool {
        alert.findings.iter().all(|finding| self.is_place(finding))
    }

    fn is_place(&self, finding: &FindingRow) -> bool {
        finding.kind == FindingKind::Attribute && self.places.has(&finding.attribute)
    }

    fn finder(&self, finding: &FindingRow) -> Option<&(Box<dyn Finder>, Threshold)> {
        self.finders.iter().find(|(finder, _)| finder.kind() == finding.kind && finder.allows(finding))
    }

    fn outbreak<'a>(&self, members: &Members, found: impl Iterator<Item = &'a Found>) -> Outbreak {
        let mut distinct: Vec<&Found> = Vec::new();
        for found in found {
            if distinct.len() < MOST_FINDINGS
                && distinct.iter().all(|it| !is_same(&it.finding, &found.finding))
            {
                distinct.push(found);
            }
        }
        let only_places = distinct.iter().all(|found| self.is_place(&found.finding));
        let telling = distinct.iter().filter(|found| only_places || !self.is_place(&found.finding));
        let mut cases: Vec<NodeId> = telling.flat_map(|found| &found.cases).copied().collect();
        cases.sort_unstable();
        cases.dedup();
        let (since, last) = dates(members.graph, &cases);
        let findings: Vec<FindingRow> = distinct.iter().map(|found| found.finding.clone()).collect();
        let among = (members.between(since, last).cases.len() as u32).max(findings[0].known);
        Outbreak { findings, cases, since, among }
    }
}

fn overlap(a: &Found, b: &Found) -> bool {
    let mut sorted = a.cases.clone();
    sorted.sort_unstable();
    b.cases.iter().any(|case| sorted.binary_search(case).is_ok())
}

/// The first and the last.
fn dates(graph: &Graph, cases: &[NodeId]) -> (Time, Time) {
    let dates = || cases.iter().filter_map(|&case| graph.nodes[case].date.known());
    (dates().min().unwrap_or(Time::UNKNOWN), dates().max().unwrap_or(Time::LATEST))
}
