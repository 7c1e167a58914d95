//! The kinds of value that settings have, read alike from TOML, the environment and `--set`.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::de::Error;
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use crate::model::text::same_name;
use crate::model::time::Span;

fn text_of(value: Value) -> String {
    match value {
        Value::String(text) => text,
        other => other.to_string(),
    }
}

/// Reads any scalar through the type's `FromStr`, since the environment holds only text.
pub fn parsed<'de, T, D>(from: D) -> Result<T, D::Error>
where
    T: FromStr<Err: fmt::Display>,
    D: Deserializer<'de>,
{
    text_of(Value::deserialize(from)?).trim().parse().map_err(D::Error::custom)
}

pub fn each_parsed<'de, T, D>(from: D) -> Result<Vec<T>, D::Error>
where
    T: FromStr<Err: fmt::Display>,
    D: Deserializer<'de>,
{
    List::deserialize(from)?.0.iter().map(|item| item.parse().map_err(D::Error::custom)).collect()
}

impl<'de> Deserialize<'de> for Span {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Span, D::Error> {
        parsed(from)
    }
}

/// A value, or `off`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrOff<T>(pub Option<T>);

impl<'de, T: FromStr<Err: fmt::Display>> Deserialize<'de> for OrOff<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let text = text_of(Value::deserialize(from)?);
        if ["off", "false"].iter().any(|off| text.trim().eq_ignore_ascii_case(off)) {
            return Ok(OrOff(None));
        }
        let value = text.trim().parse().map_err(|cause| D::Error::custom(format!("{cause} (or \"off\")")))?;
        Ok(OrOff(Some(value)))
    }
}

/// An array, or text that holds an array or items between commas.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct List(pub Vec<String>);

impl List {
    pub fn of(items: &[&str]) -> List {
        List(items.iter().map(ToString::to_string).collect())
    }

    /// Letter case is ignored, because the environment cannot keep it.
    pub fn has(&self, item: &str) -> bool {
        self.0.iter().any(|listed| same_name(listed, item))
    }

    /// An empty list picks everything.
    pub fn picks(&self, item: &str) -> bool {
        self.0.is_empty() || self.has(item)
    }
}

impl<'de> Deserialize<'de> for List {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<List, D::Error> {
        Ok(List(match Value::deserialize(from)? {
            Value::Array(items) => items.into_iter().map(text_of).collect(),
            Value::Object(_) => return Err(D::Error::custom("expected a list")),
            scalar => {
                let text = text_of(scalar);
                serde_json::from_str(&text).unwrap_or_else(|_| {
                    // A shell may have eaten the quotes of ["a","b"].
                    let items = text.trim().trim_start_matches('[').trim_end_matches(']').split(',');
                    let items = items.map(|item| item.trim().trim_matches(['"', '\'']));
                    items.filter(|item| !item.is_empty()).map(String::from).collect()
                })
            }
        }))
    }
}

/// A table with one entry for each attribute that it names, in any letter case.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(transparent)]
pub struct PerAttribute<T>(pub BTreeMap<String, T>);

impl<T> Default for PerAttribute<T> {
    fn default() -> Self {
        PerAttribute(BTreeMap::new())
    }
}

impl<T> PerAttribute<T> {
    pub fn get(&self, attribute: &str) -> Option<&T> {
        self.0.iter().rfind(|(name, _)| same_name(name, attribute)).map(|(_, value)| value)
    }
}

/// Text that must not reach a log.
#[derive(Clone, PartialEq, Deserialize)]
#[serde(transparent)]
pub struct Secret(pub String);

impl fmt::Debug for Secret {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("[hidden]")
    }
}

/// Options for librdkafka. Their names hold dots, which TOML may nest and the environment spells `_`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Properties(pub BTreeMap<String, Secret>);

impl<'de> Deserialize<'de> for Properties {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Properties, D::Error> {
        fn flatten(path: String, value: Value, into: &mut BTreeMap<String, Secret>) {
            match value {
                Value::Object(table) => {
                    table.into_iter().for_each(|(key, value)| flatten(format!("{path}.{key}"), value, into));
                }
                scalar => drop(into.insert(path, Secret(text_of(scalar)))),
            }
        }
        let mut flat = BTreeMap::new();
        match Value::deserialize(from)? {
            Value::Object(table) => table.into_iter().for_each(|(key, value)| flatten(key, value, &mut flat)),
            _ => return Err(D::Error::custom("expected a table of librdkafka properties")),
        }
        // `_` sorts after `.`, so the environment and `--set` win over the file.
        let dotted = |key: String| if key == "log_level" { key } else { key.replace('_', ".") };
        Ok(Properties(flat.into_iter().map(|(key, value)| (dotted(key), value)).collect()))
    }
}
