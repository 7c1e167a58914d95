//! Makes one stream of several partitions, so that how records were spread does not change the answer.
//!
//! Messages go in the order in which they were produced. The next can be chosen only when each
//! partition has one waiting or is known to have none, and a *survey* of the partitions' end offsets
//! is what makes that known. So an idle partition costs one round trip, and never a timeout.
//!
//! History is sometimes produced one table or partition after another, and the first would then
//! carry the window off before the others had begun. So a partition whose dates are well behind
//! goes ahead of its turn. A message that takes something back never does.

use std::collections::VecDeque;

use crate::engine::Clock;
use crate::model::record::Record;
use crate::model::time::{Span, Time};

/// What a message can do to those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    Adds,
    /// It describes a person, or has an id, and so replaces any earlier version.
    MayCorrect,
    TakesBack,
}

pub struct Arrival<T> {
    offset: i64,
    /// Its Kafka timestamp.
    produced: i64,
    time: Option<Time>,
    effect: Effect,
    message: T,
}

impl<T> Arrival<T> {
    pub fn new(offset: i64, produced: i64, message: T, records_of: impl Fn(&T) -> &[Record]) -> Arrival<T> {
        let effect = |record: &Record| match record {
            _ if record.takes_back() => Effect::TakesBack,
            Record::Link { meeting, .. } | Record::Exposure { meeting, .. } if meeting.id.is_none() => {
                Effect::Adds
            }
            _ => Effect::MayCorrect,
        };
        let records = records_of(&message);
        let (time, effect) =
            (records.iter().filter_map(Record::time).max(), records.iter().map(effect).max());
        Arrival { offset, produced, time, effect: effect.unwrap_or(Effect::Adds), message }
    }
}

struct Lane<T> {
    waiting: VecDeque<Arrival<T>>,
    /// The offset after all that has been fetched.
    fetched: i64,
    /// Its end offset at the last survey.
    end: i64,
    /// Offsets below this one existed before the last survey began.
    surveyed: i64,
    /// How far the dates of its messages have come.
    clock: Clock,
}

pub enum Step<T> {
    Take {
        lane: usize,
        offset: i64,
        message: T,
    },
    /// Nothing can be chosen until the end offsets have been asked for.
    Survey,
    /// This lane has messages that have yet to be fetched.
    Await(usize),
    Idle,
}

pub struct Interleaver<T> {
    lanes: Vec<Lane<T>>,
    /// The event time that had been reached before this run. No lane is behind it.
    reached: Time,
    retention: Option<Span>,
}

impl<T> Interleaver<T> {
    /// With the offset at which each lane starts.
    pub fn new(starts: impl Iterator<Item = i64>, reached: Time, retention: Option<Span>) -> Interleaver<T> {
        let clock = Clock::from_row(&Default::default(), None);
        let lane = |start| Lane {
            waiting: VecDeque::new(),
            fetched: start,
            end: start,
            surveyed: start,
            clock: clock.clone(),
        };
        Interleaver { lanes: starts.map(lane).collect(), reached, retention }
    }

    pub fn is_empty(&self, lane: usize) -> bool {
        self.lanes[lane].waiting.is_empty()
    }

    pub fn offer(&mut self, lane: usize, arrival: Arrival<T>) {
        self.fetched_to(lane, arrival.offset + 1);
        self.lanes[lane].waiting.push_back(arrival);
    }

    /// Transaction markers take offsets too, and bring no message.
    pub fn fetched_to(&mut self, lane: usize, offset: i64) {
        self.lanes[lane].fetched = self.lanes[lane].fetched.max(offset);
    }

    /// Where reading would have to start again.
    pub fn next_offset(&self, lane: usize) -> i64 {
        let lane = &self.lanes[lane];
        lane.waiting.front().map_or(lane.fetched, |head| head.offset)
    }

    /// Nothing may have been offered since these were asked for.
    pub fn surveyed(&mut self, ends: impl Iterator<Item = i64>) {
        for (lane, end) in self.lanes.iter_mut().zip(ends) {
            (lane.surveyed, lane.end) = (lane.end.max(lane.fetched), end);
        }
    }

