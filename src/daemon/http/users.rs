//! Who is asking, and what each role may do.

use axum::http::{HeaderMap, StatusCode, header};
use serde::Serialize;
use subtle::ConstantTimeEq;
use utoipa::ToSchema;

use super::answer::Problem;
use super::groups::Groups;
use super::server::Peer;
use crate::language::Language;
use crate::model::text::same_name;
use crate::model::{Name, limits};
use crate::settings::Http;
use crate::view::Audience;

const BY_TOKEN: &str = "(token)";
const LOCAL: &str = "(local)";

/// What a route asks of its user. No route can be added without one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Need {
    AnyRole,
    Counts,
    People,
    Review,
    Upload,
    /// Records of any kind, which could reach into any area.
    Feed,
    Admin,
}

#[derive(Clone, Copy, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Viewer,
    Investigator,
    Feeder,
    Admin,
}

#[derive(Clone, Default)]
pub struct User {
    pub name: Name,
    pub roles: Vec<Role>,
    /// The values of `http.areas.attribute` that they are limited to.
    pub area: Option<Vec<String>>,
}

impl User {
    pub fn may(&self, need: Need) -> bool {
        self.roles.iter().any(|role| match role {
            _ if need == Need::AnyRole => true,
            Role::Viewer => need == Need::Counts,
            Role::Investigator => matches!(need, Need::Counts | Need::People | Need::Review),
            Role::Feeder => need == Need::Upload || (need == Need::Feed && self.area.is_none()),
            Role::Admin => true,
        })
    }

    /// Without a sign-in proxy, everyone has one of two stand-ins.
    pub fn has_name(&self) -> bool {
        ![BY_TOKEN, LOCAL].contains(&self.name.as_str())
    }

    pub fn audience(&self, language: Language) -> Audience {
        Audience { sees_people: self.may(Need::People), area: self.area.clone(), language }
    }

    /// By the token, or by the word of a listed proxy. With neither set up, whoever can connect is trusted.
    pub fn identify(settings: &Http, Peer(peer): Peer, headers: &HeaderMap) -> Result<User, Problem> {
        let admin = |name: &str| Ok(User { name: name.into(), roles: vec![Role::Admin], area: None });
        let unknown = |advice: &str| Err(Problem(StatusCode::UNAUTHORIZED, advice.into()));
        if settings
            .token
            .as_ref()
            .is_some_and(|token| bearer(headers).as_bytes().ct_eq(token.0.as_bytes()).into())
        {
            return admin(BY_TOKEN);
        }
        match (&settings.token, settings.proxy.is_on()) {
            (None, false) => admin(LOCAL),
            (Some(_), false) => unknown("send http.token as `Authorization: Bearer TOKEN`"),
            (_, true) => match User::forwarded(settings, headers).filter(|_| settings.proxy.is_at(peer.ip()))
            {
                Some(user) => Ok(user),
                None => {
                    unknown("sign in through the proxy, or send http.token as `Authorization: Bearer TOKEN`")
                }
            },
        }
    }

    /// A header that comes twice may hold one copy from the client, so neither is believed.
    fn forwarded(Http { proxy, roles, areas, .. }: &Http, headers: &HeaderMap) -> Option<User> {
        let only = |name: &str| match headers.get_all(name).iter().collect::<Vec<_>>()[..] {
            [] => Some(""),
            [value] => str::from_utf8(value.as_bytes()).ok().map(str::trim),
            _ => None,
        };
        let name = only(&proxy.user_header).filter(|name| (1..=limits::TEXT_BYTES).contains(&name.len()))?;
        let groups = Groups::of(only(&proxy.groups_header)?, proxy.groups_claim.as_deref())?;
        let granted = [
            (Role::Viewer, &roles.viewer),
            (Role::Investigator, &roles.investigator),
            (Role::Feeder, &roles.feeder),
            (Role::Admin, &roles.admin),
        ];
        let held = granted
            .into_iter()
            .filter(|(_, listed)| listed.0.iter().any(|group| groups.has(group, |a, b| a == b)));
        let roles: Vec<Role> = held.map(|(role, _)| role).collect();
        // The environment cannot keep the letter case of a group's name.
        let limits = areas.groups.iter().filter(|(group, _)| groups.has(group, same_name));
        let area = limits.map(|(_, values)| values.0.clone()).reduce(|some, more| [some, more].concat());
        Some(User { name: name.into(), area: area.filter(|_| !roles.contains(&Role::Admin)), roles })
    }
}

fn bearer(headers: &HeaderMap) -> &str {
    let given = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
    given.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map_or("", |(_, token)| token.trim())
}
