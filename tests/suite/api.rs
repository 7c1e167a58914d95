//! The HTTP API, and who may use it.

use serde_json::{Value, json};

use crate::support::*;

const TOKEN: &str = "a-token-for-the-tests";

fn ids(page: &Value) -> Vec<&str> {
    page["clusters"].as_array().unwrap().iter().map(|cluster| cluster["id"].as_str().unwrap()).collect()
}

/// Cluster 1 is the six cooks, 2 is x and y, and 3 is p, q and r.
fn populated(folder: &Folder, arguments: &str) -> Daemon {
    let daemon = Daemon::start(folder, arguments);
    for records in [planted_cluster(), vec![link("x", "y")], vec![link("p", "q"), link("q", "r")]] {
        daemon.post(&records);
    }
    daemon
}

#[test]
fn clusters_are_filtered_sorted_and_paged() {
    let folder = Folder::new();
    let daemon = populated(&folder, "");
    for (query, expected) in [
        ("", &["1", "3", "2"][..]),
        ("?sort=id&order=asc&offset=1&limit=1", &["2"]),
        ("?min_size=3&order=asc", &["3", "1"]),
        ("?status=alerting", &["1"]),
        ("?status=closed", &[]),
        ("?attribute=job&value=COO", &["1"]),
        ("?attribute=town&value=cook", &[]),
    ] {
        assert_eq!(ids(&daemon.json(&format!("/v1/clusters{query}"))), expected, "{query}");
    }
    for (path, status) in [
        ("/v1/clusters?sort=colour", 400),
        ("/v1/clusters?shard=1", 404),
        ("/v1/clusters/99", 404),
        ("/v1/nothing", 404),
    ] {
        let reply = daemon.get(path);
        assert!(
            reply.status == status && reply.body.parse::<Value>().unwrap()["error"].is_string(),
            "{path}"
        );
    }
}

#[test]
fn a_cluster_has_its_members_links_evidence_and_history() {
    let folder = Folder::new();
    let daemon = populated(&folder, "");
    daemon.post(&[
        link("case-1", "x"),
        json!({"type": "exposure", "case": "case-2", "setting": "Canteen"}).to_string(),
    ]);
    let cluster = daemon.json("/v1/clusters/1");
    let explanation = cluster["alert"]["explanation"].as_str().unwrap();
    assert!(
        explanation.starts_with("6 cases since")
            && explanation
                .contains("have job cook (100% of the 6 for whom it is known, against 13% of all cases).")
    );
    let lengths = ["members", "links", "curve"].map(|list| cluster[list].as_array().unwrap().len());
    assert_eq!(
        (&lengths[..2], &cluster["history"][0]["what"], &cluster["history"][0]["other"]),
        (&[8, 8][..], &json!("absorbed"), &json!("2"))
    );
    assert!(
        cluster["links"]
            .as_array()
            .unwrap()
            .iter()
            .any(|link| link["target"] == "Canteen" && link["target_is_setting"] == true)
    );
    assert_eq!(daemon.json("/v1/clusters/1?limit=2&offset=1")["members"][0]["id"], "case-1");
    assert!(
        daemon.get("/v1/clusters/1/members").body.starts_with("id,cluster,date,job,setting\ncase-0,1,20")
    );
    assert_eq!(
        (&daemon.json("/v1/cases/x")["cluster"], &daemon.json("/v1/cases/clerk1")["cluster"]),
        (&json!("1"), &json!(null))
    );
    drop(daemon);
    let daemon = Daemon::start(&folder, "");
    for (path, successor) in [
        ("/v1/clusters/2", "/v1/clusters/1"),
        ("/v1/clusters/2/members", "/v1/clusters/1/members"),
        ("/v1/alerts/1", "/v1/clusters/1"),
    ] {
        let reply = daemon.get(path);
        assert_eq!((reply.status, reply.headers["location"].to_str().unwrap()), (307, successor));
    }
}

