//! `demo`: the real daemon, with a store of its own, fed by a simulated epidemic.

use std::time::Duration;

use anyhow::Result;
use crossbeam_channel::bounded;

use super::args::SettingsArgs;
use super::output::{self, remark};
use crate::daemon::{self, Daemon};
use crate::input::{Decoder, encode};
use crate::model::time::{Span, Time};
use crate::settings::Settings;
use crate::simulate::{Profile, epidemic};
use crate::store::{Batch, embedded};
use crate::view::{AlertEntry, AlertQuery, Audience};

const CASES_PER_DAY: f64 = 45.0;
/// The epidemic starts this long ago. Once it has caught up with today, it goes on in real time.
const HEAD_START: Span = Span::days(200);
/// These days pass at once, so that there is something to see.
const PRELUDE: Span = Span::days(28);
const STEP: Span = Span(3 * Span::HOUR.0);
const STEP_TAKES: Duration = Duration::from_millis(300);

pub fn run(settings: &SettingsArgs) -> Result<()> {
    let settings = settings.load()?;
    if settings.kafka.is_on() {
        remark(
            "The demo is embedded and leaves Kafka alone. To feed a broker, try `outbreakd simulate | outbreakd send -`.",
        );
    }
    let mut settings = Settings {
        kafka: Default::default(),
        mapping: Default::default(),
        alertmanager: Default::default(),
        ..settings
    };
    if settings.log == Default::default() {
        settings.log.level = "warn".into();
    }
    super::daemon::start_logging(&settings.log)?;
    let listener = daemon::listen(&settings)?;
    let address = listener.local_addr()?;
    output::print(format!(
        "A simulated outbreak is under way. Open http://{address} to watch it; metrics are at /metrics. Ctrl-C stops it.\n"
    ))?;
    daemon::serve(settings, listener, |daemon| {
        std::thread::scope(|scope| {
            scope.spawn(|| {
                feed(daemon);
                daemon.stop.set();
            });
            let outcome = daemon::run_embedded(daemon, embedded::temporary);
            daemon.stop.set();
            outcome
        })
    })
}

/// Goes on until the daemon stops, or nobody reads what it prints.
fn feed(daemon: &Daemon) -> Option<()> {
    let start = (Time::now() - HEAD_START).floor(Span::DAY);
    let mut cases =
        epidemic(Profile::Programme, start, CASES_PER_DAY, daemon.settings.detect.seed).peekable();
    let (mut now, mut alerts_told) = (start, 0);
    while !daemon.stop.wait(if now < start + PRELUDE { Duration::from_millis(1) } else { STEP_TAKES }) {
        let Some(intake) = daemon.shard(0).ok().and_then(|shard| shard.intake().cloned()) else { continue };
        let before = now;
        now = (now + if now < start + PRELUDE { Span::DAY } else { STEP }).min(Time::now());
        let (mut batch, decoder, (reply, durable)) =
            (Batch::default(), Decoder::new(&daemon.settings, None), bounded(1));
        while let Some(case) = cases.next_if(|case| case.time <= now) {
            case.records.iter().for_each(|record| batch.decode(&decoder, Some(&encode(record)), None));
        }
        batch.receipt.reply = Some(reply);
        intake.send(batch).ok()?;
        durable.recv().ok()?;
        let view = &daemon.shard(0).ok()?.view;
        let day = &now.to_string()[..10];
        let mut alerts = view
            .seen_by(Audience::UNLIMITED)
            .alerts(&AlertQuery { limit: Some(usize::MAX), ..AlertQuery::default() })
            .alerts;
        alerts.sort_by_key(|entry| entry.alert);
        for AlertEntry { alert, cluster, evidence, .. } in &alerts {
            if alert.0 > alerts_told {
                output::print(format!("{day}  ALERT {alert} in cluster {cluster}: {}", evidence.explanation))
                    .ok()?;
                alerts_told = alert.0;
            }
        }
        if before.floor(Span::DAY) < now.floor(Span::DAY) && now >= start + PRELUDE {
            let report = view.report();
            let (summary, alerting) = (report.summary(), alerts.len());
            let [modularity, hd, phd] = [summary.structure.modularity, summary.hd, summary.mawphd]
                .map(|value| output::cell(&value.into()));
            let (cases, clusters) = (summary.cases, summary.clusters);
            output::print(format!("{day}  {cases} cases in {clusters} clusters, {alerting} alerting; modularity {modularity}, Hd {hd}, PHd {phd}")).ok()?;
        }
    }
    Some(())
}
