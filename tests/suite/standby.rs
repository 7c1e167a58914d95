//! A process that follows a shard: it answers for it, takes reviews, and takes over from what it has.

use serde_json::{Value, json};

use crate::support::*;

const ANSWERING: &str = "--set http.answer_as_standby=true";

fn review(daemon: &Daemon, alert: u32, change: Value) -> Reply {
    request(&daemon.url(&format!("/v1/alerts/{alert}/review")), &[], Some(change.to_string().as_bytes()))
        .unwrap()
}

fn owner_and_standby(kafka: &Deployment) -> (Daemon, Daemon) {
    let owner = kafka.start(ANSWERING);
    wait_until("it owns the shard", || owner.json("/v1/shards")["owned"] == json!([0]));
    let standby = kafka.start(ANSWERING);
    wait_until("it follows", || standby.get("/readyz/users").status == 200);
    (owner, standby)
}

#[test]
fn a_standby_gives_the_owners_answers_and_hands_reviews_on() {
    let (kafka, records) = (Deployment::new(), [epidemic(1500), planted_cluster()].concat());
    // Pages in pieces, too.
    kafka.create("state", 1, &[("cleanup.policy", "compact"), ("max.message.bytes", "64000")]);
    let (owner, standby) = owner_and_standby(&kafka);
    kafka.produce(0, &records);
    let links = records.iter().filter(|record| record.contains("\"source\"")).count();
    standby.wait_for_links(links);
    assert_eq!(standby.json("/v1/shards"), json!({"count": 1, "owned": [], "shown": [0]}));
    let answer = |daemon: &Daemon, route: &str, field: &str| daemon.json(route)[field].clone();
    for (route, field) in [
        ("/v1/summary", "attributes"),
        ("/v1/summary", "modularity"),
        ("/v1/alerts", "total"),
        ("/v1/timeline", "days"),
    ] {
        wait_until(route, || answer(&standby, route, field) == answer(&owner, route, field));
    }
    wait_until("the same people", || standby.partition() == owner.partition());

    for n in 0..20 {
        let note = format!("{n} {}", "x".repeat(3900));
        let entry: Value = review(&standby, 1, json!({"note": note})).body.parse().unwrap();
        assert_eq!(
            (&entry["review"]["note"], entry["review"]["history"].as_array().unwrap().len()),
            (&json!(note), n + 1)
        );
    }
    let refusals = [(9999, json!({"note": "x"})), (1, json!({"merge_into": 1}))];
    for (alert, change) in refusals {
        let [own, relayed] = [&owner, &standby].map(|daemon| review(daemon, alert, change.clone()));
        assert!(own.status > 400 && (own.status, own.body) == (relayed.status, relayed.body));
    }
    let metrics = standby.get("/metrics").body;
    assert!(metrics.contains("standby_age_seconds") && !metrics.contains("outbreakd_alert_active{"));

    drop(owner);
    kafka.produce(0, &[link("after", "wards")]);
    kafka.check_exactly_once(&standby, links + 1);
    assert!(!standby.log().contains("from its start"), "{}", standby.log());
    assert_eq!(
        standby.json("/v1/alerts?alert=1")["alerts"][0]["review"]["history"].as_array().unwrap().len(),
        20
    );
}

#[test]
fn both_show_the_last_state_with_its_age_while_kafka_is_down() {
    let broker = Broker::stopped(1, Folder::new(), |_| String::new());
    broker.start();
    let kafka = Deployment::on(broker.clone());
    let (owner, standby) = owner_and_standby(&kafka);
    kafka.produce(0, &planted_cluster());
    wait_until("it alerts", || standby.json("/v1/alerts")["total"] == 1);
    broker.kill(0);
    wait_until("it is stale", || {
        standby.json("/v1/me")["age"].as_u64() > Some(12) && owner.get("/readyz").status == 503
    });
    assert_eq!(review(&standby, 1, json!({"note": "lost"})).status, 504);
    wait_until("the owner has given up", || owner.json("/v1/shards")["owned"] == json!([]));
    for daemon in [&owner, &standby] {
        let reply = daemon.get("/v1/alerts");
        assert!(
            reply.body.contains("cook")
                && reply.headers["age"].to_str().unwrap().parse::<u32>().unwrap() > 12
        );
        assert_eq!(daemon.get("/readyz/users").status, 200);
    }
    broker.start();
    kafka.produce(0, &[link("after", "wards")]);
    for daemon in [&owner, &standby] {
        wait_until("it is up to date", || daemon.get("/v1/cases/after").status == 200);
        assert_eq!(daemon.json("/v1/alerts")["alerts"][0]["review"]["history"], json!([]));
    }
}
