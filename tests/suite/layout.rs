//! The rules of docs/architecture.md: nothing imports upward, and no folder's files import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use regex::Regex;

use crate::support::in_repository;

/// A module's path from the crate's root.
type Module = Vec<String>;

fn sources(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let is_test =
            ["tests", "testing", "simulation"].iter().any(|name| path.file_stem().unwrap() == *name);
        match path.extension() {
            _ if is_test => {}
            None => sources(&path, found),
            Some(extension) => found.extend((extension == "rs").then(|| path.clone())),
        }
    }
}

/// Each module with the paths that it names through `crate` and `super`.
fn imports() -> BTreeMap<Module, Vec<Module>> {
    let (root, mut files) = (PathBuf::from(in_repository("src")), Vec::new());
    sources(&root, &mut files);
    let reference = Regex::new(r"\b(crate|super)((?:::\w+)*)(?:::\{([^}]*)\})?").unwrap();
    let read = |file: PathBuf| {
        let relative = file.strip_prefix(&root).unwrap().with_extension("");
        let module: Module = relative
            .iter()
            .map(|part| part.to_str().unwrap().to_string())
            .filter(|part| part != "mod")
            .collect();
        let text = std::fs::read_to_string(&file).unwrap();
        let mut named = Vec::new();
        for found in reference.captures_iter(text.split("#[cfg(test)]\nmod tests {").next().unwrap()) {
            for last in found.get(3).map_or("", |list| list.as_str()).split(',') {
                let steps = format!("{}{}::{}", &found[1], &found[2], last.trim());
                named.push(steps.split("::").fold(module.clone(), |mut path, step| {
                    match step {
                        "crate" => path.clear(),
                        "super" => drop(path.pop()),
                        name => path.push(name.into()),
                    }
                    path
                }));
            }
        }
        (module, named)
    };
    files.into_iter().map(read).collect()
}

#[test]
fn each_module_imports_only_from_those_above_it_in_the_map() {
    let map = std::fs::read_to_string(in_repository("docs/architecture.md")).unwrap();
    let table = map.split("## The code").nth(1).unwrap().split("\n## ").next().unwrap();
    let order: Vec<&str> =
        table.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    let rank =
        |module: &Module| order.iter().position(|name| module.first().is_some_and(|first| first == name));
    for (module, named) in
        imports().iter().filter(|(module, _)| !["lib", "main"].contains(&module[0].as_str()))
    {
        assert!(rank(module).is_some(), "{module:?} is not in the map");
        assert!(
            named.iter().all(|other| rank(other) <= rank(module)),
            "{module:?} imports upward: {named:?}"
        );
    }
}

#[test]
fn no_files_of_one_folder_import_each_other_in_a_circle() {
    let imports = imports();
    let mut edges: BTreeSet<(&[String], &[String])> = BTreeSet::new();
    for (module, other) in
        imports.iter().flat_map(|(module, named)| named.iter().map(move |other| (module, other)))
    {
        let shared = module.iter().zip(other).take_while(|(a, b)| a == b).count();
        let siblings = module.get(..=shared).zip(other.get(..=shared));
        edges.extend(siblings.filter(|(_, to)| imports.contains_key(*to)));
    }
    assert!(edges.len() > 100);
    // What is left once everything that leads nowhere is taken away is a circle, or leads into one.
    loop {
        let before = edges.clone();
        edges.retain(|(_, to)| before.iter().any(|(from, _)| from == to));
        if edges.len() == before.len() {
            break;
        }
    }
    assert!(edges.is_empty(), "{edges:?}");
}
