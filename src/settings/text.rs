//! Reads the files that settings name, and finds what a misspelt name meant.

use std::path::Path;

use anyhow::{Context, Result, ensure};

/// Takes whatever an editor saved: a byte-order mark, UTF-16, a Western code page, or bare CRs.
pub fn read_text(path: &Path) -> Result<String> {
    read_marked(path).map(|(text, _)| text)
}

/// For names in any script, which a guess at the code page would garble.
pub fn read_unicode(path: &Path) -> Result<String> {
    let (text, is_guess) = read_marked(path)?;
    ensure!(!is_guess, "{} is not Unicode text; save it as UTF-8", path.display());
    Ok(text)
}

/// The text, and whether its encoding is a guess.
fn read_marked(path: &Path) -> Result<(String, bool)> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let encoding = match bytes[..] {
        [0, _, ..] => encoding_rs::UTF_16BE,
        [_, 0, ..] => encoding_rs::UTF_16LE,
        _ if str::from_utf8(&bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    let (text, used, _) = encoding.decode(&bytes);
    Ok((text.replace("\r\n", "\n").replace('\r', "\n"), used == encoding_rs::WINDOWS_1252))
}

pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let likeness = |other: &&str| strsim::jaro_winkler(&name.to_lowercase(), &other.to_lowercase());
    known.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}
