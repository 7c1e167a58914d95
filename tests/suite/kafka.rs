//! The daemon on a real broker: the path through it, failover and shards.

use std::collections::BTreeSet;
use std::time::Duration;

use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::message::{Headers, OwnedMessage};
use rdkafka::{Message, Offset, TopicPartitionList};
use serde_json::json;

use crate::support::*;

pub fn header<'a>(message: &'a OwnedMessage, name: &str) -> Option<&'a str> {
    str::from_utf8(message.headers()?.iter().find(|header| header.key == name)?.value?).ok()
}

#[test]
fn records_in_give_events_rejects_offsets_and_metrics_out() {
    let kafka = Deployment::new();
    assert!(kafka.folder.run("outbreakd check --config o.toml").stdout.contains("will be created"));
    let daemon = kafka.start("");
    kafka.folder.write("list.csv", "id,infected_by,date,job\nA1,,2026-03-01,cook\nA2,A1,2026-03-02,cook\n");
    kafka.folder.run("outbreakd send --cases list.csv --config o.toml");
    let huge = vec![b'x'; 990_000];
    kafka.produce(0, &[&b"\xff not json"[..], &huge, link("A2", "A3").as_bytes()]);
    kafka.check_exactly_once(&daemon, 2);

    let event = &kafka.read("events", 0)[0];
    let headers = ["ce_specversion", "ce_id", "ce_type", "ce_time", "content-type"]
        .map(|name| header(event, name).unwrap());
    assert_eq!(headers, ["1.0", "1", "outbreakd.cluster.born", "2026-03-02T00:00:00Z", "application/json"]);
    assert_eq!(event.key(), Some(&b"1"[..]));
    let rejects = kafka.read("rejects", 0);
    assert_eq!((rejects.len(), rejects[0].payload()), (2, Some(&b"\xff not json"[..])));
    assert_eq!(
        ["outbreakd_reason", "outbreakd_offset"].map(|name| header(&rejects[0], name).unwrap()),
        ["malformed", "3"]
    );
    assert_eq!(header(&rejects[1], "outbreakd_truncated"), Some("true"));

    let lag_tool: BaseConsumer = kafka.client(&[("group.id", &kafka.name)]);
    let mut input = TopicPartitionList::new();
    input.add_partition(&kafka.topic("input"), 0);
    assert_eq!(
        lag_tool.committed_offsets(input, Deployment::PATIENCE).unwrap().elements()[0].offset(),
        Offset::Offset(6)
    );
    assert_eq!(daemon.metric("phd{attribute=\"job\",shard=\"0\"}"), Some(1.0));
    assert_eq!(request(&daemon.url("/v1/records"), &[], Some(b"{}")).unwrap().status, 409);
    assert!(kafka.folder.run("outbreakd check --config o.toml").stdout.contains("transactions are allowed"));
    daemon.stop();
}

fn survives_kills(kills: u64) {
    let (kafka, mut rng) = (Deployment::new(), fastrand::Rng::with_seed(kills));
    kafka.create("input", 3, &[]);
    let records = epidemic(3000 * kills as usize);
    // A fixed instance id spares each restart the session timeout.
    let start =
        || kafka.start("--set kafka.properties.group.instance.id=only --set detect.global_interval=200ms");
    for (round, part) in records.chunks(records.len().div_ceil(kills as usize)).enumerate() {
        let daemon = start();
        std::thread::scope(|scope| {
            scope.spawn(|| kafka.produce(round as i32 % 3, &[&[format!("bad {round}")], part].concat()));
            std::thread::sleep(Duration::from_millis(rng.u64(..400)));
            drop(daemon);
        });
    }
    let daemon = start();
    kafka.check_exactly_once(&daemon, count_links(&records));
    let rejects = kafka.read("rejects", 0);
    let distinct: BTreeSet<_> = rejects.iter().map(Message::payload).collect();
    assert_eq!(
        (rejects.len() as u64, distinct.len() as u64, &daemon.json("/v1/summary")["rejected"]),
        (kills, kills, &json!(kills))
    );
}

#[test]
fn every_event_and_reject_comes_once_through_kills() {
    survives_kills(5);
}

#[test]
#[ignore = "slow"]
fn every_event_and_reject_comes_once_through_a_hundred_kills() {
    survives_kills(100);
}

#[test]
fn a_standby_takes_over_from_a_killed_owner_with_the_same_ids() {
    let (kafka, records) = (Deployment::new(), epidemic(4000));
    let (owner, standby) = (kafka.start(""), kafka.start(""));
    let (first, second) = records.split_at(records.len() / 2);
    kafka.produce(0, first);
    kafka.check_exactly_once(&owner, count_links(first));
    let refusal = standby.get("/v1/summary");
    assert!(refusal.status == 503 && refusal.body.contains("does not own shard 0"));
    let before = owner.partition();
    drop(owner);
    standby.wait_for_links(count_links(first));
    assert_eq!(standby.partition(), before);
    kafka.produce(0, second);
    kafka.check_exactly_once(&standby, count_links(&records));
}

