//! Notices a producer's transaction that stays open, since nothing behind it can be read.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::client::Clients;
use super::topics::Topics;
use crate::state::InputPosition;

const LOOK_EVERY: Duration = Duration::from_secs(4);
/// Kafka Connect commits once a minute.
const WORTH_A_WORD: Duration = Duration::from_secs(75);

pub struct OpenTransactions {
    as_reader: Topics,
    last_look: Instant,
    /// The oldest that was open then, by its partition's place and its first offset, and since when it has been seen.
    oldest: Option<((usize, i64), Instant)>,
}

impl OpenTransactions {
    pub fn new(clients: &Clients) -> Result<OpenTransactions> {
        Ok(OpenTransactions {
            as_reader: Topics::connect_as_reader(clients)?,
            last_look: Instant::now(),
            oldest: None,
        })
    }

    /// For when there is nothing to read. Returns whether it has just seen one.
    pub fn look(&mut self, topics: &Topics, positions: &[InputPosition]) -> bool {
        if self.last_look.elapsed() < LOOK_EVERY {
            return false;
        }
        let ends = topics.ends(positions).and_then(|all| Ok((all, self.as_reader.ends(positions)?)));
        self.last_look = Instant::now();
        let Ok((all, readable)) = ends else { return false };
        let open: Vec<(usize, i64)> =
            readable.into_iter().enumerate().filter(|&(lane, end)| end < all[lane]).collect();
        self.oldest.take_if(|(known, _)| !open.contains(known));
        let Some(&first) = open.first() else { return false };
        let ((lane, offset), since) = *self.oldest.get_or_insert((first, self.last_look));
        if since.elapsed() > WORTH_A_WORD {
            let InputPosition { topic, partition, .. } = &positions[lane];
            topics.clients.note_trouble(&format!(
                "the input waits for a producer's transaction, which is open at offset {offset} of {topic}/{partition}"
            ));
        }
        true
    }
}
