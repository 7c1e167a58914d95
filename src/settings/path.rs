//! Where a mapping gets a value from, and the conditions that it tests.

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::value::List;

/// Written `persons.0.id`, or `attributes[attribute=job].value`.
#[derive(Clone, Debug, PartialEq)]
pub struct Path(pub Vec<Step>);

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// A field, a place in a list, or `$item` and the like.
    Name(String),
    /// The first item of a list that passes all of these. Anything else counts as a list of one.
    Where(Vec<Pick>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pick {
    /// Written `[field=text]`.
    Is(String, String),
    /// Written `[field!=text]`.
    IsNot(String, String),
    /// Written `[@latest=field]`. Of the items that pass, the one with the latest time there comes first.
    Latest(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// Written `=text`.
    Fixed(String),
    Path(Path, Vec<Filter>),
    /// Written `case-{id}`. It gives nothing unless each of its parts does.
    Joined(Vec<Source>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Filter {
    /// What follows the last place where this text occurs, or else all of it.
    After(String),
    /// What the table of this name has for it.
    Lookup(String),
    /// A local midnight, as the midnight in UTC of the same date.
    LocalDate,
    /// A date of birth, as the age in years on the date at this path, or else today. A number stays.
    AgeOn(Path),
    /// A time, unless the one at this path is as late.
    LaterThan(Path),
}

/// The first of them that gives a value counts.
#[derive(Clone, Debug, PartialEq)]
pub struct Sources(pub Vec<Source>);

/// Written `path`, `path = text` or `path ends_with text`.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub path: Path,
    pub test: Test,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Test {
    IsPresent,
    Equals(String),
    /// Written `path same_as path`.
    SameAs(Path),
    EndsWith(String),
}

impl Path {
    fn parse(text: &str) -> Path {
        let (mut steps, mut rest) = (Vec::new(), text);
        let names = |text: &str| text.split('.').map(|name| Step::Name(name.into())).collect::<Vec<_>>();
        while let Some((list, tail)) = rest.split_once('[')
            && let Some((test, tail)) = tail.split_once(']')
            && let Some((field, value)) = test.split_once('=')
        {
            let pick = match (field, field.strip_suffix('!')) {
                ("@latest", _) => Pick::Latest(value.into()),
                (_, Some(field)) => Pick::IsNot(field.into(), value.into()),
                (_, None) => Pick::Is(field.into(), value.into()),
            };
            match steps.last_mut() {
                Some(Step::Where(picks)) if list.is_empty() => picks.push(pick),
                _ => steps.extend(names(list).into_iter().chain([Step::Where(vec![pick])])),
            }
            rest = tail.trim_start_matches('.');
        }
        steps.extend(if rest.is_empty() && !steps.is_empty() { Vec::new() } else { names(rest) });
        Path(steps)
    }

    pub fn starts_with(&self, name: &str) -> bool {
        matches!(self.0.first(), Some(Step::Name(first)) if first == name)
    }
}

impl Source {
    fn parse(text: &str) -> Result<Source, String> {
        if let Some(fixed) = text.strip_prefix('=') {
            return Ok(Source::Fixed(fixed.into()));
        }
        if let Some((start, rest)) = text.split_once('{') {
            let (inner, rest) =
                rest.split_once('}').ok_or_else(|| format!("{text:?} has a {{ without its }}"))?;
            let rest = if rest.contains('{') { Source::parse(rest)? } else { Source::Fixed(rest.into()) };
            return Ok(Source::Joined(vec![Source::Fixed(start.into()), Source::parse(inner)?, rest]));
        }
        let filter = |text: &str| match text.trim().split_once(' ') {
            Some(("after", marker)) => Ok(Filter::After(marker.into())),
            Some(("lookup", table)) => Ok(Filter::Lookup(table.to_lowercase())),
            Some(("age_on", path)) => Ok(Filter::AgeOn(Path::parse(path))),
            Some(("later_than", path)) => Ok(Filter::LaterThan(Path::parse(path))),
            None if text.trim() == "local_date" => Ok(Filter::LocalDate),
            _ => Err(format!(
                "{text:?} is not \"after TEXT\", \"lookup TABLE\", \"local_date\", \"age_on PATH\" or \"later_than PATH\""
            )),
        };
        let mut parts = text.split(" | ");
        Ok(Source::Path(
            Path::parse(parts.next().unwrap_or_default()),
            parts.map(filter).collect::<Result<_, _>>()?,
        ))
    }

    /// Each path in it, with its filters.
    pub fn paths(&self) -> Vec<(&Path, &[Filter])> {
        match self {
            Source::Fixed(_) => Vec::new(),
            Source::Path(path, filters) => vec![(path, filters)],
            Source::Joined(parts) => parts.iter().flat_map(Source::paths).collect(),
        }
    }
}

impl<'de> Deserialize<'de> for Sources {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Sources, D::Error> {
        let texts = match serde_json::Value::deserialize(from)? {
            // A list that is written as text loses its brackets, and a path must keep its own.
            serde_json::Value::String(text) if text.ends_with(']') && !text.starts_with('[') => vec![text],
            other => List::deserialize(other).map_err(D::Error::custom)?.0,
        };
        texts
            .iter()
            .map(|text| Source::parse(text))
            .collect::<Result<_, _>>()
            .map(Sources)
            .map_err(D::Error::custom)
    }
}

impl<'de> Deserialize<'de> for Condition {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Condition, D::Error> {
        let text = String::deserialize(from)?;
        let (path, test) = match text.trim().splitn(3, ' ').collect::<Vec<_>>()[..] {
            [path] if !path.contains('=') || path.contains('[') => (path, Test::IsPresent),
            [path, "=", value] => (path, Test::Equals(value.into())),
            [path, "same_as", other] => (path, Test::SameAs(Path::parse(other))),
            [path, "ends_with", value] => (path, Test::EndsWith(value.into())),
            _ => {
                let forms = r#""path", "path = text", "path ends_with text" or "path same_as path""#;
                return Err(D::Error::custom(format!("the condition {text:?} is not {forms}")));
            }
        };
        Ok(Condition { path: Path::parse(path), test })
    }
}
