//! Pages as bytes, and the checks that all of them, and only they, came back.
//!
//! A value is the format number, the rows in postcard, each framed, and a CRC-32 of the key and both. The head,
//! which every commit rewrites, also holds the number of pages and the sum of their checksums. A
//! page that is lost, stale or damaged is therefore noticed.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::framed::Framed;
use super::shelf::{Shelf, link_values};
use super::upgrade::OldAlerts;
use super::{FORMAT, InputPosition, Meta, Row, State, Visitor, check_format, format1, format2};
use crate::graph::{PAGE_SLOTS, page_range};
use crate::model::Map;

/// A table's number and a page's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PageKey(pub u8, pub u32);

/// Each commit rewrites it, last of all.
pub const HEAD: PageKey = PageKey(0, 0);

impl fmt::Display for PageKey {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}/{}", self.0, self.1)
    }
}

impl FromStr for PageKey {
    type Err = anyhow::Error;
    fn from_str(text: &str) -> Result<PageKey> {
        let (table, page) = text.split_once('/').context("no slash")?;
        Ok(PageKey(table.parse()?, page.parse()?))
    }
}

/// The checksum of each stored page.
#[derive(Default)]
pub struct Ledger {
    checksums: Map<PageKey, u32>,
    sum: u64,
    /// Pages that an upgrade made while reading. They are stored with the first commit.
    upgraded: Option<State>,
}

type Head<M, I = InputPosition> = (M, Vec<I>, (usize, u64));

impl Ledger {
    /// Hands `write` each page that stores these changes, or `None` for one to delete. They must be made durable together.
    pub fn encode(
        &mut self,
        changes: &mut State,
        mut write: impl FnMut(PageKey, Option<&[u8]>) -> Result<()>,
    ) -> Result<()> {
        // Only the store lacks those pages. Readers have them already, with what an engine adds to them.
        let mut with_upgraded = self.upgraded.take();
        with_upgraded.iter_mut().for_each(|upgraded| upgraded.apply(changes));
        let changes = with_upgraded.as_mut().unwrap_or(changes);
        changes.visit(&mut Encoder { ledger: self, write: &mut write, bytes: Vec::new() })?;
        let head: Head<_, _> =
            (Framed(&changes.meta), changes.inputs.iter().map(Framed).collect(), self.totals());
        let mut bytes = Vec::new();
        seal(HEAD, &head, &mut bytes);
        write(HEAD, Some(&bytes))
    }

    /// The same, as a list.
    #[cfg(test)]
    pub fn entries(&mut self, changes: &mut State) -> BTreeMap<PageKey, Option<Vec<u8>>> {
        let mut entries = BTreeMap::new();
        let keep = |key, bytes: Option<&[u8]>| {
            entries.insert(key, bytes.map(<[u8]>::to_vec));
            Ok(())
        };
        self.encode(changes, keep).unwrap();
        entries
    }

    /// Reads all that a store holds.
    #[cfg(any(test, feature = "kafka"))]
    pub fn decode(stored: BTreeMap<PageKey, Vec<u8>>) -> Result<(Ledger, State)> {
        Ledger::decode_with(stored, |_| Ok(()))
    }

    /// The same for a store that has more than its pages. `complete` adds that, before the rows are checked.
    pub(super) fn decode_with(
        stored: BTreeMap<PageKey, Vec<u8>>,
        complete: impl FnOnce(&mut State) -> Result<()>,
    ) -> Result<(Ledger, State)> {
        if !stored.contains_key(&HEAD) {
            ensure!(stored.is_empty(), "it is damaged: it has pages but no head");
            return Ok(Default::default());
        }
        let mut ledger = Ledger::default();
        let (mut state, old_alerts) =
            ledger.read(stored.into_iter().map(|(key, bytes)| (key, Some(bytes))).collect())?;
        complete(&mut state)?;
        state.validate().context("it is damaged")?;
        link_values(&mut state.nodes, &state.values);
        ledger.upgraded = Some(old_alerts.move_into(&mut state));
        Ok((ledger, state))
    }

