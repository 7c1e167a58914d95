//! Lets a stored row gain fields without a new format.
//!
//! postcard writes a struct's fields in order and without names. A *framed* row has its length in
//! front, so a reader knows where it ends. Fields that a shorter row lacks are read from zero
//! bytes, which give `None`, 0, `false` or an empty list. An export is JSON, and needs none of this.

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use smallvec::SmallVec;

/// More than all the fields that a row may gain take when they are empty.
const PADDING: usize = 256;

pub struct Framed<T>(pub T);

impl<T: Serialize> Serialize for Framed<T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        serialize(&self.0, out)
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Framed<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        deserialize(from).map(Framed)
    }
}

/// With `deserialize`, for `#[serde(with = "framed")]` on a struct within a row.
pub fn serialize<T: Serialize, S: Serializer>(row: &T, out: S) -> Result<S::Ok, S::Error> {
    if out.is_human_readable() {
        return row.serialize(out);
    }
    let mut small = [0; 192];
    if let Ok(bytes) = postcard::to_slice(row, &mut small) {
        return out.serialize_bytes(bytes);
    }
    out.serialize_bytes(&postcard::to_stdvec(row).map_err(serde::ser::Error::custom)?)
}

pub fn deserialize<'de, T: DeserializeOwned, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
    if from.is_human_readable() {
        return T::deserialize(from);
    }
    let bytes = <&[u8]>::deserialize(from)?;
    let row = match read(bytes) {
        Err(postcard::Error::DeserializeUnexpectedEnd) => {
            let mut padded = SmallVec::<[u8; 2 * PADDING]>::from_slice(bytes);
            padded.resize(bytes.len() + PADDING, 0);
            read(&padded)
        }
        outcome => outcome,
    };
    row.map_err(D::Error::custom)
}

/// For `#[serde(with = "framed::each")]` on a list of structs.
pub mod each {
    use super::{Deserialize, DeserializeOwned, Deserializer, Framed, Serialize, Serializer};

    pub fn serialize<T: Serialize, S: Serializer>(rows: &[T], out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(rows.iter().map(Framed))
    }

    pub fn deserialize<'de, T: DeserializeOwned, D: Deserializer<'de>>(from: D) -> Result<Vec<T>, D::Error> {
        Ok(Vec::<Framed<T>>::deserialize(from)?.into_iter().map(|row| row.0).collect())
    }
}

/// A row that uses a field which this program lacks is refused, since storing it again would lose that.
fn read<T: DeserializeOwned>(bytes: &[u8]) -> postcard::Result<T> {
    let (row, rest) = postcard::take_from_bytes(bytes)?;
    if rest.iter().all(|&byte| byte == 0) { Ok(row) } else { Err(postcard::Error::DeserializeBadEncoding) }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Earlier = (u32, String);
    type Later = (u32, String, Option<i64>, Vec<u32>, bool, f64);

    fn read_as<T: DeserializeOwned>(rows: &[Framed<impl Serialize>]) -> postcard::Result<Vec<T>> {
        let rows: Vec<Framed<T>> = postcard::from_bytes(&postcard::to_stdvec(rows).unwrap())?;
        Ok(rows.into_iter().map(|row| row.0).collect())
    }

    #[test]
    fn a_row_gains_empty_fields_and_the_next_row_is_unharmed() {
        let long = "x".repeat(1000);
        let rows: [Framed<Earlier>; 2] = [Framed((7, "a".into())), Framed((8, long.clone()))];
        let expected: [Later; 2] =
            [(7, "a".into(), None, vec![], false, 0.0), (8, long, None, vec![], false, 0.0)];
        assert_eq!(read_as::<Later>(&rows).unwrap(), expected);
    }

    #[test]
    fn a_later_row_is_read_only_if_that_loses_nothing() {
        let later = |field| [Framed::<Later>((7, "a".into(), field, vec![], false, 0.0))];
        assert_eq!(read_as::<Earlier>(&later(None)).unwrap(), [(7, "a".into())]);
        assert!(read_as::<Earlier>(&later(Some(0))).is_err());
    }
}
