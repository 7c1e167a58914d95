//! Ten deployments at once, on a busy machine, while one broker after another is killed.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rdkafka::producer::{BaseProducer, BaseRecord, Producer};

use crate::support::*;

const DEPLOYMENTS: usize = 10;
const DEATHS: usize = 20;
const LONGEST_STALL: Duration = Duration::from_secs(60);

fn links_in(daemon: &Daemon) -> Option<u64> {
    daemon.get("/v1/summary").body.parse::<serde_json::Value>().ok()?["links"].as_u64()
}

/// Sends fifty links a second until `is_over`. Returns how many, and the longest time in which none was committed.
fn feed(kafka: &Deployment, daemon: &Daemon, is_over: &AtomicBool) -> (usize, Duration) {
    let (producer, topic): (BaseProducer, _) =
        (kafka.client(&[("enable.idempotence", "true")]), kafka.topic("input"));
    let (mut sent, mut committed, mut last_growth, mut longest) = (0, None, Instant::now(), Duration::ZERO);
    while !is_over.load(Ordering::Relaxed) {
        for _ in 0..50 {
            let record = link(&format!("a{}", sent / 5), &format!("b{sent}"));
            producer
                .send(BaseRecord::<(), _>::to(&topic).partition(sent as i32 % 3).payload(&record))
                .unwrap();
            producer.poll(Duration::ZERO);
            std::thread::sleep(Duration::from_millis(20));
            sent += 1;
        }
        longest = longest.max(last_growth.elapsed());
        let links = links_in(daemon);
        if links > committed {
            (committed, last_growth) = (links, Instant::now());
        }
    }
    producer.flush(Deployment::PATIENCE).unwrap();
    (sent, longest)
}

fn is_fully_replicated(client: &BaseProducer) -> bool {
    let metadata = client.client().fetch_metadata(None, Duration::from_secs(5));
    metadata.is_ok_and(|all| {
        all.topics().iter().flat_map(|topic| topic.partitions()).all(|partition| partition.isr().len() == 3)
    })
}

/// Ends the other threads, also when an assertion fails.
struct Finish<'a>(&'a AtomicBool);

impl Drop for Finish<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

#[test]
#[ignore = "slow"]
fn two_hundred_trials_of_a_brokers_death_stall_no_shard_for_a_minute() {
    let broker = Broker::stopped(3, Folder::new(), |_| String::new());
    broker.start();
    let deploy = |_| {
        let kafka = Deployment::on(broker.clone());
        kafka.create("input", 3, &[]);
        let daemon = kafka.start("");
        (kafka, daemon)
    };
    let (deployments, is_over) = (Vec::from_iter((0..DEPLOYMENTS).map(deploy)), AtomicBool::new(false));
    let outcomes = std::thread::scope(|threads| {
        let finish = Finish(&is_over);
        threads.spawn(|| {
            while !is_over.load(Ordering::Relaxed) {
                std::hint::spin_loop();
            }
        });
        let feeders = Vec::from_iter(
            deployments.iter().map(|(kafka, daemon)| threads.spawn(|| feed(kafka, daemon, &is_over))),
        );
        let client: BaseProducer = deployments[0].0.client(&[]);
        for death in 0..DEATHS {
            wait_until("every partition has its three copies", || is_fully_replicated(&client));
            broker.kill(death % 3);
            std::thread::sleep(Duration::from_secs(2));
            // The broker stays dead until every shard has got on without it.
            let at_death = Vec::from_iter(deployments.iter().map(|(_, daemon)| links_in(daemon)));
            for ((_, daemon), before) in deployments.iter().zip(at_death) {
                wait_until("the shard commits again", || {
                    links_in(daemon) > before.or(Some(0)).map(|links| links + 100)
                });
            }
            broker.start();
        }
        drop(finish);
        Vec::from_iter(feeders.into_iter().map(|feeder| feeder.join().unwrap()))
    });
    println!("links sent, and the longest stall: {outcomes:?}");
    for ((kafka, daemon), (sent, longest)) in deployments.iter().zip(outcomes) {
        assert!(longest < LONGEST_STALL, "{longest:?}: {}", daemon.log());
        kafka.check_exactly_once(daemon, sent);
    }
}
