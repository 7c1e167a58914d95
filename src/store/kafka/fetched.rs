//! What is kept of messages once they are decoded.

use std::ops::Range;

use crate::state::InputPosition;

/// A batch's messages as they came, for the rejects topic, and where reading stands after them.
#[derive(Default)]
pub struct Fetched {
    pub(super) positions: Vec<InputPosition>,
    bytes: Vec<u8>,
    messages: Vec<Stored>,
}

struct Stored {
    /// An index into `positions`.
    input: usize,
    offset: i64,
    key: Option<Range<usize>>,
    value: Option<Range<usize>>,
}

pub(super) struct Original<'a> {
    pub input: &'a InputPosition,
    pub offset: i64,
    pub key: Option<&'a [u8]>,
    pub value: Option<&'a [u8]>,
}

impl Fetched {
    pub(super) fn original(&self, index: u32) -> Original<'_> {
        let Stored { input, offset, key, value } = &self.messages[index as usize];
        let bytes = |range: &Option<Range<usize>>| range.clone().map(|range| &self.bytes[range]);
        Original { input: &self.positions[*input], offset: *offset, key: bytes(key), value: bytes(value) }
    }

    pub(super) fn keep(&mut self, input: usize, offset: i64, key: Option<&[u8]>, value: Option<&[u8]>) {
        let mut copy = |bytes: &[u8]| {
            self.bytes.extend_from_slice(bytes);
            self.bytes.len() - bytes.len()..self.bytes.len()
        };
        let (key, value) = (key.map(&mut copy), value.map(&mut copy));
        self.messages.push(Stored { input, offset, key, value });
    }

    pub(super) fn size(&self) -> usize {
        self.bytes.len()
    }
}
