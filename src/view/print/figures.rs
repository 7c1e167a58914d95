//! A report's headline counts, and the tracers' figures with their definitions.

use maud::{Markup, html};

use crate::view::figures::{Proportion, Tracing};

pub fn percent(share: f64) -> String {
    if share > 0.0 && share < 0.005 { "<1%".into() } else { format!("{:.0}%", 100.0 * share) }
}

pub fn case_tiles(cases: u32, recent: u32, previous: u32, days: f64) -> Vec<(u32, String)> {
    vec![
        (cases, "cases".into()),
        (recent, format!("in the last {days} days")),
        (previous, format!("in the {days} days before")),
    ]
}

pub fn tiles(counts: &[(u32, String)]) -> Markup {
    html! { div.tiles { @for (count, label) in counts { p { strong { (count) } " " (label) } } } }
}

pub fn tracing(tracing: &Tracing, recent_days: f64) -> Markup {
    let words = |part: &Proportion| format!("{} ({} of {})", percent(part.share), part.count, part.of);
    let mut rows: Vec<(String, String, &str)> = Vec::new();
    let known = "Cases who were being traced as contacts when they became cases.";
    rows.extend(tracing.known_contacts.iter().map(|part| ("Known contacts".into(), words(part), known)));
    let recent = format!("Known contacts, last {recent_days} days");
    rows.extend(tracing.recent_known_contacts.iter().map(|part| (recent.clone(), words(part), "")));
    let mut attack = "Of the people whom a case named, those who are cases. Its likely source is left out.";
    for rate in tracing.attack_rates.iter().take(8) {
        let name = format!("Secondary attack rate, {}", rate.context.as_deref().unwrap_or("no context"));
        let Proportion { count, of, share, low, high } = rate.secondary_cases;
        let [share, low, high] = [share, low, high].map(|share| format!("{:.1}%", 100.0 * share));
        rows.push((
            name,
            format!("{share} ({count} of {of}; 95% CI {low} to {high})"),
            std::mem::take(&mut attack),
        ));
    }
    if !tracing.generations.is_empty() {
        let figure =
            format!("{} ({} cases)", tracing.generations.len(), tracing.generations.iter().sum::<u32>());
        rows.push(("Generations".into(), figure, "Along the links that say who infected whom."));
    }
    rows.extend(tracing.serial_interval.map(|interval| {
        let figure = format!(
            "median {:.1} days, mean {:.1} ({} pairs)",
            interval.median, interval.mean, interval.pairs
        );
        ("Serial interval".into(), figure, "From the onset of a case to that of someone they infected.")
    }));
    html! { @if !rows.is_empty() {
        h2 { "Tracing" }
        table {
            thead { tr { th { "Figure" } th { "Value" } th { "Definition" } } }
            tbody { @for (name, figure, definition) in &rows { tr { td { (name) } td.date { (figure) } td.muted { (definition) } } } }
        }
    } }
}
