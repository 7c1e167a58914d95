//! On a simulated programme: findings depend on the data alone, and corrections leave alerts as they were.

use fastrand::Rng;

use super::*;
use crate::input::encode;
use crate::model::event::FindingKind;
use crate::model::time::Span;
use crate::simulate::{Profile, epidemic};
use crate::state::FindingRow;

const CASES_PER_DAY: usize = 20;

fn feed(profile: Profile, seed: u64, days: usize) -> Vec<Value> {
    let start = Time(i64::from(time(0)) * 1000);
    let reports = epidemic(profile, start, CASES_PER_DAY as f64, seed).take(days * CASES_PER_DAY);
    reports
        .flat_map(|report| report.records)
        .map(|record| serde_json::from_slice(&encode(&record)).unwrap())
        .collect()
}

fn apply(rig: &mut Rig, records: &[Value]) {
    for record in rig.records(&records.iter().map(|record| format!("{record}\n")).collect::<String>()) {
        // Some are too old by now.
        rig.engine.apply(&record, None).ok();
    }
}

fn send(rig: &mut Rig, records: &[Value]) -> Vec<Event> {
    apply(rig, records);
    rig.settle().into_iter().filter(|event| event.alert.is_some()).collect()
}

/// Without the shares over the whole window, which are as of the last look.
fn findings(engine: &Engine) -> BTreeSet<String> {
    let finding = |(row, cases): (&FindingRow, &[crate::graph::NodeId])| {
        let cases: BTreeSet<_> = cases.iter().map(|&case| &engine.graph().nodes[case].id).collect();
        let p_value = if row.topic.kind == FindingKind::Attribute { 0.0 } else { row.p_value };
        format!("{:?} {cases:?}", FindingRow { expected_share: 0.0, p_value, ..row.clone() })
    };
    engine.alerts.findings().map(finding).collect()
}

/// A correction to one of the records so far.
fn amendment(rng: &mut Rng, so_far: &[Value]) -> Value {
    let (old, other) = (rng.choice(so_far).unwrap(), rng.choice(so_far).unwrap());
    let someone =
        |record: &Value| ["id", "target", "case"].iter().find_map(|field| record.get(field)).unwrap().clone();
    let mut amended = old.clone();
    match (old["type"].as_str().unwrap(), rng.u8(..6)) {
        ("case", 0) => amended["status"] = json!(rng.choice(["discarded", "confirmed"])),
        ("case", 1) => amended["time"] = other["time"].clone(),
        ("case", 2) => amended["attributes"] = other["attributes"].clone(),
        ("case", 3) => amended["household"] = other["household"].clone(),
        ("case", 4) => amended = json!({"type": "merge", "id": old["id"], "into": someone(other)}),
        ("case", _) => amended = json!({"type": "forget", "id": old["id"]}),
        (_, 0 | 1) => amended["type"] = json!("unlink"),
        ("link", _) => amended["context"] = json!(rng.choice(["work", "household", "community"])),
        _ => amended["case"] = someone(other),
    }
    amended
}

