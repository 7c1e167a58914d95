//! Finds what has fallen out of a moving window without looking at the rest.

use std::collections::BTreeMap;

use crate::model::memory::Bytes;
use crate::model::time::{Span, Time};

/// Slots, filed under the step of time that they fall in.
///
/// An entry is never updated or taken out early. Whoever pops one checks the slot's present time,
/// since the slot may have been renewed or reused meanwhile.
pub struct Calendar {
    /// The window's length and step. A window that is off files nothing.
    window: Option<(Span, Span)>,
    steps: BTreeMap<Time, Vec<u32>>,
}

impl Calendar {
    pub fn new(length: Option<Span>) -> Calendar {
        let step = |length: Span| Span((length.0 / 100).max(1)).min(Span::HOUR);
        Calendar { window: length.map(|length| (length, step(length))), steps: BTreeMap::new() }
    }

    /// Times before this one are out of the window. It moves in steps of at most an hour.
    pub fn cutoff(&self, now: Time) -> Time {
        self.window.map_or(Time::UNKNOWN, |(length, step)| (now - length).floor(step))
    }

    pub fn file(&mut self, slot: u32, time: Time) {
        let Some(((_, step), time)) = self.window.zip(time.known()) else { return };
        match self.steps.last_entry() {
            Some(mut newest) if (*newest.key()..*newest.key() + step).contains(&time) => {
                newest.get_mut().push(slot)
            }
            _ => self.steps.entry(time.floor(step)).or_default().push(slot),
        }
    }

    /// Files a slot again, unless its time has stayed within one step.
    pub fn refile(&mut self, slot: u32, before: Time, after: Time) {
        if self
            .window
            .is_some_and(|(_, step)| before == Time::UNKNOWN || before.floor(step) != after.floor(step))
        {
            self.file(slot, after);
        }
    }

    pub fn bytes(&self) -> usize {
        self.steps.values().map(Bytes::bytes).sum()
    }

    pub fn has_due(&self, cutoff: Time) -> bool {
        self.steps.first_key_value().is_some_and(|(start, _)| *start < cutoff)
    }

    pub fn pop_due(&mut self, cutoff: Time) -> Option<u32> {
        let mut oldest = self.steps.first_entry().filter(|entry| *entry.key() < cutoff)?;
        let slot = oldest.get_mut().pop();
        if oldest.get().is_empty() {
            oldest.remove();
        }
        slot
    }
}
