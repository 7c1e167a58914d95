//! Who else around a case is ill, and so where else they may have caught it.

use std::ops::RangeInclusive;

use smallvec::SmallVec;

use crate::graph::{Graph, NodeId, prefetch};
use crate::settings::Settings;

/// The days from one case's report to that of someone they infected, at the usual pace.
const FOLLOWS_AFTER: [i32; 2] = [2, 14];
/// To have met someone who met this many says nothing about having met each other.
const MOST_LINKS_OF_A_GO_BETWEEN: usize = 128;

/// A link to another case, outside the home.
pub struct Tie {
    pub case: NodeId,
    /// The other case is known to have infected this one, or came first by about as long as that takes.
    pub may_be_source: bool,
    /// The other case came first, or on the same day.
    pub is_earlier: bool,
    /// No context says where they met.
    pub is_vague: bool,
}

#[derive(Default)]
pub struct Surroundings {
    pub has_source_at_home: bool,
    pub ties: SmallVec<[Tie; 2]>,
    /// Links outside the home, to cases or not.
    pub links: u32,
}

impl Surroundings {
    pub fn of(graph: &Graph, settings: &Settings, case: NodeId) -> Surroundings {
        let [soonest, latest] = FOLLOWS_AFTER.map(|days| settings.input.pace.days(days));
        let came_before = |other: NodeId, days: RangeInclusive<i32>| {
            let day = |node: NodeId| graph.nodes.case_day(node);
            day(case).zip(day(other)).is_some_and(|(own, theirs)| days.contains(&(own - theirs)))
        };
        let mut found = Surroundings::default();
        for edge in graph.edges(case) {
            if edge.meetings.is_exposure() {
                continue;
            }
            if edge.is_within_household() {
                let is_source = |other: NodeId| came_before(other, soonest..=latest);
                let further =
                    if Surroundings::is_go_between(graph, edge.to) { graph.edges(edge.to) } else { &[] };
                found.has_source_at_home = found.has_source_at_home
                    || is_source(edge.to)
                    || further
                        .iter()
                        .any(|next| next.to != case && is_source(next.to) && next.is_within_household());
            } else {
                found.links += 1;
                if graph.nodes.is_case(edge.to) {
                    let mut meetings = graph.meetings.all(edge.meetings).map(|id| graph.meetings.get(id));
                    let infector = meetings.find(|it| it.circumstances.is_directed()).map(|it| it.ends[0]);
                    let mut contexts = graph.meetings.contexts(edge.meetings);
                    found.ties.push(Tie {
                        case: edge.to,
                        may_be_source: infector
                            .map_or(came_before(edge.to, soonest..=latest), |it| it == edge.to),
                        is_earlier: infector == Some(edge.to) || came_before(edge.to, 0..=latest),
                        is_vague: contexts.all(|context| {
                            settings.alert.ignore_contexts.has(&graph.contexts.get(context).text)
                        }),
                    });
                }
            }
        }
        found
    }

    pub fn prefetch(graph: &Graph, cases: &[NodeId]) {
        let edges =
            || cases.iter().flat_map(|&case| graph.edges(case).iter().take(MOST_LINKS_OF_A_GO_BETWEEN));
        cases.iter().for_each(|&case| prefetch(graph.edges(case)));
        for edge in edges() {
            if edge.is_within_household() {
                graph.prefetch_edges(edge.to);
            } else if graph.nodes.is_case(edge.to) {
                graph.meetings.prefetch(edge.meetings);
            }
        }
        edges().filter(|edge| edge.is_within_household()).for_each(|edge| prefetch(graph.edges(edge.to)));
    }

    pub fn is_go_between(graph: &Graph, person: NodeId) -> bool {
        graph.edges(person).len() <= MOST_LINKS_OF_A_GO_BETWEEN
    }

    pub fn housemates_of_housemate(graph: &Graph, housemate: NodeId) -> impl Iterator<Item = NodeId> {
        let edges = if Surroundings::is_go_between(graph, housemate) { graph.edges(housemate) } else { &[] };
        edges.iter().filter(|edge| edge.is_link_at_home()).map(|edge| edge.to)
    }
}
