//! What is remembered beside the graph, under digests of ids: who has left, and which version of a
//! record is the latest.
//!
//! A trace lets the engine recognise an id that comes again. It cannot give the id back. Each
//! lasts for a few windows, and the oldest go early if there are too many.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hasher;

use compact_str::format_compact;
use siphasher::sip::SipHasher13;

use crate::graph::{Key, Rows};
use crate::model::Name;
use crate::model::memory::Bytes;
use crate::model::text::setting_key;
use crate::model::time::{Span, Time};
use crate::settings::Settings;
use crate::state::{Table, Trace, TraceRow};

/// About two years with the default window. People are named again from one wave to the next.
const WINDOWS_AFTER_LEAVING: i64 = 8;

/// A meeting may be dated at the very end of the window, and its version must outlast it.
const WINDOWS_FOR_A_VERSION: i64 = 2;

/// Two people in either order, or a person and a setting in any spelling.
pub struct Pair([Name; 2]);

impl Pair {
    pub fn of([a, b]: [Key; 2]) -> Pair {
        if b.is_setting {
            // No id holds a control character.
            return Pair([a.name.into(), format_compact!("\0{}", setting_key(b.name))]);
        }
        Pair([a.name.min(b.name).into(), a.name.max(b.name).into()])
    }
}

/// What a trace is of.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    /// Someone who left the window.
    Departed(&'a str),
    /// Someone who was erased by a record with `updated`.
    Erased(&'a str),
    /// A meeting with this id.
    Named(&'a str),
    /// A pair's meeting at this time that has no id.
    Unnamed(&'a Pair, Option<Time>),
    /// All of a pair's meetings at this time, or without one at any time.
    Unlinked(&'a Pair, Option<Time>),
}

impl Subject<'_> {
    /// The bytes are part of the stored format. 0xff is in no text, and so keeps the parts apart.
    fn digest(self) -> u64 {
        let bytes_of = |time: Option<Time>| time.unwrap_or(Time::UNKNOWN).0.to_le_bytes();
        let mut hasher = SipHasher13::new();
        let mut write = |parts: &[&[u8]]| {
            for part in parts {
                hasher.write(part);
                hasher.write(&[0xff]);
            }
        };
        match self {
            Subject::Departed(id) => write(&[b"departed", id.as_bytes()]),
            Subject::Erased(id) => write(&[b"erased", id.as_bytes()]),
            Subject::Named(id) => write(&[b"named", id.as_bytes()]),
            Subject::Unnamed(Pair([a, b]), time) => {
                write(&[b"unnamed", a.as_bytes(), b.as_bytes(), &bytes_of(time)])
            }
            Subject::Unlinked(Pair([a, b]), time) => {
                write(&[b"unlinked", a.as_bytes(), b.as_bytes(), &bytes_of(time)])
            }
        }
        hasher.finish()
    }

    fn windows_kept(self) -> i64 {
        match self {
            Subject::Departed(_) => WINDOWS_AFTER_LEAVING,
            _ => WINDOWS_FOR_A_VERSION,
        }
    }
}

pub struct Traces {
    pub rows: Rows<TraceRow>,
    slots: HashMap<u64, u32, foldhash::fast::RandomState>,
    by_end: BTreeSet<(i64, u32)>,
    retention: Option<Span>,
    most: usize,
}

impl Traces {
    pub fn new(settings: &Settings) -> Traces {
        Traces {
            rows: Rows::default(),
            slots: HashMap::default(),
            by_end: BTreeSet::new(),
            retention: settings.window.retention.0,
            most: settings.input.max_cases.saturating_add(settings.input.max_contacts),
        }
    }

    pub fn restore(&mut self, rows: &Table<TraceRow>) {
        self.rows = Rows::of(rows);
        rows.rows().for_each(|(slot, _)| self.enter(slot));
    }

    pub fn bytes(&self) -> usize {
        self.rows.bytes(|_| 0) + self.slots.bytes() + self.by_end.bytes()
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

    pub fn updated(&self, subject: Subject) -> Option<Time> {
        match self.rows[*self.slots.get(&subject.digest())?].trace {
            Trace::Updated(time) => Some(Time(time)),
            Trace::Departed { .. } => None,
        }
    }

    /// Keeps the later of this version and any that it has.
    pub fn note_version(&mut self, subject: Subject, updated: Time, now: Time) {
        if self.updated(subject) < Some(updated) {
            self.leave(subject, Trace::Updated(updated.0), now);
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
