//! All clusters at a glance, as an ops team watches them.

use std::cmp::Reverse;

use super::floor::Floor;
use super::frame::Frame;
use super::lines::{first_by, is_growing};
use crate::model::event::ClusterId;

/// The least size of each class, and its label.
const SIZE_CLASSES: [(u32, &str); 7] =
    [(1, "1-2"), (3, "3-4"), (5, "5-9"), (10, "10-19"), (20, "20-49"), (50, "50-99"), (100, "100+")];
/// The recent cases of a surge, which must also have doubled their cluster.
const SURGE: u32 = 20;

pub struct Overview {
    pub open: u32,
    pub growing: u32,
    pub alerting: u32,
    /// Of the open ones.
    pub by_size: [SizeClass; SIZE_CLASSES.len()],
    /// The newest first. This list and the next have only open clusters, of `metrics.privacy_floor` cases or more.
    pub surging: Vec<Notable>,
    /// The largest, and those with the most recent cases.
    pub top: Vec<Notable>,
}

pub struct SizeClass {
    pub least: u32,
    pub label: &'static str,
    pub clusters: u32,
}

#[derive(Clone, Copy)]
pub struct Notable {
    pub id: ClusterId,
    pub cases: u32,
    pub recent_cases: u32,
}

impl Overview {
    pub(super) fn of(frame: &Frame) -> Overview {
        let (weeks, settings) = (frame.weeks(), &frame.settings.metrics);
        let floor = Floor::of_metrics(&frame.settings);
        let mut by_size = SIZE_CLASSES.map(|(least, label)| SizeClass { least, label, clusters: 0 });
        let (mut growing, mut alerting, mut shown) = (0, 0, Vec::new());
        for (slot, cluster) in frame.clusters.rows() {
            let weeks = weeks[slot as usize];
            growing += u32::from(is_growing(cluster, weeks));
            alerting += u32::from(frame.alerts_in(cluster).next().is_some());
            if !cluster.closed {
                by_size[SIZE_CLASSES.partition_point(|(least, _)| *least <= cluster.size) - 1].clusters += 1;
                if floor.is_reached_by(cluster.cases) {
                    shown.push(Notable { id: cluster.id, cases: cluster.cases, recent_cases: weeks.recent });
                }
            }
        }
        let those =
            |test: &dyn Fn(&Notable) -> bool| Vec::from_iter(shown.iter().copied().filter(|it| test(it)));
        let surging = those(&|it| {
            it.recent_cases >= SURGE
                && floor.is_reached_by(it.recent_cases)
                && 2 * it.recent_cases >= it.cases
        });
        let top_by = |rank: fn(&Notable) -> u32| {
            first_by(those(&|it| rank(it) > 0), settings.top_clusters, |it| (Reverse(rank(it)), it.id))
        };
        Overview {
            open: by_size.iter().map(|class| class.clusters).sum(),
            growing,
            alerting,
            by_size,
            surging: first_by(surging, settings.max_alerts, |it| Reverse(it.id)),
            top: [top_by(|it| it.cases), top_by(|it| it.recent_cases)].concat(),
        }
    }
}
