//! Decides when a shard is started, started again and given up. It has no thread, socket or clock.
//!
//! An *attempt* is one run of a shard: fence, restore, and then read and commit until something
//! fails. Whatever fails, the cure is a new attempt. If no attempt gets a commit through, the
//! process leaves its group for a while, so that a standby can try. If that never helps, it
//! declares itself ill, so that it is restarted.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::daemon::shared::STALLED_AFTER;
use crate::settings::Watchdog;
use crate::store::Wait;

/// Several heartbeats, so that a process that has lost its shard hears so before it fences again.
const RETRY_AFTER: Duration = Duration::from_secs(3);
/// Longer than a session, so that the group has handed the shards on before the process is back.
const AWAY_FOR: Duration = Duration::from_secs(8);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Attempt {
    pub shard: u32,
    pub number: u64,
}

#[derive(Clone, Copy, Default)]
pub struct Vitals {
    /// The longest that any of its threads is waiting.
    pub wait: Option<Wait>,
    pub has_committed: bool,
}

#[derive(Debug, PartialEq)]
pub enum Action {
    Join,
    Start(Attempt),
    /// Say that it is stuck.
    Warn(Attempt, Wait),
    /// Abandon every attempt, and leave the group, because of this shard.
    Leave(u32),
}

struct Duty {
    attempt: Option<Attempt>,
    retry_at: Duration,
    /// Since when its attempts have failed, with no commit between.
    failing_since: Option<Duration>,
    has_warned: bool,
}

/// Times are since the process started.
pub struct Supervisor {
    give_up_after: Duration,
    unhealthy_after: Duration,
    duties: BTreeMap<u32, Duty>,
    attempts: u64,
    /// While it is not in the group.
    join_at: Option<Duration>,
    /// For each shard that it gave up and has not got going since: when that first and last happened.
    given_up: BTreeMap<u32, (Duration, Duration)>,
}

impl Supervisor {
    pub fn new(settings: &Watchdog) -> Supervisor {
        let (give_up_after, unhealthy_after) =
            (settings.give_up_after.duration(), settings.unhealthy_after.duration());
        Supervisor {
            give_up_after,
            unhealthy_after,
            duties: BTreeMap::default(),
            attempts: u64::default(),
            join_at: Some(Duration::ZERO),
            given_up: BTreeMap::default(),
        }
    }

    pub fn gain(&mut self, shard: u32) {
        self.duties.entry(shard).or_insert(Duty {
            attempt: None,
            retry_at: Duration::ZERO,
            failing_since: None,
            has_warned: false,
        });
    }

    pub fn lose(&mut self, shard: u32) {
        self.duties.remove(&shard);
    }

    /// Returns whether it was the shard's present attempt. An abandoned one may end at any time.
    pub fn failed(&mut self, attempt: Attempt, now: Duration) -> bool {
        let Some(duty) = self.duties.get_mut(&attempt.shard).filter(|duty| duty.attempt == Some(attempt))
        else {
            return false;
        };
        (duty.attempt, duty.retry_at) = (None, now + RETRY_AFTER);
        duty.failing_since.get_or_insert(now);
        true
    }

    /// While nothing that it needs answers, neither a standby nor a restart could do better.
    pub fn tick(&mut self, now: Duration, can_work: bool, vitals: impl Fn(Attempt) -> Vitals) -> Vec<Action> {
        let mut actions = Vec::from_iter(self.join_at.take_if(|at| now >= *at).map(|_| Action::Join));
        let (duties, patience) = (&self.duties, AWAY_FOR + self.give_up_after);
        // A shard that has not come back is running elsewhere.
        self.given_up
            .retain(|shard, (_, last)| can_work && (duties.contains_key(shard) || now < *last + patience));
        let mut hopeless = None;
        for (&shard, duty) in &mut self.duties {
            let Vitals { wait, has_committed } = duty.attempt.map(&vitals).unwrap_or_default();
            let stall = wait.filter(|wait| wait.so_far > STALLED_AFTER.min(self.give_up_after / 2));
            if !can_work || (has_committed && stall.is_none()) {
                duty.failing_since = None;
                self.given_up.remove(&shard);
            }
            if !std::mem::replace(&mut duty.has_warned, stall.is_some()) {
                actions.extend(duty.attempt.zip(stall).map(|(attempt, wait)| Action::Warn(attempt, wait)));
            }
            let keeps_failing = duty.attempt.is_none()
                && duty.failing_since.is_some_and(|since| now >= since + self.give_up_after / 2);
            if keeps_failing || stall.is_some_and(|wait| wait.so_far > self.give_up_after) {
                hopeless = Some(shard);
            } else if duty.attempt.is_none() && now >= duty.retry_at {
                self.attempts += 1;
                actions.push(Action::Start(*duty.attempt.insert(Attempt { shard, number: self.attempts })));
            }
        }
        if let Some(shard) = hopeless {
            actions.retain(|action| matches!(action, Action::Warn(..)));
            actions.push(Action::Leave(shard));
            self.given_up.entry(shard).or_insert((now, now)).1 = now;
            self.duties.clear();
            self.join_at = Some(now + AWAY_FOR);
        }
        actions
    }

    /// A shard that keeps coming back to this process, and that it cannot get going.
    pub fn incurable(&self, now: Duration) -> Option<u32> {
        self.given_up
            .iter()
            .find(|(_, (first, _))| now >= *first + self.unhealthy_after)
            .map(|(&shard, _)| shard)
    }
}
