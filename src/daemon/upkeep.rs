//! Makes indexes and reports ahead of the requests that need them, on a thread that nobody waits on.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use super::registry::Daemon;
use crate::model::memory::tidily;
use crate::view::View;

const LOOK_EVERY: Duration = Duration::from_millis(25);
const REPORT_EVERY: Duration = Duration::from_secs(2);
/// Reports rest for so many times as long as they took, which leaves the processors to ingest.
const REST: u32 = 10;

pub fn run(daemon: &Daemon) {
    let mut next_report = Instant::now();
    while !daemon.stop.wait(LOOK_EVERY) {
        for_each_view(daemon, |view| view.renew_indexes(false));
        let started = Instant::now();
        if next_report <= started {
            for_each_view(daemon, View::renew_report);
            next_report = Instant::now() + (started.elapsed() * REST).max(REPORT_EVERY);
        }
    }
}

fn for_each_view(daemon: &Daemon, job: impl Fn(&View)) {
    for (_, shared) in daemon.shown() {
        // A fault is in the log by now, and readers do without.
        catch_unwind(AssertUnwindSafe(|| tidily(|| job(&shared.view)))).ok();
    }
}
