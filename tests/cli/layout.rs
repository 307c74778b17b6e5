//! The shape of the source tree.

use std::collections::HashMap;
use std::fs;

use crate::support::{files_below, repository};

/// The top-level modules, in the order that src/lib.rs declares them.
fn folders() -> Vec<String> {
    let text = fs::read_to_string(repository("src/lib.rs")).unwrap();
    text.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).map(str::to_owned).collect()
}

/// The first segment of each path that starts at the crate's root, inside braces too.
fn folders_used(text: &str) -> Vec<&str> {
    fn first_word(path: &str) -> &str {
        path.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default()
    }
    let mut used = Vec::new();
    for path in text.split("crate::").skip(1) {
        match path.strip_prefix('{') {
            Some(group) => {
                used.extend(group.split(';').next().unwrap_or_default().split(',').map(first_word))
            }
            None => used.push(first_word(path)),
        }
    }
    used
}

#[test]
fn each_folder_uses_only_those_above_it() {
    assert_eq!(folders_used("use crate::{ir, opt::Offers}; crate::link::select()"), ["ir", "opt", "link"]);
    let folders = folders();
    assert!(folders.len() > 10);
    for (rank, folder) in folders.iter().enumerate() {
        for path in files_below(&repository(&format!("src/{folder}"))) {
            let text = fs::read_to_string(&path).unwrap();
            for used in folders_used(&text) {
                assert!(
                    !folders[rank + 1..].iter().any(|below| below == used),
                    "{} uses `{used}`",
                    path.display()
                );
            }
        }
    }
}

/// The names of the types that a file declares, apart from those that it gives to a trait's.
fn declared_types(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| {
        let mut words = line.split_whitespace().skip_while(|word| word.starts_with("pub"));
        let keyword = words.next()?;
        let declares =
            ["struct", "enum", "trait"].contains(&keyword) || keyword == "type" && !line.starts_with(' ');
        let name = words.next()?.split(|c: char| !c.is_alphanumeric()).next()?;
        (declares && name.starts_with(char::is_uppercase)).then_some(name)
    })
}

#[test]
fn no_two_types_share_a_name() {
    assert_eq!(
        declared_types("pub(super) struct A<T>(T);\n    type B = A;\ntype C = A;").collect::<Vec<_>>(),
        ["A", "C"]
    );
    let mut homes = HashMap::new();
    for path in files_below(&repository("src")).iter().filter(|path| path.extension() == Some("rs".as_ref()))
    {
        for name in declared_types(&fs::read_to_string(path).unwrap()) {
            let first = homes.insert(name.to_owned(), path.clone());
            assert_eq!(first, None, "{} declares `{name}` too", path.display());
        }
    }
}

#[test]
fn only_the_driver_the_cli_and_the_system_link_touch_files_or_processes() {
    let allowed = ["src/driver", "src/cli", "src/link/system.rs", "src/main.rs"].map(repository);
    let mut paths = files_below(&repository("src"));
    paths.retain(|path| {
        !allowed.iter().any(|allowed| path.starts_with(allowed)) && !path.ends_with("tests.rs")
    });
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        assert!(
            !["std::fs", "std::process", "std::env"].iter().any(|name| text.contains(name)),
            "{}",
            path.display()
        );
    }
}
