//! A table's header and rows, out of delimited text or a workbook.

use std::io::BufRead;

use anyhow::{Context, Result, anyhow, bail};
use indicatif::ProgressBar;

use super::flags::Reading;
use super::header::{self, Header};
use super::matrix::{self, Matrix};
use super::row::{Row, Rows};
use super::vocabulary::{Terms, VOCABULARY, plain};
use super::{delimited, exports, workbook};
use crate::input::Text;
use crate::model::reject::Reason;
use crate::settings::nearest;

/// The name of the column that `number_rows` adds.
const LINE: &str = "(line)";

enum Layout {
    Delimited(u8),
    Cells(workbook::Worksheet),
}

pub struct Sheet {
    pub text: Text,
    pub header: Vec<String>,
    /// The header, without the groups of a form.
    pub questions: Vec<String>,
    pub is_headless: bool,
    pub is_numbered: bool,
    /// The sheets of its workbook that have the needed columns. It is the first.
    pub fitting_sheets: Vec<String>,
    /// Only the rows in which this column is filled, or only those in which it is not.
    part: Option<(usize, bool)>,
    /// How it was read, where that is worth saying.
    pub remarks: Vec<String>,
    header_rows: Header,
    layout: Layout,
    matrix: Option<Matrix>,
}

impl Layout {
    fn rows<'a>(&'a self, text: &'a Text, progress: &ProgressBar) -> Result<Rows<'a>> {
        match self {
            Layout::Delimited(separator) => delimited::rows(text, *separator, progress),
            Layout::Cells(sheet) => Ok(Box::new(sheet.rows.iter().cloned().map(|row| Ok(Ok(row))))),
        }
    }
}

/// The ways in which the file might be read.
fn layouts(text: &mut Text, reading: &Reading, remarks: &mut Vec<String>) -> Result<Vec<Layout>> {
    if let Some(sheets) = workbook::open(text, reading.sheet.as_deref())? {
        return Ok(sheets.into_iter().map(Layout::Cells).collect());
    }
    if let Some(program) =
        exports::binary_format(&text.name, text.unzipped(&ProgressBar::hidden())?.fill_buf()?)
    {
        bail!("it is in {program}'s own format; export it as CSV, with labels in place of codes");
    }
    let guess = text.detect_encoding()?;
    remarks
        .extend(guess.map(|guess| format!("not UTF-8, so read as {} (--encoding overrides)", guess.name())));
    Ok(delimited::SEPARATORS.into_iter().chain([b' ']).map(Layout::Delimited).collect())
}

impl Sheet {
    /// The header must have, for each of `needed`, one of its names. `advice` says what to do if none does.
    /// With none needed, it is the first row that is about as wide as any.
    pub fn open(mut text: Text, reading: &Reading, needed: &[Vec<String>], advice: &str) -> Result<Sheet> {
        let mut remarks = Vec::new();
        text.make_rereadable()?;
        let layouts = layouts(&mut text, reading, &mut remarks)
            .with_context(|| format!("cannot read {}", text.name))?;
        let (mut fitting, mut likeliest) = (Vec::<(Header, Layout)>::new(), Vec::<Row>::new());
        let (mut matrix, mut possible_ids) = (None, Vec::new());
        for layout in layouts {
            // Names and values hold spaces, so those separate columns only where nothing else does.
            let is_by_spaces = matches!(layout, Layout::Delimited(b' '));
            if is_by_spaces && likeliest.iter().any(|row| row.cells.len() > 1) {
                continue;
            }
            let rows = layout.rows(&text, &ProgressBar::hidden())?.take(header::SEARCHED_ROWS);
            let rows: Vec<Row> = rows.map_while(Result::ok).flatten().collect();
            likeliest.extend(header::likeliest(&rows).cloned());
            possible_ids.extend(header::possible_ids(&rows));
            // Only a table of links needs two columns.
            matrix = Matrix::find(&rows).filter(|_| needed.len() == 2 && !reading.no_header);
            if let Some(Matrix { line, .. }) = matrix {
                let row = Row { line, cells: matrix::COLUMNS[..].into() };
                fitting = vec![(Header { row, more: Vec::new() }, layout)];
                remarks.push("a matrix of distances".into());
                break;
            }
            let found = if reading.no_header {
                Header::numbered(&rows)
            } else if needed.is_empty() {
                header::likeliest(&rows).map(|row| Header { row: row.clone(), more: Vec::new() })
            } else {
                header::find(&rows, needed, reading.one_header)
            };
            fitting.extend(found.map(|header| (header, layout)));
        }
        if let [(_, Layout::Delimited(_)), ..] = fitting[..] {
            fitting.sort_by_key(|(header, _)| std::cmp::Reverse(header::width(&header.row)));
        }
        let mut fitting = fitting.into_iter();
        let Some((header_rows, layout)) = fitting.next() else {
            let found = likeliest
                .iter()
                .rev()
                .max_by_key(|row| header::width(row))
                .map_or("it is empty".into(), |row| {
                    format!("line {} starts {:?}", row.line, row.filled().take(12).collect::<Vec<_>>())
                });
            let choices = header::choice_of_ids(if needed.len() == 1 { &possible_ids } else { &[] });
            bail!("{}: no header has the needed columns ({found}); {advice}{choices}", text.name);
        };
        match &layout {
            Layout::Delimited(separator) => {
                delimited::refuse_open_quotes(&text, *separator, header_rows.row.cells.len())?
            }
            Layout::Cells(sheet) => remarks.push(format!("sheet {:?} (--sheet overrides)", sheet.name)),
        }
        let others: Vec<Layout> = fitting.map(|(_, other)| other).collect();
        let name_of =
            |layout: &Layout| if let Layout::Cells(sheet) = layout { Some(sheet.name.clone()) } else { None };
        let fitting_sheets: Vec<String> =
            std::iter::once(&layout).chain(&others).filter_map(name_of).collect();
        remarks.extend(
            fitting_sheets.iter().skip(1).map(|name| format!("sheet {name:?} fits too, and is not read")),
        );
        for row in &header_rows.more {
            remarks.push(format!("line {} is another header (--one-header overrides)", row.line));
        }
        let header = header_rows.row.texts().map(String::from).collect();
        let questions = exports::questions(header_rows.row.texts()).into_iter().map(String::from).collect();
        let is_headless = reading.no_header;
        Ok(Sheet {
            text,
            header,
            questions,
            is_headless,
            is_numbered: false,
            fitting_sheets,
            part: None,
            remarks,
            header_rows,
            layout,
            matrix,
        })
    }

