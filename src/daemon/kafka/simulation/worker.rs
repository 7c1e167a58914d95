//! An attempt, in virtual time: the real interleaver, applier and engine between simulated calls.

use std::time::Duration;

use fastrand::Rng;

use super::super::supervisor::Vitals;
use super::broker::Broker;
use crate::daemon::applier::Applier;
use crate::engine::Engine;
use crate::model::event::{Event, Shard};
use crate::model::record::Record;
use crate::model::time::Time;
use crate::settings::Settings;
use crate::state::{InputPosition, State};
use crate::store::interleave::{Arrival, Interleaver, Step};
use crate::store::{Batch, Wait};

const HEARTBEAT: Duration = Duration::from_secs(10);
pub const WALL: Time = Time(2_000_000_000_000);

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
    TakeOver,
    Commit(Box<State>, Vec<Event>),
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
}

pub struct Worker {
    shard: Option<Restored>,
    call: Option<Call>,
    last_commit: Option<Duration>,
    /// It makes no further call, but one that it has made may still take effect.
    pub is_abandoned: bool,
}

pub struct Failed;

impl Worker {
    pub fn start(fate: Fate, now: Duration) -> Worker {
        let call = Some(Call { request: Request::TakeOver, fate, made: now });
        Worker { shard: None, call, last_commit: None, is_abandoned: false }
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
            Request::TakeOver => self.shard = Some(Restored::restore(broker, settings)),
            Request::Commit(changes, events) => {
                let epoch = self.shard.as_ref().expect("it has restored").epoch;
                broker.commit(epoch, *changes, events, now).then_some(()).ok_or(Failed)?;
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
            shard.read(broker, lags, rng);
        }
        let is_due = shard.applier.has_work() || self.last_commit.is_none_or(|last| now >= last + HEARTBEAT);
        if self.call.is_none() && is_due {
            self.call = Some(Call { request: shard.commit(), fate: fate(rng), made: now });
        }
    }
}

impl Restored {
    fn restore(broker: &mut Broker, settings: &Settings) -> Restored {
        let (epoch, state) = (broker.fence(), broker.state.clone());
        let start = |lane: usize| state.inputs.get(lane).map_or(0, |position| position.next_offset);
        let starts: Vec<i64> = (0..broker.partitions.len()).map(start).collect();
        let reached = state.meta.clock.now.filter(|_| state.meta.clock.confirmed).map_or(Time::UNKNOWN, Time);
        Restored {
            epoch,
            interleaver: Interleaver::new(starts.iter().copied(), reached, settings.window.retention.0),
            delivered: starts.into_iter().map(|offset| offset as usize).collect(),
            applier: Applier::new(Engine::restore(settings, Shard { index: 0, count: 1 }, state).0),
        }
    }

    fn read(&mut self, broker: &Broker, lags: &[bool], rng: &mut Rng) {
        for (lane, messages) in broker.partitions.iter().enumerate().filter(|(lane, _)| !lags[*lane]) {
            for (produced, record) in messages[self.delivered[lane]..].iter().take(rng.usize(..20)) {
                let offset = self.delivered[lane] as i64;
                self.interleaver
                    .offer(lane, Arrival::new(offset, *produced, record.clone(), std::slice::from_ref));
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
                Step::Survey => {
                    self.interleaver.surveyed(broker.partitions.iter().map(|messages| messages.len() as i64))
                }
                Step::Await(_) | Step::Idle => break,
            }
        }
        if batch.receipt.messages > 0 {
            self.applier.apply(batch, WALL);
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
        Request::Commit(Box::new(changes), commit.events)
    }
}
