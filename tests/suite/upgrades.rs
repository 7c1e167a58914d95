//! What each released format stored, as its own release wrote it, opens whole.

use serde_json::{Value, json};

use crate::support::*;

/// With the store in `stored`, and the export imported into `imported`.
fn unpacked(sample: &str) -> Folder {
    let (folder, data) = (Folder::new(), in_repository(&format!("tests/data/{sample}")));
    folder.run(&format!("mkdir stored && gunzip -c {data}/state.redb.gz > stored/state.redb"));
    folder.run(&format!("outbreakd import {data}/export.jsonl --set store.dir=imported"));
    folder.run("cmp <(outbreakd export --set store.dir=stored) <(outbreakd export --set store.dir=imported)");
    let people_and_meetings = r#"grep -cE '"table":"(nodes|contacts|members|values)"'"#;
    let count = |export: &str| folder.run(&format!("{export} | {people_and_meetings}")).stdout;
    assert_eq!(count("outbreakd export --set store.dir=stored"), count(&format!("cat {data}/export.jsonl")));
    folder
}

/// Each time, some pages are rewritten and the rest are not, and then it is killed.
fn through_kills(folder: &Folder, check: impl Fn(&Daemon)) {
    for (dir, round) in
        ["stored", "imported"].into_iter().flat_map(|dir| (0..3).map(move |round| (dir, round)))
    {
        let daemon = Daemon::start(folder, &format!("--set store.dir={dir} --set window.close_after=off"));
        daemon.post(&[json!({"type": "case", "id": "c2", "household": format!("h{round}")}).to_string()]);
        check(&daemon);
    }
}

#[test]
fn stores_and_exports_of_every_format_open_whole_and_survive_a_kill_while_they_are_upgraded() {
    for sample in ["format-1", "format-2"] {
        through_kills(&unpacked(sample), |daemon| {
            assert_eq!(daemon.json("/v1/cases/old-id")["id"], "c2");
            let cluster = &daemon.json("/v1/clusters?status=alerting")["clusters"][0];
            let alert = &cluster["alert"];
            assert_eq!(
                json!([cluster["id"], cluster["size"], alert["id"], alert["value"], alert["case_count"]]),
                json!(["1", 8, "1", "cook", 6])
            );
            assert_eq!(daemon.json("/v1/alerts?state=all")["total"], 1);
        });
    }
}

/// In the sample of format 2, alerts 2 and 4 are about two spellings of one canteen, and alert 3 took in alert 5.
#[test]
fn alerts_keep_their_ids_cases_and_reviews_and_none_is_announced_again() {
    through_kills(&unpacked("format-2-alerts"), |daemon| {
        let alert = |id: u32| {
            let entry = &daemon.json(&format!("/v1/alerts?alert={id}"))["alerts"][0];
            let cases = &daemon.json(&format!("/v1/alerts/{id}/cases"))["total"];
            json!([entry["review"]["status"], entry["review"]["note"], cases, entry["resolved"]["reason"]])
        };
        let expected = json!([
            ["confirmed", "Mill closed for a week", 5, "closed"],
            ["dismissed", "A coincidence", 5, "merged"],
            ["investigating", "Rang the gym", 10, null],
            ["confirmed", "A coincidence", 10, null],
            ["new", null, 0, "merged"],
            ["new", null, 0, "not_alike"],
        ]);
        assert_eq!(Value::from_iter((1..=6).map(alert)), expected);
        assert!(!daemon.log().contains("alert raised"));
        assert_eq!(daemon.get("/v1/alerts/4/cases?format=csv").body.lines().count(), 11);
    });
}

/// The sample of format 3 is that of format 2, after some decisions by hand and an erasure with `updated`.
#[test]
fn decisions_by_hand_and_traces_are_kept() {
    through_kills(&unpacked("format-3"), |daemon| {
        let entry = |id: u32| daemon.json(&format!("/v1/alerts?alert={id}"))["alerts"][0].take();
        let has_g0 =
            |id: u32| daemon.get(&format!("/v1/alerts/{id}/cases?format=csv")).body.contains("\ng0,");
        assert_eq!(
            json!([entry(3)["review"]["name"], has_g0(3), has_g0(4)]),
            json!(["Kiln outbreak", false, true])
        );
        assert_eq!(entry(7)["resolved"]["reason"], "merged");
        assert_eq!(daemon.json("/v1/settings/merges")["made"][0]["setting"], "Gym");
        daemon.post(&[json!({"type": "case", "id": "gone", "updated": "2026-04-08T09:00:00Z"}).to_string()]);
        assert_eq!(daemon.get("/v1/cases/gone").status, 404);
    });
}

#[test]
fn cases_are_still_cases_after_the_first_commit_of_an_upgrade() {
    for sample in ["format-1", "format-2", "format-2-alerts"] {
        let folder = unpacked(sample);
        let daemon = Daemon::start(&folder, "--set store.dir=stored --set window.close_after=off");
        // A commit that changes nobody.
        let review = request(&daemon.url("/v1/alerts/1/review"), &[], Some(br#"{"note":"seen"}"#));
        assert_eq!(review.unwrap().status, 200);
        let id = daemon.json("/v1/clusters")["clusters"][0]["id"].as_str().unwrap().to_string();
        let cluster = daemon.json(&format!("/v1/clusters/{id}"));
        let cases = cluster["members"].as_array().unwrap().iter().filter(|it| it["is_case"] == true).count();
        assert!(cases > 0 && cluster["cases"] == cases, "{sample}: {cluster}");
    }
}
