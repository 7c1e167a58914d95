//! One message, in any accepted form, to the records that it holds.

use serde_json::Value;

use super::envelope::{self, RowChange};
use super::mapping;
use super::notes::Notes;
use super::rules::Rules;
use super::wire::{Wire, malformed};
use crate::model::limits;
use crate::model::record::{MeetingDetails, Record, Retraction};
use crate::model::reject::{Reason, Reject};
use crate::model::text::words;
use crate::model::time::Time;
use crate::settings::{Change, Mapping, Settings};

#[derive(Clone)]
pub struct Decoder {
    pub(super) rules: Rules,
    mapping: Option<Mapping>,
    /// The last part of the topic's name, which for Debezium is the table's.
    table: Value,
    /// `input.disease`.
    disease: Value,
}

impl Decoder {
    /// With the mapping that names this topic, or else the one that names none.
    pub fn new(settings: &Settings, topic: Option<&str>) -> Decoder {
        let names_topic =
            |mapping: &&Mapping| mapping.topics.0.iter().any(|name| Some(name.as_str()) == topic);
        let mappings = || settings.mapping.values();
        let mapping =
            mappings().find(names_topic).or_else(|| mappings().find(|mapping| mapping.topics.0.is_empty()));
        Decoder {
            rules: Rules::new(settings),
            mapping: mapping.cloned(),
            table: topic.and_then(|topic| topic.rsplit('.').next()).into(),
            disease: settings.input.disease.as_deref().map(str::trim).into(),
        }
    }

    /// With this mapping, whatever topics it names.
    pub fn with_mapping(settings: &Settings, mapping: Mapping) -> Decoder {
        Decoder { mapping: Some(mapping), ..Decoder::new(settings, None) }
    }

    pub fn set_now(&mut self, now: Time) {
        self.rules.now = now;
    }

    /// Hands over all of a message's records or none. A message without a value is a tombstone.
    #[inline]
    pub fn decode(
        &self,
        value: Option<&[u8]>,
        key: Option<&[u8]>,
        notes: &mut Notes,
        mut each: impl FnMut(Record),
    ) -> Result<(), Reject> {
        let text = checked_text(value.unwrap_or(b"null"))?;
        if self.mapping.is_none() && text != "null" && !text.starts_with('[') {
            let mut wire = Wire::default();
            if wire.scan(text).is_none() {
                check_nesting(text)?;
                wire = Wire::parse(text)?;
            }
            if !wire.may_be_wrapped() {
                return wire.record(&self.rules, notes).map(|record| record.into_iter().for_each(each));
            }
        }
        check_nesting(text)?;
        // Plain records, such as a `forget` sent by hand, are welcome on a mapped topic too.
        let plain = Wire::parse_exact(text, self.mapping.as_ref())
            .and_then(|wire| wire.record(&self.rules, notes).ok());
        let records = match plain {
            Some(record) => Ok(Vec::from_iter(record)),
            None => self.unwrap(text, key.filter(|key| key.len() <= limits::RECORD_BYTES), notes),
        };
        records.map(|records| records.into_iter().for_each(&mut each))
    }

    /// The fields of a plain record that mean nothing to us, and may be mistakes.
    pub fn ignored_fields(&self, message: &[u8]) -> Vec<String> {
        let text = checked_text(message).ok().filter(|_| self.mapping.is_none());
        let text = text.filter(|text| Wire::parse(text).is_ok_and(|wire| !wire.may_be_wrapped()));
        text.and_then(Wire::unknown_fields).unwrap_or_default()
    }

    /// A list is taken or rejected as a whole.
    fn unwrap(&self, text: &str, key: Option<&[u8]>, notes: &mut Notes) -> Result<Vec<Record>, Reject> {
        match serde_json::from_str(text).map_err(|cause| malformed(&cause))? {
            Value::Array(items) if items.iter().any(|item| item.is_null() || item.is_array()) => {
                Err(Reason::Malformed.because("not a JSON object, or a list of them"))
            }
            Value::Array(items) => Ok(items
                .into_iter()
                .map(|item| self.unwrap_one(item, None, notes))
                .collect::<Result<Vec<_>, _>>()?
                .concat()),
            // A bare tombstone does not say what kind of thing its key names.
            Value::Null if self.mapping.is_none() => Ok(Vec::new()),
            message => self.unwrap_one(message, key, notes),
        }
    }

