//! The fields of a JSON record, to a record.

use std::borrow::Cow;
use std::cell::RefCell;

use super::notes::Notes;
use super::rules::{Rules, flag, without_zero_fraction};
use super::wire::{Entries, Field, Key, NULL, Raw, Wire, malformed, plain_length};
use crate::model::Name;
use crate::model::record::{Attribute, Cleared, End, MeetingDetails, Person, Record, Retraction};
use crate::model::reject::{Reason, Reject, quote};
use crate::model::time::Time;

/// The text of a string, a number or a boolean.
#[inline(always)]
fn scalar<'a>(field: &str, raw: Raw<'a>) -> Result<Cow<'a, str>, Reject> {
    let text = raw.0;
    match text.as_bytes() {
        [b'"', rest @ ..] if plain_length(rest) == Some(rest.len() - 1) => Ok(text[1..text.len() - 1].into()),
        [b'"', ..] => serde_json::from_str::<String>(text).map(Cow::Owned).map_err(|cause| malformed(&cause)),
        [b'[' | b'{', ..] => {
            Err(Reason::InvalidField.because(format!("{field} must be a string or a number")))
        }
        b"null" => Ok("".into()),
        _ => Ok(text.into()),
    }
}

impl Wire<'_> {
    /// `None` for what is to be skipped: another disease, or an exposure at a setting that is ignored.
    #[inline]
    pub fn record(&self, rules: &Rules, notes: &mut Notes) -> Result<Option<Record>, Reject> {
        let disease = lenient("disease", self.disease, rules, notes, |text| rules.short_text(text));
        if disease.is_some_and(|disease| !rules.follows(&disease, notes)) {
            return Ok(None);
        }
        let kind = self.kind.map(|kind| scalar("type", kind)).transpose()?;
        Ok(Some(match kind.as_deref().unwrap_or("link") {
            "link" => {
                let (source, target) = (id(rules, "source", self.source)?, id(rules, "target", self.target)?);
                rules.distinct(&source, &target)?;
                let ends = self.ends(rules, notes)?;
                Record::Link { source, target, meeting: self.meeting(rules, notes)?, ends }
            }
            "case" => {
                let (lat, lon) = (optional("lat", self.lat)?, optional("lon", self.lon)?);
                Record::Person(Person {
                    id: id(rules, "id", self.id)?,
                    label: self.label.and_then(|raw| rules.short_text(scalar("label", raw).ok()?.trim())),
                    if_known: is_set("if_known", self.if_known)?,
                    unless_later: is_set("unless_later", self.unless_later)?,
                    status: lenient("status", self.status, rules, notes, |text| text.parse().ok()),
                    first_status: lenient("status", self.first_status, rules, notes, |text| {
                        text.parse().ok()
                    }),
                    onset: lenient_time("onset", self.onset, rules, notes),
                    updated: self.updated(rules, notes),
                    household: lenient("household", self.household, rules, notes, |text| {
                        rules.short_text(text)
                    }),
                    time: self.time(rules)?,
                    attributes: attributes(rules, &self.attributes)?,
                    location: rules.location(lat.as_deref(), lon.as_deref())?,
                    cleared: Cleared {
                        label: self.label == NULL,
                        onset: self.onset == NULL,
                        household: self.household == NULL,
                        location: self.lat == NULL || self.lon == NULL,
                    },
                })
            }
            "exposure" => {
                let (person, setting) = (id(rules, "case", self.case)?, id(rules, "setting", self.setting)?);
                if rules.is_ignored_setting(&setting) {
                    return Ok(None);
                }
                let meeting = MeetingDetails { directed: false, ..self.meeting(rules, notes)? };
                Record::Exposure { person, setting, meeting }
            }
            "unlink" => {
                Record::Unlink { retraction: self.retraction(rules)?, updated: self.updated(rules, notes) }
            }
            "merge" if self.id.is_none() && self.setting.is_some() => Record::MergeSettings {
                setting: id(rules, "setting", self.setting)?,
                into: id(rules, "into", self.into)?,
            },
            "merge" => {
                let (id, into) = (id(rules, "id", self.id)?, id(rules, "into", self.into)?);
                if id == into {
                    return Ok(None);
                }
                Record::Merge { id, into, updated: self.updated(rules, notes) }
            }
            "forget" => {
                let grace =
                    optional("unless_merged_within", self.unless_merged_within)?.map(|text| text.parse());
                let grace = grace.transpose().map_err(|_| {
                    Reason::InvalidField.because("unless_merged_within is not a length of time such as 10m")
                })?;
                let unless_other_id = optional("unless_other_id", self.unless_other_id)?
                    .map(|start| start.trim_end_matches('*').into());
                Record::Forget {
                    id: id(rules, "id", self.id)?,
                    grace,
                    unless_other_id,
                    updated: self.updated(rules, notes),
                }
            }
            other => {
                let types = "case, link, exposure, unlink, merge or forget";
                return Err(Reason::InvalidField.because(format!("type {} is not {types}", quote(other))));
            }
        }))
    }

    #[inline]
    fn ends(&self, rules: &Rules, notes: &mut Notes) -> Result<Option<Box<[End; 2]>>, Reject> {
        let has_attributes = self.source_attributes.is_some() || self.target_attributes.is_some();
        if !has_attributes && self.source_status.is_none() && self.target_status.is_none() {
            return Ok(None);
        }
        let mut end = |field, status, entries| {
            let status = lenient(field, status, rules, notes, |text| text.parse().ok());
            attributes(rules, entries).map(|attributes| End { status, attributes })
        };
        Ok(End::both([
            end("source_status", self.source_status, &self.source_attributes)?,
            end("target_status", self.target_status, &self.target_attributes)?,
        ]))
    }

    #[inline]
    fn meeting(&self, rules: &Rules, notes: &mut Notes) -> Result<MeetingDetails, Reject> {
        Ok(MeetingDetails {
            id: self.id.map(|_| id(rules, "id", self.id)).transpose()?,
            time: self.time(rules)?,
            weight: optional("weight", self.weight)?.map_or(Ok(1.0), |text| rules.weight(&text))?,
            context: lenient("context", self.context, rules, notes, |text| rules.context(text)),
            directed: lenient("directed", self.directed, rules, notes, flag).unwrap_or(false),
            updated: self.updated(rules, notes),
        })
    }

    #[inline]
    fn time(&self, rules: &Rules) -> Result<Option<Time>, Reject> {
        let text = optional("time", self.time.or(self.date))?.filter(|text| !text.is_empty());
        text.map(|text| rules.time(&text, parse_time(&text))).transpose()
    }

    #[inline]
    fn updated(&self, rules: &Rules, notes: &mut Notes) -> Option<Time> {
        lenient_time("updated", self.updated, rules, notes)
    }

    fn retraction(&self, rules: &Rules) -> Result<Retraction, Reject> {
        let id = |field, raw| id(rules, field, raw);
        Ok(if self.keep_as.is_some() {
            Retraction::Id { id: id("id", self.id)?, keep_as: id("keep_as", self.keep_as)? }
        } else if self.id.is_some() {
            Retraction::Meeting { id: id("id", self.id)? }
        } else if self.setting.is_some() {
            Retraction::Exposure {
                person: id("case", self.case)?,
                setting: id("setting", self.setting)?,
                time: self.time(rules)?,
            }
        } else {
            Retraction::Link {
                source: id("source", self.source)?,
                target: id("target", self.target)?,
                time: self.time(rules)?,
            }
        })
    }
}

