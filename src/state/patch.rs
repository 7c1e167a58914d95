//! A commit as only the rows that it changed.
//!
//! A large commit changes a few rows in each of thousands of pages, and the next changes much the same
//! pages again. So a store on disk keeps *patches* for a while, and then writes each of their pages once.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};

use super::codec::{Ledger, PageKey, seal, unseal};
use super::framed::Framed;
use super::shelf::Shelf;
use super::validate::MOST_SLOTS;
use super::{Meta, PairVisitor, Row, State, Visitor};
use crate::graph::{page_of, page_range};

/// With a patch's number, it is the key that its checksum covers. No table has it.
const PATCH: u8 = u8::MAX;

/// The head's counters, and by each table's number its [`ChangedRows`] as bytes.
type Patch<M, B> = (Framed<M>, BTreeMap<u8, B>);
/// Slots, each with its row from now on.
type ChangedRows<R> = Vec<(u32, Framed<Option<R>>)>;

/// Those that a store has on top of its pages.
#[derive(Default)]
pub struct Patches {
    pub count: u32,
    pub bytes: usize,
    /// The stored pages that they make outdated.
    pages: BTreeSet<PageKey>,
}

impl Patches {
    /// The next patch. `earlier` is the whole state that these changes follow.
    pub fn encode(&mut self, changes: &mut State, earlier: &State) -> Result<Vec<u8>> {
        let mut encoder = Encoder { pages: &mut self.pages, tables: BTreeMap::new() };
        changes.visit_beside(earlier.clone(), &mut encoder)?;
        let tables = encoder.tables.iter().map(|(&number, rows)| (number, Bytes(rows))).collect();
        let (patch, mut bytes): (Patch<_, _>, _) = ((Framed(&changes.meta), tables), Vec::new());
        seal(PageKey(PATCH, self.count), &patch, &mut bytes);
        self.count += 1;
        self.bytes += bytes.len();
        Ok(bytes)
    }

    /// These changes with all outdated pages. Once that is stored, the patches are not needed.
    pub fn fold_into(self, changes: &State, earlier: &State) -> Result<State> {
        let mut folded = changes.clone();
        folded.visit_beside(earlier.clone(), &mut Folder(self.pages))?;
        Ok(folded)
    }

    /// Reads all that a store holds. Its patches are in order.
    pub fn decode(pages: BTreeMap<PageKey, Vec<u8>>, stored: &[Vec<u8>]) -> Result<(Ledger, Patches, State)> {
        ensure!(stored.is_empty() || !pages.is_empty(), "it is damaged: it has patches but no pages");
        let (count, bytes) = (stored.len() as u32, stored.iter().map(Vec::len).sum());
        let mut decoder = Decoder { patches: Vec::new(), pages: BTreeSet::new() };
        let (ledger, state) = Ledger::decode_with(pages, |state| {
            for (bytes, number) in stored.iter().zip(0..) {
                let (meta, tables): Patch<Meta, &[u8]> = unseal(PageKey(PATCH, number), bytes)?.read()?;
                state.meta = meta.0;
                decoder.patches.push(tables);
            }
            state.visit(&mut decoder)
        })?;
        Ok((ledger, Patches { count, bytes, pages: decoder.pages }, state))
    }
}

/// Serde would write a slice byte by byte.
struct Bytes<'a>(&'a [u8]);

impl serde::Serialize for Bytes<'_> {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_bytes(self.0)
    }
}

struct Encoder<'a> {
    pages: &'a mut BTreeSet<PageKey>,
    tables: BTreeMap<u8, Vec<u8>>,
}

impl PairVisitor for Encoder<'_> {
    fn visit<S: Shelf<Row: Row>>(
        &mut self,
        (number, _): (u8, &str),
        changes: &mut S,
        earlier: &S,
    ) -> Result<()> {
        let slots = changes.changed_slots(earlier);
        if slots.is_empty() {
            return Ok(());
        }
        let pages = slots.chunk_by(|&a, &b| page_of(a) == page_of(b)).map(|slots| page_of(slots[0]));
        self.pages.extend(pages.map(|page| PageKey(number, page)));
        // A list is its length and then its items, and so need not be made first.
        let mut bytes = postcard::to_stdvec(&slots.len())?;
        for slot in slots {
            postcard::to_io(&(slot, Framed(changes.row(slot))), &mut bytes)?;
        }
        self.tables.insert(number, bytes);
        Ok(())
    }
}

struct Folder(BTreeSet<PageKey>);

impl PairVisitor for Folder {
    fn visit<S: Shelf<Row: Row>>(
        &mut self,
        (number, _): (u8, &str),
        changes: &mut S,
        earlier: &S,
    ) -> Result<()> {
        for &PageKey(_, page) in self.0.range(PageKey(number, 0)..=PageKey(number, u32::MAX)) {
            changes.borrow_page(earlier, page);
        }
        Ok(())
    }
}

struct Decoder<'a> {
    patches: Vec<BTreeMap<u8, &'a [u8]>>,
    pages: BTreeSet<PageKey>,
}

impl Visitor for Decoder<'_> {
    fn visit<S: Shelf<Row: Row>>(&mut self, number: u8, name: &str, shelf: &mut S) -> Result<()> {
        let mut latest: BTreeMap<u32, Option<S::Row>> = BTreeMap::new();
        for bytes in self.patches.iter().filter_map(|tables| tables.get(&number)) {
            let rows: ChangedRows<S::Row> = postcard::from_bytes(bytes).with_context(|| {
                format!("a patch of {name} is unreadable; if a newer outbreakd wrote it, upgrade this one")
            })?;
            latest.extend(rows.into_iter().map(|(slot, row)| (slot, row.0)));
        }
        while let Some(&slot) = latest.keys().next() {
            ensure!(slot < MOST_SLOTS, "it is damaged: a patch of {name} is out of shape");
            let page = page_of(slot);
            let row = |slot| latest.remove(&slot).unwrap_or_else(|| Some(shelf.row(slot)?.into_owned()));
            let rows = page_range(page).map(row).collect();
            shelf.put(page, rows);
            self.pages.insert(PageKey(number, page));
        }
        Ok(())
    }
}
