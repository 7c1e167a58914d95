//! The ids of a line list's rows, and what cells that refer to them mean.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, Hash};

use compact_str::format_compact;
use foldhash::fast::{FixedState, RandomState};

use super::illnesses::Illnesses;
use super::vocabulary::VOCABULARY;
use crate::input::rules::{Rules, has_digit, without_zero_fraction};
use crate::model::Name;
use crate::model::text::words;
use crate::model::time::Time;

pub const LIST_SEPARATORS: [char; 7] = [',', ';', '/', '|', '&', '\n', '、'];
/// Also mean that there is no infector or setting, unless a row has such an id.
const CODES_FOR_NOBODY: [&str; 8] = ["-1", "-9", "-99", "-999", ".", "--", "–", "—"];

struct RowOfId {
    line: u64,
    content: u64,
    origin: u64,
    is_repeated: bool,
    is_contact: bool,
    date: Option<Time>,
    /// The cell that names its infector, if it has no date of its own.
    infector: Option<Box<Name>>,
}

/// What one row says of its id.
pub struct Entry<'a, C> {
    pub line: u64,
    /// Rows of one id that differ in this conflict.
    pub content: C,
    pub is_contact: bool,
    pub date: Option<Time>,
    pub infector: &'a str,
    /// Its cells for the infector and the setting.
    pub origin: [&'a str; 2],
}

/// A way in which a reference may differ from the id that it means.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Leniency {
    LetterCase,
    Prefix,
    Zeros,
    Name,
    WithinText,
}

#[derive(Default)]
pub struct Ids {
    rows: HashMap<Name, RowOfId, RandomState>,
    /// The separators that occur in ids, and so separate nothing.
    separators_in_ids: HashSet<char>,
    without_digits: usize,
    /// The lengths of codes such as `faeb`, which have no digit only by chance.
    lengths_without_digits: HashSet<usize>,
    some_have_spaces: bool,
    /// Pairs of lines that have the same id and say different things.
    pub conflicts: Vec<(u64, u64)>,
    /// Only the infectees of a table of links are here, and other cases may look quite different.
    pub is_partial: bool,
    /// The ids that are not in lower case, by their lower case. Empty where two would clash.
    by_lower_case: HashMap<Name, Name, RandomState>,
    /// The same for those that are numbers with zeros before them, by their number.
    by_number: HashMap<Name, Name, RandomState>,
    /// The same by `key_of_name`, if infectors are given by their names.
    by_name: HashMap<Name, Name, RandomState>,
    /// What references have before an id, and what ids have that references lack.
    pub prefixes: (Name, Name),
    pub illnesses: Illnesses,
}

/// The same for a name in any letter case, and with the family name first or last.
pub fn key_of_name(name: &str) -> Name {
    let mut words = words(name);
    words.sort_unstable();
    words.join(" ").into()
}

impl Ids {
    pub fn add(
        &mut self,
        id: &str,
        Entry { line, content, is_contact, date, infector, origin }: Entry<impl Hash>,
    ) {
        let origin = FixedState::default().hash_one(origin);
        let content = FixedState::default().hash_one(content);
        if let Some(first) = self.rows.get_mut(id) {
            if first.is_contact == is_contact {
                if !is_contact {
                    self.illnesses.add(id, first.date.zip(Some(first.origin)), date.zip(Some(origin)));
                }
                first.is_repeated = true;
                first.date = date.or(first.date);
                self.conflicts.extend((first.content != content).then_some((first.line, line)));
            }
            return;
        }
        if id.contains(char::is_uppercase) {
            self.by_lower_case
                .entry(Name::from_str_to_lowercase(id))
                .and_modify(Name::clear)
                .or_insert_with(|| id.into());
        }
        if id.starts_with('0') && id.bytes().all(|byte| byte.is_ascii_digit()) {
            self.by_number
                .entry(id.trim_start_matches('0').into())
                .and_modify(Name::clear)
                .or_insert_with(|| id.into());
        }
        self.separators_in_ids.extend(id.chars().filter(|c| LIST_SEPARATORS.contains(c)));
        if !has_digit(id) {
            self.without_digits += 1;
            self.lengths_without_digits
                .extend(id.bytes().all(|byte| byte.is_ascii_hexdigit()).then_some(id.len()));
        }
        self.some_have_spaces |= has_digit(id) && id.contains(' ');
        let infector = (date.is_none() && !infector.is_empty()).then(|| Box::new(infector.into()));
        self.rows.insert(
            id.into(),
            RowOfId { line, content, origin, is_repeated: false, is_contact, date, infector },
        );
    }

    pub fn has(&self, id: &str) -> bool {
        self.rows.contains_key(id)
    }

    pub fn sorted(&self) -> impl Iterator<Item = &Name> {
        let mut ids: Vec<&Name> = self.rows.keys().collect();
        ids.sort_unstable();
        ids.into_iter()
    }

    pub fn is_repeated(&self, id: &str) -> bool {
        self.rows.get(id).is_some_and(|row| row.is_repeated)
    }

