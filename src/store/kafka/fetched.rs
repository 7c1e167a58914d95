//! What is kept of messages once they are decoded.

use super::original::{Parts, Places};
use crate::model::time::Time;
use crate::state::InputPosition;

/// A batch's messages as they came, for the rejects topic, and where reading stands after them.
#[derive(Default)]
pub struct Fetched {
    pub(super) positions: Vec<InputPosition>,
    bytes: Vec<u8>,
    messages: Vec<Kept>,
}

struct Kept {
    /// An index into `positions`.
    input: usize,
    offset: i64,
    produced: Time,
    places: Places,
}

impl Fetched {
    pub(super) fn at(positions: Vec<InputPosition>) -> Fetched {
        Fetched { positions, ..Fetched::default() }
    }

    /// With its partition and its offset.
    pub(super) fn original(&self, index: u32) -> (&InputPosition, i64, Parts<'_>) {
        let Kept { input, offset, places, .. } = &self.messages[index as usize];
        (&self.positions[*input], *offset, places.parts(&self.bytes))
    }

    /// The message's Kafka timestamp.
    pub fn produced(&self, index: u32) -> Time {
        self.messages[index as usize].produced
    }

    pub(super) fn keep(&mut self, input: usize, offset: i64, produced: Time, parts: Parts) {
        self.messages.push(Kept { input, offset, produced, places: Places::copy(parts, &mut self.bytes) });
    }

    pub(super) fn size(&self) -> usize {
        self.bytes.len()
    }
}
