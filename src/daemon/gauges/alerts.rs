//! The active alerts and their reviews.

use std::cmp::Reverse;

use super::scrape::Scrape;
use crate::alerts::was_brief;
use crate::model::event::{AlertId, FindingKind};
use crate::model::review::ReviewStatus;
use crate::model::time::Time;
use crate::settings;
use crate::state::AlertRow;
use crate::view::{Floor, Frame};

impl Scrape {
    pub fn alerts(&mut self, frame: &Frame, settings: &settings::Metrics) {
        let mut alerts: Vec<_> = frame.active_alerts().collect();
        for kind in FindingKind::ALL {
            let led = alerts
                .iter()
                .filter(|(alert, _)| alert.findings.first().is_some_and(|lead| lead.topic.kind == kind))
                .count() as u32;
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
            let shown = Floor::of_metrics(&frame.settings).alert(alert);
            let cluster = frame.clusters_of_alert(progress.slot).first().map_or(alert.cluster, |it| it.id.0);
            let (id, cluster) = (alert.id.to_string(), cluster.to_string());
            let labels = [
                ("alert", id.as_str()),
                ("data", frame.state.meta.data_label(alert.id)),
                ("cluster", &cluster),
                ("attribute", &alert.attribute),
                ("value", &shown.value),
            ];
            self.set("alert_active", "1 for each active alert.", &labels, Some(1));
        }
    }

    /// Alerts that are resolved, but that investigators must not yet take to be over.
    pub fn lingering(&mut self, frame: &Frame, just_ended: &[AlertId], settings: &settings::Metrics) {
        let state = &frame.state;
        let ongoing = state.ongoing_alerts();
        let lingers = |row: &&AlertRow| {
            row.ending.is_some() && (just_ended.contains(&AlertId(row.id)) || ongoing.contains_key(&row.id))
        };
        for alert in state.alerts.rows().map(|(_, row)| row).filter(lingers).take(settings.max_alerts) {
            let shown = Floor::of_metrics(&frame.settings).alert(alert);
            let labels = [
                ("alert", &*alert.id.to_string()),
                ("data", state.meta.data_label(alert.id)),
                ("attribute", &alert.attribute),
                ("value", &shown.value),
                ("brief", if was_brief(alert) { "true" } else { "false" }),
            ];
            self.set(
                "alert_lingering",
                "1 for each alert that has only just ended, or that goes on in another.",
                &labels,
                Some(1),
            );
        }
    }

    pub fn reviews(&mut self, frame: &Frame) {
        let verdicts = frame.state.verdicts();
        let alerts = Vec::from_iter(frame.active_alerts().map(|(row, _)| row));
        let status_of =
            |alert: &AlertRow| verdicts.get(&alert.id).map_or(ReviewStatus::New, |verdict| verdict.status);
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
            .zip(frame.time.known());
        let age = oldest.map_or(0.0, |(raised, now)| (now.0 - raised.0).max(0) as f64 / 1000.0);
        self.set(
            "oldest_unreviewed_alert_age_seconds",
            "In event time; 0 if every alert has been reviewed.",
            &[],
            Some(age),
        );
    }
}
