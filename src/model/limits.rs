//! The stated limits. Each is well above real use, and docs/records.md lists them.

/// Bytes in one record.
pub const RECORD_BYTES: usize = 256 * 1024;
/// Levels of brackets in one record.
pub const NESTING: usize = 32;
/// Bytes in an id, an attribute's name or a value.
pub const TEXT_BYTES: usize = 256;
/// Attributes of one case.
pub const ATTRIBUTES_PER_PERSON: usize = 64;
/// Values in one list.
pub const VALUES_PER_ATTRIBUTE: usize = 32;
/// Distinct attribute names in the window.
pub const ATTRIBUTES: usize = 256;
/// Distinct contexts in the window. A meeting with yet another is kept without it.
pub const CONTEXTS: usize = 30_000;
/// The heaviest meeting.
pub const WEIGHT: f64 = 1e9;
/// Bytes in one HTTP request.
pub const REQUEST_BYTES: usize = 32 * 1024 * 1024;
/// Ids in one list of an event, which keeps any event under Kafka's limit of 1 MB.
pub const IDS_PER_EVENT: usize = 1000;
/// Bytes of an event besides its lists. An alert's findings take most of them.
#[cfg(feature = "kafka")]
pub const EVENT_BYTES_BESIDE_IDS: usize = 32 * 1024;
/// Items of a list that a mapping makes a record of each.
pub const RECORDS_PER_LIST: usize = 1000;
/// Bytes in a note on an alert.
pub const NOTE_BYTES: usize = 4000;
/// Changes to the review of one alert.
pub const CHANGES_PER_REVIEW: usize = 500;
/// People whom one change to a review puts in, or takes out.
pub const PEOPLE_PER_CHANGE: usize = 1000;
/// Settings that investigators have merged.
pub const SETTING_MERGES: usize = 10_000;
/// Bytes in all files of one upload, and the same once they are unpacked.
pub const UPLOAD_BYTES: usize = 16 * 1024 * 1024;
pub const UNPACKED_UPLOAD_BYTES: u64 = 128 * 1024 * 1024;
/// Tables in one upload, and rows in each.
pub const TABLES_PER_UPLOAD: usize = 10;
pub const ROWS_PER_UPLOADED_TABLE: usize = 100_000;
