//! Chooses a plan for a table, from the flags, the vocabulary and the columns' profiles.

mod doubt;
mod people;
mod time;
mod traits;

use std::collections::BTreeMap;

use anyhow::Result;

use super::flags::Columns;
use super::plan::{Kind, Role, Use};
use super::profile::Profile;
use super::sheet::Sheet;
use super::vocabulary::{Terms, VOCABULARY, plain};
use crate::input::rules::Rules;
use crate::model::Name;

/// Values that more rows than this share, on average, are not households.
const LARGEST_HOUSEHOLDS: f64 = 15.0;
const MOST_CONTEXTS: usize = 60;

pub struct Chooser<'a> {
    sheet: &'a Sheet,
    profiles: Vec<Profile>,
    kind: Kind,
    flags: &'a Columns,
    rules: &'a Rules,
    /// With several tables, a flag may be meant for another.
    is_only_table: bool,
    pub uses: Vec<Use>,
    /// What was passed over, or may have been missed, and why.
    pub doubts: Vec<String>,
}

/// The sets of names of which a table's header must have one each.
pub fn needed_names(kind: Kind, flags: &Columns) -> Vec<Vec<String>> {
    let names = &VOCABULARY.names;
    let wanted = |flag: &Option<String>, usual: &[&Terms]| match flag {
        Some(name) => vec![plain(name)],
        None => usual.iter().flat_map(|terms| terms.0.clone()).collect(),
    };
    match kind {
        Kind::Cases if flags.id.as_deref() == Some("none") => vec![wanted(&flags.setting, &[&names.setting])],
        Kind::Cases => vec![wanted(&flags.id, &[&names.id])],
        Kind::Contacts => vec![[wanted(&flags.id, &[]), wanted(&None, &[&names.id, &names.target])].concat()],
        Kind::Links => vec![
            [
                wanted(&flags.source, &[&names.source, &names.infector, &names.id]),
                wanted(&flags.infector, &[]),
            ]
            .concat(),
            [wanted(&flags.target, &[&names.target, &names.id]), wanted(&flags.setting, &[&names.setting])]
                .concat(),
        ],
    }
}

impl<'a> Chooser<'a> {
    pub fn new(
        sheet: &'a Sheet,
        kind: Kind,
        flags: &'a Columns,
        rules: &'a Rules,
        is_only_table: bool,
    ) -> Result<Chooser<'a>> {
        Ok(Chooser {
            sheet,
            profiles: Profile::of(sheet, rules)?,
            kind,
            flags,
            rules,
            is_only_table,
            uses: Vec::new(),
            doubts: Vec::new(),
        })
    }

    pub fn choose_the_rest(&mut self) -> Result<()> {
        let (names, flags, any) = (&VOCABULARY.names, self.flags, |_: &Profile| true);
        self.fill(Role::Setting, &flags.setting, "--setting-column", &names.setting, any)?;
        self.fill(Role::Context, &flags.context, "--context-column", &names.context, |it| {
            it.holds_categories() && it.distinct() <= MOST_CONTEXTS || it.known < 10
        })?;
        if self.kind == Kind::Links {
            for (role, terms) in [
                (Role::Weight, &names.weight),
                (Role::Distance, &names.distance),
                (Role::LinkId, &names.link_id),
                (Role::Directed, &names.directed),
            ] {
                self.fill(role, &None, "", terms, any)?;
            }
            let is_distance = |&column: &usize| {
                self.is_free(column) && names.distance.has_word_of(&self.sheet.header[column])
            };
            let distance =
                (0..self.profiles.len()).find(is_distance).filter(|_| !self.has(Role::Distance, None));
            self.uses.extend(distance.map(|column| Use::new(column, Role::Distance)));
        } else {
            self.fill(Role::Status, &flags.status, "--status-column", &names.status, holds_statuses)?;
            self.fill(
                Role::Household,
                &flags.household,
                "--household-column",
                &names.household,
                holds_households,
            )?;
            if let Some((lat, lon)) = self
                .sheet
                .columns_named(&names.lat)
                .into_iter()
                .zip(self.sheet.columns_named(&names.lon))
                .next()
            {
                self.uses.extend([Use::new(lat, Role::Lat), Use::new(lon, Role::Lon)]);
            }
        }
        // A column in which no cell is the disease spells it otherwise, or is about something else.
        let rules = self.rules;
        self.fill(Role::Disease, &None, "", &names.disease, |it| {
            it.share(|cell| rules.is_followed(cell) == Some(true)) > 0.0
        })?;
        // The other columns are chosen all the same, for whoever is to settle the dates on the page.
        let dates = self.choose_dates();
        self.choose_traits();
        self.choose_household_area()?;
        self.doubt_the_rest()?;
        dates
    }

    /// Households are numbered anew in each place, if most of those with several rows are in several places.
    fn choose_household_area(&mut self) -> Result<()> {
        let household = self.uses.iter().find(|it| it.role == Role::Household && it.end.is_none());
        let Some(household) = household.map(|it| it.column).filter(|_| self.flags.household.is_none()) else {
            return Ok(());
        };
        for area in self.sheet.columns_named(&VOCABULARY.names.area) {
            let mut places: BTreeMap<Name, Vec<String>> = BTreeMap::new();
            self.sheet.scan(|row| {
                let (number, place) = (row.cell(household), row.cell(area));
                if !self.rules.is_unknown(number) && !self.rules.is_unknown(place) {
                    places.entry(number.into()).or_default().push(plain(place));
                }
            })?;
            places.retain(|_, places| places.len() > 1);
            let spread = places.values().filter(|places| places.iter().any(|place| *place != places[0]));
            if 2 * spread.count() > places.len() {
                self.uses.push(Use::new(area, Role::HouseholdArea));
                break;
            }
        }
        Ok(())
    }

    /// Gives the role to the column that the flag names, or else to the first of a usual name whose cells fit.
    fn fill(
        &mut self,
        role: Role,
        flag: &Option<String>,
        flag_name: &str,
        usual: &Terms,
        fits: impl Fn(&Profile) -> bool,
    ) -> Result<()> {
        let by_name = || {
            self.sheet
                .columns_named(usual)
                .into_iter()
                .find(|&column| self.is_free(column) && fits(&self.profiles[column]))
        };
        let column = self.flagged(flag, flag_name)?.unwrap_or_else(by_name);
        self.uses.extend(column.map(|column| Use::new(column, role)));
        Ok(())
    }

    /// `Some(None)` if the flag is `none`, and `None` if it does not bear on this table.
    fn flagged(&self, flag: &Option<String>, flag_name: &str) -> Result<Option<Option<usize>>> {
        match flag.as_deref().map(|name| (name, self.sheet.column(name, flag_name))) {
            Some(("none", _)) => Ok(Some(None)),
            Some((_, Err(missing))) if self.is_only_table => Err(missing),
            found => Ok(found.and_then(|(_, column)| column.ok()).map(Some)),
        }
    }

    fn has(&self, role: Role, end: Option<usize>) -> bool {
        self.uses.iter().any(|it| it.role == role && it.end == end)
    }

    fn is_free(&self, column: usize) -> bool {
        self.uses.iter().all(|it| it.column != column)
    }
}

/// A `status` may as well say who has recovered.
fn holds_statuses(profile: &Profile) -> bool {
    profile.share(|cell| VOCABULARY.status(cell).is_some()) > 0.6
}

/// A `household` may as well be yes or no, or a size.
fn holds_households(profile: &Profile) -> bool {
    profile.known > 0 && profile.rows_per_value() <= LARGEST_HOUSEHOLDS && !profile.holds_answers()
}
