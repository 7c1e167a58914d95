//! Turns the messages of any of a shard's partitions into records.

use std::time::Duration;

use anyhow::{Result, ensure};

use super::original::Parts;
use crate::input::{Decoder, Framed, Notes, Registry};
use crate::model::record::Record;
use crate::model::reject::{Reason, Reject};
use crate::model::time::Time;
use crate::settings::Settings;
use crate::store::{Pulse, Refusal};

const ASK_AGAIN_AFTER: Duration = Duration::from_secs(1);

pub struct Decoding {
    /// For each partition, its topic's, and the subjects that Schema Registry has that topic's keys and values under.
    decoders: Vec<(Decoder, [String; 2])>,
    registry: Option<Registry>,
    pub notes: Notes,
    pulse: Pulse,
}

impl Decoding {
    pub fn new<'a>(
        settings: &Settings,
        topics: impl Iterator<Item = &'a str>,
        pulse: Pulse,
    ) -> Result<Decoding> {
        let decoder = |topic: &str| {
            (Decoder::new(settings, Some(topic)), ["key", "value"].map(|part| format!("{topic}-{part}")))
        };
        let decoders = topics.map(decoder).collect();
        let registry = Registry::new(settings).map_err(|error| Refusal(format!("{error:#}")))?;
        Ok(Decoding { decoders, registry, notes: Notes::default(), pulse })
    }

    pub fn set_now(&mut self, now: Time) {
        self.decoders.iter_mut().for_each(|(decoder, _)| decoder.set_now(now));
    }

    /// It fails only if the shard is given up while Schema Registry is down.
    #[inline]
    pub fn decode(
        &mut self,
        lane: usize,
        Parts { key, value, schemas }: Parts,
        each: impl FnMut(Record),
    ) -> Result<Result<(), Reject>> {
        let (decoder, subjects) = &self.decoders[lane];
        let Some(registry) = &mut self.registry else {
            let outcome = decoder.decode(value, key, &mut self.notes, each);
            let lacks_registry = || {
                Reason::UnsupportedFormat.because("a header names its schema; set kafka.schema_registry.url")
            };
            return Ok(outcome.map_err(|reject| if schemas[1].is_some() { lacks_registry() } else { reject }));
        };
        let framed_value = value.and_then(|value| Framed::of(value, schemas[1]));
        let json_value = match framed_value
            .map(|framed| transcode(registry, &framed, &subjects[1], true, &self.pulse))
            .transpose()?
        {
            Some(Err(reject)) => return Ok(Err(reject)),
            other => other.and_then(Result::ok),
        };
        // Plain JSON never waits for the registry. And a key may only look framed, as a number does that
        // starts with a zero byte, so an unknown schema is waited for only if the key is all that there is.
        let framed_key = key
            .filter(|_| json_value.is_some() || value.is_none())
            .and_then(|key| Framed::of(key, schemas[0]));
        let json_key =
            framed_key.map(|framed| transcode(registry, &framed, &subjects[0], value.is_none(), &self.pulse));
        let json_key = json_key.transpose()?.and_then(Result::ok);
        Ok(decoder.decode(
            json_value.as_deref().or(value),
            json_key.as_deref().or(key),
            &mut self.notes,
            each,
        ))
    }
}

/// Waits for as long as the registry is down, and says so, since rejecting would lose records.
fn transcode(
    registry: &mut Registry,
    framed: &Framed,
    subject: &str,
    is_needed: bool,
    pulse: &Pulse,
) -> Result<Result<Vec<u8>, Reject>> {
    loop {
        let outcome = registry.transcode(framed, subject, is_needed);
        pulse.doing("reading the input");
        let obstacle = outcome.as_ref().err().map(|error| format!("the input waits: {error:#}"));
        match (pulse.set_obstacle(obstacle.clone()), obstacle) {
            (None, Some(obstacle)) => tracing::warn!("{obstacle}"),
            (Some(_), None) => tracing::info!("the input no longer waits for Schema Registry"),
            _ => {}
        }
        if outcome.is_ok() {
            return outcome;
        }
        ensure!(!pulse.is_abandoned(), "the shard was given up");
        std::thread::sleep(ASK_AGAIN_AFTER);
    }
}
