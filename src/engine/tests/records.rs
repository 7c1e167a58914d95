//! What records mean when they come late, twice or out of order.

use serde_json::{Value, json};

use super::*;

impl Rig {
    /// In one commit, after which the engine starts again from its store.
    fn post(&mut self, records: &[Value]) -> Vec<Event> {
        let events = self.send(&records.iter().map(|record| format!("{record}\n")).collect::<String>());
        self.restart();
        events
    }

    /// As the API shows them.
    fn person(&self, id: &str) -> Value {
        json!(self.view.case(id))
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
