//! `_import` and `_export`: which types can cross to C.

use crate::diagnostic::{Code, Diagnostic};
use crate::symbol::ModuleName;
use crate::syntax::ast::Foreign;
use crate::typing::draft::Draft;
use crate::typing::elab::Elaborator;
use crate::typing::layouts::Layouts;
use crate::typing::tree::{ExpKind, ImportKind, Number, Shape, ShapeId};
use crate::typing::types::Ty;

const SCALARS: &str = "integers and words of a fixed size, reals, `bool`, `char` and pointers";

/// A call to such a function must widen a `float`, and an import does not.
const VARIADIC: &[&str] = &["printf", "fprintf", "dprintf", "sprintf", "snprintf", "asprintf"];
/// The words of C and C++, which no header can declare as functions, and the program's entry.
const RESERVED: &str = "alignas alignof and asm auto bool break case catch char class concept const constexpr \
    continue decltype default delete do double else enum explicit export extern false float for friend goto if inline \
    int long main mutable namespace new noexcept not nullptr operator or private protected public register requires \
    restrict return short signed sizeof static struct switch template this throw true try typedef typeid typename \
    typeof union unsigned using virtual void volatile while xor";

impl Elaborator<'_> {
    pub fn import(&mut self, foreign: &Foreign) -> (ExpKind<Draft>, Ty) {
        let (errors, ty) = (self.messages.errors(), self.ty(&foreign.ty));
        let kind = match foreign {
            Foreign { runtime: true, .. } => ImportKind::Runtime,
            Foreign { reentrant: true, .. } => ImportKind::Reentrant,
            _ => ImportKind::Plain,
        };
        match self.store.types.as_arrow(ty) {
            _ if self.messages.errors() > errors => {}
            None => self.unsupported(
                foreign,
                "an import must be a function".into(),
                "write a type such as `int -> int`".into(),
            ),
            Some(_) if foreign.runtime => {}
            Some((argument, result)) => {
                if let Some(part) =
                    self.c_arguments(argument).into_iter().find(|&part| !self.crosses(part, is_c_argument))
                {
                    let message = format!("a C function cannot take `{}`", self.printer().show(part));
                    self.unsupported(
                        foreign,
                        message,
                        format!("it can take {SCALARS}; arrays, vectors and refs of those; and strings"),
                    );
                } else if VARIADIC.contains(&foreign.symbol.text.as_str())
                    && self.c_arguments(argument).into_iter().any(|part| self.crosses(part, is_float))
                {
                    let message = format!(
                        "`{}` has a variable number of arguments, so it would misread a `Real32.real`",
                        foreign.symbol
                    );
                    self.unsupported(foreign, message, "pass a `real`".into());
                } else if !self.crosses(result, is_c_result) {
                    let message = format!("a C function cannot return `{}`", self.printer().show(result));
                    self.unsupported(
                        foreign,
                        message,
                        format!("it can return {SCALARS}; a string; or `unit`"),
                    );
                }
            }
        }
        (ExpKind::Import { name: foreign.symbol.text, kind }, ty)
    }

    pub fn export(&mut self, foreign: &Foreign) -> (ExpKind<Draft>, Ty) {
        let (errors, ty) = (self.messages.errors(), self.ty(&foreign.ty));
        let types = &self.store.types;
        let installs_function = types.as_arrow(ty).is_some_and(|(function, result)| {
            types.as_arrow(function).is_some()
                && types.as_record(result).is_some_and(|fields| fields.is_empty())
        });
        if self.messages.errors() == errors && !installs_function {
            let help = "write its type as `(argument -> result) -> unit`".into();
            self.unsupported(
                foreign,
                "an export is a function that installs the function which C calls".into(),
                help,
            );
        } else if !types.is_ground(ty) {
            self.unsupported(
                foreign,
                "an export cannot be polymorphic".into(),
                "write a type without type variables".into(),
            );
        }
        let name = foreign.symbol;
        if RESERVED.split(' ').any(|word| word == name.text) {
            let message = format!("the name `{name}` is reserved in C or C++");
            self.report(
                Diagnostic::error(Code::DuplicateName, name.span, message).help("export it under another"),
            );
        }
        if !self.modules.is_in_functor()
            && let Some(first) = self.inference.c_exports.insert(name.text, name.span)
        {
            self.duplicate(format!("the C function `{name}` is exported twice"), name.span, first);
        }
        (ExpKind::Export { name: name.text }, ty)
    }

    fn unsupported(&mut self, foreign: &Foreign, message: String, help: String) {
        self.report(Diagnostic::error(Code::UnsupportedForeignType, foreign.ty.span, message).help(help));
    }

    /// The components of a tuple, or the type itself.
    fn c_arguments(&self, ty: Ty) -> Vec<Ty> {
        let is_tuple = |fields: &Vec<(ustr::Ustr, Ty)>| {
            fields.len() != 1 && fields.iter().zip(1..).all(|(field, at)| field.0.parse() == Ok(at))
        };
        self.store
            .types
            .as_record(ty)
            .filter(is_tuple)
            .map_or(vec![ty], |fields| fields.into_iter().map(|field| field.1).collect())
    }

    fn crosses(&mut self, ty: Ty, test: fn(&Layouts, ShapeId) -> bool) -> bool {
        let mut layouts = Layouts::new(ModuleName::builtin());
        let shape = layouts.shape_of(&mut self.store.types, ty);
        self.store.types.is_ground(ty) && test(&layouts, shape)
    }
}

fn is_scalar(layouts: &Layouts, shape: ShapeId) -> bool {
    match layouts.shape(shape) {
        Shape::Number(number) => !matches!(number, Number::IntInf | Number::Int(31) | Number::Word(31)),
        shape => matches!(shape, Shape::Bool | Shape::Char | Shape::Pointer),
    }
}

fn is_float(layouts: &Layouts, shape: ShapeId) -> bool {
    matches!(layouts.shape(shape), Shape::Number(Number::Real32))
}

fn is_c_argument(layouts: &Layouts, shape: ShapeId) -> bool {
    match layouts.shape(shape) {
        Shape::String | Shape::Bytes => true,
        Shape::Array(element) | Shape::Vector(element) | Shape::Ref(element) => is_scalar(layouts, *element),
        _ => is_scalar(layouts, shape),
    }
}

fn is_c_result(layouts: &Layouts, shape: ShapeId) -> bool {
    match layouts.shape(shape) {
        Shape::String => true,
        Shape::Record(fields) => fields.is_empty(),
        _ => is_scalar(layouts, shape),
    }
}
