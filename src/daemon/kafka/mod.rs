//! The daemon on Kafka: joins its group, and keeps an attempt going for each shard that it is given.
//!
//! Any call to the brokers may block, so each is made on a thread that can be left behind. Those
//! threads tell one that never blocks, and that one does what the [`Supervisor`] decides.

mod attempt;
#[cfg(test)]
mod simulation;
mod standby;
mod supervisor;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Error, Result};
use attempt::Controls;
use crossbeam_channel::{Receiver, Sender, bounded, unbounded};
use standby::Standby;
use supervisor::{Action, Attempt, Supervisor};

use super::registry::{Condition, Daemon, Standings};
use super::stop::Stop;

use crate::model::event::Shard;
use crate::store::Refusal;
use crate::store::kafka::{Clients, Membership, Owner, Topics, is_fenced};

const PROBE_EVERY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(50);
/// How long a shard that goes to another process may take over its last commit.
const HANDOVER_PATIENCE: Duration = Duration::from_secs(4);
/// How long an error from the group stands, unless it is repeated.
const GROUP_TROUBLE_LASTS: Duration = Duration::from_secs(15);

enum News {
    /// Why the brokers cannot be used, or `None` if they can.
    Brokers(Option<String>),
    /// From the membership of this number.
    Group(u64, GroupNews),
    Ended(Attempt, Result<()>),
    Refused(Error),
}

enum GroupNews {
    Gained(Vec<u32>),
    /// The next owner is kept waiting until the sender is dropped.
    Lost(Vec<u32>, Sender<()>),
    Trouble(String),
}

/// Disconnects when its thread has ended.
type Finished = Receiver<()>;

fn spawn(work: impl FnOnce() + Send + 'static) -> Finished {
    let (finishing, finished) = bounded(0);
    std::thread::spawn(move || {
        work();
        drop(finishing);
    });
    finished
}

#[derive(Default)]
struct Post {
    running: Option<(Arc<Controls>, Finished)>,
    /// Why the last attempt failed.
    failure: Option<String>,
}

struct Process {
    daemon: Arc<Daemon>,
    clients: Clients,
    news: Sender<News>,
    started: Instant,
    supervisor: Supervisor,
    posts: BTreeMap<u32, Post>,
    /// For the shards that are not running here. One lasts until an attempt has taken over from it.
    standbys: BTreeMap<u32, Standby>,
    /// Its number, and what ends it.
    membership: (u64, Stop, Option<Finished>),
    has_topics: bool,
    broker_trouble: Option<String>,
    group_trouble: Option<(Instant, String)>,
    /// Why it is not in the group.
    absence: Option<String>,
}

pub fn run(daemon: &Arc<Daemon>) -> Result<()> {
    let (clients, (news, inbox)) = (Clients::new(&daemon.settings)?, unbounded());
    let (topics, stop, teller) = (Topics::connect(&clients)?, daemon.stop.clone(), news.clone());
    let state_topic = clients.settings.state_topic();
    spawn(move || probe(&topics, &state_topic, &stop, &teller));
    let mut process = Process {
        daemon: daemon.clone(),
        clients,
        news,
        started: Instant::now(),
        supervisor: Supervisor::new(&daemon.settings.watchdog),
        posts: BTreeMap::new(),
        standbys: BTreeMap::new(),
        membership: Default::default(),
        has_topics: false,
        broker_trouble: None,
        group_trouble: None,
        absence: Some("starting".into()),
    };
    let mut outcome = Ok(());
    while outcome.is_ok() && !daemon.stop.is_set() {
        outcome = inbox.recv_timeout(TICK).map_or(Ok(()), |news| process.hear(news));
        process.act();
        process.publish();
        outcome = outcome.and_then(|()| process.stand_by());
    }
    daemon.stop.set();
    drop(inbox);
    hand_over(std::mem::take(&mut process.posts).into_values().collect());
    // Leaving the group spares the others the session timeout, but closing a consumer can hang.
    process.membership.1.set();
    process.membership.2.map(|finished| finished.recv_timeout(Duration::from_secs(2)));
    outcome
}

/// Provides the topics, and from then on sees whether the brokers answer.
fn probe(topics: &Topics, state_topic: &str, stop: &Stop, news: &Sender<News>) {
    let mut has_topics = false;
    loop {
        let outcome = if has_topics { topics.partitions(state_topic).map(drop) } else { topics.provide() };
        has_topics |= outcome.is_ok();
        let told = match outcome {
            Err(error) if error.is::<Refusal>() && !has_topics => News::Refused(error),
            outcome => News::Brokers(outcome.err().map(|error| format!("waiting for Kafka: {error:#}"))),
        };
        if news.send(told).is_err() || stop.wait(PROBE_EVERY) {
            return;
        }
    }
}

