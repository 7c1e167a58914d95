//! Rules that turn a ministry's own JSON into records. docs/feeds.md explains them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use super::path::{Condition, Filter, Path, Pick, Sources, Step, Test};
use super::section;
use super::text::{nearest, read_unicode};
use super::value::List;

section!(Mapping {
    /// None means any input that no other mapping names.
    topics: List = List::default(),
    /// Any of these marks a message as a soft delete.
    deleted_when: Vec<Condition> = Vec::new(),
    /// Taken off the front of attribute values.
    strip_prefixes: List = List::default(),
    /// Taken off the front of the ids of people and settings.
    strip_id_prefixes: List = List::default(),
    /// A message that is only an id, or a list of ids, deletes those.
    bare_ids_delete: bool = false,
    /// A message that no rule fits, and that has a list in one of these fields, is a page of messages.
    pages: List = List::default(),
    /// Said when no rule fits a message.
    advice: Option<String> = None,
    /// For `lookup`. Once loaded, names and keys are in lower case.
    tables: BTreeMap<String, BTreeMap<String, String>> = BTreeMap::new(),
    /// More entries for those, each from a CSV file with a key and a value in each row.
    table_files: BTreeMap<String, PathBuf> = BTreeMap::new(),
    records: Vec<Rule> = Vec::new(),
});

section!(Rule {
    #[serde(rename = "type")]
    kind: String = "link".into(),
    on: Change = Change::Upsert,
    when: Vec<Condition> = Vec::new(),
    unless: Vec<Condition> = Vec::new(),
    /// A list in the message. The rule makes a record for each item, which paths call `$item`.
    each: Option<Sources> = None,
    /// For each field of the record, where to get it.
    fields: BTreeMap<String, Sources> = BTreeMap::new(),
    attributes: BTreeMap<String, Sources> = BTreeMap::new(),
});

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Change {
    Upsert,
    Delete,
}

impl Rule {
    pub const FIELDS: [&str; 26] = [
        "id",
        "source",
        "target",
        "case",
        "setting",
        "into",
        "time",
        "weight",
        "lat",
        "lon",
        "unless_merged_within",
        "status",
        "onset",
        "household",
        "context",
        "directed",
        "source_status",
        "target_status",
        "disease",
        "first_status",
        "unless_other_id",
        "keep_as",
        "updated",
        "label",
        "if_known",
        "unless_later",
    ];
    /// Those of `FIELDS` that other systems' own messages may well have too.
    pub const TRACING_FIELDS: &[&str] = Rule::FIELDS.split_at(11).1;
    pub const TYPES: [&str; 7] = ["case", "link", "exposure", "unlink", "merge", "forget", "ignore"];
}

impl Rule {
    fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.when.iter().chain(&self.unless)
    }

    fn paths(&self) -> impl Iterator<Item = (&Path, &[Filter])> {
        let sources = self.fields.values().chain(self.attributes.values()).flat_map(|sources| &sources.0);
        sources
            .flat_map(|source| source.paths())
            .chain(self.conditions().map(|condition| (&condition.path, &[][..])))
    }

    /// Why it could never make a record, if it could not.
    fn flaw(&self) -> Option<String> {
        let is_excluded = |wanted: &Condition| {
            self.unless.iter().any(|barred| {
                barred == wanted
                    || (barred.test == Test::IsPresent && wanted.path.0.starts_with(&barred.path.0))
            })
        };
        let contradicts = |a: &Condition| {
            self.when.iter().any(|b| {
                a.path == b.path && matches!((&a.test, &b.test), (Test::Equals(a), Test::Equals(b)) if a != b)
            })
        };
        let has = |fields: &[&str]| fields.iter().all(|field| self.fields.contains_key(*field));
        let needed: &[&[&str]] = match self.kind.as_str() {
            "link" => &[&["source", "target"]],
            "exposure" => &[&["case", "setting"]],
            "unlink" => &[&["id"], &["source", "target"], &["case", "setting"]],
            "merge" => &[&["id", "into"], &["setting", "into"]],
            "case" | "forget" => &[&["id"]],
            _ => &[&[]],
        };
        if self.each.is_none() && self.paths().any(|(path, _)| path.starts_with("$item")) {
            Some("it uses $item, but has no `each`".into())
        } else if self.when.iter().any(|condition| is_excluded(condition) || contradicts(condition)) {
            Some("its conditions contradict one another".into())
        } else {
            (!needed.iter().any(|fields| has(fields)))
                .then(|| format!("a {} needs the fields {}", self.kind, needed[0].join(" and ")))
        }
    }
}

