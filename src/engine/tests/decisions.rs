//! What people decide about an alert lasts, through restarts and whatever the data does next.

use super::*;

fn outbreak(prefix: &str, setting: &str, cases: std::ops::Range<u32>, day: u32) -> Vec<Value> {
    let ids = cases.map(|n| format!("{prefix}{n}"));
    ids.flat_map(|id| [status(&id, "confirmed", day), visit(&id, setting, day)]).collect()
}

/// Alert 1 has a0 to a7 at the Canteen, and alert 2 has b0 to b5 at the Kitchen. Nobody has met `lone`.
fn two_alerts() -> Rig {
    let mut rig = Rig::new(&[]);
    rig.post(&outbreak("a", "Canteen", 0..8, 1));
    rig.post(&[outbreak("b", "Kitchen", 0..6, 1), vec![status("lone", "confirmed", 1)]].concat());
    rig
}

fn ids(ids: &str) -> Vec<Name> {
    ids.split_whitespace().map(Name::from).collect()
}

fn joining(joining: Joining) -> ReviewChange {
    ReviewChange { joining: Some(joining), ..by_a_tracer() }
}

fn days_pass(rig: &mut Rig, days: std::ops::Range<u32>) {
    for day in days {
        let idle = (0..3).map(|n| format!("{}\n", status(&format!("idle{day}-{n}"), "contact", day)));
        rig.send(&idle.collect::<String>());
    }
    rig.restart();
}

fn entry(rig: &Rig, alert: u64) -> Value {
    json!(rig.sight().alert(AlertId(alert)))
}

/// The alerts' events of the next commits, as `alert 1` or `resolved 2`.
fn news(rig: &mut Rig, records: &[Value]) -> Vec<String> {
    let events = [rig.post(records), rig.post(&[])].concat();
    events
        .iter()
        .filter_map(|event| Some(format!("{} {}", event.kind.label(), event.alert.as_ref()?.alert)))
        .collect()
}

#[test]
fn joined_alerts_grow_as_one_and_part_as_they_would_have_been() {
    let mut rig = two_alerts();
    rig.review(1, ReviewStatus::Investigating);
    rig.review(2, ReviewStatus::Dismissed);
    rig.decide(2, joining(Joining::Into(1))).unwrap();
    assert_eq!(news(&mut rig, &[]), ["resolved 2"]);
    assert_eq!(rig.decide(1, joining(Joining::Into(2))), Err(ReviewRefusal::Circle));
    assert!(news(&mut rig, &outbreak("b", "Kitchen", 6..9, 2)).is_empty());
    assert_eq!((rig.cases_of(1).len(), &entry(&rig, 1)["findings"][1]["alike"]), (17, &json!(9)));

    rig.decide(2, joining(Joining::Apart)).unwrap();
    assert_eq!(news(&mut rig, &[]), ["alert 2"]);
    let standing = |alert| json!([entry(&rig, alert)["review"]["status"], rig.cases_of(alert).len()]);
    assert_eq!([standing(1), standing(2)], [json!(["investigating", 8]), json!(["dismissed", 9])]);
}

#[test]
fn alerts_that_people_have_parted_are_not_merged_again() {
    let mut rig = two_alerts();
    assert_eq!(
        news(&mut rig, &[json!({"type": "merge", "setting": "Kitchen", "into": "Canteen"})]),
        ["resolved 2"]
    );
    rig.decide(2, joining(Joining::Apart)).unwrap();
    assert_eq!(news(&mut rig, &outbreak("c", "Canteen", 0..2, 2)), ["alert 2"]);
}

#[test]
fn people_put_in_or_out_stay_so_under_new_ids_and_raise_nothing_of_their_own() {
    let mut rig = two_alerts();
    let change = ReviewChange { include: ids("lone"), exclude: ids("a0 a1 a2 a3 a4 a5"), ..by_a_tracer() };
    rig.decide(1, change).unwrap();
    let renamed = ["lone", "a0"].map(|id| json!({"type": "merge", "id": id, "into": format!("new-{id}")}));
    assert!(news(&mut rig, &[&renamed[..], &[status("new-lone", "discarded", 1)]].concat()).is_empty());
    assert_eq!(Vec::from_iter(rig.cases_of(1)), ["a6", "a7", "new-lone"]);
    assert!(entry(&rig, 1)["explanation"].as_str().unwrap().contains("2 were at Canteen"));

    let stranger = ReviewChange { include: ids("a1 nobody"), ..by_a_tracer() };
    assert_eq!(rig.decide(1, stranger), Err(ReviewRefusal::Nobody("nobody".into())));
    rig.post(&[json!({"type": "forget", "id": "new-lone"})]);
    assert_eq!((rig.cases_of(1).len(), rig.view.state().decisions.rows().count()), (2, 6));
}

