//! `gravity` (Mahmoudi, Abu Bakar, Sookhak and Yaakub): each case keeps its strongest recent link.
//!
//! A pair's gravity grows with both cases' recent activity and with how often they met, and falls
//! with the distance between them. The kept links form a forest, whose trees are the clusters.
//! Live, the forest is kept exact around each change, on the timeline of the last global pass.

pub mod history;

use crate::detect::detector::{Branch, Detector, Job};
use crate::detect::partition::grown;
use crate::detect::workspace::Workspace;
use crate::graph::{Edge, Graph, NodeId};
use crate::model::Map;
use crate::model::record::Location;
use crate::model::time::{Span, Time};
use crate::settings::{self, Recent};

const EARTH_RADIUS_KM: f64 = 6371.0;
const MOST_INTERVALS: f64 = 1000.0;
/// Meetings count after the interval in which the cumulative share of first meetings passes this.
const RECENT_FROM_SHARE: f64 = 0.75;

/// Time, cut into intervals one standard deviation of the pairs' first meetings long.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Timeline {
    start: f64,
    interval: f64,
    last_interval: usize,
    recent_from: f64,
    recent_days: f64,
    /// Later meetings are left out, when looking back at an earlier interval.
    until: f64,
    meetings: usize,
}

impl Timeline {
    fn of(graph: &Graph, recent: Recent) -> Timeline {
        let firsts: Vec<f64> = pairs(graph)
            .filter_map(|(_, edge)| meeting_times(graph, edge).filter_map(Time::known).min())
            .map(|time| time.0 as f64)
            .collect();
        let times = || firsts.iter().copied();
        let count = firsts.len().max(1) as f64;
        let start = times().reduce(f64::min).unwrap_or(0.0);
        let end = graph.meetings.rows.iter().map(|(_, meeting)| meeting.time.0 as f64).fold(start, f64::max);
        let mean = times().map(|time| time - start).sum::<f64>() / count;
        let interval = (times().map(|time| (time - start - mean).powi(2)).sum::<f64>() / count).sqrt();
        // Pairs that all first met at once give no spread, and one interval then holds everything.
        let interval =
            if interval > 0.0 { interval.max((end - start) / MOST_INTERVALS) } else { end - start + 1.0 };
        let mut counts = vec![0.0; ((end - start) / interval) as usize + 1];
        times().for_each(|time| counts[((time - start) / interval) as usize] += 1.0);
        let last_interval = counts.len() - 1;
        let mut share = 0.0;
        let passing = counts.iter().position(|meetings| {
            share += meetings / count;
            share > RECENT_FROM_SHARE
        });
        let recent_from = match recent {
            Recent::Cumulative => {
                start + passing.map_or(0, |passing| last_interval.min(passing + 1)) as f64 * interval
            }
            Recent::LastInterval => start + last_interval as f64 * interval,
            Recent::Last(span) => end - span.0 as f64,
        };
        let recent_days = ((end - recent_from) / Span::DAY.0 as f64).max(1.0);
        Timeline {
            start,
            interval,
            last_interval,
            recent_from,
            recent_days,
            until: f64::INFINITY,
            meetings: graph.meetings.rows.len(),
        }
    }

    /// Intervals back from the newest. A meeting without any time counts as new.
    fn age(&self, time: Time) -> usize {
        let interval = |time: Time| ((time.0 as f64 - self.start) / self.interval) as usize;
        time.known().map_or(0, |time| self.last_interval.saturating_sub(interval(time)))
    }

    fn is_recent(&self, time: Time) -> bool {
        time.known().is_none_or(|time| (self.recent_from..self.until).contains(&(time.0 as f64)))
    }
}

fn kilometres(a: Location, b: Location) -> f64 {
    let [lat_a, lon_a, lat_b, lon_b] =
        [a.lat, a.lon, b.lat, b.lon].map(|degrees| f64::from(degrees).to_radians());
    let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
    let chord = haversine(lat_b - lat_a) + lat_a.cos() * lat_b.cos() * haversine(lon_b - lon_a);
    2.0 * EARTH_RADIUS_KM * chord.sqrt().min(1.0).asin()
}

