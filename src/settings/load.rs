//! Lays the sources of settings over one another, and checks the result.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use config::{Config, Environment, File, FileFormat};

use super::text::{nearest, read_text};
use super::{Mapping, Pace, Secret, Settings};
use crate::graph::MOST_MEETINGS;
use crate::model::time::Span;

/// Later sources win.
#[derive(Default)]
pub struct Layers {
    pub files: Vec<PathBuf>,
    pub environment: BTreeMap<String, String>,
    /// As `section.key=value`.
    pub overrides: Vec<String>,
}

impl Layers {
    #[cfg(test)]
    pub fn of(overrides: &[&str]) -> Layers {
        Layers { overrides: overrides.iter().map(ToString::to_string).collect(), ..Layers::default() }
    }

    pub fn load(&self) -> Result<Settings> {
        let mut builder = Config::builder();
        for path in &self.files {
            let file = File::from_str(&read_text(path)?, FileFormat::Toml);
            let parsed = Config::builder().add_source(file).build();
            builder = builder.add_source(parsed.map_err(|cause| syntax_error(path, &cause.to_string()))?);
        }
        let variables = Some(self.environment.clone().into_iter().collect());
        builder = builder.add_source(Environment::with_prefix("OUTBREAKD").separator("__").source(variables));
        for setting in &self.overrides {
            let (key, value) = setting.split_once('=').context("--set takes section.key=value")?;
            let key = key.trim();
            ensure!(!key.contains('['), "--set {key}: a list is set whole, such as key=a,b");
            builder =
                builder.set_override(path_of(key), unquote(value)).with_context(|| format!("--set {key}"))?;
        }
        let mut settings: Settings =
            builder.build_cloned().and_then(Config::try_deserialize).map_err(explain)?;
        if let Some(kind) = settings.source.kind
            && settings.mapping.get(kind.name()).is_none_or(|own| own.records.is_empty())
        {
            // Beneath all else, and under a name that no topic can have, so that other input is not read by it.
            let preset = Config::builder()
                .add_source(File::from_str(&kind.preset(&settings.source.ids)?, FileFormat::Toml));
            let preset =
                preset.set_override(format!("mapping.{}.topics", kind.name()), vec!["(source)"])?.build()?;
            builder = Config::builder().add_source(preset).add_source(builder.build()?);
            settings = builder.build_cloned().and_then(Config::try_deserialize).map_err(explain)?;
        }
        if settings.input.pace != Pace::USUAL {
            for (key, usual) in usual_lengths() {
                builder = builder.set_default(key, settings.input.pace.fit(usual).to_string())?;
            }
            settings = builder.build().and_then(Config::try_deserialize).map_err(explain)?;
        }
        settings.read_named_files()?;
        settings.check()?;
        Ok(settings)
    }
}

/// The lengths of time that follow `input.pace` unless they are set.
fn usual_lengths() -> impl Iterator<Item = (&'static str, Span)> {
    let Settings { alert, window, tracing, .. } = Settings::default();
    let lengths = [
        ("alert.span", alert.span.0),
        ("alert.recent", Some(alert.recent)),
        ("tracing.follow_up", Some(tracing.follow_up)),
        ("window.close_after", window.close_after.0),
        ("window.retention", window.retention.0),
    ];
    lengths.into_iter().filter_map(|(key, length)| Some((key, length?)))
}

/// The names of librdkafka's properties hold dots, which are not to be taken as nesting.
fn path_of(key: &str) -> String {
    let tables = ["kafka.properties.", "kafka.property_files."];
    let property = tables.iter().find_map(|table| Some((table, key.strip_prefix(table)?)));
    property.map_or(key.into(), |(table, name)| format!("{table}{}", unquote(name).replace('.', "_")))
}

fn unquote(text: &str) -> &str {
    text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text)
}

/// Leaves out the quoted line, which may hold a secret.
fn syntax_error(path: &Path, cause: &str) -> anyhow::Error {
    let told = cause
        .lines()
        .filter(|line| !line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit()).starts_with('|'));
    anyhow!("{}: {}", path.display(), told.collect::<Vec<_>>().join(": "))
}

