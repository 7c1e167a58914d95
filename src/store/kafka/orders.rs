//! Carries what users ask of a standby, such as a review, to the shard's owner, and the answer back.
//!
//! The standby writes the order to the topic of orders. The owner reads only those that came after it
//! fenced its predecessor, so none is carried out twice. The answer is a header on the head of the commit
//! that has the order's effect. So the standby shows that effect by the time it answers.

use std::collections::HashMap;
use std::time::Duration;

use anyhow::Result;
use crossbeam_channel::{Sender, bounded};
use parking_lot::Mutex;
use rdkafka::message::{BorrowedMessage, Headers};
use rdkafka::{Message, Offset};
use serde::{Deserialize, Serialize};

use super::client::Clients;
use super::publisher::Publisher;
use super::scan::{Heard, follow};
use super::topics::Topics;
use crate::model::event::{AlertId, Shard};
use crate::model::review::ReviewRefusal;
use crate::store::{Asker, Batch, Order, Outcome, Source};

pub(super) const ANSWERS_HEADER: &str = "outbreakd-answers";
/// An order has up to 2,000 ids.
const MOST_BYTES: usize = 1_000_000;

#[derive(Serialize, Deserialize)]
struct Numbered {
    number: u64,
    order: Order,
}

#[derive(Serialize, Deserialize)]
pub struct Answer {
    number: u64,
    /// A refusal is whether something was absent, and its words.
    outcome: Result<Option<AlertId>, (bool, String)>,
}

impl Answer {
    pub(super) fn new(number: u64, outcome: &Outcome) -> Answer {
        Answer {
            number,
            outcome: outcome.clone().map_err(|refusal| (refusal.is_absent(), refusal.to_string())),
        }
    }
}

pub(super) fn answers_in(message: &BorrowedMessage) -> Vec<Answer> {
    let header =
        message.headers().and_then(|headers| headers.iter().find(|header| header.key == ANSWERS_HEADER));
    header.and_then(|header| serde_json::from_slice(header.value?).ok()).unwrap_or_default()
}

/// A standby's end.
pub struct Relay {
    publisher: Publisher,
    topic: String,
    shard: Shard,
    waiting: Mutex<HashMap<u64, Sender<Outcome>>>,
}

impl Relay {
    pub fn new(clients: &Clients, shard: Shard) -> Result<Relay> {
        let publisher = Publisher::new(clients, MOST_BYTES, None)?;
        Ok(Relay { publisher, topic: clients.settings.orders_topic(), shard, waiting: Mutex::default() })
    }

    /// `None` if no answer came in time. The order may have been carried out all the same.
    pub fn submit(&self, order: Order, patience: Duration) -> Option<Outcome> {
        let (number, (reply, outcome)) = (fastrand::u64(..), bounded(1));
        let message = serde_json::to_vec(&Numbered { number, order }).ok()?;
        self.waiting.lock().insert(number, reply);
        let sent = self.publisher.send_value(&self.topic, self.shard.index as i32, &message);
        let sent = sent.inspect_err(|error| tracing::warn!("{error:#}"));
        let outcome = sent.ok().and_then(|()| outcome.recv_timeout(patience).ok());
        let mut waiting = self.waiting.lock();
        if waiting.remove(&number).is_some() && waiting.is_empty() {
            self.publisher.give_up_unsent();
        }
        outcome
    }

    /// Most are for other standbys.
    pub fn deliver(&self, Answer { number, outcome }: Answer) {
        if let Some(reply) = self.waiting.lock().remove(&number) {
            reply
                .send(outcome.map_err(|(is_absent, words)| ReviewRefusal::Relayed { is_absent, words }))
                .ok();
        }
    }
}

/// The owner's end.
pub struct Orders {
    clients: Clients,
    shard: Shard,
    next: i64,
}

impl Orders {
    /// This must come after the former owner is fenced.
    pub fn from_now(clients: &Clients, topics: &Topics, shard: Shard) -> Result<Orders> {
        let (_, next) = topics.offsets(&clients.settings.orders_topic(), shard.index as i32)?;
        Ok(Orders { clients: clients.clone(), shard, next })
    }
}

impl Source for Orders {
    fn feed(&mut self, deliver: &mut dyn FnMut(Option<Batch>) -> bool) -> Result<()> {
        let topic = self.clients.settings.orders_topic();
        follow(&self.clients, &topic, self.shard.index as i32, Offset::Offset(self.next), |heard| {
            let Heard::Message(message) = heard else { return Ok(deliver(None)) };
            let Ok(Numbered { number, order }) =
                serde_json::from_slice(message.payload().unwrap_or_default())
            else {
                tracing::warn!("offset {} of {topic} is no order that this release knows", message.offset());
                return Ok(deliver(None));
            };
            Ok(deliver(Some(Batch { order: Some((order, Asker::Elsewhere(number))), ..Batch::default() })))
        })
    }
}
