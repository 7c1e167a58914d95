//! A message on the rejects topic: the original as it came, with its cause and its place in headers.

use rdkafka::Message;
use rdkafka::message::{BorrowedMessage, OwnedHeaders};

use super::original::{Original, Parts, SCHEMA_HEADERS, header, parts_of};
use super::policy::Policy;
use super::publisher::headers;
use crate::model::reject::Reject;

const REASON: &str = "outbreakd_reason";
const CAUSE: &str = "outbreakd_cause";
const PLACE: [&str; 3] = ["outbreakd_topic", "outbreakd_partition", "outbreakd_offset"];
const TRUNCATED: &str = "outbreakd_truncated";
/// Has the original's key, or a null, where the message's own key is its place.
const KEY: &str = "outbreakd_key";
const MOST_CAUSE_BYTES: usize = 2000;
const MOST_SCHEMA_BYTES: usize = 200;

/// Of a message in the input.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub topic: String,
    pub partition: i32,
    pub offset: i64,
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}/{}/{}", self.topic, self.partition, self.offset)
    }
}

/// The key, the value and the headers to write, within `batch_bytes`.
pub(super) fn encode<'a>(
    place: &Place,
    original: Parts<'a>,
    reject: &Reject,
    policy: &Policy,
    batch_bytes: usize,
) -> (Option<Vec<u8>>, Option<&'a [u8]>, OwnedHeaders) {
    let cut = |part: Option<&'a [u8]>, most: usize| part.map(|bytes| &bytes[..bytes.len().min(most)]);
    let (key, value) = (cut(original.key, batch_bytes / 20), cut(original.value, batch_bytes / 10 * 9));
    let (partition, offset) = (place.partition.to_string(), place.offset.to_string());
    let cause = &reject.cause[..reject.cause.floor_char_boundary(MOST_CAUSE_BYTES)];
    let texts = [(REASON, reject.reason.label()), (CAUSE, cause)].into_iter().chain(PLACE.into_iter().zip([
        &*place.topic,
        &partition,
        &offset,
    ]));
    let mut fields: Vec<_> = texts.map(|(name, text)| (name, Some(text.as_bytes()))).collect();
    let schemas = original.schemas.map(|schema| cut(schema, MOST_SCHEMA_BYTES));
    fields.extend(SCHEMA_HEADERS.into_iter().zip(schemas).filter(|(_, schema)| schema.is_some()));
    if (key, value) != (original.key, original.value) {
        fields.push((TRUNCATED, Some(b"true")));
    }
    // A compacted topic refuses a message without a key, and keeps only the last of each key.
    if policy.is_compacted().unwrap_or(key.is_none()) {
        fields.push((KEY, key));
        return (Some(place.to_string().into_bytes()), value, headers(fields));
    }
    (key.map(Vec::from), value, headers(fields))
}

/// As it is read back.
pub struct Rejected {
    pub place: Place,
    pub reason: String,
    pub cause: String,
    /// `None` if it was too large to be kept whole.
    pub original: Option<Original>,
}

impl Rejected {
    /// `None` for a message that is no reject.
    pub(super) fn decode(message: &BorrowedMessage) -> Option<Rejected> {
        let text = |name: &str| Some(String::from_utf8_lossy(header(message, name)??).into_owned());
        let [topic, partition, offset] = PLACE.map(text);
        let original = Parts { key: header(message, KEY).unwrap_or(message.key()), ..parts_of(message) };
        Some(Rejected {
            place: Place {
                topic: topic?,
                partition: partition?.parse().ok()?,
                offset: offset?.parse().ok()?,
            },
            reason: text(REASON)?,
            cause: text(CAUSE)?,
            original: text(TRUNCATED).is_none().then(|| Original::of(original)),
        })
    }
}
