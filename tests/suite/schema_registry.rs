//! Avro and Protobuf, in bytes that tests/data/registry/write.py got from Confluent's serializers.

use axum::Json;
use axum::extract::Path;
use axum::http::StatusCode;
use rdkafka::Message;
use serde_json::{Value, json};

use crate::support::*;

fn start_registry(port: u16, schemas: Value) {
    let answer = async move |Path(id): Path<String>| match schemas.get(&id) {
        Some(schema) => (StatusCode::OK, Json(schema.clone())),
        None => (StatusCode::NOT_FOUND, Json(json!({"error_code": 40403, "message": "Schema not found"}))),
    };
    serve(port, axum::Router::new().route("/schemas/ids/{id}", axum::routing::get(answer)));
}

#[test]
fn it_waits_for_the_registry_reads_evolving_schemas_and_rejects_an_unknown_one() {
    let written: Value = include_str!("../data/registry/messages.json").parse().unwrap();
    let mut messages: Vec<Vec<u8>> = serde_json::from_value(written["messages"].clone()).unwrap();
    messages.extend([vec![0, 0, 0, 0, 99, 2, 65], messages[1][..8].to_vec(), link("x", "y").into_bytes()]);
    let (kafka, port) = (Deployment::new(), free_ports());
    let daemon = kafka.start(&format!("--set kafka.schema_registry.url=http://127.0.0.1:{port} --set window.retention=off --set window.close_after=off"));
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

/// A reject's payload and headers, as text.
fn said_of(reject: &rdkafka::message::OwnedMessage) -> String {
    let headers = reject
        .headers()
        .into_iter()
        .flat_map(rdkafka::message::Headers::iter)
        .filter_map(|header| header.value);
    headers.chain(reject.payload()).map(String::from_utf8_lossy).collect()
}
