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
        "5 of 5 cases have job cook; 12% of all cases do. 5 new in the last 7 days."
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
fn it_does_not_flap_at_the_threshold() {
    let mut rig = alerting();
    for step in [cases("fg", "clerk") + &links("af ag", 2), unlinks("af ag"), links("af ag", 2)] {
        assert_eq!(news(rig.send(&step)), []);
        rig.restart();
    }
    assert_eq!(
        news(rig.send(&(cases("hi", "clerk") + &links("ah ai", 2)))),
        [(1, Some(Resolution::NotAlike))]
    );
    assert_eq!(news(rig.send(&unlinks("ah ai"))), []);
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
fn an_alert_passes_to_an_absorber_whose_own_ends_in_the_same_commit() {
    let mut rig = alerting();
    rig.send(&(cases("fghij", "cook") + &links("af ag ah ai aj", 2)));
    assert_eq!(
        news(rig.send(&(cases("pqrst", "vet") + &links("pq pr ps pt pu pv pw px py pz", 2)))),
        [(2, None)]
    );
    let events = rig.send(&links("pa pb pc pd pe pf pg ph pi pj", 2));
    assert_eq!(told(&events[..1]), "died 1 -abcdefghij >2");
    assert_eq!(news(events), [(2, Some(Resolution::NotAlike))]);
}
