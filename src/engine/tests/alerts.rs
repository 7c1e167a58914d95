//! An alert's life, as scripts of records.

use super::*;
use crate::model::event::Resolution;
use crate::model::time::Span;

fn cases(ids: &str, job: &str) -> String {
    let case = |id| {
        format!(
            "{{\"type\":\"case\",\"id\":\"{id}\",\"time\":{},\"attributes\":{{\"job\":\"{job}\"}}}}\n",
            time(2)
        )
    };
    ids.chars().map(case).collect()
}

/// 200 unlinked cases: 180 clerks and 20 cooks.
fn with_background(overrides: &[&str]) -> Rig {
    let mut rig = Rig::new(overrides);
    let case = |n: u32| {
        let job = if n < 180 { "clerk" } else { "cook" };
        format!(
            "{{\"type\":\"case\",\"id\":{n},\"time\":{},\"attributes\":{{\"job\":\"{job}\"}}}}\n",
            time(n % 3)
        )
    };
    rig.send(&(0..200).map(case).collect::<String>());
    rig
}

/// Each alert event as its alert's id, and why it ended if it did.
fn news(events: Vec<Event>) -> Vec<(u64, Option<Resolution>)> {
    events.into_iter().filter_map(|event| event.alert).map(|news| (news.alert.0, news.reason)).collect()
}

const RAISED: [(u64, Option<Resolution>); 1] = [(1, None)];
const STAR: &str = "ab ac ad ae";

fn alerting() -> Rig {
    let mut rig = with_background(&["attributes.link_factors.job=1"]);
    assert_eq!(news(rig.send(&(cases("abcde", "cook") + &links(STAR, 2)))), RAISED);
    rig
}

#[test]
fn a_rare_value_alerts_and_explains_itself_but_a_common_one_does_not() {
    let events = with_background(&[]).send(&(cases("abcde", "cook") + &links(STAR, 2)));
    let evidence = events[1].alert.clone().unwrap().evidence.unwrap();
    assert_eq!(
        evidence.explanation,
        "5 cases since 3 January 2020, from 5 households as far as is known, have job cook \
         (100% of the 5 for whom it is known, against 12% of all cases). New in the last 7 days: 5."
    );
    assert_eq!(news(with_background(&[]).send(&(cases("abcde", "clerk") + &links(STAR, 2)))), []);
}

#[test]
fn a_share_over_more_cases_than_the_alert_has_says_who_they_are() {
    let records = cases("abcdef", "cook") + &cases("g", "clerk") + &links("ab ac ad ae af ag", 2);
    let events = with_background(&["attributes.link_factors.job=1"]).send(&records);
    let sentence = events[1].alert.clone().unwrap().evidence.unwrap().explanation;
    assert!(sentence.starts_with("6 cases"), "{sentence}");
    assert!(sentence.contains("have job cook (86% of the 7 linked cases for whom it is known"), "{sentence}");
}

