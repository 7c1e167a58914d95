//! The decimals of Kafka Connect and Avro: a whole number in two's complement, and a scale.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

/// A whole one stays an integer, since it may be a key.
pub fn decimal(bytes: &[u8], scale: i32) -> Option<Value> {
    let sign = i128::from(bytes.first()?.cast_signed());
    let unscaled = bytes[1..]
        .iter()
        .try_fold(sign, |number, &byte| Some(number.checked_mul(256)? + i128::from(byte)))?;
    match scale {
        0 => Some(i64::try_from(unscaled).map_or_else(|_| unscaled.to_string().into(), Value::from)),
        _ => format!("{unscaled}e{}", -i64::from(scale)).parse::<f64>().ok().map(Value::from),
    }
}

pub fn from_base64(text: &Value, scale: &Value) -> Option<Value> {
    let scale = scale.as_i64().or_else(|| scale.as_str()?.parse().ok())?;
    decimal(&BASE64_STANDARD.decode(text.as_str()?).ok()?, scale.try_into().ok()?)
}

/// Decodes every decimal that a Kafka Connect schema tells of.
pub fn decode_all(schema: &Value, payload: &mut Value) {
    match payload {
        Value::Object(fields) => {
            for part in schema["fields"].as_array().into_iter().flatten() {
                part["field"]
                    .as_str()
                    .and_then(|name| fields.get_mut(name))
                    .into_iter()
                    .for_each(|field| decode_all(part, field));
            }
        }
        Value::Array(items) => items.iter_mut().for_each(|item| decode_all(&schema["items"], item)),
        _ if schema["name"] == "org.apache.kafka.connect.data.Decimal" => {
            from_base64(payload, &schema["parameters"]["scale"])
                .into_iter()
                .for_each(|number| *payload = number);
        }
        _ => {}
    }
}