    /// REDCap has cases and their contacts in one table. This leaves the rows of one kind.
    pub fn keep_one_part(&mut self, is_for_contacts: bool) {
        let contact = self.columns_named(&VOCABULARY.names.target).first().copied();
        let Some(column) = contact.filter(|_| exports::has_repeating_forms(&self.header)) else {
            return;
        };
        self.part = Some((column, is_for_contacts));
        if !is_for_contacts {
            self.remarks.push(format!(
                "rows with a {:?} are contacts, which --contacts reads from the same file",
                self.header[column]
            ));
        }
    }

    /// For a table without ids.
    pub fn number_rows(&mut self) {
        self.is_numbered = true;
        self.header.push(LINE.into());
        self.questions.push(LINE.into());
    }

    pub fn is_matrix(&self) -> bool {
        self.matrix.is_some()
    }

    pub fn is_one_part(&self) -> bool {
        self.part.is_some()
    }

    /// The columns that have one of these names, in the names' order.
    pub fn columns_named(&self, names: &Terms) -> Vec<usize> {
        let place = |column: usize| {
            let own = [&self.header[column], &self.questions[column]].map(|name| plain(name));
            let place = names.0.iter().position(|name| own.contains(name))?;
            Some((exports::is_bookkeeping(&self.header, column), place, column))
        };
        let mut found: Vec<_> = (0..self.header.len()).filter_map(place).collect();
        found.sort_unstable();
        found.into_iter().map(|(.., column)| column).collect()
    }

    /// The column that `flag` names.
    pub fn column(&self, name: &str, flag: &str) -> Result<usize> {
        let exact = self.header.iter().position(|header| header == name);
        exact.or_else(|| self.columns_named(&Terms(vec![plain(name)])).first().copied()).ok_or_else(|| {
            let near = nearest(name, self.header.iter().map(String::as_str)).unwrap_or_default();
            anyhow!("{} has no column {name:?}, which {flag} names; did you mean {near:?}?", self.text.name)
        })
    }

    /// The rows of data.
    pub fn rows(&self, progress: &ProgressBar) -> Result<Rows<'_>> {
        if let Some(matrix) = &self.matrix {
            return Ok(matrix.pairs(self.layout.rows(&self.text, progress)?));
        }
        let width = self.header_rows.row.cells.len();
        let check = move |mut row: Row| {
            let is_of_the_other_part =
                self.part.is_some_and(|(column, is_filled)| row.cell(column).is_empty() == is_filled);
            if self.header_rows.covers(&row) || row.is_remark() || is_of_the_other_part {
                return None;
            }
            // A workbook's cells cannot have slipped, and one beyond the header is a note in the margin.
            let may_have_slipped = matches!(self.layout, Layout::Delimited(_));
            if may_have_slipped && row.texts().skip(width).any(|extra| !extra.is_empty()) {
                let cause =
                    "the row has more cells than the header; a cell that holds the separator needs quotes";
                return Some(Err((row.line, Reason::Malformed.because(cause))));
            }
            if row.is_total() {
                return Some(Err((row.line, Reason::Malformed.because("the row is a total, and nobody"))));
            }
            if width > 2 && row.is_footnote() {
                return Some(Err((row.line, Reason::Malformed.because("the row is a footnote, and nobody"))));
            }
            if self.is_numbered {
                let (own, line) =
                    (row.cells.iter().chain(std::iter::repeat("")).take(width), row.line.to_string());
                row.cells = own.chain([line.as_str()]).collect();
            }
            Some(Ok(row))
        };
        Ok(Box::new(self.layout.rows(&self.text, progress)?.filter_map(move |row| match row {
            Ok(Ok(row)) => check(row).map(Ok),
            Ok(Err((line, _))) if line <= self.header_rows.row.line => None,
            other => Some(other),
        })))
    }

    /// Visits the usable rows, for looking the table over.
    pub fn scan(&self, mut visit: impl FnMut(&Row)) -> Result<()> {
        self.rows(&ProgressBar::hidden())?
            .try_for_each(|row| row.map(|row| row.into_iter().for_each(|row| visit(&row.tidied()))))
    }
}
