//! What makes an id, a value, a weight or a time acceptable, whatever form it came in.

use std::borrow::Cow;

use smallvec::SmallVec;
use unicode_normalization::UnicodeNormalization;

use super::notes::Notes;
use crate::model::record::{Attribute, Location};
use crate::model::reject::{Reason, Reject, quote};
use crate::model::text::{number, same_name, setting_key};
use crate::model::time::{Span, Time};
use crate::model::{Name, limits};
use crate::settings::{Bands, List, PerAttribute, Settings};

/// Never ids, whatever `input.unknown_values` says.
const PLACEHOLDERS: [&str; 4] = ["NA", "null", "unknown", "-"];

#[derive(Clone)]
pub struct Rules {
    pub attributes: List,
    bands: PerAttribute<Bands>,
    unknown_values: List,
    /// The first bytes of those and of the placeholders, which rule out nearly all other text.
    unknown_initials: [bool; 256],
    /// Their keys.
    ignored_settings: Vec<Name>,
    disease: Option<String>,
    /// For telling what lies in the future.
    pub now: Time,
}

impl Rules {
    pub fn new(settings: &Settings) -> Rules {
        let mut bands = settings.attributes.bands.clone();
        if bands.get("age").is_none() {
            bands.0.insert("age".into(), Bands::decades());
        }
        let mut unknown_initials = [false; 256];
        for text in settings.input.unknown_values.0.iter().map(String::as_str).chain(PLACEHOLDERS) {
            text.bytes()
                .take(1)
                .for_each(|initial| unknown_initials[usize::from(initial.to_ascii_lowercase())] = true);
        }
        Rules {
            unknown_initials,
            attributes: settings.attributes.only.clone(),
            bands,
            unknown_values: settings.input.unknown_values.clone(),
            ignored_settings: settings.input.ignore_settings.0.iter().map(|name| setting_key(name)).collect(),
            disease: settings.input.disease.clone(),
            now: Time::now(),
        }
    }

    /// Leaves numbers as they are, for the daemon to band by its own settings.
    pub fn keep_numbers(&mut self) {
        self.bands.0.values_mut().for_each(|bands| *bands = Bands::Off);
    }

    pub fn is_banded(&self, attribute: &str) -> bool {
        self.bands_of(attribute).is_some()
    }

    #[inline]
    fn bands_of(&self, attribute: &str) -> Option<&Bands> {
        self.bands.get(attribute).or_else(|| is_age(attribute).then(|| self.bands.get("age"))?)
    }

    #[inline]
    pub fn is_unknown(&self, text: &str) -> bool {
        let text = trimmed(text);
        text.is_empty()
            || (self.may_be_unknown(text)
                && self.unknown_values.0.iter().any(|unknown| unknown.eq_ignore_ascii_case(text)))
    }

    #[inline(always)]
    pub fn is_placeholder(&self, text: &str) -> bool {
        let text = trimmed(text);
        text.is_empty()
            || (self.may_be_unknown(text)
                && (self.is_unknown(text)
                    || PLACEHOLDERS.iter().any(|placeholder| placeholder.eq_ignore_ascii_case(text))))
    }

    #[inline]
    fn may_be_unknown(&self, text: &str) -> bool {
        self.unknown_initials[usize::from(text.as_bytes()[0].to_ascii_lowercase())]
    }

    pub fn is_ignored_setting(&self, text: &str) -> bool {
        !self.ignored_settings.is_empty() && self.ignored_settings.contains(&setting_key(text))
    }

    #[inline(always)]
    pub fn id(&self, field: &str, text: &str) -> Result<Name, Reject> {
        check_length(field, text)?;
        if self.is_placeholder(text) {
            return Err(Reason::InvalidId.because(format!("{field} is {}, which is not an id", quote(text))));
        }
        if text.bytes().any(|byte| byte.is_ascii_control()) {
            return Err(
                Reason::InvalidId.because(format!("{field} {} holds a control character", quote(text)))
            );
        }
        Ok(text.into())
    }

    #[inline]
    pub fn distinct(&self, a: &Name, b: &Name) -> Result<(), Reject> {
        if a == b {
            Err(Reason::SelfLink.because(format!("{} is linked to itself", quote(a))))
        } else {
            Ok(())
        }
    }

    /// `parsed` is what was made of `text`.
    #[inline]
    pub fn time(&self, text: &str, parsed: Option<Time>) -> Result<Time, Reject> {
        match parsed {
            None => Err(Reason::InvalidField.because(format!("{} is not a date or time", quote(text)))),
            Some(time) if time > self.now + Span::DAY => {
                Err(Reason::FutureTime.because(format!("{time} is in the future")))
            }
            Some(time) => Ok(time),
        }
    }

    pub fn weight(&self, text: &str) -> Result<f32, Reject> {
        match number(text) {
            Some(weight) if weight > limits::WEIGHT => Err(Reason::OverLimit.because(format!(
                "weight {} is over the limit of {}",
                quote(text),
                limits::WEIGHT
            ))),
            Some(weight) if weight as f32 > 0.0 => Ok(weight as f32),
            _ => {
                Err(Reason::InvalidField.because(format!("weight {} is not a positive number", quote(text))))
            }
        }
    }

    pub fn location(&self, lat: Option<&str>, lon: Option<&str>) -> Result<Option<Location>, Reject> {
        let degrees = |field, text: Option<&str>, limit: f64| match text.filter(|text| !self.is_unknown(text))
        {
            None => Ok(None),
            Some(text) => number(text)
                .filter(|degrees| degrees.abs() <= limit)
                .map(|degrees| Some(degrees as f32))
                .ok_or_else(|| {
                    Reason::InvalidField
                        .because(format!("{field} {} is not a number from -{limit} to {limit}", quote(text)))
                }),
        };
        Ok(degrees("lat", lat, 90.0)?
            .zip(degrees("lon", lon, 180.0)?)
            .map(|(lat, lon)| Location { lat, lon }))
    }

