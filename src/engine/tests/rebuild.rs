//! A rebuild changes what was wrong, and nothing else.

use super::*;
use crate::engine::Rebuild;
use crate::simulate::{Profile, epidemic};

fn rebuild(rig: &mut Rig, records: &[Record]) -> Vec<Event> {
    rebuild_as_produced(rig, records.iter().map(|record| (record, Time::UNKNOWN)), on_day(1000))
}

fn on_day(day: u32) -> Time {
    Time(i64::from(time(day)) * 1000)
}

fn rebuild_as_produced<'a>(
    rig: &mut Rig,
    input: impl Iterator<Item = (&'a Record, Time)>,
    wall: Time,
) -> Vec<Event> {
    rig.restart();
    let mut rebuild = Rebuild::begin(&mut rig.engine, wall);
    input.for_each(|(record, produced)| drop(rebuild.apply(record, produced)));
    let commit = rebuild.finish();
    let events = rig.take(commit);
    rig.restart();
    events
}

fn news(events: &[Event]) -> Vec<String> {
    events
        .iter()
        .filter_map(|event| Some(format!("{} {}", event.kind.label(), event.alert.as_ref()?.value)))
        .collect()
}

#[test]
fn the_same_input_gives_the_same_people_and_keeps_every_alert() {
    let mut rig = Rig::new(&["window.retention=30d"]);
    let mut records = Vec::new();
    for report in epidemic(Profile::Programme, Time(0), 20.0, 1).take(900) {
        report.records.iter().for_each(|record| drop(rig.engine.apply(record, None)));
        records.extend(report.records);
        if records.len() % 8 == 0 {
            rig.settle();
        }
    }
    rig.settle();
    let alerts = |rig: &Rig| {
        BTreeSet::from_iter(rig.alerts().iter().map(|entry| format!("{} {}", entry["alert"], entry["value"])))
    };
    let (before, people) = (alerts(&rig), rig.clustered.clone());
    rebuild(&mut rig, &records);
    assert_eq!(rig.clustered, people);
    assert!(before.len() > 5 && alerts(&rig).is_superset(&before), "{before:?} {:?}", alerts(&rig));
}

#[test]
fn an_alert_keeps_its_id_and_review_even_if_its_people_get_other_ids_and_a_false_one_ends() {
    let visits = |prefix: &str, setting: &str| {
        (0..6).map(|n| format!("{}\n", visit(&format!("{prefix}{n}"), setting, 1))).collect::<String>()
    };
    let mut rig = Rig::new(&[]);
    for (prefix, setting) in [("wrong-", "Canteen"), ("b", "Laboratory"), ("c", "Gym")] {
        rig.send(&visits(prefix, setting));
    }
    rig.review(1, ReviewStatus::Confirmed);
    rig.decide(3, ReviewChange { exclude: vec!["c0".into()], ..by_a_tracer() }).unwrap();
    rig.commit();
    let mended =
        rig.records(&[visits("b", "Choir"), visits("c", "Gym"), visits("right-", "Canteen")].concat());
    let events = rebuild(&mut rig, &mended);
    assert!(
        news(&events).iter().all(|news| news.ends_with("Laboratory") || news == "alert Choir"),
        "{:?}",
        news(&events)
    );
    let first = json!(rig.sight().alert(AlertId(1)));
    assert_eq!(json!([first["review"]["status"], first["resolved"]]), json!(["confirmed", null]));
    assert_eq!((rig.cases_of(1).first().unwrap().as_str(), rig.cases_of(3).len()), ("right-0", 5));
}

#[test]
fn a_grace_runs_out_and_undated_records_keep_their_dates_as_when_they_first_came() {
    let forget = |id: &str| json!({"type": "forget", "id": id, "unless_merged_within": "10m"});
    let input = [
        (1, json!({"source": "erased", "target": "friend"})),
        (1, json!({"source": "waiting", "target": "old"})),
        (2, forget("erased")),
        (9, json!({"type": "case", "id": "erased"})),
        (9, forget("waiting")),
    ];
    let mut rig = Rig::new(&[]);
    let records = rig.records(&String::from_iter(input.iter().map(|(_, record)| format!("{record}\n"))));
    rebuild_as_produced(&mut rig, records.iter().zip(input.map(|(day, _)| on_day(day))), on_day(9));
    let state = rig.view.state();
    let dates = state.nodes.rows().map(|(_, row)| (row.id.to_string(), row.date));
    let expected = [("erased", 9), ("old", 1), ("waiting", 1)].map(|(id, day)| (id.to_string(), on_day(day)));
    assert_eq!((BTreeMap::from_iter(dates), state.meetings.rows().count()), (expected.into(), 1));
}