    pub fn step(&mut self) -> Step<T> {
        let heads = || {
            self.lanes
                .iter()
                .enumerate()
                .filter_map(|(index, lane)| Some((index, lane, lane.waiting.front()?)))
        };
        let in_turn =
            heads().min_by_key(|(_, _, head)| (head.produced, head.effect == Effect::TakesBack, head.time));
        let Some((first, leader, next)) = in_turn else { return Step::Idle };
        if let Some(slow) =
            self.lanes.iter().position(|lane| lane.waiting.is_empty() && lane.fetched < lane.end)
        {
            return Step::Await(slow);
        }
        if next.offset >= leader.surveyed && self.lanes.iter().any(|lane| lane.waiting.is_empty()) {
            return Step::Survey;
        }
        let front =
            leader.clock.confirmed().zip(next.time).map_or(Time::UNKNOWN, |(reached, own)| reached.min(own));
        let behind = heads().filter_map(|(index, lane, head)| {
            let time = head.time?.max(lane.clock.now()).max(self.reached);
            (time + self.head_start(head.effect)? < front).then_some((time, index))
        });
        let index = behind.min().map_or(first, |(_, index)| index);
        let lane = &mut self.lanes[index];
        let Arrival { offset, time, message, .. } =
            lane.waiting.pop_front().expect("it was chosen by its head");
        lane.clock.observe(time, None);
        lane.clock.take_jumps();
        Step::Take { lane: index, offset, message }
    }

    /// How far behind a message must be to go out of turn. A correction may move a date back by
    /// some days, and must still come after what it corrects.
    fn head_start(&self, effect: Effect) -> Option<Span> {
        let days = match effect {
            Effect::Adds => 2,
            Effect::MayCorrect => 14,
            Effect::TakesBack => return None,
        };
        Some(self.retention.map_or(Span::days(days), |retention| Span::days(days).min(Span(retention.0 / 3))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::record::MeetingDetails;

    fn link(day: i64) -> Record {
        let meeting = MeetingDetails::at(Some(Time(0) + Span::days(day)));
        Record::Link { source: "a".into(), target: "b".into(), meeting, ends: None }
    }

    fn forget() -> Record {
        Record::Forget { id: "a".into(), grace: None, unless_other_id: None, updated: None }
    }

    fn interleaver(lanes: usize) -> Interleaver<Record> {
        Interleaver::new(std::iter::repeat_n(0, lanes), Time::UNKNOWN, Some(Span::days(90)))
    }

    fn offer(interleaver: &mut Interleaver<Record>, lane: usize, produced: i64, record: Record) {
        let offset = interleaver.lanes[lane].fetched;
        interleaver.offer(lane, Arrival::new(offset, produced, record, std::slice::from_ref));
    }

    fn taken(interleaver: &mut Interleaver<Record>) -> Vec<Record> {
        std::iter::from_fn(|| {
            if let Step::Take { message, .. } = interleaver.step() { Some(message) } else { None }
        })
        .collect()
    }

    #[test]
    fn an_erasure_waits_for_what_another_partition_has_yet_to_deliver() {
        let mut lanes = interleaver(3);
        offer(&mut lanes, 0, 5, forget());
        assert!(matches!(lanes.step(), Step::Survey));
        lanes.surveyed([1, 1, 0].into_iter());
        assert!(matches!(lanes.step(), Step::Await(1)));
        offer(&mut lanes, 1, 5, link(1));
        lanes.surveyed([1, 1, 0].into_iter());
        assert_eq!(taken(&mut lanes), [link(1), forget()]);
    }

    #[test]
    fn partitions_that_were_filled_one_after_another_are_read_side_by_side() {
        let mut lanes = interleaver(3);
        (0..600).for_each(|n| offer(&mut lanes, n as usize / 200, n, link(n % 200)));
        offer(&mut lanes, 2, 600, forget());
        lanes.surveyed([200, 200, 201].into_iter());
        let records = taken(&mut lanes);
        assert_eq!((records.len(), records.last()), (601, Some(&forget())));
        let mut latest = Time::UNKNOWN;
        for time in records.iter().filter_map(Record::time) {
            latest = latest.max(time);
            assert!(time >= latest - Span::days(4));
        }
    }
}
