//! The shape of the source tree.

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
