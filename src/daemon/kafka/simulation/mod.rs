//! Ownership, ordering and commits under faults, in virtual time. A seed decides everything.
//!
//! The supervisor, the interleaver, the applier and the engine are the real ones. The broker and the
//! threads between them are stand-ins. To replay one failure: `SEED=17 cargo test --lib simulation`.

mod broker;
mod worker;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::time::Duration;

use anyhow::{Result, ensure};
use broker::Broker;
use fastrand::Rng;
use worker::{Fate, WALL, Worker};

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
const FAULTS_END: Duration = Duration::from_secs(120);
const END: Duration = Duration::from_secs(300);
/// After the last fault, a commit must come within this time.
const RECOVERY: Duration = Duration::from_secs(60);
const RECORDS: usize = 200;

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

struct Process {
    supervisor: Supervisor,
    is_member: bool,
    attempt: Option<(Attempt, Worker)>,
    /// It is dead, or frozen as by a long pause of its machine.
    still_until: Duration,
    /// No call of its own ever returns, although it keeps its place in the group.
    is_cut_off: bool,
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
}

impl Process {
    fn new(settings: &Settings, still_until: Duration) -> Process {
        let supervisor = Supervisor::new(&settings.watchdog);
        Process { supervisor, is_member: false, attempt: None, still_until, is_cut_off: false }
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
        match self.rng.u8(..9) {
            0 => self.broker.down_until = until,
            1 | 2 => process.still_until = until,
            3 | 4 => {
                self.strays.extend(std::mem::replace(process, Process::new(self.settings, until)).abandon())
            }
            5 if has_standby && !is_anyone_cut_off => process.is_cut_off = true,
            _ => {
                let lane = self.rng.usize(..self.lags_until.len());
                self.lags_until[lane] = until;
            }
        }
        self.last_fault = self.last_fault.max(until);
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
        let vitals = process.attempt.as_ref().map(|(_, worker)| worker.vitals(now)).unwrap_or_default();
        for action in process.supervisor.tick(now, broker.is_up(now), |_| vitals) {
            match action {
                Action::Join => process.is_member = true,
                Action::Start(attempt) => process.attempt = Some((attempt, Worker::start(fate(rng), now))),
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
        let stalled_since = self.broker.last_commit.max(self.last_fault);
        ensure!(self.now < stalled_since + RECOVERY, "nothing has been committed since {stalled_since:?}");
        Ok(())
    }
}

fn meetings(state: &State) -> BTreeSet<(i64, [Name; 2])> {
    let name = |slot: u32| state.nodes.get(slot).expect("a meeting's ends are stored").id.clone();
    state.meetings.rows().map(|(_, row)| (row.time, row.ends.map(name))).collect()
}

/// What one process with one partition and no faults would store.
fn undisturbed(settings: &Settings, records: Vec<Record>) -> State {
    let mut applier =
        Applier::new(Engine::restore(settings, Shard { index: 0, count: 1 }, State::default()).0);
    applier.apply(Batch { records: (0..).zip(records).collect(), ..Batch::default() }, WALL);
    let mut state = State::default();
    while applier.has_work() {
        state.apply(applier.commit().commit.changes.expect("a restored engine keeps state").state);
    }
    state
}

fn check_outcome(broker: &Broker, expected: &State) -> Result<()> {
    let mut told: BTreeMap<&Name, ClusterId> = BTreeMap::new();
    for (seq, event) in (1..).zip(&broker.events) {
        ensure!(event.seq == seq, "event {seq} has the number {}", event.seq);
        ensure!(
            event.removed.iter().all(|id| told.remove(id) == Some(event.cluster)),
            "event {seq} removes a stranger"
        );
        ensure!(
            event.added.iter().all(|id| told.insert(id, event.cluster).is_none()),
            "event {seq} adds someone twice"
        );
    }
    ensure!(told == broker.state.memberships().collect(), "the events do not add up to the clusters");
    ensure!(broker.state.meta.rejected == expected.meta.rejected, "other records were rejected");
    ensure!(meetings(&broker.state) == meetings(expected), "other meetings are stored");
    Ok(())
}

fn simulate(seed: u64, settings: &Settings, does_not_fence: bool) -> Result<()> {
    let mut rng = Rng::with_seed(seed);
    let (records, partitions, processes) = (feed(&mut rng), rng.usize(1..=12), rng.usize(1..=3));
    let mut broker = Broker::default();
    (broker.partitions, broker.does_not_fence) = (vec![Vec::new(); partitions], does_not_fence);
    let mut world = World {
        settings,
        now: Duration::ZERO,
        last_fault: Duration::ZERO,
        broker,
        processes: (0..processes).map(|_| Process::new(settings, Duration::ZERO)).collect(),
        strays: Vec::new(),
        lags_until: vec![Duration::ZERO; partitions],
        rng,
    };
    // Some of the feed is a backlog, and the rest trickles in.
    let (mut unsent, mut due) = ((0..).zip(records.iter().cloned()), world.rng.usize(..RECORDS));
    while world.now < END {
        for message in unsent.by_ref().take(due) {
            world.broker.partitions[world.rng.usize(..partitions)].push(message);
        }
        due = world.rng.usize(..2);
        world.tick()?;
    }
    check_outcome(&world.broker, &undisturbed(settings, records))
}

fn check_seeds(seeds: Range<u64>) {
    let only = std::env::var("SEED").ok().map(|seed| seed.parse().expect("SEED is a number"));
    for seed in only.map_or(seeds, |seed| seed..seed + 1) {
        if let Err(fault) = simulate(seed, &Settings::default(), false) {
            panic!("SEED={seed}: {fault}");
        }
    }
}

#[test]
fn faults_change_nothing_and_stall_nothing_for_long() {
    check_seeds(0..300);
}

#[test]
#[ignore = "slow"]
fn nor_do_they_over_many_more_seeds() {
    check_seeds(300..10_000);
}

#[test]
fn the_simulation_notices_a_missing_watchdog_and_missing_fencing() {
    let mut patient = Settings::default();
    patient.watchdog.give_up_after = Span::DAY;
    let stall = (0..100).find_map(|seed| simulate(seed, &patient, false).err());
    assert!(stall.unwrap().to_string().contains("nothing has been committed"));
    // Two writers can leave a state that does not even restore.
    let holds = |seed| {
        std::panic::catch_unwind(|| simulate(seed, &Settings::default(), true).is_ok()).unwrap_or(false)
    };
    assert!(!(0..100).all(holds));
}
