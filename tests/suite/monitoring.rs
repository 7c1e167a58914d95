//! The metrics, and what deploy/ makes of them, with a real Prometheus.

use serde_json::{Value, json};

use crate::support::*;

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
    let metrics = daemon.get("/metrics").body;
    assert!(!metrics.contains("cluster=\"") && metrics.contains("brief=\"true\""));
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
