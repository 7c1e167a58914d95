//! `replay`: the live engine over a file, in event time.

use std::io::IsTerminal;
use std::sync::Arc;

use anyhow::Result;
use crossbeam_channel::{Sender, bounded};

use super::args::{ReplayArgs, SettingsArgs};
use super::digest::{Digest, unlinked_cases};
use super::feed::Feed;
use super::output::{self, remark};
use crate::alerts::Leads;
use crate::daemon;
use crate::engine::{Commit, Engine, Mode};
use crate::input::spreadsheet;
use crate::model::event::{Event, Shard};
use crate::model::record::Record;
use crate::model::time::{Span, Time};
use crate::settings::Settings;
use crate::view::print::ReportQuery;
use crate::view::{Audience, EventLog, KeptEvents, View};

/// A global pass runs when the edits since the last outnumber both this and thrice the links there were.
const LEAST_EDITS_FOR_A_PASS: u64 = 1000;

struct Replay {
    engine: Engine,
    events: Sender<Vec<Event>>,
    /// Events not yet handed to the writer.
    unsent: Vec<Event>,
    view: Option<View>,
    leads: Leads,
    digest: Digest,
    most_records: u64,
    has_passes: bool,
    records: u64,
    /// The hour of event time that the commit at hand started in.
    hour: Option<Time>,
    links_at_last_pass: u64,
}

impl Replay {
    /// Commits what has gathered, if this record belongs to the next commit.
    #[inline]
    fn make_way_for(&mut self, record: &Record) {
        let is_later = record.time().zip(self.hour).is_some_and(|(time, hour)| time >= hour + Span::HOUR);
        if is_later || self.records >= self.most_records {
            self.commit((3 * self.links_at_last_pass).max(LEAST_EDITS_FOR_A_PASS));
        }
        self.records += 1;
        self.hour = self.hour.or_else(|| record.time().map(|time| time.floor(Span::HOUR)));
    }

    fn commit(&mut self, edits_for_a_pass: u64) {
        (self.records, self.hour) = (0, None);
        let commit = self.engine.commit();
        self.publish(commit);
        if self.has_passes && self.engine.edits_since_pass() >= edits_for_a_pass {
            self.links_at_last_pass = self.engine.graph().links + self.engine.graph().exposures;
            let commit = self.engine.global_pass();
            self.publish(commit);
        }
    }

    fn finish(&mut self) -> Result<()> {
        self.engine.end_of_input();
        self.commit(u64::MAX);
        while self.engine.has_backlog() {
            self.commit(u64::MAX);
        }
        self.commit(1);
        self.send_events()
    }

    fn publish(&mut self, Commit { events, changes, forgotten, jumps }: Commit) {
        jumps.iter().for_each(|jump| remark(format!("Event time jumped from {} to {}.", jump.from, jump.to)));
        if let Some((view, changes)) = self.view.as_ref().zip(changes) {
            view.apply(changes);
            view.events.apply(view.events.prepare(&events, &forgotten));
        }
        for event in events.iter().filter(|event| event.alert.is_some()) {
            self.leads.count(event);
            self.digest.note(event);
        }
        self.unsent.extend(events);
    }

    fn send_events(&mut self) -> Result<()> {
        let room = Vec::with_capacity(self.unsent.len());
        // If the writer is gone, its own error says why.
        self.events.send(std::mem::replace(&mut self.unsent, room)).map_err(|_| output::ClosedPipe.into())
    }
}

