//! Chooses a plan for a table, from the flags, the vocabulary and the columns' profiles.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};

use super::dates::DateOrder;
use super::exports::is_bookkeeping;
use super::flags::Columns;
use super::plan::{Kind, Role, Use};
use super::profile::Profile;
use super::sheet::Sheet;
use super::vocabulary::{Terms, VOCABULARY, plain};
use crate::input::rules::Rules;
use crate::model::time::Span;
use crate::model::{Name, limits};

/// Dates that range wider than this, under a name that says nothing, are likely to be dates of birth.
const LONGEST_OUTBREAK: Span = Span::days(10 * 365);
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
        })
    }

    /// The columns that refer to people. They come first, since a table's ids are those that are referred to.
    pub fn choose_references(&mut self) -> Result<()> {
        let names = &VOCABULARY.names;
        if self.kind != Kind::Links {
            // `Index case` may say yes or no, and not who.
            let names_people =
                |profile: &Profile| !profile.holds_answers() || profile.share(|text| text != "1") == 0.0;
            let role = if self.kind == Kind::Cases { Role::Infector } else { Role::Source };
            if self.kind == Kind::Contacts {
                self.fill(Role::ResultingCase, &None, "", &names.resulting_case, |it| !it.holds_answers())?;
            }
            return self.fill(role, &self.flags.infector, "--infector-column", &names.infector, names_people);
        }
        let numbered =
            |number: usize| (self.sheet.is_headless && number < self.sheet.header.len()).then_some(number);
        let flagged = |flag: &Option<String>, name| {
            flag.as_deref().filter(|it| *it != "none").map(|it| self.sheet.column(it, name)).transpose()
        };
        let first = |terms: &Terms, taken: Option<usize>| {
            self.sheet.columns_named(terms).into_iter().find(|&column| Some(column) != taken)
        };
        let (source, target) = (
            flagged(&self.flags.source, "--source-column")?,
            flagged(&self.flags.target, "--target-column")?,
        );
        // That flag may be meant for another table.
        let infector =
            flagged(&self.flags.infector, "").ok().flatten().filter(|&column| Some(column) != target);
        let source = source.or(infector);
        let target = target.or(numbered(1)).or_else(|| first(&names.target, source));
        // Beside an infector and no target, a `source` is more likely the source of infection.
        let plain_source = || {
            first(&names.source, target)
                .filter(|_| target.is_some() || first(&names.infector, None).is_none())
        };
        let source = source
            .or(numbered(0))
            .or_else(plain_source)
            .or_else(|| first(&names.infector, target))
            .or_else(|| first(&names.id, target));
        let is_infector = |column: usize| {
            let header = &self.sheet.header[column];
            Some(column) == infector || (names.infector.has(header) && !names.source.has(header))
        };
        let target = target
            .or_else(|| source.filter(|&column| is_infector(column)).and_then(|_| first(&names.id, source)));
        let source = source.map(|column| {
            Use::new(
                column,
                if is_infector(column) && target.is_some() { Role::Infector } else { Role::Source },
            )
        });
        self.uses.extend(source.into_iter().chain(target.map(|column| Use::new(column, Role::Target))));
        Ok(())
    }

    /// Of the columns that could be ids, the one whose cells are referred to most.
    pub fn choose_id(&mut self, is_referred_to: impl Fn(&str) -> bool) -> Result<()> {
        let names = &VOCABULARY.names;
        let numbers = self.sheet.is_numbered.then(|| self.sheet.header.len() - 1);
        if let Some(column) = self.flagged(&self.flags.id, "--id-column")?.flatten().or(numbers) {
            self.uses.push(Use::new(column, Role::Id));
            return Ok(());
        }
        let of_contacts =
            self.sheet.columns_named(&names.target).into_iter().filter(|_| self.kind == Kind::Contacts);
        let mut named: Vec<usize> = of_contacts
            .chain(self.sheet.columns_named(&names.id))
            .chain(self.sheet.is_headless.then_some(0))
            .collect();
        named.retain(|&column| {
            self.is_free(column) && (self.profiles[column].known > 0 || !self.sheet.is_one_part())
        });
        let mut hits = vec![0; self.profiles.len()];
        let most_known = named.iter().map(|&column| self.profiles[column].known).max().unwrap_or(0);
        // One that most rows leave blank may repeat the infectors, but cannot be everyone's id.
        let is_unique = |column: usize| {
            let profile = &self.profiles[column];
            self.is_free(column) && profile.rows_per_value() < 1.2 && 4 * profile.known >= 3 * most_known
        };
        let others: Vec<usize> =
            (0..hits.len()).filter(|&column| is_unique(column) && !named.contains(&column)).collect();
        if named.len() + others.len() > 1 && !self.sheet.is_one_part() {
            self.sheet.scan(|row| {
                named
                    .iter()
                    .chain(&others)
                    .for_each(|&column| hits[column] += usize::from(is_referred_to(row.cell(column))))
            })?;
        }
        // A column that is not named like an id has to be far better, and a number may fit by chance.
        let is_textual =
            |column: &&usize| self.profiles[**column].share(|text| text.parse::<f64>().is_ok()) < 0.5;
        let scored = named
            .iter()
            .map(|&column| (4 * hits[column] + 1, column))
            .chain(others.iter().filter(is_textual).map(|&column| (2 * hits[column], column)));
        let id = scored
            .filter(|&(score, _)| score > 0)
            .min_by_key(|&(score, _)| std::cmp::Reverse(score))
            .map(|(_, column)| column);
        self.uses.extend(id.map(|column| Use::new(column, Role::Id)));
        // In a list of contacts, a case's id says whose contact each is.
        let of_case = named.into_iter().find(|&column| {
            let header = self.sheet.header[column].to_lowercase().replace("contact", "");
            Some(column) != id && (self.sheet.is_one_part() || VOCABULARY.words.case.has_word_of(&header))
        });
        if self.kind == Kind::Contacts && !self.has(Role::Source, None) {
            self.uses.extend(of_case.map(|column| Use::new(column, Role::Source)));
        }
        Ok(())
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
        self.choose_dates()?;
        self.choose_traits();
        self.choose_household_area()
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

    fn choose_dates(&mut self) -> Result<()> {
        let (names, words, header) = (&VOCABULARY.names, &VOCABULARY.words, &self.sheet.header);
        let flagged = self.flagged(&self.flags.time, "--time-column")?;
        let is_of_an_end = |column: usize| {
            self.kind == Kind::Links
                && !names.time.has(&header[column])
                && VOCABULARY.end_of(&header[column]).is_some()
        };
        let may_date_a_case = |column: &usize| {
            self.is_free(*column)
                && !words.other_dates.has_part_of(&header[*column])
                && !is_of_an_end(*column)
        };
        let mut named =
            [self.sheet.columns_named(&names.time), self.sheet.columns_named(&names.onset)].concat();
        // A case is dated by its own report or onset before its last contact with another.
        named.sort_by_key(|&column| self.kind == Kind::Cases && plain(&header[column]).contains("contact"));
        let worded = (0..header.len())
            .filter(|column| words.date.has_word_of(&header[*column]) && !named.contains(column))
            .filter(may_date_a_case);
        // `data` is a date in Portuguese, but `data source` is none, and must not refuse the table.
        let mut worded: Vec<usize> = worded
            .filter(|&column| {
                self.profiles[column].dates.dates > 0 || !plain(&header[column]).contains("data")
            })
            .collect();
        let fits_one_epidemic = |column: &usize| self.profiles[*column].dates.span() < LONGEST_OUTBREAK;
        worded.sort_by_key(|column| !fits_one_epidemic(column));
        let is_likely =
            |column: &usize| self.profiles[*column].holds_plain_dates() && fits_one_epidemic(column);
        let unnamed: Vec<usize> = (0..header.len()).filter(may_date_a_case).filter(is_likely).collect();
        let candidates = match flagged {
            Some(column) => Vec::from_iter(column),
            None => [&named, &worded]
                .into_iter()
                .find(|columns| !columns.is_empty())
                .cloned()
                .unwrap_or_else(|| unnamed.iter().copied().filter(|_| unnamed.len() == 1).collect()),
        };
        let time = self.fullest_of(&candidates, flagged.is_some())?;
        let order = time.map(|column| self.order_of(column)).transpose()?.flatten();
        let dated = |column: usize, role| {
            Some(Use { order: self.order_of(column).ok().or(order.map(Some))?, ..Use::new(column, role) })
        };
        let mut uses = Vec::from_iter(time.and_then(|column| dated(column, Role::Time)));

        let usual_onset = || {
            self.sheet
                .columns_named(&names.onset)
                .into_iter()
                .find(|&column| self.kind != Kind::Links && self.profiles[column].holds_dates())
        };
        let onset = self
            .flagged(&self.flags.onset, "--onset-column")?
            .unwrap_or_else(usual_onset)
            .filter(|_| flagged != Some(None) || self.flags.onset.is_some());
        uses.extend(onset.and_then(|column| dated(column, Role::Onset)));
        let has_gaps = time.is_some_and(|column| {
            self.profiles.iter().any(|other| other.known as u64 > self.profiles[column].dates.dates)
        });
        let others =
            unnamed.into_iter().filter(|&column| has_gaps && Some(column) != time && Some(column) != onset);
        uses.extend(others.filter_map(|column| dated(column, Role::OtherDate)));
        self.uses.extend(uses);
        Ok(())
    }

    /// The first that holds dates, and at least half as many as any other does.
    fn fullest_of(&self, candidates: &[usize], is_flagged: bool) -> Result<Option<usize>> {
        let usable = || candidates.iter().copied().filter(|&column| self.profiles[column].holds_dates());
        let most = usable().map(|column| self.profiles[column].dates.dates).max().unwrap_or(0);
        let chosen = usable().find(|&column| 2 * self.profiles[column].dates.dates >= most);
        if let (None, Some(&column)) =
            (chosen, candidates.iter().find(|&&column| self.profiles[column].known > 0))
        {
            let advice =
                if is_flagged { "" } else { "; name another with --time-column, or pass --time-column none" };
            let fault = self.profiles[column].dates.fault().unwrap_or_default();
            bail!("{}: most of it is not dates{fault}{advice}", self.about(column));
        }
        Ok(chosen)
    }

    fn order_of(&self, column: usize) -> Result<Option<DateOrder>> {
        self.flags.date_order.map_or_else(
            || self.profiles[column].dates.order().with_context(|| self.about(column)),
            |order| Ok(Some(order)),
        )
    }

    /// Attributes, and in a table of links whatever describes one of the ends.
    fn choose_traits(&mut self) {
        let names = &VOCABULARY.names;
        // A list of contacts with `was_case` describes its contacts, though its headers do not say so.
        let lists_contacts = !self.sheet.columns_named(&names.was_case).is_empty();
        for (column, header) in self.sheet.header.iter().enumerate() {
            // A choice of a question keeps its question's name, as in `symptoms/fever`.
            let question = &self.sheet.questions[column];
            let is_known = VOCABULARY.names_a_category(question)
                || names.age.has(question)
                || names.age_unit.has(question);
            let is_picked_in_full =
                self.rules.attributes.0.iter().any(|picked| plain(picked) == plain(header));
            let header = if is_known && !is_picked_in_full { question } else { header };
            let (end, name) = match (self.kind, VOCABULARY.end_of(header)) {
                (Kind::Links, Some((end, name))) if !names.was_case.has(header) => (Some(end), name),
                (Kind::Links, _) if lists_contacts => (Some(1), header.as_str()),
                (Kind::Links, _) => continue,
                _ => (None, header.as_str()),
            };
            let picked = self.rules.attributes.0.iter().find(|picked| {
                plain(picked) == plain(name) || (picked.eq_ignore_ascii_case("age") && names.age.has(name))
            });
            let role = match picked {
                Some(_) if names.age.has(name) => Some(Role::Age),
                Some(_) => Some(Role::Attribute),
                None if self.is_free(column) && !is_bookkeeping(&self.sheet.header, column) => self
                    .role_of_trait(column, name, end)
                    .filter(|role| *role < Role::Age || self.rules.attributes.0.is_empty()),
                None => None,
            };
            let has_room =
                self.uses.iter().filter(|it| it.role >= Role::Age).count() < limits::ATTRIBUTES_PER_PERSON;
            let Some(role) =
                role.filter(|&role| has_room && (role == Role::Attribute || !self.has(role, end)))
            else {
                continue;
            };
            // An age goes by a name that the settings and the daemon know it by.
            let name = match (picked, role) {
                (Some(picked), _) => picked.as_str(),
                (None, Role::Age) if !self.rules.is_banded(name) => "age",
                (None, Role::Age | Role::Attribute) => name,
                (None, _) => "",
            };
            let order = [Role::Time, Role::Onset]
                .contains(&role)
                .then(|| self.order_of(column).ok())
                .flatten()
                .flatten();
            self.uses.push(Use { column, role, end, order, name: name.into() });
        }
    }

    /// An attribute takes a positive reason, since its values are published.
    fn role_of_trait(&self, column: usize, name: &str, end: Option<usize>) -> Option<Role> {
        let (names, profile) = (&VOCABULARY.names, &self.profiles[column]);
        let has_dates = || profile.holds_dates() && self.order_of(column).is_ok();
        let is_category = if VOCABULARY.names_a_category(name) {
            profile.holds_categories()
        } else {
            profile.holds_codes()
                && !self.sheet.is_headless
                && !name.is_empty()
                && !VOCABULARY.words.never_categories.has_word_of(name)
        };
        let reasons = [
            (Role::Age, names.age.has(name) && profile.known > 0),
            (
                Role::AgeUnit,
                names.age_unit.has(name) && profile.share(|unit| VOCABULARY.per_year(unit).is_some()) > 0.5,
            ),
            (Role::WasCase, end.is_some() && names.was_case.has(name) && profile.holds_answers()),
            (Role::Status, end.is_some() && names.status.has(name) && holds_statuses(profile)),
            (Role::Household, end.is_some() && names.household.has(name) && holds_households(profile)),
            (Role::Onset, end.is_some() && names.onset.has(name) && has_dates()),
            (Role::Time, end.is_some() && names.time.has(name) && has_dates()),
            (Role::Attribute, is_category || (self.rules.is_banded(name) && profile.known > 0)),
        ];
        reasons.into_iter().find(|(_, holds)| *holds).map(|(role, _)| role)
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

    fn about(&self, column: usize) -> String {
        format!("{}, column {:?}", self.sheet.text.name, self.sheet.header[column])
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