/// Each linked pair once.
fn pairs(graph: &Graph) -> impl Iterator<Item = (NodeId, &Edge)> {
    graph.nodes.iter().flat_map(|(id, _)| {
        graph.edges(id).iter().filter(move |edge| id < edge.to).map(move |edge| (id, edge))
    })
}

fn meeting_times(graph: &Graph, edge: &Edge) -> impl Iterator<Item = Time> {
    graph.meetings.all(edge.meetings).map(|id| graph.meetings.get(id).time)
}

pub struct Gravity {
    settings: settings::Gravity,
    timeline: Option<Timeline>,
    masses: Vec<f64>,
    kept: Vec<Option<Branch>>,
}

impl Gravity {
    pub fn new(settings: settings::Gravity) -> Gravity {
        Gravity { settings, timeline: None, masses: Vec::new(), kept: Vec::new() }
    }

    fn mass(&self, graph: &Graph, timeline: &Timeline, node: NodeId) -> f64 {
        let mut counts = [0.0; 3];
        for time in graph
            .edges(node)
            .iter()
            .flat_map(|edge| meeting_times(graph, edge))
            .filter(|time| (time.0 as f64) < timeline.until)
        {
            if let Some(count) = counts.get_mut(timeline.age(time)) {
                *count += 1.0;
            }
        }
        let alpha = self.settings.alpha;
        (1.0 - alpha) * (counts[0] + alpha * counts[1] + alpha * alpha * counts[2])
    }

    fn strongest(&self, graph: &Graph, timeline: &Timeline, from: NodeId) -> Option<Branch> {
        let branch = |edge: &Edge| {
            let recent = meeting_times(graph, edge).filter(|&time| timeline.is_recent(time)).count();
            let places = graph.nodes[from]
                .details()
                .location
                .and_then(|here| Some((here, graph.nodes[edge.to].details().location?)));
            let distance =
                places.map_or(1.0, |(a, b)| (kilometres(a, b) / self.settings.distance_km).ceil().max(1.0));
            let masses = self.masses[from.index()] * self.masses[edge.to.index()];
            let pull = recent as f64 / timeline.recent_days / distance;
            (recent > 0).then_some((Branch { from, to: edge.to, gravity: masses * pull }, pull))
        };
        // Where a mass is zero, the rest of the formula decides, and after that the earlier node. That is
        // one order over all links, so no cycle can form.
        let order = |(a, a_pull): &(Branch, f64), (b, b_pull): &(Branch, f64)| {
            a.gravity.total_cmp(&b.gravity).then(a_pull.total_cmp(b_pull)).then(b.to.cmp(&a.to))
        };
        graph.edges(from).iter().filter_map(branch).max_by(order).map(|(branch, _)| branch)
    }

    fn partner(&self, node: NodeId) -> Option<NodeId> {
        self.kept[node.index()].map(|branch| branch.to)
    }

    /// Weighs these nodes anew, lets `choosers` choose again, and regroups the trees that changed.
    fn regrow(&mut self, work: &mut Workspace, timeline: Timeline, weighed: &[NodeId], choosers: &[NodeId]) {
        let graph = work.graph;
        grown(&mut self.masses, graph.nodes.rows.end() as usize);
        grown(&mut self.kept, graph.nodes.rows.end() as usize);
        weighed.iter().for_each(|&node| self.masses[node.index()] = self.mass(graph, &timeline, node));
        let mut roots = weighed.to_vec();
        for &node in choosers {
            let before = self.partner(node);
            self.kept[node.index()] = self.strongest(graph, &timeline, node);
            if before != self.partner(node) {
                roots.extend(before.into_iter().chain([node]));
            }
        }
        self.timeline = Some(timeline);
        let mut trees: Map<NodeId, u32> = Map::default();
        for (tree, root) in (0..).zip(roots).filter(|&(_, root)| work.partition.label(root).is_some()) {
            let mut stack = vec![root];
            while let Some(node) = stack.pop() {
                if *trees.entry(node).or_insert(tree) == tree {
                    let neighbours = graph.edges(node).iter().map(|edge| edge.to);
                    let joined = neighbours
                        .filter(|&to| self.partner(node) == Some(to) || self.partner(to) == Some(node));
                    stack.extend(joined.filter(|to| !trees.contains_key(to)));
                }
            }
        }
        work.partition.regroup(graph, trees.into_iter().map(|(node, tree)| (tree, node)).collect());
    }
}

