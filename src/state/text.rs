//! A shard as JSON Lines: a head, a line for each row, and an end that shows nothing is missing.

use std::collections::{BTreeMap, HashMap};
use std::io::{BufRead, Write};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::shelf::{Shelf, link_values};
use super::upgrade::OldAlerts;
use super::validate::MOST_SLOTS;
use super::{FORMAT, InputPosition, Meta, Row, State, Visitor, check_format};
use crate::graph::{page_of, page_range};

#[derive(Serialize, Deserialize)]
struct Version {
    outbreakd_format: u16,
}

#[derive(Serialize, Deserialize)]
struct Head {
    outbreakd_format: u16,
    meta: Meta,
    inputs: Vec<InputPosition>,
}

#[derive(Serialize, Deserialize)]
struct Line<'a, T> {
    table: &'a str,
    slot: u32,
    row: T,
}

#[derive(Serialize, Deserialize)]
struct End {
    rows: usize,
}

struct Exporter<W> {
    out: W,
    rows: usize,
}

impl<W: Write> Exporter<W> {
    fn line(&mut self, value: &impl Serialize) -> Result<()> {
        serde_json::to_writer(&mut self.out, value).map_err(std::io::Error::from)?;
        Ok(self.out.write_all(b"\n")?)
    }
}

impl<W: Write> Visitor for Exporter<W> {
    fn visit<S: Shelf<Row: Row>>(&mut self, _: u8, name: &str, shelf: &mut S) -> Result<()> {
        for slot in shelf.pages().into_iter().flat_map(|(page, _)| page_range(page)) {
            if let Some(row) = shelf.row(slot) {
                self.line(&Line { table: name, slot, row })?;
                self.rows += 1;
            }
        }
        Ok(())
    }
}

pub fn export(mut state: State, out: impl Write) -> Result<()> {
    let mut exporter = Exporter { out, rows: 0 };
    exporter.line(&Head {
        outbreakd_format: FORMAT,
        meta: state.meta.clone(),
        inputs: state.inputs.clone(),
    })?;
    state.visit(&mut exporter)?;
    exporter.line(&End { rows: exporter.rows })?;
    Ok(exporter.out.flush()?)
}

struct Importer {
    format: u16,
    /// Each table's rows, still as text.
    tables: HashMap<String, BTreeMap<u32, Box<RawValue>>>,
    old_alerts: OldAlerts,
}

impl Visitor for Importer {
    fn visit<S: Shelf<Row: Row>>(&mut self, _: u8, name: &str, shelf: &mut S) -> Result<()> {
        let parse = |(slot, text): (u32, Box<RawValue>)| {
            let row = match self.format {
                ..=2 => serde_json::from_str::<<S::Row as Row>::Format2>(text.get())
                    .map(|old| S::Row::upgrade(old, slot, &mut self.old_alerts)),
                _ => serde_json::from_str(text.get()),
            };
            Ok((slot, row.with_context(|| format!("row {slot} of {name} is wrong"))?))
        };
        let mut rows: BTreeMap<u32, S::Row> =
            self.tables.remove(name).into_iter().flatten().map(parse).collect::<Result<_>>()?;
        let mut pages: Vec<u32> = rows.keys().copied().map(page_of).collect();
        pages.dedup();
        for page in pages {
            shelf.put(page, page_range(page).map(|slot| rows.remove(&slot)).collect());
        }
        Ok(())
    }
}

pub fn import(input: impl BufRead) -> Result<State> {
    let mut lines =
        (1..).zip(input.lines()).filter(|(_, line)| !line.as_ref().is_ok_and(|line| line.trim().is_empty()));
    let head = lines.next().context("it is empty")?.1?;
    let version: Version =
        serde_json::from_str(&head).context("it is not the output of `outbreakd export`")?;
    check_format(version.outbreakd_format)?;
    let Head { meta, inputs, .. } = serde_json::from_str(&head).context("its first line is wrong")?;
    let mut importer = Importer {
        format: version.outbreakd_format,
        tables: HashMap::new(),
        old_alerts: OldAlerts::default(),
    };
    while let Some((number, line)) = lines.next() {
        let line = line?;
        let cause = match serde_json::from_str::<Line<Box<RawValue>>>(&line) {
            Ok(Line { table, slot, row }) => {
                ensure!(slot < MOST_SLOTS, "line {number} has an impossible slot");
                let table = if importer.format == 2 && table == "ended_alerts" { "alerts" } else { table };
                importer.tables.entry(table.into()).or_default().insert(slot, row);
                continue;
            }
            Err(cause) => cause,
        };
        let Ok(End { rows }) = serde_json::from_str(&line) else { bail!("line {number} is wrong: {cause}") };
        let found: usize = importer.tables.values().map(BTreeMap::len).sum();
        ensure!(found == rows, "it has {found} rows and should have {rows}");
        ensure!(lines.next().is_none(), "it goes on after its end on line {number}");
        let mut state = State { meta, inputs, ..State::default() };
        state.visit(&mut importer)?;
        ensure!(importer.tables.is_empty(), "it has rows of an unknown table");
        state.validate()?;
        link_values(&mut state.nodes, &state.values);
        importer.old_alerts.move_into(&mut state);
        return Ok(state);
    }
    bail!("it is cut short: the last line, which counts the rows, is missing")
}
