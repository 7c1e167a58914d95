//! Makes a commit's state, events, rejects and input position durable together, or not at all.

pub mod embedded;
#[cfg(feature = "kafka")]
pub mod interleave;
#[cfg(feature = "kafka")]
pub mod kafka;
mod pulse;

#[cfg(feature = "kafka")]
use std::any::Any;
use std::sync::Weak;

use anyhow::Result;
use crossbeam_channel::Sender;
pub use pulse::{Pulse, Wait};
use serde::{Deserialize, Serialize};

use crate::alerts::Telling;
use crate::input::{Decoder, Notes};
use crate::model::Name;
use crate::model::event::{AlertId, Event, Shard};
use crate::model::record::Record;
use crate::model::reject::Reject;
use crate::model::review::{ReviewChange, ReviewRefusal, Subject};
use crate::state::{SourceRow, State};
use crate::view::Update;

/// Where a running shard gets batches from. Each has a thread of its own.
pub trait Source: Send {
    /// Hands over batches until `deliver` returns false. While there is none, it hands over `None` every so often.
    fn feed(&mut self, deliver: &mut dyn FnMut(Option<Batch>) -> bool) -> Result<()>;
}

pub trait Store: Send {
    /// After an error nothing more may be committed: memory is then ahead of the store.
    fn commit(&mut self, transaction: Transaction) -> Result<()>;
}

pub struct Transaction<'a> {
    /// The store fills in the input positions.
    pub state: &'a mut State,
    /// The whole state that those changes follow. Weak, so that a call that never returns does not keep it.
    pub earlier: Weak<State>,
    /// Someone has been forgotten, and no earlier row of theirs may stay.
    pub has_erasure: bool,
    #[cfg_attr(not(feature = "kafka"), expect(dead_code, reason = "only Kafka has headers"))]
    pub events: &'a [Event],
    /// The same events as text, and what they do to the kept ones.
    pub log: Option<&'a Update>,
    #[cfg_attr(not(feature = "kafka"), expect(dead_code, reason = "only Kafka has a place for rejects"))]
    pub receipts: &'a [Receipt],
}

impl<'a> Transaction<'a> {
    pub fn of_state(state: &'a mut State) -> Transaction<'a> {
        Transaction { state, earlier: Weak::new(), has_erasure: false, events: &[], log: None, receipts: &[] }
    }
}

/// Messages, decoded and on their way to the engine. Each is known by its index in the batch.
#[derive(Default)]
pub struct Batch {
    pub records: Vec<(u32, Record)>,
    pub receipt: Receipt,
    pub order: Option<(Order, Asker)>,
}

/// Who gets an order's outcome, once that is durable.
pub enum Asker {
    Nobody,
    Here(Sender<Outcome>),
    /// Another process, which gave the order this number. The store tells it.
    #[cfg_attr(not(feature = "kafka"), expect(dead_code, reason = "only Kafka has other processes"))]
    Elsewhere(u64),
}

/// What is asked of a shard directly, and not through a record.
#[derive(Serialize, Deserialize)]
pub enum Order {
    Review(Subject, ReviewChange),
    MergeSettings {
        setting: Name,
        into: Name,
        author: Name,
    },
    /// Milliseconds since 1970.
    SetClock(i64),
    /// How far the batches up to this one have read the server.
    #[serde(skip)]
    SetSource(SourceRow),
    /// With `None`, it only shows that this process can still commit.
    #[serde(skip)]
    Tell(Option<Telling>),
}

/// With the alert that a review named or opened.
pub type Outcome = Result<Option<AlertId>, ReviewRefusal>;

/// What is left of a batch once its records are applied.
#[derive(Default)]
pub struct Receipt {
    pub messages: u32,
    /// Messages that were sound but held no record, such as tombstones.
    pub ignored: u32,
    pub notes: Notes,
    pub outcome: Option<(Outcome, Asker)>,
    pub rejects: Vec<(u32, Reject)>,
    /// What the source has to tell its store, such as where reading stands.
    #[cfg(feature = "kafka")]
    pub origin: Option<Box<dyn Any + Send>>,
    /// Gets the rejects once the batch is durable and readers can see it.
    pub reply: Option<Sender<Vec<(u32, Reject)>>>,
}

impl Receipt {
    #[cfg(feature = "kafka")]
    pub fn origin<T: Any>(&self) -> Option<&T> {
        self.origin.as_ref()?.downcast_ref()
    }

    /// A mapping can make several records of a message, which is still rejected only once.
    pub fn tidy_rejects(&mut self) {
        self.rejects.sort_by_key(|(index, _)| *index);
        self.rejects.dedup_by_key(|(index, _)| *index);
    }
}

impl Batch {
    /// Enough to spread the cost of a hand-over, and few enough to stay in the cache.
    pub const MESSAGES: u32 = 1024;

    pub fn decode(&mut self, decoder: &Decoder, value: Option<&[u8]>, key: Option<&[u8]>) {
        let (index, before) = (self.receipt.messages, self.records.len());
        let outcome =
            decoder.decode(value, key, &mut self.receipt.notes, |record| self.records.push((index, record)));
        self.count_message(outcome, before);
    }

    /// Ends a message whose records, if any, start at `first_record`.
    #[inline]
    pub fn count_message(&mut self, outcome: Result<(), Reject>, first_record: usize) {
        match outcome {
            Ok(()) => self.receipt.ignored += u32::from(self.records.len() == first_record),
            Err(reject) => self.receipt.rejects.push((self.receipt.messages, reject)),
        }
        self.receipt.messages += 1;
    }
}

/// Marks an error that waiting will not cure. The daemon exits on it, and retries any other.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(pub String);

pub fn check_shard(state: &State, shard: Shard) -> Result<(), Refusal> {
    let (index, count) = (state.meta.shard, state.meta.shards);
    if count > 0 && (index, count) != (shard.index, shard.count) {
        return Err(Refusal(format!(
            "the state is that of shard {index} of {count}, not of shard {} of {}; set kafka.shards = {count}",
            shard.index, shard.count
        )));
    }
    Ok(())
}
