//! The contexts of meetings as small integers, with how many meetings have each.

use std::collections::HashMap;

use super::slab::Slab;
use crate::model::{Name, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ContextId(pub u16);

pub struct Context {
    /// The spelling that came first.
    pub text: Name,
    pub meetings: u32,
    /// It says that people live together.
    pub is_household: bool,
}

/// A context lives as long as a meeting has it.
#[derive(Default)]
pub struct Contexts {
    pub slab: Slab<Context>,
    /// By their text in lower case.
    slots: HashMap<Name, u16, foldhash::fast::RandomState>,
    household_texts: Vec<Name>,
    meetings: u64,
}

impl Contexts {
    pub fn new(household_texts: &[String]) -> Contexts {
        let household_texts = household_texts.iter().map(|text| Name::from_str_to_lowercase(text)).collect();
        Contexts { household_texts, ..Contexts::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    pub fn get(&self, id: ContextId) -> &Context {
        &self.slab[id.0.into()]
    }

    pub fn find(&self, text: &Name) -> Option<ContextId> {
        self.slots.get(&text.to_lowercase()).copied().map(ContextId)
    }

    /// Meetings that have any context.
    pub fn meetings(&self) -> u64 {
        self.meetings
    }

    /// Counts one more meeting under this text. `None` if there is no room for another context.
    pub(super) fn hold(&mut self, text: &Name) -> Option<ContextId> {
        let id = self.find(text).or_else(|| {
            let slot = (self.slab.len() < limits::CONTEXTS).then(|| self.slab.insert(self.entry(text)))?;
            self.slots.insert(text.to_lowercase(), slot as u16);
            Some(ContextId(slot as u16))
        })?;
        self.slab[id.0.into()].meetings += 1;
        self.meetings += 1;
        Some(id)
    }

    pub(super) fn release(&mut self, id: ContextId) {
        let context = &mut self.slab[id.0.into()];
        context.meetings -= 1;
        self.meetings -= 1;
        if context.meetings == 0 {
            self.slots.remove(&self.slab.remove(id.0.into()).text.to_lowercase());
        }
    }

    pub fn restore(&mut self, slot: u32, text: &Name, meetings: u32) {
        self.meetings += u64::from(meetings);
        self.slab.restore(slot, Context { meetings, ..self.entry(text) });
        self.slots.insert(text.to_lowercase(), slot as u16);
    }

    fn entry(&self, text: &Name) -> Context {
        let is_household = self.household_texts.contains(&text.to_lowercase());
        Context { text: text.clone(), meetings: 0, is_household }
    }
}
