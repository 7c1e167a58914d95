//! What raises an alert, and what the alert then says.

use super::*;

const TODAY: u32 = 100;
const FIVE: &str = "a b c d e";
const BUTCHER: &[(&str, &str)] = &[("job", "butcher")];

/// Records that are sent in one commit, among 300 unlinked cases of whom 3% are butchers and 10% live in Quayside.
struct Town {
    settings: Vec<&'static str>,
    records: Vec<Value>,
}

impl Town {
    fn new(settings: &[&'static str]) -> Town {
        let mut town = Town { settings: [settings, &["window.retention=off"]].concat(), records: Vec::new() };
        for number in 0..300 {
            let job = if number < 9 { "butcher" } else { "clerk" };
            let district = if number % 10 == 0 { "Quayside" } else { "Centre" };
            town.cases(
                &format!("other{number}"),
                TODAY - number % 3,
                &[("job", job), ("district", district)],
            );
        }
        town
    }

    fn cases(&mut self, names: &str, day: u32, values: &[(&str, &str)]) -> &mut Town {
        let attributes = BTreeMap::from_iter(values.iter().copied());
        let case = |id| json!({"type": "case", "id": id, "status": "confirmed", "time": time(day), "attributes": attributes});
        self.records.extend(names.split(' ').map(case));
        self
    }

    /// A name with a capital is a setting's. Any other that is not a case's is a contact's.
    fn meet(&mut self, names: &str, other: &str, context: Option<&str>) -> &mut Town {
        self.records.extend(names.split(' ').map(|name| match other.starts_with(char::is_uppercase) {
            true => visit(name, other, TODAY),
            false => json!({"source": name, "target": other, "context": context, "time": time(TODAY),
                "source_status": "contact", "target_status": "contact"}),
        }));
        self
    }

    /// So many cases at a setting on each of these days.
    fn regulars(&mut self, setting: &str, days: std::ops::RangeInclusive<u32>, each_day: u32) -> &mut Town {
        for (day, _) in days.flat_map(|day| (0..each_day).map(move |n| (day, n))) {
            let id = format!("regular{}", self.records.len());
            self.cases(&id, day, &[]).records.push(visit(&id, setting, day));
        }
        self
    }

    /// 1000 people were named long ago, and so many of them fell ill on each of the last 14 days.
    fn incidence(&mut self, each_day: u32) -> &mut Town {
        for number in 0..1000 {
            let (id, namer) = (format!("named{number}"), format!("namer{}", number / 100));
            self.records
                .push(json!({"source": namer, "target": id, "target_status": "contact", "time": time(40)}));
            if number < 14 * each_day {
                self.records.push(status(&id, "confirmed", TODAY - number % 14));
            }
        }
        self
    }

    fn alerts(&self) -> Vec<Value> {
        let events = Rig::new(&self.settings).post(&self.records);
        events.iter().filter(|event| event.kind == EventType::Alert).map(|event| json!(event)).collect()
    }

    /// The values of each alert's findings.
    fn values(&self) -> String {
        let values = |alert: &Value| {
            Vec::from_iter(
                alert["findings"].as_array().unwrap().iter().map(|it| it["value"].as_str().unwrap()),
            )
            .join(", ")
        };
        Vec::from_iter(self.alerts().iter().map(values)).join("; ")
    }
}

#[test]
fn several_kinds_of_evidence_make_one_alert_led_by_where_to_go() {
    let mut town = Town::new(&[]);
    town.cases("a b c d e f", TODAY, &[("job", "butcher"), ("district", "Quayside")]);
    town.meet("a b c d e f", "foreman", Some("work")).meet("a b c", "Plant", None);
    // Other linked people do not share their district, so here it is worth a word.
    for pair in 0..100 {
        town.meet(&format!("other{}", 10 * (pair % 30)), &format!("other{}", 2 * pair + 1), None);
    }
    assert_eq!(town.values(), "Plant, work, butcher, Quayside");
}

#[test]
fn living_in_one_place_is_no_news_where_linked_people_do_unless_it_is_asked_for() {
    for (overrides, expected) in
        [(&[][..], ""), (&["alert.attributes=district"], "Quayside"), (&["attributes.places=[]"], "Quayside")]
    {
        let mut town = Town::new(overrides);
        town.cases("a b c d e f", TODAY, &[("district", "Quayside")]).meet("b c d e f", "a", None);
        assert_eq!(town.values(), expected, "{overrides:?}");
    }
}

#[test]
fn shared_contacts_tie_cases_into_a_circle_but_one_among_many_does_not() {
    let mut town = Town::new(&[]);
    town.cases(FIVE, TODAY, &[]).meet("a b c d p q r", "x", Some("choir"));
    for contact in ["w", "x", "y", "z"] {
        town.meet("e", contact, Some("choir")).meet("a b c d", &format!("{contact}2"), Some("choir"));
    }
    assert_eq!(town.meet("a", "y", Some("work")).values(), "");
    assert_eq!(town.meet("a", "y", Some("Choir")).values(), "choir");
}

#[test]
fn neither_home_nor_a_vague_context_is_a_finding() {
    for context in ["home", "other"] {
        assert_eq!(Town::new(&[]).cases(FIVE, TODAY, &[]).meet(FIVE, "x", Some(context)).values(), "");
    }
}

#[test]
fn a_household_counts_once_however_it_is_known() {
    let ways: [&dyn Fn(&mut Town); 3] = [
        &|town| _ = town.meet("a", "b", Some("household")),
        &|town| _ = town.meet("a b", "child", Some("home")),
        &|town| {
            town.records.extend(["a", "b"].map(|id| json!({"type": "case", "id": id, "household": "H1"})))
        },
    ];
    for live_together in ways {
        let mut town = Town::new(&[]);
        assert_eq!(town.cases(FIVE, TODAY, BUTCHER).meet(FIVE, "Plant", None).values(), "Plant, butcher");
        live_together(&mut town);
        assert_eq!(town.values(), "");
    }
}

#[test]
fn old_cases_do_not_dilute_a_homogeneous_cluster() {
    let mut town = Town::new(&[]);
    town.cases("p q r s t u v w", 40, &[("job", "clerk")]).cases(FIVE, TODAY, BUTCHER);
    assert_eq!(town.meet("b c d e p q r s t u v w", "a", None).values(), "butcher");
}

#[test]
fn each_kind_has_its_own_size_and_span() {
    let two_in_a_fortnight = ["alert.by_setting.min_size=2", "alert.by_setting.span=14d"];
    for (overrides, apart, expected) in
        [(&two_in_a_fortnight[..], 14, "Gym"), (&two_in_a_fortnight, 15, ""), (&[], 1, "")]
    {
        let mut town = Town::new(overrides);
        town.cases("a", TODAY - apart, BUTCHER).cases("b", TODAY, BUTCHER).meet("a b", "Gym", None);
        assert_eq!(town.values(), expected);
    }
    let mut town = Town::new(&["alert.by_setting.enabled=false"]);
    assert_eq!(town.cases(FIVE, TODAY, BUTCHER).meet(FIVE, "Gym", None).values(), "butcher");
}

#[test]
fn a_circle_is_weighed_against_its_size_and_the_towns_incidence() {
    let team = |settings, cases_each_day| {
        let mut town = Town::new(settings);
        town.incidence(cases_each_day).cases(FIVE, TODAY, &[]).meet("b c d e", "a", Some("work"));
        (0..25).for_each(|colleague| _ = town.meet("a", &format!("colleague{colleague}"), Some("work")));
        town.alerts()
    };
    // 14.5 cases in 13,895 days of watching, for 30 people over 7 days, and four further cases.
    let (finding, mean) = (team(&[], 1)[0]["findings"][0].clone(), 30.0 * 7.0 * 14.5 / 13_895.0);
    let (expected, p_value) = (finding["expected"].as_f64().unwrap(), finding["p_value"].as_f64().unwrap());
    let fewer = (-expected).exp() * (1.0 + expected + expected.powi(2) / 2.0 + expected.powi(3) / 6.0);
    assert!((expected / mean - 1.0).abs() < 0.045 && (p_value - (1.0 - fewer)).abs() < 1e-9, "{finding}");
    assert_eq!(team(&[], 8), [Value::Null; 0]);
    for by_count_alone in [&["alert.by_context.min_size=5"], &["alert.significance=off"]] {
        let finding = &team(by_count_alone, 8)[0]["findings"][0];
        assert_eq!((&finding["expected"], &finding["p_value"]), (&Value::Null, &json!(1.0)));
    }
}

#[test]
fn a_setting_is_weighed_against_its_history_and_the_rest_of_the_town() {
    let latest_at_the_shop = |settings, in_the_shop, elsewhere| {
        let mut town = Town::new(settings);
        town.incidence(1);
        for (days, (own, others)) in
            [(11..=TODAY - 8, (1, 19)), (TODAY - 7..=TODAY, (in_the_shop, elsewhere))]
        {
            town.regulars("Shop", days.clone(), own).regulars("Station", days, others);
        }
        town.alerts().into_iter().rfind(|alert| alert["value"] == "Shop" && alert["recent_cases"] != 0)
    };
    assert_eq!((latest_at_the_shop(&[], 1, 19), latest_at_the_shop(&[], 3, 57)), (None, None));
    assert!(latest_at_the_shop(&["alert.by_setting.min_size=5"], 1, 19).is_some());
    let alert = latest_at_the_shop(&[], 4, 19).unwrap();
    let days = (time(TODAY)
        - Time::parse(alert["since"].as_str().unwrap()).unwrap().0.div_euclid(1000) as u32)
        / 86_400
        + 1;
    assert!(
        (alert["findings"][0]["expected"].as_f64().unwrap() / f64::from(days) - 1.0).abs() < 0.02,
        "{alert}"
    );
    assert!(
        alert["explanation"]
            .as_str()
            .unwrap()
            .contains(&format!("were at Shop, where about {days} were expected."))
    );
}

#[test]
fn a_value_that_has_much_of_the_town_for_months_names_no_place() {
    let mut town = Town::new(&[]);
    town.regulars("Contact with a patient", 1..=TODAY - 8, 1).regulars(
        "Contact with a patient",
        TODAY - 7..=TODAY,
        9,
    );
    (1..=TODAY).for_each(|day| _ = town.regulars(&format!("Venue {day}"), day..=day, 4));
    let recent: Vec<Value> = town.cases(FIVE, TODAY, &[]).meet(FIVE, "Choir", None).alerts();
    let recent = recent.iter().filter(|alert| alert["recent_cases"] != 0).map(|alert| &alert["value"]);
    assert_eq!(Vec::from_iter(recent), ["Choir"]);
}

#[test]
fn the_sentence_says_how_many_since_when_from_how_many_homes_and_what_they_share() {
    let mut town = Town::new(&[]);
    town.cases("a b c", 90, BUTCHER).cases("d e f", TODAY, BUTCHER).cases("g", 95, &[]);
    town.meet("a", "b", Some("home")).meet("a b c d e f g", "x", Some("work")).meet("a d e g", "Plant", None);
    assert_eq!(
        town.alerts()[0]["explanation"],
        "Of 7 cases since 31 March 2020, from 6 households, 4 were at Plant. Also, 7 are linked through work; \
         6 have job butcher (100% of the 6 for whom it is known, against 5% of all cases). \
         New in the last 7 days: 4, after 3 in the 7 days before."
    );
}

#[test]
fn someone_with_links_in_very_many_contexts_ties_nobody_together() {
    for (contexts, expected) in [(49, "ward"), (50, "")] {
        let mut town = Town::new(&[]);
        town.cases("hub a b c d", TODAY, &[]);
        for case in ["a", "b", "c", "d"] {
            town.meet(case, "hub", Some("ward"));
        }
        for number in 0..contexts {
            town.meet("hub", &format!("visitor{number}"), Some(&format!("room {number}")));
        }
        assert_eq!(town.values(), expected);
    }
}
