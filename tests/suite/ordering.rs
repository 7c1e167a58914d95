//! Neither the spread over partitions nor a wrong date changes the answer.

use serde_json::{Value, json};

use crate::support::*;

fn dated(source: &str, day: &str) -> String {
    json!({"source": source, "target": format!("{source}'"), "time": day}).to_string()
}

#[test]
fn a_backlog_over_many_partitions_loses_nothing_and_its_erasures_come_last() {
    let kafka = Deployment::new();
    kafka.create("input", 7, &[]);
    let day = |n: u32| format!("2024-{:02}-{:02}", 1 + n / 280, 1 + n / 10 % 28);
    let year: Vec<String> = (0..3360).map(|n| dated(&format!("p{n}"), &day(n))).collect();
    // One partition after another, and the seventh stays empty.
    for partition in 0..6 {
        kafka.produce(partition, &Vec::from_iter(year.iter().skip(partition as usize).step_by(6)));
    }
    kafka.produce(
        0,
        &Vec::from_iter((3350..3360).map(|n| json!({"type": "forget", "id": format!("p{n}")}).to_string())),
    );
    let daemon = kafka.start("");
    wait_until("all is read", || daemon.metric("records_total{shard=\"0\"}") == Some(3370.0));
    let people = daemon.partition();
    assert!(kafka.read("rejects", 0).is_empty() && people.contains_key("p3349"));
    assert!((3350..3360).all(|n| !people.contains_key(&format!("p{n}"))));
}

#[test]
fn a_few_misdated_records_move_nothing_and_many_can_be_undone() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "");
    let many = |name: &str, day: &str, count| {
        Vec::from_iter(
            (0..count).map(|n| dated(&format!("{name}{n}"), &format!("{day}T00:{:02}:00Z", n % 60))),
        )
    };
    let accepted = |name: &str, day: &str, count| daemon.post(&many(name, day, count))["accepted"].clone();
    assert_eq!(
        [
            accepted("a", "2024-01-01", 500),
            accepted("typo", "2025-06-01", 3),
            accepted("b", "2024-01-02", 50)
        ],
        [500, 3, 50]
    );
    assert_eq!(daemon.metric("clock_jumps_total{shard=\"0\"}"), Some(0.0));

    assert_eq!([accepted("wrong", "2025-06-01", 500), accepted("c", "2024-01-03", 50)], [500, 0]);
    assert_eq!(daemon.metric("clock_jumps_total{shard=\"0\"}"), Some(1.0));
    assert!(daemon.log().contains("set-clock"));
    folder.run(&format!("outbreakd set-clock 2024-01-03 --set http.listen={}", daemon.address));
    assert_eq!(accepted("c", "2024-01-03", 50), Value::from(50));
}
