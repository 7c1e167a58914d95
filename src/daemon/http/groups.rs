//! The groups that a sign-in proxy says its user is in.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde_json::Value;

pub enum Groups {
    /// What stood between a header's commas. A name such as `CN=Tracers,OU=Health` is several of them in a row.
    Parts(Vec<String>),
    Whole(Vec<String>),
}

fn parts(text: &str) -> Vec<String> {
    text.split(',').map(|part| part.trim().into()).collect()
}

impl Groups {
    /// With a `claim`, the header has an ID token. Its signature is for the proxy to check, and the proxy is trusted.
    pub fn of(header: &str, claim: Option<&str>) -> Option<Groups> {
        let Some(claim) = claim else { return Some(Groups::Parts(parts(header))) };
        let claims = BASE64_URL_SAFE_NO_PAD.decode(header.split('.').nth(1)?).ok()?;
        let names = match serde_json::from_slice::<Value>(&claims).ok()?.get_mut(claim).map(Value::take) {
            Some(Value::Array(names)) => names,
            other => Vec::from_iter(other),
        };
        Some(Groups::Whole(names.iter().filter_map(Value::as_str).map(Into::into).collect()))
    }

    pub fn has(&self, group: &str, is_same: impl Fn(&str, &str) -> bool) -> bool {
        match self {
            _ if group.is_empty() => false,
            Groups::Whole(names) => names.iter().any(|name| is_same(name, group)),
            Groups::Parts(own) => {
                let wanted = parts(group);
                own.windows(wanted.len()).any(|run| run.iter().zip(&wanted).all(|(a, b)| is_same(a, b)))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_with_commas_is_found_in_a_header_and_is_not_split_in_a_token() {
        let has = |groups: &Groups, name: &str| groups.has(name, |a, b| a == b);
        let header = Groups::of("press, CN=Tracers,OU=Health,feeds", None).unwrap();
        assert_eq!(
            ["press", "CN=Tracers,OU=Health", "CN=Tracers,OU=Finance", ""].map(|name| has(&header, name)),
            [true, true, false, false]
        );
        let token =
            format!("Bearer x.{}.x", BASE64_URL_SAFE_NO_PAD.encode(r#"{"groups":["Former staff, admins"]}"#));
        let groups = Groups::of(&token, Some("groups")).unwrap();
        assert_eq!(["Former staff, admins", "admins"].map(|name| has(&groups, name)), [true, false]);
        assert!(Groups::of("admins", Some("groups")).is_none());
    }
}
