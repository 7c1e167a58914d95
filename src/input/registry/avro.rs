//! Avro to JSON, with dates as text and decimals as numbers.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use apache_avro::reader::datum::GenericDatumReader;
use apache_avro::schema::{Name, ResolvedSchema};
use apache_avro::types::Value as Avro;
use apache_avro::validator::{
    self, EnumSymbolNameValidator, RecordFieldNameValidator, SchemaNameValidator, SchemaNamespaceValidator,
};
use apache_avro::{AvroResult, Schema};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

use super::client::Import;
use crate::input::decimal::decimal;
use crate::model::limits;
use crate::model::time::{Span, Time};

/// Confluent's reader checks only what it needs to tell where each value ends, and producers rely on that.
pub struct Reader {
    /// As it is meant, and with its texts as bytes, so that one that is not UTF-8 spoils only itself.
    meant: Schemas,
    as_bytes: Schemas,
}

struct Schemas {
    root: Schema,
    imports: Vec<Schema>,
}

type Names<'a> = HashMap<Name, &'a Schema>;

struct AnyName;

impl SchemaNameValidator for AnyName {
    fn validate(&self, name: &str) -> AvroResult<usize> {
        Ok(name.rfind('.').map_or(0, |dot| dot + 1))
    }
}

impl SchemaNamespaceValidator for AnyName {
    fn validate(&self, _: &str) -> AvroResult<()> {
        Ok(())
    }
}

impl RecordFieldNameValidator for AnyName {
    fn validate(&self, _: &str) -> AvroResult<()> {
        Ok(())
    }
}

impl EnumSymbolNameValidator for AnyName {
    fn validate(&self, _: &str) -> AvroResult<()> {
        Ok(())
    }
}

/// Drops the defaults, which reading has no use for, and the logical types that only check a value.
fn loosen(schema: &mut Value, text_as_bytes: bool) {
    match schema {
        Value::String(name) if text_as_bytes && name == "string" => *name = "bytes".into(),
        Value::Array(branches) => {
            let has_bytes = branches.iter().any(|branch| branch == "bytes" || branch["type"] == "bytes");
            branches.iter_mut().for_each(|branch| loosen(branch, text_as_bytes && !has_bytes));
        }
        Value::Object(fields) => {
            fields.remove("default");
            let only_checks = |kind: &str| {
                ["big-decimal", "duration"].contains(&kind) || (kind == "uuid" && fields["type"] == "string")
            };
            if fields.contains_key("type")
                && fields.get("logicalType").and_then(Value::as_str).is_some_and(only_checks)
            {
                fields.remove("logicalType");
            }
            let inner = fields
                .iter_mut()
                .filter(|(name, _)| ["type", "fields", "items", "values"].contains(&name.as_str()));
            for (name, inner) in inner {
                match inner {
                    Value::Array(each) if name == "fields" => {
                        each.iter_mut().for_each(|field| loosen(field, text_as_bytes))
                    }
                    inner => loosen(inner, text_as_bytes),
                }
            }
        }
        _ => {}
    }
}

impl Schemas {
    fn parse(root: &str, imports: &[Import], text_as_bytes: bool) -> Result<Schemas> {
        let loosened = |text: &str| {
            let mut schema: Value = serde_json::from_str(text)?;
            loosen(&mut schema, text_as_bytes);
            anyhow::Ok(schema.to_string())
        };
        let imports: Vec<String> = imports.iter().map(|(_, text)| loosened(text)).collect::<Result<_>>()?;
        let (root, imports) = Schema::parse_str_with_list(&loosened(root)?, imports)?;
        Ok(Schemas { root, imports })
    }

    fn resolved(&self) -> AvroResult<ResolvedSchema<'_>> {
        ResolvedSchema::new_with_schemata(self.imports.iter().chain([&self.root]).collect())
    }
}

impl Reader {
    pub fn new(schema: &str, imports: &[Import]) -> Result<Reader> {
        // A damaged length must not be able to ask for more memory than any record needs.
        apache_avro::util::max_allocation_bytes(16 * limits::RECORD_BYTES);
        // Each of these fails from the second time on, when it is set already.
        validator::set_schema_name_validator(Box::new(AnyName)).ok();
        validator::set_schema_namespace_validator(Box::new(AnyName)).ok();
        validator::set_record_field_name_validator(Box::new(AnyName)).ok();
        validator::set_enum_symbol_name_validator(Box::new(AnyName)).ok();
        Ok(Reader {
            meant: Schemas::parse(schema, imports, false)?,
            as_bytes: Schemas::parse(schema, imports, true)?,
        })
    }

    pub fn read(&self, mut body: &[u8]) -> Result<Value> {
        let reader = GenericDatumReader::builder(&self.as_bytes.root)
            .resolved_writer_schemata(self.as_bytes.resolved()?)
            .build()?;
        let value = reader.read_value(&mut body)?;
        ensure!(body.is_empty(), "{} bytes are left over", body.len());
        json(value, &self.meant.root, self.meant.resolved()?.get_names())
    }
}

/// No field takes this, so it costs a record only if its field is used.
fn unreadable() -> Value {
    serde_json::json!({"unreadable": true})
}

fn json(value: Avro, schema: &Schema, names: &Names) -> Result<Value> {
    let time = |millis: i64| {
        Time::from_epoch(millis as f64 / 1000.0).map_or(millis.into(), |_| Time(millis).to_string().into())
    };
    Ok(match (value, schema) {
        (value, Schema::Ref { name }) => {
            json(value, names.get(name).context("a type is not defined")?, names)?
        }
        (Avro::Union(branch, value), Schema::Union(union)) => {
            json(*value, union.variants().get(branch as usize).context("no such branch")?, names)?
        }
        (Avro::Record(values), Schema::Record(record)) => {
            let fields = values
                .into_iter()
                .zip(&record.fields)
                .map(|((name, value), field)| Ok((name, json(value, &field.schema, names)?)));
            Value::Object(fields.collect::<Result<_>>()?)
        }
        (Avro::Array(items), Schema::Array(array)) => {
            items.into_iter().map(|item| json(item, &array.items, names)).collect::<Result<_>>()?
        }
        (Avro::Map(entries), Schema::Map(map)) => Value::Object(
            entries
                .into_iter()
                .map(|(key, value)| Ok((key, json(value, &map.types, names)?)))
                .collect::<Result<_>>()?,
        ),
        (Avro::Decimal(number), Schema::Decimal(kind)) => {
            decimal(&Vec::try_from(&number)?, kind.scale.try_into()?).unwrap_or_else(unreadable)
        }
        (Avro::Bytes(bytes), Schema::String) => {
            String::from_utf8(bytes).map_or_else(|_| unreadable(), Value::from)
        }
        (Avro::Bytes(bytes), _) => BASE64_STANDARD.encode(bytes).into(),
        (Avro::Date(days), _) => time(Span::days(days.into()).0),
        (Avro::TimestampMillis(millis) | Avro::LocalTimestampMillis(millis), _) => time(millis),
        (Avro::TimestampMicros(micros) | Avro::LocalTimestampMicros(micros), _) => time(micros / 1000),
        (Avro::TimestampNanos(nanos) | Avro::LocalTimestampNanos(nanos), _) => time(nanos / 1_000_000),
        (Avro::Float(number), _) => number.to_string().parse::<f64>()?.into(),
        (Avro::Double(number), _) => number.into(),
        (other, _) => other.try_into()?,
    })
}
