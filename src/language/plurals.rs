//! Which form of a word a count takes.
//!
//! Fluent's own rules lose the remainder in "3 to 10 after a hundred", so in Arabic they are wrong from
//! 103 on. Each choice by `$count` is therefore made by ICU's rules, which the browser has too.

use std::borrow::Cow;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentResource, FluentValue};
use icu_locale_core::Locale;
use icu_plurals::{PluralCategory, PluralRules};
use regex::Regex;

/// A file of messages, with those choices left to the function that [`add_to`] adds.
pub fn rewritten(messages: &str) -> Cow<'_, str> {
    Regex::new(r"\$count\s*->").expect("it is a pattern").replace_all(messages, "PLURAL($$count) ->")
}

pub fn add_to(bundle: &mut FluentBundle<FluentResource>, language: Locale) {
    let added = bundle.add_function("PLURAL", move |values, _| match values {
        [FluentValue::Number(count)] if count.value.fract() == 0.0 => {
            form_of(count.value.abs() as u64, &language).into()
        }
        [fraction] => fraction.clone(),
        _ => FluentValue::Error,
    });
    added.expect("a bundle gets it once");
}

fn form_of(count: u64, language: &Locale) -> &'static str {
    let rules = PluralRules::try_new_cardinal(language.into());
    match rules.map_or(PluralCategory::Other, |rules| rules.category_for(count)) {
        PluralCategory::Zero => "zero",
        PluralCategory::One => "one",
        PluralCategory::Two => "two",
        PluralCategory::Few => "few",
        PluralCategory::Many => "many",
        PluralCategory::Other => "other",
    }
}