    /// `None` if it has no row among the cases, and otherwise that row's date.
    pub fn as_case(&self, id: &str) -> Option<Option<Time>> {
        self.rows.get(id).filter(|row| !row.is_contact).map(|row| row.date)
    }

    /// Its own, or else the nearest up its chain of infectors.
    pub fn date(&self, id: &str, rules: &Rules) -> Option<Time> {
        const LONGEST_CHAIN: usize = 20;
        let infector = |row: &&RowOfId| {
            self.rows.get(self.resolve(self.infectors(row.infector.as_ref()?, rules).first()?).0)
        };
        std::iter::successors(self.rows.get(id), infector).take(LONGEST_CHAIN).find_map(|row| row.date)
    }

    /// The id that a reference means, and whether it has a row. `12.0` and `12` are the same case.
    pub fn resolve<'a>(&'a self, text: &'a str) -> (&'a str, bool) {
        let id = self.as_written(text).or_else(|| self.leniently(text).map(|(id, _)| id));
        (id.unwrap_or_else(|| without_zero_fraction(text)), id.is_some())
    }

    pub fn as_written(&self, text: &str) -> Option<&str> {
        let find = |text: &str| self.rows.get_key_value(text).map(|(id, _)| id.as_str());
        let with_fraction = || find(&format_compact!("{text}.0"));
        find(text)
            .or_else(|| find(without_zero_fraction(text)))
            .or_else(|| (!self.rows.is_empty()).then(with_fraction)?)
    }

    /// Only where every case has a row, since otherwise `a1` may be someone other than `A1`.
    pub fn leniently(&self, text: &str) -> Option<(&str, Leniency)> {
        if self.is_partial || self.rows.is_empty() {
            return None;
        }
        let in_any_case = |text: &str| {
            let lower = Name::from_str_to_lowercase(text);
            self.as_written(self.by_lower_case.get(&lower).unwrap_or(&lower))
        };
        let (extra, lacking) = &self.prefixes;
        let by_prefix = || {
            let (start, rest) =
                text.split_at_checked(extra.len()).filter(|_| !(extra.is_empty() && lacking.is_empty()))?;
            start
                .eq_ignore_ascii_case(extra)
                .then(|| self.as_written(&format_compact!("{lacking}{}", rest.trim_start())))?
        };
        let by_number = || {
            let number =
                Some(without_zero_fraction(text).trim_start_matches('0')).filter(|it| !it.is_empty())?;
            self.as_written(self.by_number.get(number)?)
        };
        let by_name =
            || self.as_written((!self.by_name.is_empty()).then(|| self.by_name.get(&key_of_name(text)))??);
        in_any_case(text)
            .map(|id| (id, Leniency::LetterCase))
            .or_else(|| by_prefix().map(|id| (id, Leniency::Prefix)))
            .or_else(|| by_number().map(|id| (id, Leniency::Zeros)))
            .or_else(|| by_name().map(|id| (id, Leniency::Name)))
    }

    /// Takes references for names, if most of these, which match no id, share a word with a name. Each comes with its row's id.
    pub fn learn_names(&mut self, strays: &BTreeSet<Name>, names: Vec<(Name, Name)>) {
        let mut by_name: HashMap<Name, Name, RandomState> = HashMap::default();
        for (name, id) in names {
            let holder = by_name.entry(key_of_name(&name)).or_insert_with(|| id.clone());
            if *holder != id {
                holder.clear();
            }
        }
        // An infector without a row is often of the family of someone who has one.
        let parts: HashSet<&str> =
            by_name.keys().flat_map(|name| name.split(' ')).filter(|part| !has_digit(part)).collect();
        let is_a_name = |text: &&Name| {
            by_name.contains_key(&key_of_name(text))
                || words(text).iter().any(|word| parts.contains(word.as_str()))
        };
        let explained = strays.iter().filter(is_a_name).count();
        if explained > 0 && 2 * explained >= strays.len() {
            self.by_name = by_name;
        }
    }

    /// Takes up the one prefix that explains most of these references, which match no row as they are.
    pub fn learn_prefix<'a>(&mut self, strays: impl Iterator<Item = &'a str>) {
        fn split(text: &str) -> (&str, &str) {
            text.split_at(text.find(|letter: char| letter.is_ascii_digit()).unwrap_or(0))
        }
        let of_ids = self
            .rows
            .keys()
            .min()
            .map(|id| split(id).0)
            .filter(|prefix| self.rows.keys().all(|id| id.starts_with(prefix)));
        let strays: Vec<&str> =
            strays.filter(|text| has_digit(text) && !self.looks_like_a_venue(text)).collect();
        let mut explained: BTreeMap<(Name, Name), usize> = BTreeMap::new();
        for (extra, rest) in strays.iter().map(|text| split(text)) {
            let lacking = of_ids.unwrap_or_default();
            let is_short = extra.chars().filter(|letter| letter.is_alphabetic()).count() <= 2
                || VOCABULARY.words.case.has(extra);
            if is_short
                && (extra.is_empty() || lacking.is_empty())
                && self.as_written(&format_compact!("{lacking}{rest}")).is_some()
            {
                *explained
                    .entry((Name::from_str_to_lowercase(extra.trim_end()), lacking.into()))
                    .or_default() += 1;
            }
        }
        let best = explained
            .into_iter()
            .max_by_key(|(_, count)| *count)
            .filter(|(_, count)| 2 * count > strays.len());
        self.prefixes = best.map(|(prefixes, _)| prefixes).unwrap_or_default();
    }

    /// The ids that stand in a text as words. A bare number could be anything, and does not count.
    pub fn within<'a>(&self, text: &'a str) -> Vec<&'a str> {
        let is_id =
            |word: &&str| has_digit(word) && word.contains(char::is_alphabetic) && self.resolve(word).1;
        let is_slash_a_separator = !text.contains("://") && !self.separators_in_ids.contains(&'/');
        let words = text.split(|letter: char| {
            letter.is_whitespace() || "()[],;".contains(letter) || (letter == '/' && is_slash_a_separator)
        });
        words
            .map(|word| word.trim_end_matches(['.', ':', '?']).trim_end_matches("'s"))
            .filter(is_id)
            .collect()
    }

    /// Whether a text holds a number that is some row's id.
    pub fn has_number_of(&self, text: &str) -> bool {
        text.split(|letter: char| !letter.is_ascii_digit()).any(|number| number != text && self.has(number))
    }

    /// Whether text that has no row is a place rather than a case, going by the look of the ids.
    pub fn looks_like_a_venue(&self, text: &str) -> bool {
        // Among names, it may be that of someone without a row, and a setting's name is published.
        if self.is_partial || !self.by_name.is_empty() {
            return false;
        }
        if has_digit(text) {
            let is_word = |word: &str| {
                word.chars().count() > 2
                    && word.chars().all(char::is_alphabetic)
                    && !self.has(word)
                    && !VOCABULARY.words.case.has(word)
            };
            return !self.some_have_spaces && text.split_once(' ').is_some_and(|(first, _)| is_word(first));
        }
        let is_code = self.lengths_without_digits.contains(&text.len())
            && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        4 * self.without_digits <= self.rows.len() && !is_code
    }

    /// Whether a cell says that there is no infector or setting.
    pub fn is_nothing(&self, text: &str, rules: &Rules) -> bool {
        if self.has(text) && !rules.is_placeholder(text) {
            return rules.is_ignored_setting(text);
        }
        let (text, cells) = (without_zero_fraction(text), &VOCABULARY.cells);
        let says_nobody = || {
            CODES_FOR_NOBODY.contains(&text)
                || cells.nobody.has(text)
                || VOCABULARY.says_not_known(text)
                || (!self.is_partial && cells.nobody_or_the_first.has(text))
        };
        let is_url = text.contains("://") || text.starts_with("www.");
        rules.is_placeholder(text)
            || rules.is_ignored_setting(text)
            || is_url
            || (says_nobody() && !self.resolve(text).1)
    }

    /// The infectors that a cell names.
    pub fn infectors<'a>(&'a self, cell: &'a str, rules: &Rules) -> Vec<&'a str> {
        if self.is_nothing(cell, rules) {
            return Vec::new();
        }
        let mut parts =
            if self.has(cell) { vec![cell] } else { self.as_list(cell).unwrap_or_else(|| vec![cell]) };
        parts.retain(|part| !self.is_nothing(part, rules));
        let named_in = |part: &'a str| {
            Some(part)
                .filter(|part| !self.resolve(part).1)
                .map(|part| self.within(part))
                .filter(|ids| !ids.is_empty())
        };
        parts.into_iter().flat_map(|part| named_in(part).unwrap_or_else(|| vec![part])).collect()
    }

    /// `None` for what only looks like a list: `Bus 1/2`, `Hall, North Street`.
    fn as_list<'a>(&'a self, cell: &'a str) -> Option<Vec<&'a str>> {
        let is_person = |text: &&str| self.resolve(text).1;
        let is_separator = |c: char| LIST_SEPARATORS.contains(&c) && !self.separators_in_ids.contains(&c);
        let by_words = |part: &'a str| {
            let words = part.split(|c: char| c.is_whitespace() || c == '+');
            let words: Vec<&str> = words.filter(|word| !["", "and", "or"].contains(word)).collect();
            if !self.has(part) && words.iter().all(is_person) { words } else { vec![part] }
        };
        let parts: Vec<&str> = cell.split(is_separator).map(str::trim).flat_map(by_words).collect();
        let has_inner_slash = cell.contains('/') && !cell.contains(" / ");
        let is_list = if self.is_partial {
            parts.iter().all(is_person) || (!has_inner_slash && parts.iter().all(|part| has_digit(part)))
        } else {
            !self.looks_like_a_venue(cell) || (!has_inner_slash && parts.iter().any(is_person))
        };
        is_list.then_some(parts)
    }
}
