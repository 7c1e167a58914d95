//! Getting back what was lost or wrong: `export`, `import`, `rejects` and `rebuild`.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;

use super::args::{ExportArgs, ImportArgs, RebuildArgs, RejectsArgs, SettingsArgs};
use super::kafka;
use super::local::LocalDaemon;
use super::output::{self, remark};
use crate::input::Text;
use crate::model::event::Shard;
use crate::settings::Settings;
use crate::state;
use crate::store::{Store, Transaction, check_shard, embedded};

fn chosen_shard(settings: &Settings, asked: Option<u32>) -> Result<Shard> {
    let count = settings.kafka.shards;
    let index = asked.or((count == 1).then_some(0)).filter(|&index| index < count);
    Ok(Shard { index: index.with_context(|| format!("choose a --shard from 0 to {}", count - 1))?, count })
}

pub fn rejects(settings: &SettingsArgs, args: &RejectsArgs) -> Result<()> {
    let settings = settings.load()?;
    ensure!(
        settings.kafka.is_on(),
        "kafka.brokers is not set, and without Kafka rejects go back to their sender"
    );
    kafka::rejects(&settings, args)
}

pub fn rebuild(settings: &SettingsArgs, args: &RebuildArgs) -> Result<()> {
    let settings = settings.load()?;
    ensure!(
        settings.kafka.is_on(),
        "kafka.brokers is not set, and without Kafka no input is kept to rebuild from"
    );
    kafka::rebuild(&settings, chosen_shard(&settings, args.shard)?, args)
}

pub fn export(settings: &SettingsArgs, args: &ExportArgs) -> Result<()> {
    let settings = settings.load()?;
    let shard = chosen_shard(&settings, args.shard)?;
    let state = if settings.kafka.is_on() {
        kafka::export(&settings, shard)?
    } else {
        let dir = &settings.store.dir;
        ensure!(embedded::exists(dir), "there is no store in {}; set store.dir", dir.display());
        match embedded::open(dir) {
            Err(error) if error.is::<embedded::InUse>() => {
                let mut body = LocalDaemon::new(&settings)?
                    .request("GET", "/v1/export", &[])
                    .context("the store is in use")?;
                return output::to_stdout(|out| Ok(std::io::copy(&mut body, out).map(drop)?));
            }
            opened => opened?.state,
        }
    };
    output::to_stdout(|out| state::export(state, out))
}

pub fn import(settings: &SettingsArgs, args: &ImportArgs) -> Result<()> {
    let settings = settings.load()?;
    let text = Text::open(&args.file, None)?;
    let mut state = state::import(text.read(&ProgressBar::hidden())?)
        .with_context(|| format!("cannot import {}", text.name))?;
    let shard = Shard { index: state.meta.shard, count: settings.kafka.shards };
    check_shard(&state, shard)?;
    if settings.kafka.is_on() {
        kafka::import(&settings, shard, &mut state)?;
    } else {
        let mut opened = embedded::open(&settings.store.dir)?;
        ensure!(
            opened.state.is_unused(),
            "the store in {} already holds state, and nothing was changed; import into a new store.dir",
            settings.store.dir.display()
        );
        let unused = Arc::new(opened.state);
        opened
            .store
            .commit(Transaction { earlier: Arc::downgrade(&unused), ..Transaction::of_state(&mut state) })?;
    }
    remark(format!(
        "Imported {} clusters and {} meetings.",
        state.clusters.rows().count(),
        state.meetings.rows().count()
    ));
    Ok(())
}
