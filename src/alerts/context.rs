//! Cases who are joined by links of one context, such as work.
//!
//! Two cases at one workplace often do not name each other, but do name the same colleagues. So a
//! *circle* is all the cases that one context's links join, through any members of the cluster.

use std::collections::BTreeMap;

use super::burst::Burst;
use super::finder::{Finder, Found};
use crate::graph::{ContextId, NodeId};
use crate::model::Map;
use crate::model::event::FindingKind;
use crate::settings::{List, Settings};
use crate::state::FindingRow;

pub struct ByContext {
    ignored: List,
}

/// Who has links of which context outside the household.
struct Mentions {
    cases_in: BTreeMap<ContextId, Vec<NodeId>>,
    /// Cases with a link of any context.
    known: usize,
}

impl Mentions {
    fn of(burst: &Burst) -> Mentions {
        let graph = burst.graph;
        let mut mentions = Mentions { cases_in: BTreeMap::new(), known: 0 };
        for &case in &burst.cases {
            let links = graph.edges(case).iter().filter(|edge| !edge.meetings.is_exposure());
            let mut contexts = links.flat_map(|edge| graph.meetings.contexts(edge.meetings)).peekable();
            mentions.known += usize::from(contexts.peek().is_some());
            for context in contexts.filter(|&context| !graph.contexts.get(context).is_household) {
                let cases = mentions.cases_in.entry(context).or_default();
                cases.extend((cases.last() != Some(&case)).then_some(case));
            }
        }
        mentions
    }
}

/// Splits cases into the circles of a context.
fn circles(burst: &Burst, context: ContextId, cases: &[NodeId]) -> Vec<Vec<NodeId>> {
    let graph = burst.graph;
    let mut circle_of: Map<NodeId, Option<usize>> =
        burst.members.iter().map(|&member| (member, None)).collect();
    let mut circles: Vec<Vec<NodeId>> = Vec::new();
    for &case in cases {
        if let Some(circle) = circle_of[&case] {
            circles[circle].push(case);
            continue;
        }
        let mut frontier = vec![case];
        while let Some(person) = frontier.pop() {
            for edge in graph.edges(person).iter().filter(|edge| !edge.meetings.is_exposure()) {
                if let Some(circle @ None) = circle_of.get_mut(&edge.to)
                    && graph.meetings.contexts(edge.meetings).any(|own| own == context)
                {
                    *circle = Some(circles.len());
                    frontier.push(edge.to);
                }
            }
        }
        circles.push(vec![case]);
    }
    circles
}

fn found(burst: &Burst, context: ContextId, cases: Vec<NodeId>, known: usize) -> Found {
    let contexts = &burst.graph.contexts;
    let mut found =
        Found::counted(FindingKind::Context, contexts.get(context).text.clone(), cases, known, burst);
    found.finding.expected_share = f64::from(contexts.get(context).meetings) / contexts.meetings() as f64;
    found
}

impl ByContext {
    pub fn new(settings: &Settings) -> ByContext {
        ByContext { ignored: settings.alert.ignore_contexts.clone() }
    }
}

impl Finder for ByContext {
    fn kind(&self) -> FindingKind {
        FindingKind::Context
    }

    fn allows(&self, finding: &FindingRow) -> bool {
        !self.ignored.has(&finding.value)
    }

    fn find(&self, burst: &Burst, min_size: u32) -> Vec<Found> {
        if burst.graph.contexts.is_empty() {
            return Vec::new();
        }
        let Mentions { cases_in, known } = Mentions::of(burst);
        let largest_circle = |(context, cases): (ContextId, Vec<NodeId>)| {
            let circle = circles(burst, context, &cases)
                .into_iter()
                .max_by_key(|circle| burst.households_among(circle))?;
            (burst.households_among(&circle) >= min_size).then(|| found(burst, context, circle, known))
        };
        let is_candidate = |(context, cases): &(ContextId, Vec<NodeId>)| {
            cases.len() >= min_size as usize && !self.ignored.has(&burst.graph.contexts.get(*context).text)
        };
        cases_in.into_iter().filter(is_candidate).filter_map(largest_circle).collect()
    }

    /// The circles that have been told of. A contact who leaves the cluster may have cut one in two.
    fn recount(&self, burst: &Burst, finding: &FindingRow) -> Option<Found> {
        let context = burst.graph.contexts.find(&finding.value)?;
        let Mentions { cases_in, known } = Mentions::of(burst);
        let is_told_of = |case: &NodeId| burst.graph.nodes[*case].details().alert.is_some();
        let circles = circles(burst, context, cases_in.get(&context)?);
        let cases = circles.into_iter().filter(|circle| circle.iter().any(is_told_of)).flatten().collect();
        Some(found(burst, context, cases, known))
    }
}
