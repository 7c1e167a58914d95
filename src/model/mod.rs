//! The plain values that every other part speaks in: records in, events out, times and limits.

pub mod event;
pub mod forgotten;
pub mod limits;
pub mod memory;
pub mod record;
pub mod redaction;
pub mod reject;
pub mod review;
pub mod status;
pub mod text;
pub mod time;
pub mod trend;

/// An id or a short text. Up to 24 bytes need no allocation.
pub type Name = compact_str::CompactString;

/// A hash map whose order of iteration is the same in every run, so that a seed fixes the output.
/// Its keys are our own integers; users' text goes into randomly keyed tables instead.
pub type Map<K, V> = std::collections::HashMap<K, V, foldhash::fast::FixedState>;
