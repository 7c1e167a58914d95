//! What can go wrong with brokers and topics: each is handled, or refused by name.

use rdkafka::admin::NewPartitions;
use rdkafka::producer::{BaseProducer, BaseRecord, Producer};
use rdkafka::{Message, Offset, TopicPartitionList};

use crate::support::*;

fn pairs(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|n| link(&format!("{prefix}{n}"), &format!("{prefix}{n}'"))).collect()
}

#[test]
fn aborted_transactions_tombstones_every_codec_and_new_partitions_are_handled() {
    let kafka = Deployment::new();
    let daemon = kafka.start("");
    for codec in ["gzip", "snappy", "lz4", "zstd"] {
        kafka.produce_with(&kafka.client(&[("compression.type", codec)]), 0, &pairs(codec, 50));
    }
    let upstream: BaseProducer = kafka.client(&[("transactional.id", &kafka.topic("upstream"))]);
    upstream.init_transactions(Deployment::PATIENCE).unwrap();
    for (prefix, end) in [
        ("kept", BaseProducer::commit_transaction as fn(&_, _) -> _),
        ("aborted", BaseProducer::abort_transaction),
    ] {
        upstream.begin_transaction().unwrap();
        upstream.send(BaseRecord::<_, ()>::to(&kafka.topic("input")).key("gone")).unwrap();
        kafka.produce_with(&upstream, 0, &pairs(prefix, 10));
        end(&upstream, Deployment::PATIENCE).unwrap();
    }
    daemon.wait_for_links(210);
    wait_until("the markers are passed", || daemon.get("/v1/export").body.contains("\"next_offset\":224"));
    wait_until("no lag is left", || daemon.metric("input_lag_records{shard=\"0\"}") == Some(0.0));
    assert_eq!(daemon.metric("records_ignored_total{shard=\"0\"}"), Some(1.0));
    kafka
        .administer(async |admin, options| {
            admin.create_partitions([&NewPartitions::new(&kafka.topic("input"), 2)], options).await
        })
        .unwrap();
    kafka.produce(1, &pairs("added", 5));
    kafka.check_exactly_once(&daemon, 215);
    assert!(!daemon.partition().contains_key("aborted0"));
}

fn recreate_input(kafka: &Deployment) {
    kafka
        .administer(async |admin, options| admin.delete_topics(&[&kafka.topic("input")], options).await)
        .unwrap();
    kafka.create("input", 1, &[]);
}

#[test]
fn a_recreated_topic_is_refused_however_far_it_has_grown() {
    let kafka = Deployment::new();
    let daemon = kafka.start("");
    kafka.produce(0, &pairs("old", 5));
    daemon.wait_for_links(5);
    // The daemon is held still, so that the new topic outgrows the old before it looks.
    daemon.signal("STOP");
    recreate_input(&kafka);
    kafka.produce(0, &pairs("new", 9));
    daemon.signal("CONT");
    daemon.fails_with("recreated");
    kafka.spawn("").fails_with("kafka.accept_lost_input");
    let daemon = kafka.start("--set kafka.accept_lost_input=true");
    kafka.check_exactly_once(&daemon, 14);
    daemon.stop();
    recreate_input(&kafka);
    kafka.spawn("").fails_with("the topic was recreated");
}

#[test]
fn input_lost_to_retention_is_refused_with_what_was_lost() {
    let kafka = Deployment::new();
    let daemon = kafka.start("");
    kafka.produce(0, &pairs("read", 5));
    daemon.wait_for_links(5);
    daemon.stop();
    kafka.produce(0, &pairs("unread", 5));
    let mut before = TopicPartitionList::new();
    before.add_partition_offset(&kafka.topic("input"), 0, Offset::Offset(8)).unwrap();
    kafka.administer(async |admin, options| admin.delete_records(&before, options).await).unwrap();
    kafka.spawn("").fails_with("offsets 5 to 7 were deleted before they were read");
    kafka.check_exactly_once(&kafka.start("--set kafka.accept_lost_input=true"), 7);
}

#[test]
fn missing_and_unfit_topics_are_refused_with_the_command_to_run() {
    let kafka = Deployment::new();
    let command =
        format!("--create --topic {} --partitions 1 --config cleanup.policy=compact", kafka.topic("state"));
    kafka.spawn("--set kafka.create_topics=false").fails_with(&command);
    kafka.create("state", 1, &[("cleanup.policy", "delete")]);
    kafka.spawn("").fails_with("is not compacted");
    kafka.folder.refuses("outbreakd check --config o.toml", "--add-config cleanup.policy=compact");
}

