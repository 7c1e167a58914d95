//! What every report has around it.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::model::time::Time;
use crate::view::frame::Frame;

pub fn date(time: Time) -> String {
    time.in_words().unwrap_or_else(|| "no date".into())
}

/// The disease, if the settings name it, leads the title.
pub fn page(frame: &Frame, title: &str, has_people: bool, body: &Markup) -> String {
    let disease = frame.settings.input.disease.iter().flat_map(|name| {
        let mut letters = name.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(": ".chars())
    });
    let (title, last_record) = (String::from_iter(disease) + title, frame.state.meta.last_record.map(Time));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="content-security-policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (title) ", " (date(frame.time)) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body { main {
                h1 { (title) }
                p.muted {
                    @if frame.time.known().is_some() { "Data as of " (date(frame.time)) ". " }
                    @if let Some(last) = last_record { "The last record came on " (date(last)) ". " }
                    "Made by outbreakd on " (date(Time::now())) ". Dates are in UTC."
                    @if has_people { strong { " Confidential: this report holds personal data." } }
                }
                (body)
            } }
        }
    };
    page.into_string()
}
