//! Each outbreak fires once in a real Alertmanager, and ends once.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use crate::support::*;

fn forget_the_cooks() -> Vec<String> {
    (0..6).map(|n| json!({"type": "forget", "id": format!("case-{n}")}).to_string()).collect()
}

#[test]
fn posted_straight_to_alertmanager_an_alert_is_told_once_through_a_death_and_a_brief_one_is_told_too() {
    let (folder, port) = (Folder::new(), free_ports());
    let settings = format!("--set alertmanager.urls=http://127.0.0.1:{} --set metrics.linger=8s", port + 1);
    let daemon = Daemon::start(&folder, &settings);
    daemon.post(&planted_cluster());
    wait_until("it says that Alertmanager is away", || daemon.log().contains("cannot post to Alertmanager"));
    let (_alertmanager, notices) = start_alertmanager(&folder, port);
    let firing = eventually("it fires", || notices().pop());
    assert!(firing["annotations"]["summary"].as_str().unwrap().contains("have job cook"));
    drop(daemon);
    let daemon = Daemon::start(&folder, &settings);
    daemon.post(&forget_the_cooks());
    wait_until("it resolves", || notices().len() == 2);

    let brief =
        |records: Vec<String>| Vec::from_iter(records.iter().map(|line| line.replace("case-", "other-")));
    daemon.post(&brief(planted_cluster()));
    daemon.post(&brief(forget_the_cooks()));
    wait_until("the brief one has come and gone", || notices().len() == 4);
    let told =
        Value::from_iter(notices().iter().map(|notice| json!([notice["labels"]["alert"], notice["status"]])));
    assert_eq!(told, json!([["1", "firing"], ["1", "resolved"], ["2", "firing"], ["2", "resolved"]]));
}

#[test]
fn two_diseases_are_each_told_and_going_back_to_a_backup_ends_only_what_it_never_had() {
    let (folder, port) = (Folder::new(), free_ports());
    let (_alertmanager, notices) = start_alertmanager(&folder, port);
    let start = |disease: &str, store: &str| {
        let settings =
            format!("--set input.disease={disease} --set store.dir={store} --set metrics.linger=1s");
        Daemon::start(&folder, &format!("{settings} --set alertmanager.urls=http://127.0.0.1:{}", port + 1))
    };
    let told = |count: usize| {
        wait_until("it is told", || notices().len() >= count);
        let brief = |notice: &Value| {
            json!([notice["labels"]["disease"], notice["labels"]["alert"], notice["status"]])
        };
        Value::from_iter(notices()[count - 1..].iter().map(brief))
    };
    let (measles, cholera) = (start("measles", "m"), start("cholera", "c"));
    measles.post(&planted_cluster());
    assert_eq!(told(1), json!([["measles", "1", "firing"]]));
    cholera.post(&planted_cluster());
    assert_eq!(told(2), json!([["cholera", "1", "firing"]]));

    folder.write("backup.jsonl", cholera.get("/v1/export").body);
    let visit = |n| json!({"type": "exposure", "case": format!("guest{n}"), "setting": "Hall"}).to_string();
    cholera.post(&Vec::from_iter((0..8).map(visit)));
    assert_eq!(told(3), json!([["cholera", "2", "firing"]]));
    drop(cholera);
    folder.run("outbreakd import backup.jsonl --set store.dir=restored");
    let _cholera = start("cholera", "restored");
    assert_eq!(told(4), json!([["cholera", "2", "resolved"]]));
}

#[test]
fn alertmanager_is_signed_in_to_with_a_password_that_may_change_and_gets_one_line_with_a_whole_address() {
    let (folder, port) = (Folder::with("password", "first\n"), free_ports());
    let posts = Arc::new(Mutex::new(Vec::new()));
    let sink = posts.clone();
    let take = async move |headers: axum::http::HeaderMap, axum::Json(alerts): axum::Json<Value>| {
        sink.lock().unwrap().push((headers["authorization"].to_str().unwrap().to_string(), alerts))
    };
    serve(port, axum::Router::new().route("/api/v2/alerts", axum::routing::post(take)));
    let settings = format!(
        "--set alertmanager.urls=http://127.0.0.1:{port} --set alertmanager.username=me --set alertmanager.password_file=password"
    );
    folder.refuses(
        &format!("outbreakd check {settings} --set alertmanager.page_url=outbreaks.example"),
        "page_url",
    );
    let daemon = Daemon::start(&folder, &settings);
    assert_eq!(eventually("it posts", || posts.lock().unwrap().pop()).0, "Basic bWU6Zmlyc3Q=");
    folder.write("password", "second");
    daemon.post(&Vec::from_iter(planted_cluster().iter().map(|line| line.replace("cook", r"co\nok"))));
    let (signature, alerts) =
        eventually("it tells", || posts.lock().unwrap().pop().filter(|post| post.1 != json!([])));
    assert_eq!(signature, "Basic bWU6c2Vjb25k");
    assert!(alerts[0]["annotations"]["summary"].as_str().unwrap().contains("job co ok"), "{alerts}");
}

#[test]
fn an_ending_is_told_although_the_daemons_clock_is_an_hour_ahead() {
    let (folder, port) = (Folder::new(), free_ports());
    let (_alertmanager, notices) = start_alertmanager(&folder, port);
    let ahead = "LD_PRELOAD=$(faketime now printenv LD_PRELOAD) FAKETIME=+1h FAKETIME_DONT_FAKE_MONOTONIC=1";
    let settings = format!("--set alertmanager.urls=http://127.0.0.1:{} --set metrics.linger=1s", port + 1);
    let daemon = Daemon::spawn(&folder, &format!("{ahead} outbreakd run {settings}")).ready();
    daemon.post(&planted_cluster());
    let its_time: jiff::Timestamp =
        daemon.json("/v1/totals")["last_record"].as_str().unwrap().parse().unwrap();
    assert!(its_time.duration_since(jiff::Timestamp::now()).as_mins() > 50);
    wait_until("it fires", || notices().len() == 1);
    daemon.post(&forget_the_cooks());
    assert_eq!(eventually("it ends", || notices().get(1).cloned())["status"], "resolved");
}

