//! Avro and Protobuf, in bytes that tests/data/registry/write.py got from Confluent's serializers.

use std::sync::{Arc, Mutex};

use axum::Json;
use axum::http::{StatusCode, Uri};
use rdkafka::Message;
use rdkafka::message::{Header, OwnedHeaders};
use rdkafka::producer::{BaseProducer, BaseRecord, Producer};
use serde_json::{Value, json};

use crate::support::*;

fn written() -> Value {
    include_str!("../data/registry/messages.json").parse().unwrap()
}

/// It answers from an object, whose keys are a path with its query, a path, or the last part of a path.
fn start_registry(port: u16, answers: Value) -> Arc<Mutex<Value>> {
    let answers = Arc::new(Mutex::new(answers));
    let known = answers.clone();
    let answer = async move |uri: Uri| {
        let (known, whole) = (known.lock().unwrap(), uri.to_string().replace("%2D", "-"));
        let keys = [&whole, uri.path(), uri.path().trim_start_matches("/schemas/ids/")];
        match keys.iter().find_map(|key| known.get(key)) {
            Some(schema) => (StatusCode::OK, Json(schema.clone())),
            // Confluent's router takes an id for a signed number, and knows no such path.
            None if keys[2].parse::<u32>().is_ok_and(|id| id > i32::MAX as u32) => {
                (StatusCode::NOT_FOUND, Json(json!({"error_code": 404})))
            }
            None => {
                (StatusCode::NOT_FOUND, Json(json!({"error_code": 40403, "message": "Schema not found"})))
            }
        }
    };
    serve(port, axum::Router::new().fallback(answer));
    answers
}

fn start_daemon(kafka: &Deployment, port: u16) -> Daemon {
    kafka.start(&format!("--set kafka.schema_registry.url=http://127.0.0.1:{port} --set window.retention=off --set window.close_after=off"))
}

/// An Avro record whose fields are all short texts.
fn avro(id: u8, texts: &[&[u8]]) -> Vec<u8> {
    let fields = texts.iter().flat_map(|text| [2 * text.len() as u8].into_iter().chain(text.iter().copied()));
    [0, 0, 0, 0, id].into_iter().chain(fields).collect()
}

fn record_of(name: &str, fields: &[(&str, &str)]) -> Value {
    let fields = Value::from_iter(fields.iter().map(|(name, kind)| json!({"name": name, "type": kind})));
    json!({"type": "record", "name": name, "fields": fields})
}

const ENDS: [(&str, &str); 2] = [("source", "string"), ("target", "string")];

#[test]
fn it_waits_for_the_registry_reads_evolving_schemas_and_rejects_an_unknown_one() {
    let written = written();
    let mut messages: Vec<Vec<u8>> = serde_json::from_value(written["messages"].clone()).unwrap();
    messages.extend([vec![0, 0, 0, 0, 99, 2, 65], messages[1][..8].to_vec(), link("x", "y").into_bytes()]);
    let (kafka, port) = (Deployment::new(), free_ports());
    let daemon = start_daemon(&kafka, port);
    kafka.produce(0, &messages);
    wait_until("it says why it waits", || daemon.get("/readyz").body.contains("cannot use Schema Registry"));
    assert!(daemon.json("/v1/summary")["links"] == 0 && kafka.read("rejects", 0).is_empty());

    start_registry(port, written["schemas"].clone());
    kafka.check_exactly_once(&daemon, 4);
    let links = daemon.json("/v1/cases/A")["links"].as_array().unwrap().clone();
    assert_eq!(
        Value::from_iter(links.iter().map(|link| json!([link["target"], link["time"], link["contexts"]]))),
        json!([
            ["1", "2026-03-01T00:00:00Z", []],
            ["2", "2026-03-02T12:00:00Z", ["work"]],
            ["3", "2026-03-03T00:00:00Z", []]
        ])
    );
    assert_eq!(daemon.json("/v1/cases/3")["status"], "contact");
    assert!(daemon.get("/v1/export").body.contains("\"weight\":2.5"));
    let causes = kafka.read("rejects", 0);
    let causes: Vec<String> = causes.iter().map(said_of).collect();
    assert!(
        causes.len() == 2
            && causes[0].contains("no schema with the id 99")
            && causes[1].contains("does not fit its schema"),
        "{causes:?}"
    );
}

#[test]
fn a_stale_not_found_and_a_user_without_rights_reject_nothing() {
    let (kafka, port) = (Deployment::new(), free_ports());
    let (answers, daemon) = (start_registry(port, json!({"/subjects": []})), start_daemon(&kafka, port));
    kafka.produce(0, &Vec::from_iter((0..200).map(|n| avro(7, &[format!("p{n}").as_bytes(), b"hub"]))));
    wait_until("it suspects its rights", || daemon.get("/readyz").body.contains("may read them"));
    answers.lock().unwrap()["7"] = json!({"schema": record_of("Link", &ENDS).to_string()});
    kafka.check_exactly_once(&daemon, 200);
    assert!(kafka.read("rejects", 0).is_empty());
}

