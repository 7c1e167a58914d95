//! The latest events, kept so that a reader can resume, with erased ids and values taken out.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use parking_lot::Mutex;
use serde_json::Value;
use tokio::sync::broadcast;

use crate::model::Name;
use crate::model::event::Event;
use crate::model::forgotten::Forgotten;

const EVENTS_PER_CHUNK: usize = 500;
const MOST_BYTES: usize = 64 << 20;

/// Runs of events as JSON Lines, each under the `seq` of its first.
pub type KeptEvents = BTreeMap<u64, Arc<str>>;

/// What one commit does to the log. It is stored first, and applied once durable.
pub struct Update {
    /// The commit's own events, with nothing taken out.
    pub new: KeptEvents,
    pub upserts: KeptEvents,
    /// Chunks before this one are dropped.
    pub keep_from: u64,
    last_seq: u64,
}

struct Kept {
    chunks: KeptEvents,
    bytes: usize,
    last_seq: u64,
}

pub struct EventLog {
    kept: Mutex<Kept>,
    capacity: u64,
    live: broadcast::Sender<Arc<KeptEvents>>,
}

impl EventLog {
    pub fn new(chunks: KeptEvents, last_seq: u64, capacity: usize) -> EventLog {
        let kept = Kept { bytes: chunks.values().map(|chunk| chunk.len()).sum(), chunks, last_seq };
        EventLog { kept: Mutex::new(kept), capacity: capacity as u64, live: broadcast::Sender::new(64) }
    }

    pub fn bytes(&self) -> usize {
        self.kept.lock().bytes
    }

    pub fn prepare(&self, events: &[Event], forgotten: &Forgotten) -> Update {
        let as_lines = |events: &[Event]| {
            let mut text = Vec::with_capacity(events.len() * 128);
            events.iter().for_each(|event| event.write_line(&mut text));
            (events[0].seq, String::from_utf8(text).expect("JSON is UTF-8").into())
        };
        let new: KeptEvents = events.chunks(EVENTS_PER_CHUNK).map(as_lines).collect();
        let kept = self.kept.lock();
        let last_seq = events.last().map_or(kept.last_seq, |event| event.seq);
        let mut bytes = kept.bytes + new.values().map(|chunk| chunk.len()).sum::<usize>();
        let is_too_old =
            |first: u64, chunk: &str| last_seq + 1 - first - chunk.lines().count() as u64 >= self.capacity;
        let mut chunks = kept.chunks.iter().chain(&new).peekable();
        while let Some((_, dropped)) =
            chunks.next_if(|(first, chunk)| is_too_old(**first, chunk) || bytes > MOST_BYTES)
        {
            bytes -= dropped.len();
        }
        let keep_from = chunks.peek().map_or(last_seq + 1, |(first, _)| **first);
        let mut upserts: KeptEvents =
            new.range(keep_from..).map(|(first, chunk)| (*first, chunk.clone())).collect();
        if !forgotten.is_empty() {
            // Readers must not wait for the search.
            let chunks: Vec<_> = chunks.map(|(first, chunk)| (*first, chunk.clone())).collect();
            drop(kept);
            let redactor = Redactor::new(forgotten);
            upserts.extend(
                chunks.into_iter().filter_map(|(first, chunk)| Some((first, redactor.redact(&chunk)?))),
            );
        }
        Update { new, upserts, keep_from, last_seq }
    }

    pub fn apply(&self, update: Update) {
        let kept = &mut *self.kept.lock();
        kept.bytes -= kept
            .chunks
            .extract_if(..update.keep_from, |_, _| true)
            .map(|(_, chunk)| chunk.len())
            .sum::<usize>();
        for (first, chunk) in update.upserts {
            kept.bytes += chunk.len();
            kept.bytes -= kept.chunks.insert(first, chunk).map_or(0, |old| old.len());
        }
        kept.last_seq = update.last_seq;
        if !update.new.is_empty() {
            // Nobody may be listening.
            self.live.send(Arc::new(update.new)).ok();
        }
    }

    /// The kept chunks that reach past `seq`, the last `seq` so far, and all that will follow it.
    pub fn follow(&self, seq: Option<u64>) -> (KeptEvents, u64, broadcast::Receiver<Arc<KeptEvents>>) {
        let kept = self.kept.lock();
        let next = seq.unwrap_or(kept.last_seq).saturating_add(1);
        let start = kept.chunks.range(..=next).next_back().map_or(0, |(first, _)| *first);
        let chunks = kept.chunks.range(start..).map(|(first, chunk)| (*first, chunk.clone()));
        (chunks.collect(), kept.last_seq, self.live.subscribe())
    }
}

struct Redactor<'a> {
    ids: HashSet<&'a str>,
    /// Each with its attribute.
    values: HashSet<(&'a str, &'a str)>,
    /// Each of them as JSON spells it, up to its first quote: a cheap way to rule most events out.
    spellings: HashSet<String, foldhash::fast::RandomState>,
}

impl<'a> Redactor<'a> {
    fn new(Forgotten { ids, values, .. }: &'a Forgotten) -> Redactor<'a> {
        let spelling =
            |id: &Name| Value::from(id.as_str()).to_string().split('"').nth(1).unwrap_or_default().into();
        Redactor {
            ids: ids.iter().map(Name::as_str).collect(),
            values: values.iter().map(|(attribute, value)| (attribute.as_str(), value.as_str())).collect(),
            spellings: ids.iter().chain(values.iter().map(|(_, value)| value)).map(spelling).collect(),
        }
    }

    fn redact_values(&self, event: &mut Value) {
        let redact = |named: &mut Value| {
            let topic = named["attribute"].as_str().zip(named["value"].as_str());
            let is_erased = topic.is_some_and(|topic| self.values.contains(&topic));
            if is_erased {
                named["value"] = Forgotten::TEXT.into();
            }
            is_erased
        };
        let findings = event.get_mut("findings").and_then(Value::as_array_mut).into_iter().flatten();
        let redacted =
            findings.map(redact).filter(|&was_erased| was_erased).count() + usize::from(redact(event));
        if let Some(explanation) = event.get_mut("explanation").filter(|_| redacted > 0) {
            *explanation = Forgotten::TEXT.into();
        }
    }

    fn redact(&self, chunk: &str) -> Option<Arc<str>> {
        let is_suspect = |text: &str| {
            let occurs =
                |spelling: &String| memchr::memmem::find(text.as_bytes(), spelling.as_bytes()).is_some();
            (self.spellings.len() > 16 || self.spellings.iter().any(occurs))
                && text.split('"').any(|part| self.spellings.contains(part))
        };
        let redact_line = |line: &str| match is_suspect(line).then(|| serde_json::from_str::<Value>(line)) {
            Some(Ok(mut event)) => {
                let lists = event
                    .as_object_mut()
                    .into_iter()
                    .flatten()
                    .filter(|(field, _)| ["added", "removed", "case_ids"].contains(&field.as_str()));
                for id in lists.filter_map(|(_, list)| list.as_array_mut()).flatten() {
                    if id.as_str().is_some_and(|id| self.ids.contains(id)) {
                        *id = Forgotten::TEXT.into();
                    }
                }
                self.redact_values(&mut event);
                format!("{event}\n")
            }
            _ => format!("{line}\n"),
        };
        is_suspect(chunk).then(|| chunk.lines().map(redact_line).collect::<String>().into())
    }
}
