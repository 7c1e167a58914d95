//! Lists the files in `locales`, so that a new language takes nothing but its file.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=locales");
    let mut files: Vec<PathBuf> =
        fs::read_dir("locales")?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    files.retain(|file| file.extension().is_some_and(|ending| ending == "ftl"));
    let mut tags: Vec<&str> = files.iter().filter_map(|file| file.file_stem()?.to_str()).collect();
    tags.sort_by_key(|&tag| (tag != "en", tag));
    let entry = |tag| {
        format!(r#"("{tag}", include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/locales/{tag}.ftl"))),"#)
    };
    let list = format!("&[{}]", String::from_iter(tags.into_iter().map(entry)));
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("locales.rs"), list)
}
