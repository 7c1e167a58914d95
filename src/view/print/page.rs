//! What every report has around it.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::language::{Language, say};
use crate::model::time::Time;
use crate::view::sight::Sight;

pub fn date(time: Time, language: Language) -> String {
    language.date(time).unwrap_or_else(|| say!(language, "no-date"))
}

/// The disease, if the settings name it, leads the title.
pub fn page(sight: &Sight, title: &str, has_people: bool, body: &Markup) -> String {
    let language = sight.language;
    let title = sight.settings.input.disease.as_ref().map_or(title.into(), |name| {
        let mut letters = name.chars();
        let disease =
            String::from_iter(letters.next().into_iter().flat_map(char::to_uppercase).chain(letters));
        say!(language, "labelled", label = disease, text = title)
    });
    let page = html! {
        (DOCTYPE)
        html lang=(language.tag()) dir=(say!(language, "language-direction")) {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="content-security-policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (title) (say!(language, "comma")) (date(sight.time, language)) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body { main {
                h1 { (title) }
                p.muted {
                    @if let Some(date) = language.date(sight.time) { (say!(language, "report-as-of", date = date)) " " }
                    @if let Some(last) = sight.state.meta.last_record {
                        (say!(language, "report-last-record", date = date(Time(last), language))) " "
                    }
                    (say!(language, "report-made", date = date(Time::now(), language)))
                    @if has_people { strong { " " (say!(language, "report-confidential")) } }
                }
                (body)
            } }
        }
    };
    page.into_string()
}

/// `columns` are the ids of messages, each with whether the column has numbers.
pub fn header(columns: &[(&str, bool)], language: Language) -> Markup {
    html! { thead { tr { @for &(id, is_number) in columns { th.number[is_number] { (say!(language, id)) } } } } }
}
