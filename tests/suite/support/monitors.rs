//! Real Prometheus and Alertmanager, with the shipped configuration.

use std::sync::{Arc, Mutex};

use serde_json::Value;

use super::{Daemon, Folder, Service, in_repository, request, serve, wait_until};

pub fn shipped(path: &str) -> String {
    std::fs::read_to_string(in_repository(&format!("deploy/{path}"))).unwrap()
}

/// The shipped configuration, but quicker and on these ports.
pub fn start_prometheus(folder: &Folder, port: u16, daemons: &[&Daemon]) -> Service {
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

pub fn query(port: u16, expression: &str) -> Vec<Value> {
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

/// The shipped configuration on `port + 1`, with its investigators' webhook on `port + 2`.
/// It asks for a password if the folder has a `sign-in.yml`. The function gives the notices about outbreaks so far.
pub fn start_alertmanager(folder: &Folder, port: u16) -> (Service, impl Fn() -> Vec<Value> + use<>) {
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
    let sign_in = if folder.path("sign-in.yml").exists() { "--web.config.file=sign-in.yml" } else { "" };
    let is_outbreak = |alert: &&Value| alert["labels"]["alertname"] == "HomogeneousCluster";
    let notices = move || received.lock().unwrap().iter().filter(is_outbreak).cloned().collect();
    (Service::start(folder, &format!("prometheus-alertmanager {flags} {sign_in}")), notices)
}
