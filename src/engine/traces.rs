//! What is remembered of things that are not in the window, under digests of their ids.
//!
//! A trace lets the engine recognise an id that comes again. It cannot give the id back. Each
//! lasts for a few windows, and the oldest go early if there are too many.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hasher;

use siphasher::sip::SipHasher13;

use crate::graph::Slab;
use crate::model::time::{Span, Time};
use crate::settings::Settings;
use crate::state::{Trace, TraceRow};

/// About two years with the default window. People are named again from one wave to the next.
const WINDOWS_AFTER_LEAVING: i64 = 8;

/// What a trace is of.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    /// Someone who left the window.
    Departed(&'a str),
}

impl Subject<'_> {
    /// The bytes are part of the stored format. 0xff is in no text, and so keeps the parts apart.
    fn digest(self) -> u64 {
        let mut hasher = SipHasher13::new();
        let mut write = |parts: &[&[u8]]| {
            for part in parts {
                hasher.write(part);
                hasher.write(&[0xff]);
            }
        };
        match self {
            Subject::Departed(id) => write(&[b"departed", id.as_bytes()]),
        }
        hasher.finish()
    }

    fn windows_kept(self) -> i64 {
        match self {
            Subject::Departed(_) => WINDOWS_AFTER_LEAVING,
        }
    }
}

pub struct Traces {
    pub rows: Slab<TraceRow>,
    slots: HashMap<u64, u32, foldhash::fast::RandomState>,
    by_end: BTreeSet<(i64, u32)>,
    retention: Option<Span>,
    most: usize,
}

impl Traces {
    pub fn new(settings: &Settings) -> Traces {
        Traces {
            rows: Slab::default(),
            slots: HashMap::default(),
            by_end: BTreeSet::new(),
            retention: settings.window.retention.0,
            most: settings.input.max_cases.saturating_add(settings.input.max_contacts),
        }
    }

    pub fn restore(&mut self, slot: u32, row: TraceRow) {
        self.rows.restore(slot, row);
        self.enter(slot);
    }

    pub fn leave(&mut self, subject: Subject, trace: Trace, now: Time) {
        let digest = subject.digest();
        self.remove(digest);
        let lasts = self.retention.map(|window| Span(window.0.saturating_mul(subject.windows_kept())));
        let until = lasts.zip(now.known()).map_or(Time::LATEST, |(lasts, now)| now + lasts);
        let slot = self.rows.insert(TraceRow { digest, until: until.0, trace });
        self.enter(slot);
        if self.rows.len() > self.most {
            self.remove_first_before(Time::LATEST);
        }
    }

    #[inline]
    pub fn take(&mut self, subject: Subject) -> Option<Trace> {
        if self.slots.is_empty() { None } else { self.remove(subject.digest()) }
    }

    pub fn expire(&mut self, now: Time) {
        while self.remove_first_before(now).is_some() {}
    }

    fn remove_first_before(&mut self, time: Time) -> Option<Trace> {
        let &(_, slot) = self.by_end.first().filter(|(until, _)| *until <= time.0)?;
        self.remove(self.rows[slot].digest)
    }

    fn enter(&mut self, slot: u32) {
        let row = &self.rows[slot];
        self.slots.insert(row.digest, slot);
        self.by_end.insert((row.until, slot));
    }

    fn remove(&mut self, digest: u64) -> Option<Trace> {
        let slot = self.slots.remove(&digest)?;
        let row = self.rows.remove(slot);
        self.by_end.remove(&(row.until, slot));
        Some(row.trace)
    }
}
