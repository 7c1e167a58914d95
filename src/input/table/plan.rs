//! Looks a table over, and settles what each column is taken for.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::categories::Profile;
use super::dates::{self, DateOrder};
use super::ids::Ids;
use super::names::{self, plain};
use super::sheet::Sheet;
use crate::input::Options;
use crate::input::rules::Rules;
use crate::model::limits;
use crate::model::reject::quote;
use crate::model::text::same_name;

/// What a table's rows are.
#[derive(Clone, Copy)]
pub enum Shape {
    Cases {
        id: usize,
        infector: Option<usize>,
        location: Option<(usize, usize)>,
    },
    Links {
        source: usize,
        target: Option<usize>,
        weight: Option<usize>,
        meeting_id: Option<usize>,
        /// The sources are infectors, whose cells may hold several or none, as in a line list.
        has_infectors: bool,
    },
}

pub struct AttributeColumn {
    pub column: usize,
    pub name: String,
    /// In a table of links, which end it describes.
    pub end: usize,
}

pub struct Plan {
    pub sheet: Sheet,
    pub shape: Shape,
    pub setting: Option<usize>,
    /// The cells of that column, in lower case.
    pub settings_named: HashSet<String>,
    pub route: Option<usize>,
    pub time: Option<(usize, DateOrder)>,
    pub is_sorted: bool,
    pub attributes: Vec<AttributeColumn>,
}

/// The names that a role's column may have: the one that a flag gives, or else the usual ones.
fn wanted(flag: &Option<String>, usual: &[&str]) -> Vec<String> {
    flag.as_ref().map_or_else(|| usual.iter().map(ToString::to_string).collect(), |name| vec![plain(name)])
}

/// A flag may also be `none`, to leave the role unfilled.
fn pick(sheet: &Sheet, flag: &Option<String>, flag_name: &str, usual: &[&str]) -> Result<Option<usize>> {
    match flag.as_deref() {
        Some("none") => Ok(None),
        Some(name) => sheet.column(name, flag_name).map(Some),
        None => Ok(sheet.columns_named(usual).first().copied()),
    }
}

/// With two tables, a flag may be meant for the other one.
fn if_present(sheet: &Sheet, flag: &Option<String>, options: &Options) -> Option<String> {
    let has_both = options.cases.is_some() && options.links.is_some();
    flag.clone().filter(|name| !has_both || name == "none" || sheet.column(name, "").is_ok())
}

impl Plan {
    pub fn of_links(path: &Path, options: &Options) -> Result<Plan> {
        let flags = &options.columns;
        let far_ends =
            [wanted(&flags.target, names::TARGET), wanted(&flags.setting, names::SETTING)].concat();
        let advice = "name the two ends of a link with --source-column and --target-column";
        let sheet = Sheet::open(path, options, &[wanted(&flags.source, names::SOURCE), far_ends], advice)?;
        let source = pick(&sheet, &flags.source, "--source-column", names::SOURCE)?.context(advice)?;
        let target = pick(&sheet, &flags.target, "--target-column", names::TARGET)?;
        let first = |names| sheet.columns_named(names).first().copied();
        let shape = Shape::Links {
            source,
            target,
            weight: first(names::WEIGHT),
            meeting_id: first(names::MEETING_ID),
            has_infectors: target.is_some()
                && names::INFECTOR.contains(&plain(&sheet.header[source]).as_str())
                && plain(&sheet.header[source]) != "sourceid",
        };
        Plan::new(sheet, shape, options)
    }

    pub fn of_cases(path: &Path, options: &Options, links: Option<&Plan>, rules: &Rules) -> Result<Plan> {
        let flags = &options.columns;
        let advice = "name the column of case ids with --id-column";
        let sheet = Sheet::open(path, options, &[wanted(&flags.id, names::ID)], advice)?;
        let mut infector = pick(&sheet, &flags.infector, "--infector-column", names::INFECTOR)?;
        if let Some(column) = infector.filter(|_| flags.infector.is_none())
            && is_flag(&sheet, column, rules)?
        {
            infector = None;
        }
        let id = match &flags.id {
            Some(name) => sheet.column(name, "--id-column")?,
            None => likeliest_id(&sheet, infector, links, rules)?,
        };
        let location =
            sheet.columns_named(names::LAT).into_iter().zip(sheet.columns_named(names::LON)).next();
        Plan::new(sheet, Shape::Cases { id, infector, location }, options)
    }

    fn new(sheet: Sheet, shape: Shape, options: &Options) -> Result<Plan> {
        let pick =
            |flag, flag_name, usual| pick(&sheet, &if_present(&sheet, flag, options), flag_name, usual);
        let setting = pick(&options.columns.setting, "--setting-column", names::SETTING)?;
        let route = pick(&options.columns.shard, "--shard-column", &[])?;
        Ok(Plan {
            sheet,
            shape,
            setting,
            settings_named: HashSet::new(),
            route,
            time: None,
            is_sorted: true,
            attributes: Vec::new(),
        })
    }

