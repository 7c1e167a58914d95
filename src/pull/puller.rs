//! Reads a server for as long as a shard runs: waits between readings, backs off, and compares counts.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::connection::has_status;
use super::credentials::Refused;
use super::health::Health;
use super::reading::Reader;
use crate::model::time::{Span, Time};
use crate::store::{Batch, Source};

const TICK: Duration = Duration::from_millis(50);
const FIRST_RETRY: Duration = Duration::from_millis(500);
const LONGEST_RETRY: Duration = Duration::from_secs(300);
const PROGRESS_EVERY: Duration = Duration::from_secs(10);
/// Counts are compared after so many readings, and at once after one at which they differed.
const READINGS_PER_COUNT: u32 = 15;
/// How long a reading is given to reach the view before that.
const SETTLING: Duration = Duration::from_secs(3);
const COUNTED_DAYS: i64 = 14;
/// The two do not date every case alike, and the server may have taken more meanwhile.
const TOLERATED_SHARE: f64 = 0.02;

/// The cases here that are dated on this day or later. `None` while records are still on their way.
pub type OwnCount = Box<dyn Fn(Time) -> Option<u64> + Send>;

pub struct Puller {
    reader: Reader,
    health: Health,
    own_count: OwnCount,
    readings_until_count: u32,
    has_differed: bool,
}

impl Puller {
    pub fn new(reader: Reader, health: Health, own_count: OwnCount) -> Puller {
        Puller { reader, health, own_count, readings_until_count: 1, has_differed: false }
    }

    fn note_trouble(&self, error: Option<&anyhow::Error>) {
        let (trouble, mut progress) = (error.map(|error| format!("{error:#}")), self.health.progress.lock());
        match &trouble {
            Some(trouble) if progress.trouble.as_ref() != Some(trouble) => {
                tracing::warn!("cannot pull, and will keep trying: {trouble}")
            }
            None if progress.trouble.is_some() => tracing::info!("the source answers again"),
            _ => {}
        }
        (progress.trouble, progress.is_refused) = (trouble, error.is_some_and(|error| error.is::<Refused>()));
    }

    /// Once may be a record on its way, so a difference is told only the second time in a row.
    fn compare_counts(&mut self) {
        let day = Time::now().floor(Span::DAY) - Span::days(COUNTED_DAYS);
        let Some(own) = (self.own_count)(day) else { return };
        let theirs = self.reader.system.count_cases(&mut self.reader.server, day);
        let doubt = match theirs {
            Ok(theirs) if theirs.abs_diff(own) as f64 > TOLERATED_SHARE * theirs as f64 => Some(format!(
                "the server has {theirs} cases of the last {COUNTED_DAYS} days, and outbreakd has {own}"
            )),
            Ok(_) => None,
            Err(ref error) if has_status(error, &[401, 403]) => Some(format!("{error:#}")),
            Err(error) => {
                self.readings_until_count = READINGS_PER_COUNT;
                return tracing::info!("counts were not compared: {error:#}");
            }
        };
        let is_first_time = !std::mem::replace(&mut self.has_differed, doubt.is_some()) && doubt.is_some();
        self.readings_until_count = if is_first_time { 1 } else { READINGS_PER_COUNT };
        let mut progress = self.health.progress.lock();
        if !is_first_time {
            if let Some(doubt) = doubt.as_ref().filter(|_| doubt != progress.doubt) {
                tracing::warn!("some of the source may be missing: {doubt}");
            }
            (progress.difference, progress.doubt) =
                (theirs.ok().map(|theirs| theirs as i64 - own as i64), doubt);
        }
    }
}

impl Source for Puller {
    fn feed(&mut self, deliver: &mut dyn FnMut(Option<Batch>) -> bool) -> Result<()> {
        let interval = self.reader.server.settings.interval.duration();
        let (mut retry, mut last_told) = (FIRST_RETRY, Instant::now());
        loop {
            let page = self.reader.next_page();
            self.note_trouble(page.as_ref().err());
            let is_done = page.is_ok() && self.reader.is_between_readings();
            let pause = match page {
                Err(_) => retry,
                Ok(_) if is_done => interval,
                Ok(_) => Duration::ZERO,
            };
            retry =
                if page.is_ok() { FIRST_RETRY } else { (2 * retry).min(LONGEST_RETRY.min(10 * interval)) };
            if !deliver(page.ok().filter(|batch| is_done || batch.receipt.messages > 0)) {
                return Ok(());
            }
            if is_done && self.health.progress.lock().loading.take().is_some() {
                tracing::info!("the source is read: {} messages", self.reader.messages);
            } else if pause.is_zero() && last_told.elapsed() >= PROGRESS_EVERY {
                let loading =
                    format!("reading {}, with {} messages so far", self.reader.step(), self.reader.messages);
                tracing::info!("{loading}");
                (self.health.progress.lock().loading, last_told) = (Some(loading), Instant::now());
            }
            self.readings_until_count = self.readings_until_count.saturating_sub(is_done.into());
            let paused = Instant::now();
            while paused.elapsed() < pause {
                std::thread::sleep(TICK);
                if !deliver(None) {
                    return Ok(());
                }
                if is_done && self.readings_until_count == 0 && paused.elapsed() >= SETTLING.min(interval / 2)
                {
                    self.compare_counts();
                }
                last_told = Instant::now();
            }
        }
    }
}
