//! `[source]`: the server that records are pulled from, and the preset that comes with it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use serde::Deserialize;

use super::section;
use super::text::nearest;
use crate::model::time::Span;

section!(Server {
    kind: Option<ServerKind> = None,
    url: String = String::new(),
    username: Option<String> = None,
    password_file: Option<PathBuf> = None,
    ca_file: Option<PathBuf> = None,
    outbreak: Option<String> = None,
    interval: Span = Span(60_000),
    timeout: Span = Span(60_000),
    page_size: usize = 500,
    /// What each `YOUR_…` of the preset stands for, under the rest of its name.
    ids: BTreeMap<String, String> = BTreeMap::new(),
});

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ServerKind {
    GoData,
    Dhis2,
    Sormas,
}

impl ServerKind {
    /// That of its mapping too.
    pub fn name(self) -> &'static str {
        match self {
            ServerKind::GoData => "godata",
            ServerKind::Dhis2 => "dhis2",
            ServerKind::Sormas => "sormas",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            ServerKind::GoData => "Go.Data",
            ServerKind::Dhis2 => "DHIS2",
            ServerKind::Sormas => "SORMAS",
        }
    }

    /// With these in place of its `YOUR_…`.
    pub(super) fn preset(self, ids: &BTreeMap<String, String>) -> Result<String> {
        let shipped = match self {
            ServerKind::GoData => include_str!("../../config/godata.toml"),
            ServerKind::Dhis2 => include_str!("../../config/dhis2.toml"),
            ServerKind::Sormas => include_str!("../../config/sormas.toml"),
        };
        let words = shipped.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
        let known: Vec<String> =
            words.filter_map(|word| Some(word.strip_prefix("YOUR_")?.to_lowercase())).collect();
        let mut preset = shipped.to_string();
        for (name, id) in ids {
            match nearest(name, known.iter().map(String::as_str)) {
                _ if known.contains(name) => {}
                Some(near) => bail!("unknown setting source.ids.{name}; did you mean source.ids.{near}?"),
                None => bail!("unknown setting source.ids.{name}"),
            }
            let is_plain =
                !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
            ensure!(is_plain, "the setting source.ids.{name} must be an id of letters and digits");
            preset = preset.replace(&format!("YOUR_{}", name.to_uppercase()), id);
        }
        Ok(preset)
    }
}

impl Server {
    pub(super) fn check(&self, shards: u32) -> Result<()> {
        let Some(kind) = self.kind else {
            ensure!(self.url.is_empty(), "the setting source.kind must be godata, dhis2 or sormas");
            return Ok(());
        };
        let is_url = ["http://", "https://"].iter().any(|start| self.url.starts_with(start))
            && !self.url.contains(['@', ' ', '?', '#']);
        for (key, holds, rule) in [
            ("source.url", is_url, "an http:// or https:// address, without credentials"),
            ("source.username", self.username.is_some() || kind == ServerKind::Dhis2, "set"),
            ("source.password_file", self.password_file.is_some(), "set"),
            ("source.interval", self.interval.0 >= 100, "at least 100ms"),
            ("source.timeout", self.timeout.0 >= 100, "at least 100ms"),
            ("source.page_size", (1..=10_000).contains(&self.page_size), "from 1 to 10000"),
            ("kafka.shards", shards == 1, "1 with a source, whose people may all be linked"),
        ] {
            ensure!(holds, "the setting {key} must be {rule}");
        }
        Ok(())
    }
}
