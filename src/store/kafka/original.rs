//! All of a message that its meaning depends on.

use std::ffi::CString;
use std::ops::Range;

use rdkafka::Message;
use rdkafka::bindings::{rd_kafka_header_get_last, rd_kafka_message_headers};
use rdkafka::message::BorrowedMessage;
use rdkafka::types::RDKafkaRespErr;

/// The headers that may name the schemas of the key and of the value.
pub const SCHEMA_HEADERS: [&str; 2] = ["__key_schema_id", "__value_schema_id"];

#[derive(Clone, Copy)]
pub struct Parts<'a> {
    pub key: Option<&'a [u8]>,
    pub value: Option<&'a [u8]>,
    /// In the order of [`SCHEMA_HEADERS`].
    pub schemas: [Option<&'a [u8]>; 2],
}

/// The last of that name. The inner `None` is a null.
///
/// The client's own way goes through all headers, and panics at a name that is not UTF-8, which any producer can write.
#[expect(unsafe_code, reason = "the client does not wrap this call")]
pub fn header<'a>(message: &'a BorrowedMessage, name: &str) -> Option<Option<&'a [u8]>> {
    let (mut headers, mut value, mut size) = (std::ptr::null_mut(), std::ptr::null(), 0);
    let is_found = |outcome| outcome == RDKafkaRespErr::RD_KAFKA_RESP_ERR_NO_ERROR;
    // SAFETY: the message is alive, and owns its headers and their values for as long as it is borrowed.
    unsafe {
        let is_found = is_found(rd_kafka_message_headers(message.ptr(), &mut headers))
            && is_found(rd_kafka_header_get_last(
                headers,
                CString::new(name).ok()?.as_ptr(),
                &mut value,
                &mut size,
            ));
        is_found.then(|| (!value.is_null()).then(|| std::slice::from_raw_parts(value.cast(), size)))
    }
}

pub fn parts_of<'a>(message: &'a BorrowedMessage) -> Parts<'a> {
    let schemas = SCHEMA_HEADERS.map(|name| header(message, name).flatten());
    Parts { key: message.key(), value: message.payload(), schemas }
}

/// Where a message's parts are in a buffer.
pub struct Places([Option<Range<usize>>; 4]);

impl Places {
    pub fn copy(Parts { key, value, schemas: [of_key, of_value] }: Parts, buffer: &mut Vec<u8>) -> Places {
        let mut copy = |bytes: &[u8]| {
            buffer.extend_from_slice(bytes);
            buffer.len() - bytes.len()..buffer.len()
        };
        Places([key, value, of_key, of_value].map(|part| part.map(&mut copy)))
    }

    pub fn parts<'a>(&self, buffer: &'a [u8]) -> Parts<'a> {
        let [key, value, of_key, of_value] = self.0.clone().map(|range| range.map(|range| &buffer[range]));
        Parts { key, value, schemas: [of_key, of_value] }
    }
}

/// A copy of one message.
pub struct Original(Places, Vec<u8>);

impl Original {
    pub fn of(parts: Parts) -> Original {
        let mut buffer =
            Vec::with_capacity([parts.key, parts.value].iter().flatten().map(|part| part.len()).sum());
        Original(Places::copy(parts, &mut buffer), buffer)
    }

    pub fn parts(&self) -> Parts<'_> {
        self.0.parts(&self.1)
    }
}