#[test]
fn an_alert_opened_by_hand_follows_its_setting_and_is_not_raised_again() {
    let mut rig = Rig::new(&[]);
    rig.post(&[outbreak("a", "Gym", 0..2, 1), vec![status("lone", "confirmed", 1)]].concat());
    assert_eq!(rig.engine.review(Subject::Setting("GYM".into()), by_a_tracer(), Time(0)), Ok(AlertId(1)));
    rig.engine
        .review(Subject::People, ReviewChange { include: ids("lone"), ..by_a_tracer() }, Time(0))
        .unwrap();
    assert_eq!(news(&mut rig, &[]), ["alert 1", "alert 2"]);
    assert!(news(&mut rig, &outbreak("a", "Gym", 2..3, 2)).is_empty());
    assert_eq!((rig.cases_of(1).len(), rig.cases_of(2).len()), (3, 1));
    assert!(news(&mut rig, &outbreak("a", "Gym", 3..9, 2)).is_empty());
    assert_eq!(rig.cases_of(1).len(), 9);
}

#[test]
fn one_opened_on_a_cluster_takes_up_the_finding_that_its_cases_come_to_have() {
    let mut rig = Rig::new(&[]);
    rig.post(&outbreak("a", "Gym", 0..4, 1));
    rig.engine.review(Subject::Cluster(ClusterId(1)), by_a_tracer(), Time(0)).unwrap();
    assert_eq!(news(&mut rig, &[]), ["alert 1"]);
    assert!(news(&mut rig, &outbreak("a", "Gym", 4..6, 2)).is_empty());
    assert_eq!(rig.cases_of(1).len(), 6);
}

#[test]
fn taking_an_alert_replaces_no_owner_and_leaves_it_confirmed() {
    let mut rig = two_alerts();
    let take = |owner: &str| ReviewChange { take: true, owner: Some(owner.into()), ..by_a_tracer() };
    rig.review(1, ReviewStatus::Confirmed);
    rig.decide(1, take("north")).unwrap();
    assert_eq!(rig.decide(1, take("south")), Err(ReviewRefusal::Owned("north".into())));
    rig.commit();
    let review = &rig.alerts()[0]["review"];
    assert_eq!(json!([review["status"], review["owner"]]), json!(["confirmed", "north"]));
}

#[test]
fn the_register_keeps_every_case_of_an_outbreak_that_outlasts_the_window_and_no_person() {
    let mut rig = two_alerts();
    rig.review(1, ReviewStatus::Confirmed);
    for week in 1..20 {
        days_pass(&mut rig, 7 * week - 6..7 * week);
        rig.post(&outbreak(&format!("w{week}-"), "Canteen", 0..6, 7 * week));
    }
    days_pass(&mut rig, 134..300);
    let (state, kept) = (rig.view.state(), entry(&rig, 1));
    assert_eq!((state.alerts.rows().count(), state.alert_cases.rows().count()), (1, 0));
    let expected = json!([8 + 19 * 6, Time(i64::from(time(1)) * 1000), "On 1"]);
    assert_eq!(json!([kept["cases_in_all"], kept["first_case"], kept["review"]["note"]]), expected);

    rig.review(1, ReviewStatus::Dismissed);
    days_pass(&mut rig, 300..380);
    assert_eq!(entry(&rig, 1)["review"]["status"], "dismissed");
    days_pass(&mut rig, 380..395);
    assert_eq!(entry(&rig, 1), Value::Null);
}

