//! Line lists and tables of links, as people save them.
//!
//! A table is read twice. The first reading settles what each column is and refuses anything
//! ambiguous; the second makes records. A table that is in time order streams, and any other is
//! sorted in memory.

mod categories;
mod dates;
mod delimited;
mod findings;
mod header;
mod ids;
mod names;
mod plan;
mod records;
mod row;
mod sheet;
mod workbook;

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, bail, ensure};
pub use dates::DateOrder;
use ids::Ids;
use indicatif::ProgressBar;
use plan::{Plan, Shape};
use records::{Outcomes, Translator};
use sheet::Sheet;

use super::rules::{Rules, composed, without_zero_fraction};
use super::{Account, Item, Options, Origin};
use crate::model::Name;
use crate::model::reject::quote;
use crate::model::time::Time;
use crate::settings::{Settings, nearest};

/// What the command line says about the tables.
#[derive(Clone, Default)]
pub struct Columns {
    pub id: Option<String>,
    pub source: Option<String>,
    pub target: Option<String>,
    pub infector: Option<String>,
    pub setting: Option<String>,
    pub time: Option<String>,
    pub shard: Option<String>,
    pub date_order: Option<DateOrder>,
    pub sheet: Option<String>,
    pub one_header: bool,
}

pub struct Tables {
    /// The cases first, so that at equal times a case comes before its links.
    plans: Vec<Plan>,
    translator: Translator,
}

/// A row's records, and where it falls in time.
struct Translated {
    time: Time,
    line: u64,
    outcomes: Outcomes,
    route: Option<Box<Name>>,
}

impl Tables {
    pub fn open(options: &Options, rules: Rules, notes: &mut Vec<String>) -> Result<Tables> {
        let links = options.links.as_ref().map(|path| Plan::of_links(path, options)).transpose()?;
        let cases = options
            .cases
            .as_ref()
            .map(|path| Plan::of_cases(path, options, links.as_ref(), &rules))
            .transpose()?;
        let (mut plans, mut ids): (Vec<Plan>, _) = (cases.into_iter().chain(links).collect(), Ids::default());
        plans.iter_mut().try_for_each(|plan| plan.survey(options, &rules, &mut ids))?;
        let Columns { setting, time, shard, .. } = &options.columns;
        for (flag, name) in
            [("--setting-column", setting), ("--time-column", time), ("--shard-column", shard)]
        {
            if let Some(name) = name.as_ref().filter(|name| {
                *name != "none" && plans.iter().all(|plan| plan.sheet.column(name, flag).is_err())
            }) {
                bail!("neither table has the column {name:?}, which {flag} names");
            }
        }
        for picked in &rules.attributes.0 {
            let is_found =
                plans.iter().flat_map(|plan| &plan.attributes).any(|column| column.name == *picked);
            let near = nearest(picked, plans[0].sheet.header.iter().map(String::as_str)).unwrap_or_default();
            ensure!(
                is_found || options.cases.is_none(),
                "{} has no column for the attribute {picked:?}; did you mean {near:?}?",
                plans[0].sheet.text.name
            );
        }
        notes.extend(plans.iter().map(Plan::describe));
        if let [Plan { shape: Shape::Cases { infector: None, .. }, setting: None, .. }] = &plans[..] {
            notes.push(
                "Nothing links these cases: pass --infector-column, --setting-column or --links.".into(),
            );
        }
        let translator = Translator::new(rules, ids, options);
        Ok(Tables { plans, translator })
    }

    pub fn names(&self) -> Vec<String> {
        self.plans.iter().map(|plan| plan.sheet.text.name.clone()).collect()
    }

    pub fn bytes(&self) -> u64 {
        self.plans.iter().filter_map(|plan| plan.sheet.text.bytes()).sum()
    }

    pub fn read(
        &self,
        progress: &ProgressBar,
        account: &mut Account,
        mut sink: impl FnMut(Item) -> Result<()>,
    ) -> Result<()> {
        let mut tables = self
            .plans
            .iter()
            .map(|plan| self.in_time_order(plan, progress).map(Iterator::peekable))
            .collect::<Result<Vec<_>>>()?;
        loop {
            let next_times = tables
                .iter_mut()
                .enumerate()
                .filter_map(|(file, rows)| Some((rows.peek()?.as_ref().ok().map(|row| row.time), file)));
            let Some((_, file)) = next_times.min() else { break };
            let row = tables[file].next().expect("it was peeked")?;
            account.rows += 1;
            for record in row.outcomes {
                record.iter().for_each(|record| account.count(record));
                sink(Item {
                    origin: Origin { file: file as u8, line: row.line },
                    record,
                    route: row.route.clone(),
                })?;
            }
        }
        self.translator.findings.borrow().report(&self.translator.ids, account);
        Ok(())
    }

    fn in_time_order<'a>(
        &'a self,
        plan: &'a Plan,
        progress: &ProgressBar,
    ) -> Result<Box<dyn Iterator<Item = Result<Translated>> + 'a>> {
        // A row without a date stays with the one before it.
        let mut time = Time::UNKNOWN;
        let rows = plan.sheet.rows(progress)?.map(move |row| {
            let (line, translated, route) = match row?.map(row::Row::tidied) {
                Ok(row) => {
                    let route = plan
                        .route
                        .map(|column| row.cell(column))
                        .filter(|text| !self.translator.rules.is_unknown(text));
                    (row.line, self.translator.translate(plan, &row), route.map(|text| Box::new(text.into())))
                }
                Err((line, reject)) => (line, Err(reject), None),
            };
            let (own, outcomes) = translated.unwrap_or_else(|reject| (None, vec![Err(reject)]));
            time = own.unwrap_or(time);
            Ok(Translated { time, line, outcomes, route })
        });
        if plan.is_sorted {
            return Ok(Box::new(rows));
        }
        let mut rows = rows.collect::<Result<Vec<_>>>()?;
        rows.sort_by_key(|row| row.time);
        Ok(Box::new(rows.into_iter().map(Ok)))
    }
}

/// Reads a table of ids and one more column, with each distinct label as a number.
pub fn read_labels(
    path: &Path,
    column: &str,
    options: &Options,
    settings: &Settings,
) -> Result<HashMap<Name, u32>> {
    let rules = Rules::new(settings);
    let flagged = options.columns.id.as_deref().map(names::plain);
    let id_names: Vec<&str> =
        flagged.as_deref().into_iter().chain([names::ID, names::NODE].concat()).collect();
    let label_names = if column == "cluster" { names::CLUSTER } else { &[column] };
    let needed = [&id_names[..], label_names].map(|names| names.iter().map(ToString::to_string).collect());
    // Labels are only looked up, so a header taken for a row does no harm, and the reverse would.
    let columns = Columns { one_header: true, ..Columns::default() };
    let options = Options { encoding: options.encoding, columns, ..Options::default() };
    let sheet = Sheet::open(path, &options, &needed, &format!("it needs the columns id and {column}"))?;
    let (id, label) = (sheet.columns_named(&id_names)[0], sheet.columns_named(label_names)[0]);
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
