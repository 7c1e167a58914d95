//! Who may see what: roles, the audit log, and a real sign-in proxy.

use serde_json::{Value, json};

use crate::support::*;

const ROLES: &str = "--set http.roles.viewer=readers --set http.roles.investigator=tracers --set http.roles.feeder=feeds \
                     --set http.roles.admin=admins --set audit.file=audit/log";

fn start(folder: &Folder, proxy: &str) -> Daemon {
    folder.run("mkdir audit");
    Daemon::start(folder, &format!("{ROLES} --set http.proxy.addresses={proxy}"))
}

fn ask(daemon: &Daemon, group: &str, path: &str, body: Option<&str>) -> Reply {
    let headers = [("x-forwarded-user", "someone"), ("x-forwarded-groups", group)];
    request(&daemon.url(path), &headers, body.map(str::as_bytes)).unwrap()
}

fn with_a_noted_alert(folder: &Folder) -> Daemon {
    let daemon = start(folder, "127.0.0.1");
    assert_eq!(ask(&daemon, "feeds", "/v1/records", Some(&planted_cluster().join("\n"))).status, 200);
    assert_eq!(
        ask(&daemon, "tracers", "/v1/alerts/1/review", Some(r#"{"note":"a private remark"}"#)).status,
        200
    );
    daemon
}

/// Every documented route under `/v1` as a request, with the groups that may make it.
fn routes(daemon: &Daemon) -> Vec<(String, Option<&'static str>, &'static str)> {
    let document = daemon.json("/openapi.json");
    let route = |(path, method): (&String, &String)| {
        let (query, body, allowed) = match path.strip_prefix("/v1/")? {
            "alerts" if method == "post" => ("", Some(r#"{"include":["case-1"]}"#), "tracers admins"),
            "settings/merges" if method == "post" => ("", Some("{}"), "tracers admins"),
            "people" => ("?list=no_source", None, "tracers admins"),
            "records" => ("", Some("{}"), "feeds admins"),
            "alerts/{id}/review" => ("", Some(r#"{"status":"investigating"}"#), "tracers admins"),
            "clock" => ("?time=never", Some(""), "admins"),
            "export" => ("", None, "admins"),
            // A stream that is allowed would never end, so it is asked for wrongly.
            "events" => ("?after=never", None, "tracers admins"),
            "cases/{id}"
            | "alerts/{id}/cases"
            | "settings/merges"
            | "network"
            | "partition"
            | "clusters/{id}/members"
            | "clusters/{id}/links"
            | "clusters/{id}/graphml" => ("", None, "tracers admins"),
            "search" => ("?q=case-1", None, "readers tracers admins"),
            "tables" => ("", Some("{}"), "feeds admins"),
            "me" | "shards" => ("", None, "readers tracers feeds admins"),
            "summary"
            | "timeline"
            | "totals"
            | "alerts/{id}/outbreak"
            | "alerts/{id}/report"
            | "tracing"
            | "values"
            | "report"
            | "alerts"
            | "alerts/{id}"
            | "clusters"
            | "clusters/{id}"
            | "clusters/{id}/report" => ("", None, "readers tracers admins"),
            other => panic!("say here who may use {other}"),
        };
        Some((path.replace("cases/{id}", "cases/case-1").replace("{id}", "1") + query, body, allowed))
    };
    let paths = document["paths"].as_object().unwrap().iter();
    let methods = paths
        .flat_map(|(path, methods)| methods.as_object().unwrap().keys().map(move |method| (path, method)));
    methods.filter_map(route).collect()
}

fn audit_log(folder: &Folder) -> Vec<Value> {
    json_lines(&folder.read("audit/log"))
}

#[test]
fn every_route_is_refused_to_every_role_but_its_own_and_each_sight_of_a_person_is_on_record() {
    let folder = Folder::new();
    let daemon = with_a_noted_alert(&folder);
    let routes = routes(&daemon);
    assert_eq!(routes.len(), 33);
    for (path, body, allowed) in routes {
        assert_eq!(request(&daemon.url(&path), &[], body.map(str::as_bytes)).unwrap().status, 401, "{path}");
        for group in ["readers", "tracers", "feeds", "admins", "strangers"] {
            let before = audit_log(&folder).len();
            let reply = ask(&daemon, group, &path, body);
            assert_eq!(
                reply.status != 403,
                allowed.contains(group),
                "{group} got {} for {path}",
                reply.status
            );
            assert!(reply.status < 500 && ![401, 404].contains(&reply.status), "{path}: {}", reply.body);
            let is_personal = reply.body.contains("case-") || reply.body.contains("private remark");
            assert!(!is_personal || ["tracers", "admins"].contains(&group), "{group} saw {}", reply.body);
            let entries = audit_log(&folder).split_off(before);
            assert!(
                entries.iter().any(|entry| entry["user"] == "someone")
                    || !(is_personal || reply.status == 403),
                "{path}"
            );
        }
    }
}

#[test]
fn while_the_audit_log_cannot_be_written_no_person_is_shown_and_no_review_is_taken() {
    let folder = Folder::new();
    let daemon = with_a_noted_alert(&folder);
    folder.run("rm -r audit");
    for (path, body, _) in routes(&daemon) {
        let reply = ask(&daemon, "admins", &path, body);
        assert!(!reply.body.contains("case-") && !reply.body.contains("private remark"), "{path}");
    }
    assert_eq!(
        [
            ask(&daemon, "tracers", "/v1/clusters/1", None).status,
            ask(&daemon, "readers", "/v1/alerts", None).status
        ],
        [503, 200]
    );
    folder.run("mkdir audit");
    let page: Value = ask(&daemon, "tracers", "/v1/alerts", None).body.parse().unwrap();
    assert_eq!(page["alerts"][0]["review"]["status"], "new");
    assert!(daemon.metric("audit_failures_total") > Some(0.0));
}

#[test]
fn behind_nginx_a_client_cannot_name_itself() {
    let (folder, port) = (Folder::new(), free_ports());
    let daemon = start(&folder, "127.0.0.2");
    let shipped = std::fs::read_to_string(in_repository("deploy/nginx/outbreakd.conf")).unwrap();
    let site = shipped
        .replace("/etc/nginx/", "")
        .replace("listen 443", &format!("listen 127.0.0.1:{port}"))
        .replace(
            "server 127.0.0.1:9464",
            &format!("server 127.0.0.1:{} max_fails=0; server {}", port + 1, daemon.address),
        )
        .replace("proxy_buffering", "proxy_bind 127.0.0.2; proxy_buffering");
    // Another process, which like a standby answers 503 to everything.
    serve(port + 1, axum::Router::new().fallback(async || axum::http::StatusCode::SERVICE_UNAVAILABLE));
    let scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        .map(|kind| format!("{kind}_temp_path temp;"))
        .join(" ");
    folder.write(
        "nginx.conf",
        format!("daemon off; master_process off; pid pid; events {{}} http {{ {scratch}\n{site} }}"),
    );
    folder.write("outbreakd-groups", "reader readers;");
    folder.write("outbreakd-users", "reader:{PLAIN}secret\nguest:{PLAIN}secret\n");
    folder.run("openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout outbreakd.key -out outbreakd.crt");
    let _nginx = Service::start(&folder, "nginx -p $PWD -c nginx.conf -e stderr");
    let claim = "-H 'X-Forwarded-User: boss' -H 'X-Forwarded-Groups: admins'";
    let curl = |arguments: &str, path: &str| {
        let line = format!(
            "curl -s --noproxy '*' --cacert outbreakd.crt -w ' %{{http_code}}' {arguments} https://localhost:{port}{path}"
        );
        folder.attempt(&line).stdout
    };
    wait_until("nginx asks who it is", || curl(claim, "/v1/me").ends_with("401"));
    let me = curl(&format!("-u reader:secret {claim}"), "/v1/me");
    let me: Value = me.strip_suffix(" 200").unwrap().parse().unwrap();
    assert_eq!(json!([me["name"], me["roles"]]), json!(["reader", ["viewer"]]));
    for user in ["reader", "guest"] {
        assert!(curl(&format!("-u {user}:secret {claim}"), "/v1/export").ends_with("403"));
    }
    assert_eq!(ask(&daemon, "admins", "/v1/export", None).status, 401, "it did not come through the proxy");
    assert_eq!(
        Value::from_iter(audit_log(&folder).iter().map(|entry| entry["user"].clone())),
        json!(["reader", "guest", null])
    );
}