#[test]
fn a_decision_outlasts_the_retraction_and_return_of_all_that_it_is_about() {
    let mut rig = two_alerts();
    let unlink = |id: &str, setting: &str| json!({"type": "unlink", "case": id, "setting": setting});
    let visits = |day| [visit("q", "Canteen", day), visit("g0", "Gym", day), visit("g1", "Gym", day)];
    rig.post(&visits(1));
    rig.decide(1, ReviewChange { exclude: ids("q"), ..by_a_tracer() }).unwrap();
    let mut open =
        |setting: &str| rig.engine.review(Subject::Setting(setting.into()), by_a_tracer(), Time(0));
    assert_eq!([open("canteen"), open("Gym")], [Err(ReviewRefusal::Open(AlertId(1))), Ok(AlertId(3))]);
    assert_eq!(news(&mut rig, &[]), ["alert 3"]);
    assert_eq!(
        news(&mut rig, &[unlink("q", "Canteen"), unlink("g0", "Gym"), unlink("g1", "Gym")]),
        ["resolved 3"]
    );
    assert_eq!(news(&mut rig, &visits(2)), ["alert 3"]);
    assert_eq!((rig.cases_of(1).len(), rig.cases_of(3).len()), (8, 2));
}

#[test]
fn joining_keeps_a_confirmation_until_a_later_review_and_what_has_ended_is_not_parted() {
    let mut rig = two_alerts();
    rig.review(1, ReviewStatus::Confirmed);
    rig.review(2, ReviewStatus::Investigating);
    rig.decide(1, joining(Joining::Into(2))).unwrap();
    days_pass(&mut rig, 2..40);
    assert_eq!(
        json!([entry(&rig, 2)["review"]["status"], entry(&rig, 2)["resolved"]["reason"]]),
        json!(["confirmed", "closed"])
    );
    assert_eq!(rig.decide(1, joining(Joining::Apart)), Err(ReviewRefusal::Over));
    let dismissal = ReviewChange { status: Some(ReviewStatus::Dismissed), ..by_a_tracer() };
    rig.engine.review(Subject::Alert(AlertId(2)), dismissal, Time::now()).unwrap();
    rig.commit();
    assert_eq!(entry(&rig, 2)["review"]["status"], "dismissed");
}

#[test]
fn an_erasure_reaches_the_notes_though_its_id_comes_back_at_once_and_spares_a_value_that_others_then_have() {
    let mut rig = two_alerts();
    rig.decide(1, ReviewChange { note: Some("a0 is very ill".into()), ..by_a_tracer() }).unwrap();
    let with_job = |id: String, job: &str| json!({"type": "case", "id": id, "time": time(1), "attributes": {"job": job}});
    let mut records = Vec::from_iter((0..100).map(|n| with_job(format!("clerk{n}"), "clerk")));
    records.extend([
        with_job("a0".into(), "miner"),
        json!({"type": "forget", "id": "a0"}),
        visit("a0", "Canteen", 1),
    ]);
    records.extend((0..7).map(|n| with_job(format!("m{n}"), "miner")));
    records.extend((1..7).map(|n| json!({"source": "m0", "target": format!("m{n}"), "time": time(1)})));
    assert_eq!(news(&mut rig, &records), ["alert 3"]);
    assert_eq!(
        json!([entry(&rig, 1)["review"]["note"], entry(&rig, 3)["value"]]),
        json!(["(forgotten) is very ill", "miner"])
    );
}

#[test]
fn a_dismissed_alert_that_a_mistake_reopened_is_dismissed_again_unless_someone_took_it_up() {
    let mut rig = two_alerts();
    for (alert, setting) in [(1, "Canteen"), (2, "Kitchen")] {
        rig.review(alert, ReviewStatus::Dismissed);
        rig.post(&outbreak(setting, setting, 0..5, 1));
        assert_eq!(entry(&rig, alert)["review"]["status"], "new");
    }
    rig.decide(2, ReviewChange { note: Some("Looking".into()), ..by_a_tracer() }).unwrap();
    rig.commit();
    rig.restart();
    let unlink = |setting: &str| json!({"type": "unlink", "case": format!("{setting}0"), "setting": setting});
    rig.post(&["Canteen", "Kitchen"].map(unlink));
    rig.restart();
    assert_eq!([1, 2].map(|alert| entry(&rig, alert)["review"]["status"].clone()), ["dismissed", "new"]);
}