pub fn run(settings: &SettingsArgs, args: &ReplayArgs) -> Result<()> {
    let (settings, options) = (settings.load_for(&args.input, args.method)?, args.input.options());
    output::check_targets([&args.partition, &args.summary, &args.report], &options, &None)?;
    let listener = args.serve.then(|| daemon::listen(&settings)).transpose()?;
    let mut feed = Feed::open(&options, &settings, args.input.strict)?;
    let is_terminal = std::io::stdout().is_terminal();
    let is_quiet = (args.serve || args.report.is_some()) && is_terminal;
    if is_terminal && !is_quiet {
        feed.skips.progress.set_draw_target(indicatif::ProgressDrawTarget::hidden());
    }
    let (events, queue) = bounded::<Vec<Event>>(4);
    let writer = std::thread::spawn(move || {
        output::to_stdout(|out| {
            let mut text = Vec::new();
            for events in queue.iter().filter(|_| !is_quiet) {
                text.clear();
                events.iter().for_each(|event| event.write_line(&mut text));
                out.write_all(&text)?;
                if queue.is_empty() {
                    out.flush()?;
                }
            }
            Ok(())
        })
    });
    let mut replay = new_replay(&settings, args, events);
    let outcome = feed.read(|items, skips| {
        let applied = items.chunks(Engine::PREFETCH).try_for_each(|chunk| {
            replay.engine.prefetch(chunk.iter().flat_map(|item| &item.record));
            chunk.iter().try_for_each(|item| {
                item.record.iter().for_each(|record| replay.make_way_for(record));
                skips.apply(&mut replay.engine, item)
            })
        });
        replay.send_events().and(applied)
    });
    let outcome = outcome.and_then(|()| replay.finish());
    let Replay { engine, view, events, leads, digest, .. } = replay;
    drop(events);
    writer.join().expect("a panic ends the process").and(outcome)?;
    feed.close(Some(&engine), &settings)?;
    super::batch::warn_of_bare_gravity(engine.graph(), settings.detect.method);
    report(&engine, args)?;
    if let Some(warning) = leads.warning() {
        remark(warning);
    }
    if let Some((path, view)) = args.report.as_ref().zip(view.as_ref()) {
        let sight = view.seen_by(Audience { language: settings.language, ..Audience::UNLIMITED });
        let report = view.report().day_report(&ReportQuery::of_everyone(args.full_report), &sight);
        output::to_file(path, |out| out.write_all(report.as_bytes()))?;
        remark(format!("The report is in {}.", path.display()));
    }
    // Freeing millions of small lists one by one takes longer than leaving them to the system.
    let Some((listener, view)) = listener.zip(view) else {
        std::mem::forget(engine);
        return Ok(());
    };
    digest.print(&engine)?;
    drop(engine);
    remark(format!("Open http://{} to see the result. Press Ctrl-C to stop.", listener.local_addr()?));
    let settings = Settings { kafka: Default::default(), alertmanager: Default::default(), ..settings };
    daemon::serve(settings, listener, |daemon| daemon::show(daemon, view))
}

fn new_replay(settings: &Settings, args: &ReplayArgs, events: Sender<Vec<Event>>) -> Replay {
    let has_view = args.serve || args.report.is_some();
    let log = EventLog::new(KeptEvents::new(), 0, settings.store.events_kept);
    Replay {
        engine: Engine::new(
            settings,
            Shard::ONLY,
            if has_view { Mode::EventsAndState } else { Mode::Events },
        ),
        events,
        unsent: Vec::new(),
        leads: Leads::default(),
        digest: Digest::default(),
        view: has_view.then(|| View::new(Arc::new(settings.clone()), log)),
        most_records: args.batch.get(),
        has_passes: settings.detect.global_interval.0.is_some(),
        records: 0,
        hour: None,
        links_at_last_pass: 0,
    }
}

fn report(engine: &Engine, args: &ReplayArgs) -> Result<()> {
    let (clusters, cases) = engine.clusters_and_cases();
    remark(format!("At the end, {cases} cases are in {clusters} clusters.{}", unlinked_cases(engine)));
    if engine.expired() > 0 {
        remark(format!(
            "{} meetings fell out of the window on the way; --set window.retention=off keeps all.",
            engine.expired()
        ));
    }
    if let Some(path) = &args.partition {
        output::to_file(path, |out| spreadsheet::write_partition(out, engine.memberships()))?;
    }
    if let Some(path) = &args.summary {
        output::to_file(path, |out| writeln!(out, "{}", serde_json::to_string(&engine.summary())?))?;
    }
    Ok(())
}