impl Mapping {
    /// Whether any rule looks at this field of a message.
    pub fn reads(&self, field: &str) -> bool {
        let paths = self.records.iter().flat_map(Rule::paths).map(|(path, _)| path);
        paths
            .chain(self.deleted_when.iter().map(|condition| &condition.path))
            .any(|path| path.starts_with(field))
    }

    /// Each text that a rule picks a list's items by in this field, once, in order.
    pub fn picked_by(&self, field: &str) -> Vec<&str> {
        let steps = self.records.iter().flat_map(Rule::paths).flat_map(|(path, _)| &path.0);
        let mut texts = Vec::new();
        for pick in steps.flat_map(|step| if let Step::Where(picks) = step { &picks[..] } else { &[] }) {
            if let Pick::Is(own, text) = pick
                && own == field
                && !texts.contains(&text.as_str())
            {
                texts.push(text);
            }
        }
        texts
    }

    pub(super) fn load_tables(&mut self) -> Result<()> {
        let fold = |table: BTreeMap<String, String>| {
            table.into_iter().map(|(key, value)| (key.to_lowercase(), value)).collect()
        };
        self.tables = std::mem::take(&mut self.tables)
            .into_iter()
            .map(|(name, table)| (name.to_lowercase(), fold(table)))
            .collect();
        for (name, path) in &self.table_files {
            let (text, table) = (read_unicode(path)?, self.tables.entry(name.to_lowercase()).or_default());
            let first_line = text.lines().next().unwrap_or_default();
            let delimiter = first_line.bytes().find(|byte| b",;\t|".contains(byte)).unwrap_or(b',');
            for row in csv::ReaderBuilder::new()
                .has_headers(false)
                .delimiter(delimiter)
                .flexible(true)
                .from_reader(text.as_bytes())
                .records()
            {
                let row = row.with_context(|| format!("cannot read {}", path.display()))?;
                let line = row.position().map_or(0, csv::Position::line);
                let filled = |cell: &str| !cell.trim().is_empty();
                if !row.iter().any(filled) {
                    continue;
                }
                ensure!(
                    row.len() >= 2 && !row.iter().skip(2).any(filled),
                    "{}:{line}: a row must have a key and a value, and nothing else",
                    path.display()
                );
                table.insert(row[0].trim().to_lowercase(), row[1].trim().into());
            }
        }
        Ok(())
    }

    pub(super) fn check(&self, name: &str) -> Result<()> {
        ensure!(!self.records.is_empty(), "mapping.{name} has no records");
        for (number, rule) in (1..).zip(&self.records) {
            let fields = rule.fields.keys().map(|field| (field, "field", &Rule::FIELDS[..]));
            for (word, what, known) in fields.chain([(&rule.kind, "type", &Rule::TYPES[..])]) {
                if let Some(near) = nearest(word, known.iter().copied()).filter(|near| near != word) {
                    bail!("mapping.{name} has the unknown {what} {word:?}; did you mean {near:?}?");
                }
            }
            for filter in rule.paths().flat_map(|(_, filters)| filters) {
                if let Filter::Lookup(table) = filter {
                    ensure!(
                        self.tables.contains_key(table),
                        "mapping.{name} has no table {table:?}, which its rule {number} looks in"
                    );
                }
            }
            if let Some(flaw) = rule.flaw() {
                bail!("rule {number} of mapping.{name} can never make a record: {flaw}");
            }
        }
        Ok(())
    }
}
