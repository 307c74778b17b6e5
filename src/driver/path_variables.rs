//! Expands the `$(NAME)`s in the paths of a .mlb file.

use std::path::{Path, PathBuf};

use super::basis_part::BasisPart;
use super::files;
use super::session::Session;
use crate::diagnostic::{Code, Diagnostic, Pos, Span};
use crate::syntax::mlb::FilePath;

/// Stands for the libraries' folder if the user names none. No real path is meant.
const NO_LIBRARY_FOLDER: &str = "<SML_LIB>";
const DEFAULTS: &[(&str, &str)] = &[
    ("SML_LIB", NO_LIBRARY_FOLDER),
    ("TARGET_ARCH", "amd64"),
    ("TARGET_OS", "linux"),
    ("OBJPTR_REP", "rep64"),
];
/// What shows a folder to be MLton's own Basis, which is built on that compiler's primitives.
const MARKS_OF_MLTON: &[&str] = &["libs/basis-extra", "primitive/primitive.mlb"];

/// Names and their values, of which later ones win.
#[derive(Default)]
pub struct PathVariables(Vec<(String, String)>);

pub enum Resolved {
    Basis(BasisPart),
    Path(PathBuf),
}

impl PathVariables {
    /// Each line of a map is a name and its value. What is `given` overrides them.
    pub fn new(session: &Session, maps: &[PathBuf], given: &[(String, String)]) -> Result<Self, Diagnostic> {
        let mut variables = Vec::new();
        for map in maps {
            let bytes = files::read(map)?;
            let text = session.add_source(&map.to_string_lossy(), &bytes);
            for (line, number) in String::from_utf8_lossy(text.text()).lines().zip(1..) {
                match line.trim().split_once(char::is_whitespace) {
                    Some((name, value)) => variables.push((name.to_owned(), value.trim().to_owned())),
                    None if line.trim().is_empty() => {}
                    None => {
                        let start = Pos { line: number, column: 1 };
                        let span = Span { file: text.id, start, end: start };
                        let error =
                            Diagnostic::error(Code::SyntaxError, span, "this path variable has no value");
                        return Err(error.help("write `NAME VALUE` on each line"));
                    }
                }
            }
        }
        variables.extend_from_slice(given);
        Ok(Self(variables))
    }

    /// `folder` is that of the .mlb file. The `Err` is a mere warning if the path can be left out.
    pub fn resolve(&self, path: &FilePath, folder: &Path) -> Result<Resolved, Diagnostic> {
        let expand = |path: &FilePath| path.expand(|name| self.value(name)).map(PathBuf::from);
        let expanded = expand(path)?;
        let basis = expand(&FilePath { text: "$(SML_LIB)/basis".to_owned(), span: path.span })?;
        let absent = format!("emlc does not provide `{}`", path.text);
        let is_users = || {
            !expanded.starts_with(NO_LIBRARY_FOLDER)
                && folder.join(&expanded).is_file()
                && !MARKS_OF_MLTON.iter().any(|mark| folder.join(&basis).join(mark).exists())
        };
        match expanded.strip_prefix(&basis).map(|name| name.to_str().and_then(BasisPart::named)) {
            Ok(part) if part != Some(BasisPart::Whole) && is_users() => Ok(Resolved::Path(expanded)),
            Ok(Some(part)) => Ok(Resolved::Basis(part)),
            // Many programs list another compiler's extensions and use none.
            Ok(None) => {
                Err(Diagnostic::warning(Code::FileError, path.span, absent).label("this is left out"))
            }
            _ if expanded.starts_with(NO_LIBRARY_FOLDER) => {
                Err(Diagnostic::error(Code::FileError, path.span, absent)
                    .help("name the folder that holds a copy of the library: --path-var SML_LIB=/FOLDER"))
            }
            _ => Ok(Resolved::Path(expanded)),
        }
    }

    fn value(&self, name: &str) -> Option<String> {
        let given = self.0.iter().rfind(|(given, _)| given == name).map(|(_, value)| value.clone());
        let default =
            || DEFAULTS.iter().find(|(known, _)| *known == name).map(|&(_, value)| value.to_owned());
        given.or_else(|| std::env::var(name).ok()).or_else(default)
    }
}
