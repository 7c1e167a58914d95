//! Topics and producers as other teams have set them up.

use rdkafka::Message;
use rdkafka::message::{Headers, OwnedMessage};
use rdkafka::producer::{BaseProducer, BaseRecord, Producer};
use serde_json::json;

use crate::support::*;

fn header<'a>(message: &'a OwnedMessage, name: &str) -> Option<&'a [u8]> {
    message.headers()?.iter().find(|header| header.key == name)?.value
}

fn in_transaction(kafka: &Deployment, name: &str, partition: i32, records: &[String]) -> BaseProducer {
    let producer: BaseProducer = kafka.client(&[("transactional.id", &kafka.topic(name))]);
    producer.init_transactions(Deployment::PATIENCE).unwrap();
    producer.begin_transaction().unwrap();
    kafka.produce_with(&producer, partition, records);
    producer
}

#[test]
fn an_erasure_waits_for_a_link_that_is_behind_an_open_transaction_and_the_lag_shows_it() {
    let kafka = Deployment::new();
    kafka.create("input", 2, &[]);
    let daemon = kafka.start("");
    let open = in_transaction(&kafka, "open", 0, &[link("a", "b")]);
    in_transaction(&kafka, "aborted", 0, &[link("never", "was")])
        .abort_transaction(Deployment::PATIENCE)
        .unwrap();
    kafka.produce(0, &[link("secret", "c")]);
    kafka.produce(1, &[json!({"type": "forget", "id": "secret"}).to_string(), link("d", "e")]);
    wait_until("the lag shows", || daemon.metric("input_lag_records{shard=\"0\"}") >= Some(5.0));
    open.commit_transaction(Deployment::PATIENCE).unwrap();
    wait_until("all is read", || daemon.metric("records_total{shard=\"0\"}") == Some(4.0));
    kafka.check_exactly_once(&daemon, 2);
    assert_eq!(Vec::from_iter(daemon.partition().into_keys()), ["a", "b", "d", "e"]);
}

#[test]
fn small_limits_and_compacted_rejects_stop_nothing_and_check_says_what_they_mean() {
    let (kafka, limit) = (Deployment::new(), ("max.message.bytes", "65536"));
    kafka.create("state", 1, &[limit, ("cleanup.policy", "compact")]);
    kafka.create("rejects", 1, &[limit, ("cleanup.policy", "compact")]);
    kafka.create("events", 1, &[limit]);
    let mut rng = fastrand::Rng::with_seed(1);
    let mut noise = |letters: usize| String::from_iter((0..letters).map(|_| rng.alphanumeric()));
    // One cluster whose members fill several events, and people whose attributes fill a page several times.
    let star = (0..3000).map(|_| link("hub", &noise(60))).collect::<Vec<_>>();
    let wordy = (0..128).map(|n| {
        let values = |name: usize| json!(Vec::from_iter((0..32).map(|value| format!("{name}-{value}"))));
        let attributes = serde_json::Map::from_iter((0..40).map(|name| (format!("a{name}"), values(name))));
        json!({"type": "case", "id": format!("wordy{n}"), "attributes": attributes}).to_string()
    });
    let records =
        [star, wordy.collect(), vec!["no record".into(), noise(200_000), link("last", "one")]].concat();
    kafka.create("input", 1, &[]);
    kafka.produce(0, &records);
    let daemon = kafka.start("");
    kafka.check_exactly_once(&daemon, 3001);
    let rejects = kafka.read("rejects", 0);
    assert_eq!(rejects[0].payload(), Some(&b"no record"[..]));
    assert!(rejects.len() == 2 && header(&rejects[1], "outbreakd_truncated").is_some());
    assert!(kafka.read("state", 0).iter().any(|piece| piece.key().unwrap().contains(&b'+')));

    let before = (daemon.partition(), daemon.json("/v1/cases/wordy99"));
    daemon.stop();
    let daemon = kafka.start("");
    assert_eq!((daemon.partition(), daemon.json("/v1/cases/wordy99")), before);
    let said = kafka.folder.run("outbreakd check --config o.toml").stdout;
    assert!(
        said.contains("kept under 63536 bytes") && said.contains("a reject's key is its place"),
        "{said}"
    );
}

#[test]
fn a_limit_too_small_for_an_alert_is_refused_with_the_command_to_run() {
    let kafka = Deployment::new();
    kafka.create("events", 1, &[("max.message.bytes", "10000")]);
    kafka.folder.refuses("outbreakd check --config o.toml", "--add-config max.message.bytes=");
    kafka.spawn("").fails_with("only 10000 bytes");
}

#[test]
fn what_the_engine_rejects_keeps_its_bytes_on_several_partitions_whatever_its_headers_are() {
    let kafka = Deployment::new();
    kafka.create("input", 3, &[]);
    let (producer, topic, bad): (BaseProducer, _, _) =
        (kafka.client(&[]), kafka.topic("input"), link("me", "old me"));
    kafka
        .produce(0, &[json!({"type": "merge", "id": "old me", "into": "me"}).to_string(), link("me", "you")]);
    producer.send(BaseRecord::to(&topic).partition(1).key("its key").payload(&bad)).unwrap();
    producer.flush(Deployment::PATIENCE).unwrap();
    kafka.folder.write("link", link("x", "y"));
    kafka
        .folder
        .run(&format!("kcat -P -b {} -t {topic} -p 2 -H $'\\xff\\xfe=1' link", kafka.broker.addresses()));
    kafka.check_exactly_once(&kafka.start(""), 2);
    let rejects = kafka.read("rejects", 0);
    let kept =
        rejects.iter().map(|reject| [reject.key(), reject.payload(), header(reject, "outbreakd_reason")]);
    assert_eq!(Vec::from_iter(kept), [["its key", &bad, "self_link"].map(|part| Some(part.as_bytes()))]);
}

#[test]
fn send_keeps_each_records_disease_and_fails_if_it_sends_nothing() {
    let kafka = Deployment::new();
    let daemon = kafka.start("--set input.disease=measles");
    let of = |disease: &str| json!({"source": disease, "target": format!("{disease}'"), "disease": disease});
    kafka.folder.write("both.jsonl", format!("{}\n{}\n", of("cholera"), of("measles")));
    kafka.folder.run("outbreakd send --config o.toml both.jsonl");
    wait_until("both are read", || daemon.metric("records_ignored_total{shard=\"0\"}") == Some(1.0));
    daemon.wait_for_links(1);
    assert!(daemon.partition().contains_key("measles"));
    kafka.folder.write("bad.jsonl", "{\"source\": \"alone\"}\n");
    assert!(!kafka.folder.attempt("outbreakd send --config o.toml bad.jsonl").succeeded);
}
