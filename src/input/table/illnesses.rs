//! One id that is on rows months apart, with another source each time, is two illnesses.
//!
//! As one person they would join two chains that have nothing to do with each other.

use std::collections::HashMap;

use compact_str::format_compact;
use foldhash::fast::RandomState;

use crate::model::Name;
use crate::model::record::{Person, Record};
use crate::model::time::{Span, Time};

/// Case definitions commonly count a second infection from 90 days after the first.
const APART: Span = Span::days(90);
/// Someone may infect others this long before their own report.
const BEFORE_THE_REPORT: Span = Span::days(30);

/// A row's date, and a digest of its infector and its setting.
pub type Episode = (Time, u64);

/// The episodes of each id that is on several rows.
#[derive(Default)]
pub struct Illnesses(HashMap<Name, Vec<Episode>, RandomState>);

impl Illnesses {
    pub fn add(&mut self, id: &str, first: Option<Episode>, later: Option<Episode>) {
        self.0.entry(id.into()).or_insert_with(|| Vec::from_iter(first)).extend(later);
    }

    /// Once all rows are added. It leaves only the episodes that start a further illness.
    pub fn settle(&mut self) {
        self.0.retain(|_, episodes| {
            episodes.sort_unstable();
            let starts =
                episodes.windows(2).filter(|pair| pair[0].0 + APART < pair[1].0 && pair[0].1 != pair[1].1);
            *episodes = starts.map(|pair| pair[1]).collect();
            !episodes.is_empty()
        });
    }

    /// Gives the record's people the ids of the illnesses that they had at its time.
    pub fn part(&self, record: &mut Record) {
        let Some(time) = record.time().filter(|_| !self.0.is_empty()) else { return };
        let rename = |id: &mut Name| {
            let begun =
                self.0.get(id).into_iter().flatten().filter(|(start, _)| *start - BEFORE_THE_REPORT <= time);
            if let further @ 1.. = begun.count() {
                *id = format_compact!("{id} ({})", further + 1);
            }
        };
        match record {
            Record::Person(Person { id, .. }) | Record::Exposure { person: id, .. } => rename(id),
            Record::Link { source, target, .. } => [source, target].into_iter().for_each(rename),
            _ => {}
        }
    }

    pub fn remark(&self) -> Option<String> {
        let (id, count) = (self.0.keys().min()?, self.0.len());
        Some(format!(
            "Ids on rows over 90 days apart, with another infector or setting: {count}. The later illness is a case of its own, such as \"{id} (2)\"."
        ))
    }
}
