//! After a wrong mapping: sending rejects again, and rebuilding the state from the input.

use serde_json::{Value, json};

use crate::support::*;

const MAPPED: &str = "--config mapping.toml";

/// Visits are read rightly. A contact's target is taken from the field `target`.
fn write_mapping(kafka: &Deployment, target: &str) {
    let rules = format!(
        "[[mapping.own.records]]
         type = 'exposure'
         when = ['place']
         fields = {{ case = 'from', setting = 'place' }}
         [[mapping.own.records]]
         type = 'link'
         unless = ['place']
         fields = {{ id = 'to', source = 'from', target = '{target}' }}"
    );
    kafka.folder.write("mapping.toml", rules);
}

fn start_mapped(kafka: &Deployment, target: &str) -> Daemon {
    write_mapping(kafka, target);
    kafka.start(MAPPED)
}

fn rejects(kafka: &Deployment, arguments: &str) -> Outcome {
    kafka.folder.run(&format!("outbreakd rejects --config o.toml {MAPPED} {arguments}"))
}

#[test]
fn rejects_are_listed_by_cause_and_those_that_are_mended_are_sent_once_unless_erased_since() {
    let kafka = Deployment::new();
    let daemon = start_mapped(&kafka, "too");
    let rows = (0..5).map(|n| json!({"from": "hub", "to": format!("p{n}")}).to_string());
    let others = [
        "not JSON".into(),
        json!({"type": "merge", "id": "p4", "into": "new id"}).to_string(),
        json!({"type": "forget", "id": "new id"}).to_string(),
    ];
    kafka.produce(0, &Vec::from_iter(rows.chain(others)));
    wait_until("they are rejected", || kafka.read("rejects", 0).len() == 6);
    let listed = rejects(&kafka, "").stdout;
    assert!(
        listed.starts_with("6 still wrong:") && listed.contains(" 5  ") && listed.lines().count() == 3,
        "{listed}"
    );
    // Sent too soon, they are rejected once more.
    write_mapping(&kafka, "to");
    assert!(rejects(&kafka, "--send-again").stderr.contains("Sent 4 of 6"));
    wait_until("the copies are rejected", || kafka.read("rejects", 0).len() == 10);
    daemon.stop();

    let daemon = kafka.start(MAPPED);
    let listed = rejects(&kafka, "").stdout;
    assert!(listed.starts_with("4 can be sent again:") && listed.contains("1 held back"), "{listed}");
    assert_eq!(rejects(&kafka, "--print").stdout, "not JSON\n");
    assert!(rejects(&kafka, "--send-again").stderr.contains("Sent 4 of 10"));
    kafka.check_exactly_once(&daemon, 4);
    assert!(!daemon.partition().contains_key("p4"));
    assert!(rejects(&kafka, "--send-again").stderr.contains("Sent 0 of 10"));
}

#[test]
fn a_rebuild_mends_the_graph_and_an_alert_keeps_its_id_name_and_review() {
    let kafka = Deployment::new();
    let daemon = start_mapped(&kafka, "tracer");
    let guests = (0..8).map(|n| json!({"from": format!("guest{n}"), "place": "Wedding"}));
    let contact = |n: u32| json!({"from": format!("a{n}"), "to": format!("b{n}"), "tracer": "T"});
    kafka.produce(0, &Vec::from_iter(guests.chain((0..3).map(contact)).map(|row| row.to_string())));
    wait_until("it alerts, and has the tracer for a case", || {
        daemon.json("/v1/alerts")["total"] == 1 && daemon.partition().len() == 12
    });
    let review = json!({"status": "confirmed", "name": "The wedding", "note": "Phoned the hall"}).to_string();
    assert_eq!(
        request(&daemon.url("/v1/alerts/1/review"), &[], Some(review.as_bytes())).unwrap().status,
        200
    );
    let before = daemon.json("/v1/alerts");
    assert!(before.to_string().contains("The wedding"));

    write_mapping(&kafka, "to");
    let rebuild = format!("outbreakd rebuild --config o.toml {MAPPED}");
    let foreseen = kafka.folder.run(&format!("{rebuild} --dry-run")).stdout;
    assert!(
        foreseen.contains("People: 12 before, and 14 after") && daemon.partition().contains_key("T"),
        "{foreseen}"
    );
    daemon.stop();
    kafka.folder.run(&rebuild);
    let daemon = kafka.start(MAPPED);
    kafka.produce(0, &[contact(9).to_string()]);
    wait_until("it reads on", || daemon.partition().contains_key("b9"));
    assert!(daemon.partition().len() == 16 && !daemon.partition().contains_key("T"));
    assert_eq!(fold(&kafka.events(0)), daemon.partition());
    let known_by = |list: &Value| {
        let alert = &list["alerts"][0];
        json!([list["total"], alert["id"], alert["name"], alert["review"], alert["cases"], alert["cluster"]])
    };
    assert_eq!(known_by(&daemon.json("/v1/alerts")), known_by(&before));
}
