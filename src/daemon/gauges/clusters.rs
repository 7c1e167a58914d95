//! How many clusters there are, and the largest of them.

use super::scrape::Scrape;
use crate::view::{Floor, Report};

impl Scrape {
    pub fn clusters(&mut self, report: &Report, floor: Floor) {
        let (summary, overview) = (report.summary(), report.overview());
        self.set("cases", "Cases that are in a cluster.", &[], floor.count(summary.cases));
        self.set("people", "People who are in a cluster, cases or not.", &[], floor.count(summary.people));
        for (status, people) in report.people_by_status() {
            self.set(
                "people_by_status",
                "People in the window, in a cluster or not.",
                &[("status", status.label())],
                floor.count(people),
            );
        }
        self.set("links", "Distinct pairs of people.", &[], floor.count(summary.links));
        self.set(
            "exposures",
            "Distinct pairs of a person and a setting.",
            &[],
            floor.count(summary.exposures),
        );
        self.set("clusters", "Clusters, open and closed.", &[], Some(summary.clusters as u32));
        self.set("clusters_active", "Clusters that are not closed.", &[], Some(overview.open));
        self.set(
            "clusters_growing",
            "Open clusters with more cases within alert.recent than in as long before.",
            &[],
            Some(overview.growing),
        );
        self.set(
            "clusters_alerting",
            "Clusters with a case of an active alert.",
            &[],
            Some(overview.alerting),
        );
        for class in &overview.by_size {
            let has_enough_people = floor.count(class.clusters.saturating_mul(class.least)).is_some();
            let clusters = Some(class.clusters).filter(|_| has_enough_people);
            self.set(
                "clusters_by_size",
                "Open clusters in each class of size.",
                &[("size", class.label)],
                clusters,
            );
        }
        for cluster in &overview.surging {
            self.set(
                "cluster_surge_cases",
                "The recent cases of each cluster that they have doubled, if 20 or more.",
                &[("cluster", &cluster.id.to_string())],
                Some(cluster.recent_cases),
            );
        }
        for cluster in &overview.top {
            let labels = [("cluster", &*cluster.id.to_string())];
            self.set(
                "cluster_cases",
                "Cases in each of the largest and fastest-growing open clusters.",
                &labels,
                Some(cluster.cases),
            );
            self.set(
                "cluster_recent_cases",
                "Their cases within alert.recent.",
                &labels,
                floor.count(cluster.recent_cases),
            );
        }
    }
}