#[test]
fn a_paused_owner_is_fenced_publishes_nothing_and_rejoins() {
    let (kafka, records) = (Deployment::new(), epidemic(4000));
    let (owner, standby) = (kafka.start(""), kafka.start(""));
    let (first, second) = records.split_at(records.len() / 2);
    kafka.produce(0, first);
    owner.signal("STOP");
    kafka.produce(0, second);
    kafka.check_exactly_once(&standby, count_links(&records));
    let published = kafka.events(0);
    owner.signal("CONT");
    wait_until("it is a standby", || {
        owner.get("/v1/summary").body.contains("does not own") && owner.get("/readyz").status == 200
    });
    assert_eq!(kafka.events(0), published);
    standby.stop();
    kafka.produce(0, &[link("late", "comer")]);
    kafka.check_exactly_once(&owner, count_links(&records) + 1);
}

#[test]
fn shards_follow_the_processes_and_their_ids_never_clash() {
    let (kafka, four) = (Deployment::new(), "--set kafka.shards=4");
    let owned = |daemon: &Daemon| {
        serde_json::from_value::<Vec<u32>>(daemon.json("/v1/shards")["owned"].clone()).unwrap()
    };
    let first = kafka.start(four);
    kafka.folder.write(
        "cases.csv",
        format!("id,region\n{}", (0..80).map(|n| format!("c{n},{}\n", n / 2 % 4)).collect::<String>()),
    );
    kafka.folder.write(
        "links.csv",
        format!(
            "source,target\n{}",
            (0..40).map(|n| format!("c{},c{}\n", 2 * n, 2 * n + 1)).collect::<String>()
        ),
    );
    let send = format!("outbreakd send --cases cases.csv --links links.csv --config o.toml {four}");
    kafka.folder.refuses(&send, "--shard-column");
    kafka.folder.run(&format!("{send} --shard-column region"));
    wait_until("each shard has its clusters", || {
        (0..4).all(|shard| first.metric(&format!("clusters{{shard=\"{shard}\"}}")) == Some(10.0))
    });

    let second = kafka.start(four);
    wait_until("they have two each", || owned(&first).len() == 2 && owned(&second).len() == 2);
    let moved = owned(&second)[0];
    assert_eq!(first.get(&format!("/v1/summary?shard={moved}")).status, 503);
    assert_eq!(first.metric(&format!("clusters{{shard=\"{moved}\"}}")), None);
    assert_eq!(second.json(&format!("/v1/clusters/{}", moved + 1))["shard"], moved);
    first.stop();
    wait_until("one has all", || owned(&second).len() == 4);

    let mut ids = BTreeSet::new();
    for shard in 0..4 {
        let (events, partition) =
            (kafka.events(shard), partition(&second.get(&format!("/v1/partition?shard={shard}")).body));
        assert!(events.iter().all(|event| event["shard"] == shard) && fold(&events) == partition);
        ids.extend(partition.into_values());
    }
    assert_eq!(ids.len(), 40);
    kafka.spawn("--set kafka.shards=2").fails_with("Set kafka.shards = 4, or start a new deployment");
}

#[test]
fn each_input_topic_has_its_own_mapping() {
    let kafka = Deployment::new();
    let (plain, mapped) = (kafka.topic("plain"), kafka.topic("input"));
    let arguments = format!(
        "--config {} --set mapping.sormas.topics={mapped} --set kafka.input_topic={plain},{mapped}",
        in_repository("config/sormas.toml")
    );
    let daemon = kafka.start(&arguments);
    kafka.produce(
        0,
        &std::fs::read_to_string(in_repository("docs/examples/sormas.jsonl"))
            .unwrap()
            .lines()
            .collect::<Vec<_>>(),
    );
    kafka.folder.run(&format!(
        "echo '{}' | outbreakd send - --config o.toml {arguments}",
        link("PERSON-C", "visitor")
    ));
    wait_until("all is in", || daemon.partition().keys().eq(["PERSON-A", "PERSON-B", "PERSON-C", "visitor"]));
}

#[test]
fn state_moves_from_embedded_to_kafka_and_back_with_its_ids() {
    let kafka = Deployment::new();
    let embedded = Daemon::start(&kafka.folder, "");
    embedded.post(&epidemic(1000));
    let before = embedded.partition();
    embedded.stop();
    kafka.folder.run("outbreakd export | outbreakd import - --config o.toml");
    let daemon = kafka.start("");
    assert_eq!(daemon.partition(), before);
    kafka.folder.refuses("outbreakd export | outbreakd import - --config o.toml", "already holds state");
    kafka.folder.run("outbreakd export --config o.toml | outbreakd import - --set store.dir=back");
    assert_eq!(Daemon::start(&kafka.folder, "--set store.dir=back").partition(), before);
}
