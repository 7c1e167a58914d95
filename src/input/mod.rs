//! Bytes and tables to records. Nothing past this module sees users' raw input.

mod account;
mod decimal;
mod decoder;
mod encode;
mod envelope;
mod file;
mod json;
mod lines;
mod mapping;
mod notes;
#[cfg(feature = "kafka")]
mod registry;
mod rules;
pub mod spreadsheet;
mod table;
mod text;
mod wire;

pub use account::Account;
pub use decoder::Decoder;
pub use encode::{encode, encode_for};
pub use file::{Files, Item, Options, Origin};
pub use lines::Messages;
pub use notes::{LENIENT_FIELDS, Notes};
#[cfg(feature = "kafka")]
pub use registry::{Framed, Registry};
pub use table::{
    Columns, DateOrder, Reading, Sketch, TableRequest, UploadedTables, read_labels, read_place_pairs,
    read_upload,
};
pub use text::Text;
