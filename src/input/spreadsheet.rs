//! CSV cells that a spreadsheet will not run as formulas, and that read back unchanged.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::model::Name;
use crate::model::event::ClusterId;

/// Of every list of people that outbreakd writes.
pub const FIRST_COLUMNS: [&str; 3] = ["id", "cluster", "date"];

/// Where Excel splits at semicolons or tabs, it takes no notice of our quotes, and starts a cell in the middle of ours.
static INNER_FORMULA: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"([;\t\r\n])('*"*[-=+@])"#).expect("a test uses it"));

fn needs_guard(text: &str) -> bool {
    let is_negative_number = text.starts_with('-') && text.parse::<f64>().is_ok_and(f64::is_finite);
    let text_after_guards = text.trim_start_matches('\'');
    !is_negative_number
        && (text_after_guards.starts_with(['=', '+', '-', '@', '#'])
            || text_after_guards.trim() != text_after_guards)
}

/// Puts an apostrophe, a spreadsheet's own mark for plain text, before whatever needs it.
pub fn guard(text: &str) -> Cow<'_, str> {
    let inner = INNER_FORMULA.replace_all(text, "$1'$2");
    if needs_guard(text) { format!("'{inner}").into() } else { inner }
}

/// Takes off the apostrophes that `guard` put inside a cell.
pub fn without_inner_guards(cell: &str) -> Cow<'_, str> {
    INNER_FORMULA.replace_all(cell, |found: &Captures| {
        format!("{}{}", &found[1], found[2].strip_prefix('\'').unwrap_or(&found[2]))
    })
}

/// A cell's text: exactly what `guard` was given, or else trimmed.
pub fn cell_text(cell: &str) -> &str {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
    cell.strip_prefix('\'').filter(|text| needs_guard(text)).unwrap_or_else(|| cell.trim_matches(is_blank))
}

/// Writes rows of users' text as CSV.
pub fn write<R, T>(
    out: impl std::io::Write,
    header: &[&str],
    rows: impl IntoIterator<Item = R>,
) -> std::io::Result<()>
where
    R: IntoIterator<Item = T>,
    T: AsRef<str>,
{
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(header.iter().map(|name| guard(name).into_owned()))?;
    for row in rows {
        row.into_iter().try_for_each(|cell| writer.write_field(guard(cell.as_ref()).as_bytes()))?;
        writer.write_record(None::<&[u8]>)?;
    }
    writer.flush()
}

pub fn write_partition(
    out: impl std::io::Write,
    memberships: impl Iterator<Item = (Name, ClusterId)>,
) -> std::io::Result<()> {
    write(
        out,
        &["id", "cluster"],
        memberships.map(|(case, cluster)| [case, itoa::Buffer::new().format(cluster.0).into()]),
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn any_id_reads_back_and_starts_no_formula(id in "[-=+@#' a1;]{1,6}") {
            let cell = guard(&id);
            prop_assert_eq!(without_inner_guards(cell_text(&cell)), id.as_str());
            prop_assert!(!cell.split(';').skip(1).any(|part| part.starts_with(['=', '+', '-', '@'])));
            prop_assert!(!cell.starts_with(['=', '+', '-', '@']) || cell.parse::<i64>().is_ok());
        }
    }
}
