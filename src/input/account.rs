//! The short account of the data that a run ends with.

use std::collections::{BTreeMap, BTreeSet};

use super::notes::Notes;
use crate::model::record::{Person, Record};
use crate::model::reject::{Reason, quote};
use crate::model::text::same_name;
use crate::model::{Name, limits};

/// The most examples that one line of the account gives.
pub const EXAMPLES: usize = 8;

#[derive(Default)]
pub struct Account {
    /// Rows of tables, or messages.
    pub rows: u64,
    pub records: u64,
    pub skipped: BTreeMap<Reason, u64>,
    /// Ids that links name, but that no row describes.
    pub ids_without_row: Option<usize>,
    pub remarks: Vec<String>,
    pub notes: Notes,
    ignored_fields: BTreeSet<String>,
    cases: u64,
    /// For each attribute, the case records that gave it a value.
    known: Vec<(Name, u64)>,
}

impl Account {
    pub fn count(&mut self, record: &Record) {
        self.records += 1;
        let Record::Person(Person { attributes, .. }) = record else { return };
        self.cases += 1;
        for attribute in attributes {
            let is_known = u64::from(!attribute.values.is_empty());
            match self.known.iter().position(|(name, _)| same_name(name, &attribute.name)) {
                Some(at) => self.known[at].1 += is_known,
                None if self.known.len() < limits::ATTRIBUTES => {
                    self.known.push((attribute.name.clone(), is_known))
                }
                None => {}
            }
        }
    }

    pub fn note_ignored(&mut self, fields: Vec<String>) {
        let room = EXAMPLES - self.ignored_fields.len();
        self.ignored_fields.extend(fields.iter().take(room).map(|field| quote(field)));
    }

    pub fn has_attribute(&self, name: &str) -> bool {
        self.cases == 0 || self.known.iter().any(|(known, _)| same_name(known, name))
    }

    pub fn rejected(&self) -> u64 {
        self.skipped.values().sum()
    }

    pub fn lines(&self) -> Vec<String> {
        let causes = self
            .skipped
            .iter()
            .map(|(reason, count)| format!("{count} {}", reason.label().replace('_', " ")));
        let mut lines = vec![match self.rejected() {
            0 => format!("Read {} rows and skipped none.", self.rows),
            skipped => format!(
                "Read {} rows and skipped {skipped} records: {}.",
                self.rows,
                causes.collect::<Vec<_>>().join(", ")
            ),
        }];
        if let Some(count) = self.ids_without_row.filter(|&count| count > 0 && self.cases > 0) {
            lines.push(format!("Linked ids that have no row of their own: {count}."));
        }
        if !self.known.is_empty() {
            let unknown = self.known.iter().map(|(name, known)| {
                format!("{} {}", name.escape_debug(), self.cases.saturating_sub(*known))
            });
            lines.push(format!(
                "Values unknown in {} rows of people: {}.",
                self.cases,
                unknown.collect::<Vec<_>>().join(", ")
            ));
        }
        if !self.ignored_fields.is_empty() {
            let fields = Vec::from_iter(self.ignored_fields.iter().cloned()).join(", ");
            lines.push(format!("Fields that are no part of a record were ignored: {fields}."));
        }
        lines.extend(self.notes.lines());
        lines.extend(self.remarks.iter().cloned());
        lines
    }
}
