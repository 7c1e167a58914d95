//! Ownership, ordering, commits and notifications under faults, in virtual time. A seed decides everything.
//!
//! The supervisor, the interleaver, the applier, the engine, the stored bytes that a standby follows and the notifier are the real ones. The broker,
//! Alertmanager and the threads between them are stand-ins. To replay one failure: `SEED=17 cargo test --lib simulation`.

mod alertmanager;
mod broker;
mod standby;
mod worker;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::time::Duration;

use anyhow::{Result, ensure};
use broker::{Broker, Flaw};
use fastrand::Rng;
use standby::Standby;
use worker::{Fate, WALL, Worker, wall};

use super::supervisor::{Action, Attempt, Supervisor};
use crate::daemon::applier::Applier;
use crate::engine::Engine;
use crate::model::Name;
use crate::model::event::{ClusterId, Shard};
use crate::model::record::{MeetingDetails, Record};
use crate::model::time::{Span, Time};
use crate::settings::Settings;
use crate::state::State;
use crate::store::Batch;

const TICK: Duration = Duration::from_millis(250);
const FAULTS_END: Duration = Duration::from_secs(240);
const END: Duration = Duration::from_secs(480);
/// After the last fault, a commit must come within this time. At worst the owner hangs, and then a standby that
/// is cut off, and each takes 25 seconds to give up and 6 to lose the shard.
const RECOVERY: Duration = Duration::from_secs(70);
const RECORDS: usize = 200;
const OUTBREAKS: usize = 6;
/// The ticks from one day of news to the next.
const NEWS_EVERY: usize = 100;

/// Half a year of meetings, so twice the window, among people of whom some are erased.
fn feed(rng: &mut Rng) -> Vec<Record> {
    let record = |n: usize| {
        let person = |number: usize| Name::from(format!("p{number}"));
        let one = n / 4 + rng.usize(..6);
        if rng.u8(..12) == 0 {
            return Record::Forget { id: person(one), grace: None, unless_other_id: None, updated: None };
        }
        let meeting = MeetingDetails::at(Some(Time(0) + Span::days((n * 180 / RECORDS) as i64)));
        Record::Link { source: person(one), target: person(one + rng.usize(1..4)), meeting, ends: None }
    };
    (0..RECORDS).map(record).collect()
}

/// Then an outbreak on each of some days, at a setting of its own. Every other one is taken back a day later.
fn news(day: usize) -> Vec<Record> {
    let person = |day: usize, n: usize| Name::from(format!("case{day}-{n}"));
    let meeting = MeetingDetails::at(Some(Time(0) + Span::days(180 + day as i64)));
    let visit = |n| Record::Exposure {
        person: person(day, n),
        setting: format!("Hall {day}").into(),
        meeting: meeting.clone(),
    };
    let forget =
        |n| Record::Forget { id: person(day - 1, n), grace: None, unless_other_id: None, updated: None };
    (0..5).map(visit).chain((0..5).filter(|_| day % 2 == 1).map(forget)).collect()
}

struct Process {
    supervisor: Supervisor,
    is_member: bool,
    standby: Standby,
    attempt: Option<(Attempt, Worker)>,
    /// It is dead, or frozen as by a long pause of its machine.
    still_until: Duration,
    /// No call of its own ever returns, although it keeps its place in the group.
    is_cut_off: bool,
    /// How far its clock is ahead.
    skew: Span,
}

struct World<'a> {
    settings: &'a Settings,
    rng: Rng,
    now: Duration,
    last_fault: Duration,
    broker: Broker,
    processes: Vec<Process>,
    /// Attempts that were given up, and whose calls may yet land.
    strays: Vec<Worker>,
    lags_until: Vec<Duration>,
    /// A state, and how many events led to it.
    backup: Option<(State, usize)>,
}

impl Process {
    fn new(settings: &Settings, still_until: Duration, rng: &mut Rng) -> Process {
        let skew = Span([0, 3000, -3000, 3_600_000, -3_600_000][rng.usize(..5)]);
        let supervisor = Supervisor::new(&settings.watchdog);
        Process {
            supervisor,
            standby: Standby::default(),
            is_member: false,
            attempt: None,
            still_until,
            is_cut_off: false,
            skew,
        }
    }

    fn abandon(&mut self) -> Option<Worker> {
        let (_, mut worker) = self.attempt.take()?;
        worker.is_abandoned = true;
        Some(worker)
    }
}