    /// Reads the entries of whole commits that another process has stored since `earlier`, and returns
    /// what they changed. After an error, the ledger is of no more use.
    #[cfg(any(test, feature = "kafka"))]
    pub fn follow(&mut self, entries: BTreeMap<PageKey, Option<Vec<u8>>>, earlier: &State) -> Result<State> {
        let is_current = |bytes: &Vec<u8>| bytes.starts_with(&FORMAT.to_le_bytes());
        ensure!(entries.values().flatten().all(is_current), "its owner is of another release");
        // That owner has stored its own upgrade.
        self.upgraded = None;
        let (mut changes, _) = self.read(entries)?;
        let mut values = earlier.values.clone();
        values.overlay(&changes.values);
        link_values(&mut changes.nodes, &values);
        Ok(changes)
    }

    fn read(&mut self, mut entries: BTreeMap<PageKey, Option<Vec<u8>>>) -> Result<(State, OldAlerts)> {
        let head = entries.remove(&HEAD).flatten().context("it is damaged: it has no head")?;
        let (meta, inputs, totals) = unseal(HEAD, &head)?.head()?;
        let mut state = State { meta, inputs, ..State::default() };
        let mut decoder = Decoder { ledger: self, entries, old_alerts: OldAlerts::default() };
        state.visit(&mut decoder)?;
        let old_alerts = decoder.old_alerts;
        let (pages, expected) = (self.checksums.len(), totals.0);
        ensure!(pages == expected, "it is damaged: it has {pages} pages and should have {expected}");
        ensure!(self.totals() == totals, "it is damaged: some pages are not the latest");
        Ok((state, old_alerts))
    }

    fn totals(&self) -> (usize, u64) {
        (self.checksums.len(), self.sum)
    }

    fn note(&mut self, key: PageKey, checksum: Option<u32>) {
        let before = match checksum {
            Some(checksum) => self.checksums.insert(key, checksum),
            None => self.checksums.remove(&key),
        };
        self.sum = self.sum + checksum.map_or(0, u64::from) - before.map_or(0, u64::from);
    }
}

fn checksum(key: PageKey, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    [&[key.0][..], &key.1.to_le_bytes(), bytes].iter().for_each(|part| hasher.update(part));
    hasher.finalize()
}

/// Replaces `bytes` with the page, and returns its checksum.
pub(super) fn seal(key: PageKey, content: &impl Serialize, bytes: &mut Vec<u8>) -> u32 {
    bytes.clear();
    bytes.extend(FORMAT.to_le_bytes());
    postcard::to_io(content, &mut *bytes).expect("rows are plain data");
    let checksum = checksum(key, bytes);
    bytes.extend(checksum.to_le_bytes());
    checksum
}

/// A page's rows, each made only as it is written.
struct Rows<'a, S>(&'a S, u32);

impl<S: Shelf<Row: Row>> Serialize for Rows<'_, S> {
    fn serialize<O: serde::Serializer>(&self, out: O) -> Result<O::Ok, O::Error> {
        out.collect_seq(page_range(self.1).map(|slot| Framed(self.0.row(slot))))
    }
}

/// A page whose checksum holds.
pub(super) struct Unsealed<'a> {
    key: PageKey,
    format: u16,
    content: &'a [u8],
    checksum: u32,
}

pub(super) fn unseal(key: PageKey, bytes: &[u8]) -> Result<Unsealed<'_>> {
    let Some((sealed @ [low, high, content @ ..], stored)) = bytes.split_last_chunk() else {
        bail!("it is damaged: page {key} is cut short");
    };
    let (format, stored) = (u16::from_le_bytes([*low, *high]), u32::from_le_bytes(*stored));
    ensure!(checksum(key, sealed) == stored, "it is damaged: page {key} fails its checksum");
    check_format(format)?;
    Ok(Unsealed { key, format, content, checksum: stored })
}

impl<'a> Unsealed<'a> {
    pub(super) fn read<T: Deserialize<'a>>(&self) -> Result<T> {
        postcard::from_bytes(self.content).with_context(|| {
            format!("page {} is unreadable; if a newer outbreakd wrote it, upgrade this one", self.key)
        })
    }

    fn head(&self) -> Result<Head<Meta>> {
        match self.format {
            1 => {
                let (meta, inputs, totals): Head<format2::Meta<format1::Clock>> = self.read()?;
                Ok((meta.into(), inputs, totals))
            }
            2 => {
                let (meta, inputs, totals): Head<format2::Meta> = self.read()?;
                Ok((meta.into(), inputs, totals))
            }
            _ => {
                let (meta, inputs, totals): Head<Framed<Meta>, Framed<InputPosition>> = self.read()?;
                Ok((meta.0, inputs.into_iter().map(|input| input.0).collect(), totals))
            }
        }
    }

    fn rows<T: Row>(&self, old_alerts: &mut OldAlerts) -> Result<Vec<Option<T>>> {
        let of_format_2: Vec<Option<T::Format2>> = match self.format {
            1 => self.read::<Vec<Option<T::Format1>>>()?.into_iter().map(|row| row.map(Into::into)).collect(),
            2 => self.read()?,
            _ => return Ok(self.read::<Vec<Framed<Option<T>>>>()?.into_iter().map(|row| row.0).collect()),
        };
        let slots = self.key.1.saturating_mul(PAGE_SLOTS as u32)..=u32::MAX;
        Ok(of_format_2
            .into_iter()
            .zip(slots)
            .map(|(row, slot)| Some(T::upgrade(row?, slot, old_alerts)))
            .collect())
    }
}

