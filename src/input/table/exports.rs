//! The habits of the tools that tables are exported from.

use crate::input::spreadsheet::FIRST_COLUMNS;

/// KoBo and ODK add one of these columns.
const OF_A_FORM: [&str; 5] = ["_uuid", "_index", "meta/instanceID", "meta-instanceID", "instanceID"];
const REDCAP_INSTRUMENT: &str = "redcap_repeat_instrument";

/// How each starts, and how its files' names end.
const BINARY_FORMATS: [(&str, &[u8], &[&str]); 5] = [
    ("Stata", b"<stata_dta>", &[".dta"]),
    ("SPSS", b"$FL2", &[".sav", ".zsav"]),
    ("R", b"RDX3\n", &[".rds", ".rda", ".rdata"]),
    ("Parquet", b"PAR1\x15", &[".parquet"]),
    ("SAS", b"HEADER RECORD***", &[".sas7bdat", ".xpt"]),
];

/// The program whose own format a file is in, going by its name and its first bytes.
pub fn binary_format(name: &str, start: &[u8]) -> Option<&'static str> {
    let is_named_so =
        |endings: &[&str]| start.contains(&0) && endings.iter().any(|end| name.to_lowercase().ends_with(end));
    BINARY_FORMATS
        .iter()
        .find(|(_, magic, endings)| start.starts_with(magic) || is_named_so(endings))
        .map(|it| it.0)
}

/// Each header, without the groups that a form puts before its questions.
pub fn questions<'a>(header: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let header = Vec::from_iter(header);
    let is_of_a_form = header.iter().any(|name| OF_A_FORM.contains(name));
    let joint = if header.contains(&"meta-instanceID") { '-' } else { '/' };
    header
        .into_iter()
        .map(|name| name.rsplit(joint).next().filter(|_| is_of_a_form).unwrap_or(name))
        .collect()
}

/// What a server adds, such as its own `_id`, says nothing of the person.
pub fn is_bookkeeping(header: &[String], column: usize) -> bool {
    let is_of_redcap = || header.iter().any(|name| name.starts_with("redcap_") || name == "record_id");
    let name = &header[column];
    name.starts_with('_') || name.starts_with("redcap_") || (name.ends_with("_complete") && is_of_redcap())
}

/// REDCap gives each filling of a repeating form a row of its own, under the record's id.
pub fn has_repeating_forms(header: &[String]) -> bool {
    header.iter().any(|name| name == REDCAP_INSTRUMENT)
}

/// A list of people that outbreakd wrote. What it has besides the known columns is attributes.
pub fn is_own_export(header: &[String]) -> bool {
    header.iter().take(FIRST_COLUMNS.len()).eq(FIRST_COLUMNS)
}
