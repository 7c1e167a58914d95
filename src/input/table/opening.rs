//! Opens the tables that a command names, gives each a plan, and gathers their ids.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use foldhash::fast::RandomState;
use regex::Regex;

use super::choose::{Chooser, needed_names};
use super::flags::{Columns, Reading};
use super::ids::{Entry, Ids};
use super::person::Cells;
use super::plan::{Kind, Plan, Role, SavedPlan};
use super::planned::Table;
use super::sheet::Sheet;
use super::vocabulary::{VOCABULARY, plain};
use crate::input::rules::Rules;
use crate::input::{Options, Text};
use crate::model::Name;
use crate::settings::nearest;

/// The people first, so that at equal times a person comes before their links.
pub fn open_all(options: &Options, rules: &Rules) -> Result<Vec<Table>> {
    let lists =
        [(Kind::Cases, &options.cases), (Kind::Contacts, &options.contacts), (Kind::Links, &options.links)];
    let open = |(kind, path): (Kind, &PathBuf)| {
        let mut text = Text::open(path, options.encoding)?;
        text.make_rereadable()?;
        Ok((kind, text))
    };
    let paths = lists.iter().flat_map(|(kind, paths)| paths.iter().map(|path| (*kind, path)));
    let files: Vec<(Kind, Text)> = paths.map(open).collect::<Result<_>>()?;
    ensure!(files.len() <= usize::from(u8::MAX), "at most 255 tables can be read at once");
    let planned = match &options.columns.plan {
        Some(path) => follow_saved(&files, &SavedPlan::load_all(path)?)?,
        None => choose(&files, &options.columns, rules)?,
    };
    into_tables(planned, options)
}

pub fn into_tables(planned: Vec<(Sheet, Plan)>, options: &Options) -> Result<Vec<Table>> {
    let has_contacts_beside = planned.iter().any(|(_, plan)| plan.kind == Kind::Contacts);
    check_flags(&planned, &options.columns)?;
    ensure!(
        planned.iter().all(|(sheet, _)| !sheet.is_numbered)
            || (planned.len() == 1 && !options.is_for_sending),
        "a table without ids can only be read by itself, and cannot be sent: another's lines have the same numbers"
    );
    let table = |(sheet, plan): (Sheet, Plan)| {
        let pattern = plan
            .reading
            .infector_pattern
            .as_deref()
            .map(Regex::new)
            .transpose()
            .context("--infector-pattern is not a regular expression")?;
        let route = options.columns.shard.as_ref().and_then(|name| sheet.column(name, "").ok());
        Ok(Table {
            sheet,
            plan,
            infector_pattern: pattern,
            route,
            settings_named: HashSet::new(),
            has_contacts_beside,
        })
    };
    planned.into_iter().map(table).collect()
}

/// Files of one kind take that kind's plans in turn, and any further ones the last.
fn follow_saved(files: &[(Kind, Text)], saved: &[SavedPlan]) -> Result<Vec<(Sheet, Plan)>> {
    let follow = |(at, &(kind, ref text)): (usize, &(Kind, Text))| {
        let turn = files[..at].iter().filter(|(other, _)| *other == kind).count();
        let saved = saved.iter().filter(|plan| plan.kind == kind).take(turn + 1).last();
        let saved =
            saved.with_context(|| format!("the plan has no table of the kind that {} is", text.name))?;
        let key_roles =
            if saved.reading.number_rows { &["setting"][..] } else { &["id", "source", "target"] };
        let is_key = |role: &String| key_roles.contains(&role.as_str());
        let keys = saved
            .columns
            .iter()
            .filter(|(_, roles)| roles.iter().any(is_key))
            .map(|(name, _)| vec![plain(name)]);
        let needed: Vec<Vec<String>> = keys.collect();
        ensure!(!needed.is_empty(), "the plan gives no column the role id, source or target");
        let mut sheet = Sheet::open(text.clone(), &saved.reading, &needed, "it does not fit the plan")?;
        shape(&mut sheet, kind, saved.reading.number_rows);
        let plan = saved.fit(&mut sheet)?;
        Ok((sheet, plan))
    };
    files.iter().enumerate().map(follow).collect()
}

