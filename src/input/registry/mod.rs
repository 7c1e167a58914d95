//! Turns Avro and Protobuf in Schema Registry's framing into JSON, which is then read as any other.
//!
//! Each message is read with the schema that it was written with, so schemas may evolve freely.

mod avro;
mod client;
mod framing;
mod protobuf;

use std::collections::HashMap;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use client::{Client, Import, Missing, Registered};
pub use framing::Framed;
use framing::SchemaId;

use crate::model::reject::{Reason, Reject};
use crate::settings::Settings;

/// A follower, or a cache, may not have a new schema yet. So "not found" is doubted for this long.
const DOUBT: Duration = Duration::from_secs(10);
/// And for this long where the registry shows no schema at all, as it does to a user without rights.
const DOUBT_OF_RIGHTS: Duration = Duration::from_secs(600);
/// After a doubt that came to nothing, it is believed for so many times as long. So junk cannot hold the input up for long.
const TRUST_AFTER_DOUBT: u32 = 5;
const MISSING_FOR: Duration = Duration::from_secs(1);
const MOST_SCHEMAS: usize = 10_000;

enum Schema {
    Avro(Box<avro::Reader>),
    Protobuf(protobuf::Reader),
    Json,
    /// With why.
    Unusable(String),
    Missing(String, Instant),
}

pub struct Registry {
    client: Client,
    /// By subject, since the same id means another schema in another context.
    schemas: HashMap<String, HashMap<SchemaId, Schema>>,
    doubted_since: Option<Instant>,
    trusted_until: Instant,
}

impl Schema {
    fn of(id: SchemaId, root: Registered, imports: Vec<Import>) -> Schema {
        let schema = match root.schema_type.as_deref() {
            None | Some("AVRO") => {
                avro::Reader::new(&root.schema, &imports).map(|reader| Schema::Avro(Box::new(reader)))
            }
            Some("PROTOBUF") => protobuf::Reader::new(root.schema, imports).map(Schema::Protobuf),
            Some(_) => Ok(Schema::Json),
        };
        schema.unwrap_or_else(|cause| {
            Schema::Unusable(format!("the schema {id} cannot be used: {:.200}", cause.to_string()))
        })
    }
}

impl Registry {
    /// `None` if the settings name none.
    pub fn new(settings: &Settings) -> Result<Option<Registry>> {
        let own = &settings.kafka.schema_registry;
        let Some(url) = &own.url else { return Ok(None) };
        let client = Client::new(url, own)?;
        Ok(Some(Registry {
            client,
            schemas: HashMap::new(),
            doubted_since: None,
            trusted_until: Instant::now(),
        }))
    }

    /// Returns whether it shows this user any schema.
    pub fn check(&self) -> Result<bool> {
        self.client.check().map(|()| !self.client.shows_no_subject())
    }

    /// The outer error means that it is to be asked again, and says nothing about the message.
    /// Unless the message `is_needed`, a missing schema is believed at once.
    pub fn transcode(
        &mut self,
        framed: &Framed,
        subject: &str,
        is_needed: bool,
    ) -> Result<Result<Vec<u8>, Reject>> {
        let Framed { id, rest_of_header, body } = *framed;
        let known = self.schemas.get(subject).and_then(|schemas| schemas.get(&id));
        if known
            .is_none_or(|known| matches!(known, Schema::Missing(_, since) if since.elapsed() > MISSING_FOR))
        {
            let schema = self.fetch(id, subject, is_needed)?;
            let schemas = self.schemas.entry(subject.into()).or_default();
            if schemas.len() >= MOST_SCHEMAS {
                schemas.clear();
            }
            schemas.insert(id, schema);
        }
        let value = match &self.schemas[subject][&id] {
            Schema::Unusable(cause) | Schema::Missing(cause, _) => {
                return Ok(Err(Reason::UnsupportedFormat.because(cause)));
            }
            Schema::Json => return Ok(Ok(body.into())),
            Schema::Avro(reader) => reader.read(body),
            Schema::Protobuf(reader) => reader.read(&[rest_of_header, body].concat()),
        };
        let misfit = |cause: anyhow::Error| {
            Reason::Malformed
                .because(format!("the message does not fit its schema {id}: {:.200}", cause.to_string()))
        };
        Ok(value.map(|value| value.to_string().into_bytes()).map_err(misfit))
    }

    fn fetch(&mut self, id: SchemaId, subject: &str, is_needed: bool) -> Result<Schema> {
        let cause = match self.client.fetch(id, subject)? {
            Ok((root, imports)) => {
                self.doubted_since = None;
                return Ok(Schema::of(id, root, imports));
            }
            Err(Missing(cause)) => cause,
        };
        if is_needed && Instant::now() >= self.trusted_until {
            let doubted_for = self.doubted_since.get_or_insert_with(Instant::now).elapsed();
            if doubted_for < DOUBT {
                bail!("{cause}, or not yet");
            }
            if doubted_for < DOUBT_OF_RIGHTS && self.client.shows_no_subject() {
                bail!("{cause}, and shows no subject at all; check that its user may read them");
            }
            self.doubted_since = None;
            self.trusted_until = Instant::now() + TRUST_AFTER_DOUBT * doubted_for.min(DOUBT_OF_RIGHTS);
        }
        Ok(Schema::Missing(cause, Instant::now()))
    }
}
