use serde_json::json;

use super::*;
use crate::input::encode;
use crate::settings::Layers;

fn decoder(overrides: &[&str]) -> Decoder {
    Decoder::new(&Layers::of(overrides).load().unwrap(), None)
}

fn preset(name: &str) -> Decoder {
    let files = vec![format!("{}/config/{name}.toml", env!("CARGO_MANIFEST_DIR")).into()];
    Decoder::new(&Layers { files, ..Layers::default() }.load().unwrap(), None)
}

fn decode(decoder: &Decoder, value: Option<&[u8]>, key: Option<&[u8]>) -> Result<Value, Reject> {
    let mut records = Vec::new();
    decoder.decode(value, key, &mut Notes::default(), |record| {
        records.push(serde_json::from_slice(&encode(&record)).unwrap())
    })?;
    Ok(Value::Array(records))
}

fn plain(text: impl AsRef<[u8]>) -> Result<Value, Reject> {
    decode(&decoder(&[]), Some(text.as_ref()), None)
}

#[test]
fn ids_times_and_values_are_normalised() {
    let link = plain(
        r#"{"source":123456789012345678901234567890,"target":" b\u00e9","time":1772323200000,"note":[1]}"#,
    );
    assert_eq!(
        link.unwrap(),
        json!([{"type":"link","source":"123456789012345678901234567890","target":" bé","time":"2026-03-01T00:00:00Z"}])
    );
    let case = plain(
        r#"{"type":"case","id":"a","attributes":{"age":34,"ill":true,"n":2.0,"job":"Unknown","trips":["IT"," FR ",null]}}"#,
    );
    assert_eq!(
        case.unwrap()[0]["attributes"],
        json!({"age":"30-39","ill":"true","n":"2","job":null,"trips":["IT","FR"]})
    );
}

#[test]
fn statuses_households_and_contexts_are_read() {
    let case = json!({"type":"case","id":"a","status":" PROBABLE","onset":"2026-03-01","household":12});
    assert_eq!(
        plain(case.to_string()).unwrap(),
        json!([{"type":"case","id":"a","status":"probable","onset":"2026-03-01T00:00:00Z","household":"12","attributes":{}}])
    );
    let link = json!({"type":"link","source":"a","target":"b","context":"work","directed":true,"target_status":"contact"});
    assert_eq!(plain(link.to_string()).unwrap(), json!([link]));
}

#[test]
fn a_value_that_cannot_be_used_is_noted_and_costs_no_record() {
    let (decoder, mut notes, mut records) = (decoder(&["input.disease=Measles"]), Notes::default(), 0);
    for message in [
        json!({"type":"case","id":"a","status":"recovered","onset":"2999-01-01","household":[1],"disease":"MEASLES"}),
        json!({"type":"case","id":"a","status":"unknown","onset":"","household":null}),
        json!({"source":"a","target":"b","context":{"a":1},"directed":"maybe","target_status":7}),
        json!({"source":"a","target":"b","disease":"cholera"}),
    ] {
        decoder.decode(Some(message.to_string().as_bytes()), None, &mut notes, |_| records += 1).unwrap();
    }
    let fields = Vec::from_iter(notes.unusable.iter().map(|(field, (count, _))| format!("{field} {count}")));
    assert_eq!(fields.join(", "), "context 1, directed 1, household 1, onset 1, status 1, target_status 1");
    assert_eq!((records, notes.other_disease), (3, 1));
}

#[test]
fn a_message_with_a_status_is_the_mappings_if_the_mapping_reads_that() {
    let settings = |attribute: &str| {
        let rule = json!({"type": "case", "fields": {"id": "id"}, "attributes": {"state": attribute}});
        Settings {
            mapping: serde_json::from_value(json!({"own": {"records": [rule]}})).unwrap(),
            ..Settings::default()
        }
    };
    let read = |attribute| {
        let message = br#"{"type":"case","id":"a","status":"contact"}"#;
        decode(&Decoder::new(&settings(attribute), None), Some(message), None).unwrap()
    };
    assert_eq!(read("status"), json!([{"type":"case","id":"a","attributes":{"state":"contact"}}]));
    assert_eq!(read("state"), json!([{"type":"case","id":"a","status":"contact","attributes":{}}]));
}

