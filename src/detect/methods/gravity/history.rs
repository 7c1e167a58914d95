//! What the paper reports besides clusters: the counts of each interval, and each person's weight.

use super::{Gravity, Timeline, meeting_times, pairs};
use crate::graph::{Graph, NodeId};
use crate::model::time::{Span, Time};
use crate::settings;

/// The network as it stood at the end of one interval.
pub struct Interval {
    pub start: Time,
    /// Who had had a link by then.
    pub people: usize,
    /// Pairs that met in this interval.
    pub active_links: usize,
    /// Pairs that met only before it.
    pub passive_links: usize,
    /// Trees of two people or more, had this been the recent interval.
    pub clusters: usize,
    /// Whether the method counts its meetings now.
    pub is_recent: bool,
}

pub fn intervals(graph: &Graph, settings: &settings::Gravity) -> Vec<Interval> {
    let whole = Timeline::of(graph, settings.recent);
    let interval = |number: usize| {
        let (recent_from, recent_days) =
            (whole.start + number as f64 * whole.interval, whole.interval / Span::DAY.0 as f64);
        let then = Timeline {
            last_interval: number,
            recent_from,
            until: recent_from + whole.interval,
            recent_days,
            ..whole
        };
        let has_begun = |time: Time| (time.0 as f64) < then.until;
        let links = || pairs(graph).filter(|(_, edge)| meeting_times(graph, edge).any(has_begun));
        let active_links =
            links().filter(|(_, edge)| meeting_times(graph, edge).any(|time| then.is_recent(time))).count();
        let has_link =
            |node: NodeId| graph.edges(node).iter().any(|edge| meeting_times(graph, edge).any(has_begun));
        let gravity = weighed(graph, settings, &then);
        let partner = |node: NodeId| gravity.strongest(graph, &then, node).map(|branch| branch.to);
        let partners: Vec<Option<NodeId>> = (0..graph.nodes.rows.end())
            .map(|slot| graph.nodes.rows.get(slot).and_then(|_| partner(NodeId(slot))))
            .collect();
        // Each tree has exactly one pair who keep the link to each other.
        let is_mutual =
            |a: NodeId, b: NodeId| partners[a.index()] == Some(b) && partners[b.index()] == Some(a);
        Interval {
            start: Time(recent_from as i64).floor(Span::SECOND),
            people: graph.nodes.iter().filter(|(id, node)| node.is_person() && has_link(*id)).count(),
            active_links,
            passive_links: links().count() - active_links,
            clusters: pairs(graph).filter(|(from, edge)| is_mutual(*from, edge.to)).count(),
            is_recent: then.until > whole.recent_from + 1.0,
        }
    };
    (0..=whole.last_interval).map(interval).collect()
}

/// By node.
pub fn weights(graph: &Graph, settings: &settings::Gravity) -> Vec<f64> {
    weighed(graph, settings, &Timeline::of(graph, settings.recent)).masses
}

fn weighed(graph: &Graph, settings: &settings::Gravity, timeline: &Timeline) -> Gravity {
    let mut gravity = Gravity::new(settings.clone());
    let mass =
        |slot: u32| graph.nodes.rows.get(slot).map_or(0.0, |_| gravity.mass(graph, timeline, NodeId(slot)));
    gravity.masses = (0..graph.nodes.rows.end()).map(mass).collect();
    gravity
}
