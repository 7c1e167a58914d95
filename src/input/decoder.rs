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
use crate::model::time::Time;
use crate::settings::{Change, Mapping, Settings};

#[derive(Clone)]
pub struct Decoder {
    pub(super) rules: Rules,
    mapping: Option<Mapping>,
}

impl Decoder {
    /// With the mapping that names this topic, or else the one that names none.
    pub fn new(settings: &Settings, topic: Option<&str>) -> Decoder {
        let names_topic =
            |mapping: &&Mapping| mapping.topics.0.iter().any(|name| Some(name.as_str()) == topic);
        let mappings = || settings.mapping.values();
        let mapping =
            mappings().find(names_topic).or_else(|| mappings().find(|mapping| mapping.topics.0.is_empty()));
        Decoder { rules: Rules::new(settings), mapping: mapping.cloned() }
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
        if self.mapping.is_none() && text != "null" {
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

    fn unwrap(&self, text: &str, key: Option<&[u8]>, notes: &mut Notes) -> Result<Vec<Record>, Reject> {
        let message = serde_json::from_str(text).map_err(|cause| malformed(&cause))?;
        // A bare tombstone does not say what kind of thing its key names.
        let changed = envelope::unwrap(message, key)?.filter(|_| self.mapping.is_some() || text != "null");
        let Some(RowChange { change, row, before }) = changed else { return Ok(Vec::new()) };
        let records = self.records_of(change, row, notes)?;
        // A meeting without an id is known by its pair and time, so a change of those would leave the old one.
        let kept: Vec<Retraction> = records.iter().filter_map(retraction_of_unnamed).collect();
        let replaced = before
            .and_then(|row| self.records_of(Change::Upsert, row, &mut Notes::default()).ok())
            .unwrap_or_default();
        let gone = replaced.iter().filter_map(retraction_of_unnamed).filter(|old| !kept.contains(old));
        Ok(gone.map(Record::Unlink).chain(records).collect())
    }

    fn records_of(&self, change: Change, mut row: Value, notes: &mut Notes) -> Result<Vec<Record>, Reject> {
        let mut records = Vec::new();
        let mut add = |object: Value| {
            Wire::parse(&object.to_string())?.record(&self.rules, notes).map(|record| records.extend(record))
        };
        if let Some(mapping) = &self.mapping {
            mapping::apply(mapping, change, &row, add)?;
            return Ok(records);
        }
        for field in ["time", "date", "onset"] {
            row.get_mut(field).into_iter().for_each(|time| *time = mapping::epoch_millis(time));
        }
        if change == Change::Delete {
            row["type"] = if row["type"] == "case" { "forget" } else { "unlink" }.into();
        }
        add(row).map(|()| records)
    }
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
