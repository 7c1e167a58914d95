//! The engine's promises: as scripts of records, and against a naive model.

mod alerts;
mod corrections;
mod decisions;
mod disk;
mod evidence;
mod figures;
mod model;
mod oracle;
mod random;
#[cfg(feature = "kafka")]
mod rebuild;
mod records;
mod scripts;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde_json::{Value, json};

use self::disk::{Disk, store};
use super::{Commit, Engine, Mode};
use crate::input::Decoder;
use crate::model::Name;
use crate::model::event::{AlertId, ClusterId, Event, EventType, Shard};
use crate::model::record::Record;
use crate::model::review::{Joining, ReviewChange, ReviewRefusal, ReviewStatus, Subject};
use crate::model::time::Time;
use crate::settings::{Layers, Settings};
use crate::state::{Ledger, PageKey};
use crate::view::{AlertQuery, Audience, EventLog, Frame, Sight, View};

/// An engine with a store, a view and a reader of its events, all in memory.
struct Rig {
    settings: Settings,
    engine: Engine,
    view: View,
    ledger: Ledger,
    /// What another process shows, which has only the stored bytes, and the ledger of those.
    standby: View,
    followed: Ledger,
    stored: BTreeMap<PageKey, Vec<u8>>,
    /// The same commits, as a store on disk keeps them.
    disk: Disk,
    seq: u64,
    /// What the events add up to, dead clusters included.
    folded: BTreeMap<ClusterId, BTreeSet<Name>>,
    clustered: BTreeSet<Name>,
    /// As each cluster's last event had them.
    cases: BTreeMap<ClusterId, u32>,
}

fn by_a_tracer() -> ReviewChange {
    ReviewChange { author: "tracer".into(), ..ReviewChange::default() }
}

fn empty_view(settings: &Settings) -> View {
    View::new(Arc::new(settings.clone()), EventLog::new(Default::default(), 0, 0))
}

impl Rig {
    fn new(overrides: &[&str]) -> Rig {
        let settings = Layers::of(overrides).load().unwrap();
        let (engine, view) =
            (Engine::new(&settings, Shard::ONLY, Mode::EventsAndState), empty_view(&settings));
        Rig {
            standby: empty_view(&settings),
            settings,
            engine,
            view,
            ledger: Ledger::default(),
            followed: Ledger::default(),
            stored: BTreeMap::new(),
            disk: Disk::default(),
            seq: 0,
            folded: BTreeMap::new(),
            clustered: BTreeSet::new(),
            cases: BTreeMap::new(),
        }
    }

    fn records(&self, lines: &str) -> Vec<Record> {
        let (decoder, mut records) = (Decoder::new(&self.settings, None), Vec::new());
        for line in lines.lines() {
            decoder
                .decode(Some(line.as_bytes()), None, &mut Default::default(), |record| records.push(record))
                .unwrap();
        }
        records
    }

    /// Applies JSON Lines in one commit.
    fn send(&mut self, lines: &str) -> Vec<Event> {
        self.records(lines).iter().for_each(|record| self.engine.apply(record, None).unwrap());
        self.commit()
    }

    fn commit(&mut self) -> Vec<Event> {
        let commit = self.engine.commit();
        self.take(commit)
    }

    fn take(&mut self, Commit { events, changes, .. }: Commit) -> Vec<Event> {
        let mut changes = changes.unwrap();
        let entries = self.ledger.entries(&mut changes.state);
        let followed = self.followed.follow(entries.clone(), &self.standby.state()).unwrap();
        self.show_on_standby(followed);
        store(&mut self.stored, entries);
        self.disk.commit(&mut changes.state, &self.view.state());
        self.view.apply(changes);
        events.iter().for_each(|event| self.fold(event));
        self.check_standby();
        // So that answers come from indexes of every age.
        if self.seq.is_multiple_of(3) {
            self.view.renew_indexes(true);
            self.standby.renew_indexes(true);
        }
        events
    }

    fn show_on_standby(&self, mut changes: crate::state::State) {
        changes.classify(self.settings.input.case_definition());
        self.standby.follow(changes);
    }

    /// It has the same rows, and counts the clusters as the engine does.
    fn check_standby(&self) {
        let [own, theirs] = [&self.view, &self.standby].map(View::frame);
        assert_eq!((&own.state.meta, own.time), (&theirs.state.meta, theirs.time));
        assert!(own.state.nodes == theirs.state.nodes && own.state == theirs.state);
        assert_eq!(own.census, theirs.census);
        let counts = |frame: &Frame| {
            let clusters = frame
                .clusters
                .rows()
                .map(|(_, it)| (it.id, it.size, it.cases, it.links.inside, it.links.ends, it.closed));
            Vec::from_iter(clusters)
        };
        assert_eq!(counts(&own), counts(&theirs));
    }