#[test]
fn events_resume_across_a_restart_and_a_gap_is_told() {
    let folder = Folder::new();
    drop(populated(&folder, "--set store.events_kept=2"));
    let daemon = Daemon::start(&folder, "--set store.events_kept=2");
    let mut resumed = daemon.follow("?after=0", Some(3));
    assert_eq!(resumed.next().unwrap()["added"], json!(["p", "q", "r"]));
    assert_eq!(daemon.follow("?after=0", None).next().unwrap(), json!({"from": 1, "to": 2}));
    daemon.post(&[link("r", "s")]);
    assert_eq!(resumed.next().unwrap()["seq"], 5);
    assert_eq!(daemon.get("/v1/events?after=99").status, 409);
    daemon.stop();
    assert_eq!(resumed.next(), None);
}

#[test]
fn a_replay_serves_its_result_and_takes_no_records() {
    let folder = Folder::with("list.csv", "id,infected_by\n1,\n2,1\n");
    let served = Daemon::spawn(&folder, "outbreakd replay --cases list.csv --serve").ready();
    assert_eq!(served.json("/v1/cases/2")["cluster"], "1");
    assert_eq!(request(&served.url("/v1/records"), &[], Some(b"{}")).unwrap().status, 409);
    served.stop();
}

#[test]
fn on_loopback_a_page_from_another_origin_can_neither_read_nor_post() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "--set http.allowed_hosts=clusters.example");
    let own_origin = daemon.url("");
    for (headers, status) in [
        (&[("origin", "https://elsewhere.example")][..], 403),
        (&[("origin", "null")], 403),
        (&[("origin", "http://127.0.0.1:1")], 403),
        (&[("host", "rebound.example:9464")], 403),
        (&[("host", "127.0.0.1.rebound.example")], 403),
        (&[("origin", &own_origin)], 200),
        (&[("host", "localhost:9464")], 200),
        (&[("host", "clusters.example"), ("origin", "https://clusters.example")], 200),
    ] {
        let statuses = [("/v1/partition", None), ("/v1/records", Some(&b""[..]))]
            .map(|(path, body)| request(&daemon.url(path), headers, body).unwrap().status);
        assert_eq!(statuses, [status; 2], "{headers:?}");
    }
    assert!(
        daemon.get("/").headers["content-security-policy"]
            .to_str()
            .unwrap()
            .starts_with("default-src 'none'")
    );
}

#[test]
fn off_loopback_every_documented_route_but_metrics_and_health_needs_the_token() {
    let folder = Folder::with("token", format!("{TOKEN}\n"));
    let locked = Daemon::start(&folder, "--set http.listen=0.0.0.0:0 --set store.dir=other");
    let daemon = Daemon::start(&folder, "--set http.listen=0.0.0.0:0 --set http.token_file=token");
    folder.run(&format!(
        "echo '{}' | outbreakd send - --set http.listen={} --set http.token_file=token",
        link("1", "2"),
        daemon.address
    ));
    let document = daemon.json("/openapi.json");
    assert_eq!(document["paths"].as_object().unwrap().len(), 35);
    for (route, methods) in document["paths"].as_object().unwrap() {
        let (path, body) = (route.replace("{id}", "1"), methods.get("post").map(|_| &b""[..]));
        let path = if path == "/v1/events" { format!("{path}?after=9") } else { path };
        let status = |daemon: &Daemon, token: &str| {
            request(&daemon.url(&path), &[("authorization", &format!("Bearer {token}"))], body)
                .unwrap()
                .status
        };
        let with_token = [
            ("/v1/events", 409),
            ("/v1/alerts/{id}", 404),
            ("/v1/alerts/{id}/cases", 404),
            ("/v1/alerts/{id}/review", 400),
            ("/v1/alerts/{id}/outbreak", 404),
            ("/v1/alerts/{id}/report", 404),
            ("/v1/alerts", 400),
            ("/v1/settings/merges", 400),
            ("/v1/people", 400),
            ("/v1/search", 400),
            ("/v1/clock", 400),
            ("/v1/tables", 400),
        ]
        .iter()
        .find(|(other, _)| other == route)
        .map_or(200, |it| it.1);
        let expected = if path.starts_with("/v1/") { [403, 401, 401, with_token] } else { [200; 4] };
        assert_eq!(
            [
                status(&locked, TOKEN),
                status(&daemon, ""),
                status(&daemon, &TOKEN[1..]),
                status(&daemon, TOKEN)
            ],
            expected,
            "{path}"
        );
    }
    assert_eq!([locked.get("/").status, daemon.get("/").status], [403, 200]);
    assert!(!daemon.log().contains(TOKEN));
}

