//! The flags that say what to read, and how.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use encoding_rs::Encoding;

use crate::input::{Columns, DateOrder, Options, Reading};

#[derive(Args)]
#[command(next_help_heading = "Input", group(ArgGroup::new("data").required(true).multiple(true)))]
pub struct InputArgs {
    /// Records as JSON Lines or a JSON array; - for standard input
    #[arg(group = "data", conflicts_with_all = ["cases", "contacts", "links"])]
    input: Option<PathBuf>,
    /// A line list or table of cases: CSV in any dialect, .xlsx or .gz; may be repeated
    #[arg(long, group = "data", value_name = "FILE")]
    cases: Vec<PathBuf>,
    /// A table of contacts, who are not cases; may be repeated
    #[arg(long, group = "data", value_name = "FILE")]
    contacts: Vec<PathBuf>,
    /// A table of links; may be repeated
    #[arg(long, group = "data", value_name = "FILE")]
    links: Vec<PathBuf>,
    /// The attributes to use [default: all of a record's, and a table's categories]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    pub attributes: Vec<String>,
    /// Stop at the first bad record instead of skipping it
    #[arg(long)]
    pub strict: bool,
    /// The same input, settings and seed give the same output
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Read INPUT with the mapping of this topic; `send` also publishes to it
    #[arg(long)]
    pub topic: Option<String>,
    /// The encoding of a file that is not UTF-8, such as windows-1251
    #[arg(long, value_parser = encoding, value_name = "NAME")]
    encoding: Option<&'static Encoding>,

    /// The column of case ids
    #[arg(long, value_name = "NAME", help_heading = "Tables")]
    id_column: Option<String>,
    /// The column that says who infected the case, or `none`
    #[arg(long, value_name = "NAME", help_heading = "Tables")]
    infector_column: Option<String>,
    /// The column of one end of a link
    #[arg(long, value_name = "NAME", help_heading = "Tables")]
    source_column: Option<String>,
    /// The column of the other end
    #[arg(long, value_name = "NAME", help_heading = "Tables")]
    target_column: Option<String>,
    /// The column of places or events that cases were exposed at, or `none`
    #[arg(long, value_name = "NAME", help_heading = "Tables")]
    setting_column: Option<String>,
    /// The column of dates, or `none`
    #[arg(long, value_name = "NAME", help_heading = "Tables")]
    time_column: Option<String>,
    /// The column of dates on which symptoms began, or `none`
    #[arg(long, value_name = "NAME", help_heading = "Tables")]
    onset_column: Option<String>,
    /// The column that says confirmed, probable, suspected, contact or discarded, or `none`
    #[arg(long, value_name = "NAME", help_heading = "Tables")]
    status_column: Option<String>,
    /// The column that names each household, or `none`
    #[arg(long, value_name = "NAME", help_heading = "Tables")]
    household_column: Option<String>,
    /// The column that says how two people met, such as at work, or `none`
    #[arg(long, value_name = "NAME", help_heading = "Tables")]
    context_column: Option<String>,
    /// How to read a date such as 03/04/2026
    #[arg(long, value_name = "ORDER", help_heading = "Tables")]
    date_order: Option<DateOrder>,
    /// The sheet of a workbook [default: the first with the needed columns]
    #[arg(long, value_name = "NAME", help_heading = "Tables")]
    sheet: Option<String>,
    /// Keep a first row that looks like a second header, unless it repeats the id column's name
    #[arg(long, help_heading = "Tables")]
    one_header: bool,
    /// The table has no header: give columns by number, from 1 (a link's ends are 1 and 2)
    #[arg(long, help_heading = "Tables")]
    no_header: bool,
    /// A regular expression that finds each id in an infector's cell, such as 'case (\d+)'
    #[arg(long, value_name = "REGEX", help_heading = "Tables")]
    infector_pattern: Option<String>,
    /// Link only the pairs whose `distance` is at most this
    #[arg(long, value_name = "X", help_heading = "Tables")]
    max_distance: Option<f64>,
    /// Read the tables as this file says, which `outbreakd plan` wrote
    #[arg(long, value_name = "FILE", help_heading = "Tables", conflicts_with_all = [
        "input", "id_column", "infector_column", "source_column", "target_column", "setting_column", "time_column",
        "onset_column", "status_column", "household_column", "context_column", "date_order", "sheet", "one_header",
        "no_header", "infector_pattern", "max_distance", "attributes",
    ])]
    plan: Option<PathBuf>,
}

pub fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label(label.as_bytes())
        .ok_or("not a known encoding; try windows-1252, windows-1256, shift_jis or utf-16")
}

impl InputArgs {
    pub fn options(&self) -> Options {
        let columns = Columns {
            id: self.id_column.clone(),
            source: self.source_column.clone(),
            target: self.target_column.clone(),
            infector: self.infector_column.clone(),
            setting: self.setting_column.clone(),
            time: self.time_column.clone(),
            shard: None,
            date_order: self.date_order,
            onset: self.onset_column.clone(),
            status: self.status_column.clone(),
            household: self.household_column.clone(),
            context: self.context_column.clone(),
            plan: self.plan.clone(),
            reading: Reading {
                number_rows: false,
                sheet: self.sheet.clone(),
                no_header: self.no_header,
                one_header: self.one_header,
                infector_pattern: self.infector_pattern.clone(),
                max_distance: self.max_distance,
            },
        };
        let (records, cases, links) = (self.input.clone(), self.cases.clone(), self.links.clone());
        Options {
            records,
            cases,
            contacts: self.contacts.clone(),
            links,
            columns,
            encoding: self.encoding,
            topic: self.topic.clone(),
            is_for_sending: false,
        }
    }
}
