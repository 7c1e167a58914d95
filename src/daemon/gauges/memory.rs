//! Where the process's memory is.

use super::scrape::Scrape;
use crate::daemon::shared::{Access, Shared};

const HELP: &str = "About how much memory each part holds.";

impl Scrape {
    pub fn memory(&mut self, shared: &Shared) {
        let rows = match shared.access {
            #[cfg(feature = "kafka")]
            Access::Standby(_) => shared.view.state().usage(),
            Access::Owner(_) | Access::Replay => shared.usage.lock().clone(),
        };
        for (part, bytes) in rows.into_iter().chain(shared.view.usage()) {
            self.set("memory_bytes", HELP, &[("part", part)], Some(bytes as f64));
        }
    }

    /// The pages of the program and its libraries. Only Linux tells.
    pub fn memory_of_program(&mut self) {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let kilobytes = status
            .lines()
            .find_map(|line| line.strip_prefix("RssFile:")?.split_whitespace().next()?.parse::<f64>().ok());
        self.set(
            "memory_bytes",
            HELP,
            &[("shard", ""), ("part", "program")],
            kilobytes.map(|size| size * 1024.0),
        );
    }
}
