//! Expands the `$(NAME)`s in the paths of a .mlb file.

use std::path::PathBuf;

use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::mlb::FilePath;

/// Stands for the libraries' folder if the user names none. No real path is meant.
const NO_LIBRARY_FOLDER: &str = "<SML_LIB>";
const DEFAULTS: &[(&str, &str)] = &[
    ("SML_LIB", NO_LIBRARY_FOLDER),
    ("TARGET_ARCH", "amd64"),
    ("TARGET_OS", "linux"),
    ("OBJPTR_REP", "rep64"),
];
const NAMES_OF_THE_BASIS: &[&str] = &["basis.mlb", "basis-2002.mlb", "pervasive.mlb"];

/// Names and values from the command line, of which later ones win.
#[derive(Default)]
pub struct PathVariables(pub Vec<(String, String)>);

pub enum Resolved {
    Basis,
    Path(PathBuf),
}

impl PathVariables {
    /// The `Err` is a mere warning if the path can be left out.
    pub fn resolve(&self, path: &FilePath) -> Result<Resolved, Diagnostic> {
        let text = path.expand(|name| self.value(name))?;
        let libraries =
            FilePath { text: "$(SML_LIB)".to_owned(), span: path.span }.expand(|name| self.value(name))?;
        let absent = format!("emlc does not provide `{}`", path.text);
        match text.strip_prefix(&libraries).and_then(|rest| rest.strip_prefix("/basis/")) {
            Some(name) if NAMES_OF_THE_BASIS.contains(&name) => Ok(Resolved::Basis),
            // Many programs list another compiler's extensions and use none.
            Some(_) => Err(Diagnostic::warning(Code::FileError, path.span, absent).label("this is left out")),
            None if text.starts_with(NO_LIBRARY_FOLDER) => {
                Err(Diagnostic::error(Code::FileError, path.span, absent)
                    .help("name the folder that holds a copy of the library: --path-var SML_LIB=FOLDER"))
            }
            None => Ok(Resolved::Path(text.into())),
        }
    }

    fn value(&self, name: &str) -> Option<String> {
        let given = self.0.iter().rfind(|(given, _)| given == name).map(|(_, value)| value.clone());
        let default =
            || DEFAULTS.iter().find(|(known, _)| *known == name).map(|&(_, value)| value.to_owned());
        given.or_else(|| std::env::var(name).ok()).or_else(default)
    }
}
