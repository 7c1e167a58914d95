//! The metrics that count what this process has done.

use std::time::Duration;

use prometheus::core::Collector;
use prometheus::{
    Gauge, GaugeVec, Histogram, HistogramOpts, HistogramVec, IntCounter, IntCounterVec, IntGauge,
    IntGaugeVec, Opts, Registry,
};

use crate::input::LENIENT_FIELDS;
use crate::model::event::{Event, EventType, FindingKind};
use crate::model::reject::Reason;
use crate::model::time::Time;
use crate::settings::Settings;
use crate::store::Receipt;

pub fn options(name: &str, help: &str) -> Opts {
    Opts::new(name, help).namespace("outbreakd")
}

pub fn register<C: Collector + Clone + 'static>(registry: &Registry, collector: prometheus::Result<C>) -> C {
    let collector = collector.expect("names and labels are fixed and valid");
    registry.register(Box::new(collector.clone())).expect("each name is used once");
    collector
}

pub struct Metrics {
    pub registry: Registry,
    records: IntCounterVec,
    ignored: IntCounterVec,
    other_disease: IntCounterVec,
    unusable: IntCounterVec,
    rejected: IntCounterVec,
    events: IntCounterVec,
    pub alerts: IntCounterVec,
    jumps: IntCounterVec,
    pub stalls: IntCounterVec,
    pub failed_posts: IntCounter,
    pub audit_failures: IntCounter,
    findings: IntCounterVec,
    commit_seconds: HistogramVec,
    pass_seconds: HistogramVec,
    restore_seconds: GaugeVec,
    last_commit: GaugeVec,
    lag: IntGaugeVec,
}

impl Metrics {
    pub fn new(settings: &Settings) -> Metrics {
        let registry = Registry::new();
        let counter = |name, help, labels: &[&str]| {
            register(&registry, IntCounterVec::new(options(name, help), labels))
        };
        let gauge =
            |name, help, labels: &[&str]| register(&registry, GaugeVec::new(options(name, help), labels));
        let histogram = |name, help, buckets: &[f64]| {
            register(
                &registry,
                HistogramVec::new(
                    HistogramOpts::from(options(name, help)).buckets(buckets.to_vec()),
                    &["shard"],
                ),
            )
        };
        let about = [env!("CARGO_PKG_VERSION"), &settings.detect.method.name()];
        gauge("build_info", "Always 1; labelled with the version and the method.", &["version", "method"])
            .with_label_values(&about)
            .set(1.0);
        #[cfg(target_os = "linux")]
        {
            let process =
                prometheus::process_collector::ProcessCollector::new(std::process::id() as i32, "outbreakd");
            registry.register(Box::new(process)).expect("each name is used once");
        }
        Metrics {
            records: counter(
                "records_total",
                "Messages read and committed, rejected ones included.",
                &["shard"],
            ),
            ignored: counter(
                "records_ignored_total",
                "Sound messages that held nothing to apply, such as tombstones.",
                &["shard"],
            ),
            other_disease: counter(
                "records_other_disease_total",
                "Records skipped for naming another disease than input.disease.",
                &["shard"],
            ),
            unusable: counter(
                "values_unusable_total",
                "Values left out of records that were taken all the same.",
                &["shard", "field"],
            ),
            rejected: counter("records_rejected_total", "Messages rejected.", &["shard", "reason"]),
            events: counter("cluster_events_total", "Events published.", &["shard", "type"]),
            alerts: counter("alerts_total", "Alerts raised.", &["shard", "attribute"]),
            jumps: counter(
                "clock_jumps_total",
                "Times that event time went back, or over four weeks ahead.",
                &["shard"],
            ),
            stalls: counter("stalls_total", "Times that a shard was stuck for ten seconds.", &["shard"]),
            failed_posts: register(
                &registry,
                IntCounter::with_opts(options(
                    "alertmanager_failures_total",
                    "Posts to Alertmanager that failed.",
                )),
            ),
            audit_failures: register(
                &registry,
                IntCounter::with_opts(options(
                    "audit_failures_total",
                    "Entries that the audit log did not take.",
                )),
            ),
            findings: counter("findings_total", "Findings of the alerts raised.", &["shard", "kind"]),
            commit_seconds: histogram(
                "commit_duration_seconds",
                "Time to make a commit durable.",
                &[0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 5.0, 30.0],
            ),
            pass_seconds: histogram(
                "global_pass_duration_seconds",
                "Time from the start of a global pass to its end.",
                &[0.01, 0.1, 0.5, 1.0, 5.0, 15.0, 60.0, 300.0],
            ),
            restore_seconds: gauge(
                "restore_duration_seconds",
                "Time that the shard's last restore took.",
                &["shard"],
            ),
            last_commit: gauge(
                "last_commit_timestamp_seconds",
                "When the shard last committed, which it does even when idle.",
                &["shard"],
            ),
            lag: register(
                &registry,
                IntGaugeVec::new(
                    options("input_lag_records", "Messages in Kafka not yet committed."),
                    &["shard"],
                ),
            ),
            registry,
        }
    }