/// Lets these make a last commit, and abandons those that are too slow about it.
fn hand_over(posts: Vec<Post>) {
    let running: Vec<_> = posts.into_iter().filter_map(|post| post.running).collect();
    running.iter().for_each(|(controls, _)| controls.stop.set());
    let deadline = Instant::now() + HANDOVER_PATIENCE;
    for (controls, finished) in running {
        if controls.shared.get().is_some() {
            finished.recv_deadline(deadline).ok();
        }
        controls.abandon();
    }
}

impl Process {
    fn hear(&mut self, news: News) -> Result<()> {
        match news {
            News::Refused(error) => return Err(error),
            News::Ended(_, Err(error)) if error.is::<Refusal>() => return Err(error),
            News::Ended(attempt, outcome) => self.ended(attempt, outcome),
            News::Group(number, news) if number == self.membership.0 => self.hear_group(news),
            News::Group(..) => {}
            News::Brokers(trouble) => {
                match (&self.broker_trouble, &trouble) {
                    (None, Some(trouble)) => tracing::warn!("{trouble}"),
                    (Some(_), None) => tracing::info!("Kafka is back"),
                    _ => {}
                }
                self.has_topics |= trouble.is_none();
                self.broker_trouble = trouble;
            }
        }
        Ok(())
    }

    fn hear_group(&mut self, news: GroupNews) {
        match news {
            GroupNews::Gained(shards) => {
                (self.absence, self.group_trouble) = (None, None);
                for shard in shards {
                    tracing::info!(shard, "taking over the shard");
                    self.supervisor.gain(shard);
                    self.posts.entry(shard).or_default();
                }
            }
            GroupNews::Lost(shards, holding) => {
                let posts = shards.into_iter().filter_map(|shard| self.vacate(shard)).collect();
                spawn(move || {
                    hand_over(posts);
                    drop(holding);
                });
            }
            GroupNews::Trouble(trouble) => {
                if self.group_trouble.as_ref().is_none_or(|(_, before)| *before != trouble) {
                    tracing::warn!("{trouble}");
                }
                self.group_trouble = Some((Instant::now(), trouble));
            }
        }
    }

    fn ended(&mut self, attempt: Attempt, outcome: Result<()>) {
        if self.supervisor.failed(attempt, self.started.elapsed()) {
            let error = outcome.err().unwrap_or_else(|| Error::msg("the shard stopped"));

            let error = if is_fenced(&error) { error } else { self.clients.explain(error) };
            tracing::warn!(shard = attempt.shard, "{error:#}");
            self.posts.insert(attempt.shard, Post { running: None, failure: Some(format!("{error:#}")) });
        }
    }

    fn vacate(&mut self, shard: u32) -> Option<Post> {
        let post = self.posts.remove(&shard)?;
        tracing::info!(shard, "giving up the shard");
        self.supervisor.lose(shard);
        self.daemon.metrics.drop_shard(shard);
        Some(post)
    }

    fn act(&mut self) {
        if !self.has_topics {
            return;
        }
        let vitals = |attempt: Attempt| {
            self.posts[&attempt.shard]
                .running
                .as_ref()
                .map(|(controls, _)| controls.vitals())
                .unwrap_or_default()
        };
        let can_work = self.broker_trouble.is_none();
        for action in self.supervisor.tick(self.started.elapsed(), can_work, vitals) {
            match action {
                Action::Join => self.join(),
                Action::Start(attempt) => self.start(attempt),
                Action::Warn(Attempt { shard, .. }, wait) => {
                    self.daemon.metrics.stalls.with_label_values(&[shard.to_string()]).inc();
                    tracing::warn!(shard, "stalled for {} s while {}", wait.so_far.as_secs(), wait.doing);
                }
                Action::Leave(shard) => self.leave(shard),
            }
        }
    }

    fn start(&mut self, attempt: Attempt) {
        let controls = Arc::new(Controls::default());
        let (daemon, clients, news, own) =
            (self.daemon.clone(), self.clients.clone(), self.news.clone(), controls.clone());
        let shard = Shard { index: attempt.shard, count: clients.settings.shards };
        let follower = self.standbys.get(&shard.index).map(|standby| standby.follower.clone());
        let finished = spawn(move || {
            _ = news.send(News::Ended(attempt, attempt::run(&daemon, &clients, shard, own, follower)))
        });
        self.posts.entry(attempt.shard).or_default().running = Some((controls, finished));
    }

