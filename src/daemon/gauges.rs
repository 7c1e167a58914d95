//! The metrics that describe the clusters. They are made afresh for each scrape, so a series goes
//! when its cluster does.

use std::cmp::Reverse;
use std::collections::HashMap;

use prometheus::{GaugeVec, Registry, TextEncoder};

use super::metrics::{options, register};
use super::registry::Daemon;
use crate::model::event::{AlertId, FindingKind};
use crate::model::review::ReviewStatus;
use crate::model::time::Time;
use crate::settings;
use crate::state::{AlertRow, Verdict};
use crate::view::{Line, Report};

/// The least size of each class, and its label.
const SIZE_CLASSES: [(u32, &str); 7] =
    [(1, "1-2"), (3, "3-4"), (5, "5-9"), (10, "10-19"), (20, "20-49"), (50, "50-99"), (100, "100+")];

const SURGE: u32 = 20;
/// Contexts are free text, so only the commonest get a series.
const MOST_CONTEXTS: usize = 20;

pub fn render(daemon: &Daemon) -> String {
    let mut scrape = Scrape { registry: Registry::new(), families: HashMap::new(), common: Vec::new() };
    scrape.set(
        "ready",
        "1 if all that the process owns is restored and taking records.",
        &[],
        Some(u32::from(daemon.readiness().is_ok())),
    );
    scrape.set("shards", "Shards that the deployment has.", &[], Some(daemon.settings.kafka.shards));
    for (index, shared) in daemon.running() {
        let report = shared.view.report();
        scrape.common = vec![("shard", index.to_string())];
        scrape.set("shard_owned", "1 for each shard that is running in this process.", &[], Some(1));
        scrape.measures(&report);
        scrape.clusters(&report, &daemon.settings.metrics);
        scrape.alerts(&report, &daemon.settings.metrics);
        scrape.lingering(
            &report,
            &shared.ended_within(daemon.settings.metrics.linger.duration()),
            &daemon.settings.metrics,
        );
        scrape.reviews(&report);
        scrape.tracing(&report, &daemon.settings.metrics);
        for attribute in report.summary().attributes.keys() {
            daemon.metrics.alerts.with_label_values(&[&index.to_string(), attribute]);
        }
    }
    let families = [daemon.metrics.registry.gather(), scrape.registry.gather()].concat();
    TextEncoder::new().encode_to_string(&families).expect("no family is empty")
}

struct Scrape {
    registry: Registry,
    families: HashMap<&'static str, GaugeVec>,
    common: Vec<(&'static str, String)>,
}

/// A count too small to show is left out. Zero tells of nobody.
fn shown(count: impl TryInto<u32>, settings: &settings::Metrics) -> Option<u32> {
    count.try_into().ok().filter(|&count| count == 0 || count >= settings.privacy_floor)
}

fn shown_value<'a>(alert: &'a AlertRow, settings: &settings::Metrics) -> &'a str {
    if alert.findings[0].alike < settings.privacy_floor { "hidden" } else { &alert.value }
}

impl Scrape {
    /// An undefined value gives no series.
    fn set(
        &mut self,
        name: &'static str,
        help: &str,
        labels: &[(&str, &str)],
        value: Option<impl Into<f64>>,
    ) {
        let Some(value) = value else { return };
        let common = self.common.iter().map(|(name, value)| (*name, value.as_str()));
        let (names, values): (Vec<&str>, Vec<&str>) = common.chain(labels.iter().copied()).unzip();
        let family = self
            .families
            .entry(name)
            .or_insert_with(|| register(&self.registry, GaugeVec::new(options(name, help), &names)));
        family.with_label_values(&values).set(value.into());
    }

    fn measures(&mut self, report: &Report) {
        let summary = report.summary();
        let time = report.frame.time.known().map(|time| time.0 as f64 / 1000.0);
        self.set("event_time_seconds", "Event time, which the window hangs from.", &[], time);
        self.set("modularity", "Newman's modularity over distinct pairs.", &[], summary.structure.modularity);
        self.set(
            "weighted_modularity",
            "Modularity with each link at its strength.",
            &[],
            summary.structure.weighted_modularity,
        );
        self.set("mawphd", "The weighted mean of the attributes' PHd.", &[], summary.mawphd);
        for (attribute, found) in &summary.attributes {
            let labels = [("attribute", attribute.as_str())];
            self.set(
                "hd",
                "Homogeneity degree: the chance that two cases of a cluster agree.",
                &labels,
                found.hd,
            );
            self.set(
                "penalty",
                "The share of cases with a cluster's commonest value that are outside it.",
                &labels,
                found.penalty,
            );
            self.set(
                "phd",
                "Hd less the penalty. Among many small clusters the penalty is near 1; read Hd there.",
                &labels,
                found.phd,
            );
            self.set(
                "purity",
                "The share of a cluster's cases that have its commonest value.",
                &labels,
                found.purity,
            );
            self.set("aav", "The mean number of distinct values in a cluster.", &labels, found.aav);
        }
    }

