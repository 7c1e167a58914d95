//! Chooses the columns that describe a person.

use super::{Chooser, holds_households, holds_statuses};
use crate::input::table::exports::{is_bookkeeping, is_own_export};
use crate::input::table::plan::{Kind, Role, Use};
use crate::input::table::vocabulary::{VOCABULARY, plain};
use crate::model::limits;

impl Chooser<'_> {
    /// Attributes, and in a table of links whatever describes one of the ends.
    pub(super) fn choose_traits(&mut self) {
        let names = &VOCABULARY.names;
        // A list of contacts with `was_case` describes its contacts, though its headers do not say so.
        let lists_contacts = !self.sheet.columns_named(&names.was_case).is_empty();
        let is_own = is_own_export(&self.sheet.header);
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
                None if is_own && header == "label" => Some(Role::Label),
                None if is_own && self.is_free(column) && self.holds_own_attribute(column) => {
                    Some(Role::AttributeList)
                }
                None if self.is_free(column) && !is_bookkeeping(&self.sheet.header, column) => self
                    .role_of_trait(column, name, end)
                    .filter(|role| *role < Role::Age || self.rules.attributes.0.is_empty()),
                None => None,
            };
            let has_room =
                self.uses.iter().filter(|it| it.role >= Role::Age).count() < limits::ATTRIBUTES_PER_PERSON;
            let Some(role) = role.filter(|&role| has_room && (role > Role::Age || !self.has(role, end)))
            else {
                continue;
            };
            // An age goes by a name that the settings and the daemon know it by.
            let name = match (picked, role) {
                (Some(picked), _) => picked.as_str(),
                (None, Role::Age) if !self.rules.is_banded(name) => "age",
                (None, Role::Age | Role::Attribute | Role::AttributeList) => name,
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

    /// Another table may start with the same columns, so its values must recur all the same.
    fn holds_own_attribute(&self, column: usize) -> bool {
        let (header, names) = (&self.sheet.header[column], &VOCABULARY.names);
        self.rules.attributes.0.is_empty()
            && self.profiles[column].holds_categories()
            && !names.age.has(header)
            && !names.personal_name.has(header)
            && !VOCABULARY.words.never_categories.has_word_of(header)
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
            (Role::WasCase, names.was_case.has(name) && profile.holds_answers()),
            (Role::Status, end.is_some() && names.status.has(name) && holds_statuses(profile)),
            (Role::Household, end.is_some() && names.household.has(name) && holds_households(profile)),
            (Role::Onset, end.is_some() && names.onset.has(name) && has_dates()),
            (Role::Time, end.is_some() && names.time.has(name) && has_dates()),
            (Role::Attribute, is_category || (self.rules.is_banded(name) && profile.known > 0)),
        ];
        reasons.into_iter().find(|(_, holds)| *holds).map(|(role, _)| role)
    }
}
