//! The id of a person or a meeting, or the name of a setting, in 24 bytes.
//!
//! Most systems send UUIDs. As text, each would be an allocation of its own that is twice its size.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::model::Name;
use crate::model::memory::allocation;

const SHORT_BYTES: usize = 22;
const UUID_BYTES: usize = 36;
/// Where each of a UUID's 16 bytes starts in its text. The places between have dashes.
const UUID_PLACES: [usize; 16] = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34];

/// It compares, sorts and is stored as its text.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Id(Form);

/// A text has only one form, so equal forms are equal texts.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Form {
    Short { length: u8, bytes: [u8; SHORT_BYTES] },
    Uuid { is_upper_case: bool, bytes: [u8; 16] },
    Long(Arc<str>),
}

const _: () = assert!(size_of::<Option<Id>>() == 24);

/// An id's text, which takes no allocation.
pub enum Text<'a> {
    Held(&'a [u8]),
    Spelled([u8; UUID_BYTES]),
}

fn spell(bytes: &[u8; 16], is_upper_case: bool) -> [u8; UUID_BYTES] {
    let digits = if is_upper_case { b"0123456789ABCDEF" } else { b"0123456789abcdef" };
    let mut text = [b'-'; UUID_BYTES];
    for (place, byte) in UUID_PLACES.into_iter().zip(bytes) {
        text[place] = digits[usize::from(byte >> 4)];
        text[place + 1] = digits[usize::from(byte & 15)];
    }
    text
}

/// Any 36 bytes give some 16, and spelling those out again shows whether they were a UUID.
fn pack(text: &[u8; UUID_BYTES]) -> Option<Form> {
    let value = |digit: u8| ((digit & 15) + 9 * (digit >> 6)) & 15;
    let bytes = UUID_PLACES.map(|place| value(text[place]) << 4 | value(text[place + 1]));
    let is_upper_case = [false, true].into_iter().find(|&is_upper| spell(&bytes, is_upper) == *text)?;
    Some(Form::Uuid { is_upper_case, bytes })
}

impl Id {
    #[inline]
    pub fn new(text: &str) -> Id {
        if text.len() <= SHORT_BYTES {
            let mut bytes = [0; SHORT_BYTES];
            bytes[..text.len()].copy_from_slice(text.as_bytes());
            return Id(Form::Short { length: text.len() as u8, bytes });
        }
        let uuid = text.as_bytes().try_into().ok().and_then(pack);
        Id(uuid.unwrap_or_else(|| Form::Long(text.into())))
    }

    #[inline]
    pub fn text(&self) -> Text<'_> {
        match &self.0 {
            Form::Short { length, bytes } => Text::Held(&bytes[..usize::from(*length)]),
            Form::Uuid { is_upper_case, bytes } => Text::Spelled(spell(bytes, *is_upper_case)),
            Form::Long(text) => Text::Held(text.as_bytes()),
        }
    }

    #[inline]
    pub fn is(&self, text: &str) -> bool {
        self.text().bytes() == text.as_bytes()
    }

    pub fn to_name(&self) -> Name {
        Name::from(&*self.text())
    }

    /// What it holds beyond its own size.
    pub fn heap_bytes(&self) -> usize {
        if let Form::Long(text) = &self.0 { allocation(16 + text.len()) } else { 0 }
    }
}

impl Text<'_> {
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match self {
            Text::Held(bytes) => bytes,
            Text::Spelled(bytes) => bytes,
        }
    }
}

impl Deref for Text<'_> {
    type Target = str;
    fn deref(&self) -> &str {
        str::from_utf8(self.bytes()).expect("an id is made from text")
    }
}

impl Ord for Id {
    fn cmp(&self, other: &Id) -> Ordering {
        match (&self.0, &other.0) {
            (
                Form::Uuid { is_upper_case: false, bytes },
                Form::Uuid { is_upper_case: false, bytes: theirs },
            ) => bytes.cmp(theirs),
            _ => self.text().bytes().cmp(other.text().bytes()),
        }
    }
}

impl PartialOrd for Id {
    fn partial_cmp(&self, other: &Id) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Id {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text())
    }
}

impl fmt::Debug for Id {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:?}", &*self.text())
    }
}

impl Serialize for Id {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        // postcard stores text as it does bytes, and bytes need no check.
        if out.is_human_readable() {
            out.serialize_str(&self.text())
        } else {
            out.serialize_bytes(self.text().bytes())
        }
    }
}

impl<'de> Deserialize<'de> for Id {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Id, D::Error> {
        struct Visitor;
        impl serde::de::Visitor<'_> for Visitor {
            type Value = Id;
            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("an id")
            }
            fn visit_str<E>(self, text: &str) -> Result<Id, E> {
                Ok(Id::new(text))
            }
        }
        from.deserialize_str(Visitor)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const TEXTS: &str = "\\PC{0,40}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}|\
        [0-9a-gA]{8}([-_][0-9a-f]{4}){3}-[0-9a-f]{12}";

    proptest! {
        #[test]
        fn an_id_reads_sorts_and_is_stored_as_its_text(a in TEXTS, b in TEXTS) {
            let id = Id::new(&a);
            prop_assert_eq!(&*id.text(), a.as_str());
            prop_assert_eq!((id.cmp(&Id::new(&b)), id.is(&b), id == Id::new(&b)), (a.cmp(&b), a == b, a == b));
            let stored = postcard::to_stdvec(&id).unwrap();
            prop_assert_eq!(&stored, &postcard::to_stdvec(&a).unwrap());
            prop_assert_eq!(postcard::from_bytes::<Id>(&stored).unwrap(), id);
        }
    }

    #[test]
    fn a_uuid_takes_no_allocation_in_either_case() {
        let uuid = "0f8fad5b-d9cb-469f-a165-70867728950e";
        assert_eq!([uuid, &uuid.to_uppercase()].map(|text| Id::new(text).heap_bytes()), [0, 0]);
    }
}
