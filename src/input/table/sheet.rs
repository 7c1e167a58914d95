//! A table's header and rows, out of delimited text or a workbook.

use std::collections::HashSet;
use std::io::{BufRead, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use calamine::{Data, Reader};
use csv::{ByteRecord, StringRecord};
use indicatif::ProgressBar;

use super::names::plain;
use crate::input::rules::composed;
use crate::input::spreadsheet::cell_text;
use crate::input::{Options, Text};
use crate::model::limits;
use crate::model::reject::{Reason, Reject};
use crate::settings::nearest;

/// A header is looked for this far down, past titles and comments.
const HEADER_SEARCH_ROWS: usize = 50;
const SEPARATORS: [u8; 4] = *b",;\t|";

#[derive(Clone)]
pub struct Row {
    pub line: u64,
    cells: StringRecord,
}

impl Row {
    /// Empty beyond the end of a short row.
    pub fn cell(&self, column: usize) -> &str {
        cell_text(self.cells.get(column).unwrap_or_default())
    }

    /// With one spelling for text that only looks the same, and nothing for a spreadsheet's errors.
    pub fn tidied(self) -> Row {
        let is_error = |cell: &str| {
            cell.starts_with('#') && cell.ends_with(['!', '?']) && !cell.contains(char::is_lowercase)
        };
        if self.cells.as_slice().bytes().all(|byte| byte.is_ascii() && byte != b'#') {
            return self;
        }
        Row {
            cells: self.cells.iter().map(|cell| composed(if is_error(cell) { "" } else { cell })).collect(),
            ..self
        }
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(cell_text)
    }

    /// Blank, a comment, or a row of HXL tags.
    fn is_remark(&self) -> bool {
        let is_tag =
            |cell: &str| cell.strip_prefix('#').is_some_and(|tag| tag.starts_with(char::is_alphabetic));
        let first = self.cells.get(0).unwrap_or_default().trim_start();
        first.starts_with("##")
            || first.starts_with("# ")
            || self.cells.iter().all(|cell| cell_text(cell).is_empty() || is_tag(cell))
    }
}

#[derive(Clone)]
enum Layout {
    Delimited(u8),
    Cells(Arc<[Row]>),
}

/// A way to read the file, and the sheet's name if there are several.
type Candidate = (Option<String>, Layout);

pub struct Sheet {
    pub text: Text,
    pub header: Vec<String>,
    /// How it was read, where that is worth saying.
    pub remarks: Vec<String>,
    header_line: u64,
    layout: Layout,
}

type Rows<'a> = Box<dyn Iterator<Item = Result<Result<Row, (u64, Reject)>>> + 'a>;

impl Sheet {
    /// The header is the first row that has, for each of `needed`, one of its names.
    /// `advice` says what to do if there is none.
    pub fn open(path: &Path, options: &Options, needed: &[Vec<String>], advice: &str) -> Result<Sheet> {
        let mut text = Text::open(path, options.encoding)?;
        text.make_rereadable()?;
        let mut remarks = Vec::new();
        let layouts = match workbook(&text, options.columns.sheet.as_deref())
            .with_context(|| format!("cannot read {}", text.name))?
        {
            Some(sheets) => sheets,
            None => {
                let guess = text.detect_encoding().with_context(|| format!("cannot read {}", text.name))?;
                remarks.extend(
                    guess.map(|guess| {
                        format!("not UTF-8, so read as {} (--encoding overrides)", guess.name())
                    }),
                );
                SEPARATORS.map(|separator| (None, Layout::Delimited(separator))).into()
            }
        };
        let mut sheet =
            Sheet { text, header: Vec::new(), remarks, header_line: 0, layout: Layout::Delimited(b',') };
        let (mut best, mut widest): (Option<(Row, _, Layout)>, Vec<String>) = (None, Vec::new());
        for (name, layout) in layouts {
            sheet.layout = layout.clone();
            let rows: Vec<_> = sheet
                .all_rows(&ProgressBar::hidden())?
                .take(HEADER_SEARCH_ROWS)
                .map_while(Result::ok)
                .flatten()
                .collect();
            for row in rows
                .into_iter()
                .filter(|row| !row.texts().next().is_some_and(|first| first.starts_with("##")))
            {
                let names: Vec<String> = row.texts().map(plain).collect();
                let named =
                    |row: &Row| row.texts().filter(|text| !text.is_empty()).collect::<HashSet<_>>().len();
                let is_wider = |(best, best_name, _): &(Row, Option<String>, _)| {
                    // A title or a group heading such as "Case" is no header if a far fuller row follows.
                    named(&row) > named(best)
                        && *best_name == name
                        && (2 * named(best) <= named(&row) || row.line == best.line)
                };
                if needed.iter().all(|any| any.iter().any(|name| names.contains(name)))
                    && best.as_ref().is_none_or(is_wider)
                {
                    best = Some((row, name.clone(), layout.clone()));
                } else if named(&row) > widest.len() {
                    widest = row.texts().filter(|text| !text.is_empty()).map(String::from).collect();
                }
            }
        }
        let Some((header, name, layout)) = best else {
            widest.truncate(12);
            let found = if widest.is_empty() {
                "it is empty".into()
            } else {
                format!("its widest row starts {widest:?}")
            };
            bail!("{}: no header was found ({found}); {advice}", sheet.text.name);
        };
        sheet.remarks.extend(name.map(|name| format!("sheet {name:?} (--sheet overrides)")));
        (sheet.header, sheet.header_line, sheet.layout) =
            (header.texts().map(String::from).collect(), header.line, layout);
        Ok(sheet)
    }

    /// The columns that have one of these names, in the names' order.
    pub fn columns_named(&self, names: &[&str]) -> Vec<usize> {
        let named = |name| (0..self.header.len()).filter(move |&column| plain(&self.header[column]) == name);
        names.iter().copied().flat_map(named).collect()
    }

    /// The column that `flag` names.
    pub fn column(&self, name: &str, flag: &str) -> Result<usize> {
        let exact = self.header.iter().position(|header| header == name);
        exact.or_else(|| self.columns_named(&[&plain(name)]).first().copied()).ok_or_else(|| {
            let near = nearest(name, self.header.iter().map(String::as_str)).unwrap_or_default();
            anyhow!("{} has no column {name:?}, which {flag} names; did you mean {near:?}?", self.text.name)
        })
    }

    /// The rows of data, or for each that is unusable, its line and why.
    pub fn rows(&self, progress: &ProgressBar) -> Result<Rows<'_>> {
        let check = |row: Row| {
            if row.line <= self.header_line
                || row.is_remark()
                || row.texts().eq(self.header.iter().map(String::as_str))
            {
                return Ok(None);
            }
            self.refuse_open_quote(&row)?;
            if row.texts().skip(self.header.len()).any(|extra| !extra.is_empty()) {
                let cause =
                    "the row has more cells than the header; a cell that holds the separator needs quotes";
                return Ok(Some(Err((row.line, Reason::Malformed.because(cause)))));
            }
            Ok(Some(Ok(row)))
        };
        Ok(Box::new(self.all_rows(progress)?.filter_map(move |row| match row {
            Ok(Ok(row)) => check(row).transpose(),
            Ok(Err((line, _))) if line <= self.header_line => None,
            other => Some(other),
        })))
    }

    /// Visits the usable rows, for looking the table over.
    pub fn scan(&self, mut visit: impl FnMut(&Row)) -> Result<()> {
        self.rows(&ProgressBar::hidden())?
            .try_for_each(|row| row.map(|row| row.into_iter().for_each(|row| visit(&row.tidied()))))
    }

    /// A quote that is never closed swallows the rows after it, which must not pass in silence.
    fn refuse_open_quote(&self, row: &Row) -> Result<()> {
        let Layout::Delimited(separator) = self.layout else { return Ok(()) };
        let is_row =
            |line: &&str| line.bytes().filter(|&byte| byte == separator).count() + 1 == self.header.len();
        for (column, cell) in row.cells.iter().enumerate().filter(|(_, cell)| cell.contains('\n')) {
            let swallowed = cell.lines().skip(1).filter(is_row).count();
            if swallowed >= 3
                || (swallowed >= 1
                    && column + 1 == row.cells.len()
                    && (cell.ends_with('\n') || column + 1 < self.header.len()))
            {
                bail!(
                    "{}:{}: a quote opens here and is not closed, so later rows would be lost",
                    self.text.name,
                    row.line
                );
            }
        }
        Ok(())
    }

    fn all_rows(&self, progress: &ProgressBar) -> Result<Rows<'_>> {
        let separator = match &self.layout {
            Layout::Cells(rows) => return Ok(Box::new(rows.iter().cloned().map(|row| Ok(Ok(row))))),
            Layout::Delimited(separator) => *separator,
        };
        let input = Bounded { input: self.text.read(progress)?, allowance: 0 };
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(input);
        let (mut record, mut last_line) = (ByteRecord::new(), 0);
        Ok(Box::new(std::iter::from_fn(move || {
            reader.get_mut().allowance = 4 * limits::RECORD_BYTES;
            let read = reader
                .read_byte_record(&mut record)
                .with_context(|| format!("cannot read {} after line {last_line}", self.text.name));
            read.map(|has_row| {
                // The reader's own position is from before any blank lines that it skipped.
                let inner_lines = record.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
                let line =
                    reader.position().line().saturating_sub(1 + inner_lines).max(record.position()?.line());
                let line = line.max(last_line + 1);
                last_line = line;
                has_row.then(|| match StringRecord::from_byte_record(record.clone()) {
                    Ok(cells) => Ok(Row { line, cells: unquoted(cells) }),
                    Err(_) => {
                        Err((line, Reason::Malformed.because("the row is not UTF-8 text; pass --encoding")))
                    }
                })
            })
            .transpose()
        })))
    }
}

