//! How a table is to be read: what each of its columns is taken for. It can be saved, edited and passed back.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::dates::DateOrder;
use super::flags::Reading;
use super::sheet::Sheet;
use crate::model::reject::quote;
use crate::model::text::same_name;
use crate::settings::{nearest, read_text};

/// What a table's rows are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[schema(as = TableKind)]
pub enum Kind {
    Cases,
    Contacts,
    Links,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Role {
    Id,
    Source,
    Infector,
    Target,
    Lat,
    Lon,
    Weight,
    Distance,
    LinkId,
    /// Whether the source infected the target.
    Directed,
    /// The id that staff know a person by.
    Label,
    Setting,
    Context,
    Time,
    /// Stands in where the time is missing.
    OtherDate,
    Onset,
    Status,
    WasCase,
    Household,
    /// The place within which households are numbered.
    HouseholdArea,
    /// The id that a contact has as a case.
    ResultingCase,
    Disease,
    AgeUnit,
    Age,
    Attribute,
    /// Several values, with semicolons between.
    AttributeList,
}

/// One thing that a column is taken for. Written `time dmy`, `attribute job` or `target's onset`.
#[derive(Clone, Debug, PartialEq)]
pub struct Use {
    pub column: usize,
    pub role: Role,
    /// In a table of links, the end that it describes.
    pub end: Option<usize>,
    /// For a date, if that makes a difference.
    pub order: Option<DateOrder>,
    /// For an attribute or an age.
    pub name: String,
}

const ENDS: [&str; 2] = ["source's ", "target's "];

pub struct Plan {
    pub kind: Kind,
    pub reading: Reading,
    pub uses: Vec<Use>,
}

/// A plan as a file has it, with columns by name.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedPlan {
    pub kind: Kind,
    #[serde(default)]
    pub reading: Reading,
    pub columns: BTreeMap<String, Vec<String>>,
}

fn word_for(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
}

impl Use {
    pub fn new(column: usize, role: Role) -> Use {
        Use { column, role, end: None, order: None, name: String::new() }
    }

    fn parse(column: usize, header: &str, text: &str) -> Result<Use> {
        let end = ENDS.iter().position(|end| text.starts_with(end));
        let text = &text[end.map_or(0, |end| ENDS[end].len())..];
        let (word, rest) = text.split_once(' ').unwrap_or((text, ""));
        let Ok(role) = Role::from_str(word, true) else {
            let roles: Vec<String> = Role::value_variants().iter().map(word_for).collect();
            bail!(
                "{word:?} is no role; did you mean {:?}?",
                nearest(word, roles.iter().map(String::as_str)).unwrap_or_default()
            );
        };
        let mut parsed = Use { end, ..Use::new(column, role) };
        match role {
            Role::Age | Role::Attribute | Role::AttributeList => {
                parsed.name = if rest.is_empty() { header } else { rest }.into()
            }
            _ if rest.is_empty() => {}
            Role::Time | Role::OtherDate | Role::Onset => {
                parsed.order =
                    Some(DateOrder::from_str(rest, true).ok().context("a date's order is dmy, mdy or ymd")?)
            }
            _ => bail!("nothing may follow {word:?}"),
        }
        Ok(parsed)
    }

    fn title(&self) -> String {
        format!("{}{}", self.end.map_or("", |end| ENDS[end]), word_for(&self.role))
    }
}

impl fmt::Display for Use {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let rest = self.order.map_or(self.name.clone(), |order| word_for(&order));
        out.write_str(format!("{} {rest}", self.title()).trim_end())
    }
}

impl SavedPlan {
    pub fn load_all(path: &Path) -> Result<Vec<SavedPlan>> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct File {
            table: Vec<SavedPlan>,
        }
        let file: File =
            toml::from_str(&read_text(path)?).with_context(|| format!("{} is not a plan", path.display()))?;
        Ok(file.table)
    }

    /// A column that it uses must be there.
    pub fn uses(&self, sheet: &Sheet) -> Result<Vec<Use>> {
        let mut uses = Vec::new();
        for (name, roles) in self.columns.iter().filter(|(_, roles)| !roles.is_empty()) {
            let column = sheet.column(name, "the plan")?;
            for role in roles {
                uses.push(
                    Use::parse(column, name, role)
                        .with_context(|| format!("the plan is wrong for the column {name:?}"))?,
                );
            }
        }
        Ok(uses)
    }

    /// A new column is left unused, and that is said.
    pub fn fit(&self, sheet: &mut Sheet) -> Result<Plan> {
        let uses = self.uses(sheet)?;
        let is_new =
            |name: &&String| !name.is_empty() && self.columns.keys().all(|known| !same_name(known, name));
        let new: Vec<String> = sheet.header.iter().filter(is_new).map(|name| quote(name)).collect();
        sheet
            .remarks
            .extend((!new.is_empty()).then(|| format!("new since the plan was made: {}", new.join(", "))));
        Plan::new(self.kind, self.reading.clone(), uses, sheet)
    }
}

