//! The rows of alerts and their reviews. The rules at the head of `rows.rs` hold for them too.

use serde::{Deserialize, Serialize};

use super::framed;
use crate::model::Name;
use crate::model::event::{FindingKind, Resolution};
use crate::model::review::{Joining, ReviewStatus};

/// An alert that is over stays as it last stood, for as long as the window's meetings do, or in the register.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct AlertRow {
    pub id: u64,
    /// Those of the finding that led when it was raised. They name the alert, and never change.
    pub attribute: Name,
    pub value: Name,
    /// What the finding that raised it is about. One that was opened by hand may have none.
    pub origin: Option<TopicRow>,
    pub raised: i64,
    /// When it was raised, came back, or was reviewed after its end, whichever was last.
    pub announced: i64,
    /// The cluster that held most of its cases when it last changed.
    pub cluster: u64,
    /// The dates of its first and its last case.
    pub since: Option<i64>,
    pub last_case: Option<i64>,
    pub cases: u32,
    pub households: u32,
    /// The one that names it comes first, for as long as it holds.
    #[serde(with = "framed::each")]
    pub findings: Vec<FindingRow>,
    #[serde(with = "framed")]
    pub ending: Option<EndingRow>,
    /// Its cases on each day, counted from 1970, with those who have since left the window.
    pub curve: Vec<(i32, u32)>,
    /// When it last gained a case, by the real clock.
    pub grew: Option<i64>,
    /// It was opened by hand for all cases at the setting of its `origin`.
    pub follows_setting: bool,
    /// The alerts that people have parted it from.
    pub apart_from: Vec<u64>,
    /// `None` if Alertmanager has not been told of it.
    #[serde(with = "framed")]
    pub told: Option<ToldRow>,
}

/// When it began to fire, and when it ceased to, by the real clock. Each is stored before it is posted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ToldRow {
    pub since: i64,
    pub until: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct EndingRow {
    pub time: i64,
    pub reason: Resolution,
    /// The alert that carries on with its cases.
    pub into: Option<u64>,
    /// People merged it, so only they can part it again.
    pub by_hand: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TopicRow {
    pub kind: FindingKind,
    /// An attribute's name, or else that of the kind.
    pub attribute: Name,
    pub value: Name,
}

impl TopicRow {
    pub fn of(kind: FindingKind, value: Name) -> TopicRow {
        TopicRow { kind, attribute: kind.label().into(), value }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FindingRow {
    pub topic: TopicRow,
    pub alike: u32,
    pub known: u32,
    /// Of the cases that are alike.
    pub households: u32,
    pub expected_share: f64,
    /// Cases.
    pub expected: Option<f64>,
    /// 1 if it was only counted.
    pub p_value: f64,
    /// For a setting, the cases who are linked to another of them with no context to say why.
    pub linked: u32,
    /// It would raise an alert by itself. Otherwise it only helps to explain one.
    pub stands_out: bool,
    /// It says no more than where people live.
    pub is_residence: bool,
}

impl FindingRow {
    /// With nothing counted yet.
    pub fn about(topic: TopicRow) -> FindingRow {
        FindingRow {
            topic,
            alike: 0,
            known: 0,
            households: 0,
            expected_share: 0.0,
            expected: None,
            p_value: 1.0,
            linked: 0,
            stands_out: false,
            is_residence: false,
        }
    }

    /// It stands out, by a test or by its count alone.
    pub fn tested(self, p_value: Option<f64>, expected: Option<f64>) -> FindingRow {
        FindingRow { p_value: p_value.unwrap_or(1.0), expected, stands_out: true, ..self }
    }
}

/// One case of one alert.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AlertCaseRow {
    /// Slots.
    pub alert: u32,
    pub case: u32,
    pub part: Part,
    /// People have taken it out. It is still held, so that it raises no other alert.
    pub is_left_out: bool,
    /// The day, counted from 1970, on which it joined the core of an alert that had one already.
    pub joined_core: Option<i32>,
}

/// Why a case is in an alert.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Part {
    /// It was in the finding that raised the alert, and still shares that.
    Original,
    /// It has come to share that since.
    Core,
    /// It has another of the alert's findings, or is there by people's decision.
    Further,
    /// It was the alert's in an earlier format, and stays so that it is not announced again.
    Upgraded,
}

/// One change to an alert's review. What is `None` stayed as it was.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ReviewRow {
    pub alert: u64,
    /// Orders the changes of one alert.
    pub number: u32,
    /// The alert that it was made on, if format 2 moved it here in a merge.
    pub inherited_from: Option<u64>,
    /// By the real clock.
    pub time: i64,
    pub author: Name,
    pub status: Option<ReviewStatus>,
    /// Empty for nobody.
    pub owner: Option<Name>,
    pub note: Option<String>,
    /// The alert's cases at that time.
    pub cases: u32,
    /// Empty for none.
    pub name: Option<Name>,
    pub joining: Option<Joining>,
    /// How many people it put in, and took out. Who they are is in the [`DecisionRow`]s.
    pub included: u32,
    pub excluded: u32,
    /// It opened the alert.
    pub is_opening: bool,
    /// The values that its author was limited to. Empty if they saw everyone.
    #[serde(default)]
    pub area: Vec<Name>,
}

/// That a person is, or is not, a case of an alert, whatever the data says. It goes when the person does.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct DecisionRow {
    /// Slots.
    pub alert: u32,
    pub person: u32,
    pub is_case: bool,
    /// The `number` of the change to the review that decided it.
    pub change: u32,
}