/// Returns how many kinds of finding were put to a test, so that a caller can tell that the feed was not too plain.
fn findings_are_those_from_nothing(profile: Profile, seed: u64) -> usize {
    let (mut rng, records) = (Rng::with_seed(seed), feed(profile, seed, 60));
    let (mut rig, mut sent, mut tested) = (Rig::new(&["window.retention=45d"]), 0, BTreeSet::new());
    while sent < records.len() {
        let end = (sent + rng.choice([1, 10, 100, 1000]).unwrap()).min(records.len());
        apply(&mut rig, &records[sent..end]);
        sent = end;
        let amendments: Vec<Value> = (0..rng.u8(..20))
            .map(|_| amendment(&mut rng, &records[sent.saturating_sub(3000)..sent]))
            .collect();
        send(&mut rig, &amendments);
        let (mut anew, _) = Engine::restore(&rig.settings, Shard::ONLY, (*rig.view.state()).clone());
        let news = anew.publish().events.into_iter().find(|event| event.alert.is_some());
        let (kept_up, from_nothing) = (findings(&rig.engine), findings(&anew));
        assert_eq!(
            Vec::from_iter(kept_up.symmetric_difference(&from_nothing)),
            [""; 0],
            "seed {seed} after {sent}"
        );
        assert_eq!(news, None, "seed {seed} after {sent}: a restart is no news");
        tested.extend(
            rig.engine.alerts.findings().filter(|(row, _)| row.p_value < 1.0).map(|(row, _)| row.topic.kind),
        );
        if rng.u8(..8) == 0 {
            rig.settings.alert.min_size = rng.u32(4..7);
            rig.settings.alert.significance.0 = rng.choice([0.02, 0.005, 0.1]);
            rig.restart();
        } else if rng.u8(..4) == 0 {
            // Corrections arrive between the slices.
            rig.restart();
            rig.engine.alerts.warm_up_in_slices_of(rng.usize(50..400));
            for _ in 0..30 {
                apply(&mut rig, &[amendment(&mut rng, &records[sent.saturating_sub(3000)..sent])]);
                rig.commit();
            }
        }
    }
    tested.len()
}

#[test]
fn findings_that_are_kept_up_are_those_of_a_start_from_nothing() {
    assert!(findings_are_those_from_nothing(Profile::Programme, 1) >= 2);
    assert!(findings_are_those_from_nothing(Profile::Backward, 2) >= 2);
}

/// Each active alert with its name, its review and its cases.
fn work_list(rig: &Rig) -> BTreeMap<u64, (Value, BTreeSet<String>)> {
    let alert = |entry: Value| {
        let id = entry["alert"].as_str().unwrap().parse().unwrap();
        let cases = rig.cases_of(id).iter().map(|case| case.trim_start_matches("new-").into()).collect();
        (id, (json!([entry["value"], entry["review"]]), cases))
    };
    rig.alerts().into_iter().map(alert).collect()
}

/// A correction may move a cluster's border, and with it who is in a homogeneous cluster. So the
/// cases are compared too only where attributes raise nothing.
fn corrections_change_no_alert(profile: Profile, seed: u64, has_attributes: bool) {
    let setting = format!("alert.by_attribute.enabled={has_attributes}");
    let (mut rng, records, mut rig) = (Rng::with_seed(seed), feed(profile, seed, 45), Rig::new(&[&setting]));
    records.chunks(200).for_each(|records| drop(send(&mut rig, records)));
    for alert in work_list(&rig).into_keys() {
        rig.review(alert, rng.choice(ReviewStatus::ALL).unwrap());
    }
    rig.settle();
    let (before, now) = (work_list(&rig), rig.engine.time());
    assert!(before.len() >= 5, "seed {seed} has only {} alerts", before.len());
    let outbreaks: Vec<Vec<&String>> = before.values().map(|(_, cases)| cases.iter().collect()).collect();
    let check = |rig: &mut Rig, what: &str| {
        let after = work_list(rig);
        let changed: Vec<_> = before
            .keys()
            .chain(after.keys())
            .map(|id| (id, before.get(id), after.get(id)))
            .filter(|(_, old, new)| {
                old.map(|it| &it.0) != new.map(|it| &it.0) || (!has_attributes && old != new)
            })
            .collect();
        assert_eq!(changed, [], "seed {seed}: {what}");
        rig.restart();
    };

    for pair in outbreaks.windows(2).take(6) {
        let (a, b) = (rng.choice(&pair[0]).unwrap(), rng.choice(&pair[1]).unwrap());
        let context = rng.choice(["work", "school", "household"]);
        send(&mut rig, &[json!({"source": a, "target": b, "context": context, "id": "typo", "time": now})]);
        rig.restart();
        send(&mut rig, &[json!({"type": "unlink", "id": "typo"})]);
        check(&mut rig, "a wrong link was retracted");
    }

    let latest = |id: &Value| records.iter().rfind(|record| record["id"] == *id);
    let is_current = |record: &&Value| record["type"] != "case" || latest(&record["id"]) == Some(record);
    let resent: Vec<Value> = records[records.len() - 1500..].iter().filter(is_current).cloned().collect();
    assert_eq!(send(&mut rig, &resent), []);
    check(&mut rig, "records were sent again");

    let names = before.values().map(|(alert, _)| &alert[0]).take(30).collect::<Vec<_>>();
    send(
        &mut rig,
        &[json!({"type": "case", "id": "stranger", "status": "contact", "attributes": {"employer": names}})],
    );
    assert_eq!(send(&mut rig, &[json!({"type": "forget", "id": "stranger"})]), []);
    check(&mut rig, "a stranger was forgotten");

    let everyone: BTreeSet<&String> = outbreaks.iter().flatten().copied().collect();
    let merges: Vec<Value> =
        everyone.iter().map(|id| json!({"type": "merge", "id": id, "into": format!("new-{id}")})).collect();
    merges.chunks(7).for_each(|merges| assert_eq!(send(&mut rig, merges), []));
    check(&mut rig, "the cases got new ids");

    rig.engine.idle(Span::days(29), Time::now());
    rig.settle();
    assert_eq!(rig.alerts(), [Value::Null; 0]);
}

