//! Decides what one Alertmanager is to be told of one shard, and when. It has no clock or socket.
//!
//! Which alerts fire is stored with the state, and every post follows a commit. So a process that has
//! lost the shard posts nothing, and the next one posts just what this one would have. Alertmanager takes
//! a repeat with the same labels as the same alert. A firing one is posted with an end far in the
//! future, so a dead daemon resolves nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::notice::{Labels, Notice, labels_of};
use crate::alerts::Telling;
use crate::model::time::{Span, Time};
use crate::settings::Settings;
use crate::state::{AlertRow, State, ToldRow};
use crate::store::Order;

/// Alertmanager forgets its alerts when it restarts.
const REPEAT_EVERY: Span = Span(60_000);
const RETRY_AFTER: Span = Span(5000);
/// Alertmanager asks its clients to send an ending again for this long.
const ENDINGS_REPEATED_FOR: Span = Span(300_000);
/// An outage must last this long for Alertmanager to end an alert by itself.
const OUTLASTS: Span = Span::days(30);
/// Its clock is known only to the second, and an end that is in its future ends nothing.
const SURELY_PAST: Span = Span(2000);
/// While event time leaps by days, history is being read. That is over once it has rested this long.
const SETTLED_AFTER: Span = Span(3000);
/// A shard that is behind on its input for this long tells what it has.
const LONGEST_CATCHING_UP: Span = Span(900_000);

pub struct Notifier {
    linger: Span,
    /// The day that event time last leapt to.
    leapt_to: Time,
    behind_since: Option<Time>,
    /// Nothing is told before this. It moves on for as long as history is being read.
    live_since: Time,
    /// When, and whether it worked.
    last_attempt: Option<(Time, bool)>,
    last_success: Time,
    /// The alerts that were last posted as firing.
    posted: BTreeSet<u64>,
    /// The alerts that were firing when it took the shard.
    inherited: BTreeSet<u64>,
    /// How far Alertmanager's clock is ahead of ours.
    skew: Span,
    /// Whether it has sent every stored ending once.
    has_repeated_endings: bool,
    /// Whether it has ended what a lost version of this state left firing.
    has_cleared_up: bool,
}

fn is_firing(alert: &AlertRow) -> bool {
    alert.told.is_some_and(|told| told.until.is_none())
}

fn firing(state: &State) -> BTreeSet<u64> {
    state.alerts.rows().filter(|(_, row)| is_firing(row)).map(|(_, row)| row.id).collect()
}

impl Notifier {
    /// For each time that a process takes the shard.
    pub fn new(settings: &Settings, state: &State, now: Time) -> Notifier {
        Notifier {
            linger: settings.metrics.linger,
            leapt_to: state.meta.clock.now.map_or(Time::UNKNOWN, Time),
            behind_since: None,
            live_since: now,
            last_attempt: None,
            last_success: Time::UNKNOWN,
            posted: BTreeSet::new(),
            inherited: firing(state),
            skew: Span(0),
            has_repeated_endings: false,
            has_cleared_up: false,
        }
    }

    /// If a post is due, the order that must be durable first.
    pub fn look(&mut self, state: &State, is_caught_up: bool, now: Time) -> Option<Order> {
        if self.is_reading_history(state, is_caught_up, now) {
            return None;
        }
        let since = |then: Time| Span((now.0 - then.0).abs());
        match self.last_attempt {
            // Until it is known to answer, no alert starts to use up its time of firing.
            None => Some(Order::Tell(None)),
            Some((when, false)) => (since(when) >= RETRY_AFTER).then_some(Order::Tell(None)),
            Some((when, true)) => {
                let (telling, ongoing) = (
                    Telling { now, live_since: self.live_since, linger: self.linger },
                    state.ongoing_alerts(),
                );
                let has_news = state
                    .alerts
                    .rows()
                    .any(|(_, row)| telling.change(row, ongoing.contains_key(&row.id)).is_some());
                (has_news || since(when) >= REPEAT_EVERY || firing(state) != self.posted)
                    .then_some(Order::Tell(Some(telling)))
            }
        }
    }

