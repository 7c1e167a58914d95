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

fn statuses(system: &str, settings: &str, messages: &[Value], ids: &[&str]) -> Vec<Value> {
    let preset = in_repository(&format!("config/{system}.toml"));
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, &format!("--config {preset} --set window.retention=off {settings}"));
    assert_eq!(daemon.post(&Vec::from_iter(messages.iter().map(Value::to_string)))["rejected"], json!([]));
    ids.iter()
        .map(|id| daemon.get(&format!("/v1/cases/{id}")).body.parse::<Value>().unwrap()["status"].clone())
        .collect()
}

#[test]
fn a_sormas_status_comes_from_the_right_case_of_the_right_disease() {
    let case = |uuid: &str, person: &str, disease: &str, class: &str, date: &str| json!({"uuid": uuid, "person": {"uuid": person}, "disease": disease, "caseClassification": class, "reportDate": date});
    let messages = [
        case("A2", "A", "MEASLES", "CONFIRMED", "2026-03-20"),
        case("A1", "A", "MEASLES", "NO_CASE", "2026-03-01"),
        case("B1", "B", "MEASLES", "CONFIRMED", "2026-03-20"),
        case("B1", "B", "RUBELLA", "CONFIRMED", "2026-03-20"),
        case("C1", "C", "MEASLES", "CONFIRMED", "2026-03-20"),
        case("C2", "C", "CHOLERA", "CONFIRMED", "2026-03-21"),
        case("D1", "D", "CHOLERA", "CONFIRMED", "2026-03-21"),
        json!({"uuid": "X", "person": {"uuid": "E"}, "event": {"uuid": "fair", "disease": "CHOLERA"}}),
    ];
    let found = statuses("sormas", "--set input.disease=measles", &messages, &["A", "B", "C", "D", "E"]);
    assert_eq!(json!(found), json!(["confirmed", "discarded", "confirmed", null, null]));
}

#[test]
fn a_dhis2_status_comes_from_a_live_enrolment_in_our_programmes() {
    let enrolment = |programme: &str, status: &str, deleted: bool| json!({"program": programme, "status": status, "deleted": deleted, "enrolledAt": "2026-03-02T00:00:00.000"});
    let case = |status, deleted| enrolment("YOUR_CASE_PROGRAMME", status, deleted);
    let [contact, vaccinated] =
        ["YOUR_CONTACT_PROGRAMME", "prVaccines1"].map(|programme| enrolment(programme, "ACTIVE", false));
    let area = json!({"type": "Polygon", "coordinates": [[[0, 0], [1, 1]], [[0, 1]]]});
    let person = |id: &str, enrolments: Value| json!({"trackedEntity": id, "enrollments": enrolments, "geometry": area});
    let page = json!({"pager": {}, "trackedEntities": [
        person("a", json!([case("ACTIVE", false)])),
        person("a", json!([case("ACTIVE", true), contact])),
        person("b", json!([case("CANCELLED", false), case("COMPLETED", false)])),
        person("c", json!([case("CANCELLED", false)])),
        person("d", json!([vaccinated])),
    ]});
    assert_eq!(
        json!(statuses("dhis2", "", &[page], &["a", "b", "c", "d"])),
        json!(["contact", "confirmed", "discarded", null])
    );
}

#[test]
fn a_go_data_date_of_birth_gives_an_age_and_an_event_its_name() {
    let person = json!({"id": "p", "dateOfReporting": "2026-03-01T21:00:00Z", "dob": "1986-03-02T21:00:00Z", "visualId": "CA-1"});
    let event = json!({"id": "e", "dateOfReporting": "2026-03-02", "name": "Harbour fair"});
    let folder = Folder::with("m.jsonl", format!("{person}\n{event}\n"));
    let line = format!("outbreakd check --config {} --sample m.jsonl", in_repository("config/godata.toml"));
    let expected = [
        json!({"type": "case", "id": "p", "label": "CA-1", "time": "2026-03-02T00:00:00Z", "attributes": {"age": "30-39"}}),
        json!({"type": "merge", "setting": "e", "into": "Harbour fair"}),
    ];
    assert_eq!(json_lines(&folder.run(&line).stdout), expected);
    folder.write("m.jsonl", r#"{"ID": "p1", "Date of reporting": "2026-03-02"}"#);
    folder.refuses(&line, "not to translate values");
}
