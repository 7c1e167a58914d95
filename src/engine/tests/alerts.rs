use super::*;
use crate::model::event::Resolution;
use crate::model::time::{Span, Time};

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
        "5 of 5 cases since 3 January 2020, from 5 households as far as is known, have job cook, \
         against 12% of all cases. New in the last 7 days: 5."
    );
    assert_eq!(news(with_background(&[]).send(&(cases("abcde", "clerk") + &links(STAR, 2)))), []);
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
            .filter(|(_, row)| row.was_contact && row.date == i64::from(time(4)) * 1000)
            .count(),
        2
    );
    let events = rig.send(&statuses("cde", "discarded", 4));
    assert_eq!(
        (told(&events), news(events)),
        ("shrank 1; resolved 1".into(), vec![(1, Some(Resolution::NotAlike))])
    );
    assert_eq!(news(rig.send(&statuses("cde", "confirmed", 4))), [(2, None)]);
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

#[test]
fn a_second_outbreak_in_the_cluster_is_announced_and_carries_the_first_on() {
    let mut rig = alerting();
    let visit = |id| format!("{{\"type\":\"exposure\",\"case\":\"{id}\",\"setting\":\"Gym\"}}\n");
    rig.send(&links("ap aq ar as at", 2));
    let events = rig.send(&"pqrst".chars().map(visit).collect::<String>());
    assert_eq!(news(events), [(1, Some(Resolution::Merged)), (2, None)]);
    let row = rig.view.state().clusters.rows().find_map(|(_, row)| row.alert.clone()).unwrap();
    assert_eq!(
        row.findings.iter().map(|finding| finding.value.as_str()).collect::<Vec<_>>(),
        ["Gym", "cook"]
    );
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
fn a_split_raises_no_second_alert_and_the_last_part_keeps_the_first() {
    let mut rig = alerting();
    assert_eq!(news(rig.send(&(cases("pqrst", "cook") + &links("ap pq pr ps pt af", 2)))), []);
    assert_eq!(told(&rig.send(&unlinks("ap"))), "split 1 -pqrst >2; born 2 +pqrst <1");
    rig.restart();
    assert_eq!(told(&rig.send(&unlinks("ab ac ad ae af"))), "died 1 -abcdef");
    assert!(rig.view.report().lines[0].cluster.alert.is_some());
}

#[test]
fn two_alerts_that_meet_become_one() {
    let mut rig = alerting();
    assert_eq!(news(rig.send(&(cases("pqrst", "cook") + &links("pq pr ps pt", 2)))), [(2, None)]);
    assert_eq!(news(rig.send(&links("ap", 2))), [(2, Some(Resolution::Merged))]);
}

#[test]
fn it_ends_when_the_cluster_closes_or_the_attribute_is_switched_off() {
    let mut rig = alerting();
    rig.engine.idle(Span::days(29), Time::now());
    assert_eq!(news(rig.commit()), [(1, Some(Resolution::Closed))]);
    let mut rig = alerting();
    rig.settings.alert.attributes = crate::settings::List::of(&["sex"]);
    rig.restart();
    assert_eq!(news(rig.commit()), [(1, Some(Resolution::Disabled))]);
}

#[test]
fn an_alert_of_another_value_goes_on_in_the_one_that_absorbs_it() {
    let mut rig = alerting();
    rig.send(&(cases("fghij", "cook") + &links("af ag ah ai aj", 2)));
    assert_eq!(
        news(rig.send(&(cases("pqrst", "vet") + &links("pq pr ps pt pu pv pw px py pz", 2)))),
        [(2, None)]
    );
    let events = rig.send(&links("pa pb pc pd pe pf pg ph pi pj", 2));
    assert_eq!(told(&events[..1]), "died 1 -abcdefghij >2");
    assert_eq!(events.last().unwrap().alert.as_ref().unwrap().into_alert.map(|alert| alert.0), Some(2));
    assert_eq!(news(events), [(1, Some(Resolution::Merged))]);
}

#[test]
fn an_outbreak_that_doubles_overnight_and_gains_a_setting_is_still_one_alert() {
    let mut rig = alerting();
    let visit = |id| {
        format!("{{\"type\":\"exposure\",\"case\":\"{id}\",\"setting\":\"Mine\",\"time\":{}}}\n", time(2))
    };
    let overnight = cases("fghijk", "cook")
        + &links("af ag ah ai aj ak", 2)
        + &String::from_iter("afghijk".chars().map(visit));
    assert_eq!(news(rig.send(&overnight)), []);
}
