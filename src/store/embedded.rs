//! The embedded store: one database file, and one transaction of it for each commit.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use redb::{
    Database, DatabaseError, ReadableDatabase, ReadableTable, StorageError, TableDefinition, TableError,
    WriteTransaction,
};

use super::{Store, Transaction};
use crate::state::{Ledger, PageKey, Patches, State};
use crate::view::KeptEvents;

const FILE: &str = "state.redb";
const PAGES: TableDefinition<(u8, u32), &[u8]> = TableDefinition::new("pages");
const PATCHES: TableDefinition<u32, &[u8]> = TableDefinition::new("patches");
const EVENTS: TableDefinition<u64, &str> = TableDefinition::new("events");
/// Pages are read once, at the start, so the cache only serves writes.
const CACHE_BYTES: usize = 2 << 20;
/// Patches are folded into the pages at this size, which bounds what a start after a kill has to do.
const MOST_PATCH_BYTES: usize = 64 << 20;
/// And after this long, so that they hold nobody who has left the window.
const FOLD_EVERY: Duration = Duration::from_secs(60);

#[derive(Debug, thiserror::Error)]
#[error("another outbreakd is using it; stop that one, or set another store.dir")]
pub struct InUse;

pub struct Embedded {
    database: Database,
    ledger: Ledger,
    patches: Patches,
    /// When this process last wrote pages. It must have, before it patches those of an earlier format.
    folded: Option<Instant>,
    name: String,
}

#[derive(Default)]
struct Contents {
    ledger: Ledger,
    patches: Patches,
    state: State,
    events: KeptEvents,
}

impl Contents {
    fn opened(self, database: Database, name: String) -> Opened {
        let Contents { ledger, patches, state, events } = self;
        Opened { store: Embedded { database, ledger, patches, folded: None, name }, state, events }
    }
}

pub struct Opened {
    pub store: Embedded,
    pub state: State,
    pub events: KeptEvents,
}

pub fn exists(dir: &Path) -> bool {
    dir.join(FILE).exists()
}

pub fn open(dir: &Path) -> Result<Opened> {
    let (name, path) = (format!("the store in {}", dir.display()), dir.join(FILE));
    let explain = |cause| match cause {
        DatabaseError::DatabaseAlreadyOpen => InUse.into(),
        DatabaseError::Storage(StorageError::Io(cause)) if cause.kind() == ErrorKind::PermissionDenied => {
            cause.into()
        }
        cause => anyhow!("it is damaged: {cause}"),
    };
    let open = || {
        if !exists(dir) {
            create(dir)?;
        }
        // Reading first leaves a store that is refused exactly as it was.
        let contents = match builder().set_check_integrity_on_open(true).open_read_only(&path) {
            // After a kill, the database must be opened for writing to recover.
            Err(DatabaseError::RepairAborted) => None,
            opened => Some(read(&opened.map_err(explain)?)?),
        };
        let database =
            builder().set_check_integrity_on_open(contents.is_none()).open(&path).map_err(explain)?;
        anyhow::Ok(contents.map_or_else(|| read(&database), Ok)?.opened(database, name.clone()))
    };
    open().with_context(|| format!("cannot open {name}"))
}

/// A store that is gone when the process ends, however it ends.
pub fn temporary() -> Result<Opened> {
    let file =
        redb::backends::FileBackend::new(tempfile::tempfile().context("cannot make a temporary store")?);
    Ok(Contents::default().opened(builder().create_with_backend(file)?, "the temporary store".into()))
}

fn builder() -> redb::Builder {
    let mut builder = Database::builder();
    builder.set_cache_size(CACHE_BYTES);
    builder
}

/// The file appears whole or not at all, so an empty one is always a damaged one.
fn create(dir: &Path) -> Result<()> {
    create_private_dir(dir)?;
    let file = tempfile::NamedTempFile::new_in(dir)?;
    drop(builder().create(&file)?);
    match file.persist_noclobber(dir.join(FILE)) {
        Err(clash) if clash.error.kind() != ErrorKind::AlreadyExists => Err(clash.error.into()),
        _ => Ok(()),
    }
}

fn create_private_dir(dir: &Path) -> std::io::Result<()> {
    let mut builder = std::fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(dir)
}

