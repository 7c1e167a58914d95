//! A table that gives each id a label: a partition, or the truth to score one against.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, ensure};
use indicatif::ProgressBar;

use super::flags::Reading;
use super::sheet::Sheet;
use super::vocabulary::{Terms, VOCABULARY, plain};
use crate::input::rules::{Rules, composed, without_zero_fraction};
use crate::input::{Options, Text};
use crate::model::Name;
use crate::model::reject::quote;
use crate::settings::Settings;

/// Reads a table of ids and one more column, with each distinct label as a number.
pub fn read_labels(
    path: &Path,
    column: &str,
    options: &Options,
    settings: &Settings,
) -> Result<HashMap<Name, u32>> {
    let rules = Rules::new(settings);
    let (names, flagged) = (&VOCABULARY.names, options.columns.id.as_deref().map(plain));
    let id_names = Terms(flagged.into_iter().chain(names.id.0.clone()).chain(names.node.0.clone()).collect());
    let label_names = Terms(if column == "cluster" { names.cluster.0.clone() } else { vec![column.into()] });
    // Labels are only looked up, so a header taken for a row does no harm, and the reverse would.
    let reading = Reading { one_header: true, ..Reading::default() };
    let (needed, advice) =
        ([id_names.0.clone(), label_names.0.clone()], format!("it needs the columns id and {column}"));
    let sheet = Sheet::open(Text::open(path, options.encoding)?, &reading, &needed, &advice)?;
    let (id, label) = (sheet.columns_named(&id_names)[0], sheet.columns_named(&label_names)[0]);
    let (mut numbers, mut labels): (HashMap<String, u32>, HashMap<Name, u32>) = Default::default();
    for row in sheet.rows(&ProgressBar::hidden())? {
        let row = row?.map_err(|(line, reject)| anyhow::anyhow!("{}:{line}: {reject}", sheet.text.name))?;
        if !rules.is_placeholder(row.cell(id)) && !rules.is_unknown(row.cell(label)) {
            let next = numbers.len() as u32;
            let number = *numbers.entry(without_zero_fraction(row.cell(label)).into()).or_insert(next);
            let is_consistent =
                labels.insert(row.cell(id).into(), number).is_none_or(|earlier| earlier == number);
            ensure!(
                is_consistent,
                "{}:{}: {} is given a second {column}",
                sheet.text.name,
                row.line,
                quote(row.cell(id))
            );
        }
    }
    // A table of cases would have had its ids tidied, so these must be found by that spelling too.
    let tidy = |id: &Name| Name::from(without_zero_fraction(&composed(id)));
    let tidied: Vec<_> = labels
        .iter()
        .map(|(id, label)| (tidy(id), *label))
        .filter(|(id, _)| !labels.contains_key(id))
        .collect();
    labels.extend(tidied);
    Ok(labels)
}
