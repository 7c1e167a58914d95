//! How many clusters there are, and the largest of them.

use std::cmp::Reverse;

use super::scrape::{Scrape, shown};
use crate::settings;
use crate::view::{Line, Report};

/// The least size of each class, and its label.
const SIZE_CLASSES: [(u32, &str); 7] =
    [(1, "1-2"), (3, "3-4"), (5, "5-9"), (10, "10-19"), (20, "20-49"), (50, "50-99"), (100, "100+")];

const SURGE: u32 = 20;

impl Scrape {
    pub fn clusters(&mut self, report: &Report, settings: &settings::Metrics) {
        let (summary, lines) = (report.summary(), &report.lines);
        let count = |test: &dyn Fn(&Line) -> bool| lines.iter().filter(|line| test(line)).count() as u32;
        self.set("cases", "Cases that are in a cluster.", &[], shown(summary.cases, settings));
        self.set(
            "people",
            "People who are in a cluster, cases or not.",
            &[],
            shown(summary.people, settings),
        );
        for (status, people) in report.people_by_status() {
            self.set(
                "people_by_status",
                "People in the window, in a cluster or not.",
                &[("status", status.label())],
                shown(people, settings),
            );
        }
        self.set("links", "Distinct pairs of people.", &[], shown(summary.links, settings));
        self.set(
            "exposures",
            "Distinct pairs of a person and a setting.",
            &[],
            shown(summary.exposures, settings),
        );
        self.set("clusters", "Clusters, open and closed.", &[], Some(lines.len() as u32));
        self.set(
            "clusters_active",
            "Clusters that are not closed.",
            &[],
            Some(count(&|line| !line.cluster.closed)),
        );
        self.set(
            "clusters_growing",
            "Open clusters with more cases within alert.recent than in as long before.",
            &[],
            Some(count(&Line::is_growing)),
        );
        self.set(
            "clusters_alerting",
            "Clusters with a case of an active alert.",
            &[],
            Some(count(&|line| report.frame.alerts_in(line.cluster.id).next().is_some())),
        );
        let mut classes = [0u32; SIZE_CLASSES.len()];
        for line in lines.iter().filter(|line| !line.cluster.closed) {
            classes[SIZE_CLASSES.partition_point(|(least, _)| *least <= line.cluster.size) - 1] += 1;
        }
        for ((least, label), clusters) in SIZE_CLASSES.into_iter().zip(classes) {
            let clusters = shown(clusters, settings)
                .or(shown(clusters.saturating_mul(least), settings).map(|_| clusters));
            self.set(
                "clusters_by_size",
                "Open clusters in each class of size.",
                &[("size", label)],
                clusters,
            );
        }
        let mut open: Vec<&Line> = lines
            .iter()
            .filter(|line| !line.cluster.closed && line.cluster.cases >= settings.privacy_floor)
            .collect();
        let surging = open.iter().filter(|line| {
            line.weeks.recent >= SURGE.max(settings.privacy_floor)
                && 2 * line.weeks.recent >= line.cluster.cases
        });
        for line in surging.rev().take(settings.max_alerts) {
            let labels = [("cluster", &*line.cluster.id.to_string())];
            self.set(
                "cluster_surge_cases",
                "The recent cases of each cluster that they have doubled, if 20 or more.",
                &labels,
                Some(line.weeks.recent),
            );
        }
        for rank in [|line: &Line| line.cluster.cases, |line: &Line| line.weeks.recent] {
            open.sort_by_cached_key(|line| (Reverse(rank(line)), line.cluster.id));
            for line in open.iter().take(settings.top_clusters).filter(|line| rank(line) > 0) {
                let labels = [("cluster", &*line.cluster.id.to_string())];
                self.set(
                    "cluster_cases",
                    "Cases in each of the largest and fastest-growing open clusters.",
                    &labels,
                    Some(line.cluster.cases),
                );
                self.set(
                    "cluster_recent_cases",
                    "Their cases within alert.recent.",
                    &labels,
                    shown(line.weeks.recent, settings),
                );
            }
        }
    }
}
