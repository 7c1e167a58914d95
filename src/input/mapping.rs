//! Applies a mapping's rules to a ministry's own JSON, giving objects in the record format.

use serde_json::{Map, Value};

use crate::model::limits;
use crate::model::reject::{Reason, Reject};
use crate::settings::{Change, Condition, List, Mapping, Rule, Test};

/// Each object is handed over as it is made, so that one past a limit stops the rest from being copied.
pub fn apply(
    mapping: &Mapping,
    change: Change,
    row: &Value,
    mut each: impl FnMut(Value) -> Result<(), Reject>,
) -> Result<(), Reject> {
    let whole = Scope { row, item: None };
    let change = if mapping.deleted_when.iter().any(|condition| whole.holds(condition)) {
        Change::Delete
    } else {
        change
    };
    let applies = |rule: &&Rule| {
        rule.on == change
            && rule.when.iter().all(|it| whole.holds(it))
            && !rule.unless.iter().any(|it| whole.holds(it))
    };
    let mut matched = false;
    for rule in mapping.records.iter().filter(applies) {
        matched = true;
        if rule.kind == "ignore" {
            continue;
        }
        let Some(path) = &rule.each else {
            each(whole.record(mapping, rule))?;
            continue;
        };
        let items = match whole.find(path) {
            None | Some(Value::Null) => &[],
            Some(Value::Array(items)) => items.as_slice(),
            // Converters from XML write a list of one as that one.
            Some(item) => std::slice::from_ref(item),
        };
        if items.len() > limits::RECORDS_PER_LIST {
            return Err(
                Reason::OverLimit.because(format!("{path} has over {} items", limits::RECORDS_PER_LIST))
            );
        }
        items.iter().try_for_each(|item| each(Scope { row, item: Some(item) }.record(mapping, rule)))?;
    }
    if !matched && change == Change::Upsert {
        return Err(Reason::InvalidField.because("no rule of the mapping fits this message"));
    }
    Ok(())
}

struct Scope<'a> {
    row: &'a Value,
    item: Option<&'a Value>,
}

impl<'a> Scope<'a> {
    fn record(&self, mapping: &Mapping, rule: &Rule) -> Value {
        let mut record = Map::from_iter([("type".into(), rule.kind.as_str().into())]);
        for (field, paths) in &rule.fields {
            let value = self.first(paths).map(|value| {
                if field == "time" || field == "onset" { epoch_millis(value) } else { value.clone() }
            });
            record.extend(value.or_else(|| fixed(paths)).map(|value| (field.clone(), value)));
        }
        let attribute = |(name, paths): (&String, &List)| {
            // A field that is absent, as in a message about something else, leaves the attribute alone.
            let known = self.first(paths).map(|value| without_prefix(value, &mapping.strip_prefixes));
            let blank = || paths.0.iter().find_map(|path| self.find(path)).cloned();
            Some((name.clone(), known.or_else(|| fixed(paths)).or_else(blank)?))
        };
        record.insert("attributes".into(), rule.attributes.iter().filter_map(attribute).collect());
        Value::Object(record)
    }

    fn first(&self, paths: &List) -> Option<&'a Value> {
        paths.0.iter().filter_map(|path| self.find(path)).find(|value| !value.is_null() && *value != "")
    }

    fn find(&self, path: &str) -> Option<&'a Value> {
        path.split('.').try_fold(self.row, |value, step| match value {
            _ if step == "$item" => self.item,
            Value::Array(items) => items.get(step.parse::<usize>().ok()?),
            Value::Null => Some(value),
            _ => value.get(step),
        })
    }

    fn holds(&self, condition: &Condition) -> bool {
        let Some(value) = self.find(&condition.path).filter(|value| !value.is_null()) else { return false };
        let text = || value.as_str().map_or_else(|| value.to_string(), String::from);
        match &condition.test {
            Test::IsPresent => true,
            Test::Equals(expected) => text() == *expected,
            Test::EndsWith(ending) => text().ends_with(ending),
        }
    }
}

fn fixed(paths: &List) -> Option<Value> {
    paths.0.iter().find_map(|path| path.strip_prefix('=')).map(Value::from)
}

fn without_prefix(value: &Value, prefixes: &List) -> Value {
    match value {
        Value::String(text) => {
            prefixes.0.iter().find_map(|prefix| text.strip_prefix(prefix)).unwrap_or(text).into()
        }
        Value::Array(items) => items.iter().map(|item| without_prefix(item, prefixes)).collect(),
        other => other.clone(),
    }
}

/// Databases also count in days, microseconds and nanoseconds. The size of the number tells which.
pub fn epoch_millis(time: &Value) -> Value {
    match time.as_i64().or_else(|| time.as_str()?.parse().ok()) {
        Some(days @ 1..100_000) => (days * 86_400).into(),
        Some(micros @ 100_000_000_000_000..100_000_000_000_000_000) => (micros / 1000).into(),
        Some(nanos @ 100_000_000_000_000_000..) => (nanos / 1_000_000).into(),
        _ => time.clone(),
    }
}