#[test]
fn state_restores_after_real_compaction_and_a_forgotten_case_is_gone_from_it() {
    let kafka = Deployment::new();
    let eager = [
        ("cleanup.policy", "compact"),
        ("segment.ms", "500"),
        ("min.cleanable.dirty.ratio", "0.01"),
        ("delete.retention.ms", "500"),
    ];
    kafka.create("state", 1, &eager);
    let (daemon, records) = (kafka.start("--set window.retention=10d"), epidemic(3000));
    records.chunks(500).for_each(|part| kafka.produce(0, part));
    kafka.produce(0, &[link("secret", "P0002999")]);
    let holds_secret = || {
        kafka
            .read("state", 0)
            .iter()
            .any(|page| memchr::memmem::find(page.payload().unwrap_or_default(), b"secret").is_some())
    };
    wait_until("the case is stored", holds_secret);
    kafka.produce(0, &[r#"{"type":"forget","id":"secret"}"#]);
    wait_until("compaction has erased it", || {
        // The active segment is never cleaned, so commits must keep coming.
        kafka.produce(0, &[r#"{"type":"unlink","id":"nothing"}"#]);
        !holds_secret()
    });
    let before = (daemon.partition(), daemon.json("/v1/summary"));
    daemon.stop();
    let daemon = kafka.start("--set window.retention=10d");
    assert_eq!((daemon.partition(), daemon.json("/v1/summary")), before);
}

#[test]
fn the_daemon_waits_for_a_broker_that_is_down_at_the_start_or_restarts() {
    let (kafka, records) =
        (Deployment::on(Broker::stopped(1, Folder::new(), |_| String::new())), epidemic(3000));
    let waits = |daemon: &Daemon| {
        wait_until("it says why it waits", || {
            daemon.get("/readyz").body.contains("cannot reach the brokers")
        });
        assert_eq!([daemon.get("/readyz").status, daemon.get("/healthz").status], [503, 200]);
    };
    let (daemon, impatient) = (kafka.spawn(""), kafka.spawn(""));
    waits(&daemon);
    impatient.stop();
    kafka.broker.start();
    let daemon = daemon.ready();
    let (first, second) = records.split_at(records.len() / 2);
    kafka.produce(0, first);
    kafka.broker.kill(0);
    waits(&daemon);
    kafka.broker.start();
    kafka.produce(0, second);
    kafka.check_exactly_once(&daemon, count_links(&records));
    assert!(daemon.ready().log().contains("Connection refused"));
}

/// Kills each of `victims` in turn while records flow, and starts it again before the next.
fn survives_the_death_of(victims: &[usize]) {
    let broker = Broker::stopped(3, Folder::new(), |_| String::new());
    broker.start();
    let (kafka, records) = (Deployment::on(broker), epidemic(6000));
    // A partition on each broker, so that whichever dies leads one.
    kafka.create("input", 3, &[]);
    let (daemon, mut sent) = (kafka.start(""), 0);
    for (&victim, part) in victims.iter().zip(records.chunks(records.len().div_ceil(victims.len()))) {
        kafka.broker.start();
        for (round, lines) in part.chunks(part.len().div_ceil(6)).enumerate() {
            kafka.produce(round as i32 % 3, lines);
            if round == 2 {
                kafka.broker.kill(victim);
            }
        }
        sent += count_links(part);
        kafka.check_exactly_once(&daemon, sent);
    }
}

#[test]
fn nothing_is_lost_when_one_of_three_brokers_dies() {
    survives_the_death_of(&[0]);
}

#[test]
#[ignore = "slow"]
fn nothing_is_lost_when_each_of_three_brokers_dies_in_turn() {
    survives_the_death_of(&[0, 1, 2]);
}

#[test]
fn a_session_that_the_brokers_refuse_is_said_in_the_log_the_probe_and_the_check() {
    let kafka = Deployment::new();
    let too_short =
        "--set kafka.properties.session.timeout.ms=1000 --set kafka.properties.heartbeat.interval.ms=200";
    let daemon = kafka.spawn(too_short);
    wait_until("it says why", || {
        daemon.get("/readyz").body.contains("session") && daemon.log().contains("session")
    });
    kafka.folder.refuses(&format!("outbreakd check --config o.toml {too_short}"), "session");
}

#[test]
fn a_new_deployment_says_that_its_input_has_lost_its_start_and_that_its_state_has_one_copy() {
    let kafka = Deployment::new();
    kafka.create("input", 1, &[]);
    kafka.produce(0, &pairs("early", 5));
    let mut before = TopicPartitionList::new();
    before.add_partition_offset(&kafka.topic("input"), 0, Offset::Offset(3)).unwrap();
    kafka.administer(async |admin, options| admin.delete_records(&before, options).await).unwrap();
    let daemon = kafka.start("");
    daemon.wait_for_links(2);
    let checked = kafka.folder.run("outbreakd check --config o.toml");
    assert!(daemon.log().contains("expired") && daemon.log().contains("replication factor of 1"));
    assert!((checked.stdout + &checked.stderr).contains("replication factor of 1"));
}
