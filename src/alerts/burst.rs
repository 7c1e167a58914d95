//! The cases of a cluster that belong together in time.

use std::cell::OnceCell;

use super::households::households;
use crate::graph::{Graph, NodeId};
use crate::measure::Tally;
use crate::model::Map;
use crate::model::time::{Day, Span, Time};

/// A late report of very many old cases is looked at this many spans back, and no further.
const MOST_BURSTS: usize = 8;

/// One cluster, as alerts see it.
pub struct Members<'a> {
    pub graph: &'a Graph,
    /// Cases, contacts and settings.
    pub nodes: &'a [NodeId],
    /// By date, with the undated first.
    cases: Vec<Case>,
    /// The values of all of them, if the caller has them counted already.
    pub tally: Option<&'a Tally>,
}

#[derive(Clone, Copy)]
struct Case {
    date: Time,
    node: NodeId,
    learned: Day,
}

impl<'a> Members<'a> {
    pub fn new(graph: &'a Graph, nodes: &'a [NodeId]) -> Members<'a> {
        nodes.iter().for_each(|node| graph.nodes.slab.prefetch(node.0));
        let case = |&id: &NodeId| {
            let node = &graph.nodes[id];
            node.is_case.then_some(Case { date: node.date, node: id, learned: node.learned })
        };
        let mut cases: Vec<Case> = nodes.iter().filter_map(case).collect();
        cases.sort_unstable_by_key(|case| (case.date, case.node));
        Members { graph, nodes, cases, tally: None }
    }

    pub fn cases_after(&self, time: Time) -> u32 {
        (self.cases.len() - self.cases.partition_point(|case| case.date <= time)) as u32
    }

    /// The bursts that hold a case learned of since `fresh`, the latest first.
    pub(super) fn bursts(&self, span: Option<Span>, fresh: Day) -> Vec<Burst<'_>> {
        let mut bursts = Vec::new();
        let mut left = &self.cases[..];
        while let Some(case) =
            left.iter().rfind(|case| case.learned >= fresh).filter(|_| bursts.len() < MOST_BURSTS)
        {
            let Some(span) = span else { return vec![self.between(Time::UNKNOWN, Time::LATEST)] };
            // A case that is reported late belongs with those that came after it, too.
            let reach = case.date.known().map_or(Time::LATEST, |date| date + span);
            let last = left.iter().map(|case| case.date).rfind(|&date| date <= reach).unwrap_or(case.date);
            let first = last.known().map_or(Time::UNKNOWN, |last| last - span);
            bursts.push(self.between(first, last));
            left = &left[..left.partition_point(|case| case.date < first)];
            if left.last().is_some_and(|case| case.date == Time::UNKNOWN) {
                break;
            }
        }
        bursts
    }

    /// Undated cases are in every burst.
    pub(super) fn between(&self, first: Time, last: Time) -> Burst<'_> {
        let is_in = |case: &&Case| case.date.known().is_none_or(|date| (first..=last).contains(&date));
        let cases: Vec<NodeId> = self.cases.iter().filter(is_in).map(|case| case.node).collect();
        let tally = self.tally.filter(|_| cases.len() == self.cases.len());
        Burst { graph: self.graph, members: self.nodes, cases, tally, households: OnceCell::new() }
    }
}

pub struct Burst<'a> {
    pub graph: &'a Graph,
    /// The whole cluster.
    pub members: &'a [NodeId],
    /// The earliest first.
    pub cases: Vec<NodeId>,
    tally: Option<&'a Tally>,
    households: OnceCell<Map<NodeId, NodeId>>,
}

impl Burst<'_> {
    /// The values of its households, where they need no counting: it is the whole cluster, and nobody is known to share a home.
    pub fn tally(&self) -> Option<&Tally> {
        self.tally.filter(|_| !self.graph.knows_circumstances())
    }

    /// One person who stands for the case's whole household.
    pub fn household(&self, case: NodeId) -> NodeId {
        if !self.graph.knows_circumstances() {
            return case;
        }
        self.households.get_or_init(|| households(self.graph, &self.cases))[&case]
    }

    pub fn households_among(&self, cases: &[NodeId]) -> u32 {
        self.one_per_household(cases.iter().copied()).len() as u32
    }

    /// Keeps the first case of each household.
    pub fn one_per_household(&self, cases: impl Iterator<Item = NodeId>) -> Vec<NodeId> {
        if !self.graph.knows_circumstances() {
            return cases.collect();
        }
        let mut seen: Map<NodeId, ()> = Map::default();
        cases.filter(|&case| seen.insert(self.household(case), ()).is_none()).collect()
    }
}
