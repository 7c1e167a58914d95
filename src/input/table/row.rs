//! One row of cells, wherever it came from.

use csv::StringRecord;

use super::vocabulary::VOCABULARY;
use crate::input::rules::{composed, has_digit};
use crate::input::spreadsheet::{cell_text, without_inner_guards};
use crate::model::reject::Reject;
use crate::model::text::number;

/// Rows, or for each that is unusable, its line and why.
pub type Rows<'a> = Box<dyn Iterator<Item = anyhow::Result<Result<Row, (u64, Reject)>>> + 'a>;

#[derive(Clone)]
pub struct Row {
    pub line: u64,
    pub cells: StringRecord,
}

/// Marks of direction and the like, which come along when text is pasted, and the padding of fixed-width exports.
fn is_invisible(letter: char) -> bool {
    matches!(letter, '\0' | '\u{ad}' | '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{2066}'..='\u{2069}')
}

impl Row {
    /// Empty beyond the end of a short row.
    pub fn cell(&self, column: usize) -> &str {
        cell_text(self.cells.get(column).unwrap_or_default())
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(cell_text)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.texts().filter(|text| !text.is_empty())
    }

    /// With one spelling for text that only looks the same, and nothing for a spreadsheet's errors.
    pub fn tidied(self) -> Row {
        let is_error = |cell: &str| {
            cell.starts_with('#') && cell.ends_with(['!', '?']) && !cell.contains(char::is_lowercase)
        };
        if self.cells.as_slice().bytes().all(|byte| byte.is_ascii() && !b"#'\0".contains(&byte)) {
            return self;
        }
        Row {
            cells: self
                .cells
                .iter()
                .map(|cell| without_inner_guards(if is_error(cell) { "" } else { cell }))
                .map(|cell| composed(&cell).replace(is_invisible, ""))
                .collect(),
            ..self
        }
    }

    /// A word such as `Total`, and nothing else but numbers.
    pub fn is_total(&self) -> bool {
        let mut cells = self.filled();
        let is_number = |text: &str| number(text.trim_end_matches('%')).is_some();
        cells.next().is_some_and(|first| {
            !has_digit(first) && cells.all(is_number) && VOCABULARY.cells.totals.has(first)
        })
    }

    /// One cell that is a sentence, or starts as a footnote does. A name as an id has no mark and fewer words.
    pub fn is_footnote(&self) -> bool {
        let mut cells = self.filled();
        let (Some(text), None) = (cells.next(), cells.next()) else { return false };
        let words = text.split_whitespace().count();
        text == self.cell(0)
            && (words >= 6 || (words >= 2 && (text.starts_with(['*', '†', '※']) || text.contains(": "))))
    }

    /// Blank, or a comment. `# 12` is an id.
    pub fn is_remark(&self) -> bool {
        let first = self.cells.iter().map(str::trim_start).find(|cell| !cell.is_empty()).unwrap_or_default();
        first.starts_with("##")
            || first.strip_prefix("# ").is_some_and(|rest| !rest.bytes().all(|byte| byte.is_ascii_digit()))
            || self.filled().next().is_none()
    }
}
