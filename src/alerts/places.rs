//! Which attributes say no more than where people live.

use std::cell::RefCell;

use crate::model::{Map, Name};
use crate::settings::Settings;

pub struct Places {
    settings: Settings,
    /// Reading a name is slow, and is asked for with every look at a cluster.
    known: RefCell<Map<Name, bool>>,
}

impl Places {
    pub fn new(settings: &Settings) -> Places {
        Places { settings: settings.clone(), known: RefCell::default() }
    }

    /// Whether the attribute says where people live, and the settings do not ask for alerts on it by name.
    pub fn has(&self, attribute: &Name) -> bool {
        let Settings { alert, attributes, .. } = &self.settings;
        *self
            .known
            .borrow_mut()
            .entry(attribute.clone())
            .or_insert_with(|| !alert.attributes.has(attribute) && attributes.is_place(attribute))
    }
}
