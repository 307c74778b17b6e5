//! What types say of the representation of their values.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Family, GENERIC, Head, Node, Representation, Ty, Tycon, Types};
use crate::layout::{ConLayout, RAW_FIELD_LIMIT, Rep};
use crate::symbol::Symbol;
use crate::typing::tree::{Number, Shape, ShapeId};

/// A datatype may be represented by itself, so looking through representations must stop somewhere.
const UNFOLDING_LIMIT: usize = 64;
/// The most representations looked through for one type, since each may apply the one before it twice.
const UNFOLDING_STEPS: usize = 1000;

impl Representation {
    /// The type whose values these are.
    fn underlying(self) -> Option<Ty> {
        match self {
            Self::Abstract(ty) | Self::StandIn(ty) => Some(ty),
            Self::Data { content, .. } => content,
            Self::Hidden | Self::Undetermined => None,
        }
    }
}

impl Types {
    fn is_enumeration(&self, family: Family) -> bool {
        self.family(family).iter().all(|constructor| matches!(constructor.layout, ConLayout::Constant(_)))
    }

    /// The constructors of the datatype that a type is, or is an abstraction of.
    pub fn family_of(&mut self, mut ty: Ty) -> Option<Family> {
        loop {
            let Node::App(app @ super::App { head: Head::Named(tycon), .. }) = self.node(ty) else {
                return None;
            };
            match self.tycon(tycon).representation {
                Representation::Data { family, .. } => return Some(family),
                other => ty = self.substitute(other.underlying()?, &self.args(app)),
            }
        }
    }

    /// How a field or a parameter that is declared with this type holds its value.
    pub fn rep(&mut self, mut ty: Ty) -> Rep {
        for _ in 0..UNFOLDING_LIMIT {
            let Node::App(app) = self.node(ty) else { break };
            let Head::Named(tycon) = app.head else {
                return if app.len == 0 { Rep::Tagged } else { Rep::Value };
            };
            let representation = self.tycon(tycon).representation;
            return match (tycon.number(), representation) {
                (Some(Number::Real64), _) => Rep::F64,
                (Some(Number::Real32), _) => Rep::F32,
                (Some(Number::Int(64) | Number::Word(64)), _) => Rep::Bits,
                (Some(Number::Int(_) | Number::Word(_)), _) => Rep::Tagged,
                _ if tycon == Tycon::POINTER => Rep::Bits,
                _ if tycon == Tycon::CHAR => Rep::Tagged,
                (_, Representation::Data { family, .. }) if self.is_enumeration(family) => Rep::Tagged,
                _ => {
                    let Some(underlying) = representation.underlying() else { break };
                    ty = self.substitute(underlying, &self.args(app));
                    continue;
                }
            };
        }
        Rep::Value
    }

    /// The same for the field at `index` of an object.
    pub fn field_rep(&mut self, ty: Ty, index: usize) -> Rep {
        Some(self.rep(ty)).filter(|rep| rep.is_uniform() || index < RAW_FIELD_LIMIT).unwrap_or(Rep::Value)
    }
}

/// The shapes of a module's types. Equal shapes have the same number.
#[derive(Default)]
pub struct Shapes {
    shapes: IndexSet<Shape, FxBuildHasher>,
    variables: IndexSet<Ty, FxBuildHasher>,
    of_types: Vec<Option<ShapeId>>,
    of_named: FxHashMap<(Tycon, Vec<ShapeId>), ShapeId>,
    /// The constructors whose representations are being looked through.
    unfolding: Vec<Tycon>,
    /// How many have been looked through since the outermost of them.
    steps: usize,
}

/// The shapes of the parameters of the representation being looked through, and of its parts so far.
struct Unfolded<'a> {
    params: &'a [ShapeId],
    parts: FxHashMap<Ty, ShapeId>,
}

