//! The metrics, and what deploy/ makes of them, with real Prometheus and Alertmanager.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use crate::support::*;

fn shipped(path: &str) -> String {
    std::fs::read_to_string(in_repository(&format!("deploy/{path}"))).unwrap()
}

/// The shipped configuration, but quicker and on these ports.
fn start_prometheus(folder: &Folder, port: u16, daemons: &[&Daemon]) -> Service {
    let targets: Vec<&str> = daemons.iter().map(|daemon| daemon.address.as_str()).collect();
    let config = shipped("prometheus/prometheus.yml").replace("outbreakd:9464", &targets.join("\", \""));
    folder.write(
        "prometheus.yml",
        config.replace("alertmanager:9093", &format!("127.0.0.1:{}", port + 1)).replace("15s", "1s"),
    );
    folder.write("rules.yml", shipped("prometheus/rules.yml").replace("[2m]", "[8s]"));
    let service = Service::start(
        folder,
        &format!(
            "prometheus --config.file=prometheus.yml --storage.tsdb.path=tsdb --web.listen-address=127.0.0.1:{port} --rules.alert.resend-delay=1s"
        ),
    );
    wait_until("Prometheus has scraped", || query(port, "outbreakd_clusters").len() == daemons.len());
    service
}

fn query(port: u16, expression: &str) -> Vec<Value> {
    let body = format!("query={}", expression.bytes().map(|byte| format!("%{byte:02X}")).collect::<String>());
    let form = [("content-type", "application/x-www-form-urlencoded")];
    let reply = request(&format!("http://127.0.0.1:{port}/api/v1/query"), &form, Some(body.as_bytes()));
    let answer: Value = reply.ok().and_then(|reply| reply.body.parse().ok()).unwrap_or_default();
    assert_ne!(answer["status"], "error", "{expression}: {answer}");
    answer["data"]["result"].as_array().cloned().unwrap_or_default()
}

/// Collects the alerts that are posted to it.
fn start_webhook(port: u16) -> Arc<Mutex<Vec<Value>>> {
    let received = Arc::new(Mutex::new(Vec::new()));
    let sink = received.clone();
    let take = async move |axum::Json(notice): axum::Json<Value>| {
        sink.lock().unwrap().extend(notice["alerts"].as_array().unwrap().clone())
    };
    serve(port, axum::Router::new().route("/", axum::routing::post(take)));
    received
}

#[test]
fn the_rules_pass_their_cases_and_each_has_a_line_in_the_manual() {
    let folder = Folder::new();
    folder.run(&format!(
        "cd {} && promtool check config prometheus.yml && promtool test rules rules.test.yml",
        in_repository("deploy/prometheus")
    ));
    let (manual, cases) = (
        std::fs::read_to_string(in_repository("docs/operations.md")).unwrap(),
        shipped("prometheus/rules.test.yml"),
    );
    let rules = shipped("prometheus/rules.yml");
    let names: Vec<&str> = rules.lines().filter_map(|line| line.trim().strip_prefix("- alert: ")).collect();
    assert!(
        names.len() >= 6 && names.iter().all(|name| manual.contains(name) && cases.contains(name)),
        "{names:?}"
    );
}

#[test]
fn the_metrics_pass_promtool_are_documented_and_go_with_their_cluster() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "");
    daemon.post(
        &planted_cluster().iter().map(|line| line.replace("cook", r#"co\"ok\n{}\\"#)).collect::<Vec<_>>(),
    );
    let metrics = daemon.get("/metrics").body;
    folder.write("metrics", &metrics);
    folder.run("promtool check metrics < metrics");
    let active = metrics.lines().find(|line| line.starts_with("outbreakd_alert_active")).unwrap();
    assert!(active.contains(r#"{alert="1",attribute="job",cluster="1",data=""#), "{active}");
    assert!(active.ends_with(r#",shard="0",value="co\"ok\n{}\\"} 1"#), "{active}");
    let manual = std::fs::read_to_string(in_repository("docs/metrics.md")).unwrap();
    for name in metrics.lines().filter_map(|line| line.strip_prefix("# TYPE outbreakd_")?.split(' ').next()) {
        assert!(
            name.starts_with("process_") || manual.contains(&format!("`{name}`")),
            "{name} is not documented"
        );
    }
    daemon.post(&[json!({"type": "forget", "id": "case-0"}).to_string()]);
    assert!(!daemon.get("/metrics").body.contains("cluster=\""));
}

#[test]
fn series_are_capped_and_small_counts_hidden() {
    let folder = Folder::new();
    let daemon = Daemon::start(
        &folder,
        "--set metrics.privacy_floor=7 --set metrics.top_clusters=3 --set metrics.max_alerts=2",
    );
    daemon.post(&planted_cluster());
    let metrics = daemon.get("/metrics").body;
    assert!(
        metrics.contains("value=\"hidden\"")
            && !metrics.contains("cook")
            && !metrics.contains("outbreakd_cases")
            && !metrics.contains("cluster_cases")
    );
    daemon
        .post(&epidemic(4000).iter().map(|line| line.replace("\"time\"", "\"unused\"")).collect::<Vec<_>>());
    let metrics = daemon.get("/metrics").body;
    let series = |name: &str| metrics.lines().filter(|line| line.starts_with(name)).count();
    assert!(series("outbreakd_alert_active") == 2 && (3..=6).contains(&series("outbreakd_cluster_cases")));
    assert!(daemon.metric("alerts_omitted{shard=\"0\"}").unwrap() > 0.0);
}

/// The shipped configuration on `port + 1`, with its investigators' webhook on `port + 2`.
/// The function gives the notices about outbreaks so far.
fn start_alertmanager(folder: &Folder, port: u16) -> (Service, impl Fn() -> Vec<Value> + use<>) {
    let received = start_webhook(port + 2);
    let config = shipped("prometheus/alertmanager.yml")
        .replace("# webhook_configs", "webhook_configs")
        .replace("#   ", "  ");
    let config =
        config.replace("http://chat-bridge.example/hook", &format!("http://127.0.0.1:{}/", port + 2));
    folder.write("alertmanager.yml", config.replace("10s", "1s").replace("5m", "1s"));
    let flags = format!(
        "--config.file=alertmanager.yml --storage.path=am --web.listen-address=127.0.0.1:{} --cluster.listen-address=",
        port + 1
    );
    let is_outbreak = |alert: &&Value| alert["labels"]["alertname"] == "HomogeneousCluster";
    let notices = move || received.lock().unwrap().iter().filter(is_outbreak).cloned().collect();
    (Service::start(folder, &format!("prometheus-alertmanager {flags}")), notices)
}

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
fn every_panel_of_the_dashboard_has_data_while_the_demo_runs() {
    let (folder, port) = (Folder::new(), free_ports());
    let demo = Daemon::spawn(&folder, "outbreakd demo --set detect.global_interval=2s").ready();
    let _prometheus = start_prometheus(&folder, port, &[&demo]);
    let dashboard: Value = shipped("grafana/dashboards/outbreakd.json").parse().unwrap();
    let panels = dashboard["panels"].as_array().unwrap().iter().filter(|panel| panel["type"] != "row");
    let targets: Vec<&Value> = panels.flat_map(|panel| panel["targets"].as_array().unwrap()).collect();
    assert!(targets.len() > 20);
    for target in targets {
        let expression = target["expr"]
            .as_str()
            .unwrap()
            .replace("$deployment", "")
            .replace("$shard", ".*")
            .replace("$__rate_interval", "1m");
        wait_until(&expression, || query(port, &expression).iter().any(|series| series["value"][1] != "NaN"));
    }
}
