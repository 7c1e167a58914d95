//! An alert as Alertmanager takes it.

use std::collections::BTreeMap;

use compact_str::format_compact;
use serde::Serialize;

use crate::alerts::describe;
use crate::language::say;
use crate::model::event::Shard;
use crate::model::time::Time;
use crate::settings::Settings;
use crate::state::{AlertRow, Identity, Meta, State};
use crate::view::Floor;

pub type Labels = BTreeMap<String, String>;

/// When an alert starts and ends, by Alertmanager's clock. It keeps the earliest start that it is given.
pub type Period = [Time; 2];

#[derive(Serialize)]
pub struct Notice {
    pub labels: Labels,
    annotations: BTreeMap<&'static str, String>,
    #[serde(rename = "startsAt")]
    pub starts_at: Time,
    #[serde(rename = "endsAt")]
    pub ends_at: Time,
    #[serde(rename = "generatorURL", skip_serializing_if = "Option::is_none")]
    page: Option<String>,
}

/// A state that has none gets its identity from today's settings and a random number.
pub fn give_identity(state: &mut State, settings: &Settings, shard: Shard, random: u32) {
    let first_alert = shard.id(state.meta.alerts_raised);
    state.meta.identity.get_or_insert_with(|| Identity {
        deployment: settings.kafka.group.as_str().into(),
        disease: settings.input.disease.as_deref().map(|disease| disease.trim().into()),
        data: format_compact!("{random:08x}"),
        first_alert,
    });
}

/// They never change, since Alertmanager knows an alert by them.
pub fn labels_of(meta: &Meta, alert: &AlertRow) -> Labels {
    let (identity, data) = (meta.identity.as_ref(), meta.data_label(alert.id));
    let disease = identity.and_then(|it| it.disease.as_deref()).filter(|_| !data.is_empty());
    let labels = [
        ("alertname", "HomogeneousCluster"),
        ("deployment", identity.map_or("", |it| &it.deployment)),
        ("disease", disease.unwrap_or_default()),
        ("data", data),
        ("shard", &meta.shard.to_string()),
        ("alert", &alert.id.to_string()),
        ("attribute", &alert.attribute),
        ("severity", "warning"),
        ("team", "investigators"),
    ];
    labels
        .into_iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(name, value)| (name.into(), value.into()))
        .collect()
}

impl Notice {
    pub fn of(
        settings: &Settings,
        meta: &Meta,
        alert: &AlertRow,
        name: Option<&str>,
        [starts_at, ends_at]: Period,
    ) -> Notice {
        let page = settings
            .alertmanager
            .page_url
            .clone()
            .unwrap_or_else(|| format!("http://{}", settings.http.listen));
        let page = format!("{}/alerts/{}", page.trim_end_matches('/'), alert.id);
        let (shown, language) = (Floor::of_metrics(settings).alert(alert), settings.language);
        let sentence = if shown.value == Floor::HIDDEN
            && shown.findings.iter().all(|it| it.topic.value == Floor::HIDDEN)
        {
            say!(language, "notice-without-value", attribute = alert.attribute.as_str())
        } else {
            describe(&shown, language)
        };
        let heading = [settings.input.disease.as_deref(), name]
            .into_iter()
            .flatten()
            .map(|part| format!("{}: ", language.isolate(part)));
        // A line break in a value could pass for a line of the message around it.
        let is_break = |letter: char| letter.is_control() || ['\u{2028}', '\u{2029}'].contains(&letter);
        let summary = String::from_iter(heading.chain([sentence])).replace(is_break, " ");
        let annotations = BTreeMap::from([("summary", summary), ("page", page.clone())]);
        Notice { labels: labels_of(meta, alert), annotations, starts_at, ends_at, page: Some(page) }
    }

    /// Of an alert that this state knows nothing of.
    pub fn ending(labels: Labels, [starts_at, ends_at]: Period) -> Notice {
        let summary = "This alert is from after the backup that outbreakd has gone back to".into();
        Notice { labels, annotations: BTreeMap::from([("summary", summary)]), starts_at, ends_at, page: None }
    }
}
