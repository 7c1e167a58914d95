//! Asks Schema Registry for a schema, and for all that it refers to.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use ureq::Agent;

use super::framing::SchemaId;
use crate::outgoing;
use crate::settings::SchemaRegistry;

const PATIENCE: Duration = Duration::from_secs(5);
const MOST_REFERENCES: usize = 200;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Registered {
    pub schema: String,
    pub schema_type: Option<String>,
    subject: Option<String>,
    references: Option<Vec<Reference>>,
}

#[derive(Deserialize)]
struct Reference {
    name: String,
    subject: String,
    version: i64,
}

/// The name that another schema knows it by, and its text.
pub type Import = (String, String);

/// What the registry says that it does not have.
pub struct Missing(pub String);

pub struct Client {
    agent: Agent,
    url: String,
    authorization: Option<String>,
}

fn escaped(text: &str) -> String {
    let escape = |byte: u8| {
        if byte.is_ascii_alphanumeric() { char::from(byte).into() } else { format!("%{byte:02X}") }
    };
    text.bytes().map(escape).collect()
}

impl Client {
    pub fn new(url: &str, settings: &SchemaRegistry) -> Result<Client> {
        let password = settings.password.as_ref().map_or("", |password| &password.0);
        Ok(Client {
            agent: outgoing::agent(PATIENCE, settings.ca_file.as_deref())
                .context("kafka.schema_registry.ca_file")?,
            url: url.trim_end_matches('/').into(),
            authorization: settings.username.as_ref().map(|user| outgoing::basic(user, password)),
        })
    }

    pub fn check(&self) -> Result<()> {
        self.get::<serde_json::Value>("/schemas/ids/1").map(drop)
    }

    /// Karapace tells a user without rights that there are no schemas.
    pub fn shows_no_subject(&self) -> bool {
        matches!(self.get::<Vec<String>>("/subjects"), Ok(Some(subjects)) if subjects.is_empty())
    }

    /// Each import comes after those that it refers to.
    pub fn fetch(&self, id: SchemaId, subject: &str) -> Result<Result<(Registered, Vec<Import>), Missing>> {
        let root: Option<Registered> = match id {
            SchemaId::Guid(_) => self.get(&format!("/schemas/guids/{id}"))?,
            // With the subject, other contexts are searched too. But a schema need not be under its topic's.
            SchemaId::Number(_) => match self.get(&format!("/schemas/ids/{id}?subject={}", escaped(subject)))
            {
                Ok(Some(root)) => Some(root),
                _ => self.get(&format!("/schemas/ids/{id}"))?,
            },
        };
        let Some(root) = root else {
            return Ok(Err(Missing(format!("Schema Registry has no schema with the id {id}"))));
        };
        let mut imports = Vec::new();
        Ok(match self.import(&root, &mut Vec::new(), &mut imports)? {
            None => Ok((root, imports)),
            Some(subject) => Err(Missing(format!(
                "the schema {id} refers to {subject}, which Schema Registry does not have"
            ))),
        })
    }

    /// Returns the subject that it lacks, if any.
    fn import(
        &self,
        schema: &Registered,
        seen: &mut Vec<String>,
        imports: &mut Vec<Import>,
    ) -> Result<Option<String>> {
        for reference in schema.references.iter().flatten() {
            if seen.contains(&reference.name) || seen.len() >= MOST_REFERENCES {
                continue;
            }
            seen.push(reference.name.clone());
            let Some(referred) = self.referred(reference, schema)? else {
                return Ok(Some(reference.subject.clone()));
            };
            if let Some(lacking) = self.import(&referred, seen, imports)? {
                return Ok(Some(lacking));
            }
            imports.push((reference.name.clone(), referred.schema));
        }
        Ok(None)
    }

    /// A subject in a context is written `:.context:subject`. A bare reference is in the context of its schema.
    fn referred(
        &self,
        Reference { subject, version, .. }: &Reference,
        from: &Registered,
    ) -> Result<Option<Registered>> {
        let within = |context: &str| {
            let is_bare = !subject.starts_with(":.") && context != ".";
            let subject = if is_bare { format!(":{context}:{subject}") } else { subject.clone() };
            self.get(&format!("/subjects/{}/versions/{version}?deleted=true", escaped(&subject)))
        };
        let own = from.subject.as_deref().and_then(|subject| subject.strip_prefix(':')?.split(':').next());
        let mut found = within(own.unwrap_or("."))?;
        // Older registries do not say which subject a schema is under.
        if found.is_none() && from.subject.is_none() {
            for context in self.get::<Vec<String>>("/contexts").ok().flatten().unwrap_or_default() {
                found = found.map_or_else(|| within(&context), |found| Ok(Some(found)))?;
            }
        }
        Ok(found)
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
                ensure!(code.is_some_and(|code| code / 100 == 404), "it answered {status}");
                return Ok(None);
            }
            ensure!(status.is_success(), "it answered {status}");
            serde_json::from_slice(&body).context("its answer is not a schema")
        };
        ask().with_context(|| format!("cannot use Schema Registry at {}", self.url))
    }
}
