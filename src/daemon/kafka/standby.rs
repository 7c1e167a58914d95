//! Follows a shard that another process owns, to be ready for it and to answer for it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::daemon::READER_THREAD;
use crate::daemon::registry::Daemon;
use crate::daemon::shared::{Access, Shared};
use crate::daemon::stop::Stop;
use crate::model::event::Shard;
use crate::store::Pulse;
use crate::store::kafka::{Clients, Follower, Relay};
use crate::view::{EventLog, KeptEvents, View};

const RETRY_AFTER: Duration = Duration::from_secs(3);
/// Starting again means reading all of the state. It waits for so many times as long as that took.
const REST: u32 = 5;

/// It follows until it is dropped.
pub struct Standby {
    pub follower: Arc<Follower>,
    stop: Stop,
}

impl Standby {
    /// Unless asked to answer, a process follows only a sole shard. Several may be more than it has memory for.
    pub fn is_wanted(daemon: &Daemon) -> bool {
        daemon.settings.http.answer_as_standby || daemon.settings.kafka.shards == 1
    }

    pub fn start(daemon: &Arc<Daemon>, clients: &Clients, shard: Shard) -> Result<Standby> {
        let (follower, stop) = (Arc::new(Follower::default()), Stop::default());
        let standby = Standby { follower: follower.clone(), stop: stop.clone() };
        let (daemon, clients) = (daemon.clone(), clients.clone());
        std::thread::Builder::new().name(READER_THREAD.into()).spawn(move || {
            let mut last_trouble = String::new();
            loop {
                let (started, mut took) = (Instant::now(), None);
                let on_first = &mut || took = Some(started.elapsed());
                let Err(error) = follow(&daemon, &clients, shard, &follower, &stop, on_first) else { return };
                let trouble = format!("cannot follow the shard, and will keep trying: {error:#}");
                if std::mem::replace(&mut last_trouble, trouble) != last_trouble {
                    tracing::warn!(shard = shard.index, "{last_trouble}");
                }
                if stop.wait(RETRY_AFTER.max(took.unwrap_or_default() * REST)) {
                    return;
                }
            }
        })?;
        Ok(standby)
    }
}

impl Drop for Standby {
    fn drop(&mut self) {
        self.stop.set();
    }
}

/// `on_first` is called once the state has been read.
fn follow(
    daemon: &Daemon,
    clients: &Clients,
    shard: Shard,
    follower: &Follower,
    stop: &Stop,
    on_first: &mut dyn FnMut(),
) -> Result<()> {
    let relay = clients.relays_orders.then(|| Relay::new(clients, shard)).transpose()?.map(Arc::new);
    let view = Arc::new(View::new(daemon.settings.clone(), EventLog::new(KeptEvents::new(), 0, 0)));
    let shared = Arc::new(Shared::new(view, Access::Standby(relay.clone()), Pulse::default()));
    let mut is_first = true;
    follower.run(
        clients,
        shard,
        || !stop.is_set(),
        |changes, answers| {
            if let Some(relay) = &relay {
                shared.view.follow(changes);
                shared.committed(&[], Duration::ZERO);
                answers.into_iter().for_each(|answer| relay.deliver(answer));
            }
            if std::mem::take(&mut is_first) {
                on_first();
                tracing::info!(shard = shard.index, "standing by");
                let mut copies = daemon.copies.write();
                let before =
                    (relay.is_some() && !stop.is_set()).then(|| copies.insert(shard.index, shared.clone()));
                // Freeing a large shard takes a while, and must not hold the lock.
                drop((copies, before));
            }
        },
    )
}
