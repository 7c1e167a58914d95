//! Goes through a server page by page, and knows at each point where it would go on.

use std::collections::HashSet;
use std::hash::{Hash, Hasher};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::connection::{Connection, has_status};
use super::dhis2::Dhis2;
use super::godata::GoData;
use super::health::Health;
use super::sormas::Sormas;
use super::system::{Cursor, System};
use crate::input::Decoder;
use crate::model::time::{Span, Time};
use crate::settings::{Mapping, ServerKind, Settings};
use crate::state::SourceRow;
use crate::store::{Asker, Batch, Order};

/// A row is dated when it is written, and shows only when its transaction ends.
const OVERLAP: Span = Span(120_000);
/// Each hour, one reading goes further back. That covers a long import, and a server whose clock was put back.
const DEEP_OVERLAP: Span = Span(2 * Span::HOUR.0);
/// The names of places are asked for again after so many intervals.
const INTERVALS_PER_NAMES: u32 = 5;
const MOST_REMEMBERED: usize = 200_000;

#[derive(Clone, Default, Serialize, Deserialize)]
struct Place {
    /// Of the settings that say what is read. With others, reading starts over.
    subject: u64,
    /// Of the names of places.
    names: u64,
    /// By the server's clock, as are the next two. `None` until the first reading is done.
    since: Option<i64>,
    /// Of the reading that is under way.
    began: Option<i64>,
    last_deep: i64,
    step: usize,
    cursor: Cursor,
}

pub struct Reader {
    pub(super) system: Box<dyn System>,
    pub(super) server: Connection,
    settings: Settings,
    mapping: Mapping,
    decoder: Decoder,
    /// When the names of places were last fetched.
    names: Option<Instant>,
    place: Place,
    /// Digests of the messages of the last reading and of this one, so that the overlap is not sent twice.
    seen: [HashSet<u64>; 2],
    /// In this reading.
    pub messages: u64,
}

fn digest(value: impl Hash) -> u64 {
    let mut hasher = siphasher::sip::SipHasher13::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Reader {
    pub fn new(settings: &Settings, health: &Health, stored: Option<&SourceRow>) -> Result<Reader> {
        let (source, mut settings) = (&settings.source, settings.clone());
        let kind = source.kind.context("source.kind is not set; docs/feeds.md says what a source needs")?;
        let mapping = settings.mapping[kind.name()].clone();
        let system: Box<dyn System> = match kind {
            // Go.Data is asked for one outbreak, and its rows name no disease.
            ServerKind::GoData => {
                settings.input.disease = None;
                Box::new(GoData::new(source.outbreak.clone()))
            }
            ServerKind::Dhis2 => {
                Box::new(Dhis2::new(mapping.picked_by("program").into_iter().map(Into::into).collect()))
            }
            ServerKind::Sormas => Box::new(Sormas::new(settings.input.disease.clone())),
        };
        let subject =
            digest((kind.name(), &source.url, &source.outbreak, &source.ids, &settings.input.disease));
        let place = stored.and_then(|row| serde_json::from_str::<Place>(&row.place).ok());
        Ok(Reader {
            system,
            server: Connection::new(source, health.credentials.clone())?,
            decoder: Decoder::with_mapping(&settings, mapping.clone()),
            settings,
            mapping,
            names: None,
            place: place
                .filter(|place| place.subject == subject)
                .unwrap_or(Place { subject, ..Place::default() }),
            seen: Default::default(),
            messages: 0,
        })
    }

    /// Whether the last page ended a reading.
    pub fn is_between_readings(&self) -> bool {
        self.place.began.is_none()
    }

    /// What it is reading, in words.
    pub fn step(&self) -> &'static str {
        self.system.steps()[self.place.step]
    }

    /// Has the first reading begin here, and not at the server's beginning.
    pub fn start_from(&mut self, time: Time) {
        self.place.since = Some(time.0);
    }

    /// The next page, with the place after it. After an error, it stays where it was.
    pub fn next_page(&mut self) -> Result<Batch> {
        if self.place.began.is_none() || self.names.is_none() {
            let now = self.system.now(&mut self.server)?;
            self.renew_names()?;
            if self.place.began.is_none() {
                (self.place.began, self.messages) = (Some(now.0), 0);
                self.seen = [std::mem::take(&mut self.seen[1]), HashSet::new()];
            }
        }
        let Place { step, since, ref cursor, .. } = self.place;
        let page = self.system.read(&mut self.server, step, since.map(Time), cursor)?;
        ensure!(
            page.next.as_ref() != Some(cursor),
            "the server gives the same page of {} again and again",
            self.step()
        );
        let mut batch = Batch::default();
        let texts: Vec<String> = page.messages.iter().map(ToString::to_string).collect();
        let digests: Vec<u64> = texts.iter().map(digest).collect();
        // Messages may depend on others of their page, so it is left out whole or not at all.
        if !digests.iter().all(|digest| self.seen[0].contains(digest)) {
            self.decoder.set_now(Time::now());
            texts.iter().for_each(|text| batch.decode(&self.decoder, Some(text.as_bytes()), None));
            self.messages += texts.len() as u64;
        }
        if self.seen[1].len() < MOST_REMEMBERED {
            self.seen[1].extend(digests);
        }
        self.advance(page.next);
        let row = SourceRow { place: serde_json::to_string(&self.place)?, heard: Time::now().0 };
        batch.order = Some((Order::SetSource(row), Asker::Nobody));
        Ok(batch)
    }

    fn advance(&mut self, next: Option<Cursor>) {
        let place = &mut self.place;
        place.step += usize::from(next.is_none());
        place.cursor = next.unwrap_or_default();
        if let Some(began) = place.began.take_if(|_| place.step == self.system.steps().len()) {
            let is_deep = place.since.is_some() && began.abs_diff(place.last_deep) >= Span::HOUR.0 as u64;
            if is_deep || place.since.is_none() {
                place.last_deep = began;
            }
            (place.since, place.step) = (Some(began - if is_deep { DEEP_OVERLAP.0 } else { OVERLAP.0 }), 0);
        }
    }

    /// When a place has a new name, everyone is read again, so that nobody keeps the old one.
    fn renew_names(&mut self) -> Result<()> {
        let lasts: Duration = self.settings.source.interval.duration() * INTERVALS_PER_NAMES;
        if self.names.is_some_and(|when| when.elapsed() < lasts) {
            return Ok(());
        }
        let places = match self.system.places(&mut self.server) {
            Err(error) if has_status(&error, &[403, 404]) => {
                if self.names.is_none() {
                    tracing::warn!("places will go by their ids: {error:#}");
                }
                None
            }
            places => places?,
        };
        let (table, names) = places.unwrap_or_default();
        // A row may have named a new place before its name was known here, so that counts too.
        let before = std::mem::replace(&mut self.place.names, digest(&names));
        if before != 0 && before != self.place.names && !names.is_empty() {
            tracing::info!("the server's places have changed, so everyone is read again");
            (self.place.since, self.place.step, self.place.cursor) =
                (self.place.since.map(|_| 0), 0, Cursor::default());
            self.seen = Default::default();
        }
        let mut mapping = self.mapping.clone();
        let own = mapping.tables.entry(table.into()).or_default();
        for (id, name) in &names {
            own.entry(id.to_lowercase()).or_insert_with(|| name.clone());
        }
        self.decoder = Decoder::with_mapping(&self.settings, mapping);
        self.names = Some(Instant::now());
        Ok(())
    }
}
