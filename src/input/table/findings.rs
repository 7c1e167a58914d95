//! What reading the tables showed that their owner should look at.

use std::cmp::Reverse;
use std::collections::HashMap;

use foldhash::fast::RandomState;

use super::ids::Ids;
use crate::input::account::{Account, EXAMPLES};
use crate::model::Name;
use crate::model::reject::quote;

#[derive(Clone, Copy)]
struct Mention {
    first_line: u64,
    count: u64,
}

#[derive(Default)]
pub struct Mentions(HashMap<Name, Mention, RandomState>);

impl Mentions {
    pub fn add(&mut self, text: Name, line: u64) {
        self.0.entry(text).or_insert(Mention { first_line: line, count: 0 }).count += 1;
    }

    /// The commonest first.
    fn ranked(&self) -> Vec<(&Name, Mention)> {
        let mut all: Vec<_> = self.0.iter().map(|(text, mention)| (text, *mention)).collect();
        all.sort_unstable_by_key(|&(text, mention)| (Reverse(mention.count), mention.first_line, text));
        all
    }
}

#[derive(Default)]
pub struct Findings {
    pub ids_without_row: Mentions,
    /// Infectors that were taken as settings.
    pub venues: Mentions,
}

impl Findings {
    pub fn report(&self, ids: &Ids, account: &mut Account) {
        let mut orphans = self.ids_without_row.ranked();
        account.ids_without_row = Some(orphans.len());
        if !orphans.is_empty() {
            let by_gist: HashMap<String, &Name> = ids.sorted().map(|id| (gist(id), id)).collect();
            let namesake = |text: &str| {
                std::iter::once(text).chain(text.split_whitespace()).find_map(|part| by_gist.get(&gist(part)))
            };
            orphans.sort_by_cached_key(|(text, _)| namesake(text).is_none());
            let example = |(text, mention): &(&Name, Mention)| {
                let hint = namesake(text).map_or(String::new(), |id| format!(" (is it {}?)", quote(id)));
                format!("{} on line {}{hint}", quote(text), mention.first_line)
            };
            account.remarks.push(format!("Ids without a row: {}.", examples(orphans.iter().map(example))));
        }
        if let Some((first, second)) = ids.conflicts.first() {
            let count = ids.conflicts.len();
            account.remarks.push(format!(
                "Rows that repeat an id and conflict with it: {count}, such as lines {first} and {second}. The later value is used."
            ));
        }
        if let venues @ [_, ..] = &self.venues.ranked()[..] {
            let commonest =
                examples(venues.iter().map(|(text, mention)| format!("{} ({})", quote(text), mention.count)));
            account.remarks.push(format!(
                "Infectors taken as settings: {}, such as {commonest}. List any that name no place in input.ignore_settings.",
                venues.len()
            ));
        }
    }
}

fn examples(all: impl Iterator<Item = String>) -> String {
    all.take(EXAMPLES).collect::<Vec<_>>().join(", ")
}

/// What is left of an id without letter case, punctuation, and the zeros that a spreadsheet drops.
fn gist(id: &str) -> String {
    let mut gist = String::new();
    for c in id.chars().filter(|c| c.is_alphanumeric()) {
        if c != '0' || gist.ends_with(|c: char| c.is_ascii_digit()) {
            gist.extend(c.to_lowercase());
        }
    }
    gist
}
