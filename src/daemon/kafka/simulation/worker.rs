//! An attempt, in virtual time: the real interleaver, applier and engine between simulated calls.

use std::time::Duration;

use fastrand::Rng;

use super::super::supervisor::Vitals;
use super::broker::{Broker, Flaw};
use super::standby::Standby;
use crate::daemon::applier::Applier;
use crate::daemon::notify::{Notifier, give_identity};
use crate::engine::Engine;
use crate::model::event::{Event, Shard};
use crate::model::record::Record;
use crate::model::time::{Span, Time};
use crate::settings::Settings;
use crate::state::{InputPosition, State};
use crate::store::interleave::{Arrival, Interleaver, Step};
use crate::store::{Asker, Batch, Wait};

const HEARTBEAT: Duration = Duration::from_secs(10);
pub const WALL: Time = Time(2_000_000_000_000);

/// The true time, which Alertmanager has.
pub fn wall(now: Duration) -> Time {
    WALL + Span(now.as_millis() as i64)
}

/// What becomes of a call to the broker.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Succeeds,
    Fails,
    /// It takes effect, but its caller is told that it failed.
    AnswerIsLost,
    /// It takes effect a long time later, when another process may have the shard.
    Dawdles,
    NeverReturns,
}

enum Request {
    TakeOver(Box<Standby>),
    /// With whether a post is to follow it.
    Commit(Box<State>, Vec<Event>, bool),
}

struct Call {
    request: Request,
    fate: Fate,
    made: Duration,
}

struct Restored {
    epoch: u64,
    applier: Applier,
    interleaver: Interleaver<Record>,
    /// For each partition, the offset after all that has been delivered.
    delivered: Vec<usize>,
    /// What its readers see.
    committed: State,
    notifier: Notifier,
    is_post_due: bool,
}

pub struct Worker {
    shard: Option<Restored>,
    call: Option<Call>,
    last_commit: Option<Duration>,
    /// How far its clock is ahead.
    skew: Span,
    /// It makes no further call, but one that it has made may still take effect.
    pub is_abandoned: bool,
}

pub struct Failed;

impl Worker {
    pub fn start(standby: Standby, fate: Fate, now: Duration, skew: Span) -> Worker {
        let call = Some(Call { request: Request::TakeOver(Box::new(standby)), fate, made: now });
        Worker { shard: None, call, last_commit: None, skew, is_abandoned: false }
    }

    pub fn vitals(&self, now: Duration) -> Vitals {
        let wait =
            self.call.as_ref().map(|call| Wait { so_far: now - call.made, doing: "calling the broker" });
        Vitals { wait, has_committed: self.last_commit.is_some() }
    }

    /// Whether its call has gone wrong in a way that is still to be felt.
    pub fn is_dawdling(&self) -> bool {
        self.call.as_ref().is_some_and(|call| call.fate == Fate::Dawdles)
    }

    /// Ends the call that is due, if any.
    pub fn finish_call(
        &mut self,
        broker: &mut Broker,
        settings: &Settings,
        now: Duration,
    ) -> Result<(), Failed> {
        let is_due = |call: &mut Call| match call.fate {
            Fate::NeverReturns => false,
            Fate::Dawdles => now >= call.made + Duration::from_secs(45),
            _ => true,
        };
        let Some(Call { request, fate, .. }) = self.call.take_if(is_due) else { return Ok(()) };
        if fate == Fate::Fails || !broker.is_up(now) {
            return Err(Failed);
        }
        match request {
            Request::TakeOver(standby) => {
                self.shard = Some(Restored::restore(*standby, broker, settings, wall(now) + self.skew))
            }
            Request::Commit(changes, events, is_post_due) => {
                let shard = self.shard.as_mut().expect("it has restored");
                broker.commit(shard.epoch, (*changes).clone(), events, now).then_some(()).ok_or(Failed)?;
                shard.committed.apply(&changes);
                if is_post_due && fate != Fate::AnswerIsLost && !self.is_abandoned {
                    shard.post(broker, settings, wall(now), self.skew);
                }
                self.last_commit = Some(now);
            }
        }
        if fate == Fate::AnswerIsLost { Err(Failed) } else { Ok(()) }
    }

    /// Reads what `lags` let through, and makes the next commit if none is under way.
    pub fn work(
        &mut self,
        broker: &Broker,
        lags: &[bool],
        rng: &mut Rng,
        now: Duration,
        fate: impl FnOnce(&mut Rng) -> Fate,
    ) {
        let Some(shard) = self.shard.as_mut().filter(|_| !self.is_abandoned) else { return };
        if broker.is_up(now) {
            shard.read(broker, lags, rng, now, wall(now) + self.skew);
        }
        if self.call.is_none() {
            shard.look(broker, now, wall(now) + self.skew);
        }
        let is_due = shard.applier.has_work() || self.last_commit.is_none_or(|last| now >= last + HEARTBEAT);
        if self.call.is_none() && is_due {
            self.call = Some(Call { request: shard.commit(), fate: fate(rng), made: now });
        }
    }
}

