//! Takes a message out of what CloudEvents, Kafka Connect and Debezium wrap it in.

use serde_json::Value;

use super::decimal;
use super::wire::malformed;
use crate::model::reject::{Reason, Reject};
use crate::settings::Change;

/// Debezium's stand-in for a long value that an update left as it was.
const UNAVAILABLE: &str = "__debezium_unavailable_value";

/// Skips Schema Registry's framing: a zero byte and a schema's id.
pub fn unframe(bytes: &[u8]) -> Result<&[u8], Reject> {
    let unsupported = |cause: &str| Err(Reason::UnsupportedFormat.because(cause));
    match bytes {
        [0, _, _, _, _, json @ ..]
            if json.trim_ascii().starts_with(b"{") && json.trim_ascii().ends_with(b"}") =>
        {
            Ok(json)
        }
        [0, _, _, _, _, ..] => unsupported(
            "Avro or Protobuf in Schema Registry framing is read only from Kafka, with kafka.schema_registry.url",
        ),
        [b'O', b'b', b'j', 1, ..] | [0xC3, 1, ..] => {
            unsupported("Avro is read only in Schema Registry framing")
        }
        _ => Ok(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)),
    }
}

pub struct RowChange {
    pub change: Change,
    /// Always an object.
    pub row: Value,
    /// What an update replaced, if the message tells.
    pub before: Option<Value>,
    /// The table or collection, if Debezium names it.
    pub table: Value,
    pub is_debezium: bool,
}

/// `None` if the message is about no row.
pub fn unwrap(mut message: Value, key: Option<&[u8]>) -> Result<Option<RowChange>, Reject> {
    if message.get("specversion").is_some() {
        let data = message.get_mut("data").map(Value::take);
        let data =
            data.ok_or_else(|| Reason::UnsupportedFormat.because("a CloudEvent must carry JSON in `data`"))?;
        let (event, data) = (message, payload(embedded(data)?));
        message = data;
        // Debezium's own CloudEvents keep the operation and the table outside the data.
        if let Some((op, fields)) = event.get("iodebeziumop").zip(message.as_object_mut()) {
            fields.insert("op".into(), op.clone());
            fields.insert("source".into(), serde_json::json!({ "table": event["iodebeziumtable"] }));
        }
    }
    message = payload(message);
    let table = [&message["source"]["table"], &message["source"]["collection"], &message["__table"]]
        .into_iter()
        .find(|name| name.is_string());
    let table = table.cloned().unwrap_or_default();
    let is_debezium = ["before", "after", "source"]
        .iter()
        .any(|field| message.get(field).is_some_and(|part| !part.is_string() || *field != "source"));
    let before = (is_debezium && message["op"] == "u").then(|| embedded(message["before"].clone()).ok());
    let before = before.flatten().map(plain).filter(Value::is_object);
    let (change, row) = match message.get("op").and_then(Value::as_str).filter(|_| is_debezium) {
        _ if message.is_null() => (Change::Delete, Value::Null),
        Some("c" | "u" | "r") => (Change::Upsert, embedded(message["after"].take())?),
        Some("d") => (Change::Delete, embedded(message["before"].take())?),
        Some("m") => return Ok(None),
        Some("t") => {
            return Err(Reason::UnsupportedFormat
                .because("a Debezium truncate is not applied; delete the rows instead"));
        }
        Some(_) => {
            return Err(Reason::UnsupportedFormat.because("the Debezium `op` is not c, u, d, r, t or m"));
        }
        None if message["__deleted"] == "true" || message["__deleted"] == true => (Change::Delete, message),
        None => (Change::Upsert, message),
    };
    let row = match (change, plain(row)) {
        (_, row @ Value::Object(_)) => Some(row),
        (Change::Delete, _) => key.and_then(row_of_key),
        (Change::Upsert, _) => {
            return Err(Reason::Malformed.because("not a JSON object, nor an envelope that holds one"));
        }
    };
    Ok(row.map(|row| RowChange { change, row, before, table, is_debezium }))
}

fn payload(mut message: Value) -> Value {
    let is_wrapped = message.as_object().is_some_and(|fields| {
        fields.contains_key("payload") && fields.keys().all(|field| field == "payload" || field == "schema")
    });
    if !is_wrapped {
        return message;
    }
    let mut payload = message["payload"].take();
    decimal::decode_all(&message["schema"], &mut payload);
    payload
}

/// MongoDB's connector, and some CloudEvents, hold JSON inside a string.
fn embedded(value: Value) -> Result<Value, Reject> {
    match value {
        Value::String(text) => serde_json::from_str(&text).map_err(|cause| malformed(&cause)),
        value => Ok(value),
    }
}

/// A deleted row, as far as a message's key tells of it.
fn row_of_key(key: &[u8]) -> Option<Value> {
    let key = unframe(key).ok()?;
    let key = serde_json::from_slice(key)
        .map(|key| plain(payload(key)))
        .unwrap_or_else(|_| String::from_utf8_lossy(key).into());
    let mut row = if key.is_object() { key } else { serde_json::json!({ "id": key }) };
    if let Some(id) =
        row.get_mut("id").filter(|id| id.as_str().is_some_and(|text| text.starts_with(['"', '{'])))
    {
        *id = embedded(id.clone()).ok()?;
    }
    Some(plain(row)).filter(Value::is_object)
}

/// Replaces Extended JSON's `{"$oid": …}`, `{"$date": …}` and the like by what they hold, and
/// Debezium's `{"scale": …, "value": …}` by its number.
fn plain(value: Value) -> Value {
    match value {
        Value::Object(fields) if fields.len() == 1 && fields.keys().all(|field| field.starts_with('$')) => {
            fields.into_iter().next().map_or(Value::Null, |(_, inner)| plain(inner))
        }
        Value::Object(fields)
            if fields.len() == 2
                && let Some(number) = fields
                    .get("value")
                    .zip(fields.get("scale"))
                    .and_then(|(text, scale)| decimal::from_base64(text, scale)) =>
        {
            number
        }
        Value::Object(mut fields) => {
            fields.retain(|_, inner| inner != UNAVAILABLE);
            fields.into_iter().map(|(field, inner)| (field, plain(inner))).collect()
        }
        Value::Array(items) => items.into_iter().map(plain).collect(),
        scalar => scalar,
    }
}
