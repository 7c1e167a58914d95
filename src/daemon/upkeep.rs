//! Makes indexes and reports ahead of the requests that need them, on a thread that nobody waits on.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use super::registry::Daemon;
use crate::model::memory::tidily;
use crate::view::View;

const LOOK_EVERY: Duration = Duration::from_millis(100);
const REPORT_EVERY: Duration = Duration::from_secs(2);
/// Each job rests for so many times as long as it took, which leaves the processors to ingest.
const REST: u32 = 10;

pub fn run(daemon: &Daemon) {
    let renew_indexes: fn(&View) = |view| view.renew_indexes(false);
    let mut jobs =
        [(renew_indexes, LOOK_EVERY, Instant::now()), (View::renew_report, REPORT_EVERY, Instant::now())];
    while !daemon.stop.wait(LOOK_EVERY) {
        for (job, every, due) in jobs.iter_mut().filter(|(.., due)| *due <= Instant::now()) {
            let started = Instant::now();
            for (_, shared) in daemon.shown() {
                // A fault is in the log by now, and readers do without.
                catch_unwind(AssertUnwindSafe(|| tidily(|| job(&shared.view)))).ok();
            }
            *due = Instant::now() + (started.elapsed() * REST).max(*every);
        }
    }
}