#[test]
fn each_fault_has_its_reason_and_names_its_cause() {
    let link = |more: &str| format!(r#"{{"source":"a","target":"b",{more}}}"#);
    let many: serde_json::Map<String, Value> = (0..65).map(|n| (n.to_string(), json!(1))).collect();
    for (text, reason, cause) in [
        ("[1]".into(), Reason::Malformed, "not a JSON object"),
        (r#"{"source":"a","#.into(), Reason::Malformed, "column 14"),
        ("{}".into(), Reason::InvalidId, "source is missing"),
        (r#"{"source":"a","target":" NULL "}"#.into(), Reason::InvalidId, "not an id"),
        (r#"{"source":"a","target":1.5}"#.into(), Reason::InvalidId, "string or an integer"),
        (r#"{"source":"a","target":"b\n"}"#.into(), Reason::InvalidId, "control character"),
        (r#"{"source":"7","target":7}"#.into(), Reason::SelfLink, "itself"),
        (link(r#""weight":0"#), Reason::InvalidField, "positive"),
        (link(r#""weight":"Infinity""#), Reason::InvalidField, "positive"),
        (link(r#""weight":1e30"#), Reason::OverLimit, "limit"),
        (link(r#""time":"3/4/2026""#), Reason::InvalidField, "not a date"),
        (link(r#""time":"2999-01-01""#), Reason::FutureTime, "future"),
        (link(r#""type":"Link ""#), Reason::InvalidField, "type"),
        (link(r#""target_attributes":{"a":{"b":1}}"#), Reason::InvalidField, "must be a string"),
        (link(&format!(r#""id":"{}""#, "x".repeat(257))), Reason::OverLimit, "256 bytes"),
        (link(&format!(r#""x":{}{}"#, "[".repeat(40), "]".repeat(40))), Reason::OverLimit, "nested"),
        (link(&format!(r#""x":"{}""#, "x".repeat(300_000))), Reason::OverLimit, "longer"),
        (json!({"type":"case","id":"a","attributes":many}).to_string(), Reason::OverLimit, "64 attributes"),
        (r#"{"type":"case","id":"a","lat":91,"lon":0}"#.into(), Reason::InvalidField, "lat"),
        ("\0\0\0\0\x07\x02ab".into(), Reason::UnsupportedFormat, "Avro or Protobuf"),
        (r#"{"op":"t","source":{},"before":null}"#.into(), Reason::UnsupportedFormat, "truncate"),
    ] {
        let reject = plain(&text).unwrap_err();
        assert!(reject.reason == reason && reject.cause.contains(cause), "{reject:?}");
    }
}

#[test]
fn every_envelope_gives_the_same_record() {
    let row = json!({"id":"r1","source":"a","target":"b","time":"2026-03-01"});
    let dated = |time: Value| json!({"id":"r1","source":"a","target":"b","time":time});
    let change = |op: &str, after: &Value| json!({"op":op,"before":null,"after":after,"source":{"db":"x"}});
    for message in [
        format!("\0\0\0\0\x07{row}"),
        json!({"specversion":"1.0","type":"contact","source":"/lab","id":"9","data":row}).to_string(),
        json!({"schema":{},"payload":row}).to_string(),
        json!({"schema":{},"payload":change("c", &row)}).to_string(),
        change("u", &dated(json!(20_513))).to_string(),
        change("r", &dated(json!(1_772_323_200_000_000i64))).to_string(),
        change("c", &dated(json!({"$date":{"$numberLong":"1772323200000"}})).to_string().into()).to_string(),
        json!({"id":"r1","source":"a","target":"b","time":"2026-03-01","__deleted":"false"}).to_string(),
    ] {
        assert_eq!(plain(&message), plain(row.to_string()), "{message}");
    }
}

#[test]
fn deletes_retract_and_tombstones_do_nothing() {
    let unlink = json!([{"type":"unlink","id":"r1"}]);
    assert_eq!(plain(r#"{"op":"d","before":{"id":"r1"},"after":null}"#).unwrap(), unlink);
    assert_eq!(plain(r#"{"id":"r1","source":null,"__deleted":"true"}"#).unwrap(), unlink);
    assert_eq!(
        plain(r#"{"op":"d","before":{"type":"case","id":"a"}}"#).unwrap(),
        json!([{"type":"forget","id":"a"}])
    );
    assert_eq!(decode(&decoder(&[]), None, Some(b"r1")).unwrap(), json!([]));
    assert_eq!(plain(r#"{"op":"m","source":{}}"#).unwrap(), json!([]));
}

#[test]
fn a_deleted_row_that_is_no_object_gives_way_to_the_key() {
    let delete = br#"{"op":"d","before":{"$oid":"r1"}}"#;
    assert_eq!(plain(delete).unwrap(), json!([]));
    let by_key = decode(&decoder(&[]), Some(delete), Some(br#"{"$oid":"r1"}"#));
    assert_eq!(by_key.unwrap(), json!([{"type":"unlink","id":"r1"}]));
}

#[test]
fn an_update_retracts_the_unnamed_contact_that_it_replaces() {
    let link = |kind, target| json!({"type":kind,"source":"a","target":target,"time":"2026-03-01T00:00:00Z"});
    let update = |target| json!({"op":"u","before":link("link", "b"),"after":link("link", target)});
    let undated = r#"{"op":"u","before":{"source":"a","target":"b"},"after":{"source":"a","target":"c"}}"#;
    assert_eq!(plain(undated).unwrap(), json!([{"type":"link","source":"a","target":"c"}]));
    assert_eq!(plain(update("c").to_string()).unwrap(), json!([link("unlink", "b"), link("link", "c")]));
    assert_eq!(plain(update("b").to_string()).unwrap(), json!([link("link", "b")]));
}

#[test]
fn date_stands_in_for_time_and_other_fields_are_pointed_out() {
    let unlink = r#"{"type":"unlink","source":"a","target":"b","date":"2026-03-02","atributes":{}}"#;
    assert_eq!(plain(unlink).unwrap()[0]["time"], "2026-03-02T00:00:00Z");
    assert_eq!(decoder(&[]).ignored_fields(unlink.as_bytes()), ["atributes"]);
}

#[test]
fn sormas_infants_and_discarded_contacts_are_what_they_are() {
    let sormas =
        |message: Value| decode(&preset("sormas"), Some(message.to_string().as_bytes()), None).unwrap();
    let person = json!({"uuid":"P","approximateAge":11,"approximateAgeType":"MONTHS"});
    assert_eq!(
        sormas(json!({"uuid":"C","reportDate":"2026-03-01","person":person}))[1]["attributes"],
        json!({"age":"0-9"})
    );
    let contact =
        json!({"uuid":"K","caze":{"uuid":"C"},"person":person,"contactClassification":"NO_CONTACT"});
    assert_eq!(sormas(contact), json!([{"type":"unlink","id":"K"}]));
}

/// Changing bytes seldom makes valid JSON of another shape, so this grows trees from the words that matter.
#[test]
fn json_of_any_shape_is_handled() {
    fn tree(rng: &mut fastrand::Rng, depth: u8) -> Value {
        let keys =
            "op before after source payload data specversion __deleted $oid id type time persons person uuid";
        let key =
            |rng: &mut fastrand::Rng| rng.choice(keys.split(' ').collect::<Vec<_>>()).unwrap().to_string();
        match rng.u8(..if depth == 0 { 2 } else { 8 }) {
            0 => rng.choice(["d", "u", "c", "true", "case", "{}", "7"]).unwrap().into(),
            1 => rng.choice([json!(null), json!(true), json!(-7), json!(1e300)]).unwrap(),
            2 => json!([tree(rng, depth - 1)]),
            _ => (0..rng.u8(1..4)).map(|_| (key(rng), tree(rng, depth - 1))).collect(),
        }
    }
    let (decoders, mut rng) =
        ([decoder(&[]), preset("godata"), preset("sormas")], fastrand::Rng::with_seed(1));
    let mut outcomes = std::collections::HashSet::new();
    for _ in 0..30_000 {
        let change =
            json!({"op": rng.choice(["d", "u"]), "before": tree(&mut rng, 2), "after": tree(&mut rng, 2)});
        let message = if rng.bool() { change } else { tree(&mut rng, 3) };
        let [value, key] = [message, tree(&mut rng, 2)].map(|json| json.to_string().into_bytes());
        outcomes.insert(decode(rng.choice(&decoders).unwrap(), Some(&value), Some(&key)).is_ok());
    }
    assert_eq!(outcomes.len(), 2);
}

#[test]
fn a_mapping_takes_a_deleted_id_from_the_key_and_lets_plain_records_through() {
    let deleted =
        json!([{"type":"unlink","id":"x1"},{"type":"forget","id":"x1","unless_merged_within":"10m"}]);
    let mongo_delete = br#"{"op":"d","before":null,"after":null,"source":{}}"#;
    for (value, key) in [
        (None, r#"{"id":"x1"}"#),
        (None, "x1"),
        (Some(&mongo_delete[..]), r#"{"schema":{},"payload":{"id":"\"x1\""}}"#),
    ] {
        assert_eq!(decode(&preset("godata"), value, Some(key.as_bytes())).unwrap(), deleted, "{key}");
    }
    for name in ["godata", "sormas"] {
        for record in
            [json!({"type":"forget","id":"a"}), json!({"type":"link","source":"a","target":"b","id":"r"})]
        {
            assert_eq!(
                decode(&preset(name), Some(record.to_string().as_bytes()), None).unwrap(),
                json!([record])
            );
        }
    }
}

/// Mutated messages must never panic, and whatever is accepted must survive being sent again.
fn fuzz(rounds: usize) {
    let samples = concat!(
        include_str!("../../../docs/examples/godata.jsonl"),
        include_str!("../../../docs/examples/sormas.jsonl")
    );
    let more = [
        r#"{"type":"case","id":"C1","time":"2026-03-01","attributes":{"n":["B"],"age":34},"lat":26.2,"lon":50.6,"status":"Contact","onset":"2026-02-27","household":7}"#,
        r#"{"source":"C1","target":2,"time":"2026-03-02T10:00:00+02:00","weight":1.5,"id":"r","target_attributes":{"a":1},"context":"Work.","directed":true,"target_status":"contact"}"#,
        r#"{"payload":{"op":"u","after":"{\"source\":1,\"target\":2,\"time\":{\"$date\":5}}"}}"#,
    ];
    let samples: Vec<&str> = samples.lines().chain(more.repeat(8)).collect();
    let (decoders, mut rng, mut accepted) =
        ([decoder(&[]), preset("godata"), preset("sormas")], fastrand::Rng::with_seed(1), 0);
    for _ in 0..rounds {
        let mut bytes = rng.choice(&samples).unwrap().as_bytes().to_vec();
        for _ in 0..rng.usize(1..4) {
            let (at, other) = (rng.usize(..bytes.len()), rng.choice(&samples).unwrap().as_bytes());
            let (from, end) = (rng.usize(..other.len() - 8), (at + rng.usize(..8)).min(bytes.len()));
            let piece =
                if rng.bool() { other[from..from + rng.usize(..8)].to_vec() } else { vec![rng.u8(..)] };
            bytes.splice(at..end, piece);
        }
        let again = |record: Record| {
            decoders[0]
                .decode(Some(&encode(&record)), None, &mut Notes::default(), |again| {
                    assert_eq!(again, record)
                })
                .unwrap();
            accepted += 1;
        };
        rng.choice(&decoders).unwrap().decode(Some(&bytes), Some(&bytes), &mut Notes::default(), again).ok();
    }
    assert!(accepted > rounds / 50, "only {accepted} were accepted, so little was tried");
}

#[test]
fn mutated_messages_are_handled() {
    fuzz(60_000);
}

#[test]
#[ignore = "slow"]
fn millions_of_mutated_messages_are_handled() {
    fuzz(5_000_000);
}