    fn stand_by(&mut self) -> Result<()> {
        let (daemon, count) = (&self.daemon, self.clients.settings.shards);
        self.standbys.retain(|&shard, _| daemon.own_shard(shard).is_err());
        if self.has_topics && Standby::is_wanted(daemon) {
            for index in (0..count).filter(|index| !self.posts.contains_key(index)) {
                if let Entry::Vacant(vacant) = self.standbys.entry(index) {
                    vacant.insert(Standby::start(daemon, &self.clients, Shard { index, count })?);
                }
            }
        }
        Ok(())
    }

    /// A shard that has stopped here is shown as it last was, until it runs again or has been followed.
    fn keep_copies(&self, standings: &Standings) {
        for (index, stopped) in self.daemon.running() {
            if !standings.get(&index).is_some_and(Result::is_ok) {
                self.daemon.copies.write().insert(index, Arc::new(stopped.last_seen()));
            }
        }
    }

    fn join(&mut self) {
        let (number, stop, clients) = (self.membership.0 + 1, Stop::default(), self.clients.clone());
        let (member, ended) = (Member { number, news: self.news.clone() }, stop.clone());
        let finished = spawn(move || {
            if let Err(error) = member.belong(&clients, &ended) {
                member.news.send(News::Refused(error)).ok();
            }
        });
        self.membership = (number, stop, Some(finished));
        self.absence = Some("joining the group".into());
    }

    fn leave(&mut self, because_of: u32) {
        let absence = format!(
            "shard {because_of} cannot commit, so this process has left its group for a moment, to let a standby try"
        );
        tracing::error!(shard = because_of, "{absence}");
        for shard in self.posts.keys().copied().collect::<Vec<_>>() {
            self.vacate(shard).and_then(|post| post.running).inspect(|(controls, _)| controls.abandon());
        }
        self.membership.1.set();
        self.membership.0 += 1;
        self.absence = Some(absence);
    }

    fn publish(&mut self) {
        let standing = |post: &Post| {
            let shared = post.running.as_ref().and_then(|(controls, _)| controls.shared.get().cloned());
            shared.ok_or_else(|| post.failure.clone().unwrap_or_else(|| "restoring".into()))
        };
        let standings = self.posts.iter().map(|(&shard, post)| (shard, standing(post))).collect();
        if self.daemon.settings.http.answer_as_standby {
            self.keep_copies(&standings);
        }
        let before = std::mem::replace(&mut *self.daemon.shards.write(), standings);
        let replaced = Vec::from_iter(
            self.daemon.running().iter().filter_map(|it| self.daemon.copies.write().remove(&it.0)),
        );
        // Freeing a large shard takes a while, and must not hold a lock.
        drop((before, replaced));
        self.group_trouble.take_if(|(when, _)| when.elapsed() > GROUP_TROUBLE_LASTS);
        let group_trouble = self.group_trouble.as_ref().map(|(_, trouble)| trouble.clone());
        let absence = self.absence.clone().map(|absence| group_trouble.clone().unwrap_or(absence));
        let incurable = self.supervisor.incurable(self.started.elapsed());
        *self.daemon.condition.write() = Condition {
            obstacle: self.broker_trouble.clone().or(absence).or_else(|| self.posts.values().find_map(|post| post.running.as_ref()?.0.obstacle())),
            illness: incurable.map(|shard| format!("shard {shard} has not committed for watchdog.unhealthy_after, although the brokers answer")),
            remark: group_trouble.or_else(|| self.clients.recent_trouble()),
        };
    }
}

/// One spell in the group.
#[derive(Clone)]
struct Member {
    number: u64,
    news: Sender<News>,
}

impl Member {
    fn belong(&self, clients: &Clients, stop: &Stop) -> Result<()> {
        let membership = Membership::join(clients, self.clone())?;
        while !stop.is_set() {
            if let Some(trouble) = membership.poll()? {
                self.tell(GroupNews::Trouble(trouble));
            }
        }
        Ok(())
    }

    fn tell(&self, news: GroupNews) {
        self.news.send(News::Group(self.number, news)).ok();
    }
}

impl Owner for Member {
    fn gain(&self, shards: &[u32]) {
        self.tell(GroupNews::Gained(shards.into()));
    }

    fn lose(&self, shards: &[u32]) {
        let (holding, released) = bounded(0);
        self.tell(GroupNews::Lost(shards.into(), holding));
        released.recv_timeout(2 * HANDOVER_PATIENCE).ok();
    }
}
