//! The embedded store: one database file, and one transaction of it for each commit.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use redb::{
    Database, DatabaseError, ReadableDatabase, ReadableTable, StorageError, TableDefinition, TableError,
};

use super::{Store, Transaction};
use crate::state::{Ledger, PageKey, State};
use crate::view::KeptEvents;

const FILE: &str = "state.redb";
const PAGES: TableDefinition<(u8, u32), &[u8]> = TableDefinition::new("pages");
const EVENTS: TableDefinition<u64, &str> = TableDefinition::new("events");
/// Pages are read once, at the start, so the cache only serves writes.
const CACHE_BYTES: usize = 12 << 20;

#[derive(Debug, thiserror::Error)]
#[error("another outbreakd is using it; stop that one, or set another store.dir")]
pub struct InUse;

pub struct Embedded {
    database: Database,
    ledger: Ledger,
    name: String,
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
        let (ledger, state, events) = contents.map_or_else(|| read(&database), Ok)?;
        anyhow::Ok(Opened { store: Embedded { database, ledger, name: name.clone() }, state, events })
    };
    open().with_context(|| format!("cannot open {name}"))
}

/// A store that is gone when the process ends, however it ends.
pub fn temporary() -> Result<Opened> {
    let file =
        redb::backends::FileBackend::new(tempfile::tempfile().context("cannot make a temporary store")?);
    let store = Embedded {
        database: builder().create_with_backend(file)?,
        ledger: Ledger::default(),
        name: "the temporary store".into(),
    };
    Ok(Opened { store, state: State::default(), events: KeptEvents::new() })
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

fn read(database: &impl ReadableDatabase) -> Result<(Ledger, State, KeptEvents)> {
    let (mut pages, mut events) = (BTreeMap::new(), KeptEvents::new());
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
        Ok(())
    };
    read_tables().context("it is damaged")?;
    let (ledger, state) = Ledger::decode(pages)?;
    Ok((ledger, state, events))
}

impl Store for Embedded {
    fn commit(&mut self, transaction: Transaction) -> Result<()> {
        let mut write = || -> Result<()> {
            let mut writing = self.database.begin_write()?;
            // Otherwise damage to the last commit would pass for a crash during it, and be rolled back.
            writing.set_two_phase_commit(true);
            {
                let (mut pages, mut events) = (writing.open_table(PAGES)?, writing.open_table(EVENTS)?);
                self.ledger.encode(transaction.state, |PageKey(table, page), bytes| {
                    match bytes {
                        Some(bytes) => pages.insert((table, page), bytes)?,
                        None => pages.remove((table, page))?,
                    };
                    Ok(())
                })?;
                if let Some(log) = transaction.log {
                    events.retain_in(..log.keep_from, |_, _| false)?;
                    log.upserts
                        .iter()
                        .try_for_each(|(first, chunk)| events.insert(first, &**chunk).map(drop))?;
                }
            }
            Ok(writing.commit()?)
        };
        write()
            .with_context(|| format!("cannot write to {}, which keeps all that was acknowledged", self.name))
    }
}