    pub fn attribute(&self, name: &str, texts: &[impl AsRef<str>]) -> Result<Attribute, Reject> {
        check_length("an attribute's name", name)?;
        if trimmed(name).is_empty() {
            return Err(Reason::InvalidField.because("an attribute has no name"));
        }
        if texts.len() > limits::VALUES_PER_ATTRIBUTE {
            return Err(
                Reason::OverLimit.because(format!("{name} has over {} values", limits::VALUES_PER_ATTRIBUTE))
            );
        }
        let (bands, mut values) = (self.bands_of(name), SmallVec::new());
        for text in texts.iter().map(|text| trimmed(text.as_ref())).filter(|text| !self.is_unknown(text)) {
            check_length(name, text)?;
            let text = composed(text);
            let text = without_full_stop(&text);
            values.push(
                bands
                    .and_then(|bands| {
                        bands.label(text).or_else(|| {
                            bands.label(&age_in_years(text).filter(|_| is_age(name))?.to_string())
                        })
                    })
                    .unwrap_or_else(|| without_zero_fraction(text).into()),
            );
        }
        Ok(Attribute { name: name.into(), values })
    }

    /// Reads a value whose record is taken even if the value cannot be.
    pub fn lenient<T>(
        &self,
        field: &'static str,
        text: &str,
        notes: &mut Notes,
        read: impl FnOnce(&str) -> Option<T>,
    ) -> Option<T> {
        if self.is_unknown(text) {
            return None;
        }
        let value = read(trimmed(text));
        if value.is_none() {
            notes.add_unusable(field, text);
        }
        value
    }

    pub fn short_text(&self, text: &str) -> Option<Name> {
        self.id("", without_zero_fraction(&composed(text))).ok()
    }

    /// In the spelling that a value would get.
    pub fn context(&self, text: &str) -> Option<Name> {
        self.short_text(without_full_stop(&composed(text)))
    }

    /// Whether a record that names this disease is to be taken.
    pub fn follows(&self, disease: &str, notes: &mut Notes) -> bool {
        let Some(is_followed) = self.is_followed(disease) else {
            notes.add_disease(disease);
            return true;
        };
        notes.other_disease += u64::from(!is_followed);
        is_followed
    }

    /// `None` if no disease is set.
    pub fn is_followed(&self, disease: &str) -> Option<bool> {
        Some(same_name(self.disease.as_ref()?.trim(), disease))
    }

    /// Within one case, so that a page of cases always fits in a Kafka message.
    pub fn check_count(&self, attributes: &[Attribute]) -> Result<(), Reject> {
        if attributes.len() > limits::ATTRIBUTES_PER_PERSON {
            let limit = limits::ATTRIBUTES_PER_PERSON;
            return Err(Reason::OverLimit.because(format!(
                "a case may have at most {limit} attributes; pick some with attributes.only"
            )));
        }
        Ok(())
    }
}

pub fn flag(text: &str) -> Option<bool> {
    let is_among = |words: [&str; 4]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    let is_yes = is_among(["true", "yes", "y", "1"]);
    (is_yes || is_among(["false", "no", "n", "0"])).then_some(is_yes)
}

/// "Nord." is "Nord", but "U.S." keeps its last stop.
fn without_full_stop(text: &str) -> &str {
    text.strip_suffix('.').filter(|rest| !rest.is_empty() && !rest.contains('.')).unwrap_or(text)
}

/// For `age`, `Age (years)`, `patient_age` and the like.
fn is_age(attribute: &str) -> bool {
    let mut letters = attribute.bytes().filter(|byte| !b" _-.()[]".contains(byte)).peekable();
    // This runs for every attribute of every record, and the first letter nearly always settles it.
    if letters.peek().is_none_or(|first| !b"apcAPC".contains(first)) {
        return false;
    }
    let letters: SmallVec<[u8; 24]> = letters.map(|byte| byte.to_ascii_lowercase()).collect();
    matches!(
        &letters[..],
        b"age" | b"ageyears" | b"ageinyears" | b"ageyrs" | b"agey" | b"patientage" | b"caseage"
    )
}

/// For `34y`, `6 months` and `<1`.
fn age_in_years(text: &str) -> Option<f64> {
    let (count, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let per_year = match unit.to_lowercase().trim_end_matches('s') {
        "" if count.replace(' ', "") == "<1" => return Some(0.0),
        "y" | "yr" | "yo" | "year" | "years old" => 1.0,
        "mo" | "month" => 12.0,
        "wk" | "week" => 52.0,
        "day" => 365.0,
        _ => return None,
    };
    Some(number(count)? / per_year)
}

#[inline]
fn trimmed(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim(),
    }
}

#[inline]
fn check_length(field: &str, text: &str) -> Result<(), Reject> {
    if text.len() > limits::TEXT_BYTES {
        return Err(Reason::OverLimit.because(format!("{field} is longer than {} bytes", limits::TEXT_BYTES)));
    }
    Ok(())
}

/// One spelling for text that only looks the same: accents typed apart, or full-width letters.
#[inline]
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.nfkc().collect::<String>().into() }
}

pub fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

/// `12` for the `12.0` that a column of numbers with blanks in it gets saved as.
pub fn without_zero_fraction(text: &str) -> &str {
    text.strip_suffix(".0")
        .filter(|whole| !whole.is_empty() && whole.bytes().all(|c| c.is_ascii_digit()))
        .unwrap_or(text)
}