    fn clusters(&mut self, report: &Report, settings: &settings::Metrics) {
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
            "Open clusters with a case within alert.recent.",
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
            line.recent_cases >= SURGE.max(settings.privacy_floor)
                && 2 * line.recent_cases >= line.cluster.cases
        });
        for line in surging.rev().take(settings.max_alerts) {
            let labels = [("cluster", &*line.cluster.id.to_string())];
            self.set(
                "cluster_surge_cases",
                "The recent cases of each cluster that they have doubled, if 20 or more.",
                &labels,
                Some(line.recent_cases),
            );
        }
        for rank in [|line: &Line| line.cluster.cases, |line: &Line| line.recent_cases] {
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
                    shown(line.recent_cases, settings),
                );
            }
        }
    }

    /// Alerts that are resolved, but that investigators must not yet take to be over.
    fn lingering(&mut self, report: &Report, just_ended: &[AlertId], settings: &settings::Metrics) {
        let state = &report.frame.state;
        let ongoing = state.ongoing_alerts();
        let lingers = |row: &&AlertRow| {
            row.ending.is_some() && (just_ended.contains(&AlertId(row.id)) || ongoing.contains_key(&row.id))
        };
        for alert in state.alerts.rows().map(|(_, row)| row).filter(lingers).take(settings.max_alerts) {
            let labels = [
                ("alert", &*alert.id.to_string()),
                ("attribute", &alert.attribute),
                ("value", shown_value(alert, settings)),
            ];
            self.set(
                "alert_lingering",
                "1 for each alert that has only just ended, or that goes on in another.",
                &labels,
                Some(1),
            );
        }
    }

    fn reviews(&mut self, report: &Report) {
        let (reviews, alerts) = (
            report.frame.state.reviews_by_alert(),
            Vec::from_iter(report.frame.active_alerts().map(|(row, _)| row)),
        );
        let status_of =
            |alert: &AlertRow| Verdict::of(reviews.get(&alert.id).into_iter().flatten().copied()).status;
        let with = |status| alerts.iter().filter(move |alert| status_of(alert) == status);
        for status in ReviewStatus::ALL {
            self.set(
                "alerts_by_review",
                "Active alerts, by the status of their review.",
                &[("status", status.label())],
                Some(with(status).count() as u32),
            );
        }
        let oldest = with(ReviewStatus::New)
            .filter_map(|alert| Time(alert.raised).known())
            .min()
            .zip(report.frame.time.known());
        let age = oldest.map_or(0.0, |(raised, now)| (now.0 - raised.0).max(0) as f64 / 1000.0);
        self.set(
            "oldest_unreviewed_alert_age_seconds",
            "In event time; 0 if every alert has been reviewed.",
            &[],
            Some(age),
        );
    }

    fn tracing(&mut self, report: &Report, settings: &settings::Metrics) {
        let tracing = report.tracing();
        let is_shown = |count: u32, of: u32| shown(count, settings).and(shown(of, settings)).is_some();
        for (cases, part) in [("all", tracing.known_contacts), ("recent", tracing.recent_known_contacts)] {
            let share = part.filter(|part| is_shown(part.count, part.of)).map(|part| part.share);
            self.set(
                "known_contact_share",
                "The share of cases who were being traced as contacts.",
                &[("cases", cases)],
                share,
            );
        }
        for rate in tracing
            .attack_rates
            .iter()
            .take(MOST_CONTEXTS)
            .filter(|rate| is_shown(rate.secondary_cases.count, rate.secondary_cases.of))
        {
            let labels = [("context", rate.context.as_deref().unwrap_or("(none)"))];
            self.set(
                "secondary_attack_rate",
                "The share of the exposed who became cases.",
                &labels,
                Some(rate.secondary_cases.share),
            );
            self.set(
                "exposed_people",
                "People whom a case named, and who were not yet cases.",
                &labels,
                Some(rate.secondary_cases.of),
            );
        }
        let generations = Some(tracing.generations.len() as u32).filter(|&generations| generations > 0);
        self.set("generations", "The length of the longest known chain of infection.", &[], generations);
        if let Some(interval) = tracing.serial_interval.filter(|interval| is_shown(0, interval.pairs)) {
            self.set(
                "serial_interval_seconds",
                "The mean time from a case's onset to that of someone they infected.",
                &[],
                Some(interval.mean * 86_400.0),
            );
            self.set("serial_interval_pairs", "The pairs that it is the mean of.", &[], Some(interval.pairs));
        }
    }

    fn alerts(&mut self, report: &Report, settings: &settings::Metrics) {
        let mut alerts: Vec<_> = report.frame.active_alerts().collect();
        for kind in FindingKind::ALL {
            let led = alerts.iter().filter(|(alert, _)| alert.findings[0].topic.kind == kind).count() as u32;
            self.set(
                "alerts_by_kind",
                "Active alerts, by the kind of their first finding.",
                &[("kind", kind.label())],
                Some(led),
            );
        }
        // The newest are shown, since the older ones have been announced already.
        alerts.sort_by_key(|(alert, _)| Reverse(alert.id));
        let omitted = alerts.len().saturating_sub(settings.max_alerts) as u32;
        self.set(
            "alerts_omitted",
            "Active alerts that have no series, because of metrics.max_alerts.",
            &[],
            Some(omitted),
        );
        for (alert, progress) in alerts.into_iter().take(settings.max_alerts) {
            let value = shown_value(alert, settings);
            let (id, cluster) = (alert.id.to_string(), progress.clusters[0].to_string());
            let labels = [
                ("alert", id.as_str()),
                ("cluster", &cluster),
                ("attribute", &alert.attribute),
                ("value", value),
            ];
            self.set("alert_active", "1 for each active alert.", &labels, Some(1));
        }
    }
}