    /// Reads all rows, to settle the dates and the attributes and to collect the ids.
    pub fn survey(&mut self, options: &Options, rules: &Rules, ids: &mut Ids) -> Result<()> {
        let time_flag = if_present(&self.sheet, &options.columns.time, options);
        let mut times: Vec<(usize, dates::Survey)> = self
            .time_candidates(&time_flag)?
            .into_iter()
            .map(|column| (column, dates::Survey::default()))
            .collect();
        let mut attributes: Vec<(AttributeColumn, Profile)> = self
            .attribute_candidates(rules, options)
            .into_iter()
            .map(|column| (column, Profile::default()))
            .collect();
        // Without a table of cases, the infectees show what ids look like.
        let infectees = match self.shape {
            Shape::Links { target, has_infectors: true, .. } if options.cases.is_none() => target,
            _ => None,
        };
        ids.is_partial = infectees.is_some();
        self.sheet.scan(|row| {
            let known = |column| Some(row.cell(column)).filter(|text| !rules.is_unknown(text));
            self.settings_named.extend(self.setting.and_then(known).map(str::to_lowercase));
            for (column, survey) in &mut times {
                known(*column).into_iter().for_each(|text| survey.observe(row.line, text));
            }
            for (attribute, profile) in attributes.iter_mut().filter(|_| rules.attributes.0.is_empty()) {
                known(attribute.column).into_iter().for_each(|text| profile.observe(text));
            }
            if let Shape::Cases { id, .. } = self.shape
                && !rules.is_placeholder(row.cell(id))
            {
                let columns = attributes
                    .iter()
                    .map(|(attribute, _)| attribute.column)
                    .chain(times.first().map(|time| time.0));
                let content: Vec<_> = columns
                    .map(|column| known(column).map(compact_str::CompactString::from_str_to_lowercase))
                    .collect();
                ids.add(row.cell(id), row.line, content);
            } else if let Some(infectee) = infectees.and_then(known) {
                ids.add(infectee, row.line, ());
            }
        })?;
        self.settle_time(&times, time_flag.is_some(), options.columns.date_order)?;
        let time = self.time.map(|(column, _)| column);
        attributes.retain(|(attribute, profile)| {
            !rules.attributes.0.is_empty()
                || (Some(attribute.column) != time
                    && !profile.holds_ids(ids)
                    && profile.is_categorical(
                        rules.is_banded(&attribute.name),
                        names::is_usual_trait(&attribute.name),
                    ))
        });
        self.attributes = attributes
            .into_iter()
            .map(|(attribute, _)| attribute)
            .take(limits::ATTRIBUTES_PER_PERSON)
            .collect();
        if rules.attributes.0.is_empty() {
            self.note_unused_columns();
        }
        self.refuse_repeated_headers()
    }

    /// What was taken for what.
    pub fn describe(&self) -> String {
        let name = |column: usize| format!("{:?}", self.sheet.header[column]);
        let mut parts: Vec<String> =
            self.roles().map(|(role, column)| format!("{role} = {}", name(column))).collect();
        if self.time.is_none() {
            parts.push("no dates".into());
        }
        if !self.attributes.is_empty() {
            parts.push(format!(
                "attributes = {}",
                self.attributes.iter().map(|it| name(it.column)).collect::<Vec<_>>().join(", ")
            ));
        }
        parts.extend(self.sheet.remarks.iter().cloned());
        format!("{}: {}", self.sheet.text.name, parts.join("; "))
    }

    fn note_unused_columns(&mut self) {
        let used: HashSet<usize> = self
            .roles()
            .map(|(_, column)| column)
            .chain(self.attributes.iter().map(|it| it.column))
            .chain(self.route)
            .collect();
        let unused = self
            .sheet
            .header
            .iter()
            .enumerate()
            .filter(|(column, name)| !used.contains(column) && !name.is_empty());
        let unused: Vec<String> = unused.map(|(_, name)| quote(name)).collect();
        if !unused.is_empty() && matches!(self.shape, Shape::Cases { .. }) {
            self.sheet
                .remarks
                .push(format!("not used unless --attributes names them: {}", unused.join(", ")));
        }
    }

    fn roles(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let own = match self.shape {
            Shape::Cases { id, infector, location } => [
                ("id", Some(id)),
                ("infector", infector),
                ("lat", location.map(|it| it.0)),
                ("lon", location.map(|it| it.1)),
            ],
            Shape::Links { source, target, weight, meeting_id, .. } => {
                [("source", Some(source)), ("target", target), ("weight", weight), ("contact id", meeting_id)]
            }
        };
        let shared = [("setting", self.setting), ("time", self.time.map(|time| time.0))];
        own.into_iter().chain(shared).filter_map(|(role, column)| Some((role, column?)))
    }

