//! The rows of several planned tables, as one stream of records in the order of time.

use anyhow::Result;
use indicatif::ProgressBar;

use super::opening;
use super::person::Cells;
use super::plan::{Kind, Role};
use super::planned::Table;
use super::records::{Outcomes, Translator};
use super::row::Row;
use crate::input::rules::Rules;
use crate::input::{Account, Item, Options, Origin};
use crate::model::Name;
use crate::model::time::Time;

const PLAN_PREAMBLE: &str = "\
# How outbreakd reads these tables. Edit it, and pass it back with --plan.
# Each column has a list of uses, which is empty if it is not read. docs/tables.md lists the uses.
# The values of an \"attribute\" are published in alerts and metrics.
";

pub struct Tables {
    tables: Vec<Table>,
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
        let tables = opening::open_all(options, &rules)?;
        notes.extend(tables.iter().map(|table| table.plan.describe(&table.sheet)));
        Tables::of(tables, options, rules, notes)
    }

    pub(super) fn of(
        mut tables: Vec<Table>,
        options: &Options,
        rules: Rules,
        notes: &mut Vec<String>,
    ) -> Result<Tables> {
        notes.extend(opening::check_attributes(&tables, &rules)?);
        let joining = [Role::Infector, Role::Source, Role::Setting];
        if tables.iter().all(|table| joining.iter().all(|&role| table.plan.column(role).is_none())) {
            notes.push(
                "Nothing links these cases: pass --infector-column, --setting-column or --links.".into(),
            );
        }
        let (ids, has_people) =
            (opening::gather_ids(&mut tables, &rules)?, tables[0].plan.kind != Kind::Links);
        Ok(Tables { tables, translator: Translator::new(rules, ids, has_people, options.is_for_sending) })
    }

    pub fn names(&self) -> Vec<String> {
        self.tables.iter().map(|table| table.sheet.text.name.clone()).collect()
    }

    pub fn bytes(&self) -> u64 {
        self.tables.iter().filter_map(|table| table.sheet.text.bytes()).sum()
    }

    /// As a file that `--plan` takes.
    pub fn saved_plan(&self) -> String {
        let mut text = PLAN_PREAMBLE.to_string();
        self.tables
            .iter()
            .for_each(|table| table.plan.save(&table.sheet, &mut text).expect("memory can be written to"));
        text
    }

    pub fn read(
        &self,
        progress: &ProgressBar,
        account: &mut Account,
        mut sink: impl FnMut(Item) -> Result<()>,
    ) -> Result<()> {
        let tables =
            self.tables.iter().map(|table| self.in_time_order(table, progress).map(Iterator::peekable));
        let mut tables = tables.collect::<Result<Vec<_>>>()?;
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
                    disease: None,
                })?;
            }
        }
        self.translator.remarks.borrow().report(&self.translator.ids, account);
        Ok(())
    }

    fn in_time_order<'a>(
        &'a self,
        table: &'a Table,
        progress: &ProgressBar,
    ) -> Result<Box<dyn Iterator<Item = Result<Translated>> + 'a>> {
        let has_dates = self.tables.iter().any(|table| table.plan.has_dates());
        let mut last_time = Time::UNKNOWN;
        let rows = table.sheet.rows(progress)?.map(move |row| {
            let translated = match row?.map(Row::tidied) {
                Ok(row) => self.translate(table, &row, has_dates),
                Err((line, reject)) => {
                    Translated { time: last_time, line, outcomes: vec![Err(reject)], route: None }
                }
            };
            last_time = translated.time;
            Ok(translated)
        });
        if !has_dates || self.is_in_time_order(table)? {
            return Ok(Box::new(rows));
        }
        let mut rows = rows.collect::<Result<Vec<_>>>()?;
        rows.sort_by_key(|row| row.time);
        Ok(Box::new(rows.into_iter().map(Ok)))
    }

    fn is_in_time_order(&self, table: &Table) -> Result<bool> {
        let (mut last, mut is_in_order) = (None, true);
        table.sheet.scan(|row| {
            if is_in_order {
                let (time, _) = self.translator.date(table, self.cells(table, row));
                is_in_order = std::mem::replace(&mut last, time) <= time;
            }
        })?;
        Ok(is_in_order)
    }

    fn translate(&self, table: &Table, row: &Row, has_dates: bool) -> Translated {
        let cells = self.cells(table, row);
        let (time, stopgap) = if has_dates { self.translator.date(table, cells) } else { (None, None) };
        if let Some(stopgap) = stopgap {
            *self.translator.remarks.borrow_mut().stopgaps.entry(stopgap).or_default() += 1
        }
        let mut outcomes =
            self.translator.translate(table, cells, time).unwrap_or_else(|reject| vec![Err(reject)]);
        for record in outcomes.iter_mut().flatten() {
            self.translator.ids.illnesses.part(record);
        }
        let route =
            table.route.map(|column| row.cell(column)).filter(|text| !self.translator.rules.is_unknown(text));
        Translated {
            time: time.unwrap_or(Time::UNKNOWN),
            line: row.line,
            outcomes,
            route: route.map(|text| Box::new(text.into())),
        }
    }

    fn cells<'a>(&'a self, table: &'a Table, row: &'a Row) -> Cells<'a> {
        Cells { plan: &table.plan, row, rules: &self.translator.rules, end: None }
    }
}
