//! The presets for ministries' own systems.

use serde_json::{Value, json};

use crate::support::*;

fn sample(system: &str) -> Vec<Value> {
    json_lines(&std::fs::read_to_string(in_repository(&format!("docs/examples/{system}.jsonl"))).unwrap())
}

fn replay(system: &str, messages: &[Value]) -> Replay {
    let folder =
        Folder::with("m.jsonl", messages.iter().map(|message| format!("{message}\n")).collect::<String>());
    folder.replay(&format!(
        "m.jsonl --batch 1 --strict --config {}",
        in_repository(&format!("config/{system}.toml"))
    ))
}

fn changed(mut message: Value, changes: Value) -> Value {
    message.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    message
}

#[test]
fn go_data_gives_links_exposures_deletions_and_merges() {
    let found = replay("godata", &sample("godata"));
    assert_eq!((found.groups().as_str(), &found.summary["exposures"]), ("p2 p3 p9", &json!(2)));
    assert_eq!((&found.partition["p9"][..], &found.summary["attributes"]["age"]["hd"]), ("1", &json!(1.0)));
}

#[test]
fn a_go_data_person_goes_with_a_soft_or_a_hard_delete() {
    let start = &sample("godata")[..3];
    for delete in [
        changed(start[0].clone(), json!({"deleted": true})),
        json!({"op": "d", "before": "{\"_id\":\"p1\"}", "after": null}),
    ] {
        assert_eq!(replay("godata", &[start, &[delete]].concat()).groups(), "");
    }
}

#[test]
fn a_go_data_merge_does_not_alert_anew() {
    let [person, _, relationship, ..] = &sample("godata")[..] else { unreachable!() };
    let with_id = |id: &str, more| changed(changed(person.clone(), json!({"id": id})), more);
    let between = |n: u32, hub: &str| {
        changed(
            relationship.clone(),
            json!({"id": format!("r{n}"), "persons": [{"id": hub}, {"id": format!("b{n}")}]}),
        )
    };
    let mut messages: Vec<Value> =
        (0..60).map(|n| with_id(&format!("other{n}"), json!({"occupation": "FARMER"}))).collect();
    messages
        .extend((0..7).map(|n| with_id(&format!("b{n}"), json!({}))).chain((1..7).map(|n| between(n, "b0"))));
    messages.extend([
        with_id("b0", json!({"deleted": true})),
        with_id("new", json!({"mergedDuplicatesIds": ["b0", "other1"]})),
    ]);
    messages.extend((1..7).map(|n| between(n, "new")));
    let found = replay("godata", &messages);
    let news: Vec<_> = found
        .events
        .iter()
        .filter(|event| event["alert"].is_string())
        .map(|event| (&event["type"], &event["value"]))
        .collect();
    assert_eq!(
        (news, found.groups().as_str()),
        (vec![(&json!("alert"), &json!("BUTCHER"))], "b1 b2 b3 b4 b5 b6 new")
    );
}

#[test]
fn sormas_chains_hold_across_generations_and_follow_updates() {
    let messages = sample("sormas");
    let after = |more: Value| replay("sormas", &[&messages[..], &[more]].concat()).groups();
    assert_eq!(replay("sormas", &messages).groups(), "PERSON-A PERSON-B PERSON-C");
    assert_eq!(after(changed(messages[0].clone(), json!({"caze": null}))), "PERSON-A PERSON-B");
    assert_eq!(after(json!({"op": "d", "before": {"uuid": "K1"}})), "PERSON-B PERSON-C");
    assert_eq!(after(changed(messages[1].clone(), json!({"deleted": true}))), "PERSON-B PERSON-C");
    assert_eq!(
        after(changed(messages[1].clone(), json!({"deleted": true, "duplicateOf": {"uuid": "X"}}))),
        "PERSON-A PERSON-B PERSON-C"
    );
    assert_eq!(
        after(changed(messages[1].clone(), json!({"person": {"uuid": "PERSON-Z"}}))),
        "PERSON-B PERSON-C PERSON-Z"
    );
}

#[test]
fn check_shows_what_a_mapping_makes_of_a_sample() {
    let folder = Folder::with("m.jsonl", format!("{}\n", sample("godata")[4]));
    let line = format!("outbreakd check --config {} --sample m.jsonl", in_repository("config/godata.toml"));
    let expected = json!({"type": "exposure", "case": "p2", "setting": "market", "time": "2026-03-02T00:00:00Z", "id": "r2"});
    assert_eq!(json_lines(&folder.run(&line).stdout)[0], expected);
    folder.write("m.jsonl", "{\"persons\":[]}");
    folder.refuses(&line, "m.jsonl:1: source is missing");
}

#[test]
fn dhis2_tells_cases_from_contacts_by_their_programme_and_follows_deletions() {
    let messages = sample("dhis2");
    let found = replay("dhis2", &messages);
    assert_eq!((found.groups().as_str(), &found.summary["cases"]), ("te1 te2", &json!(1)));
    assert!(found.summary["attributes"]["sex"].is_object());
    for deleted in &messages[1..3] {
        assert_eq!(
            replay("dhis2", &[&messages[..], &[changed(deleted.clone(), json!({"deleted": true}))]].concat())
                .groups(),
            ""
        );
    }
}

#[test]
fn names_come_from_a_file_as_a_spreadsheet_saves_it_but_never_from_a_guessed_code_page() {
    let folder = Folder::with("units.csv", "\u{feff}id;name;\r\n;;\r\nou1;Süd;\r\n");
    let [preset, messages] = ["config/dhis2.toml", "docs/examples/dhis2.jsonl"].map(in_repository);
    let line = format!(
        "outbreakd check --config {preset} --set mapping.dhis2.table_files.units=units.csv --sample {messages}"
    );
    assert_eq!(json_lines(&folder.run(&line).stdout)[0]["attributes"]["area"], "Süd");
    folder.write("units.csv", b"ou1,\xd0\xe8\xe3\xe0\n");
    folder.refuses(&line, "save it as UTF-8");
}
