//! What happened to a cluster, as it is published.

use std::fmt;

use serde::{Deserialize, Serialize, Serializer};
use utoipa::ToSchema;
use utoipa::openapi::{RefOr, Schema};

use super::Name;
use super::time::Time;
use super::trend::Trend;

macro_rules! public_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, ToSchema)]
        #[schema(value_type = String)]
        pub struct $name(pub u64);

        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
                self.0.fmt(out)
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                out.serialize_str(itoa::Buffer::new().format(self.0))
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<$name, D::Error> {
                String::deserialize(from)?.parse().map($name).map_err(serde::de::Error::custom)
            }
        }
    };
}

public_id! {
    /// Names a cluster for its whole life. It is unique across shards and never reused.
    ClusterId
}
public_id! {
    /// Names an alert for good, whichever clusters its cases are in. One that comes back has its old id.
    AlertId
}

impl ClusterId {
    /// Stands for the cluster of an alert that was opened by hand, while none of its cases has a link.
    pub const NONE: ClusterId = ClusterId(0);
}

/// One of several independent graphs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub const ONLY: Shard = Shard { index: 0, count: 1 };

    /// The id that this shard gives after it has given `issued` others. Shards take turns.
    pub fn id(self, issued: u64) -> u64 {
        issued * u64::from(self.count) + u64::from(self.index) + 1
    }

    /// The index of the shard that gave this id.
    pub fn issuer(id: u64, count: u32) -> u32 {
        (id.saturating_sub(1) % u64::from(count)) as u32
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum EventType {
    Born,
    Grew,
    Shrank,
    Merged,
    Split,
    Died,
    Closed,
    Reopened,
    Alert,
    Resolved,
}

impl EventType {
    pub const ALL: [EventType; 10] = {
        use EventType::*;
        [Born, Grew, Shrank, Merged, Split, Died, Closed, Reopened, Alert, Resolved]
    };

    pub fn label(self) -> &'static str {
        ["born", "grew", "shrank", "merged", "split", "died", "closed", "reopened", "alert", "resolved"]
            [self as usize]
    }
}

/// A change to one cluster. Applying `removed` and then `added`, event by event, gives the partition.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Event {
    /// Counts from 1 without gaps, per shard.
    pub seq: u64,
    /// Event time. Null only when a file without any dates is replayed.
    #[schema(value_type = Option<String>, format = DateTime, required = true)]
    pub time: Time,
    #[serde(rename = "type")]
    pub kind: EventType,
    pub cluster: ClusterId,
    /// People in the cluster after this event, cases or not.
    pub size: u32,
    /// Those of them who are cases.
    pub cases: u32,
    pub shard: u32,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(value_type = Vec<String>)]
    pub removed: Vec<Name>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(value_type = Vec<String>)]
    pub added: Vec<Name>,
    /// On `born`, the cluster that it split off. On `merged`, those that it absorbed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub from: Vec<ClusterId>,
    /// On `split`, the new clusters. On `died`, the one that absorbed it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub into: Vec<ClusterId>,
    /// On `alert` and `resolved`.
    #[serde(flatten)]
    #[schema(schema_with = optional_fields::<AlertNews>)]
    pub alert: Option<Box<AlertNews>>,
}

/// The schema of a flattened `Option<T>`: the fields of `T`, with none required.
pub fn optional_fields<T: ToSchema>() -> RefOr<Schema> {
    fn relax(schema: &mut RefOr<Schema>) {
        match schema {
            RefOr::T(Schema::Object(object)) => object.required.clear(),
            RefOr::T(Schema::AllOf(parts)) => parts.items.iter_mut().for_each(relax),
            _ => {}
        }
    }
    let mut schema = T::schema();
    relax(&mut schema);
    schema
}

impl Event {
    pub fn write_line(&self, out: &mut Vec<u8>) {
        serde_json::to_writer(&mut *out, self).expect("an event is plain data");
        out.push(b'\n');
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct AlertNews {
    pub alert: AlertId,
    #[schema(value_type = String)]
    pub attribute: Name,
    #[schema(value_type = String)]
    pub value: Name,
    /// On `alert`.
    #[serde(flatten)]
    #[schema(schema_with = optional_fields::<Evidence>)]
    pub evidence: Option<Evidence>,
    /// On `alert`: the alert's own cases, the earliest first, and up to 1000 of them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(value_type = Vec<String>)]
    pub case_ids: Vec<Name>,
    /// On `resolved`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<Resolution>,
    /// On `resolved` for the reason `merged`: the alert that carries on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub into_alert: Option<AlertId>,
}

/// Why an alert's cases look like an outbreak. From `alike` to `households`, it is about the first finding.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Evidence {
    /// The alert's own cases.
    pub case_count: u32,
    /// Cases that have the value.
    pub alike: u32,
    /// Cases for whom the attribute is known.
    pub known: u32,
    /// `alike` over `known`.
    pub share: f64,
    /// The same share over all cases in the window.
    pub expected_share: f64,
    /// How seldom chance alone would give this. It is 1 where the cases were only counted.
    pub p_value: f64,
    /// The households that the `alike` cases come from. A case without a known one counts as one.
    pub households: u32,
    /// The alert's cases whose date falls in the last `recent_days`.
    pub recent_cases: u32,
    /// Those in as many days before that.
    pub previous_cases: u32,
    pub trend: Trend,
    pub recent_days: f64,
    /// The date of the first case that the alert is about.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub since: Time,
    /// The most telling first.
    pub findings: Vec<Finding>,
    /// All of the above in words.
    pub explanation: String,
}

/// Something that an alert's cases have in common.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Finding {
    pub kind: FindingKind,
    /// An attribute's name, or else `setting` or `context`.
    #[schema(value_type = String)]
    pub attribute: Name,
    #[schema(value_type = String)]
    pub value: Name,
    /// Cases that have it.
    pub alike: u32,
    /// Cases that have it or are known to have another.
    pub known: u32,
    /// For a setting or a context, the cases that it would have had with no outbreak. Null if it was only counted.
    pub expected: Option<f64>,
    /// How seldom chance alone would give this. It is 1 where the cases were only counted.
    pub p_value: f64,
}

/// The order is part of the stored format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum FindingKind {
    Setting,
    Attribute,
    Context,
}

impl FindingKind {
    pub const ALL: [FindingKind; 3] = [FindingKind::Setting, FindingKind::Attribute, FindingKind::Context];

    pub fn label(self) -> &'static str {
        ["setting", "attribute", "context"][self as usize]
    }
}

/// The order is part of the stored format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Resolution {
    /// It has had no new case for `window.close_after`.
    Closed,
    /// Its cases expired or were retracted.
    Died,
    /// Too few cases still have any of its findings in common.
    NotAlike,
    /// Another alert carries on with its cases.
    Merged,
    /// The settings no longer allow any of its findings.
    Disabled,
}
