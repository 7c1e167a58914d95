//! The rows of a workbook's sheets.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, Cursor, Read};

use anyhow::{Context, Result, ensure};
use calamine::{Data, Dimensions, Reader, SheetType, SheetVisible, Sheets, Style};
use indicatif::ProgressBar;

use super::row::Row;
use crate::input::Text;

pub struct Worksheet {
    pub name: String,
    pub rows: Vec<Row>,
}

/// The cells that hold something, by row and column. One stray cell far below must cost nothing.
struct Grid {
    rows: BTreeMap<u32, Vec<(u32, String)>>,
    /// The bytes of memory that it may still take.
    room: usize,
}

/// A workbook's cells may take so many times its size, and this much more. Real ones take about ten times.
const GROWTH: usize = 50;
const LEAST_ROOM: usize = 64 << 20;
const BYTES_BESIDE_A_CELL: usize = 32;
/// More empty columns than this are closed up, so that a note far to the right costs nothing.
const WIDEST_GAP: u32 = 100;

/// The sheet that is wanted, or else those that are not hidden. `None` for a file that is no workbook.
pub fn open(text: &Text, wanted: Option<&str>) -> Result<Option<Vec<Worksheet>>> {
    let mut input = text.unzipped(&ProgressBar::hidden())?;
    if !matches!(input.fill_buf()?, [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..]) {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes.as_slice()))
        .context("it is not a workbook that can be opened")?;
    let mut sheets = book.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.retain(|sheet| wanted.map_or(sheet.visible == SheetVisible::Visible, |name| sheet.name == name));
    if let Some(wanted) = wanted {
        ensure!(!sheets.is_empty(), "it has no sheet {wanted:?}, only {:?}", book.sheet_names());
    }
    let sheets = sheets.into_iter().map(|sheet| {
        let mut grid = Grid { rows: BTreeMap::new(), room: LEAST_ROOM + GROWTH * bytes.len() };
        read(&mut book, &sheet.name, &mut grid)?;
        Ok(Worksheet { rows: grid.into_rows()?, name: sheet.name })
    });
    sheets.collect::<Result<_>>().map(Some)
}

fn read(book: &mut Sheets<Cursor<&[u8]>>, name: &str, grid: &mut Grid) -> Result<()> {
    if let Sheets::Xlsx(book) = book {
        let mut cells = book.worksheet_cells_reader(name)?;
        let digits: Vec<usize> = cells.styles().iter().map(least_digits).collect();
        while let Some((cell, style)) = cells.next_cell_with_style_id()? {
            let text = match (Data::from(cell.get_value().clone()), digits.get(style)) {
                (Data::Float(number), Some(&digits @ 2..)) if number.fract() == 0.0 => {
                    format!("{number:0digits$}")
                }
                (other, _) => text_of(&other),
            };
            grid.put(cell.get_position(), text)?;
        }
    } else {
        let range = book.worksheet_range(name)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, cell) in range.used_cells() {
            grid.put((top + row as u32, left + column as u32), text_of(cell))?;
        }
    }
    let merged = match book {
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name)?,
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(name)?,
        _ => Vec::new(),
    };
    merged.into_iter().try_for_each(|area| grid.fill_down(area))
}

/// The format `00000` shows the number 123 as the id `00123`.
fn least_digits(style: &Style) -> usize {
    let code = style.number_format.as_ref().map_or("", |format| &format.format_code);
    if code.bytes().all(|byte| byte == b'0') { code.len() } else { 0 }
}

impl Grid {
    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.room = self
            .room
            .checked_sub(bytes)
            .context("it holds far more than its size says; save the sheet as CSV")?;
        Ok(())
    }

    fn put(&mut self, (row, column): (u32, u32), text: String) -> Result<()> {
        if !text.is_empty() {
            self.spend(text.len() + BYTES_BESIDE_A_CELL)?;
            self.rows.entry(row).or_default().push((column, text));
        }
        Ok(())
    }

    /// A cell that is merged over several rows holds for each of them.
    fn fill_down(&mut self, Dimensions { start: (top, left), end: (bottom, _) }: Dimensions) -> Result<()> {
        let cell = self.rows.get(&top).and_then(|cells| cells.iter().find(|cell| cell.0 == left)).cloned();
        let Some((_, text)) = cell.filter(|_| bottom > top) else { return Ok(()) };
        let below: Vec<u32> = self.rows.range(top + 1..=bottom).map(|(&row, _)| row).collect();
        below.into_iter().try_for_each(|row| self.put((row, left), text.clone()))
    }

    /// Where each column that holds something goes.
    fn places(&self) -> BTreeMap<u32, usize> {
        let used: BTreeSet<u32> = self.rows.values().flatten().map(|cell| cell.0).collect();
        let (mut places, mut next, mut closed_up) = (BTreeMap::new(), 0, 0);
        for column in used {
            if column - next > WIDEST_GAP {
                closed_up += column - next;
            }
            places.insert(column, (column - closed_up) as usize);
            next = column.saturating_add(1);
        }
        places
    }

    fn into_rows(mut self) -> Result<Vec<Row>> {
        let places = self.places();
        let rows = std::mem::take(&mut self.rows).into_iter().map(|(row, cells)| {
            let width = cells.iter().map(|cell| places[&cell.0] + 1).max().unwrap_or(0);
            self.spend(width * size_of::<usize>())?;
            let mut texts = vec![""; width];
            for (column, text) in &cells {
                texts[places[column]] = text;
            }
            Ok(Row { line: u64::from(row) + 1, cells: texts.into() })
        });
        rows.collect()
    }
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
