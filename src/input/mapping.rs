//! Applies a mapping's rules to a ministry's own JSON, giving objects in the record format.

use std::borrow::Cow;

use serde_json::{Map, Value};

use crate::model::limits;
use crate::model::reject::{Reason, Reject};
use crate::model::text::same_name;
use crate::model::time::Time;
use crate::settings::{
    Change, Condition, Filter, List, Mapping, Path, Pick, Rule, Source, Sources, Step, Test,
};

/// The fields that name a person or a setting, whatever the record's type.
const NAMING_FIELDS: [&str; 5] = ["source", "target", "case", "setting", "into"];

/// Each object is handed over as it is made, so that one past a limit stops the rest from being copied.
/// `table` is where the row came from, and `disease` the one that is followed. Either may be null.
pub fn apply(
    mapping: &Mapping,
    change: Change,
    row: &Value,
    [table, disease]: [&Value; 2],
    each: &mut dyn FnMut(Value) -> Result<(), Reject>,
) -> Result<(), Reject> {
    let whole = Scope { mapping, row, table, disease, item: None };
    let change = if mapping.deleted_when.iter().any(|condition| whole.holds(condition)) {
        Change::Delete
    } else {
        change
    };
    let mut matched = false;
    for rule in mapping.records.iter().filter(|rule| rule.on == change && whole.fits(rule)) {
        matched = true;
        if rule.kind == "ignore" {
            continue;
        }
        let Some(list) = &rule.each else {
            each(whole.record(rule))?;
            continue;
        };
        let list = whole.first(list);
        let items = match list.as_deref() {
            None => &[],
            Some(Value::Array(items)) => items.as_slice(),
            // Converters from XML write a list of one as that one.
            Some(item) => std::slice::from_ref(item),
        };
        if items.len() > limits::RECORDS_PER_LIST {
            return Err(
                Reason::OverLimit.because(format!("a list has over {} items", limits::RECORDS_PER_LIST))
            );
        }
        let scopes = items.iter().map(|item| Scope { item: Some(item), ..whole });
        scopes.filter(|scope| scope.fits(rule)).try_for_each(|scope| each(scope.record(rule)))?;
    }
    if matched || change == Change::Delete {
        return Ok(());
    }
    let Some(page) = mapping.pages.0.iter().find_map(|field| row.get(field)?.as_array()) else {
        let advice = mapping.advice.as_ref().map(|advice| format!("; {advice}")).unwrap_or_default();
        return Err(Reason::InvalidField.because(format!("no rule of the mapping fits this message{advice}")));
    };
    page.iter().try_for_each(|row| apply(mapping, change, row, [table, disease], each))
}

#[derive(Clone, Copy)]
struct Scope<'a> {
    mapping: &'a Mapping,
    row: &'a Value,
    table: &'a Value,
    disease: &'a Value,
    item: Option<&'a Value>,
}

fn text_of(value: &Value) -> Cow<'_, str> {
    value.as_str().map_or_else(|| value.to_string().into(), Cow::Borrowed)
}

impl<'a> Scope<'a> {
    /// Conditions on `$item` wait until there is one.
    fn fits(&self, rule: &Rule) -> bool {
        let is_testable =
            |condition: &&Condition| self.item.is_some() || !condition.path.starts_with("$item");
        rule.when.iter().filter(is_testable).all(|it| self.holds(it))
            && !rule.unless.iter().filter(is_testable).any(|it| self.holds(it))
    }

    fn record(&self, rule: &Rule) -> Value {
        let mut record = Map::from_iter([("type".into(), rule.kind.as_str().into())]);
        for (field, sources) in &rule.fields {
            let is_name = NAMING_FIELDS.contains(&field.as_str())
                || (field == "id" && ["case", "merge", "forget"].contains(&rule.kind.as_str()));
            let value = self.first(sources).map(|value| match field.as_str() {
                "time" | "onset" | "updated" => epoch_millis(&value),
                _ if is_name => without_prefix(&value, &self.mapping.strip_id_prefixes),
                _ => value.into_owned(),
            });
            record.extend(value.or_else(|| fixed(sources)).map(|value| (field.clone(), value)));
        }
        let attribute = |(name, sources): (&String, &Sources)| {
            // A field that is absent, as in a message about something else, leaves the attribute alone.
            let known = self.first(sources).map(|value| without_prefix(&value, &self.mapping.strip_prefixes));
            let blank = || sources.0.iter().find_map(|source| self.value(source)).map(Cow::into_owned);
            Some((name.clone(), known.or_else(|| fixed(sources)).or_else(blank)?))
        };
        record.insert("attributes".into(), rule.attributes.iter().filter_map(attribute).collect());
        Value::Object(record)
    }

