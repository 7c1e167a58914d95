//! What a user cannot find out. Whatever must not be seen is marked `secret`, and every route is asked in every way.

use serde_json::{Value, json};

use crate::support::*;

const SETTINGS: &str = "
[http]
proxy.addresses = ['127.0.0.1']
roles = { viewer = ['readers'], investigator = ['tracers'], admin = ['admins'] }
areas = { attribute = 'District', groups = { North = ['north', 'Harbour'] } }
";

fn ask(daemon: &Daemon, groups: &str, path: &str, body: Option<Value>) -> Reply {
    let headers = [("x-forwarded-user", "someone"), ("x-forwarded-groups", groups)];
    request(&daemon.url(path), &headers, body.map(|body| body.to_string()).as_deref().map(str::as_bytes))
        .unwrap()
}

fn answer(daemon: &Daemon, groups: &str, path: &str) -> Value {
    ask(daemon, groups, path, None).body.parse().unwrap()
}

/// Alert 1 is at a market on the border, and alert 2 is all in the south.
fn two_districts(folder: &Folder) -> Daemon {
    folder.write("settings.toml", SETTINGS);
    let daemon = Daemon::start(folder, "--config settings.toml");
    let post = |records: Vec<Value>| {
        let lines = Vec::from_iter(records.iter().map(Value::to_string)).join("\n");
        let headers = [("x-forwarded-user", "root"), ("x-forwarded-groups", "admins")];
        assert!(
            request(&daemon.url("/v1/records"), &headers, Some(lines.as_bytes()))
                .unwrap()
                .body
                .contains(r#""rejected":[]"#)
        );
    };
    let at = |prefix: &str, district: &str, setting: &str| {
        let person = |n| {
            let id = format!("{prefix}{n}");
            [
                json!({"type": "case", "id": id, "label": format!("{id}-label"), "household": format!("{id}-home"), "attributes": {"district": district}}),
                json!({"type": "exposure", "case": id, "setting": setting}),
            ]
        };
        Vec::from_iter((0..5).flat_map(person))
    };
    post([at("own-", "North", "Border market"), at("secret-", "South", "Border market")].concat());
    post(at("secret-far-", "South", "Southern hall"));
    post(vec![
        json!({"type": "case", "id": "secret-1", "attributes": {"condition": "secret transplant"}}),
        json!({"source": "own-0", "target": "secret-0", "directed": true}),
        json!({"source": "own-1", "target": "own-aunt", "target_status": "contact"}),
        json!({"source": "secret-2", "target": "secret-uncle", "target_status": "contact", "context": "secret flat"}),
        json!({"type": "exposure", "case": "secret-3", "setting": "secret clinic"}),
        json!({"type": "exposure", "case": "secret-4", "setting": "secret clinik"}),
        json!({"type": "case", "id": "secret-nowhere"}),
        json!({"type": "merge", "id": "secret-alias", "into": "secret-1"}),
    ]);
    let change = json!({"note": "Rang own-1 and secret-1", "include": ["secret-nowhere"]});
    assert_eq!(ask(&daemon, "tracers", "/v1/alerts/1/review", Some(change)).status, 200);
    daemon
}

/// All answers to all routes that read, for each id and each query that the route takes.
fn everything(daemon: &Daemon, groups: &str) -> String {
    let queries = [
        "",
        "full=true",
        "format=csv",
        "state=all",
        "lang=ar",
        "list=follow_up",
        "list=no_source&format=csv",
        "list=not_known_contact",
        "list=follow_up&alert=1",
        "alert=1",
        "q=secret",
        "q=secret-1",
        "q=secret-1-label",
        "q=secret-alias",
        "q=own-1",
        "value=sec",
        "attribute=district&equals=South",
        "attribute=district&equals=South&full=true",
        "attribute=district&equals=South&list=no_source",
    ];
    let document = daemon.json("/openapi.json");
    let paths = document["paths"].as_object().unwrap().iter();
    let mut seen = String::new();
    for (path, _) in paths
        .filter(|(path, route)| route["get"].is_object() && path.starts_with("/v1/") && *path != "/v1/events")
    {
        let ids: &[&str] =
            if path.contains("{id}") { &["1", "2", "own-0", "secret-0", "secret-alias"] } else { &[""] };
        for (id, query) in ids.iter().flat_map(|id| queries.map(|query| (id, query))) {
            let reply = ask(daemon, groups, &format!("{}?{query}", path.replace("{id}", id)), None);
            assert!(reply.status < 500, "{path}?{query}");
            seen += &format!(
                "{path}?{}: {}\n",
                query.replace("secret", "…"),
                if reply.status == 200 { &reply.body } else { "" }
            );
        }
    }
    seen
}

#[test]
fn no_route_shows_anyone_of_another_area_or_what_only_a_few_unseen_people_have() {
    let folder = Folder::new();
    let daemon = two_districts(&folder);
    let national = everything(&daemon, "tracers");
    for secret in
        ["secret-0", "secret-uncle", "secret transplant", "secret flat", "secret clinic", "secret-1-home"]
    {
        assert!(national.contains(secret), "{secret}");
    }
    for groups in ["tracers,north", "readers", "readers,north"] {
        let seen = everything(&daemon, groups);
        assert_eq!(seen.lines().find(|line| line.contains("secret")), None, "{groups}");
        assert_eq!(["own-aunt", "own-3"].map(|id| seen.contains(id)), [groups.starts_with("tracers"); 2]);
        assert_eq!(seen.contains("Southern hall"), groups == "readers");
        for route in ["timeline", "totals", "tracing", "alerts", "clusters"] {
            let with = |value: &str| {
                let mut found =
                    answer(&daemon, groups, &format!("/v1/{route}?attribute=condition&equals={value}"));
                found["time"].take();
                found
            };
            assert_eq!(with("secret%20transplant"), with("gout"), "{groups} {route}");
        }
    }
    assert_eq!(ask(&daemon, "admins,north", "/v1/cases/secret-0", None).status, 200);
}

#[test]
fn an_outbreak_across_a_border_is_counted_whole_and_reviewed_only_for_ones_own() {
    let folder = Folder::new();
    let (daemon, local) = (two_districts(&folder), "tracers,north");
    let (alerts, cases) =
        (answer(&daemon, local, "/v1/alerts"), answer(&daemon, local, "/v1/alerts/1/cases"));
    assert_eq!(
        json!([alerts["total"], alerts["alerts"][0]["case_count"], cases["total"]]),
        json!([1, 11, 11])
    );
    assert_eq!(json!([cases["people"][0]["id"], cases["people"][10]["date"]]), json!(["own-0", null]));
    let change = |path: &str, body: Value| {
        let reply = ask(&daemon, local, path, Some(body));
        (reply.status, reply.body.replace("secret-0", "nobody"))
    };
    for (path, body, as_if) in [
        ("/v1/alerts/1/review", json!({"exclude": ["secret-0"]}), json!({"exclude": ["nobody"]})),
        ("/v1/alerts/1/review", json!({"merge_into": "2"}), json!({"merge_into": "99"})),
        ("/v1/alerts", json!({"include": ["secret-0"]}), json!({"include": ["nobody"]})),
        ("/v1/alerts", json!({"setting": "Southern hall"}), json!({"setting": "Nowhere"})),
        ("/v1/alerts", json!({"cluster": "2"}), json!({"cluster": "99"})),
        (
            "/v1/settings/merges",
            json!({"setting": "secret clinic", "into": "Border market"}),
            json!({"setting": "Nowhere", "into": "Border market"}),
        ),
    ] {
        let refusal = change(path, body);
        assert_eq!((refusal.0, &refusal), (404, &change(path, as_if)));
    }
    assert_eq!(change("/v1/alerts/2/review", json!({"status": "dismissed"})).0, 404);
    assert_eq!(change("/v1/alerts/1/review", json!({"exclude": ["own-4"]})).0, 200);
}

#[test]
fn the_events_of_an_area_have_only_its_people_and_its_alerts() {
    let folder = Folder::new();
    let daemon = two_districts(&folder);
    let follow = format!(
        "curl -sN --noproxy '*' -m 3 -H 'X-Forwarded-User: a' -H 'X-Forwarded-Groups: tracers,north' {}",
        daemon.url("/v1/events?after=0")
    );
    let events = folder.attempt(&follow).stdout;
    assert!(["own-3", "own-aunt", "Border market"].iter().all(|own| events.contains(own)), "{events}");
    assert!(!events.contains("secret") && !events.contains("Southern"), "{events}");
}

#[test]
fn the_floor_hides_an_alerts_value_once_few_cases_are_left_there() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "--set metrics.privacy_floor=10");
    let visit = |kind: &str, n: usize| {
        json!({"type": kind, "case": format!("p{n}"), "setting": "secret clinic"}).to_string()
    };
    let work = (0..12).flat_map(|a| {
        (0..a).map(move |b| json!({"source": format!("p{a}"), "target": format!("p{b}"), "context": "work"}))
    });
    daemon.post(&Vec::from_iter(
        work.map(|link| link.to_string()).chain((0..12).map(|n| visit("exposure", n))),
    ));
    assert!(daemon.get("/metrics").body.contains("secret clinic"));
    daemon.post(&Vec::from_iter((2..12).map(|n| visit("unlink", n))));
    wait_until("it is hidden", || daemon.get("/metrics").body.contains(r#"value="hidden""#));
    assert!(!daemon.get("/metrics").body.contains("secret"));
}