    fn unwrap_one(
        &self,
        message: Value,
        key: Option<&[u8]>,
        notes: &mut Notes,
    ) -> Result<Vec<Record>, Reject> {
        if message.is_string() && self.mapping.as_ref().is_some_and(|mapping| mapping.bare_ids_delete) {
            return self.records_of(
                Change::Delete,
                serde_json::json!({ "id": message }),
                &Value::Null,
                notes,
            );
        }
        let Some(RowChange { change, row, before, table, is_debezium }) = envelope::unwrap(message, key)?
        else {
            return Ok(Vec::new());
        };
        let table = if table.is_null() { &self.table } else { &table };
        let records = self.records_of(change, row, table, notes).map_err(|mut reject| {
            if is_debezium && reject.cause.contains(" number") {
                reject.cause +=
                    "; if it is a NUMERIC in base64, set decimal.handling.mode=double on the connector";
            }
            reject
        })?;
        // A meeting without an id is known by its pair and time, so a change of those would leave the old one.
        let kept: Vec<Retraction> = records.iter().filter_map(retraction_of_unnamed).collect();
        let replaced = before
            .and_then(|row| self.records_of(Change::Upsert, row, table, &mut Notes::default()).ok())
            .unwrap_or_default();
        let gone = replaced.iter().filter_map(retraction_of_unnamed).filter(|old| !kept.contains(old));
        let updated = records.iter().filter_map(Record::updated).max();
        Ok(gone.map(|retraction| Record::Unlink { retraction, updated }).chain(records).collect())
    }

    fn records_of(
        &self,
        change: Change,
        mut row: Value,
        table: &Value,
        notes: &mut Notes,
    ) -> Result<Vec<Record>, Reject> {
        let mut records = Vec::new();
        let mut add = |object: Value| {
            Wire::parse(&object.to_string())?.record(&self.rules, notes).map(|record| records.extend(record))
        };
        if let Some(mapping) = &self.mapping {
            mapping::apply(mapping, change, &row, [table, &self.disease], &mut add)?;
            return Ok(records);
        }
        for field in ["time", "date", "onset", "updated"] {
            if let Some(time) = row.get_mut(field) {
                *time = mapping::epoch_millis(time);
            }
        }
        if change == Change::Delete {
            // By default Postgres tells only the key of a deleted row, and then its table must say what it was.
            let is_bare =
                ["type", "source", "setting"].iter().all(|field| row[field].is_null() || row[field] == "");
            row["type"] =
                if row["type"] == "case" || (is_bare && table.as_str().is_some_and(is_table_of_people)) {
                    "forget"
                } else {
                    "unlink"
                }
                .into();
        }
        add(row).map(|()| records)
    }
}

fn is_table_of_people(name: &str) -> bool {
    let people = ["case", "cases", "person", "persons", "people", "patient", "patients"];
    words(name).last().is_some_and(|word| people.contains(&word.as_str()))
}

/// `None` for an undated meeting too, since an `unlink` without a time would take all of its pair's.
fn retraction_of_unnamed(record: &Record) -> Option<Retraction> {
    match record {
        Record::Link {
            source,
            target,
            meeting: MeetingDetails { id: None, time: time @ Some(_), .. },
            ..
        } => Some(Retraction::Link { source: source.clone(), target: target.clone(), time: *time }),
        Record::Exposure {
            person,
            setting,
            meeting: MeetingDetails { id: None, time: time @ Some(_), .. },
        } => Some(Retraction::Exposure { person: person.clone(), setting: setting.clone(), time: *time }),
        _ => None,
    }
}

#[inline]
fn checked_text(bytes: &[u8]) -> Result<&str, Reject> {
    if bytes.len() > limits::RECORD_BYTES {
        return Err(
            Reason::OverLimit.because(format!("the record is longer than {} bytes", limits::RECORD_BYTES))
        );
    }
    let bytes = envelope::unframe(bytes)?.trim_ascii();
    str::from_utf8(bytes)
        .map_err(|_| Reason::Malformed.because("not JSON: it is not UTF-8 text (for a file, see --encoding)"))
}

fn check_nesting(text: &str) -> Result<(), Reject> {
    let mut brackets = super::lines::Brackets::default();
    let has_many = memchr::memchr2_iter(b'[', b'{', text.as_bytes()).nth(limits::NESTING).is_some();
    if has_many && text.bytes().any(|byte| brackets.step(byte) > limits::NESTING) {
        return Err(
            Reason::OverLimit.because(format!("the record is nested over {} levels deep", limits::NESTING))
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests;
