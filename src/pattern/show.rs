//! Patterns as source text.

use std::fmt::Write;

use ustr::Ustr;

use super::hierarchy::Hierarchy;
use super::identity::ClassId;
use super::term::{Constant, Head, Pattern, PatternNode};
use crate::layout::ConLayout;

/// Writes names as they would be typed inside one structure.
#[derive(Clone, Copy)]
pub struct Speller<'a> {
    pub hierarchy: &'a Hierarchy,
    /// The structure's long name; empty at the top level.
    pub scope: &'a str,
}

/// How tightly a pattern must bind to need no parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Loose,
    Applied,
    Atomic,
}

impl Speller<'_> {
    /// A long name without the structures that enclose the scope too.
    pub fn name(&self, path: Ustr) -> &'static str {
        let mut name = path.as_str();
        for structure in self.scope.split('.').filter(|structure| !structure.is_empty()) {
            match name.strip_prefix(structure).and_then(|rest| rest.strip_prefix('.')) {
                Some(rest) => name = rest,
                None => break,
            }
        }
        name
    }

    pub fn class(&self, id: ClassId) -> &'static str {
        self.name(self.hierarchy.get(id).map_or_else(|| id.approximate_path(), |class| class.path))
    }

    pub fn pattern(&self, pattern: &Pattern) -> String {
        self.at(pattern, Tightness::Loose)
    }

    /// The pattern as it would follow a function's name.
    pub fn argument(&self, pattern: &Pattern) -> String {
        self.at(pattern, Tightness::Atomic)
    }

    fn at(&self, pattern: &Pattern, needed: Tightness) -> String {
        let Some(node) = pattern.node() else { return "_".into() };
        let (text, binding) = self.node(node);
        if binding < needed { format!("({text})") } else { text }
    }

    fn node(&self, node: &PatternNode) -> (String, Tightness) {
        let all = |count: u32| {
            (0..count).map(|index| self.pattern(node.part(index))).collect::<Vec<_>>().join(", ")
        };
        let apply = |name: &str| (format!("{name} {}", self.argument(node.part(0))), Tightness::Applied);
        match &node.head {
            Head::Record(labels) if is_tuple(labels) => {
                (format!("({})", all(labels.len() as u32)), Tightness::Atomic)
            }
            Head::Record(labels) => {
                let rest = if node.parts.len() < labels.len() { ", ..." } else { "" };
                (format!("{{{}{rest}}}", self.fields(node, labels)), Tightness::Atomic)
            }
            Head::Constructor(constructor) => {
                match (constructor.info().name.as_str(), &constructor.info().layout) {
                    ("nil", _) => ("[]".into(), Tightness::Atomic),
                    ("::", _) => {
                        let cell = node.part(0);
                        (
                            format!(
                                "{} :: {}",
                                self.at(cell.part(0), Tightness::Applied),
                                self.pattern(cell.part(1))
                            ),
                            Tightness::Loose,
                        )
                    }
                    (name, ConLayout::Constant(_)) => (name.into(), Tightness::Atomic),
                    (name, _) if !name.starts_with(char::is_alphabetic) => apply(&format!("op {name}")),
                    (name, _) => apply(name),
                }
            }
            Head::Constant(value) => (constant(value), Tightness::Atomic),
            Head::Class { class, .. } if node.parts.is_empty() => {
                (format!("{} _", self.class(*class)), Tightness::Applied)
            }
            Head::Class { class, .. } => {
                let labels: Vec<_> =
                    self.hierarchy.fields(*class).into_iter().map(|(_, label)| label).collect();
                (format!("{} {{{}}}", self.class(*class), self.fields(node, &labels)), Tightness::Applied)
            }
            Head::Ref => apply("ref"),
            Head::Vector(length) => (format!("#[{}]", all(*length)), Tightness::Atomic),
            // Examples never need these: some exception is always left unnamed, and the others are looked through.
            Head::Exception(_) | Head::Or | Head::Bind(_) => ("_".into(), Tightness::Atomic),
        }
    }

    fn fields(&self, node: &PatternNode, labels: &[Ustr]) -> String {
        let fields = node.parts.iter().map(|part| {
            let label = labels.get(part.index as usize).filter(|label| !label.is_empty());
            format!("{} = {}", label.map_or("(hidden)", Ustr::as_str), self.pattern(&part.pattern))
        });
        fields.collect::<Vec<_>>().join(", ")
    }
}

pub fn is_tuple(labels: &[Ustr]) -> bool {
    labels.len() != 1 && labels.iter().zip(1usize..).all(|(label, position)| label.parse() == Ok(position))
}

pub fn constant(constant: &Constant) -> String {
    match constant {
        Constant::Int { value, .. } => value.to_string().replace('-', "~"),
        Constant::IntInf(value) => value.to_string().replace('-', "~"),
        Constant::Word { value, .. } => format!("0w{value}"),
        Constant::Char(byte) => format!("#{}", quoted(&[*byte])),
        Constant::String(bytes) => quoted(bytes),
    }
}

fn quoted(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => text.extend(['\\', byte.into()]),
            b'\n' => text.push_str("\\n"),
            b'\t' => text.push_str("\\t"),
            b' '..=b'~' => text.push(byte.into()),
            _ => _ = write!(text, "\\{byte:03}"),
        }
    }
    text + "\""
}