    fn is_reading_history(&mut self, state: &State, is_caught_up: bool, now: Time) -> bool {
        let event_time = state.meta.clock.now.map_or(Time::UNKNOWN, Time);
        if Span(event_time.0.saturating_sub(self.leapt_to.0).saturating_abs()) > Span::DAY {
            self.live_since = now + SETTLED_AFTER;
        }
        // Over hours, a live feed moves on by days too.
        if self.live_since > now || now > self.live_since + SETTLED_AFTER {
            self.leapt_to = event_time;
        }
        self.behind_since = (!is_caught_up).then(|| self.behind_since.unwrap_or(now));
        if self.behind_since.is_some_and(|since| now < since + LONGEST_CATCHING_UP) {
            self.live_since = self.live_since.max(now);
            return true;
        }
        now < self.live_since
    }

    /// Whether `notices` is to be given what Alertmanager has firing under this shard's identity.
    pub fn wants_what_is_firing(&self) -> bool {
        !self.has_cleared_up && self.last_attempt.is_some_and(|(_, has_worked)| has_worked)
    }

    /// After going back to a backup, `firing_there` may have alerts that this state has never had. Those are ended.
    pub fn notices(
        &self,
        settings: &Settings,
        state: &State,
        firing_there: Vec<Labels>,
        now: Time,
    ) -> Vec<Notice> {
        let (their_now, verdicts, ongoing) = (now + self.skew, state.verdicts(), state.ongoing_alerts());
        let is_over = |row: &AlertRow| !ongoing.contains_key(&row.id);
        let (firing, over) = ([their_now, their_now + OUTLASTS], [their_now - SURELY_PAST; 2]);
        let notice = |row: &AlertRow| {
            let period = match row.told? {
                // Its ending may have been told already, by a state that a backup has replaced.
                ToldRow { until: None, .. } if self.inherited.contains(&row.id) && is_over(row) => {
                    return None;
                }
                ToldRow { until: None, .. } => firing,
                // An ending waits for the first answer, which gives their clock.
                _ if self.last_success == Time::UNKNOWN => return None,
                ToldRow { until: Some(until), .. } => {
                    let is_due = !self.has_repeated_endings
                        || self.posted.contains(&row.id)
                        || Time(until) + ENDINGS_REPEATED_FOR > self.last_success;
                    is_due.then_some(over)?
                }
            };
            let name = verdicts.get(&row.id).and_then(|verdict| verdict.name.as_deref());
            Some(Notice::of(settings, &state.meta, row, name, period))
        };
        let mut notices: Vec<Notice> = state.alerts.rows().filter_map(|(_, row)| notice(row)).collect();
        if !firing_there.is_empty() {
            let known = state.alerts.rows().filter(|(_, row)| row.told.is_some());
            let known: BTreeMap<String, Labels> =
                known.map(|(_, row)| (row.id.to_string(), labels_of(&state.meta, row))).collect();
            let is_stray = |labels: &Labels| labels.get("alert").and_then(|id| known.get(id)) != Some(labels);
            notices
                .extend(firing_there.into_iter().filter(is_stray).map(|labels| Notice::ending(labels, over)));
        }
        notices
    }

    /// `answer` is `None` if the post failed, and otherwise has Alertmanager's own time, if it gave that.
    /// `has_looked` says whether the post was made knowing what fires there.
    pub fn posted(&mut self, state: &State, answer: Option<Time>, has_looked: bool, now: Time) {
        let is_first_answer = answer.is_some() && self.last_success == Time::UNKNOWN;
        if let Some(their_now) = answer {
            self.has_repeated_endings |= !is_first_answer;
            self.has_cleared_up |= has_looked;
            self.skew = their_now.known().map_or(Span(0), |theirs| Span(theirs.0 - now.0));
            (self.last_success, self.posted) = (now, firing(state));
        }
        // The endings follow the first answer at once.
        self.last_attempt = Some((if is_first_answer { now - REPEAT_EVERY } else { now }, answer.is_some()));
    }

    pub fn has_failed(&self) -> bool {
        self.last_attempt.is_some_and(|(_, has_worked)| !has_worked)
    }
}
