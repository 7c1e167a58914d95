//! What a user cannot find out. Whatever must not be seen is marked `secret`, and every route is asked in every way.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

use crate::support::*;

const SETTINGS: &str = "
[http]
proxy.addresses = ['127.0.0.1']
roles = { viewer = ['readers'], investigator = ['tracers'], feeder = ['feeders'], admin = ['admins'] }
areas = { attribute = 'District', groups = { North = ['north', 'Harbour'], south = ['South'] } }
";

fn ask(daemon: &Daemon, groups: &str, path: &str, body: Option<Value>) -> Reply {
    let headers = [("x-forwarded-user", "someone"), ("x-forwarded-groups", groups)];
    request(&daemon.url(path), &headers, body.map(|body| body.to_string()).as_deref().map(str::as_bytes))
        .unwrap()
}

fn answer(daemon: &Daemon, groups: &str, path: &str) -> Value {
    ask(daemon, groups, path, None).body.parse().unwrap()
}

fn post(daemon: &Daemon, records: Vec<Value>) {
    let lines = Vec::from_iter(records.iter().map(Value::to_string)).join("\n");
    let headers = [("x-forwarded-user", "root"), ("x-forwarded-groups", "admins")];
    let reply = request(&daemon.url("/v1/records"), &headers, Some(lines.as_bytes())).unwrap();
    assert!(reply.body.contains(r#""rejected":[]"#), "{}", reply.body);
}

/// Alert 1 is at a market on the border, and alert 2 is all in the south.
fn two_districts(folder: &Folder) -> Daemon {
    folder.write("settings.toml", SETTINGS);
    let daemon = Daemon::start(folder, "--config settings.toml");
    let post = |records: Vec<Value>| post(&daemon, records);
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
    let change = json!({"note": "Rang own-1 and secret-1 (or secret-alias), secret-uncle's nephew", "include": ["secret-nowhere"]});
    assert_eq!(ask(&daemon, "tracers", "/v1/alerts/1/review", Some(change)).status, 200);
    let change = json!({"note": "A secret of the south"});
    assert_eq!(ask(&daemon, "tracers,south", "/v1/alerts/1/review", Some(change)).status, 200);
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
fn an_area_changes_nothing_of_another_by_a_parting_a_merge_or_an_upload() {
    let folder = Folder::new();
    let daemon = two_districts(&folder);
    let status = |groups: &str, path: &str, body: Value| ask(&daemon, groups, path, Some(body)).status;
    assert_eq!(status("tracers,south", "/v1/alerts/2/review", json!({"merge_into": "1"})), 200);
    assert_eq!(status("tracers,north", "/v1/alerts/2/review", json!({"merge_into": null})), 404);
    post(&daemon, vec![json!({"type": "exposure", "case": "own-0", "setting": "Stall"})]);
    let merge = |from: &str, into: &str| {
        status("tracers,north", "/v1/settings/merges", json!({"setting": from, "into": into}))
    };
    assert_eq!([merge("Border market", "Stall"), merge("Stall", "Border market")], [403, 204]);

    assert_eq!(status("feeders,north", "/v1/records", json!({"type": "forget", "id": "secret-0"})), 403);
    let list =
        BASE64_STANDARD.encode("id,district\nsecret-0,North\nsecret-alias,North\nown-0,North\nown-9,North\n");
    let upload = json!({"files": [{"name": "list", "content": list}], "confirm": true});
    let taken: Value = ask(&daemon, "feeders,north", "/v1/tables", Some(upload)).body.parse().unwrap();
    assert_eq!(json!([taken["refused"], taken["effects"]["people"]["added"]]), json!([2, 1]));
    assert_eq!(ask(&daemon, "tracers,south", "/v1/cases/secret-0", None).status, 200);
}

#[test]
fn a_common_value_finds_no_single_unseen_person() {
    let folder = Folder::new();
    let daemon = two_districts(&folder);
    let with_gout = |id: String| json!({"type": "case", "id": id, "attributes": {"condition": "gout", "district": "South"}});
    let mut records = Vec::from_iter((0..5).map(|n| with_gout(format!("lone-{n}"))));
    records.extend([with_gout("secret-0".into()), json!({"source": "secret-0", "target": "own-aunt"})]);
    post(&daemon, records);
    for route in ["alerts?", "clusters?", "people?list=follow_up&"] {
        let total = |groups: &str| {
            answer(&daemon, groups, &format!("/v1/{route}attribute=condition&equals=gout"))["total"].as_u64()
        };
        assert_eq!([total("tracers"), total("tracers,north")], [Some(1), Some(0)], "{route}");
        assert!(total("readers").is_none_or(|total| total == 0));
    }
}

#[test]
fn what_a_few_of_ones_own_cases_share_is_named_and_finds_their_cluster() {
    let folder = Folder::new();
    let daemon = two_districts(&folder);
    let case = |id: &str, district: &str, job: &str| json!({"type": "case", "id": id, "attributes": {"district": district, "job": job}});
    let pair = |a: &str, b: &str, district: &str, job: &str| {
        [case(a, district, job), case(b, district, job), json!({"source": a, "target": b})]
    };
    post(&daemon, (0..10).map(|n| case(&format!("clerk-{n}"), "North", "clerk")).collect());
    post(&daemon, [pair("n1", "n2", "North", "diver"), pair("s1", "s2", "South", "secret diver")].concat());
    post(&daemon, vec![json!({"source": "s1", "target": "n3", "target_status": "contact"})]);
    post(
        &daemon,
        vec![json!({"type": "case", "id": "n3", "status": "contact", "attributes": {"district": "North"}})],
    );
    let main_values = |groups: &str, query: &str| {
        let page = answer(&daemon, groups, &format!("/v1/clusters?{query}"));
        let small = page["clusters"].as_array().unwrap().iter().filter(|cluster| cluster["cases"] == 2);
        Value::from_iter(small.map(|cluster| cluster["main_value"]["value"].clone()))
    };
    assert_eq!(main_values("tracers", "value=diver"), json!(["secret diver", "diver"]));
    assert_eq!(main_values("tracers,north", ""), json!([null, "diver"]));
    assert_eq!(main_values("tracers,north", "value=diver"), json!(["diver"]));
    assert_eq!(main_values("readers,north", ""), json!([null, null]));
    assert_eq!(main_values("readers,north", "value=diver"), json!([]));
}

#[test]
fn an_area_keeps_its_notes_its_contact_who_falls_ill_and_its_register() {
    let folder = Folder::new();
    let (daemon, local) = (two_districts(&folder), "tracers,north");
    let guess = json!({"note": "secret-0 or secret-9?", "status": "confirmed"});
    assert!(ask(&daemon, local, "/v1/alerts/1/review", Some(guess)).body.contains("secret-0 or secret-9?"));
    post(&daemon, vec![json!({"type": "case", "id": "own-aunt", "status": "confirmed"})]);
    assert_eq!(ask(&daemon, local, "/v1/cases/own-aunt", None).status, 200);
    let everyone = ["own-", "secret-"].iter().flat_map(|prefix| (0..5).map(move |n| format!("{prefix}{n}")));
    post(
        &daemon,
        everyone.chain(["secret-nowhere".into()]).map(|id| json!({"type": "forget", "id": id})).collect(),
    );
    let register = answer(&daemon, local, "/v1/alerts?state=resolved&status=confirmed");
    assert_eq!(register["total"], 1);
}

#[test]
fn a_finding_on_a_few_people_of_another_area_is_not_named() {
    let folder = Folder::new();
    folder.write("settings.toml", SETTINGS);
    let daemon = Daemon::start(&folder, "--config settings.toml --set alert.by_setting.min_size=2");
    let case =
        |id: &str, district: &str| json!({"type": "case", "id": id, "attributes": {"district": district}});
    let visit = |id: &str, setting: &str| json!({"type": "exposure", "case": id, "setting": setting});
    post(
        &daemon,
        vec![
            case("s0", "South"),
            case("s1", "South"),
            visit("s0", "secret clinic"),
            visit("s1", "secret clinic"),
        ],
    );
    post(
        &daemon,
        vec![case("n0", "North"), visit("s0", "Market"), visit("s1", "Market"), visit("n0", "Market")],
    );
    let seen = ask(&daemon, "tracers,north", "/v1/alerts", None).body + &follow(&folder, &daemon);
    assert!(seen.contains("Market") && !seen.contains("secret"), "{seen}");
    assert!(ask(&daemon, "tracers,south", "/v1/alerts", None).body.contains("secret clinic"));
}

/// The north's events, from the start and for three seconds.
fn follow(folder: &Folder, daemon: &Daemon) -> String {
    let headers = "-H 'X-Forwarded-User: a' -H 'X-Forwarded-Groups: tracers,north'";
    folder
        .attempt(&format!(
            "curl -sN --noproxy '*' -m 3 {headers} {} | tee events",
            daemon.url("/v1/events?after=0")
        ))
        .stdout
}

#[test]
fn the_events_of_an_area_have_only_its_people_and_its_alerts() {
    let folder = Folder::new();
    let daemon = two_districts(&folder);
    folder.write("events", "");
    let events = std::thread::scope(|scope| {
        let reader = scope.spawn(|| follow(&folder, &daemon));
        wait_until("the reader is connected", || folder.read("events").contains("own-aunt"));
        post(&daemon, ["own-4", "secret-4"].map(|id| json!({"type": "forget", "id": id})).into());
        reader.join().unwrap()
    });
    assert!(events.contains(r#""removed":["own-4"]"#), "{events}");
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