    fn fold(&mut self, event: &Event) {
        self.seq += 1;
        assert_eq!(event.seq, self.seq);
        if event.cluster == ClusterId::NONE {
            return assert!(event.alert.is_some() && event.size == 0, "{event:?}");
        }
        assert_eq!(event.kind == EventType::Born, !self.folded.contains_key(&event.cluster), "{event:?}");
        let members = self.folded.entry(event.cluster).or_default();
        assert!(!members.is_empty() || event.kind == EventType::Born || event.alert.is_some(), "{event:?}");
        assert!(
            event.removed.iter().all(|case| members.remove(case) && self.clustered.remove(case)),
            "{event:?}"
        );
        assert!(
            event
                .added
                .iter()
                .all(|case| members.insert(case.clone()) && self.clustered.insert(case.clone())),
            "{event:?}"
        );
        assert_eq!(event.size as usize, members.len());
        assert!(event.cases <= event.size, "{event:?}");
        self.cases.insert(event.cluster, event.cases);
        assert_eq!(event.kind == EventType::Died, members.is_empty() && event.alert.is_none());
    }

    /// Commits until nothing is left to do.
    fn settle(&mut self) -> Vec<Event> {
        let mut events = self.commit();
        while self.engine.has_backlog() {
            events.extend(self.commit());
        }
        events
    }

    /// In one commit, after which the engine starts again from its store.
    fn post(&mut self, records: &[Value]) -> Vec<Event> {
        let events = self.send(&records.iter().map(|record| format!("{record}\n")).collect::<String>());
        self.restart();
        events
    }

    /// The work list, as the API shows it.
    fn sight(&self) -> Sight {
        self.view.seen_by(Audience::UNLIMITED)
    }

    fn alerts(&self) -> Vec<Value> {
        let page = self.sight().alerts(&AlertQuery { limit: Some(1000), ..AlertQuery::default() });
        page.alerts.iter().map(|entry| json!(entry)).collect()
    }

    fn cases_of(&self, alert: u64) -> BTreeSet<String> {
        let query = serde_json::from_value(json!({"limit": 10_000})).unwrap();
        let page = json!(self.sight().cases_of_alert(AlertId(alert)).unwrap().page(&query));
        page["people"]
            .as_array()
            .unwrap()
            .iter()
            .map(|person| person["id"].as_str().unwrap().into())
            .collect()
    }

    fn review(&mut self, alert: u64, status: ReviewStatus) {
        let change =
            ReviewChange { status: Some(status), note: Some(format!("On {alert}")), ..by_a_tracer() };
        self.decide(alert, change).unwrap();
    }

    fn decide(&mut self, alert: u64, change: ReviewChange) -> Result<AlertId, ReviewRefusal> {
        self.engine.review(Subject::Alert(AlertId(alert)), change, Time(0))
    }

    /// Starts again from the stored bytes alone.
    fn restart(&mut self) {
        let (state, changes);
        (self.ledger, state) = Ledger::decode(self.stored.clone()).unwrap();
        assert!(self.disk.reopen() == state, "the patches do not add up to the pages");
        (self.followed, self.standby) =
            (Ledger::decode(self.stored.clone()).unwrap().0, empty_view(&self.settings));
        self.show_on_standby(state.clone());
        (self.engine, changes) = Engine::restore(&self.settings, Shard::ONLY, state);
        self.view = empty_view(&self.settings);
        self.view.apply(changes);
    }
}

/// `ab cd` links a to b and c to d, on a day of 2020.
fn links(pairs: &str, day: u32) -> String {
    let link = |pair: &str| {
        format!("{{\"source\":\"{}\",\"target\":\"{}\",\"time\":{}}}\n", &pair[..1], &pair[1..], time(day))
    };
    pairs.split_whitespace().map(link).collect()
}

fn unlinks(pairs: &str) -> String {
    let unlink = |pair: &str| {
        format!("{{\"type\":\"unlink\",\"source\":\"{}\",\"target\":\"{}\"}}\n", &pair[..1], &pair[1..])
    };
    pairs.split_whitespace().map(unlink).collect()
}

fn status(id: &str, status: &str, day: u32) -> Value {
    json!({"type": "case", "id": id, "status": status, "time": time(day)})
}

fn visit(case: &str, setting: &str, day: u32) -> Value {
    json!({"type": "exposure", "case": case, "setting": setting, "time": time(day)})
}

fn time(day: u32) -> u32 {
    1_577_836_800 + day * 86_400
}

/// Each event as `type cluster`, then any `-removed`, `+added`, `<from` and `>into`.
fn told(events: &[Event]) -> String {
    let tell = |event: &Event| {
        let names = |names: &[Name]| {
            names.iter().map(Name::as_str).collect::<BTreeSet<_>>().into_iter().collect::<String>()
        };
        let ids = |ids: &[ClusterId]| ids.iter().map(ToString::to_string).collect::<Vec<_>>().join(",");
        let parts = [
            ("-", names(&event.removed)),
            ("+", names(&event.added)),
            ("<", ids(&event.from)),
            (">", ids(&event.into)),
        ];
        let parts: String = parts
            .iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(sign, text)| format!(" {sign}{text}"))
            .collect();
        format!("{} {}{parts}", event.kind.label(), event.cluster)
    };
    events.iter().map(tell).collect::<Vec<_>>().join("; ")
}
