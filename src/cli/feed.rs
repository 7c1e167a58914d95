//! Reads a command's input on a thread of its own, and reports on what was wrong with it.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow, bail};
use crossbeam_channel::bounded;
use indicatif::ProgressBar;

use super::output::{self, remark};
use crate::engine::Engine;
use crate::input::{Account, Files, Item, Options, Origin};
use crate::model::reject::{Reason, Reject};
use crate::settings::Settings;

const QUEUED_BATCHES: usize = 4;

/// Reports bad records as they come.
pub struct Skips {
    names: Vec<String>,
    is_strict: bool,
    pub progress: ProgressBar,
    counts: BTreeMap<Reason, u64>,
}

impl Skips {
    /// For records that come from no file.
    pub fn of_source(name: &str) -> Skips {
        Skips {
            names: vec![name.into()],
            is_strict: false,
            progress: ProgressBar::hidden(),
            counts: BTreeMap::new(),
        }
    }

    pub fn report(&mut self, origin: Origin, reject: &Reject) -> Result<()> {
        let message = format!("{}:{}: {reject}", self.names[usize::from(origin.file)], origin.line);
        if self.is_strict {
            bail!(message);
        }
        *self.counts.entry(reject.reason).or_default() += 1;
        self.progress.suspend(|| remark(format!("skipped {message}")));
        Ok(())
    }

    pub fn any(&self) -> bool {
        !self.counts.is_empty()
    }

    /// Hands an item to the engine, or reports why not.
    #[inline]
    pub fn apply(&mut self, engine: &mut Engine, item: &Item) -> Result<()> {
        match &item.record {
            Ok(record) => engine.apply(record, None).or_else(|reject| self.report(item.origin, &reject)),
            Err(reject) => {
                engine.count_rejected(1);
                self.report(item.origin, reject)
            }
        }
    }
}

pub struct Feed {
    files: Option<Files>,
    pub skips: Skips,
    account: Account,
}

impl Feed {
    /// Waking a thread is dear, so batches are large.
    pub const ITEMS_PER_BATCH: usize = 8192;

    pub fn open(options: &Options, settings: &Settings, is_strict: bool) -> Result<Feed> {
        let looking = output::spinner("Looking the input over".into());
        let files = Files::open(options, settings)?;
        drop(looking);
        files.notes.iter().for_each(remark);
        let skips = Skips {
            names: files.names.clone(),
            is_strict,
            progress: output::progress(files.bytes()),
            counts: BTreeMap::new(),
        };
        Ok(Feed { files: Some(files), skips, account: Account::default() })
    }

    pub fn read(&mut self, mut take: impl FnMut(&[Item], &mut Skips) -> Result<()>) -> Result<()> {
        let (files, progress) =
            (self.files.take().expect("a feed is read once"), self.skips.progress.clone());
        let (full, batches) = bounded(QUEUED_BATCHES);
        // Batches go back to be emptied, which takes that work off the engine's thread.
        let (used, spare) = bounded::<Vec<Item>>(2 * QUEUED_BATCHES);
        let reader = std::thread::spawn(move || {
            let mut batch = Vec::new();
            let hand_over = |batch: &mut Vec<Item>| {
                let mut next = spare.try_recv().unwrap_or_default();
                next.clear();
                full.send(std::mem::replace(batch, next)).map_err(|_| anyhow!("nobody is reading"))
            };
            let account = files.read(&progress, |item| {
                let is_pause = item.is_none();
                batch.extend(item);
                if is_pause || batch.len() == Feed::ITEMS_PER_BATCH { hand_over(&mut batch) } else { Ok(()) }
            })?;
            hand_over(&mut batch).map(|()| account)
        });
        for batch in batches {
            take(&batch, &mut self.skips)?;
            used.try_send(batch).ok();
        }
        self.account = reader.join().expect("a panic ends the process")?;
        self.skips.progress.finish_and_clear();
        Ok(())
    }

    /// Applies every record, without a commit.
    pub fn load(&mut self, engine: &mut Engine) -> Result<()> {
        self.read(|items, skips| {
            items.chunks(Engine::PREFETCH).try_for_each(|chunk| {
                engine.prefetch(chunk.iter().flat_map(|item| &item.record));
                chunk.iter().try_for_each(|item| skips.apply(engine, item))
            })
        })?;
        engine.end_of_input();
        Ok(())
    }

    /// Prints the account of the data. Input of which nothing at all could be used is an error.
    pub fn close(mut self, engine: Option<&Engine>, settings: &Settings) -> Result<()> {
        let account = &mut self.account;
        account.skipped = self.skips.counts;
        if let Some(graph) = engine.map(Engine::graph) {
            let without_row = || {
                graph.nodes.iter().filter(|(_, node)| node.is_person() && node.reported().is_none()).count()
            };
            account.ids_without_row.get_or_insert_with(without_row);
            let exists =
                |name: &str| account.has_attribute(name) || graph.dictionary.find_attribute(name).is_some();
            settings.misnamed_attributes(exists).iter().for_each(remark);
        }
        account.lines().iter().for_each(remark);
        if account.records == 0
            && account
                .skipped
                .get(&Reason::Malformed)
                .is_some_and(|&count| count == account.rows && count > 1)
        {
            bail!("nothing in the input could be read");
        }
        Ok(())
    }
}
