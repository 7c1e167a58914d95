//! Chooses the columns that name people: a row's id, and those whom it refers to.

use std::collections::HashSet;

use anyhow::Result;
use foldhash::fast::RandomState;

use super::Chooser;
use crate::input::table::plan::{Kind, Role, Use};
use crate::input::table::profile::Profile;
use crate::input::table::vocabulary::{Terms, VOCABULARY};
use crate::model::Name;

impl Chooser<'_> {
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

    /// Adds the cells of those columns.
    pub fn gather_references(&self, references: &mut HashSet<Name, RandomState>) -> Result<()> {
        if self.uses.is_empty() {
            return Ok(());
        }
        self.sheet.scan(|row| {
            let cells = self.uses.iter().map(|it| row.cell(it.column));
            references.extend(cells.filter(|text| !self.rules.is_placeholder(text)).map(Name::from))
        })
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
}
