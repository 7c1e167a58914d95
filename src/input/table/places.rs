//! Links between places, from two columns of a line list: where each case had been, and where it was reported.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use encoding_rs::Encoding;

use super::flags::Reading;
use super::ids::LIST_SEPARATORS;
use super::sheet::Sheet;
use super::vocabulary::{VOCABULARY, plain};
use crate::input::Text;
use crate::input::rules::Rules;
use crate::settings::Settings;

pub struct PlacePairs {
    /// How many rows join each two places.
    pub counts: BTreeMap<[String; 2], u32>,
    pub rows: u64,
    /// Rows that name no two different places.
    pub unused_rows: u64,
}

pub fn read_place_pairs(
    path: &Path,
    encoding: Option<&'static Encoding>,
    sheet: Option<String>,
    columns: [&str; 2],
    settings: &Settings,
) -> Result<PlacePairs> {
    let (rules, reading) = (Rules::new(settings), Reading { sheet, one_header: true, ..Reading::default() });
    let sheet = Sheet::open(
        Text::open(path, encoding)?,
        &reading,
        &columns.map(|name| vec![plain(name)]),
        "name its columns of places with --from and --to",
    )?;
    let (from, to) = (sheet.column(columns[0], "--from")?, sheet.column(columns[1], "--to")?);
    let is_place = |text: &&str| {
        !rules.is_placeholder(text) && !rules.is_ignored_setting(text) && !VOCABULARY.cells.nobody.has(text)
    };
    let mut pairs = PlacePairs { counts: BTreeMap::new(), rows: 0, unused_rows: 0 };
    let mut spellings: BTreeMap<String, String> = BTreeMap::new();
    sheet.scan(|row| {
        let mut first_spelling =
            |name: &str| spellings.entry(name.to_lowercase()).or_insert_with(|| name.into()).clone();
        // The place of report is one place, even if its name holds a comma.
        let reported = Some(row.cell(to)).filter(is_place).map(&mut first_spelling);
        let visited = Some(row.cell(from))
            .filter(is_place)
            .into_iter()
            .flat_map(|cell| cell.split(|letter| letter != '&' && LIST_SEPARATORS.contains(&letter)));
        let mut visited: Vec<String> = visited.map(str::trim).filter(is_place).map(first_spelling).collect();
        visited.sort_unstable();
        visited.dedup();
        visited.retain(|place| reported.as_ref().is_some_and(|reported| reported != place));
        (pairs.rows, pairs.unused_rows) = (pairs.rows + 1, pairs.unused_rows + u64::from(visited.is_empty()));
        for place in visited {
            let mut pair = [place, reported.clone().unwrap_or_default()];
            pair.sort_unstable();
            *pairs.counts.entry(pair).or_default() += 1;
        }
    })?;
    Ok(pairs)
}
