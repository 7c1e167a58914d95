//! Turns the messages of any of a shard's partitions into records.

use std::borrow::Cow;
use std::time::Duration;

use anyhow::{Result, ensure};
use rdkafka::Message;
use rdkafka::message::BorrowedMessage;

use crate::input::{Decoder, Notes, Registry};
use crate::model::record::Record;
use crate::model::reject::Reject;
use crate::model::time::Time;
use crate::settings::Settings;
use crate::state::InputPosition;
use crate::store::{Pulse, Refusal};

const ASK_AGAIN_AFTER: Duration = Duration::from_secs(1);

pub struct Decoding {
    /// For each partition, its topic's.
    decoders: Vec<Decoder>,
    registry: Option<Registry>,
    pub notes: Notes,
    pulse: Pulse,
}

impl Decoding {
    pub fn new(settings: &Settings, positions: &[InputPosition], pulse: Pulse) -> Result<Decoding> {
        let decoders =
            positions.iter().map(|position| Decoder::new(settings, Some(&position.topic))).collect();
        let registry = Registry::new(settings).map_err(|error| Refusal(format!("{error:#}")))?;
        Ok(Decoding { decoders, registry, notes: Notes::default(), pulse })
    }

    pub fn set_now(&mut self, now: Time) {
        self.decoders.iter_mut().for_each(|decoder| decoder.set_now(now));
    }

    /// It fails only if the shard is given up while Schema Registry is down.
    #[inline]
    pub fn decode(
        &mut self,
        lane: usize,
        message: &BorrowedMessage,
        each: impl FnMut(Record),
    ) -> Result<Result<(), Reject>> {
        let value = self.transcode(message.payload())?;
        // Plain JSON never waits for the registry.
        let may_be_framed = value.as_ref().is_ok_and(|value| !matches!(value, Some(Cow::Borrowed(_))));
        let key =
            if may_be_framed { self.transcode(message.key())? } else { Ok(message.key().map(Cow::Borrowed)) };
        // A key may only look framed, as a number does that starts with a zero byte.
        let key = key.unwrap_or_else(|_| message.key().map(Cow::Borrowed));
        Ok(value.and_then(|value| {
            self.decoders[lane].decode(value.as_deref(), key.as_deref(), &mut self.notes, each)
        }))
    }

    /// Waits for as long as the registry is down, and says so, since rejecting would lose records.
    #[inline]
    fn transcode<'a>(&mut self, bytes: Option<&'a [u8]>) -> Result<Result<Option<Cow<'a, [u8]>>, Reject>> {
        let Some((registry, bytes)) = self.registry.as_mut().zip(bytes) else {
            return Ok(Ok(bytes.map(Cow::Borrowed)));
        };
        loop {
            let outcome = registry.transcode(bytes);
            self.pulse.doing("reading the input");
            let obstacle = outcome.as_ref().err().map(|error| format!("the input waits: {error:#}"));
            match (self.pulse.set_obstacle(obstacle.clone()), obstacle) {
                (None, Some(obstacle)) => tracing::warn!("{obstacle}"),
                (Some(_), None) => tracing::info!("Schema Registry is back"),
                _ => {}
            }
            if let Ok(transcoded) = outcome {
                return Ok(transcoded.map(Some));
            }
            ensure!(!self.pulse.is_abandoned(), "the shard was given up");
            std::thread::sleep(ASK_AGAIN_AFTER);
        }
    }
}
