//! The fields of one JSON record, each still as it was written.
//!
//! That borrows instead of copying, and keeps every digit of an integer id. Plain records, which
//! are nearly all, are cut up by a small scanner that is three times as fast as a general parser.
//! At anything else it gives up, and serde_json has the last word.

use std::borrow::Cow;
use std::fmt;

use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::model::reject::{Reason, Reject};
use crate::settings::{Mapping, Rule};

/// One valid JSON value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Raw<'a>(pub &'a str);

impl<'de: 'a, 'a> Deserialize<'de> for Raw<'a> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        <&RawValue>::deserialize(from).map(|raw| Raw(raw.get()))
    }
}

pub type Field<'a> = Option<Raw<'a>>;

pub const NULL: Field = Some(Raw("null"));

/// For the fields that `null` clears. Elsewhere it is the same as leaving the field out.
fn even_null<'de: 'a, 'a, D: Deserializer<'de>>(from: D) -> Result<Field<'a>, D::Error> {
    Raw::deserialize(from).map(Some)
}

#[derive(Debug, Default, PartialEq, Deserialize)]
pub struct Wire<'a> {
    #[serde(borrow, rename = "type")]
    pub kind: Field<'a>,
    pub id: Field<'a>,
    pub source: Field<'a>,
    pub target: Field<'a>,
    pub case: Field<'a>,
    pub setting: Field<'a>,
    pub into: Field<'a>,
    pub time: Field<'a>,
    /// Stands in for `time`, as it does in a table.
    pub date: Field<'a>,
    pub weight: Field<'a>,
    pub unless_merged_within: Field<'a>,
    #[serde(default, deserialize_with = "even_null")]
    pub lat: Field<'a>,
    #[serde(default, deserialize_with = "even_null")]
    pub lon: Field<'a>,
    pub status: Field<'a>,
    #[serde(default, deserialize_with = "even_null")]
    pub onset: Field<'a>,
    #[serde(default, deserialize_with = "even_null")]
    pub household: Field<'a>,
    pub context: Field<'a>,
    pub directed: Field<'a>,
    pub source_status: Field<'a>,
    pub target_status: Field<'a>,
    pub disease: Field<'a>,
    pub first_status: Field<'a>,
    pub unless_other_id: Field<'a>,
    pub keep_as: Field<'a>,
    pub updated: Field<'a>,
    #[serde(default, deserialize_with = "even_null")]
    pub label: Field<'a>,
    pub if_known: Field<'a>,
    pub unless_later: Field<'a>,
    pub attributes: Option<Entries<'a>>,
    pub source_attributes: Option<Entries<'a>>,
    pub target_attributes: Option<Entries<'a>>,
    specversion: Option<IgnoredAny>,
    payload: Option<IgnoredAny>,
    op: Option<IgnoredAny>,
    #[serde(rename = "__deleted")]
    deleted: Option<IgnoredAny>,
}

#[derive(Debug, PartialEq, Deserialize)]
pub struct Key<'a>(#[serde(borrow)] pub Cow<'a, str>);

#[derive(Debug, PartialEq)]
pub struct Entries<'a>(pub Vec<(Key<'a>, Raw<'a>)>);

impl<'de: 'a, 'a> Deserialize<'de> for Entries<'a> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        struct Collect;
        impl<'de> Visitor<'de> for Collect {
            type Value = Entries<'de>;
            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("an object of attributes")
            }
            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Entries<'de>, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Entries)
            }
        }
        from.deserialize_map(Collect)
    }
}

pub fn malformed(cause: &serde_json::Error) -> Reject {
    let cause = cause.to_string().replace(" at line 1 column", " at column");
    Reason::Malformed.because(format!("not valid JSON: {}", cause.chars().take(200).collect::<String>()))
}

fn field_names(text: &str) -> Option<impl Iterator<Item = String>> {
    let Entries(fields) = serde_json::from_str(text).ok()?;
    Some(fields.into_iter().map(|(Key(name), _)| name.into_owned()))
}

fn is_known(field: &str) -> bool {
    let others = ["type", "date", "attributes", "source_attributes", "target_attributes"];
    Rule::FIELDS.contains(&field) || others.contains(&field)
}

