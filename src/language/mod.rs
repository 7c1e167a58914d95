//! Words for people, from the message files in `locales`. The page reads the same files.

mod plurals;
#[cfg(test)]
mod tests;

use std::str::FromStr;
use std::sync::OnceLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource, FluentValue};
use serde::{Deserialize, Deserializer};

use crate::model::time::Time;

/// Each language's tag and its messages, English first.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/locales.rs"));

const ISOLATE_FROM_THE_RIGHT: char = '\u{2067}';
const ISOLATE_BY_FIRST_LETTER: char = '\u{2068}';
const END_OF_ISOLATE: char = '\u{2069}';

static BUNDLES: [OnceLock<Bundle>; FILES.len()] = [const { OnceLock::new() }; _];

struct Bundle {
    messages: FluentBundle<FluentResource>,
    is_right_to_left: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Language(usize);

/// `say!(language, "alert-title", id = id.to_string())`. Only a number that chooses a plural is passed as one.
macro_rules! say {
    ($language:expr, $id:expr $(, $name:ident = $value:expr)* $(,)?) => {
        $language.message($id, [$((stringify!($name), $value.into())),*])
    };
}
pub(crate) use say;

impl Bundle {
    fn of((tag, text): (&str, &str)) -> Bundle {
        let resource = |text: &str| {
            FluentResource::try_new(plurals::rewritten(text).into()).expect("a test reads each file")
        };
        let mut messages = FluentBundle::new_concurrent(vec![tag.parse().expect("a test reads each file")]);
        // Fluent would put marks of direction around every value, even in English.
        messages.set_use_isolating(false);
        plurals::add_to(&mut messages, tag.parse().expect("a test reads each file"));
        for text in [FILES[0].1, text] {
            messages.add_resource_overriding(resource(text));
        }
        Bundle {
            messages,
            is_right_to_left: text.lines().any(|line| line.trim() == "language-direction = rtl"),
        }
    }
}

impl Language {
    pub const ENGLISH: Language = Language(0);

    pub fn all() -> impl Iterator<Item = Language> {
        (0..FILES.len()).map(Language)
    }

    /// Such as `fr`.
    pub fn tag(self) -> &'static str {
        FILES[self.0].0
    }

    /// Its messages, in Fluent's syntax.
    pub fn file(self) -> &'static str {
        FILES[self.0].1
    }

    pub fn message<'a, const N: usize>(self, id: &str, values: [(&'a str, FluentValue<'a>); N]) -> String {
        let (Bundle { messages, .. }, mut arguments) = (self.bundle(), FluentArgs::with_capacity(N));
        for (name, value) in values {
            match value {
                FluentValue::String(text) if self.could_reorder(&text) => {
                    arguments.set(name, self.isolate(&text))
                }
                other => arguments.set(name, other),
            }
        }
        let Some(pattern) = messages.get_message(id).and_then(|message| message.value()) else {
            return id.into();
        };
        messages.format_pattern(pattern, Some(&arguments), &mut Vec::new()).into_owned()
    }

    /// Keeps a user's text from changing the order of the numbers beside it.
    pub fn isolate(self, text: &str) -> String {
        if !self.could_reorder(text) {
            return text.into();
        }
        // A phrase of ours may have no letter outside its values, and would then be taken to run from the left.
        let is_our_phrase = self.bundle().is_right_to_left && text.contains(END_OF_ISOLATE);
        let start = if is_our_phrase { ISOLATE_FROM_THE_RIGHT } else { ISOLATE_BY_FIRST_LETTER };
        format!("{start}{text}{END_OF_ISOLATE}")
    }

    /// Such as `4 March 2026`.
    pub fn date(self, time: Time) -> Option<String> {
        let date = time.civil_date()?;
        let month = say!(self, "month", number = date.month());
        Some(say!(self, "date", day = date.day(), month = month, year = date.year()))
    }

    pub fn decimal(self, number: f64, digits: usize) -> String {
        format!("{number:.digits$}").replace('.', &say!(self, "decimal-mark"))
    }

    pub fn percent(self, share: f64, digits: usize) -> String {
        say!(self, "percent", number = self.decimal(100.0 * share, digits))
    }

    fn bundle(self) -> &'static Bundle {
        BUNDLES[self.0].get_or_init(|| Bundle::of(FILES[self.0]))
    }

    fn could_reorder(self, text: &str) -> bool {
        let runs_leftward = |letter: char| matches!(letter, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}');
        self.bundle().is_right_to_left || (!text.is_ascii() && text.contains(runs_leftward))
    }
}

impl FromStr for Language {
    type Err = String;

    fn from_str(tag: &str) -> Result<Language, String> {
        Language::all().find(|language| language.tag().eq_ignore_ascii_case(tag)).ok_or_else(|| {
            format!(
                "{tag:?} is not a language; there are {}",
                Vec::from_iter(Language::all().map(Language::tag)).join(", ")
            )
        })
    }
}

impl<'de> Deserialize<'de> for Language {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Language, D::Error> {
        String::deserialize(from)?.parse().map_err(serde::de::Error::custom)
    }
}