#[test]
fn history_sent_at_once_keeps_its_days() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "");
    let pair = |day| json!({"source": format!("a{day}"), "target": format!("b{day}"), "time": format!("2020-03-0{day}")});
    let undated = json!({"type": "case", "id": "undated"});
    daemon.post(&(1..=5).map(pair).chain([undated]).map(|record| record.to_string()).collect::<Vec<_>>());
    let day = |day| json!({"day": format!("2020-03-0{day}T00:00:00Z"), "cases": 2, "clusters": 1, "split_off": 0, "is_incomplete": day == 5});
    assert_eq!(daemon.json("/v1/timeline")["days"], (1..=5).map(day).collect::<Value>());
}

#[test]
fn a_contact_that_moves_to_the_next_day_keeps_its_cluster() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "");
    let pair = |n: u8, day: u8| json!({"source": format!("a{n}"), "target": format!("b{n}"), "time": format!("2020-03-0{day}")});
    let update = json!({"op": "u", "before": pair(3, 3), "after": pair(3, 4)});
    daemon.post(&[pair(1, 1), pair(2, 2), pair(3, 3), update].map(|message| message.to_string()));
    assert_eq!(ids(&daemon.json("/v1/clusters?sort=id&order=asc")), ["1", "2", "3"]);
}

#[test]
fn the_tracing_figures_are_those_that_a_tracer_would_count() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "");
    let day = |day: u32| format!("2026-03-{day:02}");
    let case = |id: &str, onset: u32| json!({"type": "case", "id": id, "status": "confirmed", "onset": day(onset), "time": day(onset + 1)});
    let named = |source: &str, target: &str, context: &str, on: u32| json!({"source": source, "target": target, "target_status": "contact", "context": context, "time": day(on)});
    let infected = |source: &str, target: &str, context: &str, on: u32| json!({"source": source, "target": target, "directed": true, "context": context, "time": day(on)});
    let records = [
        case("a", 1),
        named("a", "b", "home", 2),
        named("a", "x", "home", 2),
        named("a", "y", "work", 2),
        case("b", 4),
        infected("a", "b", "home", 2),
        case("c", 6),
        infected("a", "c", "work", 2),
        named("c", "z", "work", 7),
        case("d", 14),
        infected("b", "d", "work", 5),
    ];
    daemon.post(&records.map(|record| record.to_string()));
    let tracing = daemon.json("/v1/tracing");
    let counted = |share: &Value| json!([share["context"], share["count"], share["of"], share["share"]]);
    assert_eq!(counted(&tracing["known_contacts"]), json!([null, 1, 4, 0.25]));
    assert_eq!(
        Value::from_iter(tracing["attack_rates"].as_array().unwrap().iter().map(counted)),
        json!([["work", 2, 4, 0.5], ["home", 1, 2, 0.5]])
    );
    assert_eq!(tracing["generations"], json!([1, 2, 1]));
    assert_eq!(
        tracing["serial_interval"],
        json!({"pairs": 3, "mean": 6.0, "median": 5.0, "standard_deviation": 13f64.sqrt()})
    );
    assert_eq!(daemon.metric("serial_interval_seconds{shard=\"0\"}"), Some(6.0 * 86_400.0));
    assert_eq!(daemon.json("/v1/clusters/1")["tracing"], tracing);
}
