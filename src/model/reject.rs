//! Why a record was not taken.

use std::fmt;

/// A closed set, so that it can label a metric.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    Malformed,
    UnsupportedFormat,
    InvalidId,
    InvalidField,
    SelfLink,
    FutureTime,
    TooOld,
    OverLimit,
}

impl Reason {
    pub const ALL: [Reason; 8] = [
        Reason::Malformed,
        Reason::UnsupportedFormat,
        Reason::InvalidId,
        Reason::InvalidField,
        Reason::SelfLink,
        Reason::FutureTime,
        Reason::TooOld,
        Reason::OverLimit,
    ];

    pub fn label(self) -> &'static str {
        match self {
            Reason::Malformed => "malformed",
            Reason::UnsupportedFormat => "unsupported_format",
            Reason::InvalidId => "invalid_id",
            Reason::InvalidField => "invalid_field",
            Reason::SelfLink => "self_link",
            Reason::FutureTime => "future_time",
            Reason::TooOld => "too_old",
            Reason::OverLimit => "over_limit",
        }
    }

    pub fn because(self, cause: impl Into<String>) -> Reject {
        Reject { reason: self, cause: cause.into() }
    }
}

/// The cause may quote the record, so it goes back to the sender and never into a log.
#[derive(Clone, Debug, PartialEq)]
pub struct Reject {
    pub reason: Reason,
    pub cause: String,
}

impl fmt::Display for Reject {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.cause)
    }
}

/// Quotes users' text for a message, cut to a length that a header or a terminal can take.
pub fn quote(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
