//! Rules that turn a ministry's own JSON into records. docs/feeds.md explains them.

use std::collections::BTreeMap;

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::section;
use super::value::List;

section!(Mapping {
    /// None means any input that no other mapping names.
    topics: List = List::default(),
    /// Any of these marks a message as a soft delete.
    deleted_when: Vec<Condition> = Vec::new(),
    /// Taken off the front of attribute values.
    strip_prefixes: List = List::default(),
    records: Vec<Rule> = Vec::new(),
});

section!(Rule {
    #[serde(rename = "type")]
    kind: String = "link".into(),
    on: Change = Change::Upsert,
    when: Vec<Condition> = Vec::new(),
    unless: Vec<Condition> = Vec::new(),
    /// A list in the message. The rule makes a record for each item, which paths call `$item`.
    each: Option<String> = None,
    /// For each field of the record, the paths to try in turn, or `=` and a fixed text.
    fields: BTreeMap<String, List> = BTreeMap::new(),
    attributes: BTreeMap<String, List> = BTreeMap::new(),
});

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Change {
    Upsert,
    Delete,
}

/// Written `path`, `path = text` or `path ends_with text`.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub path: String,
    pub test: Test,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Test {
    IsPresent,
    Equals(String),
    EndsWith(String),
}

impl<'de> Deserialize<'de> for Condition {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Condition, D::Error> {
        let text = String::deserialize(from)?;
        let (path, test) = match text.trim().splitn(3, ' ').collect::<Vec<_>>()[..] {
            [path] if !path.contains('=') => (path, Test::IsPresent),
            [path, "=", value] => (path, Test::Equals(value.into())),
            [path, "ends_with", value] => (path, Test::EndsWith(value.into())),
            _ => {
                let forms = r#""path", "path = text" or "path ends_with text""#;
                return Err(D::Error::custom(format!("the condition {text:?} is not {forms}")));
            }
        };
        Ok(Condition { path: path.into(), test })
    }
}

impl Rule {
    pub const FIELDS: [&str; 19] = [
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
    ];
    /// Those of `FIELDS` that other systems' own messages may well have too.
    pub const TRACING_FIELDS: &[&str] = Rule::FIELDS.split_at(11).1;
    pub const TYPES: [&str; 7] = ["case", "link", "exposure", "unlink", "merge", "forget", "ignore"];
}

impl Mapping {
    /// Whether any rule looks at this field of a message.
    pub fn reads(&self, field: &str) -> bool {
        let conditions = self.records.iter().flat_map(|rule| rule.when.iter().chain(&rule.unless));
        let tested = conditions.chain(&self.deleted_when).map(|condition| &condition.path);
        let lists = self.records.iter().flat_map(|rule| rule.fields.values().chain(rule.attributes.values()));
        tested.chain(lists.flat_map(|paths| &paths.0)).any(|path| path.split('.').next() == Some(field))
    }
}
