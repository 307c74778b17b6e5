//! ML Basis (`.mlb`) files: their tree, and the path variables in it.

mod parser;

pub use parser::parse;

use super::Namespace;
use super::ast::Name;
use crate::diagnostic::{Code, Diagnostic, Span};

#[derive(Clone, Debug)]
pub enum BasisDec {
    File(FilePath),
    Local(Vec<BasisDec>, Vec<BasisDec>),
    Basis(Vec<(Name, BasisExp)>),
    Open(Vec<Name>),
    /// `structure New = Old and ..`, and the same for signatures and functors.
    Export(Namespace, Vec<(Name, Name)>),
    Annotated(Vec<Annotation>, Vec<BasisDec>),
    /// `_prim`, the primitive basis.
    Prim,
}

#[derive(Clone, Debug)]
pub enum BasisExp {
    Bas(Vec<BasisDec>),
    Name(Name),
    Let(Vec<BasisDec>, Box<BasisExp>),
}

/// The words of an annotation's string.
#[derive(Clone, Debug)]
pub struct Annotation {
    pub name: String,
    pub arguments: Vec<String>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct FilePath {
    pub text: String,
    pub span: Span,
}

/// More replacements than this in one path mean that a variable is defined by itself.
const REPLACEMENTS: usize = 100;

impl FilePath {
    /// Replaces each `$(NAME)`, also in the values of other variables.
    pub fn expand(&self, lookup: impl Fn(&str) -> Option<String>) -> Result<String, Diagnostic> {
        let error = |message: String| Diagnostic::error(Code::UnboundName, self.span, message);
        let mut path = self.text.clone();
        for _ in 0..REPLACEMENTS {
            let Some((before, rest)) = path.split_once("$(") else { return Ok(path) };
            let Some((name, after)) = rest.split_once(')') else { return Ok(path) };
            let value = lookup(name).ok_or_else(|| {
                error(format!("the path variable `{name}` is not defined")).help(format!(
                    "pass `--path-var {name}=VALUE`, or a file of such values with `--path-map`"
                ))
            })?;
            path = format!("{before}{value}{after}");
        }
        Err(error(format!("a path variable in `{}` is defined by itself", self.text)))
    }
}