impl World<'_> {
    fn inject_fault(&mut self) {
        let (until, victim) = (self.now + self.rng.u32(1..80) * TICK, self.rng.usize(..self.processes.len()));
        let is_anyone_cut_off = self.processes.iter().any(|process| process.is_cut_off);
        let has_standby = self.processes.len() > 1;
        let process = &mut self.processes[victim];
        match self.rng.u8(..13) {
            0 => self.broker.down_until = until,
            1 | 2 => process.still_until = until,
            3 | 4 => self.strays.extend(
                std::mem::replace(process, Process::new(self.settings, until, &mut self.rng)).abandon(),
            ),
            5 if has_standby && !is_anyone_cut_off => process.is_cut_off = true,
            6 | 7 => {
                let lane = self.rng.usize(..self.lags_until.len());
                let first = self.broker.readable_end(lane, self.now);
                self.broker.open_transactions.insert(lane, (first, until));
                self.broker.partitions[lane].push(None);
            }
            8 | 9 => self.back_up_or_restore(until),
            _ => {
                let lane = self.rng.usize(..self.lags_until.len());
                self.lags_until[lane] = until;
            }
        }
        self.last_fault = self.last_fault.max(until);
    }

    /// To go back to a backup, all processes are stopped.
    fn back_up_or_restore(&mut self, until: Duration) {
        let Some((state, events)) = self.backup.take() else {
            let backup = (self.broker.state.clone(), self.broker.events.len());
            self.backup = backup.0.meta.identity.is_some().then_some(backup);
            return;
        };
        self.broker.fence();
        self.broker.import(state);
        self.broker.events.truncate(events);
        self.strays.clear();
        self.processes.fill_with(|| Process::new(self.settings, until, &mut self.rng));
    }

    fn run_process(&mut self, index: usize) {
        let World { settings, rng, now, last_fault, broker, strays, .. } = self;
        let (now, process) = (*now, &mut self.processes[index]);
        let is_cut_off = process.is_cut_off;
        let mut fate = |rng: &mut Rng| {
            let faults = [Fate::Fails, Fate::AnswerIsLost, Fate::Dawdles, Fate::NeverReturns];
            let fault = faults.get(rng.usize(..80)).copied().filter(|_| now < FAULTS_END);
            let fault = fault.or(is_cut_off.then_some(Fate::NeverReturns));
            fault.inspect(|_| *last_fault = (*last_fault).max(now.min(FAULTS_END))).unwrap_or(Fate::Succeeds)
        };
        // A process that thaws goes on working before it hears that it has lost the shard.
        if let Some((attempt, worker)) = &mut process.attempt {
            if worker.finish_call(broker, settings, now).is_ok() {
                let lags: Vec<bool> = self.lags_until.iter().map(|&until| now < until).collect();
                worker.work(broker, &lags, rng, now, &mut fate);
            } else {
                process.supervisor.failed(*attempt, now);
                process.attempt = None;
            }
        }
        if process.is_member && broker.is_up(now) {
            if broker.heartbeat(index, now) {
                process.supervisor.gain(0);
            } else {
                process.supervisor.lose(0);
                strays.extend(process.abandon());
            }
        }
        if process.attempt.is_none() && broker.is_up(now) && rng.u8(..20) == 0 {
            process.standby.catch_up(broker);
        }
        let vitals = process.attempt.as_ref().map(|(_, worker)| worker.vitals(now)).unwrap_or_default();
        for action in process.supervisor.tick(now, broker.is_up(now), |_| vitals) {
            match action {
                Action::Join => process.is_member = true,
                Action::Start(attempt) => {
                    process.attempt = Some((
                        attempt,
                        Worker::start(std::mem::take(&mut process.standby), fate(rng), now, process.skew),
                    ))
                }
                Action::Warn(..) => {}
                Action::Leave(_) => {
                    process.is_member = false;
                    strays.extend(process.abandon());
                }
            }
        }
    }

    fn tick(&mut self) -> Result<()> {
        self.now += TICK;
        if self.now < FAULTS_END && self.rng.u8(..50) == 0 {
            self.inject_fault();
        }
        for mut stray in std::mem::take(&mut self.strays) {
            stray.finish_call(&mut self.broker, self.settings, self.now).ok();
            self.strays.extend(stray.is_dawdling().then_some(stray));
        }
        for index in 0..self.processes.len() {
            if self.now >= self.processes[index].still_until {
                self.run_process(index);
            }
        }
        self.broker.alertmanager.notify(wall(self.now));
        let stalled_since = self.broker.last_commit.max(self.last_fault);
        ensure!(self.now < stalled_since + RECOVERY, "nothing has been committed since {stalled_since:?}");
        Ok(())
    }
}

fn meetings(state: &State) -> BTreeSet<(i64, [Name; 2])> {
    let name = |slot: u32| state.nodes.get(slot).expect("a meeting's ends are stored").id.to_name();
    state.meetings.rows().map(|(_, row)| (row.time.0, row.slots().map(name))).collect()
}

/// What one process with one partition and no faults would store.
fn undisturbed(settings: &Settings, records: Vec<Record>) -> State {
    let mut applier =
        Applier::new(Engine::restore(settings, Shard { index: 0, count: 1 }, State::default()).0);
    applier.apply(Batch { records: (0..).zip(records).collect(), ..Batch::default() }, WALL);
    let mut state = State::default();
    while applier.has_work() {
        state.apply(&applier.commit().commit.changes.expect("a restored engine keeps state").state);
    }
    state
}