impl Restored {
    fn restore(standby: Standby, broker: &mut Broker, settings: &Settings, own_time: Time) -> Restored {
        let (epoch, mut state) = (broker.fence(), standby.take_over(broker));
        give_identity(&mut state, settings, Shard::ONLY, epoch as u32);
        let start = |lane: usize| state.inputs.get(lane).map_or(0, |position| position.next_offset);
        let starts: Vec<i64> = (0..broker.partitions.len()).map(start).collect();
        let reached = state.meta.clock.now.filter(|_| state.meta.clock.confirmed).map_or(Time::UNKNOWN, Time);
        Restored {
            epoch,
            interleaver: Interleaver::new(starts.iter().copied(), reached, settings.window.retention.0),
            delivered: starts.into_iter().map(|offset| offset as usize).collect(),
            committed: state.clone(),
            notifier: Notifier::new(settings, &state, own_time),
            is_post_due: false,
            applier: Applier::new(Engine::restore(settings, Shard { index: 0, count: 1 }, state).0),
        }
    }

    fn look(&mut self, broker: &Broker, now: Duration, own_time: Time) {
        let reached =
            |lane: usize| self.committed.inputs.get(lane).map_or(0, |position| position.next_offset);
        let is_caught_up =
            (0..self.delivered.len()).all(|lane| reached(lane) >= broker.readable_end(lane, now) as i64);
        if let Some(order) = self.notifier.look(&self.committed, is_caught_up, own_time) {
            self.applier.apply(Batch { order: Some((order, Asker::Nobody)), ..Batch::default() }, own_time);
            self.is_post_due = true;
        }
    }

    fn post(&mut self, broker: &mut Broker, settings: &Settings, now: Time, skew: Span) {
        let has_looked = self.notifier.wants_what_is_firing();
        let firing = broker.alertmanager.firing(now).filter(|_| has_looked).cloned().collect();
        let notices = self.notifier.notices(settings, &self.committed, firing, now + skew);
        let date =
            Some(broker.alertmanager.post(notices, now)).filter(|_| broker.flaw != Some(Flaw::HidesItsClock));
        self.notifier.posted(&self.committed, date.or(Some(Time::UNKNOWN)), has_looked, now + skew);
    }

    fn read(&mut self, broker: &Broker, lags: &[bool], rng: &mut Rng, now: Duration, own_time: Time) {
        self.applier.engine.idle(Span(0), own_time);
        for (lane, messages) in broker.partitions.iter().enumerate().filter(|(lane, _)| !lags[*lane]) {
            let readable =
                messages.get(self.delivered[lane]..broker.readable_end(lane, now)).unwrap_or_default();
            for message in readable.iter().take(rng.usize(..20)) {
                let offset = self.delivered[lane] as i64;
                match message {
                    Some((produced, record)) => self
                        .interleaver
                        .offer(lane, Arrival::new(offset, *produced, record.clone(), std::slice::from_ref)),
                    None => self.interleaver.fetched_to(lane, offset + 1),
                }
                self.delivered[lane] += 1;
            }
        }
        let mut batch = Batch::default();
        loop {
            match self.interleaver.step() {
                Step::Take { message, .. } => {
                    batch.records.push((batch.receipt.messages, message));
                    batch.receipt.messages += 1;
                }
                Step::Survey => self
                    .interleaver
                    .surveyed((0..self.delivered.len()).map(|lane| broker.surveyed_end(lane, now))),
                Step::Await(_) | Step::Idle => break,
            }
        }
        let reached =
            |lane: usize| self.committed.inputs.get(lane).map_or(0, |position| position.next_offset);
        if (0..self.delivered.len()).any(|lane| self.interleaver.next_offset(lane) != reached(lane)) {
            self.applier.apply(batch, own_time);
        }
    }

    fn commit(&mut self) -> Request {
        let commit = self.applier.commit().commit;
        let mut changes = commit.changes.expect("a restored engine keeps state").state;
        let position = |lane: usize| InputPosition {
            topic: "input".into(),
            partition: lane as i32,
            next_offset: self.interleaver.next_offset(lane),
            topic_id: [0; 2],
        };
        changes.inputs = (0..self.delivered.len()).map(position).collect();
        Request::Commit(Box::new(changes), commit.events, std::mem::take(&mut self.is_post_due))
    }
}
