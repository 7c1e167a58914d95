//! Applies batches to a shard's engine, and gathers what must become durable with them.

use crate::engine::{Commit, Engine};
use crate::model::time::{Span, Time};
use crate::store::{Batch, Order, Outcome, Receipt};

pub struct Pending {
    pub commit: Commit,
    pub receipts: Vec<Receipt>,
}

pub struct Applier {
    pub engine: Engine,
    receipts: Vec<Receipt>,
    /// Commits made within those batches. They cannot be stored before a batch's end, which has its offset.
    held: Option<Commit>,
    /// The day of event time that last had a commit at its end, and the day that was next.
    finished: Option<(Time, Option<Time>)>,
}

impl Applier {
    pub fn new(engine: Engine) -> Applier {
        Applier { engine, receipts: Vec::new(), held: None, finished: None }
    }

    pub fn has_work(&self) -> bool {
        !self.receipts.is_empty() || self.engine.has_backlog()
    }

    /// Those applied since the last commit.
    pub fn messages(&self) -> u32 {
        self.receipts.iter().map(|receipt| receipt.messages).sum()
    }

    pub fn apply(&mut self, Batch { records, mut receipt, order }: Batch, wall: Time) {
        self.engine.count_rejected(receipt.rejects.len() as u64);
        for (at, (index, record)) in records.iter().enumerate() {
            if at % Engine::PREFETCH == 0 {
                self.engine.prefetch(records[at..].iter().take(Engine::PREFETCH).map(|(_, record)| record));
            }
            // The records of one message may undo one another, so no commit comes between them.
            if at == 0 || records[at - 1].0 != *index {
                let message = records[at..].iter().take_while(|(other, _)| other == index);
                self.finish_day_before(message.filter_map(|(_, record)| record.time()).max());
            }
            receipt
                .rejects
                .extend(self.engine.apply(record, Some(wall)).err().map(|reject| (*index, reject)));
        }
        receipt.tidy_rejects();
        receipt.outcome = order.map(|(order, reply)| (self.carry_out(order, wall), reply));
        self.receipts.push(receipt);
    }

    fn carry_out(&mut self, order: Order, wall: Time) -> Outcome {
        match order {
            Order::Review(subject, change) => return self.engine.review(subject, change, wall).map(Some),
            Order::MergeSettings { setting, into, author } => {
                self.engine.merge_settings([&setting, &into], author, wall)?
            }
            Order::Tell(Some(telling)) => self.engine.tell(telling),
            Order::Tell(None) => {}
            Order::SetSource(source) => self.engine.set_source(source),
            Order::SetClock(time) => self.engine.set_clock(Time(time)),
        }
        Ok(None)
    }

    pub fn commit(&mut self) -> Pending {
        Pending { commit: self.commit_after_held(), receipts: std::mem::take(&mut self.receipts) }
    }

    /// Months of history can arrive in one batch, and their events must still bear the right days.
    fn finish_day_before(&mut self, next: Option<Time>) {
        let Some(today) = self.engine.time().known().map(|now| now.floor(Span::DAY)) else { return };
        let day = |time: Option<Time>| time.map(|time| time.floor(Span::DAY));
        if Some((today, day(next))) != self.finished && next >= Some(today + Span::DAY) {
            self.finished = Some((today, day(next)));
            self.held = Some(self.commit_after_held());
        }
    }

    fn commit_after_held(&mut self) -> Commit {
        let commit = self.engine.commit();
        let Some(mut held) = self.held.take() else { return commit };
        held.absorb(commit);
        held
    }
}
