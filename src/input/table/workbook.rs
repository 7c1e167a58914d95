//! The rows of a workbook's sheets.

use std::collections::BTreeMap;
use std::io::{BufRead, Cursor, Read};

use anyhow::{Context, Result, ensure};
use calamine::{Data, Dimensions, Reader, SheetType, SheetVisible, Sheets};
use indicatif::ProgressBar;

use super::row::Row;
use crate::input::Text;

pub struct Worksheet {
    pub name: String,
    pub rows: Vec<Row>,
}

/// The cells that hold something, by row and column. One stray cell far below must cost nothing.
#[derive(Default)]
struct Grid(BTreeMap<u32, Vec<(u32, String)>>);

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
        Ok(Worksheet { rows: read(&mut book, &sheet.name)?.into_rows().collect(), name: sheet.name })
    });
    sheets.collect::<Result<_>>().map(Some)
}

fn read(book: &mut Sheets<Cursor<&[u8]>>, name: &str) -> Result<Grid> {
    let mut grid = Grid::default();
    if let Sheets::Xlsx(book) = book {
        let mut cells = book.worksheet_cells_reader(name)?;
        while let Some(cell) = cells.next_cell()? {
            grid.put(cell.get_position(), text_of(&cell.get_value().clone().into()));
        }
    } else {
        let range = book.worksheet_range(name)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, cell) in range.used_cells() {
            grid.put((top + row as u32, left + column as u32), text_of(cell));
        }
    }
    let merged = match book {
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name)?,
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(name)?,
        _ => Vec::new(),
    };
    merged.into_iter().for_each(|area| grid.fill_down(area));
    Ok(grid)
}

impl Grid {
    fn put(&mut self, (row, column): (u32, u32), text: String) {
        if !text.is_empty() {
            self.0.entry(row).or_default().push((column, text));
        }
    }

    /// A cell that is merged over several rows holds for each of them.
    fn fill_down(&mut self, Dimensions { start: (top, left), end: (bottom, _) }: Dimensions) {
        let cell = self.0.get(&top).and_then(|cells| cells.iter().find(|cell| cell.0 == left)).cloned();
        if let Some(cell) = cell.filter(|_| bottom > top) {
            self.0.range_mut(top + 1..=bottom).for_each(|(_, cells)| cells.push(cell.clone()));
        }
    }

    fn into_rows(self) -> impl Iterator<Item = Row> {
        const MOST_COLUMNS: u32 = 16_384;
        self.0.into_iter().map(|(row, mut cells)| {
            cells.retain(|cell| cell.0 < MOST_COLUMNS);
            let mut texts = vec![""; cells.iter().map(|cell| cell.0 as usize + 1).max().unwrap_or(0)];
            cells.iter().for_each(|(column, text)| texts[*column as usize] = text);
            Row { line: u64::from(row) + 1, cells: texts.into() }
        })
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
