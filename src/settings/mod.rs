//! Every setting, with its default. config/outbreakd.toml explains each one to users.

mod alert;
mod bands;
mod http;
mod load;
mod mapping;
mod methods;
mod pace;
mod path;
mod places;
mod server;
mod text;
mod value;

use std::collections::BTreeMap;
use std::path::PathBuf;

pub use alert::{Alert, AlertRule};
pub use bands::Bands;
pub use http::{Audit, Http};
pub use load::Layers;
pub use mapping::{Change, Mapping, Rule};
pub use methods::{Ablp, Gravity, Homogeneity, Method, Pareto, Recent, Votes};
pub use pace::Pace;
pub use path::{Condition, Filter, Path, Pick, Source, Sources, Step, Test};
use serde::Deserialize;
pub use server::{Server, ServerKind};
pub use text::{nearest, read_text};
pub use value::{List, OrOff, PerAttribute, Properties, Secret};

use crate::language::Language;
use crate::model::status::{CaseDefinition, Status};
use crate::model::time::Span;

/// Declares a table of settings, each with its default.
macro_rules! section {
    ($name:ident { $($(#[$note:meta])* $field:ident: $kind:ty = $default:expr),* $(,)? }) => {
        #[derive(Clone, Debug, PartialEq, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct $name {
            $($(#[$note])* pub $field: $kind,)*
        }

        impl Default for $name {
            fn default() -> Self {
                $name { $($field: $default,)* }
            }
        }
    };
}
use section;

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub language: Language,
    pub http: Http,
    pub audit: Audit,
    pub store: Store,
    pub kafka: Kafka,
    pub source: Server,
    pub detect: Detect,
    pub ablp: Ablp,
    pub pareto: Pareto,
    pub gravity: Gravity,
    pub window: Window,
    pub input: Input,
    pub attributes: Attributes,
    pub measure: Measure,
    pub alert: Alert,
    pub tracing: Tracing,
    pub report: Report,
    pub metrics: Metrics,
    pub alertmanager: Alertmanager,
    pub watchdog: Watchdog,
    pub log: Log,
    pub mapping: BTreeMap<String, Mapping>,
}

impl Settings {
    /// Whether the attribute says where people live, and `alert.attributes` does not ask for it by name.
    pub fn is_residence(&self, attribute: &str) -> bool {
        !self.alert.attributes.has(attribute) && self.attributes.is_place(attribute)
    }
}

section!(Store {
    dir: PathBuf = "./outbreakd-data".into(),
    commit_interval: Span = Span(25),
    events_kept: usize = 100_000,
});

section!(Kafka {
    brokers: List = List::default(),
    group: String = "outbreakd".into(),
    input_topic: List = List::of(&["contacts"]),
    events_topic: String = "cluster-events".into(),
    rejects_topic: String = "contacts-rejected".into(),
    shards: u32 = 1,
    create_topics: bool = true,
    replication_factor: Option<u16> = None,
    accept_lost_input: bool = false,
    properties: Properties = Properties::default(),
    property_files: Properties = Properties::default(),
    schema_registry: SchemaRegistry = SchemaRegistry::default(),
});

section!(SchemaRegistry {
    url: Option<String> = None,
    username: Option<String> = None,
    password: Option<Secret> = None,
    password_file: Option<PathBuf> = None,
    ca_file: Option<PathBuf> = None,
});

impl Kafka {
    pub fn is_on(&self) -> bool {
        !self.brokers.0.is_empty()
    }

    #[cfg(feature = "kafka")]
    pub fn orders_topic(&self) -> String {
        format!("{}-orders", self.group)
    }

    pub fn state_topic(&self) -> String {
        format!("{}-state", self.group)
    }
}

section!(Detect {
    method: Method = Method::LocalLeiden,
    global_interval: OrOff<Span> = OrOff(Some(Span(60_000))),
    horizon: OrOff<u32> = OrOff(Some(1200)),
    household_weight: f32 = 0.25,
    seed: u64 = 0,
});

section!(Window {
    retention: OrOff<Span> = OrOff(Some(Span::days(90))),
    close_after: OrOff<Span> = OrOff(Some(Span::days(28))),
});

section!(Input {
    ignore_settings: List = List::default(),
    disease: Option<String> = None,
    #[serde(deserialize_with = "value::parsed")]
    pace: Pace = Pace::USUAL,
    #[serde(deserialize_with = "value::each_parsed")]
    case_statuses: Vec<Status> = vec![Status::Confirmed, Status::Probable, Status::Suspected],
    #[serde(deserialize_with = "value::parsed")]
    default_status: Status = Status::Confirmed,
    household_contexts: List = List::of(&[
        "household", "home", "same household", "household member", "household contact", "hogar", "domicilio",
        "conviviente", "domicílio", "domiciliar", "domicile", "ménage", "foyer", "haushalt", "同居", "家庭",
    ]),
    unknown_values: List = List::of(&[
        "NA",
        "N/A",
        "#N/A",
        "NaN",
        "null",
        "unknown",
        "-",
        "?",
        ".",
        "unk",
        "not known",
        "not recorded",
        "not reported",
        "missing"
    ]),
    max_cases: usize = 20_000_000,
    max_contacts: usize = 100_000_000,
});

impl Input {
    pub fn case_definition(&self) -> CaseDefinition {
        CaseDefinition::new(&self.case_statuses, self.default_status)
    }
}

section!(Attributes {
    only: List = List::default(),
    places: Option<List> = None,
    bands: PerAttribute<Bands> = PerAttribute::default(),
    weights: PerAttribute<f64> = PerAttribute::default(),
    link_factors: PerAttribute<f32> = PerAttribute::default(),
});

impl Attributes {
    /// Whether the attribute says where people live.
    pub fn is_place(&self, attribute: &str) -> bool {
        self.places
            .as_ref()
            .map_or_else(|| places::names_a_residence(attribute), |places| places.has(attribute))
    }

    /// The attribute's say in MAWPHd and in label votes, before the weights are scaled to sum to one.
    pub fn weight(&self, attribute: &str) -> f64 {
        self.weights.get(attribute).copied().unwrap_or(1.0)
    }
}

section!(Measure { purq_beta: f64 = 1.0 });

section!(Tracing { follow_up: Span = Span::days(14) });

section!(Report { title: Option<String> = None });

section!(Metrics {
    top_clusters: usize = 20,
    max_alerts: usize = 500,
    privacy_floor: u32 = 0,
    linger: Span = Span(90_000)
});

section!(Alertmanager {
    urls: List = List::default(),
    page_url: Option<String> = None,
    token_file: Option<PathBuf> = None,
    username: Option<String> = None,
    password_file: Option<PathBuf> = None,
    ca_file: Option<PathBuf> = None,
});

section!(Watchdog { give_up_after: Span = Span(25_000), unhealthy_after: Span = Span(300_000) });

section!(Log { format: LogFormat = LogFormat::Text, level: String = "info".into() });

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LogFormat {
    Text,
    Json,
}
