//! An uploaded table as the page shows it: its first rows, and what each column is taken for.
//!
//! Where a command would stop and ask for a flag, this keeps what could be chosen, and the page asks for the rest.

use std::collections::{BTreeMap, HashSet};

use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::choose::{Chooser, needed_names};
use super::flags::{Columns, Reading};
use super::opening::{check_matrix, shape};
use super::plan::{Kind, Plan, SavedPlan, Use};
use super::sheet::Sheet;
use super::vocabulary::VOCABULARY;
use crate::input::Text;
use crate::input::rules::Rules;
use crate::model::limits;

const ROWS_SHOWN: usize = 5;

/// How to read one table of an upload.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct TableRequest {
    /// Its file's place among the files, from 0.
    pub file: usize,
    pub kind: Kind,
    sheet: Option<String>,
    /// Each column's uses, as a plan has them. They are guessed if left out.
    columns: Option<BTreeMap<String, Vec<String>>>,
    /// Only the pairs whose distance is at most this are links.
    max_distance: Option<f64>,
}

#[derive(Serialize, ToSchema)]
pub struct Sketch {
    file: usize,
    kind: Kind,
    sheet: Option<String>,
    /// All that its workbook shows.
    sheets: Vec<String>,
    max_distance: Option<f64>,
    columns: Vec<SketchedColumn>,
    /// The first five.
    rows: Vec<Vec<String>>,
    /// What has to be settled before it can be read.
    pub problem: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct SketchedColumn {
    name: String,
    uses: Vec<String>,
}

/// A table that has been looked over. Without a plan, its sketch has a problem.
pub struct Sketched {
    pub sketch: Sketch,
    pub planned: Option<(Sheet, Plan)>,
    pub doubts: Vec<String>,
}

fn open(text: &Text, reading: &Reading, kind: Option<Kind>) -> Result<Sheet> {
    let needed = kind.map_or(Vec::new(), |kind| needed_names(kind, &Columns::default()));
    Sheet::open(text.clone(), reading, &needed, "upload a table that has a header")
}

impl TableRequest {
    /// The tables that a file seems to hold.
    pub fn guess(file: usize, text: &Text) -> Vec<TableRequest> {
        let table = |kind, sheet| TableRequest { file, kind, sheet, columns: None, max_distance: None };
        let is_of_contacts = |name: &str| VOCABULARY.words.contacts.has_part_of(name);
        let Ok(Sheet { fitting_sheets, .. }) = open(text, &Reading::default(), Some(Kind::Cases)) else {
            let has_links = open(text, &Reading::default(), Some(Kind::Links)).is_ok();
            return vec![table(if has_links { Kind::Links } else { Kind::Cases }, None)];
        };
        let (contacts, cases): (Vec<_>, Vec<_>) =
            fitting_sheets.into_iter().partition(|name| is_of_contacts(name));
        let own_kind =
            if is_of_contacts(&text.name) && contacts.is_empty() { Kind::Contacts } else { Kind::Cases };
        let own =
            (contacts.is_empty() || !cases.is_empty()).then(|| table(own_kind, cases.into_iter().next()));
        own.into_iter()
            .chain(contacts.into_iter().take(1).map(|name| table(Kind::Contacts, Some(name))))
            .collect()
    }

    pub fn sketch(&self, text: &Text, rules: &Rules) -> Result<Sketched> {
        let reading =
            Reading { sheet: self.sheet.clone(), max_distance: self.max_distance, ..Reading::default() };
        let mut sheet = open(text, &reading, Some(self.kind)).or_else(|_| open(text, &reading, None))?;
        shape(&mut sheet, self.kind, false);
        let most = limits::ROWS_PER_UPLOADED_TABLE;
        ensure!(
            sheet.rows(&ProgressBar::hidden())?.nth(most).is_none(),
            "{} has over {most} rows; upload it in parts, or use outbreakd send",
            text.name
        );
        let (uses, doubts, choice) = match &self.columns {
            Some(columns) => {
                let saved = SavedPlan { kind: self.kind, reading: reading.clone(), columns: columns.clone() };
                (saved.uses(&sheet)?, Vec::new(), Ok(()))
            }
            None => self.choose(&sheet, rules)?,
        };
        let column = |(at, name): (usize, &String)| SketchedColumn {
            name: name.clone(),
            uses: uses.iter().filter(|it| it.column == at).map(Use::to_string).collect(),
        };
        let columns = sheet.header.iter().enumerate().map(column).collect();
        let first_rows = sheet.rows(&ProgressBar::hidden())?.flatten().flatten().take(ROWS_SHOWN);
        let rows =
            first_rows.map(|row| (0..sheet.header.len()).map(|at| row.cell(at).into()).collect()).collect();
        let plan = choice.and_then(|()| Plan::new(self.kind, reading, uses, &sheet)).and_then(|plan| {
            check_matrix(&sheet, &plan)?;
            Ok(plan)
        });
        let sketch = Sketch {
            file: self.file,
            kind: self.kind,
            sheet: sheet.fitting_sheets.first().cloned(),
            sheets: match sheet.fitting_sheets[..] {
                [] => Vec::new(),
                _ => open(text, &Reading::default(), None)?.fitting_sheets,
            },
            max_distance: self.max_distance,
            columns,
            rows,
            problem: plan.as_ref().err().map(|problem| format!("{problem:#}")),
        };
        Ok(Sketched { sketch, planned: plan.ok().map(|plan| (sheet, plan)), doubts })
    }

    /// The uses that could be chosen, the doubts, and the first thing that could not be settled.
    fn choose(&self, sheet: &Sheet, rules: &Rules) -> Result<(Vec<Use>, Vec<String>, Result<()>)> {
        let (flags, mut references) = (Columns::default(), HashSet::default());
        let mut chooser = Chooser::new(sheet, self.kind, &flags, rules, true)?;
        chooser.choose_references()?;
        let mut ids = Ok(());
        if self.kind != Kind::Links {
            chooser.gather_references(&mut references)?;
            chooser.choose_id(|text| references.contains(text))?;
            ids = chooser.doubt_id();
        }
        let choice = ids.and(chooser.choose_the_rest());
        Ok((chooser.uses, chooser.doubts, choice))
    }
}