struct Encoder<'a, W> {
    ledger: &'a mut Ledger,
    write: W,
    bytes: Vec<u8>,
}

impl<W: FnMut(PageKey, Option<&[u8]>) -> Result<()>> Visitor for Encoder<'_, W> {
    fn visit<S: Shelf<Row: Row>>(&mut self, number: u8, _: &str, shelf: &mut S) -> Result<()> {
        for (page, has_rows) in shelf.pages() {
            let key = PageKey(number, page);
            self.ledger.note(key, has_rows.then(|| seal(key, &Rows(shelf, page), &mut self.bytes)));
            (self.write)(key, has_rows.then_some(&self.bytes))?;
        }
        Ok(())
    }
}

struct Decoder<'a> {
    ledger: &'a mut Ledger,
    entries: BTreeMap<PageKey, Option<Vec<u8>>>,
    old_alerts: OldAlerts,
}

impl Visitor for Decoder<'_> {
    fn visit<S: Shelf<Row: Row>>(&mut self, number: u8, _: &str, shelf: &mut S) -> Result<()> {
        for (key, bytes) in
            self.entries.extract_if(PageKey(number, 0)..=PageKey(number, u32::MAX), |_, _| true)
        {
            let page = bytes.as_ref().map(|bytes| unseal(key, bytes)).transpose()?;
            let rows = page.as_ref().map(|page| page.rows(&mut self.old_alerts)).transpose()?;
            let fits = rows.as_ref().is_none_or(|rows| rows.len() == PAGE_SLOTS)
                && key.1 < super::validate::MOST_SLOTS / PAGE_SLOTS as u32;
            ensure!(fits, "it is damaged: page {key} is out of shape");
            self.ledger.note(key, page.map(|page| page.checksum));
            shelf.put(key.1, rows.unwrap_or_default());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::state::{Table, ValueRow};

    fn stored(text: &str) -> BTreeMap<PageKey, Vec<u8>> {
        let row = ValueRow { attribute_number: 0, attribute: "job".into(), text: text.into() };
        let mut state = State {
            values: Table::of_pages([0], |slot| (slot == 3).then(|| row.clone())),
            ..State::default()
        };
        Ledger::default().entries(&mut state).into_iter().map(|(key, bytes)| (key, bytes.unwrap())).collect()
    }

    fn refusal(edit: impl FnOnce(&mut BTreeMap<PageKey, Vec<u8>>)) -> String {
        let mut pages = stored("nurse");
        edit(&mut pages);
        format!("{:#}", Ledger::decode(pages).err().unwrap())
    }

    #[test]
    fn damage_of_each_kind_is_named() {
        let page = PageKey(1, 0);
        assert_eq!(Ledger::decode(stored("nurse")).unwrap().1.values.get(3).unwrap().text, "nurse");
        assert!(refusal(|pages| pages.get_mut(&page).unwrap()[9] ^= 1).contains("fails its checksum"));
        assert!(refusal(|pages| drop(pages.remove(&page))).contains("has 0 pages and should have 1"));
        assert!(refusal(|pages| drop(pages.remove(&HEAD))).contains("no head"));
        assert!(
            refusal(|pages| drop(pages.insert(page, stored("cook")[&page].clone())))
                .contains("not the latest")
        );
    }

    #[test]
    fn a_newer_format_is_refused_by_number() {
        let mut head = vec![4, 0, 99];
        head.extend(checksum(HEAD, &head).to_le_bytes());
        assert!(refusal(|pages| drop(pages.insert(HEAD, head))).contains("it has format 4"));
    }
}