/// A value that cannot be used is noted and left out, and its record is taken all the same.
#[inline(always)]
fn lenient<T>(
    field: &'static str,
    raw: Field,
    rules: &Rules,
    notes: &mut Notes,
    read: impl FnOnce(&str) -> Option<T>,
) -> Option<T> {
    let raw = raw?;
    match scalar(field, raw) {
        Ok(text) => rules.lenient(field, &text, notes, read),
        Err(_) => {
            notes.add_unusable(field, raw.0);
            None
        }
    }
}

#[inline(always)]
fn lenient_time(field: &'static str, raw: Field, rules: &Rules, notes: &mut Notes) -> Option<Time> {
    lenient(field, raw, rules, notes, |text| rules.time(text, Time::parse(text)).ok())
}

fn is_set(field: &str, raw: Field) -> Result<bool, Reject> {
    let text = optional(field, raw)?.filter(|text| !text.is_empty());
    text.map_or(Some(false), |text| flag(&text))
        .ok_or_else(|| Reason::InvalidField.because(format!("{field} must be true or false")))
}

/// Records in a row tend to have the same time, so the last one is remembered.
fn parse_time(text: &str) -> Option<Time> {
    thread_local!(static LAST: RefCell<(String, Option<Time>)> = RefCell::default());
    LAST.with_borrow_mut(|(last, time)| {
        if last != text {
            text.clone_into(last);
            *time = Time::parse(text);
        }
        *time
    })
}

#[inline]
fn optional<'a>(field: &str, raw: Field<'a>) -> Result<Option<Cow<'a, str>>, Reject> {
    raw.map(|raw| scalar(field, raw)).transpose()
}

#[inline(always)]
fn id(rules: &Rules, field: &str, raw: Field) -> Result<Name, Reject> {
    let raw = raw.ok_or_else(|| Reason::InvalidId.because(format!("{field} is missing")))?;
    let text = scalar(field, raw)?;
    if raw.0.starts_with('"') {
        return rules.id(field, &text);
    }
    let digits = without_zero_fraction(&text);
    if !digits.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Reason::InvalidId.because(format!("{field} must be a string or an integer")));
    }
    rules.id(field, digits)
}

fn attributes(rules: &Rules, entries: &Option<Entries>) -> Result<Vec<Attribute>, Reject> {
    let entries = entries.as_ref().map_or(&[][..], |entries| &entries.0);
    let mut attributes = Vec::with_capacity(entries.len());
    for (Key(name), raw) in entries.iter().filter(|(name, _)| rules.attributes.picks(&name.0)) {
        let text = |item| scalar("an attribute's value", item);
        attributes.push(if raw.0.starts_with('[') {
            let items: Vec<Raw> = serde_json::from_str(raw.0).map_err(|cause| malformed(&cause))?;
            rules.attribute(name, &items.into_iter().map(text).collect::<Result<Vec<_>, _>>()?)?
        } else {
            rules.attribute(name, &[text(*raw)?])?
        });
        rules.check_count(&attributes)?;
    }
    Ok(attributes)
}
