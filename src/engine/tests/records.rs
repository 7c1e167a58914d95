//! What records mean when they come late, twice or out of order.

use super::*;
use crate::model::time::Span;

impl Rig {
    /// As the API shows them.
    fn person(&self, id: &str) -> Value {
        json!(self.sight().case(id))
    }
}

#[test]
fn null_clears_a_field_and_leaving_it_out_does_not() {
    let mut rig = Rig::new(&[]);
    let known = |rig: &Rig| ["household", "onset", "location"].map(|field| !rig.person("a")[field].is_null());
    rig.post(&[json!({"type": "case", "id": "a", "household": "H", "onset": time(1), "lat": 1, "lon": 2})]);
    for (record, expected) in [
        (json!({"type": "case", "id": "a", "household": "NA"}), [true, true, true]),
        (json!({"type": "case", "id": "a", "household": null}), [false, true, true]),
        (json!({"type": "case", "id": "a", "onset": null}), [false, false, true]),
        (json!({"type": "case", "id": "a", "lat": null, "lon": null}), [false, false, false]),
    ] {
        let sent_on = crate::input::encode(&rig.records(&record.to_string())[0]);
        rig.post(&[serde_json::from_slice(&sent_on).unwrap()]);
        assert_eq!(known(&rig), expected, "{record}");
    }
}

/// Its clock stands at day 100, so that its window starts on day 10.
fn on_day_100() -> Rig {
    let mut rig = Rig::new(&[]);
    rig.send(&(98..=100).map(|day| links("xy", day)).collect::<String>());
    rig
}

#[test]
fn the_later_arrival_wins_unless_it_is_an_older_contact_or_from_before_the_window() {
    for (statuses, expected) in [
        (&[("confirmed", 50), ("contact", 45)][..], ("confirmed", 50)),
        (&[("suspected", 40), ("confirmed", 50), ("contact", 45)], ("confirmed", 40)),
        (&[("suspected", 40), ("confirmed", 50), ("confirmed", 50)], ("confirmed", 40)),
        (&[("confirmed", 50), ("contact", 50)], ("contact", 50)),
        (&[("confirmed", 50), ("discarded", 45)], ("discarded", 45)),
        (&[("confirmed", 50), ("discarded", 5)], ("confirmed", 50)),
        (&[("contact", 50), ("confirmed", 5)], ("contact", 50)),
        (&[("confirmed", 50), ("confirmed", 45)], ("confirmed", 45)),
    ] {
        let mut rig = on_day_100();
        for &(given, day) in statuses {
            rig.post(&[status("a", given, day)]);
        }
        let (person, date) = (rig.person("a"), Time(i64::from(time(expected.1)) * 1000));
        assert_eq!((&person["status"], &person["date"]), (&json!(expected.0), &json!(date)), "{statuses:?}");
    }
}

#[test]
fn an_older_status_counts_for_someone_who_is_known_only_from_a_link() {
    let mut rig = on_day_100();
    rig.send(&links("ab ac ad", 50));
    rig.post(&[json!({"type": "case", "id": "d", "time": time(50)})]);
    rig.post(&[status("b", "contact", 45), status("c", "contact", 5), status("d", "contact", 45)]);
    assert_eq!(["b", "c", "d"].map(|id| rig.person(id)["is_case"] == true), [false, false, true]);
}

#[test]
fn merging_two_unknown_ids_makes_nobody_and_still_joins_them() {
    let mut rig = on_day_100();
    rig.post(&[json!({"type": "merge", "id": "old", "into": "kept"})]);
    assert_eq!([rig.person("old"), rig.person("kept")], [Value::Null, Value::Null]);
    assert_eq!(rig.view.report().people_by_status().map(|(_, people)| people).sum::<u32>(), 2);
    rig.post(&[json!({"type": "case", "id": "old", "first_status": "contact"})]);
    assert_eq!([&rig.person("old")["id"], &rig.person("kept")["status"]], ["kept", "contact"]);
}

#[test]
fn a_setting_goes_by_its_first_spelling_and_by_the_names_that_were_merged_into_it() {
    let mut rig = on_day_100();
    let setting_of = |rig: &Rig, id| rig.person(id)["links"][0]["target"].clone();
    rig.post(&[visit("a", "St Mary's", 100), visit("b", "ST. MARYS", 100), visit("c", "Marienschule", 100)]);
    assert_eq!([setting_of(&rig, "b"), setting_of(&rig, "c")], ["St Mary's", "Marienschule"]);
    let events = rig.post(&[json!({"type": "merge", "setting": "marienschule", "into": "st marys"})]);
    assert_eq!(told(&events), "died 3 -c >2; merged 2 +c <3");
    rig.engine.idle(Span::days(200), Time::now());
    rig.commit();
    rig.post(&[visit("d", "Marienschule", 300)]);
    assert_eq!(setting_of(&rig, "d"), "St Mary's");
}

