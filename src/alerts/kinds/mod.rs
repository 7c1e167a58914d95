//! The kinds of finding, each in a file of its own.

mod attribute;
mod context;
mod finder;
mod setting;

pub use finder::{Finder, Finding, Topic};

use crate::model::event::FindingKind;
use crate::settings::Settings;

/// Those that the settings switch on.
pub fn finders(settings: &Settings) -> Vec<Box<dyn Finder>> {
    let finder = |kind: FindingKind| -> Option<Box<dyn Finder>> {
        let rule = settings.alert.rule(kind)?;
        Some(match kind {
            FindingKind::Setting => Box::new(setting::BySetting::new(rule)),
            FindingKind::Attribute => Box::new(attribute::ByAttribute::new(rule)),
            FindingKind::Context => Box::new(context::ByContext::new(rule)),
        })
    };
    FindingKind::ALL.into_iter().filter_map(finder).collect()
}