    /// A fixed text is only ever the last resort.
    fn first(&self, sources: &Sources) -> Option<Cow<'a, Value>> {
        let found = sources.0.iter().filter(|source| !matches!(source, Source::Fixed(_)));
        found.filter_map(|source| self.value(source)).find(|value| !value.is_null() && **value != "")
    }

    fn value(&self, source: &Source) -> Option<Cow<'a, Value>> {
        match source {
            Source::Fixed(text) => Some(Cow::Owned(text.as_str().into())),
            Source::Path(path, filters) => {
                Some(filters.iter().fold(Cow::Borrowed(self.find(path)?), |value, filter| {
                    Cow::Owned(self.filtered(&value, filter))
                }))
            }
            Source::Joined(parts) => {
                let text = |part| {
                    self.value(part).filter(|value| {
                        !value.is_null() && (**value != "" || matches!(part, Source::Fixed(_)))
                    })
                };
                let parts = parts.iter().map(|part| Some(text_of(text(part)?.as_ref()).into_owned()));
                Some(Cow::Owned(parts.collect::<Option<String>>()?.into()))
            }
        }
    }

    fn filtered(&self, value: &Value, filter: &Filter) -> Value {
        let text = text_of(value);
        match (value, filter) {
            (Value::Null, _) => Value::Null,
            (Value::Array(items), _) => items.iter().map(|item| self.filtered(item, filter)).collect(),
            (_, Filter::After(marker)) => text.rsplit_once(marker).map_or(&*text, |(_, rest)| rest).into(),
            (_, Filter::Lookup(name)) => {
                let table = &self.mapping.tables[name];
                table
                    .get(&text.to_lowercase())
                    .or_else(|| table.get("*"))
                    .map_or_else(|| value.clone(), |found| found.as_str().into())
            }
            (_, Filter::AgeOn(path)) => {
                let day = || self.find(path).and_then(time_of).unwrap_or_else(Time::now);
                let born = time_of(value)
                    .filter(|_| text.len() > 3 && (text.parse::<f64>().is_err() || text.len() > 8));
                born.map_or_else(|| value.clone(), |born| age_in_years(born, day()).into())
            }
            (_, Filter::LaterThan(path)) if time_of(value) > self.find(path).and_then(time_of) => {
                value.clone()
            }
            (_, Filter::LaterThan(_)) => Value::Null,
            (_, Filter::LocalDate) => {
                time_of(value).map_or_else(|| value.clone(), |time| time.local_date().to_string().into())
            }
        }
    }

    fn find(&self, path: &Path) -> Option<&'a Value> {
        path.0.iter().try_fold(self.row, |value, step| match (value, step) {
            (_, Step::Name(name)) if name == "$item" => self.item,
            (_, Step::Name(name)) if name == "$table" => Some(self.table),
            (_, Step::Name(name)) if name == "$disease" => Some(self.disease),
            (Value::Null, _) => Some(value),
            (Value::Array(items), Step::Name(place)) => items.get(place.parse::<usize>().ok()?),
            (_, Step::Name(name)) => value.get(name),
            (_, Step::Where(picks)) => pick(value, picks),
        })
    }

    fn holds(&self, condition: &Condition) -> bool {
        let Some(value) = self.find(&condition.path).filter(|value| !value.is_null()) else { return false };
        match &condition.test {
            Test::IsPresent => true,
            Test::Equals(expected) => text_of(value) == *expected,
            Test::SameAs(other) if other.starts_with("$disease") => {
                same_name(&text_of(value), &text_of(self.disease))
            }
            Test::SameAs(other) => self.find(other) == Some(value),
            Test::EndsWith(ending) => text_of(value).ends_with(ending),
        }
    }
}

fn time_of(value: &Value) -> Option<Time> {
    Time::parse(&text_of(&epoch_millis(value)))
}

/// `None` for someone who is not born yet.
fn age_in_years(born: Time, day: Time) -> Option<i16> {
    let date = |time: Time| time.to_string().get(..10)?.parse::<jiff::civil::Date>().ok();
    let (born, day) = (date(born)?, date(day)?);
    let is_before_birthday = (day.month(), day.day()) < (born.month(), born.day());
    Some(day.year() - born.year() - i16::from(is_before_birthday)).filter(|&years| years >= 0)
}

fn pick<'a>(list: &'a Value, picks: &[Pick]) -> Option<&'a Value> {
    let has = |item: &Value, field: &str, text: &str| item.get(field).is_some_and(|own| text_of(own) == text);
    let passes = |item: &&Value| {
        picks.iter().all(|pick| match pick {
            Pick::Is(field, text) => has(item, field, text),
            Pick::IsNot(field, text) => !has(item, field, text),
            Pick::Latest(_) => true,
        })
    };
    let latest =
        picks.iter().find_map(|pick| if let Pick::Latest(field) = pick { Some(field) } else { None });
    let items = list.as_array().map_or(std::slice::from_ref(list), Vec::as_slice);
    items
        .iter()
        .filter(passes)
        .min_by_key(|item| std::cmp::Reverse(latest.and_then(|field| time_of(item.get(field)?))))
}

fn fixed(sources: &Sources) -> Option<Value> {
    sources
        .0
        .iter()
        .find_map(|source| if let Source::Fixed(text) = source { Some(text.as_str().into()) } else { None })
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
