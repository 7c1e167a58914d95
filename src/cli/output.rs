//! Standard output, files and progress bars, the same for every command.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, Result};
use comfy_table::{CellAlignment, Table};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::Value;

use crate::measure::Summary;

/// Whoever read standard output has had enough, which is no failure.
#[derive(Debug, thiserror::Error)]
#[error("standard output was closed")]
pub struct ClosedPipe;

pub fn to_stdout(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    write(&mut out).and_then(|()| Ok(out.flush()?)).map_err(|error| match error.downcast_ref::<io::Error>() {
        Some(cause) if cause.kind() == io::ErrorKind::BrokenPipe => ClosedPipe.into(),
        _ => error,
    })
}

pub fn print(text: impl std::fmt::Display) -> Result<()> {
    to_stdout(|out| Ok(writeln!(out, "{text}")?))
}

/// A remark for the user. Nothing is to be done if standard error is closed.
pub fn remark(text: impl std::fmt::Display) {
    io::stderr().write_all(format!("{text}\n").as_bytes()).ok();
}

pub fn to_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let written = File::create(path)
        .map(BufWriter::new)
        .and_then(|mut file| write(&mut file).and_then(|()| file.flush()));
    written.with_context(|| format!("cannot write {}", path.display()))
}

/// Refuses, before any long work, to write where that will fail or will destroy an input.
pub fn check_targets<'a>(
    targets: impl IntoIterator<Item = &'a Option<std::path::PathBuf>>,
    inputs: &crate::input::Options,
    truth: &Option<std::path::PathBuf>,
) -> Result<()> {
    for target in targets.into_iter().flatten() {
        let folder = target.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
        anyhow::ensure!(
            folder.is_dir(),
            "cannot write {}: there is no folder {}",
            target.display(),
            folder.display()
        );
        let is_target = |input: &std::path::PathBuf| {
            input.canonicalize().is_ok_and(|input| target.canonicalize().is_ok_and(|target| target == input))
        };
        let tables = inputs.cases.iter().chain(&inputs.contacts).chain(&inputs.links);
        let is_input =
            [&inputs.records, &inputs.columns.plan, truth].into_iter().flatten().chain(tables).any(is_target);
        anyhow::ensure!(!is_input, "{} is an input, and will not be written over", target.display());
    }
    Ok(())
}

/// Hidden unless standard error is a terminal.
pub fn progress(bytes: Option<u64>) -> ProgressBar {
    let (bar, template) = match bytes {
        Some(bytes) => (ProgressBar::new(bytes), "{wide_bar} {bytes}/{total_bytes}, {eta} left"),
        None => (ProgressBar::no_length(), "{spinner} {bytes} read"),
    };
    bar.with_style(ProgressStyle::with_template(template).expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear)
}

/// Shows that long work without a known end is going on, until it is dropped.
pub fn spinner(doing: String) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {msg} {elapsed}").expect("the template is valid");
    let bar = ProgressBar::new_spinner()
        .with_style(style)
        .with_message(doing)
        .with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(std::time::Duration::from_millis(200));
    bar
}

pub fn cell(value: &Value) -> String {
    match value {
        Value::Null => "-".into(),
        Value::String(text) => text.escape_debug().to_string(),
        Value::Number(number) if number.is_f64() => format!("{:.3}", number.as_f64().unwrap_or_default()),
        other => other.to_string(),
    }
}

/// Text in the first column, and numbers in the rest.
pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut table = Table::new();
    table.load_style(comfy_table::presets::NOTHING).set_header(header).add_rows(rows);
    table.column_iter_mut().skip(1).for_each(|column| column.set_cell_alignment(CellAlignment::Right));
    table.trim_fmt()
}

/// A table for a person, and JSON for a program.
pub fn print_summary(summary: &Summary) -> Result<()> {
    if !io::stdout().is_terminal() {
        return print(serde_json::to_string(summary)?);
    }
    let json = serde_json::to_value(summary)?;
    let rows = |of: &Value, names: &str| -> Vec<Vec<String>> {
        names.split(' ').map(|name| vec![name.replace('_', " "), cell(&of[name])]).collect()
    };
    let overall = "cases people links exposures clusters rejected modularity weighted_modularity coverage isolability external_density \
                   conductance mawphd purq constrained_modularity constrained_modularity_as_printed";
    print(table(&["measure", "value"], rows(&json, overall)))?;
    if !summary.attributes.is_empty() {
        let by_attribute = |headings: &[&str], measures: &str| {
            let row = |name: &String| {
                let cells = measures.split(' ').map(|measure| cell(&json["attributes"][name][measure]));
                [cell(&name.as_str().into())].into_iter().chain(cells).collect()
            };
            print(format!("\n{}", table(headings, summary.attributes.keys().map(row))))
        };
        by_attribute(
            &["attribute", "Hd", "shuffled", "P", "PHd", "shuffled", "purity", "AAv"],
            "hd hd_shuffled penalty phd phd_shuffled purity aav",
        )?;
        by_attribute(
            &["in clusters of 5+ cases", "Hd", "shuffled", "PHd", "shuffled"],
            "large_hd large_hd_shuffled large_phd large_phd_shuffled",
        )?;
        print(" Clusters are more alike than chance where a figure is above its shuffled one.")?;
    }
    if summary.accuracy.is_some() {
        print(format!(
            "\n{}",
            table(
                &["accuracy", "value"],
                rows(&json["accuracy"], "cases nmi ri ari vi split_join pairwise_f entropy")
            )
        ))?;
    }
    Ok(())
}