#[test]
fn a_search_for_a_number_has_the_cluster_and_the_alert_before_settings_that_hold_it() {
    let mut rig = alerting();
    rig.send(r#"{"type":"exposure","case":"a","setting":"Quay 16"}"#);
    let found = json!(rig.sight().search("1"));
    let kinds = found["matches"].as_array().unwrap().iter().map(|it| it["kind"].clone());
    assert_eq!(Value::from_iter(kinds), json!(["person", "cluster", "alert", "setting"]));
}

#[test]
fn the_settings_decide_what_may_alert() {
    for (setting, job, alerts) in [
        ("alert.significance=off", "clerk", true),
        ("alert.significance=0.0000001", "cook", false),
        ("alert.min_size=6", "cook", false),
        ("alert.attributes=sex", "cook", false),
        ("alert.attributes=JOB", "cook", true),
    ] {
        let events = with_background(&[setting]).send(&(cases("abcde", job) + &links(STAR, 2)));
        assert_eq!(!news(events).is_empty(), alerts, "{setting}");
    }
}

#[test]
fn day_one_is_quiet_until_the_background_shows_the_cluster_to_be_odd() {
    let mut rig = Rig::new(&[]);
    assert_eq!(news(rig.send(&(cases("abcde", "cook") + &links(STAR, 2)))), []);
    assert_eq!(news(rig.send(&cases("fghijklmnopqrstuvwxyz", "clerk"))), RAISED);
}

#[test]
fn a_late_attribute_raises_it() {
    let mut rig = with_background(&[]);
    assert_eq!(news(rig.send(&(cases("abcd", "cook") + &links(STAR, 2)))), []);
    assert_eq!(news(rig.send(&cases("e", "cook"))), RAISED);
}

#[test]
fn other_cases_do_not_dilute_it_and_it_does_not_flap_at_the_threshold() {
    let mut rig = alerting();
    for step in [cases("fghi", "clerk") + &links("af ag ah ai", 2), unlinks("ad ae"), links("ad ae", 2)] {
        assert_eq!(news(rig.send(&step)), []);
        rig.restart();
    }
    assert_eq!(news(rig.send(&cases("cde", "clerk"))), [(1, Some(Resolution::NotAlike))]);
    assert_eq!(news(rig.send(&cases("c", "cook"))), []);
}

fn statuses(ids: &str, status: &str, day: u32) -> String {
    let record =
        |id: char| serde_json::json!({"type": "case", "id": id, "status": status, "time": time(day)});
    ids.chars().map(|id| format!("{}\n", record(id))).collect()
}

#[test]
fn contacts_count_from_the_day_they_test_positive_and_discarded_cases_no_longer() {
    let mut rig = with_background(&[]);
    let events = rig.send(&(cases("abcde", "cook") + &statuses("de", "contact", 2) + &links(STAR, 2)));
    assert_eq!((events[0].size, events[0].cases, events.len()), (5, 3, 1));
    rig.restart();
    let events = rig.send(&statuses("de", "confirmed", 4));
    assert_eq!((told(&events), events[0].cases), ("grew 1; alert 1".into(), 5));
    assert_eq!(
        rig.view
            .state()
            .nodes
            .rows()
            .filter(|(_, row)| row.was_contact && row.date.0 == i64::from(time(4)) * 1000)
            .count(),
        2
    );
    let events = rig.send(&statuses("cde", "discarded", 4));
    assert_eq!(
        (told(&events), news(events)),
        ("shrank 1; resolved 1".into(), vec![(1, Some(Resolution::NotAlike))])
    );
    assert_eq!(news(rig.send(&statuses("cde", "confirmed", 4))), RAISED);
}

#[test]
fn regrouping_old_cases_raises_nothing_but_a_late_report_does_and_stays_open() {
    let a_month_later = || {
        let mut rig = with_background(&[]);
        rig.send(&(cases("abcde", "cook") + &links("ab ac de", 2)));
        (3..=33).for_each(|day| drop(rig.send(&links("xy", day))));
        rig
    };
    assert_eq!(news(a_month_later().send(&(cases("abcde", "cook") + &links("ad", 33)))), []);
    for late in [links("ad", 2), cases("pqrst", "cook") + &links("pq pr ps pt", 2)] {
        let mut rig = a_month_later();
        assert_eq!(news(rig.send(&late)), RAISED);
        rig.restart();
        assert_eq!(news(rig.send(&links("xy", 34))), []);
    }
}

fn visits(ids: &str, setting: &str, day: u32) -> String {
    ids.chars().map(|id| format!("{}\n", visit(&id.to_string(), setting, day))).collect()
}

fn cases_of(rig: &Rig, alert: u64) -> String {
    rig.cases_of(alert).into_iter().collect()
}

#[test]
fn a_cluster_may_hold_two_alerts() {
    let mut rig = alerting();
    rig.send(&links("ap aq ar as at", 2));
    assert_eq!(news(rig.send(&visits("pqrst", "Gym", 2))), [(2, None)]);
    assert_eq!([cases_of(&rig, 1), cases_of(&rig, 2)], ["abcde", "pqrst"]);
    let frame = rig.view.frame();
    assert_eq!(frame.alerts_in(frame.cluster(ClusterId(1)).unwrap()).count(), 2);
}

#[test]
fn an_alert_may_span_clusters() {
    let mut rig = Rig::new(&[]);
    let at_work = |guest: char| {
        (0..8).map(move |n| (guest, n)).flat_map(|(guest, n)| {
        let link = |source: String| json!({"source": source, "target": format!("{guest}{n}"), "target_status": "contact", "time": time(2)});
        [link(guest.to_string()), link(format!("mate of {guest}"))].map(|link| format!("{link}\n"))
    })
    };
    let events =
        rig.send(&(visits("abcde", "Wedding", 2) + &"abcde".chars().flat_map(at_work).collect::<String>()));
    let event = json!(events.last());
    assert_eq!((&event["case_ids"], &event["case_count"]), (&json!(["a", "b", "c", "d", "e"]), &json!(5)));
    assert_eq!((&event["cases"], rig.alerts()[0]["clusters"].as_array().unwrap().len()), (&json!(2), 5));
}

#[test]
fn a_large_alert_does_not_hide_a_small_one() {
    let mut rig = Rig::new(&[]);
    assert_eq!(news(rig.send(&visits("abcdefghijkl", "Supermarket", 2))), RAISED);
    assert_eq!(news(rig.send(&visits("abcde", "Choir", 2))), [(2, None)]);
}

#[test]
fn it_follows_its_cases_into_a_larger_cluster() {
    let mut rig = alerting();
    rig.send(&links("pq pr ps pt pu", 2));
    let events = rig.send(&links("ap", 2));
    assert_eq!(told(&events), "died 1 -abcde >2; merged 2 +abcde <1");
    rig.restart();
    let events = rig.send(&unlinks("ap ab ac ad ae pq pr ps pt pu"));
    assert_eq!((told(&events[1..]), news(events)), ("resolved 2".into(), vec![(1, Some(Resolution::Died))]));
}

#[test]
fn when_a_link_is_retracted_the_alert_stays_with_its_first_cases_and_the_rest_get_their_own() {
    let mut rig = alerting();
    rig.review(1, ReviewStatus::Confirmed);
    assert_eq!(news(rig.send(&(cases("pqrstu", "cook") + &links("ap pq pr ps pt pu", 2)))), []);
    rig.restart();
    assert_eq!(told(&rig.send(&unlinks("ap"))), "split 1 -abcde >2; born 2 +abcde <1; alert 1");
    assert_eq!([cases_of(&rig, 1), cases_of(&rig, 2)], ["abcde", "pqrstu"]);
}

#[test]
fn two_alerts_that_meet_become_one_and_are_two_again_when_that_is_retracted() {
    let mut rig = alerting();
    assert_eq!(news(rig.send(&(cases("pqrst", "cook") + &links("pq pr ps pt", 2)))), [(2, None)]);
    rig.review(1, ReviewStatus::Dismissed);
    rig.review(2, ReviewStatus::Confirmed);
    rig.commit();
    let before = rig.alerts();
    assert_eq!(news(rig.send(&links("ap", 2))), [(1, Some(Resolution::Merged))]);
    let review = rig.alerts()[0]["review"].clone();
    assert_eq!((cases_of(&rig, 2).as_str(), &review["status"]), ("abcdepqrst", &json!("confirmed")));
    assert!(review["history"].as_array().unwrap().iter().any(|change| change["from_alert"] == "1"));
    rig.restart();
    assert_eq!(news(rig.send(&unlinks("ap"))), RAISED);
    let reviews = |alerts: &[Value]| Vec::from_iter(alerts.iter().map(|entry| entry["review"].clone()));
    assert_eq!((reviews(&rig.alerts()), cases_of(&rig, 1)), (reviews(&before), "abcde".into()));
}

#[test]
fn two_alerts_become_one_when_their_settings_do() {
    let mut rig = Rig::new(&[]);
    rig.send(&(visits("abcde", "St Mary's", 2) + &visits("pqrstu", "Marienschule", 2)));
    let events = rig.post(&[json!({"type": "merge", "setting": "St Mary's", "into": "Marienschule"})]);
    assert_eq!(
        (news(events), cases_of(&rig, 1)),
        (vec![(2, Some(Resolution::Merged))], "abcdepqrstu".into())
    );
    assert!(rig.alerts()[0]["explanation"].as_str().unwrap().contains("were at Marienschule"));
}

#[test]
fn a_forgotten_case_leaves_its_alert_and_whoever_gets_its_slot_does_not_join() {
    let mut rig = alerting();
    rig.post(&[json!({"type": "forget", "id": "e"})]);
    rig.send(&cases("z", "cook"));
    assert_eq!((cases_of(&rig, 1), &rig.alerts()[0]["case_count"]), ("abcd".into(), &json!(4)));
}

#[test]
fn a_huge_setting_is_not_gone_through_for_every_record_but_catches_up() {
    let mut rig = Rig::new(&[]);
    let visit = |case: u32| format!("{}\n", visit(&case.to_string(), "Hall", 2));
    rig.send(&(0..20_000).map(visit).collect::<String>());
    let counts: BTreeSet<_> = (20_000..20_030)
        .map(|case| (rig.send(&visit(case)), rig.alerts()[0]["case_count"].as_u64()).1)
        .collect();
    assert!(counts.len() < 6, "{counts:?}");
    rig.settle();
    assert_eq!(rig.alerts()[0]["case_count"], 20_030);
}

#[test]
fn it_ends_when_its_last_case_is_old_or_the_attribute_is_switched_off() {
    let mut rig = alerting();
    let meetings_go_on =
        (3..=33).flat_map(|day| news(rig.send(&links("ab", day))).into_iter().map(move |news| (day, news)));
    assert_eq!(Vec::from_iter(meetings_go_on), [(31, (1, Some(Resolution::Closed)))]);
    rig.engine.idle(Span::days(90), Time::now());
    rig.settle();
    assert_eq!((rig.view.state().alerts.rows().count(), rig.view.state().alert_cases.rows().count()), (0, 0));
    let mut rig = alerting();
    rig.settings.alert.attributes = crate::settings::List::of(&["sex"]);
    rig.restart();
    assert_eq!(news(rig.commit()), [(1, Some(Resolution::Disabled))]);
}

#[test]
fn an_outbreak_that_doubles_overnight_and_gains_a_setting_is_still_one_alert() {
    let mut rig = alerting();
    let overnight = cases("fghijk", "cook") + &links("af ag ah ai aj ak", 2) + &visits("afghijk", "Mine", 2);
    assert_eq!(news(rig.send(&overnight)), []);
}
