//! A table with its plan, ready to be read.

use std::collections::HashSet;

use super::plan::{Kind, Plan, Role};
use super::row::Row;
use super::sheet::Sheet;

pub struct Table {
    pub sheet: Sheet,
    pub plan: Plan,
    pub infector_pattern: Option<regex::Regex>,
    pub route: Option<usize>,
    /// The cells of its column of settings, in lower case.
    pub settings_named: HashSet<String>,
    /// A table of contacts is read with it, so a case without a status must be given one.
    pub has_contacts_beside: bool,
}

impl Table {
    /// In a table of contacts, the case whose contact each is.
    pub fn infector_cell<'a>(&self, row: &'a Row) -> &'a str {
        let source = || self.plan.column(Role::Source).filter(|_| self.plan.kind != Kind::Links);
        self.plan.column(Role::Infector).or_else(source).map_or("", |column| row.cell(column))
    }

    pub fn infectors_are_settings(&self) -> bool {
        self.plan.column(Role::Infector).is_some_and(|column| Some(column) == self.plan.column(Role::Setting))
    }
}