    fn time_candidates(&self, flag: &Option<String>) -> Result<Vec<usize>> {
        if flag.is_some() {
            return Ok(pick(&self.sheet, flag, "--time-column", &[])?.into_iter().collect());
        }
        let mut columns = self.sheet.columns_named(names::TIME);
        if let Shape::Cases { .. } = self.shape {
            // A case is dated by its own report or onset before its last contact with another.
            columns.sort_by_key(|&column| plain(&self.sheet.header[column]).contains("contact"));
        }
        if columns.is_empty() {
            columns.extend(
                (0..self.sheet.header.len()).filter(|&column| names::may_be_time(&self.sheet.header[column])),
            );
        }
        columns.truncate(4);
        Ok(columns)
    }

    fn settle_time(
        &mut self,
        candidates: &[(usize, dates::Survey)],
        is_flagged: bool,
        order: Option<DateOrder>,
    ) -> Result<()> {
        let about =
            |column: usize| format!("{}, column {:?}", self.sheet.text.name, self.sheet.header[column]);
        let usable =
            || candidates.iter().filter(|(_, survey)| survey.dates > 0 && survey.dates >= survey.others);
        let fullest = usable().map(|(_, survey)| survey.dates).max().unwrap_or(0);
        let Some((column, survey)) = usable().find(|(_, survey)| 2 * survey.dates >= fullest) else {
            return match candidates.iter().find(|(_, survey)| survey.others > 0) {
                Some((column, _)) if is_flagged => bail!("{}: most of it is not dates", about(*column)),
                Some((column, _)) => bail!(
                    "{}: most of it is not dates; name another with --time-column, or pass --time-column none",
                    about(*column)
                ),
                None => Ok(()),
            };
        };
        let order = match order {
            Some(order) => Some(order),
            None => survey.order().with_context(|| about(*column))?,
        };
        self.sheet.remarks.extend(order.map(|order| {
            ["dates have the day first", "dates have the month first", "dates have the year first"]
                [order as usize]
                .into()
        }));
        let order = order.unwrap_or(DateOrder::Dmy);
        (self.time, self.is_sorted) = (Some((*column, order)), survey.is_sorted(order));
        Ok(())
    }

    fn attribute_candidates(&self, rules: &Rules, options: &Options) -> Vec<AttributeColumn> {
        let candidate = |(column, header): (usize, &String)| {
            let (end, name) = match self.shape {
                Shape::Cases { .. } => (0, header.as_str()),
                Shape::Links { .. } => names::end_attribute(header).filter(|_| options.cases.is_none())?,
            };
            let is_free = self.roles().all(|(_, taken)| taken != column);
            let name = match &rules.attributes.0[..] {
                [] => (is_free && names::may_be_category(name)).then_some(name),
                picked => picked.iter().map(String::as_str).find(|picked| plain(picked) == plain(name)),
            };
            name.map(|name| AttributeColumn { column, name: name.into(), end })
        };
        self.sheet.header.iter().enumerate().filter_map(candidate).collect()
    }

    fn refuse_repeated_headers(&self) -> Result<()> {
        let header = &self.sheet.header;
        for column in self.roles().map(|(_, column)| column).chain(self.attributes.iter().map(|it| it.column))
        {
            if header.iter().filter(|other| same_name(other, &header[column])).count() > 1 {
                bail!("{} has two columns named {:?}; rename one", self.sheet.text.name, header[column]);
            }
        }
        Ok(())
    }
}

/// Whether a column such as `Index case` says yes or no, and not who.
fn is_flag(sheet: &Sheet, column: usize, rules: &Rules) -> Result<bool> {
    if plain(&sheet.header[column]) != "indexcase" {
        return Ok(false);
    }
    let (mut all_answers, mut may_be_case_one) = (true, true);
    sheet.scan(|row| {
        if let Some(text) = Some(row.cell(column)).filter(|text| !rules.is_unknown(text)).map(plain) {
            all_answers &= ["yes", "no", "y", "n", "true", "false", "1", "0", "x"].contains(&text.as_str());
            may_be_case_one &= text == "1";
        }
    })?;
    Ok(all_answers && !may_be_case_one)
}

/// Of several columns that are named like ids, the one that infectors and links refer to.
fn likeliest_id(
    sheet: &Sheet,
    infector: Option<usize>,
    links: Option<&Plan>,
    rules: &Rules,
) -> Result<usize> {
    let candidates = sheet.columns_named(names::ID);
    let mut hits = vec![0; candidates.len()];
    if candidates.len() > 1 {
        let mut references: HashSet<String> = HashSet::new();
        let sources = links.and_then(|plan| match plan.shape {
            Shape::Links { source, .. } => Some((&plan.sheet, source)),
            Shape::Cases { .. } => None,
        });
        for (sheet, column) in infector.map(|column| (sheet, column)).into_iter().chain(sources) {
            sheet.scan(|row| {
                references.extend(
                    Some(row.cell(column)).filter(|text| !rules.is_placeholder(text)).map(String::from),
                )
            })?;
        }
        sheet.scan(|row| {
            hits.iter_mut()
                .zip(&candidates)
                .for_each(|(hits, &column)| *hits += usize::from(references.contains(row.cell(column))));
        })?;
    }
    let best = candidates.into_iter().zip(hits).min_by_key(|&(_, hits)| std::cmp::Reverse(hits));
    Ok(best.expect("the header was found by such a column").0)
}
