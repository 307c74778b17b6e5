//! What types say of the representation of their values.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Layouts, UNFOLDING_LIMIT};
use crate::layout::spread::NumberFields;
use crate::symbol::Symbol;
use crate::typing::tree::{Shape, ShapeId};
use crate::typing::types::{Representation, Ty, Tycon, TypeHead, TypeNode, Types};

/// The most representations looked through for one type, since each may apply the one before it twice.
const UNFOLDING_STEPS: usize = 1000;

/// The shapes of a module's types. Equal shapes have the same number.
#[derive(Default)]
pub(super) struct Shapes {
    all: IndexSet<Shape, FxBuildHasher>,
    variables: IndexSet<Ty, FxBuildHasher>,
    of_types: FxHashMap<Ty, ShapeId>,
    of_named: FxHashMap<(Tycon, Vec<ShapeId>), ShapeId>,
    /// The constructors whose representations are being looked through.
    unfolding: Vec<Tycon>,
    /// How many have been looked through since the outermost of them.
    steps: usize,
}

/// The shapes of the parameters of the representation being looked through, and of its parts so far.
#[derive(Default)]
struct Unfolded<'a> {
    params: &'a [ShapeId],
    parts: FxHashMap<Ty, ShapeId>,
}

impl Layouts {
    pub fn shape(&self, id: ShapeId) -> &Shape {
        &self.shapes.all[id.0 as usize]
    }

    pub fn into_shapes(self) -> Vec<Shape> {
        self.shapes.all.into_iter().collect()
    }

    /// The shape of a type that inference has finished with.
    pub fn shape_of(&mut self, types: &mut Types, ty: Ty) -> ShapeId {
        self.within(types, ty, &mut Unfolded::default())
    }

    /// The same inside a declaration whose parameters have these shapes.
    pub(super) fn shape_with(&mut self, types: &mut Types, ty: Ty, params: &[ShapeId]) -> ShapeId {
        self.within(types, ty, &mut Unfolded { params, ..Unfolded::default() })
    }

    /// Variables that no type of the program has.
    pub(super) fn placeholders(&mut self, count: usize) -> Vec<ShapeId> {
        (0..count as u32).map(|position| self.intern(Shape::Variable(u32::MAX - position))).collect()
    }

    fn intern(&mut self, shape: Shape) -> ShapeId {
        ShapeId(self.shapes.all.insert_full(shape).0 as u32)
    }

    fn within(&mut self, types: &mut Types, ty: Ty, unfolded: &mut Unfolded) -> ShapeId {
        let (ty, app) = match types.view(ty) {
            (ty, TypeNode::App(app)) => (ty, app),
            (_, TypeNode::Param { index, .. }) if (index as usize) < unfolded.params.len() => {
                return unfolded.params[index as usize];
            }
            (ty, _) if types.is_generic(ty) => {
                let number = self.shapes.variables.insert_full(ty).0 as u32;
                return self.intern(Shape::Variable(number));
            }
            _ => return self.intern(Shape::Unknown),
        };
        let has_params = !unfolded.params.is_empty() && types.is_generic(ty);
        if let Some(&shape) = if has_params { &unfolded.parts } else { &self.shapes.of_types }.get(&ty) {
            return shape;
        }
        let args: Vec<_> = types.args(app).into_iter().map(|arg| self.within(types, arg, unfolded)).collect();
        let shape = match app.head {
            TypeHead::Arrow => self.intern(Shape::Function(args[0], args[1])),
            TypeHead::Record(labels) => {
                self.intern(Shape::Record(types.labels(labels).iter().copied().zip(args).collect()))
            }
            // A recursive occurrence: what is true of it here is too little to remember.
            TypeHead::Named(tycon) if self.shapes.unfolding.contains(&tycon) => {
                return self.intern(Shape::Unknown);
            }
            TypeHead::Named(tycon) => self.named(types, tycon, args),
        };
        if has_params { &mut unfolded.parts } else { &mut self.shapes.of_types }.insert(ty, shape);
        shape
    }

    fn named(&mut self, types: &mut Types, tycon: Tycon, args: Vec<ShapeId>) -> ShapeId {
        let shape = match tycon {
            Tycon::CHAR => Shape::Char,
            Tycon::BOOL => Shape::Bool,
            Tycon::STRING => Shape::String,
            Tycon::BYTES => Shape::Bytes,
            Tycon::POINTER => Shape::Pointer,
            Tycon::EXN => Shape::Data(Symbol::foreign("exn"), args, NumberFields::default()),
            Tycon::REF => Shape::Ref(args[0]),
            Tycon::ARRAY => Shape::Array(args[0]),
            Tycon::VECTOR => Shape::Vector(args[0]),
            _ if let Some(number) = tycon.number() => Shape::Number(number),
            _ if types.class(tycon).is_some() => Shape::Class(self.class_id(types, tycon)),
            _ => {
                let key = (tycon, args);
                if let Some(&shape) = self.shapes.of_named.get(&key) {
                    return shape;
                }
                let shape = self.represented(types, tycon, &key.1);
                self.shapes.of_named.insert(key, shape);
                return shape;
            }
        };
        self.intern(shape)
    }

    fn represented(&mut self, types: &mut Types, tycon: Tycon, params: &[ShapeId]) -> ShapeId {
        let representation = types.tycon(tycon).representation;
        let underlying = match representation {
            Representation::Abstract(underlying) => underlying,
            Representation::Data { family, content: Some(content) } if self.is_transparent(types, family) => {
                content
            }
            Representation::Data { family, .. } if types.family(family).is_enumeration() => {
                return self.intern(Shape::Enumeration);
            }
            Representation::Data { family, .. } => {
                let laid = self.family(types, family);
                let shape = Shape::Data(laid.id, params.to_vec(), NumberFields::of(&laid.constructors));
                return self.intern(shape);
            }
            Representation::Hidden | Representation::Undetermined => return self.intern(Shape::Unknown),
        };
        let shapes = &mut self.shapes;
        shapes.steps = if shapes.unfolding.is_empty() { 0 } else { shapes.steps + 1 };
        if shapes.unfolding.len() >= UNFOLDING_LIMIT || shapes.steps >= UNFOLDING_STEPS {
            return self.intern(Shape::Unknown);
        }
        shapes.unfolding.push(tycon);
        let shape = self.shape_with(types, underlying, params);
        self.shapes.unfolding.pop();
        shape
    }
}