impl Plan {
    pub fn new(kind: Kind, reading: Reading, mut uses: Vec<Use>, sheet: &Sheet) -> Result<Plan> {
        uses.sort_by_key(|it| (it.role.min(Role::Age), it.column));
        let (plan, name) = (Plan { kind, reading, uses }, &sheet.text.name);
        let has = |role| plan.column(role).is_some();
        match kind {
            Kind::Cases | Kind::Contacts => {
                ensure!(has(Role::Id), "{name}: no column is taken for the ids; name one with --id-column")
            }
            Kind::Links => ensure!(
                (has(Role::Source) || has(Role::Infector)) && (has(Role::Target) || has(Role::Setting)),
                "{name}: a link needs two ends; name the two ends of a link with --source-column and --target-column"
            ),
        }
        for header in plan.uses.iter().map(|it| &sheet.header[it.column]) {
            ensure!(
                sheet.header.iter().filter(|other| same_name(other, header)).count() == 1,
                "{name} has two columns named {header:?}; rename one"
            );
        }
        Ok(plan)
    }

    /// Those of the row itself, or of one end of its link.
    pub fn all(&self, role: Role, end: Option<usize>) -> impl Iterator<Item = &Use> {
        self.uses.iter().filter(move |it| it.role == role && it.end == end)
    }

    pub fn column(&self, role: Role) -> Option<usize> {
        self.all(role, None).next().map(|it| it.column)
    }

    pub fn has_dates(&self) -> bool {
        self.uses.iter().any(|it| [Role::Time, Role::OtherDate, Role::Onset].contains(&it.role))
    }

    /// What was taken for what, in one line. It accounts for every column.
    pub fn describe(&self, sheet: &Sheet) -> String {
        let name = |column: usize| format!("{:?}", sheet.header[column]);
        let (attributes, others): (Vec<&Use>, Vec<&Use>) =
            self.uses.iter().partition(|it| it.role >= Role::Age);
        let mut parts: Vec<String> = others
            .iter()
            .map(|it| format!("{} = {}", it.title().replace('-', " "), name(it.column)))
            .collect();
        parts.extend((!self.has_dates()).then(|| "no dates".into()));
        let list = |title: &str, names: Vec<String>| {
            (!names.is_empty()).then(|| format!("{title} {}", names.join(", ")))
        };
        parts.extend(list("attributes =", attributes.iter().map(|it| name(it.column)).collect()));
        let order = self.uses.iter().find_map(|it| it.order);
        parts.extend(
            order.map(|order| format!("dates have the {} first", ["day", "month", "year"][order as usize])),
        );
        parts.extend(sheet.remarks.iter().cloned());
        let unused =
            sheet.header.iter().enumerate().filter(|(column, header)| {
                !header.is_empty() && self.uses.iter().all(|it| it.column != *column)
            });
        parts.extend(list(
            "not used unless --attributes names them:",
            unused.map(|(_, header)| quote(header)).collect(),
        ));
        if let (Some(column), None) = (self.column(Role::Distance), self.reading.max_distance) {
            parts.push(format!(
                "every pair is a link whatever its {}, unless you pass --max-distance",
                name(column)
            ));
        }
        format!("{}: {}", sheet.text.name, parts.join("; "))
    }

    /// Its part of a file that `SavedPlan` reads.
    pub fn save(&self, sheet: &Sheet, out: &mut String) -> fmt::Result {
        let Reading { sheet: tab, no_header, one_header, number_rows, infector_pattern, max_distance } =
            &self.reading;
        let text = |text: &str| toml::Value::from(text).to_string();
        writeln!(out, "\n[[table]]\nkind = {}", text(&format!("{:?}", self.kind).to_lowercase()))?;
        tab.iter().try_for_each(|name| writeln!(out, "reading.sheet = {}", text(name)))?;
        [("no_header", no_header), ("one_header", one_header), ("number_rows", number_rows)]
            .iter()
            .filter(|(_, is_on)| **is_on)
            .try_for_each(|(key, _)| writeln!(out, "reading.{key} = true"))?;
        infector_pattern
            .iter()
            .try_for_each(|pattern| writeln!(out, "reading.infector_pattern = {}", text(pattern)))?;
        max_distance.iter().try_for_each(|distance| writeln!(out, "reading.max_distance = {distance:?}"))?;
        writeln!(out, "\n[table.columns]")?;
        for (column, header) in sheet
            .header
            .iter()
            .enumerate()
            .filter(|(column, header)| !header.is_empty() && !sheet.header[..*column].contains(header))
        {
            let uses: Vec<String> = self
                .uses
                .iter()
                .filter(|it| it.column == column)
                .map(|it| serde_json::json!(it.to_string()).to_string())
                .collect();
            writeln!(out, "{} = [{}]", serde_json::json!(header), uses.join(", "))?;
        }
        Ok(())
    }
}
