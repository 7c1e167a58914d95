//! The rows of delimited text, and the check that no stray quote swallows any.

use std::io::{self, BufRead, BufReader, Read};

use anyhow::{Context, Result, ensure};
use csv::{ByteRecord, StringRecord};
use indicatif::ProgressBar;

use super::row::{Row, Rows};
use crate::input::Text;
use crate::model::limits;
use crate::model::reject::Reason;

pub const SEPARATORS: [u8; 4] = *b",;\t|";
const MOST_ROW_BYTES: usize = 4 * limits::RECORD_BYTES;

pub fn rows<'a>(text: &'a Text, separator: u8, progress: &ProgressBar) -> Result<Rows<'a>> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(lines(text, progress)?);
    let (mut record, mut line) = (ByteRecord::new(), 0);
    Ok(Box::new(std::iter::from_fn(move || {
        reader.get_mut().allowance = MOST_ROW_BYTES;
        let read = reader
            .read_byte_record(&mut record)
            .with_context(|| format!("cannot read {} after line {line}", text.name));
        read.map(|has_row| {
            // The record's own position is from before any blank lines that the reader skipped.
            let inner_lines = memchr::memchr_iter(b'\n', record.as_slice()).count() as u64;
            line = reader.position().line().saturating_sub(1 + inner_lines).max(line + 1);
            has_row.then(|| match StringRecord::from_byte_record(record.clone()) {
                // Columns that spaces separate may be aligned with several.
                Ok(cells) if separator == b' ' => {
                    Ok(Row { line, cells: cells.iter().filter(|cell| !cell.is_empty()).collect() })
                }
                Ok(cells) => Ok(Row { line, cells: unquoted(cells) }),
                Err(_) => {
                    Err((line, Reason::Malformed.because("the row is not UTF-8 text; pass --encoding")))
                }
            })
        })
        .transpose()
    })))
}

/// The CSV reader forgives a quote that is left open, and makes one cell of the rows after it.
pub fn refuse_open_quotes(text: &Text, separator: u8, columns: usize) -> Result<()> {
    let (mut input, mut line) = (BufReader::new(lines(text, &ProgressBar::hidden())?), Vec::new());
    let (mut opened, mut suspicion) = (None, 0);
    for number in 1u64.. {
        line.clear();
        input.get_mut().allowance = MOST_ROW_BYTES;
        let read = input.read_until(b'\n', &mut line);
        let is_end = read.with_context(|| format!("cannot read {}:{number}", text.name))? == 0;
        let mut unquoted = Some(&line[..]);
        if let Some(start) = opened {
            unquoted = after_closing_quote(&line);
            let quoted = &line[..line.len() - unquoted.map_or(0, <[u8]>::len)];
            suspicion += likeness_to_a_row(quoted, separator, columns);
            ensure!(
                !is_end && suspicion < 2 && unquoted.is_none_or(|rest| ends_cell(rest, separator)),
                "{}:{start}: a quote opens here and is not closed in its row, so later rows would be lost",
                text.name
            );
        } else if is_end {
            break;
        }
        if let Some(rest) = unquoted {
            (opened, suspicion) = (leaves_quote_open(rest, separator).then_some(number), 0);
        }
    }
    Ok(())
}

/// For text that starts inside quotes.
fn after_closing_quote(mut text: &[u8]) -> Option<&[u8]> {
    loop {
        match &text[memchr::memchr(b'"', text)? + 1..] {
            [b'"', rest @ ..] => text = rest,
            rest => return Some(rest),
        }
    }
}

fn ends_cell(rest: &[u8], separator: u8) -> bool {
    rest.iter().find(|&&byte| byte != b' ').is_none_or(|&byte| byte == separator || byte == b'\n')
}

/// For text that starts outside quotes, at the start or the end of a cell.
fn leaves_quote_open(mut text: &[u8], separator: u8) -> bool {
    while let Some(at) = memchr::memchr(b'"', text) {
        let opens = at == 0 || text[at - 1] == separator;
        match if opens {
            after_closing_quote(&text[at + 1..])
        } else {
            text[at..].splitn(2, |&byte| byte == separator).nth(1)
        } {
            Some(rest) => text = rest,
            None => return opens,
        }
    }
    false
}

/// 1 for a row's separators, without the spaces that prose puts after them. 2 if it also starts with an id.
fn likeness_to_a_row(line: &[u8], separator: u8, columns: usize) -> u32 {
    let cells = 1 + line.windows(2).filter(|pair| pair[0] == separator && pair[1] != b' ').count();
    let starts_with_id =
        line.iter().take_while(|&&byte| byte != separator && byte != b' ').any(u8::is_ascii_digit);
    if cells == columns && columns > 1 { 1 + u32::from(starts_with_id && columns > 2) } else { 0 }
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

fn lines(text: &Text, progress: &ProgressBar) -> Result<Lines<impl Read + use<>>> {
    Ok(Lines { input: text.read(progress)?.chain(&b"\n"[..]), allowance: 0, after_cr: false })
}

/// Text in which every line ends in `\n`, and of which no row can take all memory.
struct Lines<R> {
    input: R,
    allowance: usize,
    after_cr: bool,
}

impl<R: Read> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.input.read(buffer)?;
            let over = || io::Error::other("a row is longer than 1 MiB; is a quote left open?");
            self.allowance = self.allowance.checked_sub(read).ok_or_else(over)?;
            if !self.after_cr && memchr::memchr(b'\r', &buffer[..read]).is_none() {
                return Ok(read);
            }
            let mut kept = 0;
            for at in 0..read {
                let byte = buffer[at];
                buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(!(std::mem::replace(&mut self.after_cr, byte == b'\r') && byte == b'\n'));
            }
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}
