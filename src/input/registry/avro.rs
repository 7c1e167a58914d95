//! Avro to JSON, with dates as text and decimals as numbers.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use apache_avro::Schema;
use apache_avro::reader::datum::GenericDatumReader;
use apache_avro::schema::{Name, ResolvedSchema};
use apache_avro::types::Value as Avro;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

use super::Import;
use crate::input::decimal::decimal;
use crate::model::limits;
use crate::model::time::{Span, Time};

pub struct Reader {
    root: Schema,
    imports: Vec<Schema>,
}

type Names<'a> = HashMap<Name, &'a Schema>;

impl Reader {
    pub fn new(schema: &str, imports: &[Import]) -> Result<Reader> {
        // A damaged length must not be able to ask for more memory than any record needs.
        apache_avro::util::max_allocation_bytes(16 * limits::RECORD_BYTES);
        // An import comes after those that refer to it, and must be known before them.
        let (root, imports) =
            Schema::parse_str_with_list(schema, imports.iter().rev().map(|(_, text)| text))?;
        Ok(Reader { root, imports })
    }

    pub fn read(&self, mut body: &[u8]) -> Result<Value> {
        let resolved =
            || ResolvedSchema::new_with_schemata(self.imports.iter().chain([&self.root]).collect());
        let reader = GenericDatumReader::builder(&self.root).resolved_writer_schemata(resolved()?).build()?;
        let value = reader.read_value(&mut body)?;
        ensure!(body.is_empty(), "{} bytes are left over", body.len());
        json(value, &self.root, resolved()?.get_names())
    }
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
            decimal(&Vec::try_from(&number)?, kind.scale.try_into()?).context("a decimal is too long")?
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
