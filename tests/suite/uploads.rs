//! `POST /v1/tables`, with and without Kafka. The page's own test has the rest.

use base64::Engine;
use serde_json::{Value, json};

use crate::support::*;

const WEEK_1: &str = "id,date,age,infector\nA,2026-05-04,34,\nB,2026-05-05,8,A\nC,2026-05-05,61,A\nD,2026-05-06,5,D\nZ,2020-01-01,1,\n";
const WEEK_2: &str =
    "id,date,age,infector\nA,2026-05-04,35,\nB,2026-05-05,18,A\nC,2026-05-05,61,B\nE,2026-05-09,2,C\n";

fn upload(daemon: &Daemon, content: impl AsRef<[u8]>, confirm: bool) -> (u16, Value) {
    let files = json!([{"name": "list", "content": base64::prelude::BASE64_STANDARD.encode(content)}]);
    let body = json!({"files": files, "confirm": confirm}).to_string();
    let reply = request(&daemon.url("/v1/tables"), &[], Some(body.as_bytes())).unwrap();
    (reply.status, reply.body.parse().unwrap())
}

fn effects(answer: &Value) -> [[u64; 3]; 2] {
    ["people", "meetings"]
        .map(|of| ["added", "changed", "unchanged"].map(|how| answer["effects"][of][how].as_u64().unwrap()))
}

fn previews_and_takes_two_weeks(daemon: &Daemon) {
    let (_, preview) = upload(daemon, WEEK_1, false);
    assert_eq!(
        (effects(&preview), &preview["effects"]["before_window"]),
        ([[4, 0, 0], [2, 0, 0]], &json!(1))
    );
    assert_eq!(
        (&preview["refusals"][0]["line"], &daemon.json("/v1/totals")["cases"]),
        (&json!(5), &json!(0))
    );
    assert_eq!(upload(daemon, WEEK_1, true).1["is_taken"], true);
    daemon.wait_for_links(2);
    assert_eq!(effects(&upload(daemon, WEEK_2, true).1), [[1, 1, 2], [1, 1, 1]]);
    daemon.wait_for_links(3);
    assert_eq!(effects(&upload(daemon, WEEK_2, false).1), [[0, 0, 4], [0, 0, 3]]);
}

#[test]
fn an_upload_is_previewed_taken_and_audited() {
    let folder = Folder::new();
    previews_and_takes_two_weeks(&Daemon::start(&folder, "--set audit.file=audit"));
    let actions =
        Value::from_iter(json_lines(&folder.read("audit")).iter().map(|entry| entry["action"].clone()));
    assert_eq!(actions, json!(["preview", "upload", "upload", "preview"]));
}

#[test]
fn an_upload_goes_through_kafka() {
    let kafka = Deployment::new();
    let daemon = kafka.start("");
    wait_until("it has the shard", || daemon.get("/v1/totals").status == 200);
    previews_and_takes_two_weeks(&daemon);
}

#[test]
fn what_is_doubtful_is_not_taken_and_what_is_too_large_is_refused() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, "");
    let doubtful = "id,date\nA,03/04/2026\n";
    let (_, preview) = upload(&daemon, doubtful, false);
    assert!(preview["tables"][0]["problem"].as_str().unwrap().ends_with("the day or the month first."));
    folder.run("head -c 200M /dev/zero | gzip -1 > packed");
    for (content, status, cause) in [
        (doubtful.into(), 400, "the month first"),
        (Vec::new(), 400, "it is empty"),
        (format!("id\n{}", "A\n".repeat(100_001)).into_bytes(), 400, "over 100000 rows"),
        (std::fs::read(folder.path("packed")).unwrap(), 400, "over 128 MiB"),
        (vec![b'x'; 17 << 20], 413, "16 MiB"),
    ] {
        let (found, answer) = upload(&daemon, content, true);
        assert!(found == status && answer["error"].as_str().unwrap().contains(cause), "{answer}");
    }
    assert_eq!(daemon.json("/v1/totals")["cases"], 0);
}
