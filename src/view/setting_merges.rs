//! Settings whose names are nearly the same, and those that investigators have said are one.
//!
//! These are only suggested, since "St Mary's" and "St Mark's" may well be two schools.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::sight::Sight;
use crate::model::Map;
use crate::model::event::AlertId;
use crate::model::text::words;
use crate::model::time::Time;

const MOST_PAIRS: usize = 200;
/// Each name is compared with so many after it, in each of three orders. That keeps the work linear.
const NEIGHBOURS: usize = 6;
/// One slip is forgiven in a name of so many letters, and two in one of twice as many.
const LETTERS_FOR_A_SLIP: usize = 6;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct SettingsQuery {
    /// The shard; 0 if left out.
    pub shard: Option<u32>,
    /// Only suggestions for the settings that this alert's cases were at.
    pub alert: Option<u64>,
}

#[derive(Serialize, ToSchema)]
pub struct SettingMerges {
    /// Up to 200, those with the most cases first.
    suggested: Vec<Suggestion>,
    /// The latest 200.
    made: Vec<Merge>,
}

/// `into` is the name with more cases.
#[derive(Serialize, ToSchema)]
struct Suggestion {
    setting: String,
    setting_cases: u32,
    into: String,
    into_cases: u32,
}

#[derive(Serialize, ToSchema)]
struct Merge {
    setting: String,
    into: String,
    author: String,
    /// By the real clock.
    #[schema(value_type = Option<String>)]
    time: Time,
}

/// A name without accents, letter case, punctuation or spaces.
struct Spelling {
    slot: u32,
    /// Its numbers and single letters. Ward 1 is not ward 2, however alike they look.
    labels: Vec<String>,
    /// The rest as it stands, from its end, and with its words sorted.
    forms: [String; 3],
}

impl Spelling {
    fn of(slot: u32, name: &str) -> Spelling {
        let is_label =
            |word: &String| word.starts_with(char::is_numeric) || (word.len() == 1 || is_roman_numeral(word));
        let (labels, mut rest): (Vec<String>, Vec<String>) =
            words(&name.replace(['\'', '’'], "")).into_iter().partition(is_label);
        let letters = rest.concat();
        rest.sort_unstable();
        Spelling { slot, labels, forms: [letters.clone(), letters.chars().rev().collect(), rest.concat()] }
    }

    fn is_near(&self, other: &Spelling) -> bool {
        let [own, theirs] = [self, other].map(|it| &it.forms[0]);
        let slips = (own.chars().count().min(theirs.chars().count()) / LETTERS_FOR_A_SLIP).min(2);
        self.labels == other.labels
            && !own.is_empty()
            && (self.forms[2] == other.forms[2] || strsim::osa_distance(own, theirs) <= slips)
    }
}

fn is_roman_numeral(word: &str) -> bool {
    word.len() <= 4 && word.bytes().all(|letter| b"ivx".contains(&letter))
}

fn near_pairs(mut spellings: Vec<Spelling>) -> BTreeSet<[u32; 2]> {
    let mut pairs = BTreeSet::new();
    for form in 0..3 {
        spellings.sort_unstable_by(|a, b| (&a.labels, &a.forms[form]).cmp(&(&b.labels, &b.forms[form])));
        for (at, first) in spellings.iter().enumerate() {
            let near = spellings[at + 1..].iter().take(NEIGHBOURS).filter(|other| first.is_near(other));
            pairs.extend(near.map(|other| [first.slot.min(other.slot), first.slot.max(other.slot)]));
        }
    }
    pairs
}

impl Sight {
    /// For each of these settings, its cases.
    fn visitors(&self, settings: impl Iterator<Item = u32>) -> Map<u32, BTreeSet<u32>> {
        let mut visitors: Map<u32, BTreeSet<u32>> =
            settings.map(|setting| (setting, BTreeSet::new())).collect();
        for [person, setting] in self.state.meetings.rows().map(|(_, row)| row.slots()) {
            if let Some(cases) = visitors.get_mut(&setting) {
                cases.extend(self.case_in(person).map(|_| person));
            }
        }
        visitors
    }

    /// `None` if there is no such alert.
    pub fn setting_merges(&self, query: &SettingsQuery) -> Option<SettingMerges> {
        let own_cases = match query.alert {
            Some(alert) => Some(self.cases_carried_on(AlertId(alert))?),
            None => None,
        };
        let name =
            |slot: u32| self.state.nodes.get(slot).map(|setting| setting.id.to_name()).unwrap_or_default();
        let seen = Vec::from_iter(self.all_settings().filter(|&(slot, _)| self.sees(slot)));
        let pairs = near_pairs(seen.iter().map(|(slot, it)| Spelling::of(*slot, &it.id.text())).collect());
        let visitors = self.visitors(pairs.iter().flatten().copied());
        let is_asked_for = |pair: &[u32; 2]| {
            own_cases.is_none_or(|own| {
                pair.iter()
                    .any(|setting| visitors[setting].iter().any(|case| own.binary_search(case).is_ok()))
            })
        };
        let suggestion = |mut pair: [u32; 2]| {
            pair.sort_by_key(|&setting| (visitors[&setting].len(), Reverse(name(setting))));
            let [(setting, setting_cases), (into, into_cases)] =
                pair.map(|setting| (name(setting).to_string(), visitors[&setting].len() as u32));
            Suggestion { setting, setting_cases, into, into_cases }
        };
        let mut suggested: Vec<Suggestion> = pairs.into_iter().filter(is_asked_for).map(suggestion).collect();
        suggested.sort_by_key(|it| Reverse(it.setting_cases + it.into_cases));
        suggested.truncate(MOST_PAIRS);
        let made: Vec<_> = self.state.setting_merges.rows().map(|(_, row)| row).collect();
        let is_seen = |name: &str| !self.is_limited_to_an_area() || seen.iter().any(|(_, it)| it.id.is(name));
        let made =
            made.into_iter().rev().filter(|row| is_seen(&row.into)).take(MOST_PAIRS).map(|row| Merge {
                setting: row.setting.to_string(),
                into: row.into.to_string(),
                author: row.author.to_string(),
                time: Time(row.time),
            });
        Some(SettingMerges { suggested, made: made.collect() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_accents_and_word_order_are_near_but_another_number_or_letter_is_not() {
        let is_suggested = |a: &str, b: &str| {
            let others = (0..500).map(|n| Spelling::of(2 + n, &format!("{} {n}", &a[..3])));
            near_pairs(others.chain([Spelling::of(0, a), Spelling::of(1, b)]).collect()).contains(&[0, 1])
        };
        for (a, b) in [
            ("Harbour canteen", "Harbor canteen"),
            ("Cafe Central", "Café Central"),
            ("Hill School", "School, Hill"),
            ("Marienschule 2", "Narienschule 2"),
            ("St Mary's church", "St Mary church"),
        ] {
            assert!(is_suggested(a, b), "{a}");
        }
        for (a, b) in [
            ("Hospital ward 1", "Hospital ward 2"),
            ("Housing block A", "Housing block B"),
            ("Barracks II", "Barracks III"),
            ("Gym", "Gum"),
        ] {
            assert!(!is_suggested(a, b), "{a}");
        }
    }
}
