//! Finds the page that explains an error code.

use crate::diagnostic::Code;

const PAGES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/error_pages.rs"));

pub fn list() -> String {
    let mut names: Vec<_> = Code::ALL.iter().map(|code| format!("{}\n", code.name())).collect();
    names.sort();
    names.concat()
}

/// The `Err` is the complaint about an unknown code.
pub fn page(code: &str) -> Result<&'static str, String> {
    let page = PAGES.iter().find(|(file, _)| file.strip_suffix(".md") == Some(code));
    page.map(|(_, text)| *text).ok_or_else(|| {
        let names = Code::ALL.iter().map(|known| known.name());
        let nearest = names.min_by_key(|known| strsim::damerau_levenshtein(known, code)).unwrap_or_default();
        format!(
            "there is no error code `{code}`; the nearest is `{nearest}`, and `emlc explain` lists them all"
        )
    })
}