#[test]
fn a_retracted_mistake_a_resend_an_unrelated_erasure_and_new_ids_change_no_alert() {
    corrections_change_no_alert(Profile::Programme, 1, true);
    corrections_change_no_alert(Profile::Backward, 2, false);
}

#[test]
fn a_wrong_link_that_reopens_closes_splits_or_merges_an_alert_is_undone_with_it() {
    let (programme, backward, wave) = (Profile::Programme, Profile::Backward, Profile::Wave);
    for (profile, seed) in [(wave, 5), (programme, 6), (backward, 7), (wave, 11), (backward, 13)] {
        corrections_change_no_alert(profile, seed, seed % 2 == 0);
    }
}

/// Every third seed, from `first`.
fn many_more_agree(profile: Profile, first: u64) {
    let mut most_kinds = 0;
    for seed in (first..30).step_by(3) {
        most_kinds = most_kinds.max(findings_are_those_from_nothing(profile, seed));
        corrections_change_no_alert(profile, seed, seed % 2 == 0);
    }
    assert!(most_kinds >= 2);
}

#[test]
#[ignore = "slow"]
fn many_more_programmes_agree() {
    many_more_agree(Profile::Programme, 3);
}

#[test]
#[ignore = "slow"]
fn many_more_backward_tracings_agree() {
    many_more_agree(Profile::Backward, 4);
}

#[test]
#[ignore = "slow"]
fn many_more_waves_agree() {
    many_more_agree(Profile::Wave, 5);
}

#[test]
fn what_waits_in_a_flood_is_caught_up_with() {
    let start = Time(i64::from(time(0)) * 1000);
    let reports: Vec<_> = epidemic(Profile::Programme, start, 1500.0, 1).take(12_000).collect();
    let (mut rig, mut has_waited) = (Rig::new(&[]), false);
    let from_nothing = |rig: &Rig| {
        let (mut anew, _) = Engine::restore(&rig.settings, Shard::ONLY, (*rig.view.state()).clone());
        anew.alerts.hurry();
        anew.publish();
        findings(&anew)
    };
    for day in reports.chunk_by(|a, b| a.time.floor(Span::DAY) == b.time.floor(Span::DAY)) {
        day.iter()
            .flat_map(|report| &report.records)
            .for_each(|record| rig.engine.apply(record, None).unwrap());
        rig.commit();
        has_waited = has_waited || findings(&rig.engine) != from_nothing(&rig);
    }
    rig.settle();
    assert!(has_waited && findings(&rig.engine) == from_nothing(&rig));
}
