//! Decides at each commit which changes the alerts are brought in line with.
//!
//! A look at a setting goes through all of its cases. So that time stays in proportion to the records
//! however large that is, a round's work has to be paid for before the next round. Each changed person
//! pays for one case, and a commit with few changes has time to spare for more. A live feed's rounds
//! are paid for at once, so this matters only with a huge setting or in a backlog.

use crate::alerts::evidence::Changes;
use crate::graph::NodeId;
use crate::model::time::{Day, Span, Time};

/// A few milliseconds' worth.
const PAID_BY_AN_IDLE_COMMIT: usize = 5000;
/// A commit that changes this many people has half as much to spare.
const BUSY_PEOPLE: usize = 8;
/// A commit that changes more people than this is working off a backlog.
const BACKLOG_PEOPLE: usize = 50;
/// In a backlog or a flood, records come first, and pay so many times less.
const THRIFT: usize = 8;
/// A day that changes more people than this, and ends before the last round is paid for, is a flood.
const FLOOD_PEOPLE: usize = 3000;
/// At so many people a day, a flood is a country's history being loaded, and even first alerts wait.
/// Daily rounds would take longer than all else together. A live feed of that size pays as it goes.
const DELUGE_PEOPLE: usize = 10_000;
/// In a flood, what is added to a cluster that has an alert already waits for up to so many days.
/// It must still be recent then, since a restart forgets what was waiting.
const DAYS_OF_WAITING: i32 = 6;

#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    Everything,
    /// Only what may raise a first alert in a cluster, or takes something back.
    News,
}

pub struct Backlog {
    pub changes: Changes,
    /// What a flood has held back.
    waiting: Changes,
    /// The event time of the last round, and of the last that left nothing waiting.
    last_round: Time,
    last_whole_round: Time,
    /// The last day that has had a round, or has been passed over.
    last_day: Day,
    /// Work that has yet to be paid for.
    owed: usize,
    /// The people in `changes` who have paid their part.
    have_paid: usize,
}

impl Backlog {
    pub fn new(now: Time) -> Backlog {
        Backlog {
            changes: Changes::default(),
            waiting: Changes::default(),
            last_round: now,
            last_whole_round: now,
            last_day: Day::of(now),
            owed: 0,
            have_paid: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.waiting.is_empty()
    }

    /// The earliest event time that a change may be from.
    pub fn since(&self) -> Time {
        self.last_whole_round
    }

    /// At each commit. But in a deluge, a new day always gets a round, so that an alert bears the right date.
    pub fn due(&mut self, now: Time, recent: Span) -> Option<Scope> {
        let people = self.changes.people.len();
        let new = people - std::mem::replace(&mut self.have_paid, people);
        let by_people = if people + self.waiting.people.len() > FLOOD_PEOPLE { new / THRIFT } else { new };
        let to_spare = PAID_BY_AN_IDLE_COMMIT * BUSY_PEOPLE / (BUSY_PEOPLE + new);
        let by_the_commit = if new > BACKLOG_PEOPLE { to_spare / THRIFT } else { to_spare };
        self.owed = self.owed.saturating_sub(by_people + by_the_commit);
        let days_waited = Day::of(now).0.saturating_sub(Day::of(self.last_whole_round).0);
        if self.owed == 0 {
            Some(Scope::Everything)
        } else if std::mem::replace(&mut self.last_day, Day::of(now)) == Day::of(now) {
            None
        } else if people > FLOOD_PEOPLE
            && (0..DAYS_OF_WAITING.min(recent.in_days() as i32)).contains(&days_waited)
        {
            let days = Day::of(now).0.saturating_sub(Day::of(self.last_round).0).max(1);
            (people < DELUGE_PEOPLE * days as usize).then_some(Scope::News)
        } else {
            Some(Scope::Everything)
        }
    }

    /// `can_wait` is asked about each person or setting, unless the scope is everything.
    pub fn take(&mut self, scope: Scope, now: Time, can_wait: impl Fn(NodeId) -> bool) -> Changes {
        let mut changes = std::mem::take(&mut self.changes);
        (self.last_round, self.last_day, self.have_paid) = (now, Day::of(now), 0);
        if scope == Scope::Everything {
            self.last_whole_round = now;
            changes.absorb(&mut self.waiting);
        }
        changes.tidy();
        if scope == Scope::News {
            let can_wait = |node: NodeId| can_wait(node) && changes.withdrawn.binary_search(&node).is_err();
            self.waiting.people.extend(changes.people.extract_if(.., |node| can_wait(*node)));
            self.waiting.met.extend(changes.met.extract_if(.., |node| can_wait(*node)));
            self.waiting.moved.extend(changes.moved.extract_if(.., |node| can_wait(*node)));
        }
        changes
    }

    /// For a change that a user is waiting to see.
    pub fn hurry(&mut self) {
        self.owed = 0;
    }

    pub fn owe(&mut self, work: usize) {
        self.owed = work;
    }
}