fn check_outcome(broker: &Broker, expected: &State) -> Result<()> {
    let mut told: BTreeMap<Name, ClusterId> = BTreeMap::new();
    for (seq, event) in (1..).zip(&broker.events) {
        ensure!(event.seq == seq, "event {seq} has the number {}", event.seq);
        ensure!(
            event.removed.iter().all(|id| told.remove(id) == Some(event.cluster)),
            "event {seq} removes a stranger"
        );
        ensure!(
            event.added.iter().all(|id| told.insert(id.clone(), event.cluster).is_none()),
            "event {seq} adds someone twice"
        );
    }
    ensure!(told == broker.state.memberships().collect(), "the events do not add up to the clusters");
    ensure!(broker.state.meta.rejected == expected.meta.rejected, "other records were rejected");
    ensure!(meetings(&broker.state) == meetings(expected), "other meetings are stored");
    for (labels, heard) in &broker.alertmanager.heard {
        ensure!(heard.len() <= 2, "alert {} was told {heard:?}", labels["alert"]);
    }
    let firing: BTreeSet<u64> =
        broker.alertmanager.firing(wall(END)).filter_map(|labels| labels["alert"].parse().ok()).collect();
    let ongoing = broker.state.ongoing_alerts();
    ensure!(
        ongoing.len() == OUTBREAKS / 2 && firing.iter().eq(ongoing.keys()),
        "{firing:?} fire, and not {:?}",
        ongoing.keys()
    );
    Ok(())
}

fn simulate(seed: u64, settings: &Settings, flaw: Option<Flaw>) -> Result<()> {
    let mut rng = Rng::with_seed(seed);
    let (mut records, partitions, processes) = (feed(&mut rng), rng.usize(1..=12), rng.usize(1..=3));
    let mut broker = Broker::default();
    (broker.partitions, broker.flaw) = (vec![Vec::new(); partitions], flaw);
    let mut world = World {
        settings,
        now: Duration::ZERO,
        last_fault: Duration::ZERO,
        broker,
        processes: (0..processes).map(|_| Process::new(settings, Duration::ZERO, &mut rng)).collect(),
        strays: Vec::new(),
        lags_until: vec![Duration::ZERO; partitions],
        backup: None,
        rng,
    };
    // Some of the feed is a backlog, and the rest trickles in.
    let (mut sent, mut due) = (0, world.rng.usize(..RECORDS));
    let (mut ticks_of_quiet, mut days) = (0, 0..OUTBREAKS);
    while world.now < END {
        ticks_of_quiet = if sent == records.len() { ticks_of_quiet + 1 } else { 0 };
        if ticks_of_quiet == NEWS_EVERY {
            records.extend(days.next().into_iter().flat_map(news));
        }
        for record in records[sent..].iter().take(due) {
            world.broker.partitions[world.rng.usize(..partitions)].push(Some((sent as i64, record.clone())));
            sent += 1;
        }
        due = world.rng.usize(..2);
        world.tick()?;
    }
    check_outcome(&world.broker, &undisturbed(settings, records))
}

fn check_seeds(seeds: Range<u64>) {
    let only = std::env::var("SEED").ok().map(|seed| seed.parse().expect("SEED is a number"));
    for seed in only.map_or(seeds, |seed| seed..seed + 1) {
        if let Err(fault) = simulate(seed, &Settings::default(), None) {
            panic!("SEED={seed}: {fault}");
        }
    }
}

#[test]
fn faults_change_nothing_and_stall_nothing_for_long() {
    check_seeds(0..200);
}

#[test]
#[ignore = "slow"]
fn nor_do_they_over_many_more_seeds() {
    check_seeds(200..1200);
}

#[test]
fn the_simulation_notices_a_missing_watchdog_and_missing_fencing() {
    let mut patient = Settings::default();
    patient.watchdog.give_up_after = Span::DAY;
    let stall = (0..100).find_map(|seed| simulate(seed, &patient, None).err());
    assert!(stall.unwrap().to_string().contains("nothing has been committed"));
    // Two writers can leave a state that does not even restore.
    let holds = |seed| {
        std::panic::catch_unwind(|| simulate(seed, &Settings::default(), Some(Flaw::DoesNotFence)).is_ok())
            .unwrap_or(false)
    };
    assert!(!(0..100).all(holds));
}

#[test]
fn it_notices_an_open_transaction_that_is_overtaken_and_an_ending_by_the_wrong_clock() {
    for (flaw, fault) in [(Flaw::HidesOpenTransactions, "other"), (Flaw::HidesItsClock, "fire, and not")] {
        let mut found = (0..200).filter_map(|seed| simulate(seed, &Settings::default(), Some(flaw)).err());
        assert!(found.any(|error| error.to_string().contains(fault)), "{fault}");
    }
}
