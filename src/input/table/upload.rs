//! Reads the files of an upload, which never leave memory.

use std::io::{self, Cursor, Read};

use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;

use super::opening::into_tables;
use super::sketch::{Sketch, TableRequest};
use super::tables::Tables;
use crate::input::rules::Rules;
use crate::input::{Account, Item, Options, Text};
use crate::model::limits;
use crate::settings::Settings;

#[derive(Default)]
pub struct UploadedTables {
    /// Cases first, then contacts, then links. The items' origins go by this order.
    pub sketches: Vec<Sketch>,
    pub names: Vec<String>,
    /// None while any table has a problem.
    pub items: Vec<Item>,
    pub remarks: Vec<String>,
}

/// A file that no request names has its tables guessed.
pub fn read_upload(
    files: &[Text],
    requests: Vec<TableRequest>,
    settings: &Settings,
) -> Result<UploadedTables> {
    read(files, requests, settings).map_err(|error| anyhow::anyhow!(without_flags(&format!("{error:#}"))))
}

fn read(files: &[Text], mut requests: Vec<TableRequest>, settings: &Settings) -> Result<UploadedTables> {
    let most = limits::TABLES_PER_UPLOAD;
    ensure!(
        (1..=most).contains(&files.len()) && requests.len() <= 2 * most,
        "an upload has from 1 to {most} files"
    );
    check_unpacked_size(files)?;
    for (at, text) in files.iter().enumerate() {
        if requests.iter().all(|request| request.file != at) {
            requests.extend(TableRequest::guess(at, text));
        }
    }
    requests.sort_by_key(|request| (request.kind, request.file));
    let mut rules = Rules::new(settings);
    rules.keep_numbers();
    let (mut upload, mut planned) = (UploadedTables::default(), Vec::new());
    for request in &requests {
        let text = files.get(request.file).context("a table names a file that was not sent")?;
        let mut table = request.sketch(text, &rules)?;
        table.sketch.problem = table.sketch.problem.as_deref().map(without_flags);
        upload.sketches.push(table.sketch);
        upload.names.push(text.name.clone());
        upload.remarks.extend(table.doubts.iter().map(|doubt| format!("{}: {doubt}.", text.name)));
        planned.extend(table.planned);
    }
    if planned.len() == requests.len() {
        let (options, mut account) =
            (Options { is_for_sending: true, ..Options::default() }, Account::default());
        let tables = Tables::of(into_tables(planned, &options)?, &options, rules, &mut upload.remarks)?;
        tables.read(&ProgressBar::hidden(), &mut account, |item| {
            upload.items.push(item);
            Ok(())
        })?;
        upload.remarks.extend(account.remarks);
    }
    upload.remarks = upload.remarks.iter().map(|remark| without_flags(remark)).collect();
    Ok(upload)
}

/// A small file can unpack to any size.
fn check_unpacked_size(files: &[Text]) -> Result<()> {
    let mut room = limits::UNPACKED_UPLOAD_BYTES;
    let mut spend = |bytes: u64| {
        let most = limits::UNPACKED_UPLOAD_BYTES >> 20;
        room =
            room.checked_sub(bytes).with_context(|| format!("unpacked, the files have over {most} MiB"))?;
        anyhow::Ok(())
    };
    let most = limits::UNPACKED_UPLOAD_BYTES + 1;
    for text in files {
        let mut bytes = Vec::new();
        let read = text.unzipped(&ProgressBar::hidden())?.take(most).read_to_end(&mut bytes);
        spend(read.with_context(|| format!("cannot read {}", text.name))? as u64)?;
        // What is no archive, or a damaged one, is for the table's reader to judge.
        let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { continue };
        for index in 0..archive.len() {
            if let Ok(part) = archive.by_index(index) {
                spend(io::copy(&mut part.take(most), &mut io::sink()).unwrap_or(0))?;
            }
        }
    }
    Ok(())
}

/// The reader's advice is for a command line. On the page, the menus stand for it.
fn without_flags(text: &str) -> String {
    let Some(flag) = text.find("--") else { return text.into() };
    let starts =
        ["; ", ". ", ": pass", " (--", ", so if"].map(|joint| text[..text.len().min(flag + 2)].rfind(joint));
    starts.into_iter().flatten().max().map_or(text.into(), |end| format!("{}.", &text[..end]))
}

#[cfg(test)]
mod tests {
    #[test]
    fn advice_about_flags_is_left_out() {
        for (said, shown) in [
            (
                "a.csv: it could have the day first; pass --date-order dmy",
                "a.csv: it could have the day first.",
            ),
            ("Nothing links these cases: pass --links.", "Nothing links these cases."),
            ("It is not used (--household-column overrides).", "It is not used."),
            ("Ids without a row: 3.", "Ids without a row: 3."),
        ] {
            assert_eq!(super::without_flags(said), shown);
        }
    }
}
