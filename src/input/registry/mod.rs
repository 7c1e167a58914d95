//! Turns Avro and Protobuf in Schema Registry's framing into JSON, which is then read as any other.
//!
//! Each message is read with the schema that it was written with, so schemas may evolve freely.

mod avro;
mod protobuf;

use std::borrow::Cow;
use std::collections::HashMap;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use ureq::Agent;

use crate::model::limits;
use crate::model::reject::{Reason, Reject};
use crate::outgoing;
use crate::settings::Settings;

const PATIENCE: Duration = Duration::from_secs(5);
/// A schema that is unknown may yet be registered.
const UNKNOWN_FOR: Duration = Duration::from_secs(30);
const MOST_SCHEMAS: usize = 10_000;
const MOST_REFERENCES: usize = 200;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Registered {
    schema: String,
    schema_type: Option<String>,
    references: Option<Vec<Reference>>,
}

#[derive(Deserialize)]
struct Reference {
    name: String,
    subject: String,
    version: i64,
}

/// The name that another schema knows it by, and its text.
type Import = (String, String);

enum Schema {
    Avro(Box<avro::Reader>),
    Protobuf(protobuf::Reader),
    Json,
}

pub struct Registry {
    agent: Agent,
    url: String,
    authorization: Option<String>,
    /// Each schema, or why it cannot be used and since when.
    schemas: HashMap<u32, Result<Schema, (String, Instant)>>,
}

impl Registry {
    /// `None` if the settings name none.
    pub fn new(settings: &Settings) -> Result<Option<Registry>> {
        let own = &settings.kafka.schema_registry;
        let Some(url) = &own.url else { return Ok(None) };
        let password = own.password.as_ref().map_or("", |password| &password.0);
        let authorization = own
            .username
            .as_ref()
            .map(|user| format!("Basic {}", BASE64_STANDARD.encode(format!("{user}:{password}"))));
        let agent =
            outgoing::agent(PATIENCE, own.ca_file.as_deref()).context("kafka.schema_registry.ca_file")?;
        Ok(Some(Registry {
            agent,
            url: url.trim_end_matches('/').into(),
            authorization,
            schemas: HashMap::new(),
        }))
    }

    pub fn check(&self) -> Result<()> {
        self.get::<serde_json::Value>("/schemas/ids/1").map(drop)
    }

    /// The outer error means that the registry gave no answer, and says nothing about the message.
    /// Bytes without the framing come back as they are.
    pub fn transcode<'a>(&mut self, bytes: &'a [u8]) -> Result<Result<Cow<'a, [u8]>, Reject>> {
        let ([0, a, b, c, d, body @ ..], ..=limits::RECORD_BYTES) = (bytes, bytes.len()) else {
            return Ok(Ok(bytes.into()));
        };
        let id = u32::from_be_bytes([*a, *b, *c, *d]);
        if self
            .schemas
            .get(&id)
            .is_none_or(|known| known.as_ref().is_err_and(|(_, since)| since.elapsed() > UNKNOWN_FOR))
        {
            let schema = self.fetch(id)?.map_err(|cause| (cause, Instant::now()));
            if self.schemas.len() >= MOST_SCHEMAS {
                self.schemas.clear();
            }
            self.schemas.insert(id, schema);
        }
        let value = match &self.schemas[&id] {
            Err((cause, _)) => return Ok(Err(Reason::UnsupportedFormat.because(cause.clone()))),
            Ok(Schema::Json) => return Ok(Ok(body.into())),
            Ok(Schema::Avro(reader)) => reader.read(body),
            Ok(Schema::Protobuf(reader)) => reader.read(body),
        };
        let misfit = |cause: anyhow::Error| {
            Reason::Malformed
                .because(format!("the message does not fit its schema {id}: {:.200}", cause.to_string()))
        };
        Ok(value.map(|value| value.to_string().into_bytes().into()).map_err(misfit))
    }

    fn fetch(&self, id: u32) -> Result<Result<Schema, String>> {
        let Some(root) = self.get::<Registered>(&format!("/schemas/ids/{id}"))? else {
            return Ok(Err(format!("Schema Registry has no schema with the id {id}")));
        };
        let (mut wanted, mut imports) = (root.references.unwrap_or_default(), Vec::<Import>::new());
        while let Some(Reference { name, subject, version }) =
            wanted.pop().filter(|_| imports.len() < MOST_REFERENCES)
        {
            if imports.iter().any(|(known, _)| *known == name) {
                continue;
            }
            let escaped: String = subject.bytes().map(|byte| format!("%{byte:02X}")).collect();
            let Some(referred) =
                self.get::<Registered>(&format!("/subjects/{escaped}/versions/{version}?deleted=true"))?
            else {
                return Ok(Err(format!(
                    "the schema {id} refers to {subject}, which Schema Registry does not have"
                )));
            };
            wanted.extend(referred.references.unwrap_or_default());
            imports.push((name, referred.schema));
        }
        let schema = match root.schema_type.as_deref() {
            None | Some("AVRO") => {
                avro::Reader::new(&root.schema, &imports).map(|reader| Schema::Avro(Box::new(reader)))
            }
            Some("PROTOBUF") => protobuf::Reader::new(root.schema, imports).map(Schema::Protobuf),
            Some(_) => Ok(Schema::Json),
        };
        Ok(schema.map_err(|cause| format!("the schema {id} cannot be used: {:.200}", cause.to_string())))
    }

    /// `None` only if the registry itself says that there is no such thing.
    fn get<T: DeserializeOwned>(&self, path: &str) -> Result<Option<T>> {
        let ask = || {
            let request = self.agent.get(format!("{}{path}", self.url));
            let mut response = self
                .authorization
                .iter()
                .fold(request, |request, value| request.header("authorization", value))
                .call()?;
            let (status, body) = (response.status(), response.body_mut().read_to_vec()?);
            if status == 404 {
                // A proxy, or a wrong address, gives a bare 404, and that must reject nothing.
                let code =
                    serde_json::from_slice::<serde_json::Value>(&body).unwrap_or_default()["error_code"]
                        .as_u64();
                return if code.is_some_and(|code| code / 100 == 404) {
                    Ok(None)
                } else {
                    bail!("it answered {status}")
                };
            }
            ensure!(status.is_success(), "it answered {status}");
            serde_json::from_slice(&body).context("its answer is not a schema")
        };
        ask().with_context(|| format!("cannot use Schema Registry at {}", self.url))
    }
}
