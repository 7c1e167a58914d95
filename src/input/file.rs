//! The files named on a command line, as one stream of records.

use std::io::BufRead;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use encoding_rs::Encoding;
use indicatif::ProgressBar;
use serde_json::Value;

use super::table::{Columns, Tables};
use super::{Account, Decoder, Messages, Notes, Text};
use crate::model::Name;
use crate::model::record::Record;
use crate::model::reject::{Reason, Reject};
use crate::settings::Settings;

/// Looking for unknown fields takes a second parse, and a producer's mistake shows early.
const ROWS_SEARCHED_FOR_MISTAKES: u64 = 1000;

#[derive(Clone, Default)]
pub struct Options {
    pub records: Option<PathBuf>,
    pub cases: Vec<PathBuf>,
    pub contacts: Vec<PathBuf>,
    pub links: Vec<PathBuf>,
    pub columns: Columns,
    pub encoding: Option<&'static Encoding>,
    /// Whose mapping applies to `records`.
    pub topic: Option<String>,
    /// Numbers are left for the daemon to band.
    pub is_for_sending: bool,
}

impl Options {
    pub fn tables(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        [&mut self.cases, &mut self.contacts, &mut self.links].into_iter().flatten()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Origin {
    /// An index into [`Files::names`].
    pub file: u8,
    pub line: u64,
}

pub struct Item {
    pub origin: Origin,
    pub record: Result<Record, Reject>,
    /// The value of the shard column, if one was asked for.
    #[cfg_attr(not(feature = "kafka"), expect(dead_code, reason = "only Kafka has shards"))]
    pub route: Option<Box<Name>>,
    /// The one that its message named, if it is for sending and `input.disease` is not set.
    pub disease: Option<Box<Name>>,
}

enum Source {
    Messages { text: Text, decoder: Box<Decoder>, route_field: Option<String>, is_for_sending: bool },
    Tables(Box<Tables>),
}

pub struct Files {
    pub names: Vec<String>,
    /// What was taken for what.
    pub notes: Vec<String>,
    source: Source,
}

impl Files {
    /// Looks tables over first, so that anything ambiguous is refused before a record is used.
    pub fn open(options: &Options, settings: &Settings) -> Result<Files> {
        let mut decoder = Decoder::new(settings, options.topic.as_deref());
        if options.is_for_sending {
            decoder.rules.keep_numbers();
        }
        let Some(path) = &options.records else {
            let mut notes = Vec::new();
            let tables = Tables::open(options, decoder.rules, &mut notes)?;
            return Ok(Files { names: tables.names(), notes, source: Source::Tables(Box::new(tables)) });
        };
        let text = Text::open(path, options.encoding)?;
        let (names, route_field) = (vec![text.name.clone()], options.columns.shard.clone());
        Ok(Files {
            names,
            notes: Vec::new(),
            source: Source::Messages {
                text,
                decoder: Box::new(decoder),
                route_field,
                is_for_sending: options.is_for_sending,
            },
        })
    }

    /// `None` unless they are tables.
    pub fn saved_plan(&self) -> Option<String> {
        if let Source::Tables(tables) = &self.source { Some(tables.saved_plan()) } else { None }
    }

    /// `None` if that cannot be known beforehand.
    pub fn bytes(&self) -> Option<u64> {
        match &self.source {
            Source::Messages { text, .. } => text.bytes(),
            Source::Tables(tables) => Some(tables.bytes()),
        }
    }

    /// Hands over the items in order: tables by time, and JSON Lines as they stand. `None` in place
    /// of an item says that a pipe has nothing more for now.
    pub fn read(
        self,
        progress: &ProgressBar,
        mut sink: impl FnMut(Option<Item>) -> Result<()>,
    ) -> Result<Account> {
        let mut account = Account::default();
        match self.source {
            Source::Tables(tables) => tables.read(progress, &mut account, |item| sink(Some(item)))?,
            Source::Messages { text, mut decoder, route_field, is_for_sending } => {
                let mut input = text.read(progress)?;
                refuse_tables(&text.name, input.fill_buf()?)?;
                let (mut messages, mut records, is_pipe) =
                    (Messages::new(input), Vec::new(), text.bytes().is_none());
                while let Some((line, message)) =
                    messages.next().with_context(|| format!("cannot read {}", text.name))?
                {
                    account.rows += 1;
                    if account.rows <= ROWS_SEARCHED_FOR_MISTAKES {
                        account.note_ignored(decoder.ignored_fields(message));
                    }
                    let origin = Origin { file: 0, line };
                    let route = route_field.as_ref().and_then(|field| route_of(message, field));
                    let outcome = if is_for_sending {
                        decode_with_disease(&decoder, message, &mut account.notes, &mut records)
                    } else {
                        decoder
                            .decode(Some(message), None, &mut account.notes, |record| records.push(record))
                            .map(|()| None)
                    };
                    let disease = outcome.as_ref().ok().cloned().flatten();
                    if let Err(reject) = outcome {
                        sink(Some(Item { origin, record: Err(reject), route: None, disease: None }))?;
                    }
                    for record in records.drain(..) {
                        account.count(&record);
                        sink(Some(Item {
                            origin,
                            record: Ok(record),
                            route: route.clone(),
                            disease: disease.clone(),
                        }))?;
                    }
                    if is_pipe && messages.input().buffer().is_empty() {
                        sink(None)?;
                        decoder.set_now(crate::model::time::Time::now());
                    }
                }
            }
        }
        Ok(account)
    }
}

/// Diseases may be mixed in what is sent, since each record keeps its own.
fn decode_with_disease(
    decoder: &Decoder,
    message: &[u8],
    notes: &mut Notes,
    records: &mut Vec<Record>,
) -> Result<Option<Box<Name>>, Reject> {
    let mut own = Notes::default();
    let outcome = decoder.decode(Some(message), None, &mut own, |record| records.push(record));
    let mut diseases = std::mem::take(&mut own.diseases);
    notes.absorb(&own);
    if diseases.len() > 1 {
        records.clear();
        return Err(
            Reason::InvalidField.because("it names several diseases; send each in a message of its own")
        );
    }
    outcome.map(|()| diseases.pop().map(Box::new))
}

fn refuse_tables(name: &str, start: &[u8]) -> Result<()> {
    let is_workbook = start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xD0\xCF\x11\xE0");
    let is_delimited =
        !start.contains(&b'{') && start.iter().any(|byte| b",;\t".contains(byte)) && !start.starts_with(b"[");
    if is_workbook || is_delimited {
        bail!(
            "{name} looks like a table, not JSON Lines; pass a line list with --cases, or a table of links with --links"
        );
    }
    Ok(())
}

fn route_of(message: &[u8], field: &str) -> Option<Box<Name>> {
    let message: Value = serde_json::from_slice(message).ok()?;
    match message.get(field).or_else(|| message.get("attributes")?.get(field))? {
        Value::Null => None,
        Value::String(text) => Some(Box::new(text.trim().into())),
        other => Some(Box::new(other.to_string().into())),
    }
}
