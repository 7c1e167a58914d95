//! What a user can say about how tables are read.

use std::path::PathBuf;

use serde::Deserialize;

use super::dates::DateOrder;

/// What the command line says about the tables.
#[derive(Clone, Default)]
pub struct Columns {
    pub id: Option<String>,
    pub source: Option<String>,
    pub target: Option<String>,
    pub infector: Option<String>,
    pub setting: Option<String>,
    pub time: Option<String>,
    pub onset: Option<String>,
    pub status: Option<String>,
    pub household: Option<String>,
    pub context: Option<String>,
    pub shard: Option<String>,
    pub date_order: Option<DateOrder>,
    pub reading: Reading,
    /// A saved plan, in place of all the above but `shard`.
    pub plan: Option<PathBuf>,
}

/// What is settled about a table besides its columns.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Reading {
    pub sheet: Option<String>,
    pub no_header: bool,
    pub one_header: bool,
    /// It gets a column of its lines' numbers.
    pub number_rows: bool,
    pub infector_pattern: Option<String>,
    pub max_distance: Option<f64>,
}