fn choose(files: &[(Kind, Text)], flags: &Columns, rules: &Rules) -> Result<Vec<(Sheet, Plan)>> {
    let mut taken = Vec::new();
    let open = |&(kind, ref text): &(Kind, Text)| {
        let advice = match kind {
            Kind::Links => {
                "name the two ends of a link with --source-column and --target-column, or pass --no-header"
            }
            _ => {
                "name the column of ids with --id-column, which is none if it has only settings, or pass --no-header"
            }
        };
        let open = |reading: &Reading| Sheet::open(text.clone(), reading, &needed_names(kind, flags), advice);
        // Beside a table of links without a header, a table of people may well have one.
        let with_header = Reading { no_header: false, ..flags.reading.clone() };
        if flags.reading.no_header && kind != Kind::Links && files.len() > 1 {
            return Ok((open(&with_header).or_else(|_| open(&flags.reading))?, None));
        }
        let sheet = open(&flags.reading)?;
        let is_shared = files.iter().any(|other| other.1.name == text.name && other.0 != kind);
        let own = own_sheet(&sheet, kind, &taken).filter(|_| is_shared).cloned();
        taken.extend(own.clone());
        match own {
            Some(_) => Ok((open(&Reading { sheet: own.clone(), ..flags.reading.clone() })?, own)),
            None => Ok((sheet, None)),
        }
    };
    let opened: Vec<(Sheet, Option<String>)> = files.iter().map(open).collect::<Result<_>>()?;
    let (mut sheets, sheet_names): (Vec<_>, Vec<_>) = opened.into_iter().unzip();
    for (sheet, &(kind, _)) in sheets.iter_mut().zip(files) {
        shape(sheet, kind, kind == Kind::Cases && flags.id.as_deref() == Some("none"));
    }
    let choosers = sheets
        .iter()
        .zip(files)
        .map(|(sheet, (kind, _))| Chooser::new(sheet, *kind, flags, rules, files.len() == 1));
    let mut choosers: Vec<Chooser> = choosers.collect::<Result<_>>()?;
    let mut references: HashSet<Name, RandomState> = HashSet::default();
    for chooser in &mut choosers {
        chooser.choose_references()?;
        if files[0].0 != Kind::Links {
            chooser.gather_references(&mut references)?;
        }
    }
    let (mut plans, mut doubts) = (Vec::new(), Vec::new());
    for ((mut chooser, sheet), &(kind, _)) in choosers.into_iter().zip(&sheets).zip(files) {
        if kind != Kind::Links {
            chooser.choose_id(|text| references.contains(text))?;
            chooser.doubt_id()?;
        }
        chooser.choose_the_rest()?;
        doubts.push(chooser.doubts);
        plans.push(Plan::new(
            kind,
            Reading {
                number_rows: sheet.is_numbered,
                no_header: sheet.is_headless,
                sheet: sheet_names[plans.len()].clone().or(flags.reading.sheet.clone()),
                ..flags.reading.clone()
            },
            chooser.uses,
            sheet,
        )?);
    }
    for (sheet, doubts) in sheets.iter_mut().zip(doubts) {
        sheet.remarks.extend(doubts);
    }
    Ok(sheets.into_iter().zip(plans).collect())
}

/// Leaves it with the rows of its kind, and with ids.
pub fn shape(sheet: &mut Sheet, kind: Kind, lacks_ids: bool) {
    if kind != Kind::Links {
        sheet.keep_one_part(kind == Kind::Contacts);
    }
    if lacks_ids {
        sheet.number_rows();
    }
}

/// Of a workbook that holds several kinds of table: one that no other has taken, by its name if that tells.
fn own_sheet<'a>(sheet: &'a Sheet, kind: Kind, taken: &[String]) -> Option<&'a String> {
    let is_of_contacts = |name: &str| VOCABULARY.words.contacts.has_part_of(name);
    sheet
        .fitting_sheets
        .iter()
        .min_by_key(|name| (taken.contains(name), is_of_contacts(name) == (kind == Kind::Cases)))
}

fn check_flags(planned: &[(Sheet, Plan)], flags: &Columns) -> Result<()> {
    let Columns { id, infector, setting, time, onset, status, household, context, shard, .. } = flags;
    let named = [
        ("id", id),
        ("infector", infector),
        ("setting", setting),
        ("time", time),
        ("onset", onset),
        ("status", status),
        ("household", household),
        ("context", context),
        ("shard", shard),
    ];
    for (role, name) in named
        .into_iter()
        .filter_map(|(role, name)| Some((role, name.as_ref().filter(|name| *name != "none")?)))
    {
        let is_for_people = ["id", "infector"].contains(&role) && planned[0].1.kind == Kind::Links;
        if !is_for_people && planned.iter().all(|(sheet, _)| sheet.column(name, "").is_err()) {
            bail!("no table has the column {name:?}, which --{role}-column names");
        }
    }
    let has_distance = planned.iter().any(|(_, plan)| plan.column(Role::Distance).is_some());
    ensure!(
        has_distance || flags.reading.max_distance.is_none(),
        "--max-distance needs a table of links with a column named distance"
    );
    planned.iter().try_for_each(|(sheet, plan)| check_matrix(sheet, plan))
}

