//! Protobuf to JSON, under the field names of its schema.

use std::collections::HashMap;

use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD, Engine};
use prost_reflect::prost::encoding::decode_varint;
use prost_reflect::{
    DynamicMessage, FieldDescriptor, FileDescriptor, Kind, MessageDescriptor, SerializeOptions,
};
use protox::file::{ChainFileResolver, File, FileResolver, GoogleFileResolver};
use serde_json::Value;

use super::client::Import;
use crate::input::decimal::from_base64;

const ROOT: &str = "outbreakd-root.proto";

/// Serializers take these files for known, and never register them. The types are those with their fields' numbers.
const WELL_KNOWN: [(&str, &str); 14] = [
    (
        "confluent/meta.proto",
        r#"package confluent; import "google/protobuf/descriptor.proto";
        message Rule { string name = 1; string doc = 2; string expr = 3; string sql = 4; }
        message Meta { string doc = 1; map<string, string> params = 2; repeated string tags = 3; repeated Rule rules = 4; }
        extend google.protobuf.FileOptions { Meta file_meta = 1088; }
        extend google.protobuf.MessageOptions { Meta message_meta = 1088; }
        extend google.protobuf.FieldOptions { Meta field_meta = 1088; }
        extend google.protobuf.EnumOptions { Meta enum_meta = 1088; }
        extend google.protobuf.EnumValueOptions { Meta enum_value_meta = 1088; }"#,
    ),
    (
        "confluent/type/decimal.proto",
        "package confluent.type; message Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }",
    ),
    ("confluent/types/decimal.proto", r#"import public "confluent/type/decimal.proto";"#),
    (
        "confluent/type/variant.proto",
        "package confluent.type; message Variant { bytes metadata = 1; bytes value = 2; }",
    ),
    (
        "google/type/date.proto",
        "package google.type; message Date { int32 year = 1; int32 month = 2; int32 day = 3; }",
    ),
    (
        "google/type/timeofday.proto",
        "package google.type; message TimeOfDay { int32 hours = 1; int32 minutes = 2; int32 seconds = 3; int32 nanos = 4; }",
    ),
    (
        "google/type/datetime.proto",
        r#"package google.type; import "google/protobuf/duration.proto";
        message TimeZone { string id = 1; string version = 2; }
        message DateTime { int32 year = 1; int32 month = 2; int32 day = 3; int32 hours = 4; int32 minutes = 5; int32 seconds = 6;
            int32 nanos = 7; oneof time_offset { google.protobuf.Duration utc_offset = 8; TimeZone time_zone = 9; } }"#,
    ),
    ("google/type/decimal.proto", "package google.type; message Decimal { string value = 1; }"),
    (
        "google/type/latlng.proto",
        "package google.type; message LatLng { double latitude = 1; double longitude = 2; }",
    ),
    (
        "google/type/money.proto",
        "package google.type; message Money { string currency_code = 1; int64 units = 2; int32 nanos = 3; }",
    ),
    (
        "google/type/interval.proto",
        r#"package google.type; import "google/protobuf/timestamp.proto";
        message Interval { google.protobuf.Timestamp start_time = 1; google.protobuf.Timestamp end_time = 2; }"#,
    ),
    ("google/type/dayofweek.proto", "package google.type; enum DayOfWeek { DAY_OF_WEEK_UNSPECIFIED = 0; }"),
    ("google/type/month.proto", "package google.type; enum Month { MONTH_UNSPECIFIED = 0; }"),
    (
        "google/type/calendar_period.proto",
        "package google.type; enum CalendarPeriod { CALENDAR_PERIOD_UNSPECIFIED = 0; }",
    ),
];

/// The rest of `google/type`. No record has a use for what they hold, so that is skipped.
const OPAQUE: [(&str, &str); 7] = [
    ("color", "Color"),
    ("expr", "Expr"),
    ("fraction", "Fraction"),
    ("localized_text", "LocalizedText"),
    ("phone_number", "PhoneNumber"),
    ("postal_address", "PostalAddress"),
    ("quaternion", "Quaternion"),
];

/// An enum's zero whose name ends so means that nothing was set.
const UNSET: [&str; 7] = ["UNSPECIFIED", "UNKNOWN", "UNSET", "UNDEFINED", "NOT_SET", "NONE", "DEFAULT"];

pub struct Reader(FileDescriptor);

/// Imports come from the registry, and never from the disk.
struct Sources(HashMap<String, String>);

impl FileResolver for Sources {
    fn open_file(&self, name: &str) -> Result<File, protox::Error> {
        let text = self.0.get(name).ok_or_else(|| protox::Error::file_not_found(name))?;
        // Some clients register a compiled schema, in base64, and some registries hand that back.
        let compiled = BASE64_STANDARD
            .decode(text)
            .ok()
            .and_then(|bytes| File::decode_file_descriptor_proto(&bytes[..]).ok());
        let Some(compiled) = compiled else {
            // Karapace writes a map out as its entries, with an option that only a compiler may set.
            let map_entry =
                regex::Regex::new(r"option\s+map_entry\s*=\s*true\s*;").expect("the pattern is valid");
            return File::from_source(name, &map_entry.replace_all(text, ""));
        };
        let mut descriptor = compiled.file_descriptor_proto().clone();
        descriptor.name = Some(name.into());
        Ok(File::from_file_descriptor_proto(descriptor))
    }
}

impl Reader {
    pub fn new(schema: String, imports: Vec<Import>) -> Result<Reader> {
        let mut files = ChainFileResolver::new();
        files.add(GoogleFileResolver::new());
        let opaque = OPAQUE.map(|(file, name)| {
            (format!("google/type/{file}.proto"), format!("package google.type; message {name} {{}}"))
        });
        let known = WELL_KNOWN.map(|(file, text)| (file.into(), text.into())).into_iter().chain(opaque);
        let known = known.map(|(file, text)| (file, format!(r#"syntax = "proto3"; {text}"#)));
        files.add(Sources(known.chain(imports).chain([(ROOT.into(), schema)]).collect()));
        let pool = protox::Compiler::with_file_resolver(files).open_file(ROOT)?.descriptor_pool();
        Ok(Reader(pool.get_file_by_name(ROOT).context("it did not compile")?))
    }

    /// A field that is at its default is left out, since proto3 cannot tell that from an unset one. An enum's is not.
    pub fn read(&self, mut body: &[u8]) -> Result<Value> {
        let kind = self.message_type(&mut body)?;
        let message = DynamicMessage::decode(kind.clone(), body)?;
        let options = SerializeOptions::new().use_proto_field_name(true).stringify_64_bit_integers(false);
        let mut value = message.serialize_with_options(serde_json::value::Serializer, &options)?;
        make_plain(&mut value, &kind);
        Ok(value)
    }

    /// The framing says which of the file's messages this is, as a path of indexes. None means the first.
    fn message_type(&self, body: &mut &[u8]) -> Result<MessageDescriptor> {
        let mut next = || decode_varint(body).map(|zigzag| (zigzag / 2) as usize);
        let depth = next()?;
        let mut message = self.0.messages().nth(if depth == 0 { 0 } else { next()? });
        for _ in 1..depth {
            message = message.context("it has no such message")?.child_messages().nth(next()?);
        }
        message.context("it has no such message")
    }
}

/// Writes dates as text and decimals as numbers, and puts in the zeros of enums.
fn make_plain(value: &mut Value, kind: &MessageDescriptor) {
    let part = |name: &str| value[name].as_i64().unwrap_or(0);
    let date = || format!("{:04}-{:02}-{:02}", part("year"), part("month"), part("day"));
    *value = match kind.full_name() {
        "google.type.Date" if part("year") == 0 => Value::Null,
        "google.type.Date" => date().into(),
        "google.type.DateTime" => {
            let offset = value["utc_offset"]
                .as_str()
                .and_then(|text| text.trim_end_matches('s').parse::<i64>().ok())
                .unwrap_or(0)
                / 60;
            let (sign, hours, minutes) =
                (if offset < 0 { '-' } else { '+' }, offset.abs() / 60, offset.abs() % 60);
            format!(
                "{}T{:02}:{:02}:{:02}{sign}{hours:02}:{minutes:02}",
                date(),
                part("hours"),
                part("minutes"),
                part("seconds")
            )
            .into()
        }
        "google.type.Decimal" => value["value"].clone(),
        "confluent.type.Decimal" if value["value"].is_null() => 0.into(),
        "confluent.type.Decimal" => {
            from_base64(&value["value"], &part("scale").into()).unwrap_or_else(|| value.clone())
        }
        // These have their own forms in JSON already.
        name if name.starts_with("google.protobuf.") => return,
        _ => return kind.fields().for_each(|field| make_field_plain(value, &field)),
    };
}

fn make_field_plain(message: &mut Value, field: &FieldDescriptor) {
    let Some(fields) = message.as_object_mut() else { return };
    match (field.kind(), fields.get_mut(field.name())) {
        (Kind::Enum(kind), None) if !field.supports_presence() && !field.is_list() => {
            let zero = kind.default_value();
            if !UNSET.iter().any(|ending| zero.name().to_uppercase().ends_with(ending)) {
                fields.insert(field.name().into(), zero.name().into());
            }
        }
        (Kind::Message(entry), Some(Value::Object(entries))) if field.is_map() => {
            if let Kind::Message(kind) = entry.map_entry_value_field().kind() {
                entries.values_mut().for_each(|value| make_plain(value, &kind));
            }
        }
        (Kind::Message(kind), Some(Value::Array(items))) if field.is_list() => {
            items.iter_mut().for_each(|item| make_plain(item, &kind));
            if kind.name().ends_with("Entry")
                && kind.fields().map(|field| field.name().to_string()).eq(["key", "value"])
            {
                let key = |entry: &Value| {
                    entry["key"].as_str().map_or_else(|| entry["key"].to_string(), String::from)
                };
                let map = items.iter().map(|entry| (key(entry), entry["value"].clone())).collect();
                fields.insert(field.name().into(), Value::Object(map));
            }
        }
        (Kind::Message(kind), Some(value)) => make_plain(value, &kind),
        _ => {}
    }
}