/// Turns serde's list of expected names into one suggestion.
fn explain(error: config::ConfigError) -> anyhow::Error {
    let message = error.to_string();
    let (cause, table) = match message.rsplit_once(" for key `") {
        Some((cause, key)) => (cause, key.split('`').next()),
        None => (message.as_str(), None),
    };
    let mut names = cause.split('`').skip(1).step_by(2);
    let Some(unknown) = names.next().filter(|_| cause.starts_with("unknown field")) else {
        return table.map_or_else(
            || anyhow!("wrong settings: {cause}"),
            |key| anyhow!("the setting {key} is wrong: {cause}"),
        );
    };
    let prefix = table.map_or(String::new(), |table| format!("{table}."));
    match nearest(unknown, names) {
        Some(known) => anyhow!("unknown setting {prefix}{unknown}; did you mean {prefix}{known}?"),
        None => anyhow!("unknown setting {prefix}{unknown}"),
    }
}

impl Settings {
    /// A warning for each attribute that a setting names and the data lacks: a typo there would silence alerts.
    pub fn misnamed_attributes(&self, exists: impl Fn(&str) -> bool) -> Vec<String> {
        let Settings { alert, attributes, .. } = self;
        let named: [(_, Vec<&String>); _] = [
            ("attributes.only", attributes.only.0.iter().collect()),
            ("alert.attributes", alert.attributes.0.iter().collect()),
            ("attributes.places", attributes.places.iter().flat_map(|places| &places.0).collect()),
            ("http.areas.attribute", self.http.areas.attribute.iter().collect()),
            ("attributes.weights", attributes.weights.0.keys().collect()),
            ("attributes.link_factors", attributes.link_factors.0.keys().collect()),
        ];
        let named = named.iter().flat_map(|(key, names)| names.iter().map(move |name| (key, name)));
        named
            .filter(|(_, name)| !exists(name))
            .map(|(key, name)| format!("No case has the attribute {name:?}, which {key} names."))
            .collect()
    }
    fn read_named_files(&mut self) -> Result<()> {
        let read = |path: &Path| read_text(path).map(|text| Secret(text.trim_end().into()));
        if let Some(path) = &self.http.token_file {
            self.http.token = Some(read(path).context("http.token_file")?);
        }
        if let Some(path) = &self.kafka.schema_registry.password_file {
            self.kafka.schema_registry.password =
                Some(read(path).context("kafka.schema_registry.password_file")?);
        }
        self.mapping.values_mut().try_for_each(Mapping::load_tables)?;
        for (name, path) in &self.kafka.property_files.0 {
            let secret = read(Path::new(&path.0)).with_context(|| format!("kafka.property_files.{name}"))?;
            self.kafka.properties.0.insert(name.clone(), secret);
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        let Settings { alert, ablp, gravity, attributes, kafka, alertmanager, .. } = self;
        let areas = &self.http.areas;
        let is_url =
            |url: &String| (url.starts_with("http://") || url.starts_with("https://")) && !url.contains(' ');
        let is_share = |share: f64| share > 0.0 && share <= 1.0;
        let is_weight = |weight: &f64| (0.0..1e9).contains(weight);
        for (key, holds, rule) in [
            (
                "http.token",
                self.http.token.as_ref().is_none_or(|token| token.0.len() >= 16),
                "at least 16 characters",
            ),
            ("http.max_connections", self.http.max_connections >= 8, "at least 8"),
            ("http.timeout", self.http.timeout.0 >= 100, "at least 100ms"),
            (
                "http.proxy.addresses",
                self.http.proxy.is_on() || self.http.roles == Default::default(),
                "set for http.roles to have any effect",
            ),
            (
                "http.proxy.addresses",
                self.http.proxy.is_on() || areas.groups.is_empty(),
                "set for http.areas to have any effect",
            ),
            (
                "http.areas.attribute",
                areas.attribute.is_some() || areas.groups.is_empty(),
                "set along with http.areas.groups",
            ),
            (
                "alertmanager.urls",
                alertmanager.urls.0.iter().all(is_url),
                "a list of http:// or https:// addresses",
            ),
            (
                "alertmanager.page_url",
                alertmanager.urls.0.is_empty() || alertmanager.page_url.as_ref().is_none_or(is_url),
                "an http:// or https:// address",
            ),
            (
                "alertmanager.username",
                alertmanager.username.is_none() || alertmanager.token_file.is_none(),
                "left out if alertmanager.token_file is set",
            ),
            ("watchdog.give_up_after", self.watchdog.give_up_after.0 >= 1000, "at least 1s"),
            ("alert.reopen_after", alert.reopen_after >= 1, "at least 1"),
            ("store.commit_interval", self.store.commit_interval.0 <= 10_000, "at most 10s"),
            ("kafka.shards", (1..=1024).contains(&kafka.shards), "from 1 to 1024"),
            ("kafka.shards", kafka.shards == 1 || kafka.is_on(), "1 unless kafka.brokers is set"),
            ("kafka.input_topic", !kafka.input_topic.0.is_empty(), "a topic or a list of topics"),
            (
                "kafka.schema_registry.url",
                kafka
                    .schema_registry
                    .url
                    .as_ref()
                    .is_none_or(|url| url.starts_with("http") && !url.contains('@')),
                "an http:// or https:// address, without credentials",
            ),
            ("detect.horizon", self.detect.horizon.0.is_none_or(|cases| cases >= 100), "at least 100"),
            (
                "detect.household_weight",
                (0.01..=1.0).contains(&self.detect.household_weight),
                "from 0.01 to 1",
            ),
            ("input.case_statuses", !self.input.case_statuses.is_empty(), "one status or more"),
            ("input.max_cases", self.input.max_cases <= MOST_MEETINGS, "at most 536870912"),
            ("input.max_contacts", self.input.max_contacts <= MOST_MEETINGS, "at most 536870912"),
            ("alert.min_size", alert.min_size >= 2, "at least 2"),
            (
                "alert.by_setting.min_size",
                alert.by_setting.min_size.is_none_or(|size| size >= 2),
                "at least 2",
            ),
            (
                "alert.by_attribute.min_size",
                alert.by_attribute.min_size.is_none_or(|size| size >= 2),
                "at least 2",
            ),
            (
                "alert.by_context.min_size",
                alert.by_context.min_size.is_none_or(|size| size >= 2),
                "at least 2",
            ),
            ("alert.min_share", is_share(alert.min_share()), "above 0 and at most 1"),
            (
                "alert.significance",
                alert.significance.0.is_none_or(|level| level > 0.0 && level < 1.0),
                "between 0 and 1",
            ),
            ("attributes.weights", attributes.weights.0.values().all(is_weight), "zero or more"),
            (
                "attributes.link_factors",
                attributes.link_factors.0.values().all(|f| (0.1..=1.0).contains(f)),
                "from 0.1 to 1",
            ),
            ("measure.purq_beta", is_weight(&self.measure.purq_beta), "zero or more"),
            ("ablp.runs", (1..=100_000).contains(&ablp.runs), "from 1 to 100000"),
            ("ablp.modularity_weight", is_weight(&ablp.modularity_weight), "zero or more"),
            ("ablp.homogeneity_weight", is_weight(&ablp.homogeneity_weight), "zero or more"),
            ("ablp.min_hd", (0.0..=1.0).contains(&ablp.min_hd), "from 0 to 1"),
            ("pareto.r", self.pareto.r > 0.0 && self.pareto.r <= 8.0, "above 0 and at most 8"),
            ("gravity.alpha", (0.0..1.0).contains(&gravity.alpha), "at least 0 and below 1"),
            ("gravity.distance_km", gravity.distance_km > 0.0, "above 0"),
        ] {
            ensure!(holds, "the setting {key} must be {rule}");
        }
        let mut topics = vec![kafka.events_topic.clone(), kafka.rejects_topic.clone(), kafka.state_topic()];
        for topic in kafka.input_topic.0.iter().cloned().chain(std::mem::take(&mut topics)) {
            let is_legal = (1..250).contains(&topic.len())
                && topic.bytes().all(|c| c.is_ascii_alphanumeric() || b"._-".contains(&c));
            ensure!(is_legal, "{topic:?} cannot name a Kafka topic: use letters, digits, '.', '_' and '-'");
            ensure!(!topics.contains(&topic), "the topic {topic} is given two roles; each needs its own");
            topics.push(topic);
        }
        self.source.check(kafka.shards)?;
        self.check_mappings()
    }

    fn check_mappings(&self) -> Result<()> {
        let general = self.mapping.values().filter(|mapping| mapping.topics.0.is_empty()).count();
        ensure!(general <= 1, "only one mapping may leave out `topics`");
        self.mapping.iter().try_for_each(|(name, mapping)| mapping.check(name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_file(content: &[u8], mut layers: Layers) -> Result<Settings> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, content).unwrap();
        layers.files.push(file.path().into());
        layers.load()
    }

    fn refusal(setting: &str) -> String {
        Layers::of(&[setting]).load().unwrap_err().to_string()
    }

    #[test]
    fn each_layer_wins_over_the_one_before() {
        let file = b"[alert]\nmin_size = 6\nmin_share = 0.8\nrecent = '3d'\n[kafka.properties]\n'sasl.username' = 'file'";
        let mut layers = Layers::of(&["alert.min_size=8"]);
        for (name, value) in [
            ("ALERT__MIN_SIZE", "7"),
            ("ALERT__MIN_SHARE", "0.9"),
            ("KAFKA__PROPERTIES__SASL_USERNAME", "env"),
        ] {
            layers.environment.insert(format!("OUTBREAKD__{name}"), value.into());
        }
        let Settings { alert, kafka, .. } = with_file(file, layers).unwrap();
        assert_eq!((alert.min_size, alert.min_share(), alert.recent), (8, 0.9, Span::days(3)));
        assert_eq!(kafka.properties.0["sasl.username"].0, "env");
    }

    #[test]
    fn the_shipped_file_states_the_defaults_and_no_unknown_key() {
        let shipped = include_str!("../../config/outbreakd.toml");
        assert_eq!(with_file(shipped.as_bytes(), Layers::default()).unwrap(), Settings::default());
    }

    #[test]
    fn a_file_from_any_editor_reads_the_same() {
        let text = "[input]\r\nignore_settings = ['Süd']\r\n";
        let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [format!("\u{feff}{text}").as_bytes(), &utf16, &encoding_rs::WINDOWS_1252.encode(text).0]
        {
            assert_eq!(with_file(bytes, Layers::default()).unwrap().input.ignore_settings.0, ["Süd"]);
        }
    }

    #[test]
    fn the_pace_fits_each_length_that_is_not_set() {
        let days = |overrides: &[&str]| {
            let Settings { alert, window, .. } = Layers::of(overrides).load().unwrap();
            [alert.span.0, Some(alert.recent), window.close_after.0, window.retention.0]
                .map(|it| it.map(Span::in_days))
        };
        assert_eq!(days(&["input.pace=Measles"]), [42.0, 14.0, 56.0, 180.0].map(Some));
        assert_eq!(
            days(&["input.pace=3d", "alert.span=21d", "window.retention=off"]),
            [Some(21.0), Some(4.0), Some(14.0), None]
        );
        assert!(refusal("input.pace=flu").contains("one of influenza, cholera"));
    }

    #[test]
    fn mistakes_are_named() {
        assert_eq!(
            refusal("window.retension=1d"),
            "unknown setting window.retension; did you mean window.retention?"
        );
        assert_eq!(refusal("alerts.min_size=3"), "unknown setting alerts; did you mean alert?");
        assert!(refusal("window.retention=90").starts_with("the setting window.retention is wrong"));
        assert_eq!(
            refusal("alert.min_share=75"),
            "the setting alert.min_share must be above 0 and at most 1"
        );
        assert!(refusal("kafka.events_topic=contacts").contains("two roles"));
    }

    #[test]
    fn a_syntax_error_gives_its_line_but_not_the_secret_on_it() {
        let message =
            with_file(b"[http]\ntoken = hunter2hunter2\n", Layers::default()).unwrap_err().to_string();
        assert!(message.contains("line 2") && !message.contains("hunter2"), "{message}");
    }
}
