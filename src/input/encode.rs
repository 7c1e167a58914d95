//! Records back to JSON, for sending.

use serde::Serialize;
use serde::ser::SerializeMap;

use crate::model::record::{Attribute, Cleared, MeetingDetails, Person, Record, Retraction};
use crate::model::time::Time;

/// One line, without its newline.
pub fn encode(record: &Record) -> Vec<u8> {
    encode_for(record, None)
}

/// The same, for the daemons that follow this disease.
pub fn encode_for(record: &Record, disease: Option<&str>) -> Vec<u8> {
    serde_json::to_vec(&Encoded(record, disease)).expect("a record is plain data")
}

struct Encoded<'a>(&'a Record, Option<&'a str>);
struct Attributes<'a>(&'a [Attribute]);

impl Serialize for Attributes<'_> {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut map = out.serialize_map(None)?;
        for Attribute { name, values } in self.0 {
            match &values[..] {
                [] | [_] => map.serialize_entry(name, &values.first())?,
                several => map.serialize_entry(name, several)?,
            }
        }
        map.end()
    }
}

impl Serialize for Encoded<'_> {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let (kind, ids, time): (_, &[_], Option<Time>) = match self.0 {
            Record::Person(Person { id, time, .. }) => ("case", &[("id", id)], *time),
            Record::Link { source, target, meeting, .. } => {
                ("link", &[("source", source), ("target", target)], meeting.time)
            }
            Record::Exposure { person, setting, meeting } => {
                ("exposure", &[("case", person), ("setting", setting)], meeting.time)
            }
            Record::Unlink { retraction: Retraction::Meeting { id }, .. } => ("unlink", &[("id", id)], None),
            Record::Unlink { retraction: Retraction::Id { id, keep_as }, .. } => {
                ("unlink", &[("id", id), ("keep_as", keep_as)], None)
            }
            Record::Unlink { retraction: Retraction::Link { source, target, time }, .. } => {
                ("unlink", &[("source", source), ("target", target)], *time)
            }
            Record::Unlink { retraction: Retraction::Exposure { person, setting, time }, .. } => {
                ("unlink", &[("case", person), ("setting", setting)], *time)
            }
            Record::Merge { id, into, .. } => ("merge", &[("id", id), ("into", into)], None),
            Record::MergeSettings { setting, into } => {
                ("merge", &[("setting", setting), ("into", into)], None)
            }
            Record::Forget { id, .. } => ("forget", &[("id", id)], None),
        };
        let mut map = out.serialize_map(None)?;
        map.serialize_entry("type", kind)?;
        ids.iter().try_for_each(|(field, id)| map.serialize_entry(field, id))?;
        self.1.iter().try_for_each(|disease| map.serialize_entry("disease", disease))?;
        time.iter().try_for_each(|time| map.serialize_entry("time", time))?;
        self.0.updated().iter().try_for_each(|updated| map.serialize_entry("updated", updated))?;
        if let Record::Link { meeting, .. } | Record::Exposure { meeting, .. } = self.0 {
            let MeetingDetails { id, weight, context, directed, .. } = meeting;
            id.iter().try_for_each(|id| map.serialize_entry("id", id))?;
            if *weight != 1.0 {
                map.serialize_entry("weight", weight)?;
            }
            context.iter().try_for_each(|context| map.serialize_entry("context", context))?;
            if *directed {
                map.serialize_entry("directed", &true)?;
            }
        }
        if let Record::Forget { grace, unless_other_id, .. } = self.0 {
            grace
                .iter()
                .try_for_each(|grace| map.serialize_entry("unless_merged_within", &grace.to_string()))?;
            unless_other_id
                .iter()
                .try_for_each(|start| map.serialize_entry("unless_other_id", &format!("{start}*")))?;
        }
        if let Record::Link { ends: Some(ends), .. } = self.0 {
            let fields = [("source_status", "source_attributes"), ("target_status", "target_attributes")];
            for (end, (status_field, attributes_field)) in ends.iter().zip(fields) {
                end.status.iter().try_for_each(|status| map.serialize_entry(status_field, status))?;
                if !end.attributes.is_empty() {
                    map.serialize_entry(attributes_field, &Attributes(&end.attributes))?;
                }
            }
        }
        if let Record::Person(Person {
            label,
            if_known,
            unless_later,
            status,
            first_status,
            onset,
            household,
            attributes,
            location,
            cleared,
            ..
        }) = self.0
        {
            label.iter().try_for_each(|label| map.serialize_entry("label", label))?;
            for (field, _) in
                [("if_known", if_known), ("unless_later", unless_later)].iter().filter(|it| *it.1)
            {
                map.serialize_entry(field, &true)?;
            }
            status.iter().try_for_each(|status| map.serialize_entry("status", status))?;
            first_status.iter().try_for_each(|status| map.serialize_entry("first_status", status))?;
            onset.iter().try_for_each(|onset| map.serialize_entry("onset", onset))?;
            household.iter().try_for_each(|household| map.serialize_entry("household", household))?;
            map.serialize_entry("attributes", &Attributes(attributes))?;
            if let Some(location) = location {
                map.serialize_entry("lat", &location.lat)?;
                map.serialize_entry("lon", &location.lon)?;
            }
            let Cleared { label, onset, household, location } = *cleared;
            for (field, is_cleared) in [
                ("label", label),
                ("onset", onset),
                ("household", household),
                ("lat", location),
                ("lon", location),
            ] {
                if is_cleared {
                    map.serialize_entry(field, &())?;
                }
            }
        }
        map.end()
    }
}
