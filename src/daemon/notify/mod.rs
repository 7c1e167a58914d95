//! Posts alerts straight to Alertmanager.

mod alertmanager;
mod notice;
mod notifier;

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};
use std::time::Duration;

pub use alertmanager::Alertmanager;
pub use notice::give_identity;
#[cfg(all(test, feature = "kafka"))]
pub use notice::{Labels, Notice};
pub use notifier::Notifier;

use super::registry::Daemon;
use super::shared::Shared;
use crate::model::time::Time;

const LOOK_EVERY: Duration = Duration::from_millis(500);
const COMMIT_PATIENCE: Duration = Duration::from_secs(5);

pub fn run(alertmanager: &Alertmanager, daemon: &Daemon) {
    let mut notifiers: BTreeMap<u32, (Weak<Shared>, Notifier)> = BTreeMap::new();
    while !daemon.stop.wait(LOOK_EVERY) {
        // What was known of a shard is void once another process may have had it.
        let running = BTreeMap::from_iter(daemon.running());
        notifiers.retain(|shard, (known, _)| {
            running.get(shard).is_some_and(|shared| known.as_ptr() == Arc::as_ptr(shared))
        });
        for (shard, shared) in running {
            let start = || {
                (Arc::downgrade(&shared), Notifier::new(&daemon.settings, &shared.view.state(), Time::now()))
            };
            tell(alertmanager, daemon, &shared, &mut notifiers.entry(shard).or_insert_with(start).1);
        }
    }
}

fn tell(alertmanager: &Alertmanager, daemon: &Daemon, shared: &Shared, notifier: &mut Notifier) {
    let Some(order) = notifier.look(&shared.view.state(), shared.is_caught_up(), Time::now()) else { return };
    if shared.submit(order, COMMIT_PATIENCE).is_none() {
        return;
    }
    let state = shared.view.state();
    let identity = state.meta.identity.as_ref().filter(|_| notifier.wants_what_is_firing());
    // A proxy may let only posts through.
    let firing_there = identity.and_then(|identity| alertmanager.firing(&identity.data).ok());
    let (has_looked, firing_there) = (firing_there.is_some(), firing_there.unwrap_or_default());
    let answer = alertmanager.post(&notifier.notices(&daemon.settings, &state, firing_there, Time::now()));
    if let Err(error) = &answer {
        daemon.metrics.failed_posts.inc();
        if !notifier.has_failed() {
            tracing::warn!(
                shard = state.meta.shard,
                "cannot post to Alertmanager, and will keep trying: {error:#}"
            );
        }
    }
    notifier.posted(&state, answer.ok(), has_looked, Time::now());
}