impl Detector for Gravity {
    fn update(&mut self, work: &mut Workspace) {
        let touched = work.partition.touched().to_vec();
        let meetings = work.graph.meetings.rows.len();
        match self.timeline.take().filter(|timeline| meetings <= 2 * timeline.meetings) {
            Some(timeline) => {
                let neighbours = touched.iter().flat_map(|&node| work.graph.edges(node)).map(|edge| edge.to);
                let mut choosers: Vec<NodeId> = neighbours.chain(touched.iter().copied()).collect();
                choosers.sort_unstable();
                choosers.dedup();
                self.regrow(work, timeline, &touched, &choosers);
            }
            None if touched.is_empty() => {}
            None => drop(self.begin_pass(work)),
        }
    }

    fn begin_pass(&mut self, work: &mut Workspace) -> Option<Job> {
        let nodes: Vec<NodeId> = work.partition.nodes().collect();
        self.kept.clear();
        self.regrow(work, Timeline::of(work.graph, self.settings.recent), &nodes, &nodes);
        None
    }

    fn forest(&self) -> Vec<Branch> {
        self.kept.iter().flatten().copied().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::testing::{Example, settings};

    /// First meetings on days 0, 0, 4 and 8: the deviation is 3.32, so the intervals hold 2, 1 and 1 of them.
    fn spread() -> Example {
        Example::links("ab@0 ax@0 ab@2 ab@4 bc@4 cd@8")
    }

    #[test]
    fn masses_and_gravity_match_their_definitions() {
        let (graph, mut partition) = spread().partitioned("");
        let mut gravity = Gravity::new(settings::Gravity::default());
        gravity.detect(&mut Workspace {
            graph: &graph,
            partition: &mut partition,
            rng: &mut fastrand::Rng::new(),
        });
        // By interval, newest first: a has 0, 1, 3; b 0, 2, 2; x 0, 0, 1; c 1, 1, 0; d 1, 0, 0.
        assert_eq!(gravity.masses[..5], [0.625, 0.75, 0.125, 0.75, 0.5]);
        let kept = gravity.kept[3].unwrap();
        assert_eq!(kept.to, NodeId(4));
        assert!((kept.gravity - 0.75 * 0.5 / (8.0 - 2.0 * 11f64.sqrt())).abs() < 1e-9);
    }

    #[test]
    fn each_interval_counts_its_people_links_and_trees() {
        let intervals = history::intervals(&spread().partitioned("").0, &settings::Gravity::default());
        let counts: Vec<_> =
            intervals.iter().map(|it| (it.people, it.active_links, it.passive_links, it.clusters)).collect();
        assert_eq!(counts, [(3, 2, 0, 1), (4, 2, 1, 1), (5, 1, 3, 1)]);
    }

    #[test]
    fn a_case_without_a_recent_contact_stands_alone() {
        for (recent, expected) in
            [("cumulative", "a b cd x"), ("5d", "abcd x"), ("last-interval", "a b cd x"), ("9d", "abcdx")]
        {
            let settings = settings("gravity", &[&format!("gravity.recent={recent}")]);
            let found = spread().detect(&settings);
            assert_eq!(found, expected);
            assert_eq!(spread().live(&settings), found);
        }
    }

    #[test]
    fn distance_weakens_a_link_in_steps_of_the_unit() {
        // Undated, bc has the gravity 4 and the outer links 2. Across 111 km that is 4/3.
        let example = || Example::links("ab bc cd").latitude("ab", 10.0).latitude("cd", 11.0);
        assert_eq!(example().detect(&settings("gravity", &[])), "ab cd");
        assert_eq!(example().detect(&settings("gravity", &["gravity.distance_km=120"])), "abcd");
    }
}
