//! Where the daemon listens, and who may see what.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::path::PathBuf;

use ipnet::IpNet;
use serde::Deserialize;

use super::{List, Secret, section, value};
use crate::model::time::Span;

section!(Http {
    listen: String = "127.0.0.1:9464".into(),
    token: Option<Secret> = None,
    token_file: Option<PathBuf> = None,
    allowed_hosts: List = List::default(),
    max_connections: usize = 512,
    timeout: Span = Span(10_000),
    answer_as_standby: bool = false,
    proxy: Proxy = Proxy::default(),
    roles: Roles = Roles::default(),
    areas: Areas = Areas::default(),
});

section!(Proxy {
    #[serde(deserialize_with = "value::each_parsed")]
    addresses: Vec<Addresses> = Vec::new(),
    user_header: String = "X-Forwarded-User".into(),
    groups_header: String = "X-Forwarded-Groups".into(),
    groups_claim: Option<String> = None,
});

section!(Roles {
    viewer: List = List::default(),
    investigator: List = List::default(),
    feeder: List = List::default(),
    admin: List = List::default(),
});

section!(Areas { attribute: Option<String> = None, groups: BTreeMap<String, List> = BTreeMap::new() });

section!(Audit { file: Option<PathBuf> = None });

/// One address, or a network such as `10.0.0.0/24`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Addresses(IpNet);

impl std::str::FromStr for Addresses {
    type Err = String;

    fn from_str(text: &str) -> Result<Addresses, String> {
        let network = text.parse().ok().or_else(|| text.parse::<IpAddr>().ok().map(IpNet::from));
        network
            .map(Addresses)
            .ok_or_else(|| format!("{text:?} is not an IP address, or a network such as 10.0.0.0/24"))
    }
}

impl Proxy {
    pub fn is_on(&self) -> bool {
        !self.addresses.is_empty()
    }

    pub fn is_at(&self, address: IpAddr) -> bool {
        self.addresses.iter().any(|listed| listed.0.contains(&address.to_canonical()))
    }
}