#[test]
fn neither_history_nor_regaining_a_shard_announces_an_outbreak_that_is_over() {
    let (kafka, port) = (Deployment::new(), free_ports());
    let (_alertmanager, notices) = start_alertmanager(&kafka.folder, port);
    let outbreak = |setting: &str, day: &str| {
        let visit =
            |n| json!({"type": "exposure", "case": format!("{setting}{n}"), "setting": setting, "time": day});
        Vec::from_iter((0..6).map(|n| visit(n).to_string()))
    };
    let quiet_day = |n: u32| {
        let day = format!("2024-{:02}-{:02}", 1 + n / 28, 1 + n % 28);
        json!({"source": format!("a{n}"), "target": format!("b{n}"), "time": day}).to_string()
    };
    kafka.create("input", 1, &[]);
    kafka.produce(
        0,
        &[outbreak("Mill", "2024-01-01"), (0..56).map(quiet_day).collect(), outbreak("Gym", "2024-02-28")]
            .concat(),
    );
    let settings = format!("--set alertmanager.urls=http://127.0.0.1:{} --set metrics.linger=1s", port + 1);
    let first = kafka.start(&settings);
    wait_until("the gym is told", || !notices().is_empty());
    assert_eq!(first.json("/v1/alerts?state=all")["total"], 2);

    let second = kafka.spawn(&settings);
    let owns = |daemon: &Daemon| daemon.json("/v1/shards")["owned"] == json!([0]);
    first.signal("STOP");
    wait_until("the standby takes over", || owns(&second));
    kafka.produce(
        0,
        &Vec::from_iter((0..6).map(|n| json!({"type": "forget", "id": format!("Gym{n}")}).to_string())),
    );
    wait_until("the gym has ended", || notices().len() == 2);
    first.signal("CONT");
    drop(second);
    kafka.produce(0, &outbreak("Choir", "2024-02-28"));
    wait_until("the first has the shard back, and tells of the choir", || notices().len() >= 3);
    let told = notices().into_iter().map(|notice| json!([notice["labels"]["alert"], notice["status"]]));
    assert_eq!(Value::from_iter(told), json!([["2", "firing"], ["2", "resolved"], ["3", "firing"]]));
}

#[test]
fn a_planted_cluster_reaches_a_webhook_once_through_a_merge_and_an_outage_and_later_resolves() {
    let (folder, port) = (Folder::new(), free_ports());
    let settings = format!("--set http.listen=127.0.0.1:{} --set metrics.linger=3s", port + 3);
    let daemon = Daemon::start(&folder, &settings);
    let (_alertmanager, notices) = start_alertmanager(&folder, port);
    let _prometheus = start_prometheus(&folder, port, &[&daemon]);
    daemon.post(&planted_cluster());
    let firing = eventually("it fires", || notices().pop());
    assert_eq!(
        json!([firing["status"], firing["labels"]["attribute"], firing["labels"]["value"]]),
        json!(["firing", "job", "cook"])
    );
    assert!(firing["annotations"]["page"].as_str().unwrap().ends_with("/alerts/1"));

    // A larger cluster absorbs it, which changes the series but is no new outbreak.
    daemon.post(&(0..9).map(|n| link("hub", &format!("spoke{n}"))).collect::<Vec<_>>());
    daemon.post(&(0..6).map(|n| link("hub", &format!("case-{n}"))).collect::<Vec<_>>());
    wait_until("the move is scraped", || {
        !query(port, "count_over_time(outbreakd_alert_active{cluster=\"2\"}[1m]) > 3").is_empty()
    });
    drop(daemon);
    wait_until("the outage is longer than the rule looks back", || {
        query(port, "max_over_time(up[15s]) == 0").len() == 1
    });
    assert_eq!(notices().len(), 1);
    let daemon = Daemon::start(&folder, &settings);
    daemon.post(&forget_the_cooks());
    wait_until("it resolves", || notices().last().unwrap()["status"] == "resolved");
    assert_eq!(notices().len(), 2);
}

#[test]
fn an_alertmanager_that_asks_for_a_password_is_told_once_the_right_one_is_in_the_file() {
    let (folder, port) = (Folder::with("password", "wrong"), free_ports());
    // The bcrypt hash of "right".
    folder.write(
        "sign-in.yml",
        "basic_auth_users: { me: '$2b$04$epomHkoaa1fApmUlsTUR.eZ5Nsxop5cNSdJpPXfMa/TV3.P2xBqCO' }",
    );
    let (_alertmanager, notices) = start_alertmanager(&folder, port);
    wait_until("it listens", || request(&format!("http://127.0.0.1:{}/", port + 1), &[], None).is_ok());
    let sign_in = "--set alertmanager.username=me --set alertmanager.password_file=password";
    let daemon =
        Daemon::start(&folder, &format!("--set alertmanager.urls=http://127.0.0.1:{} {sign_in}", port + 1));
    daemon.post(&planted_cluster());
    wait_until("it is refused", || daemon.log().contains("it answered 401"));
    folder.write("password", "right");
    assert_eq!(eventually("it fires", || notices().pop())["status"], "firing");
}
