//! Reviews are state like any other.

use serde_json::{Value, json};

use crate::support::*;

fn review(daemon: &Daemon, change: Value) -> Reply {
    request(&daemon.url("/v1/alerts/1/review"), &[], Some(change.to_string().as_bytes())).unwrap()
}

fn stored(daemon: &Daemon) -> Value {
    daemon.json("/v1/alerts?alert=1")["alerts"][0]["review"].clone()
}

fn more_cooks(numbers: std::ops::Range<u32>) -> Vec<String> {
    let cook = |n| {
        [
            json!({"type": "case", "id": format!("case-{n}"), "attributes": {"job": "cook"}}).to_string(),
            link("case-0", &format!("case-{n}")),
        ]
    };
    numbers.flat_map(cook).collect()
}

#[test]
fn a_dismissed_alert_comes_back_when_it_grows() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "");
    daemon.post(&planted_cluster());
    assert_eq!(daemon.metric("alerts_by_review{shard=\"0\",status=\"new\"}"), Some(1.0));
    assert_eq!(review(&daemon, json!({"status": "dismissed"})).status, 200);
    daemon.post(&more_cooks(6..10));
    assert_eq!(daemon.json("/v1/alerts?state=dismissed")["total"], 1);
    daemon.post(&more_cooks(10..11));
    assert_eq!(stored(&daemon)["status"], "new");
}

#[test]
fn a_wrong_review_is_refused_by_its_cause() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "");
    assert_eq!(review(&daemon, json!({"status": "confirmed"})).status, 404);
    daemon.post(&planted_cluster());
    for (change, cause) in [
        (json!({}), "give a status"),
        (json!({"status": "done"}), "dismissed"),
        (json!({"merge_into": "first"}), "whole number"),
        (json!({"include": ["case-1"], "exclude": ["case-1"]}), "both"),
        (json!({"note": "n".repeat(4001)}), "4000 bytes"),
    ] {
        let reply = review(&daemon, change);
        assert!(reply.status == 400 && reply.body.contains(cause), "{}", reply.body);
    }
}

#[test]
fn a_review_outlives_a_failover_and_an_export_and_loses_an_erased_id() {
    let kafka = Deployment::new();
    let owner = kafka.start("");
    let standby = kafka.start("");
    kafka.produce(0, &planted_cluster());
    let has_alert = |daemon: &Daemon| daemon.get("/v1/alerts/1").status == 307;
    wait_until("it alerts", || has_alert(&owner) || has_alert(&standby));
    let (owner, standby) = if has_alert(&owner) { (owner, standby) } else { (standby, owner) };
    let change = json!({"status": "confirmed", "owner": "north team", "note": "case-5 rang about case-55",
        "name": "Mill canteen", "exclude": ["case-4"]});
    assert_eq!(review(&owner, change).status, 200);
    let before = stored(&owner);
    drop(owner);
    wait_until("the standby has it", || has_alert(&standby));
    assert_eq!(stored(&standby), before);

    kafka.produce(0, &[r#"{"type":"forget","id":"case-5"}"#]);
    wait_until("the id is gone from the note", || {
        !stored(&standby)["note"].as_str().unwrap().contains("case-5 ")
    });
    let after = stored(&standby);
    assert!(after["note"].as_str().unwrap().ends_with("rang about case-55"));
    kafka.folder.write("export.jsonl", standby.get("/v1/export").body);
    kafka.folder.run("outbreakd import export.jsonl");
    let imported = Daemon::start(&kafka.folder, "");
    assert_eq!((stored(&imported), &after["name"]), (after.clone(), &json!("Mill canteen")));
    let outbreak = imported.json("/v1/alerts/1/outbreak");
    assert_eq!(
        json!([outbreak["entry"]["case_count"], outbreak["decisions"][0]["id"]]),
        json!([4, "case-4"])
    );
}
