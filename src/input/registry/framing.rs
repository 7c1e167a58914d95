//! How a message says which schema it was written with.

use std::fmt;

use crate::model::limits;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum SchemaId {
    Number(i32),
    Guid(u128),
}

pub struct Framed<'a> {
    pub(super) id: SchemaId,
    /// What followed the id in a header. For Protobuf, that says which of the schema's messages this is.
    pub(super) rest_of_header: &'a [u8],
    pub(super) body: &'a [u8],
}

impl<'a> Framed<'a> {
    /// `None` for bytes that name no schema, at their start or in their `header`.
    pub fn of(bytes: &'a [u8], header: Option<&'a [u8]>) -> Option<Framed<'a>> {
        let number = |bytes: &'a [u8]| {
            let (id, rest) = bytes.strip_prefix(&[0])?.split_first_chunk()?;
            // One random key in 512 would be a negative id, which no schema has.
            Some((SchemaId::Number(Some(i32::from_be_bytes(*id)).filter(|&id| id >= 0)?), rest))
        };
        let guid = |bytes: &'a [u8]| {
            let (id, rest) = bytes.strip_prefix(&[1])?.split_first_chunk()?;
            Some((SchemaId::Guid(u128::from_be_bytes(*id)), rest))
        };
        let framed = match header.and_then(|header| guid(header).or_else(|| number(header))) {
            Some((id, rest_of_header)) => Some(Framed { id, rest_of_header, body: bytes }),
            None => number(bytes).map(|(id, body)| Framed { id, rest_of_header: &[], body }),
        };
        framed.filter(|_| bytes.len() <= limits::RECORD_BYTES)
    }
}

impl fmt::Display for SchemaId {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            SchemaId::Number(id) => id.fmt(out),
            SchemaId::Guid(id) => {
                let hex = format!("{id:032x}");
                write!(out, "{}-{}-{}-{}-{}", &hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..])
            }
        }
    }
}
