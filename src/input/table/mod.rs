//! Line lists and tables of links, as people save them.
//!
//! Every table goes the same way. Its columns are *profiled*. A *plan* is chosen from those profiles
//! and a *vocabulary*, or is loaded from a file, and anything ambiguous is refused. Its rows are
//! then read by the plan. A table that is in time order streams, and any other is sorted in memory.

mod choose;
mod dates;
mod delimited;
mod exports;
mod flags;
mod header;
mod ids;
mod illnesses;
mod labels;
mod matrix;
mod opening;
mod person;
mod places;
mod plan;
mod planned;
mod profile;
mod records;
mod remarks;
mod row;
mod sheet;
mod sketch;
mod tables;
mod upload;
mod vocabulary;
mod workbook;

pub use dates::DateOrder;
pub use flags::{Columns, Reading};
pub use labels::read_labels;
pub use places::read_place_pairs;
pub use sketch::{Sketch, TableRequest};
pub use tables::Tables;
pub use upload::{UploadedTables, read_upload};
