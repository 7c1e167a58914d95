//! Posts alerts straight to Alertmanager, from what has been committed.
//!
//! An active alert is posted with an end far in the future, so a dead daemon resolves nothing. Its
//! labels never change, so Alertmanager takes a repeat, from this process or the next, as the same.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use ureq::Agent;

use super::registry::Daemon;
use super::shared::Shared;
use crate::alerts::describe;
use crate::model::time::{Span, Time};
use crate::outgoing;
use crate::settings::{Settings, read_text};
use crate::state::{AlertRow, State};

const LOOK_EVERY: Duration = Duration::from_millis(500);
/// Alertmanager forgets its alerts when it restarts.
const REPEAT_EVERY: Duration = Duration::from_secs(60);
const RETRY_AFTER: Duration = Duration::from_secs(5);
/// An outage must last this long for Alertmanager to end an alert by itself.
const OUTLASTS: Span = Span::days(30);
const ALERTS_PER_POST: usize = 500;

/// What one Alertmanager has been told of one shard.
struct Told {
    /// The alerts that were posted as firing, and when they first were.
    firing: BTreeMap<u64, Time>,
    /// Alerts with a higher id are new to it.
    newest: u64,
    /// Whether it has had the endings from before this process took the shard.
    has_old_endings: bool,
    last_post: Option<(Instant, bool)>,
}

pub struct Notifier {
    agent: Agent,
    url: String,
    token: Option<String>,
    told: BTreeMap<u32, Told>,
}

impl Notifier {
    pub fn all(settings: &Settings) -> Result<Vec<Notifier>> {
        let own = &settings.alertmanager;
        let notifier = |url: &String| {
            Ok(Notifier {
                agent: outgoing::agent(RETRY_AFTER, own.ca_file.as_deref())?,
                url: format!("{}/api/v2/alerts", url.trim_end_matches('/')),
                token: own.token_file.as_deref().map(read_text).transpose()?,
                told: BTreeMap::new(),
            })
        };
        own.urls.0.iter().map(notifier).collect()
    }

    pub fn run(mut self, daemon: &Daemon) {
        while !daemon.stop.wait(LOOK_EVERY) {
            for (shard, shared) in daemon.running() {
                let has_failed = self
                    .told
                    .get(&shard)
                    .and_then(|told| told.last_post)
                    .is_some_and(|(_, succeeded)| !succeeded);
                if let Err(error) = self.update(&daemon.settings, shard, &shared) {
                    daemon.metrics.failed_posts.inc();
                    if !has_failed {
                        tracing::warn!(shard, "cannot post to Alertmanager, and will keep trying: {error:#}");
                    }
                }
            }
        }
    }

    fn update(&mut self, settings: &Settings, shard: u32, shared: &Shared) -> Result<()> {
        let (state, now) = (shared.view.state(), Time::now());
        let ended = || state.alerts.rows().map(|(_, row)| row).filter(|row| row.ending.is_some());
        let linger = settings.metrics.linger;
        let told = self.told.entry(shard).or_insert_with(|| {
            let just_ended = shared.ended_within(linger.duration());
            let old = ended().map(|row| row.id).filter(|&id| just_ended.iter().all(|alert| alert.0 > id));
            Told {
                firing: BTreeMap::new(),
                newest: old.max().unwrap_or(0),
                has_old_endings: false,
                last_post: None,
            }
        });
        let ongoing = state.ongoing_alerts();
        let over = || ended().filter(|row| !ongoing.contains_key(&row.id));
        // A brief alert is kept firing long enough for Alertmanager to send it. Its end cannot be
        // posted ahead, since Alertmanager keeps the later of two ends that are both to come.
        let is_brief = |row: &&AlertRow| {
            told.firing.get(&row.id).map_or(row.id > told.newest, |&first_posted| now < first_posted + linger)
        };
        let mut firing = ongoing.clone();
        firing.extend(over().filter(is_brief).map(|row| (row.id, row)));
        let is_due = match told.last_post {
            Some((when, false)) => when.elapsed() > RETRY_AFTER,
            Some((when, true)) => when.elapsed() > REPEAT_EVERY || !firing.keys().eq(told.firing.keys()),
            None => true,
        };
        if !is_due {
            return Ok(());
        }
        let has_ended = |row: &&AlertRow| {
            !firing.contains_key(&row.id) && (told.firing.contains_key(&row.id) || !told.has_old_endings)
        };
        // A little in the past, in case Alertmanager's clock is behind.
        let endings = over().filter(has_ended).map(|row| (row, now - Span::SECOND));
        let notices = firing.values().map(|&row| (row, now + OUTLASTS)).chain(endings);
        let notices: Vec<Value> = notices.map(|(row, end)| notice(settings, &state, row, now, end)).collect();
        let outcome = notices.chunks(ALERTS_PER_POST).try_for_each(|notices| {
            let request = self.agent.post(&self.url).content_type("application/json");
            let request = self.token.iter().fold(request, |request, token| {
                request.header("authorization", format!("Bearer {}", token.trim()))
            });
            let status = request.send(serde_json::to_vec(notices)?)?.status();
            ensure!(status.is_success(), "it answered {status}");
            Ok(())
        });
        told.last_post = Some((Instant::now(), outcome.is_ok()));
        if outcome.is_ok() {
            told.newest = firing.keys().copied().fold(told.newest, u64::max);
            told.firing =
                firing.keys().map(|&id| (id, told.firing.get(&id).copied().unwrap_or(now))).collect();
            told.has_old_endings = true;
        }
        outcome
    }
}

fn notice(settings: &Settings, state: &State, alert: &AlertRow, now: Time, end: Time) -> Value {
    let page =
        settings.alertmanager.page_url.clone().unwrap_or_else(|| format!("http://{}", settings.http.listen));
    let page = format!("{}/alerts/{}", page.trim_end_matches('/'), alert.id);
    let is_small = alert.findings.iter().any(|finding| finding.alike < settings.metrics.privacy_floor);
    let summary =
        if is_small { format!("An alert's cases share their {}", alert.attribute) } else { describe(alert) };
    json!({
        "labels": {
            "alertname": "HomogeneousCluster", "deployment": settings.kafka.group, "shard": state.meta.shard.to_string(),
            "alert": alert.id.to_string(), "attribute": alert.attribute, "severity": "warning", "team": "investigators",
        },
        "annotations": { "summary": summary, "page": page },
        "startsAt": now.min(end - Span::SECOND),
        "endsAt": end,
        "generatorURL": page,
    })
}