#[test]
fn binary_keys_contexts_and_what_confluents_avro_reader_allows_are_read() {
    let (kafka, port) = (Deployment::new(), free_ports());
    let schema = |schema: Value| json!({"schema": schema.to_string()});
    let mut lax = record_of("Link", &[ENDS[0], ENDS[1], ("note", "string")]);
    lax["namespace"] = "moh.contact-tracing".into();
    lax["fields"][2]["default"] = Value::Null;
    let referring = |record: Value, names: &[&str]| {
        let references = names.iter().map(|name| json!({"name": name, "subject": name, "version": 1}));
        json!({"schema": record.to_string(), "references": Value::from_iter(references)})
    };
    let in_a_context = format!("/schemas/ids/3?subject={}-value", kafka.topic("input"));
    let answers = json!({
        "1": schema(lax),
        "2": referring(record_of("Link", &[ENDS[0], ENDS[1], ("tracer", "Person")]), &["Person", "Place"]),
        "/subjects/Person/versions/1": referring(record_of("Person", &[("home", "Place")]), &["Place"]),
        "/subjects/Place/versions/1": schema(record_of("Place", &[("town", "string")])),
        in_a_context: schema(record_of("Link", &ENDS)),
    });
    start_registry(port, answers);
    let daemon = start_daemon(&kafka, port);
    kafka.produce(
        0,
        &[avro(1, &[b"a", b"b", b"\xff\xfe"]), avro(2, &[b"c", b"d", b"Ede"]), avro(3, &[b"e", b"f"])],
    );
    let (producer, topic): (BaseProducer, _) = (kafka.client(&[]), kafka.topic("input"));
    for (n, second_byte) in [0x80_u8, 0xff, 0x01].into_iter().enumerate() {
        let (mut uuid, value) = ([0x5a_u8; 16], link("keyed", &n.to_string()));
        uuid[..2].copy_from_slice(&[0, second_byte]);
        producer.send(BaseRecord::to(&topic).key(&uuid[..]).payload(&value)).unwrap();
    }
    producer.flush(Deployment::PATIENCE).unwrap();
    wait_until("all are read", || daemon.metric("records_total{shard=\"0\"}") == Some(6.0));
    assert_eq!(Vec::from_iter(kafka.read("rejects", 0).iter().map(said_of)), [""; 0]);
    kafka.check_exactly_once(&daemon, 6);
}

#[test]
fn protobuf_is_read_by_a_guid_in_a_header_with_googles_dates_an_enums_zero_and_karapaces_maps() {
    let (kafka, port, message) = (Deployment::new(), free_ports(), written()["by_guid"].take());
    let [header, body]: [Vec<u8>; 2] =
        ["header", "body"].map(|part| serde_json::from_value(message[part].clone()).unwrap());
    let hex = String::from_iter(header[1..17].iter().map(|byte| format!("{byte:02x}")));
    let guid = [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-");
    let as_karapace_has_it = message["schema"].as_str().unwrap().replace(
        "map<string, string> source_attributes = 5;",
        "repeated SourceAttributesEntry source_attributes = 5;
         message SourceAttributesEntry { option map_entry = true; string key = 1; string value = 2; }",
    );
    start_registry(
        port,
        json!({format!("/schemas/guids/{guid}"): {"schemaType": "PROTOBUF", "schema": as_karapace_has_it}}),
    );
    let (daemon, producer): (_, BaseProducer) = (start_daemon(&kafka, port), kafka.client(&[]));
    let headers =
        OwnedHeaders::new().insert(Header { key: message["name"].as_str().unwrap(), value: Some(&header) });
    producer.send(BaseRecord::<(), _>::to(&kafka.topic("input")).payload(&body).headers(headers)).unwrap();
    producer.flush(Deployment::PATIENCE).unwrap();
    daemon.wait_for_links(1);
    let case = daemon.json("/v1/cases/G");
    assert_eq!(
        json!([case["links"][0]["time"], case["attributes"]["job"]]),
        json!(["2026-03-04T00:00:00Z", ["cook"]])
    );
    assert_eq!(daemon.json("/v1/cases/g")["status"], "contact");
}

/// A reject's payload and headers, as text.
fn said_of(reject: &rdkafka::message::OwnedMessage) -> String {
    let headers = reject
        .headers()
        .into_iter()
        .flat_map(rdkafka::message::Headers::iter)
        .filter_map(|header| header.value);
    headers.chain(reject.payload()).map(String::from_utf8_lossy).collect()
}