pub fn check_matrix(sheet: &Sheet, plan: &Plan) -> Result<()> {
    ensure!(
        !sheet.is_matrix() || plan.reading.max_distance.is_some(),
        "{} is a matrix of distances, and needs the largest that is a link; pass --max-distance",
        sheet.text.name
    );
    Ok(())
}

/// A picked attribute that no column gives is an error for a table of people, and otherwise a remark.
pub fn check_attributes(tables: &[Table], rules: &Rules) -> Result<Vec<String>> {
    let Table { sheet, plan, .. } = &tables[0];
    let is_given = |picked: &&String| {
        tables.iter().flat_map(|table| &table.plan.uses).any(|it| plain(&it.name) == plain(picked))
    };
    let mut remarks = Vec::new();
    for picked in rules.attributes.0.iter().filter(|picked| !is_given(picked)) {
        let near = nearest(picked, sheet.header.iter().map(String::as_str)).unwrap_or_default();
        let remark =
            format!("{} has no column for the attribute {picked:?}; did you mean {near:?}?", sheet.text.name);
        ensure!(plan.kind == Kind::Links, remark);
        remarks.push(format!(
            "{remark} In a table of links, such columns are named source_{picked} and target_{picked}."
        ));
    }
    Ok(remarks)
}

/// Reads every table once for its ids and dates, and then for how its references are spelled.
pub fn gather_ids(tables: &mut [Table], rules: &Rules) -> Result<Ids> {
    let (mut ids, has_people) = (Ids::default(), tables[0].plan.kind != Kind::Links);
    for Table { sheet, plan, settings_named, .. } in tables.iter_mut() {
        // Without a table of people, the infectees show what ids look like.
        let infectees =
            plan.column(Role::Target).filter(|_| !has_people && plan.column(Role::Infector).is_some());
        ids.is_partial |= infectees.is_some();
        if [plan.column(Role::Id), infectees, plan.column(Role::Setting)] == [None; 3] {
            continue;
        }
        sheet.scan(|row| {
            let cells = Cells { plan, row, rules, end: None };
            settings_named.extend(cells.known(Role::Setting).map(str::to_lowercase));
            let Some(id) = plan
                .column(Role::Id)
                .or(infectees)
                .map(|column| row.cell(column))
                .filter(|id| !rules.is_placeholder(id))
            else {
                return;
            };
            let told = plan
                .uses
                .iter()
                .filter(|it| has_people && (it.role == Role::Time || it.role >= Role::Age))
                .map(|it| row.cell(it.column));
            let content: Vec<_> = told
                .map(|text| (!rules.is_unknown(text)).then(|| Name::from_str_to_lowercase(text)))
                .collect();
            let date = cells.date().map(|(date, _)| date).filter(|_| has_people);
            let infector = if has_people && plan.has_dates() { cells.raw(Role::Infector) } else { "" };
            let origin = [Role::Infector, Role::Setting].map(|role| cells.raw(role));
            ids.add(
                id,
                Entry {
                    line: row.line,
                    content,
                    is_contact: plan.kind == Kind::Contacts,
                    date,
                    infector,
                    origin,
                },
            );
        })?;
    }
    ids.illnesses.settle();
    let mut strays = BTreeSet::new();
    for table in tables.iter().filter(|table| has_people && table.infector_pattern.is_none()) {
        // In a table of links a stray may be somebody who has no row, and a guess would join strangers.
        let Some(column) = table.plan.column(Role::Infector) else { continue };
        table.sheet.scan(|row| {
            strays.extend(
                ids.infectors(row.cell(column), rules)
                    .into_iter()
                    .filter(|text| !ids.resolve(text).1)
                    .map(Name::from),
            )
        })?;
    }
    ids.learn_prefix(strays.iter().map(Name::as_str));
    if !strays.is_empty() {
        ids.learn_names(&strays, names_with_ids(tables)?);
    }
    Ok(ids)
}

/// A name may be in one column, or in several.
fn names_with_ids(tables: &[Table]) -> Result<Vec<(Name, Name)>> {
    let mut names = Vec::new();
    for Table { sheet, plan, .. } in tables {
        let columns = sheet.columns_named(&VOCABULARY.names.personal_name);
        let Some(id) = plan.column(Role::Id).filter(|_| !columns.is_empty()) else { continue };
        sheet.scan(|row| {
            let name = Vec::from_iter(columns.iter().map(|&column| row.cell(column))).join(" ");
            names.extend((!name.trim().is_empty()).then(|| (name.into(), row.cell(id).into())));
        })?;
    }
    Ok(names)
}
