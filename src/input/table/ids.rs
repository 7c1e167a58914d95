//! The ids of a line list's rows, and what cells that refer to them mean.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, Hash};

use foldhash::fast::{FixedState, RandomState};

use crate::input::rules::{Rules, has_digit, without_zero_fraction};
use crate::model::Name;

pub const LIST_SEPARATORS: [char; 7] = [',', ';', '/', '|', '&', '\n', '、'];
/// Also mean "no infector" or "no setting", unless a row has such an id.
const NOBODY: &[&str] = &[
    "-1",
    "-9",
    "-99",
    "-999",
    "none",
    "no",
    "nil",
    "n.a.",
    ".",
    "--",
    "–",
    "—",
    "imported",
    "pending",
    "under investigation",
];
/// The same, but only where every case has a row, since the first case may well be called so.
const NOBODY_OR_THE_FIRST: &[&str] = &["0", "index", "index case"];
/// `Ward 4` is a place, but `Case 4` is not.
const WORDS_FOR_A_CASE: [&str; 6] = ["case", "cases", "patient", "patients", "contact", "person"];

struct RowOfId {
    line: u64,
    content: u64,
    is_repeated: bool,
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
}

impl Ids {
    pub fn add(&mut self, id: &str, line: u64, content: impl Hash) {
        let content = FixedState::default().hash_one(content);
        if let Some(first) = self.rows.get_mut(id) {
            first.is_repeated = true;
            self.conflicts.extend((first.content != content).then_some((first.line, line)));
            return;
        }
        self.separators_in_ids.extend(id.chars().filter(|c| LIST_SEPARATORS.contains(c)));
        if !has_digit(id) {
            self.without_digits += 1;
            self.lengths_without_digits
                .extend(id.bytes().all(|byte| byte.is_ascii_hexdigit()).then_some(id.len()));
        }
        self.some_have_spaces |= has_digit(id) && id.contains(' ');
        self.rows.insert(id.into(), RowOfId { line, content, is_repeated: false });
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

    /// The id that a reference means, and whether it has a row. `12.0` and `12` are the same case.
    pub fn resolve<'a>(&'a self, text: &'a str) -> (&'a str, bool) {
        if self.has(text) {
            return (text, true);
        }
        let whole = without_zero_fraction(text);
        let with_fraction = || self.rows.get_key_value(compact_str::format_compact!("{text}.0").as_str());
        match self
            .rows
            .get_key_value(whole)
            .or_else(|| if self.rows.is_empty() { None } else { with_fraction() })
        {
            Some((id, _)) => (id, true),
            None => (whole, false),
        }
    }

    /// Whether text that has no row is a place rather than a case, going by the look of the ids.
    pub fn looks_like_a_venue(&self, text: &str) -> bool {
        if self.is_partial {
            return false;
        }
        if has_digit(text) {
            let is_word = |word: &str| {
                word.chars().count() > 2
                    && word.chars().all(char::is_alphabetic)
                    && !self.has(word)
                    && !WORDS_FOR_A_CASE.iter().any(|usual| usual.eq_ignore_ascii_case(word))
            };
            return !self.some_have_spaces && text.split_once(' ').is_some_and(|(first, _)| is_word(first));
        }
        let is_code = self.lengths_without_digits.contains(&text.len())
            && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        4 * self.without_digits <= self.rows.len() && !is_code
    }

    /// Whether a cell says that there is no infector or setting.
    pub fn is_nothing(&self, text: &str, rules: &Rules) -> bool {
        let is_among =
            |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(without_zero_fraction(text)));
        let says_nobody = is_among(NOBODY) || (!self.is_partial && is_among(NOBODY_OR_THE_FIRST));
        rules.is_placeholder(text) || rules.is_ignored_setting(text) || (says_nobody && !self.resolve(text).1)
    }

    /// The infectors that a cell names.
    pub fn infectors<'a>(&'a self, cell: &'a str, rules: &Rules) -> Vec<&'a str> {
        if self.is_nothing(cell, rules) {
            return Vec::new();
        }
        let mut parts =
            if self.has(cell) { vec![cell] } else { self.as_list(cell).unwrap_or_else(|| vec![cell]) };
        parts.retain(|part| !self.is_nothing(part, rules));
        parts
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
