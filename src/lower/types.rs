//! The IR's types for the typed tree's shapes.

use super::*;
use crate::pattern::hierarchy::Seal;
use crate::pattern::identity::ClassId;
use crate::typing::tree::{ClassLayout, Pat, PatKind};

impl Lowerer<'_> {
    pub(super) fn ty(&mut self, id: ShapeId) -> IrType {
        if let Some(known) = self.types[id.0 as usize] {
            return known;
        }
        let some = |sort| IrType::some(sort, 0);
        let ty = match self.shape(id) {
            Shape::Unknown => IrType::ANY,
            Shape::Variable(_) => self.out.types.variable(),
            Shape::Number(Number::Int(bits)) => IrType::plain(Sort::Int, (*bits).into()),
            Shape::Number(Number::Word(bits)) => IrType::plain(Sort::Word, (*bits).into()),
            Shape::Number(Number::IntInf) => IrType::plain(Sort::IntInf, 0),
            Shape::Number(Number::Real64) => IrType::REAL,
            Shape::Number(Number::Real32) => IrType::of_rep(Rep::F32),
            Shape::Char => IrType::plain(Sort::Char, 0),
            Shape::Bool => IrType::plain(Sort::Bool, 0),
            Shape::Enumeration => IrType::plain(Sort::Tagged, 0),
            Shape::String => IrType::plain(Sort::String, 0),
            Shape::Bytes => IrType::plain(Sort::Bytes, 0),
            Shape::Pointer => IrType::plain(Sort::Pointer, 0),
            Shape::Record(fields) if fields.is_empty() => IrType::plain(Sort::Unit, 0),
            Shape::Record(fields) => {
                let form = RecordForm::of_labels(fields.len(), fields[fields.len() - 1].0 != "2");
                self.compound(IrType::record(fields.len(), form), None, fields.iter().map(|field| field.1))
            }
            Shape::Function(argument, result) => {
                self.compound(some(Sort::Function), None, [*argument, *result])
            }
            Shape::Ref(contents) => self.compound(some(Sort::Ref), None, [*contents]),
            Shape::Array(element) => self.compound(some(Sort::Array), None, [*element]),
            Shape::Vector(element) => self.compound(some(Sort::Vector), None, [*element]),
            Shape::Class(class) => self.class_type(*class),
            Shape::Data(name, ..) if name.module == ModuleName::builtin() && name.name == "exn" => EXCEPTION,
            Shape::Data(name, arguments, numbers) => {
                self.compound(IrType::some(Sort::Data, numbers.0), Some(*name), arguments.iter().copied())
            }
        };
        self.types[id.0 as usize] = Some(ty);
        ty
    }

    pub(super) fn compound(
        &mut self,
        head: IrType,
        name: Option<Symbol>,
        parts: impl IntoIterator<Item = ShapeId>,
    ) -> IrType {
        let parts = parts.into_iter().map(|part| self.ty(part)).collect();
        self.out.types.compound(head, name, parts)
    }

    pub(super) fn class_type(&mut self, class: ClassId) -> IrType {
        self.compound(IrType::some(Sort::Instance, 0), Some(class.0), [])
    }

    /// Tells the checker how many fields a class has.
    pub(super) fn note_class(&mut self, class: &ClassLayout) {
        let (hierarchy, widths) = (&self.checked.hierarchy, &mut self.out.types.class_widths);
        let lineage = std::iter::successors(hierarchy.get(class.id), |it| hierarchy.get(it.parent?));
        if lineage.take_while(|it| !widths.contains_key(&it.id.0)).all(|it| it.seal == Seal::Open) {
            widths.insert(class.id.0, class.fields.len() as u32);
        }
    }

    /// The type of a value that is known to match the pattern.
    pub(super) fn type_matching(&mut self, pat: &Pat) -> IrType {
        match &pat.kind {
            PatKind::Bind(var, inner) if matches!(inner.kind, PatKind::Wild) => {
                self.ty(self.info(*var).shape)
            }
            PatKind::Bind(_, inner) => self.type_matching(inner),
            PatKind::Class(class, _) => self.class_type(class.id),
            _ => self.ty(pat.shape),
        }
    }

    pub(super) fn var_of(&mut self, shape: ShapeId) -> Var {
        let ty = self.ty(shape);
        self.b.typed_var(self.rep(shape), ty)
    }

    pub(super) fn ascribe(&mut self, atom: Atom, shape: ShapeId) -> Atom {
        let ty = self.ty(shape);
        self.b.ascribe(atom, ty)
    }
}

pub(super) const EXCEPTION: IrType = IrType::plain(Sort::Exception, 0);
