//! A report's headline counts, and the tracers' figures with their definitions.

use maud::{Markup, html};

use super::page::header;
use crate::language::{Language, say};
use crate::view::figures::{Proportion, Tracing};

const MOST_CONTEXTS: usize = 8;

pub fn percent(share: f64, language: Language) -> String {
    if share > 0.0 && share < 0.005 {
        format!("<{}", language.percent(0.01, 0))
    } else {
        language.percent(share, 0)
    }
}

pub fn case_tiles([cases, recent, previous]: [u32; 3], days: f64, language: Language) -> Vec<(u32, String)> {
    let period = say!(language, "days", count = days);
    vec![
        (cases, say!(language, "tile-cases")),
        (recent, say!(language, "tile-recent", period = period.as_str())),
        (previous, say!(language, "tile-previous", period = period)),
    ]
}

pub fn tiles(counts: &[(u32, String)]) -> Markup {
    html! { div.tiles { @for (count, label) in counts { p { strong { (count) } " " (label) } } } }
}

pub fn tracing(tracing: &Tracing, recent_days: f64, language: Language) -> Markup {
    let share = |part: &Proportion| {
        say!(language, "share-of", share = percent(part.share, language), count = part.count, of = part.of)
    };
    // Each has a name, a figure and a definition.
    let mut rows: Vec<[String; 3]> = Vec::new();
    if let Some(part) = &tracing.known_contacts {
        rows.push([
            say!(language, "known-contacts"),
            share(part),
            say!(language, "known-contacts-definition"),
        ]);
    }
    if let Some(part) = &tracing.recent_known_contacts {
        let period = say!(language, "days", count = recent_days);
        rows.push([say!(language, "known-contacts-recent", period = period), share(part), String::new()]);
    }
    let mut definition = say!(language, "attack-rate-definition");
    for rate in tracing.attack_rates.iter().take(MOST_CONTEXTS) {
        let context = rate.context.clone().unwrap_or_else(|| say!(language, "no-context"));
        let Proportion { count, of, share, low, high } = rate.secondary_cases;
        let [share, low, high] = [share, low, high].map(|share| language.percent(share, 1));
        rows.push([
            say!(language, "attack-rate-in", context = context),
            say!(
                language,
                "share-with-interval",
                share = share,
                count = count,
                of = of,
                low = low,
                high = high
            ),
            std::mem::take(&mut definition),
        ]);
    }
    if !tracing.generations.is_empty() {
        let cases = say!(language, "cases", count = tracing.generations.iter().sum::<u32>());
        let figure = format!("{} ({cases})", tracing.generations.len());
        rows.push([say!(language, "generations"), figure, say!(language, "generations-definition")]);
    }
    if let Some(interval) = tracing.serial_interval {
        let [median, mean] = [interval.median, interval.mean].map(|days| language.decimal(days, 1));
        let pairs = say!(language, "pairs", count = interval.pairs);
        let figure = say!(language, "serial-interval-figure", median = median, mean = mean, pairs = pairs);
        rows.push([say!(language, "serial-interval"), figure, say!(language, "serial-interval-definition")]);
    }
    html! { @if !rows.is_empty() {
        h2 { (say!(language, "tracing")) }
        table {
            (header(&[("column-figure", false), ("column-value", false), ("column-definition", false)], language))
            tbody { @for [name, figure, definition] in &rows { tr { td { (name) } td.date { (figure) } td.muted { (definition) } } } }
        }
    } }
}