impl<'a> Wire<'a> {
    pub fn parse(text: &'a str) -> Result<Wire<'a>, Reject> {
        if !text.starts_with('{') {
            return Err(Reason::Malformed.because("not a JSON object"));
        }
        serde_json::from_str(text).map_err(|cause| malformed(&cause))
    }

    /// A record with an explicit `type` and no field that records lack, which no other format has.
    /// A message with a `status` or the like is the mapping's, though, if the mapping reads that.
    pub fn parse_exact(text: &'a str, mapping: Option<&Mapping>) -> Option<Wire<'a>> {
        let is_foreign = |name: &String| {
            let is_mapped = || mapping.is_some_and(|mapping| mapping.reads(name));
            !is_known(name) || (Rule::TRACING_FIELDS.contains(&name.as_str()) && is_mapped())
        };
        let is_exact = !field_names(text)?.any(|name| is_foreign(&name));
        is_exact.then(|| Wire::parse(text).ok())?.filter(|wire| wire.kind.is_some())
    }

    /// Those that no record has. `None` if the text is no object.
    pub fn unknown_fields(text: &str) -> Option<Vec<String>> {
        Some(field_names(text)?.filter(|name| !is_known(name)).collect())
    }

    /// Whether it has a field that marks an envelope.
    pub fn may_be_wrapped(&self) -> bool {
        self.specversion.is_some() || self.payload.is_some() || self.op.is_some() || self.deleted.is_some()
    }

    /// Fills an empty `Wire` from a record with only the usual fields, each once, and no escapes,
    /// lists or exponents. Where it succeeds, it gives what `parse` would.
    #[inline]
    pub fn scan(&mut self, text: &'a str) -> Option<()> {
        let mut scanner = Scanner { text, at: 0 };
        scanner.object(|scanner, key| {
            let field = match key.as_bytes() {
                b"type" => &mut self.kind,
                b"id" => &mut self.id,
                b"source" => &mut self.source,
                b"target" => &mut self.target,
                b"time" => &mut self.time,
                b"case" => &mut self.case,
                b"setting" => &mut self.setting,
                b"weight" => &mut self.weight,
                b"lat" => &mut self.lat,
                b"lon" => &mut self.lon,
                b"status" => &mut self.status,
                b"onset" => &mut self.onset,
                b"household" => &mut self.household,
                b"context" => &mut self.context,
                b"source_status" => &mut self.source_status,
                b"target_status" => &mut self.target_status,
                b"label" => &mut self.label,
                b"updated" => &mut self.updated,
                b"disease" => &mut self.disease,
                b"directed" => {
                    let flag = scanner
                        .peek()
                        .and_then(|_| scanner.word("true").or_else(|| scanner.word("false")))?;
                    return self.directed.replace(flag).is_none().then_some(());
                }
                b"attributes" => return self.attributes.replace(scanner.entries()?).is_none().then_some(()),
                _ => return None,
            };
            field.replace(scanner.scalar()?).is_none().then_some(())
        })?;
        (scanner.at == text.len()).then_some(())
    }
}

/// Where the first quote, backslash or control character is. It looks at eight bytes at a time.
#[inline(always)]
pub fn plain_length(bytes: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    // The lowest byte that is below the limit gets its top bit set, and none before it does.
    let below = |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word & (ONES << 7);
    let (words, tail) = bytes.as_chunks::<8>();
    for (at, word) in words.iter().map(|word| u64::from_le_bytes(*word)).enumerate() {
        let found = below(word ^ (ONES * u64::from(b'"')), 1)
            | below(word ^ (ONES * u64::from(b'\\')), 1)
            | below(word, b' ');
        if found != 0 {
            return Some(8 * at + found.trailing_zeros() as usize / 8);
        }
    }
    tail.iter().position(|&byte| byte == b'"' || byte == b'\\' || byte < b' ').map(|at| 8 * words.len() + at)
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    #[inline(always)]
    fn object(&mut self, mut member: impl FnMut(&mut Self, &'a str) -> Option<()>) -> Option<()> {
        self.take(b'{')?;
        loop {
            let key = self.string()?;
            self.take(b':')?;
            member(self, &key[1..key.len() - 1])?;
            if self.take(b',').is_none() {
                return self.take(b'}');
            }
        }
    }

    fn entries(&mut self) -> Option<Entries<'a>> {
        let mut entries = Vec::with_capacity(8);
        self.object(|scanner, key| {
            let value = scanner.scalar().or_else(|| scanner.word("null"))?;
            entries.push((Key(key.into()), value));
            Some(())
        })?;
        Some(Entries(entries))
    }

    #[inline(always)]
    fn scalar(&mut self) -> Option<Raw<'a>> {
        if self.peek()? == b'"' { self.string().map(Raw) } else { self.number() }
    }

    /// With its quotes.
    #[inline(always)]
    fn string(&mut self) -> Option<&'a str> {
        self.take(b'"')?;
        let (start, rest) = (self.at - 1, &self.text.as_bytes()[self.at..]);
        let length = plain_length(rest)?;
        self.at += length + 1;
        (rest[length] == b'"').then(|| &self.text[start..self.at])
    }

    fn number(&mut self) -> Option<Raw<'a>> {
        let rest = &self.text[self.at..];
        let number = &rest[..rest.find(|c: char| !matches!(c, '0'..='9' | '-' | '.'))?];
        let unsigned = number.strip_prefix('-').unwrap_or(number);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let is_valid = is_digits(whole) && is_digits(fraction) && (whole == "0" || !whole.starts_with('0'));
        is_valid.then(|| self.word(number))?
    }

    fn word(&mut self, word: &str) -> Option<Raw<'a>> {
        let found = self.text.get(self.at..self.at + word.len()).filter(|found| *found == word)?;
        self.at += word.len();
        Some(Raw(found))
    }

    #[inline(always)]
    fn take(&mut self, byte: u8) -> Option<()> {
        (self.peek()? == byte).then(|| self.at += 1)
    }

    /// The next byte that is not a space.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.as_bytes().get(self.at)? {
                b' ' => self.at += 1,
                byte => return Some(byte),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whatever_the_scanner_takes_serde_reads_alike() {
        let samples = [
            r#"{"type":"case","id":"Cé1","time":"2026-03-01","attributes":{"a":"B","n":34,"x":null},"lat":-26.25}"#,
            r#"{"source": 10, "target": "b", "weight": 0.5, "directed": true}"#,
        ];
        let (mut rng, mut taken) = (fastrand::Rng::with_seed(1), 0);
        for round in 0..200_000 {
            let mut text: Vec<char> = samples[round % 2].chars().collect();
            for _ in 0..rng.usize(0..4) {
                let (at, other) =
                    (rng.usize(..text.len()), rng.choice("{}[]\",:\\ \t0-.eé".as_bytes()).unwrap());
                match rng.u8(..3) {
                    0 => drop(text.remove(at)),
                    1 => text.insert(at, char::from(*other)),
                    _ => text[at] = char::from(*other),
                }
            }
            let (text, mut wire) = (String::from_iter(text), Wire::default());
            if wire.scan(&text).is_some() {
                assert_eq!(Wire::parse(text.trim()), Ok(wire), "{text}");
                taken += 1;
            }
        }
        assert!((50_000..150_000).contains(&taken), "{taken}");
    }
}
