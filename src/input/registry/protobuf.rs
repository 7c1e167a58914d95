//! Protobuf to JSON, under the field names of its schema.

use std::collections::HashMap;

use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD, Engine};
use prost_reflect::prost::encoding::decode_varint;
use prost_reflect::{DynamicMessage, FileDescriptor, MessageDescriptor, SerializeOptions};
use protox::file::{ChainFileResolver, File, FileResolver, GoogleFileResolver};
use serde_json::Value;

use super::Import;

const ROOT: &str = "outbreakd-root.proto";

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
        let Some(compiled) = compiled else { return File::from_source(name, text) };
        let mut descriptor = compiled.file_descriptor_proto().clone();
        descriptor.name = Some(name.into());
        Ok(File::from_file_descriptor_proto(descriptor))
    }
}

impl Reader {
    pub fn new(schema: String, imports: Vec<Import>) -> Result<Reader> {
        let mut files = ChainFileResolver::new();
        files.add(GoogleFileResolver::new());
        files.add(Sources(imports.into_iter().chain([(ROOT.into(), schema)]).collect()));
        let pool = protox::Compiler::with_file_resolver(files).open_file(ROOT)?.descriptor_pool();
        Ok(Reader(pool.get_file_by_name(ROOT).context("it did not compile")?))
    }

    /// A field that is at its default is left out, since proto3 cannot tell that from an unset one.
    pub fn read(&self, mut body: &[u8]) -> Result<Value> {
        let message = DynamicMessage::decode(self.message_type(&mut body)?, body)?;
        let options = SerializeOptions::new().use_proto_field_name(true).stringify_64_bit_integers(false);
        Ok(message.serialize_with_options(serde_json::value::Serializer, &options)?)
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
