//! Turns numbers into ranges, so that the ages 34 and 35 can agree.

use compact_str::format_compact;
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::value::List;
use crate::model::Name;
use crate::model::text::number;

#[derive(Clone, Debug, PartialEq)]
pub enum Bands {
    Off,
    /// Bands of this width, starting at zero.
    Width(f64),
    /// The lower edges, rising. The last band is open.
    Edges(Vec<f64>),
}

impl Bands {
    pub fn decades() -> Bands {
        Bands::Edges((0..=8).map(|decade| f64::from(decade * 10)).collect())
    }

    /// The band of `34`, `0.5`, `50s`, `80+` or `20-24`, if all of it lies in one.
    pub fn label(&self, text: &str) -> Option<Name> {
        let (low, high) = range_of(text)?;
        let (start, end) = self.band(low).filter(|&(_, end)| high < end || end.is_infinite())?;
        Some(match (start.is_finite(), end.is_finite()) {
            (false, _) => format_compact!("<{end}"),
            (_, false) => format_compact!("{start}+"),
            _ if start.fract() != 0.0 || end.fract() != 0.0 || start < 0.0 => {
                format_compact!("{start} to <{end}")
            }
            _ if end - start == 1.0 => format_compact!("{start}"),
            _ => format_compact!("{start}-{}", end - 1.0),
        })
    }

    fn band(&self, number: f64) -> Option<(f64, f64)> {
        // Rounding keeps 0.30000000000000004 out of the labels, and 0.3 out of the band below.
        let tidy = |number: f64| (number * 1e9).round() / 1e9 + 0.0;
        match self {
            Bands::Off => None,
            Bands::Width(width) => {
                let start = tidy(number / width).floor() * width;
                Some((tidy(start), tidy(start + width)))
            }
            Bands::Edges(edges) => {
                let above = edges.partition_point(|&edge| edge <= number);
                let start = above.checked_sub(1).map_or(f64::NEG_INFINITY, |below| edges[below]);
                Some((start, edges.get(above).copied().unwrap_or(f64::INFINITY)))
            }
        }
    }
}

fn range_of(text: &str) -> Option<(f64, f64)> {
    let number = |text: &str| number(text).filter(|n| n.abs() < 1e15);
    if let Some(single) = number(text) {
        Some((single, single))
    } else if let Some(decade) = text.strip_suffix(['s', 'S']) {
        number(decade).map(|start| (start, start + 9.0))
    } else if let Some(open) = text.strip_suffix('+') {
        number(open).map(|start| (start, f64::INFINITY))
    } else {
        let (low, high) = text.split_once(['-', '–'])?;
        number(low).zip(number(high)).filter(|(low, high)| low <= high)
    }
}

impl<'de> Deserialize<'de> for Bands {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Bands, D::Error> {
        let List(items) = List::deserialize(from)?;
        let numbers = items.iter().map(|item| item.parse().ok().filter(|number: &f64| number.is_finite()));
        match numbers.collect::<Option<Vec<f64>>>().as_deref() {
            None if items == ["off"] => Ok(Bands::Off),
            Some(&[width]) if width >= 1e-6 => Ok(Bands::Width(width)),
            Some(edges @ [_, _, ..]) if edges.is_sorted_by(|a, b| a < b) => Ok(Bands::Edges(edges.to_vec())),
            _ => Err(D::Error::custom(
                "expected a width such as 10, rising edges such as [0, 18, 65], or \"off\"",
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ages_in_any_spelling_share_a_band() {
        let label = |text| Bands::decades().label(text);
        for (text, band) in [
            ("34", "30-39"),
            ("35.0", "30-39"),
            ("0.5", "0-9"),
            ("50s", "50-59"),
            ("90s", "80+"),
            ("80+", "80+"),
        ] {
            assert_eq!(label(text).unwrap(), band);
        }
        assert_eq!(label("20-24").unwrap(), "20-29");
        assert_eq!([label("20-39"), label("60+"), label("adult"), label("NaN")], [None, None, None, None]);
    }

    #[test]
    fn widths_and_edges_name_their_bands() {
        assert_eq!(Bands::Width(0.1).label("0.3").unwrap(), "0.3 to <0.4");
        assert_eq!(Bands::Width(5.0).label("-1").unwrap(), "-5 to <0");
        assert_eq!(Bands::Edges(vec![18.0, 65.0]).label("3").unwrap(), "<18");
        assert_eq!(Bands::Width(1000.0).label("1,200"), None);
        assert_eq!(Bands::Off.label("3"), None);
    }
}