fn read(database: &impl ReadableDatabase) -> Result<Contents> {
    let (mut pages, mut patches, mut events) = (BTreeMap::new(), Vec::new(), KeptEvents::new());
    let mut read_tables = || -> Result<()> {
        let reading = database.begin_read()?;
        let stored = match reading.open_table(PAGES) {
            Err(TableError::TableDoesNotExist(_)) => return Ok(()),
            table => table?,
        };
        for entry in stored.iter()? {
            let (key, bytes) = entry?;
            pages.insert(PageKey(key.value().0, key.value().1), bytes.value().to_vec());
        }
        for entry in reading.open_table(EVENTS)?.iter()? {
            let (first, chunk) = entry?;
            events.insert(first.value(), chunk.value().into());
        }
        let stored = match reading.open_table(PATCHES) {
            Err(TableError::TableDoesNotExist(_)) => return Ok(()),
            table => table?,
        };
        for entry in stored.iter()? {
            patches.push(entry?.1.value().to_vec());
        }
        Ok(())
    };
    read_tables().context("it is damaged")?;
    let (ledger, patches, state) = Patches::decode(pages, &patches)?;
    Ok(Contents { ledger, patches, state, events })
}

impl Embedded {
    fn write(&mut self, transaction: Transaction) -> Result<()> {
        let Transaction { state: changes, earlier, has_erasure, log, .. } = transaction;
        let earlier = earlier.upgrade().context("the shard was given up")?;
        let mut writing = self.database.begin_write()?;
        // Otherwise damage to the last commit would pass for a crash during it, and be rolled back.
        writing.set_two_phase_commit(true);
        let may_patch = !has_erasure
            && self.patches.bytes < MOST_PATCH_BYTES
            && self.folded.is_some_and(|folded| folded.elapsed() < FOLD_EVERY);
        if may_patch {
            let number = self.patches.count;
            writing.open_table(PATCHES)?.insert(number, &*self.patches.encode(changes, &earlier)?)?;
        } else {
            let mut folded = std::mem::take(&mut self.patches).fold_into(changes, &earlier)?;
            self.write_pages(&writing, &mut folded)?;
        }
        let mut events = writing.open_table(EVENTS)?;
        if let Some(log) = log {
            events.retain_in(..log.keep_from, |_, _| false)?;
            log.upserts.iter().try_for_each(|(first, chunk)| events.insert(first, &**chunk).map(drop))?;
        }
        drop(events);
        Ok(writing.commit()?)
    }

    fn write_pages(&mut self, writing: &WriteTransaction, changes: &mut State) -> Result<()> {
        let mut pages = writing.open_table(PAGES)?;
        self.ledger.encode(changes, |PageKey(table, page), bytes| {
            match bytes {
                Some(bytes) => pages.insert((table, page), bytes)?,
                None => pages.remove((table, page))?,
            };
            Ok(())
        })?;
        writing.delete_table(PATCHES)?;
        self.folded = Some(Instant::now());
        Ok(())
    }
}

impl Store for Embedded {
    fn commit(&mut self, transaction: Transaction) -> Result<()> {
        self.write(transaction)
            .with_context(|| format!("cannot write to {}, which keeps all that was acknowledged", self.name))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::state::Table;

    /// Gives the context in this slot a text, and returns the patches that the file then has.
    fn commit(
        store: &mut Embedded,
        whole: &mut Arc<State>,
        (slot, text): (u32, &str),
        has_erasure: bool,
    ) -> u64 {
        let row = |at| if at == slot { Some(text.into()) } else { whole.contexts.get(at).cloned() };
        let mut changes = State { contexts: Table::of_pages([slot / 64], row), ..State::default() };
        let earlier = Arc::downgrade(whole);
        store.commit(Transaction { earlier, has_erasure, ..Transaction::of_state(&mut changes) }).unwrap();
        Arc::make_mut(whole).apply(&changes);
        let patches = store.database.begin_read().unwrap().open_table(PATCHES);
        patches.map_or(0, |patches| patches.iter().unwrap().count() as u64)
    }

    #[test]
    fn patches_outlast_a_stop_and_go_with_a_start_an_erasure_or_a_minute() {
        let dir = tempfile::tempdir().unwrap();
        let (mut store, mut whole) = (open(dir.path()).unwrap().store, Arc::default());
        let edits = [(0, "work"), (70, "school"), (0, "choir")];
        assert_eq!(edits.map(|edit| commit(&mut store, &mut whole, edit, false)), [0, 1, 2]);
        drop(store);

        let Opened { mut store, state, .. } = open(dir.path()).unwrap();
        assert_eq!(state, *whole);
        assert_eq!(commit(&mut store, &mut whole, (200, "gym"), false), 0);
        assert_eq!(commit(&mut store, &mut whole, (1, "bus"), false), 1);
        assert_eq!(commit(&mut store, &mut whole, (200, "pool"), true), 0);
        assert_eq!(commit(&mut store, &mut whole, (71, "club"), false), 1);
        store.folded = Instant::now().checked_sub(FOLD_EVERY);
        assert_eq!(commit(&mut store, &mut whole, (2, "bar"), false), 0);
        drop(store);
        assert_eq!(open(dir.path()).unwrap().state, *whole);
    }
}