impl Shapes {
    pub fn get(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.0 as usize]
    }

    pub fn into_vec(self) -> Vec<Shape> {
        self.shapes.into_iter().collect()
    }

    /// The shape of a type that inference has finished with.
    pub fn of(&mut self, types: &Types, ty: Ty) -> ShapeId {
        self.of_types.resize(types.size(), None);
        self.within(types, ty, &mut Unfolded { params: &[], parts: FxHashMap::default() })
    }

    fn intern(&mut self, shape: Shape) -> ShapeId {
        ShapeId(self.shapes.insert_full(shape).0 as u32)
    }

    fn within(&mut self, types: &Types, ty: Ty, unfolded: &mut Unfolded) -> ShapeId {
        let (ty, app) = match types.view(ty) {
            (ty, Node::App(app)) => (ty, app),
            (_, Node::Param { index, .. }) if (index as usize) < unfolded.params.len() => {
                return unfolded.params[index as usize];
            }
            (ty, _) if types.is_generic(ty) => {
                let number = self.variables.insert_full(ty).0 as u32;
                return self.intern(Shape::Variable(number));
            }
            _ => return self.intern(Shape::Unknown),
        };
        let has_params = app.summary.level == GENERIC && !unfolded.params.is_empty();
        let known = if has_params { unfolded.parts.get(&ty).copied() } else { self.of_types[ty.0 as usize] };
        if let Some(shape) = known {
            return shape;
        }
        let args: Vec<_> =
            types.arg_slice(app).iter().map(|&arg| self.within(types, arg, unfolded)).collect();
        let shape = match app.head {
            Head::Arrow => self.intern(Shape::Function(args[0], args[1])),
            Head::Record(labels) => {
                self.intern(Shape::Record(types.labels(labels).iter().copied().zip(args).collect()))
            }
            // A recursive occurrence: what is true of it here is too little to remember.
            Head::Named(tycon) if self.unfolding.contains(&tycon) => return self.intern(Shape::Unknown),
            Head::Named(tycon) => self.named(types, tycon, args),
        };
        if has_params {
            unfolded.parts.insert(ty, shape);
        } else {
            self.of_types[ty.0 as usize] = Some(shape);
        }
        shape
    }

    fn named(&mut self, types: &Types, tycon: Tycon, args: Vec<ShapeId>) -> ShapeId {
        let info = types.tycon(tycon);
        let shape = match tycon {
            Tycon::CHAR => Shape::Char,
            Tycon::BOOL => Shape::Bool,
            Tycon::STRING => Shape::String,
            Tycon::BYTES => Shape::Bytes,
            Tycon::POINTER => Shape::Pointer,
            Tycon::EXN => Shape::Data(Symbol::foreign("exn"), args),
            Tycon::REF => Shape::Ref(args[0]),
            Tycon::ARRAY => Shape::Array(args[0]),
            Tycon::VECTOR => Shape::Vector(args[0]),
            _ if let Some(number) = tycon.number() => Shape::Number(number),
            _ if info.class.is_some() => Shape::Class(types.class_layout(tycon).id),
            _ => {
                let key = (tycon, args);
                if let Some(&shape) = self.of_named.get(&key) {
                    return shape;
                }
                let shape = self.represented(types, tycon, &key.1);
                self.of_named.insert(key, shape);
                return shape;
            }
        };
        self.intern(shape)
    }

    fn represented(&mut self, types: &Types, tycon: Tycon, params: &[ShapeId]) -> ShapeId {
        let representation = types.tycon(tycon).representation;
        self.steps = if self.unfolding.is_empty() { 0 } else { self.steps + 1 };
        match (representation.underlying(), representation) {
            (Some(underlying), _)
                if self.unfolding.len() < UNFOLDING_LIMIT && self.steps < UNFOLDING_STEPS =>
            {
                self.unfolding.push(tycon);
                let shape =
                    self.within(types, underlying, &mut Unfolded { params, parts: FxHashMap::default() });
                self.unfolding.pop();
                shape
            }
            (None, Representation::Data { family, .. }) => self.intern(if types.is_enumeration(family) {
                Shape::Enumeration
            } else {
                Shape::Data(Symbol::foreign(&types.tycon(tycon).name), params.to_vec())
            }),
            _ => self.intern(Shape::Unknown),
        }
    }
}