/// Takes off quotes that a space after the separator hid from the reader.
fn unquoted(cells: StringRecord) -> StringRecord {
    fn inner(cell: &str) -> Option<&str> {
        cell.strip_prefix(' ')?.trim().strip_prefix('"')?.strip_suffix('"')
    }
    if cells.as_slice().contains('"') {
        cells.iter().map(|cell| inner(cell).unwrap_or(cell)).collect()
    } else {
        cells
    }
}

/// Stops a single row from taking all memory.
struct Bounded<R> {
    input: R,
    allowance: usize,
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let read = self.input.read(buffer)?;
        let over = || std::io::Error::other("a row is longer than 1 MiB; is a quote left open?");
        self.allowance = self.allowance.checked_sub(read).ok_or_else(over)?;
        Ok(read)
    }
}

/// The sheets of a workbook with their names, or `None` for a file that is none.
fn workbook(text: &Text, wanted: Option<&str>) -> Result<Option<Vec<Candidate>>> {
    let mut input = text.unzipped(&ProgressBar::hidden())?;
    if !matches!(input.fill_buf()?, [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..]) {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes.as_slice()))
        .context("it is not a workbook that can be opened")?;
    let mut names = book.sheet_names();
    if let Some(wanted) = wanted {
        anyhow::ensure!(
            names.iter().any(|name| name == wanted),
            "it has no sheet {wanted:?}, only {names:?}"
        );
        names = vec![wanted.into()];
    }
    let has_several = names.len() > 1;
    let read = |name: String| {
        let range = book.worksheet_range(&name)?;
        let first_line = range.start().map_or(1, |(row, _)| u64::from(row) + 1);
        let rows = (first_line..)
            .zip(range.rows())
            .map(|(line, cells)| Row { line, cells: cells.iter().map(text_of).collect() });
        Ok((has_several.then_some(name), Layout::Cells(rows.collect())))
    };
    names.into_iter().map(read).collect::<Result<_>>().map(Some)
}

fn text_of(cell: &Data) -> String {
    match cell {
        Data::DateTime(date) if date.is_datetime() => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
        }
        Data::Error(_) => String::new(),
        other => other.to_string(),
    }
}
