//! The metrics that describe the clusters. They are made afresh for each scrape, so a series goes
//! when its cluster does.

mod alerts;
mod clusters;
mod figures;
mod measures;
mod memory;
mod scrape;
mod source;

use prometheus::TextEncoder;
use scrape::Scrape;

use super::registry::Daemon;
use crate::view::Floor;

pub fn render(daemon: &Daemon) -> String {
    let mut scrape = Scrape::default();
    scrape.set(
        "ready",
        "1 if all that the process owns is restored and taking records.",
        &[],
        Some(u32::from(daemon.readiness().is_ok())),
    );
    scrape.set("shards", "Shards that the deployment has.", &[], Some(daemon.settings.kafka.shards));
    scrape.memory_of_program();
    for (index, shared) in daemon.shown() {
        scrape.common = vec![("shard", index.to_string())];
        scrape.memory(&shared);
        let age =
            Some(shared.age().as_secs_f64()).filter(|_| shared.intake().is_none() && !shared.is_replay());
        scrape.set(
            "standby_age_seconds",
            "Since a process that does not run the shard last saw a commit.",
            &[],
            age,
        );
    }
    let floor = Floor::of_metrics(&daemon.settings);
    for (index, shared) in daemon.running() {
        let (frame, report) = (shared.view.frame(), shared.view.recent_report());
        scrape.common = vec![("shard", index.to_string())];
        scrape.set("shard_owned", "1 for each shard that is running in this process.", &[], Some(1));
        let time = frame.time.known().map(|time| time.0 as f64 / 1000.0);
        scrape.set("event_time_seconds", "Event time, which the window hangs from.", &[], time);
        let last_record = frame.state.meta.last_record.map(|time| time as f64 / 1000.0);
        scrape.set("last_record_timestamp_seconds", "When a record was last taken.", &[], last_record);
        if let Some(source) = daemon.source_status() {
            scrape.source(&source);
        }
        scrape.measures(&report);
        scrape.clusters(&report, floor);
        scrape.alerts(&frame, &daemon.settings.metrics);
        scrape.lingering(
            &frame,
            &shared.ended_within(daemon.settings.metrics.linger.duration()),
            &daemon.settings.metrics,
        );
        scrape.reviews(&frame);
        scrape.totals(&report, floor);
        scrape.tracing(&report, floor);
        for attribute in report.summary().attributes.keys() {
            daemon.metrics.alerts.with_label_values(&[&index.to_string(), attribute]);
        }
    }
    let families = [daemon.metrics.registry.gather(), scrape.registry.gather()].concat();
    TextEncoder::new().encode_to_string(&families).expect("no family is empty")
}