#[test]
fn someone_who_left_the_window_and_is_named_again_is_no_new_case() {
    let mut rig = on_day_100();
    rig.post(&[status("b", "contact", 100), status("c", "confirmed", 100), status("f", "contact", 100)]);
    rig.send(&(links("ab ac ad ae af ag", 100) + &unlinks("ag")));
    rig.engine.idle(Span::days(100), Time::now());
    rig.post(&[]);
    assert_eq!(rig.view.state().nodes.rows().count(), 0);
    rig.post(&[json!({"type": "forget", "id": "f"})]);
    rig.send(&links("zb zc zd ze zf zg", 200));
    rig.post(&["b", "e"].map(|id| json!({"type": "case", "id": id, "attributes": {"job": "cook"}})));
    let cases: String =
        "bcdefgz".chars().filter(|id| rig.person(&id.to_string())["is_case"] == true).collect();
    assert_eq!(cases, "efgz");
    rig.engine.idle(Span::days(100), Time::now());
    rig.post(&[]);
    rig.engine.idle(Span::days(8 * 90), Time::now());
    rig.post(&[]);
    assert_eq!(rig.view.state().traces.rows().count(), 0);
}

/// Versions of a few people and meetings, each whole, as a source system would send them.
fn history(rng: &mut fastrand::Rng) -> Vec<Value> {
    let version = |number: u32| {
        let (a, day, id) = (rng.usize(..4), rng.u32(98..=100), format!("r{}", rng.u8(..4)));
        let (a, b) = (["a", "b", "c", "d"][a], ["a", "b", "c", "d"][(a + rng.usize(1..4)) % 4]);
        let mut record = match rng.u8(..9) {
            0 | 1 => {
                json!({"type": "case", "id": a, "status": rng.choice(["contact", "confirmed"]), "attributes": {"n": number}})
            }
            2 | 3 => json!({"source": a, "target": b, "time": time(day), "id": id, "context": number}),
            4 => json!({"source": a, "target": b, "time": time(day), "context": number}),
            5 => visit(a, rng.choice(["Gym", "GYM"]).unwrap(), day),
            6 => json!({"type": "unlink", "id": id}),
            7 => json!({"type": "unlink", "source": a, "target": b, "time": rng.bool().then(|| time(day))}),
            _ => json!({"type": "unlink", "case": a, "setting": "gym"}),
        };
        record["updated"] = json!(time(100) + number);
        record
    };
    (0..30).map(version).collect()
}

#[test]
fn records_that_say_when_they_were_updated_can_come_in_any_order() {
    let outcome = |records: &[Value]| {
        let mut rig = on_day_100();
        records.chunks(7).for_each(|records| drop(rig.post(records)));
        ["a", "b", "c", "d"].map(|id| {
            let person = rig.person(id);
            let link = |link: &Value| {
                json!([link["target"], link["contacts"], link["contexts"]]).to_string().to_lowercase()
            };
            let links: BTreeSet<String> =
                person["links"].as_array().into_iter().flatten().map(link).collect();
            (person["status"].clone(), person["attributes"].clone(), links)
        })
    };
    for seed in 0..150 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut records = history(&mut rng);
        let undated = |record: &Value| {
            let mut record = record.clone();
            record["updated"].take();
            record
        };
        let in_order = outcome(&records.iter().map(undated).collect::<Vec<_>>());
        records.extend_from_within(..10);
        rng.shuffle(&mut records);
        assert_eq!(outcome(&records), in_order, "seed {seed}");
    }
}

#[test]
fn an_erasure_is_not_undone_by_older_records_and_yields_to_a_newer_one() {
    let at = |mut record: Value, second: u32| {
        record["updated"] = json!(time(100) + second);
        record
    };
    let mut rig = on_day_100();
    let forget = |id| at(json!({"type": "forget", "id": id}), 5);
    rig.post(&[forget("a"), at(status("b", "confirmed", 100), 6), forget("b")]);
    rig.post(&[at(status("a", "confirmed", 100), 4), at(json!({"source": "b", "target": "a"}), 4)]);
    assert_eq!((rig.person("a"), &rig.person("b")["links"]), (Value::Null, &json!([])));
}

#[test]
fn a_household_that_bears_a_forgotten_id_stays_together_under_another_name() {
    let mut rig = Rig::new(&[]);
    let housed = |id: &str, household: &str| json!({"type": "case", "id": id, "household": household});
    rig.post(
        &[("ZX-1", "ZX-1"), ("b", "ZX-1"), ("c", "ZX-1"), ("5", "9"), ("d", "5"), ("7", "7"), ("e", "7")]
            .map(|(id, home)| housed(id, home)),
    );
    for id in ["ZX-1", "5", "7"] {
        rig.post(&[json!({"type": "forget", "id": id})]);
    }
    let households = ["b", "c", "d", "e"].map(|id| rig.person(id)["household"].clone());
    assert_eq!(households, ["(forgotten 1)", "(forgotten 1)", "5", "(forgotten 2)"]);
}