    /// Its counters appear at zero, so that their first rise shows as one.
    pub fn of_shard(&self, shard: u32) -> ShardMetrics {
        let label = shard.to_string();
        let own = [label.as_str()];
        let last_commit = self.last_commit.with_label_values(&own);
        if last_commit.get() == 0.0 {
            last_commit.set(now_in_seconds());
        }
        self.stalls.with_label_values(&own);
        ShardMetrics {
            shard,
            records: self.records.with_label_values(&own),
            ignored: self.ignored.with_label_values(&own),
            other_disease: self.other_disease.with_label_values(&own),
            unusable: LENIENT_FIELDS.map(|field| self.unusable.with_label_values(&[&label, field])),
            rejected: Reason::ALL.map(|reason| self.rejected.with_label_values(&[&label, reason.label()])),
            events: EventType::ALL.map(|kind| self.events.with_label_values(&[&label, kind.label()])),
            alerts: self.alerts.clone(),
            jumps: self.jumps.with_label_values(&own),
            findings: FindingKind::ALL.map(|kind| self.findings.with_label_values(&[&label, kind.label()])),
            commit_seconds: self.commit_seconds.with_label_values(&own),
            pass_seconds: self.pass_seconds.with_label_values(&own),
            restore_seconds: self.restore_seconds.with_label_values(&own),
            lag: self.lag.with_label_values(&own),
            last_commit,
        }
    }

    /// Takes away the gauges of a shard that is now another's, since they would stand still.
    #[cfg(feature = "kafka")]
    pub fn drop_shard(&self, shard: u32) {
        let own = [shard.to_string()];
        for gauge in [&self.restore_seconds, &self.last_commit] {
            gauge.remove_label_values(&own).ok();
        }
        self.lag.remove_label_values(&own).ok();
    }
}

fn now_in_seconds() -> f64 {
    Time::now().0 as f64 / 1000.0
}

#[derive(Clone)]
pub struct ShardMetrics {
    pub shard: u32,
    records: IntCounter,
    ignored: IntCounter,
    other_disease: IntCounter,
    unusable: [IntCounter; LENIENT_FIELDS.len()],
    rejected: [IntCounter; Reason::ALL.len()],
    events: [IntCounter; EventType::ALL.len()],
    alerts: IntCounterVec,
    jumps: IntCounter,
    findings: [IntCounter; FindingKind::ALL.len()],
    commit_seconds: Histogram,
    pub pass_seconds: Histogram,
    pub restore_seconds: Gauge,
    last_commit: Gauge,
    #[cfg_attr(not(feature = "kafka"), expect(dead_code, reason = "only Kafka has a lag"))]
    pub lag: IntGauge,
}

impl ShardMetrics {
    pub fn committed(&self, took: Duration, events: &[Event], receipts: &[Receipt], jumps: usize) {
        self.jumps.inc_by(jumps as u64);
        self.commit_seconds.observe(took.as_secs_f64());
        self.last_commit.set(now_in_seconds());
        for receipt in receipts {
            self.records.inc_by(receipt.messages.into());
            self.ignored.inc_by(receipt.ignored.into());
            self.other_disease.inc_by(receipt.notes.other_disease);
            for (field, counter) in LENIENT_FIELDS.iter().zip(&self.unusable) {
                counter.inc_by(receipt.notes.unusable.get(field).map_or(0, |(count, _)| *count));
            }
            receipt.rejects.iter().for_each(|(_, reject)| self.rejected[reject.reason as usize].inc());
        }
        for event in events {
            self.events[event.kind as usize].inc();
            if let Some(news) = event.alert.as_ref().filter(|_| event.kind == EventType::Alert) {
                self.alerts.with_label_values(&[self.shard.to_string().as_str(), &news.attribute]).inc();
                news.evidence
                    .iter()
                    .flat_map(|evidence| &evidence.findings)
                    .for_each(|finding| self.findings[finding.kind as usize].inc());
            }
        }
    }
}
