//! Pages as bytes, and the checks that all of them, and only they, came back.
//!
//! A value is the format number, the rows in postcard, each framed, and a CRC-32 of the key and both. The head,
//! which every commit rewrites, also holds the number of pages and the sum of their checksums. A
//! page that is lost, stale or damaged is therefore noticed.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::framed::Framed;
use super::upgrade::OldAlerts;
use super::{FORMAT, InputPosition, Meta, Row, State, Table, Visitor, check_format, format1, format2};
use crate::graph::PAGE_SLOTS;

/// A table's number and a page's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PageKey(pub u8, pub u32);

const HEAD: PageKey = PageKey(0, 0);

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

/// An upsert, or without a value a deletion.
pub type Entry = (PageKey, Option<Vec<u8>>);

/// The checksum of each stored page.
#[derive(Default)]
pub struct Ledger {
    checksums: HashMap<PageKey, u32>,
    sum: u64,
    /// Pages that an upgrade made while reading. They are stored with the first commit.
    upgraded: Option<State>,
}

type Head<M, I = InputPosition> = (M, Vec<I>, (usize, u64));

impl Ledger {
    /// The entries that store these changes. They must be written together.
    pub fn encode(&mut self, changes: &mut State) -> Vec<Entry> {
        if let Some(mut upgraded) = self.upgraded.take() {
            upgraded.absorb(std::mem::take(changes));
            *changes = upgraded;
        }
        let mut encoder = Encoder { ledger: self, entries: Vec::new() };
        changes.visit(&mut encoder).expect("encoding has no way to fail");
        let mut entries = encoder.entries;
        let head: Head<_, _> =
            (Framed(&changes.meta), changes.inputs.iter().map(Framed).collect(), self.totals());
        entries.push((HEAD, Some(seal(HEAD, &head).0)));
        entries
    }

    /// Reads all that a store holds.
    pub fn decode(mut stored: BTreeMap<PageKey, Vec<u8>>) -> Result<(Ledger, State)> {
        let Some(head) = stored.remove(&HEAD) else {
            ensure!(stored.is_empty(), "it is damaged: it has pages but no head");
            return Ok(Default::default());
        };
        let (meta, inputs, totals) = unseal(HEAD, &head)?.head()?;
        let mut state = State { meta, inputs, ..State::default() };
        let mut decoder = Decoder { ledger: Ledger::default(), stored, old_alerts: OldAlerts::default() };
        state.visit(&mut decoder)?;
        let (pages, expected) = (decoder.ledger.checksums.len(), totals.0);
        ensure!(pages == expected, "it is damaged: it has {pages} pages and should have {expected}");
        ensure!(decoder.ledger.totals() == totals, "it is damaged: some pages are not the latest");
        decoder.ledger.upgraded = Some(decoder.old_alerts.move_into(&mut state));
        state.validate().context("it is damaged")?;
        Ok((decoder.ledger, state))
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

fn seal(key: PageKey, content: &impl Serialize) -> (Vec<u8>, u32) {
    let mut bytes = Vec::with_capacity(2048);
    bytes.extend(FORMAT.to_le_bytes());
    let mut bytes = postcard::to_extend(content, bytes).expect("rows are plain data");
    let checksum = checksum(key, &bytes);
    bytes.extend(checksum.to_le_bytes());
    (bytes, checksum)
}

/// A page whose checksum holds.
struct Unsealed<'a> {
    key: PageKey,
    format: u16,
    content: &'a [u8],
    checksum: u32,
}

fn unseal(key: PageKey, bytes: &[u8]) -> Result<Unsealed<'_>> {
    let Some((sealed @ [low, high, content @ ..], stored)) = bytes.split_last_chunk() else {
        bail!("it is damaged: page {key} is cut short");
    };
    let (format, stored) = (u16::from_le_bytes([*low, *high]), u32::from_le_bytes(*stored));
    ensure!(checksum(key, sealed) == stored, "it is damaged: page {key} fails its checksum");
    check_format(format)?;
    Ok(Unsealed { key, format, content, checksum: stored })
}

impl Unsealed<'_> {
    fn read<T: DeserializeOwned>(&self) -> Result<T> {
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

struct Encoder<'a> {
    ledger: &'a mut Ledger,
    entries: Vec<Entry>,
}

impl Visitor for Encoder<'_> {
    fn visit<T: Row>(&mut self, number: u8, _: &str, table: &mut Table<T>) -> Result<()> {
        for (&page, rows) in &table.pages {
            let key = PageKey(number, page);
            let framed: Vec<Framed<&Option<T>>> = rows.iter().map(Framed).collect();
            let (bytes, checksum) = (!rows.is_empty()).then(|| seal(key, &framed)).unzip();
            self.ledger.note(key, checksum);
            self.entries.push((key, bytes));
        }
        Ok(())
    }
}

struct Decoder {
    ledger: Ledger,
    stored: BTreeMap<PageKey, Vec<u8>>,
    old_alerts: OldAlerts,
}

impl Visitor for Decoder {
    fn visit<T: Row>(&mut self, number: u8, _: &str, table: &mut Table<T>) -> Result<()> {
        for (key, bytes) in
            self.stored.extract_if(PageKey(number, 0)..=PageKey(number, u32::MAX), |_, _| true)
        {
            let page = unseal(key, &bytes)?;
            let rows = page.rows(&mut self.old_alerts)?;
            let fits = rows.len() == PAGE_SLOTS && key.1 < super::validate::MOST_SLOTS / PAGE_SLOTS as u32;
            ensure!(fits, "it is damaged: page {key} is out of shape");
            self.ledger.note(key, Some(page.checksum));
            table.pages.insert(key.1, rows.into());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::state::ValueRow;

    fn stored(text: &str) -> BTreeMap<PageKey, Vec<u8>> {
        let row = ValueRow { attribute_number: 0, attribute: "job".into(), text: text.into() };
        let mut state = State {
            values: Table::of_pages([0], |slot| (slot == 3).then(|| row.clone())),
            ..State::default()
        };
        Ledger::default().encode(&mut state).into_iter().map(|(key, bytes)| (key, bytes.unwrap())).collect()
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
