//! Finds a table's header among its first rows: past titles, comments and group headings.

use std::collections::HashSet;

use super::dates::{self, DateOrder};
use super::exports;
use super::ids::LIST_SEPARATORS;
use super::row::Row;
use super::vocabulary::plain;
use crate::input::rules::has_digit;
use crate::model::reject::quote;
use crate::model::text::number;

/// A header is looked for this far down.
pub const SEARCHED_ROWS: usize = 50;

pub struct Header {
    pub row: Row,
    /// Further headers below it: tags, subheadings, or the names in another language.
    pub more: Vec<Row>,
}

impl Header {
    /// For a table that has none: its columns go by number, from 1.
    pub fn numbered(rows: &[Row]) -> Option<Header> {
        let width = rows.iter().filter(|row| !row.is_remark()).map(|row| row.cells.len()).max()?;
        Some(Header {
            row: Row { line: 0, cells: (1..=width).map(|number| number.to_string()).collect() },
            more: Vec::new(),
        })
    }

    /// Whether a row is above the data, or is one of the header's own, wherever it comes again.
    pub fn covers(&self, row: &Row) -> bool {
        let is_repeated =
            || std::iter::once(&self.row).chain(&self.more).any(|own| own.texts().eq(row.texts()));
        self.row.line > 0 && (row.line <= self.row.line || is_repeated())
    }
}

/// How many different names a row has.
pub fn width(row: &Row) -> usize {
    row.filled().collect::<HashSet<_>>().len()
}

/// The first row that has, for each of `needed`, one of its names. With `is_single`, a row below it is
/// a header too only if it repeats the name of the ids.
pub fn find(rows: &[Row], needed: &[Vec<String>], is_single: bool) -> Option<Header> {
    let column_of = |row: &Row, any: &[String]| {
        let questions = exports::questions(row.texts());
        row.texts()
            .zip(questions)
            .position(|(text, question)| any.contains(&plain(text)) || any.contains(&plain(question)))
    };
    let rows: Vec<&Row> =
        rows.iter().filter(|row| !row.cell(0).starts_with("##") && width(row) > 0).collect();
    let fitting = (0..rows.len()).filter(|&at| needed.iter().all(|any| column_of(rows[at], any).is_some()));
    let fitting =
        fitting.filter(|&at| column_of(rows[at], &needed[0]).is_some_and(|key| !is_data(&rows, at, key)));
    let at = fitting.reduce(|first, later| {
        // A title, or group headings such as "Case", give way to a far fuller row. A real header does not.
        let has_number = rows[later].filled().any(|text| text.parse::<f64>().is_ok());
        let may_give_way = width(rows[first]) == 1 || (later == first + 1 && !has_number);
        if may_give_way && 2 * width(rows[first]) <= width(rows[later]) { later } else { first }
    })?;
    let key = column_of(rows[at], &needed[0])?;
    let below: Vec<&Row> = rows[at + 1..].iter().copied().filter(|row| !row.is_remark()).collect();
    let is_more = |&next: &usize| {
        below[next].cell(key) == rows[at].cell(key)
            || (!is_single && is_another_header(below[next], &below[next + 1..], key, rows[at]))
    };
    let more = (0..below.len().min(2)).take_while(is_more).map(|next| below[next].clone()).collect();
    Some(Header { row: rows[at].clone(), more })
}

/// Whether a row only happens to spell a header's name in the column `key`, as `No` does, and the header is above it.
fn is_data(rows: &[&Row], at: usize, key: usize) -> bool {
    let is_date =
        |text: &str| dates::parse(text, DateOrder::Dmy).or(dates::parse(text, DateOrder::Mdy)).is_some();
    let has_figures = |row: &Row| row.filled().any(|text| text.parse::<f64>().is_ok() || is_date(text));
    let is_header = |row: &&Row| width(row) >= width(rows[at]).max(2) && !has_figures(row);
    let recurs = |row: &&Row| {
        row.cell(key) == rows[at].cell(key) && row.cells != rows[at].cells && row.filled().any(has_digit)
    };
    rows[..at].iter().any(is_header) && (has_figures(rows[at]) || rows.iter().any(recurs))
}

/// Whether a row is unlike the data below it, and has nothing to do with it. `key` is the column of ids.
fn is_another_header(row: &Row, below: &[&Row], key: usize, header: &Row) -> bool {
    // Files that were joined end to end repeat their headers.
    let data: Vec<&Row> = below
        .iter()
        .copied()
        .filter(|other| other.cells != row.cells && other.cells != header.cells)
        .collect();
    let is_tag = |text: &str| text.strip_prefix('#').is_some_and(|tag| tag.starts_with(char::is_alphabetic));
    let is_tags = row.filled().all(is_tag) && !data.iter().any(|row| is_tag(row.cell(key)));
    let is_words = row.filled().count() >= header.filled().count().max(2)
        && !row.filled().any(has_digit)
        && data.len() > 1
        && data.iter().filter(|row| has_digit(row.cell(key))).count() * 4 >= data.len() * 3;
    (is_tags || is_words) && !data.iter().any(|other| are_related(row, other, key))
}

/// Whether either row names the other's id, or `other` is plainly data and they share a value.
fn are_related(row: &Row, other: &Row, key: usize) -> bool {
    let shares_a_value = row.texts().zip(other.texts()).any(|(own, theirs)| !own.is_empty() && own == theirs);
    mentions(row, other.cell(key))
        || mentions(other, row.cell(key))
        || (shares_a_value && has_digit(other.cell(key)))
}

/// Whether a cell is this id, or a list with it. `Ids::infectors` would need every id, and only the first
/// rows are read yet. So a space alone parts nothing here, or `Case 1` would name a header's `Case`.
fn mentions(row: &Row, id: &str) -> bool {
    let parts = row.filled().flat_map(|text| text.split(|c| c == '+' || LIST_SEPARATORS.contains(&c)));
    let parts = parts.flat_map(|part| part.split(" and ")).flat_map(|part| part.split(" or "));
    !id.is_empty() && row.filled().chain(parts).any(|part| part.trim() == id)
}

/// The row that was most likely meant as the header, to quote when none fits.
pub fn likeliest(rows: &[Row]) -> Option<&Row> {
    let rows = || rows.iter().filter(|row| !row.is_remark());
    let widest = rows().map(width).max()?;
    rows().find(|row| 2 * width(row) > widest)
}

/// The names of the columns in which each of these first rows has a short cell of its own, with a digit in it.
pub fn possible_ids(rows: &[Row]) -> Vec<String> {
    let Some(header) = likeliest(rows).filter(|header| width(header) > 1) else { return Vec::new() };
    let data = Vec::from_iter(
        rows.iter().filter(|row| row.line > header.line && !row.is_remark() && !row.is_total()),
    );
    let is_like_an_id = |text: &&str| {
        has_digit(text)
            && text.len() <= 40
            && dates::parse(text, DateOrder::Dmy).is_none_or(|_| number(text).is_some())
    };
    let differs = |column: usize| {
        let cells: HashSet<&str> = data.iter().map(|row| row.cell(column)).filter(is_like_an_id).collect();
        data.len() > 2 && cells.len() == data.len()
    };
    let names = header.texts().enumerate().filter(|&(column, name)| !name.is_empty() && differs(column));
    names.map(|(_, name)| name.into()).collect()
}

/// A sentence to end a refusal with, if there is any choice.
pub fn choice_of_ids(names: &[String]) -> String {
    let names = Vec::from_iter(names.iter().take(5).map(|name| quote(name))).join(", ");
    if names.is_empty() {
        names
    } else {
        format!(". These differ from row to row, and could be ids: {names}")
    }
}
