//! Chooses the layouts of a module's datatypes, classes and extensible functions, and gives them their symbols. It
//! runs after inference and after substitution, so each application of a functor gets layouts that suit its argument.

mod anatomies;
mod shapes;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use ustr::Ustr;

use super::env::FunctionIdentity;
use super::symbols::SymbolSupply;
use super::tree::{ClassLayout, Extensible, Number};
use super::types::{
    Family, FamilyInfo, FieldName, LaidFamily, Representation, Storage, Ty, Tycon, TypeHead, TypeNode, Types,
    Variant,
};
use crate::layout::{ConInfo, ConLayout, Passing, RAW_FIELD_LIMIT, RecordForm, Rep};
use crate::pattern::identity::{ClassId, FunctionId};
use crate::symbol::{ModuleName, Symbol};

/// A datatype may be represented by itself, so looking through representations must stop somewhere.
const UNFOLDING_LIMIT: usize = 64;
/// The most fields of an extensible function's argument that are passed one by one.
const SPREAD_LIMIT: usize = 6;
/// The most curried arguments that are passed with it.
const CURRIED_LIMIT: usize = 7;

pub struct Layouts {
    pub symbols: SymbolSupply,
    families: FxHashMap<Family, LaidFamily>,
    class_ids: FxHashMap<Tycon, ClassId>,
    classes: FxHashMap<Tycon, Arc<ClassLayout>>,
    positions: FxHashMap<FieldName, u32>,
    functions: FxHashMap<Tycon, Arc<Extensible>>,
    shapes: shapes::Shapes,
}

impl Layouts {
    pub fn new(module: ModuleName) -> Self {
        let (families, class_ids, classes, positions, functions, shapes) = Default::default();
        Self {
            symbols: SymbolSupply::new(module),
            families,
            class_ids,
            classes,
            positions,
            functions,
            shapes,
        }
    }

    pub fn family(&mut self, types: &mut Types, family: Family) -> &LaidFamily {
        self.families.entry(family).or_insert_with(|| match types.family(family).clone() {
            FamilyInfo::Laid(laid) => laid,
            FamilyInfo::Declared { datatype, variants } => LaidFamily {
                id: self.symbols.allocate(&format!("{}$type", types.tycon(datatype).name)),
                constructors: constructors(types, &variants),
                anatomy: None,
            },
        })
    }

    /// Whether a datatype is represented by the argument of its only constructor.
    pub fn is_transparent(&mut self, types: &mut Types, family: Family) -> bool {
        matches!(*self.family(types, family).constructors, [ConInfo { layout: ConLayout::Transparent, .. }])
    }

    pub fn declare_class(&mut self, types: &Types, class: Tycon) {
        let symbol = self.symbols.allocate(&format!("{}$class", types.tycon(class).name));
        self.class_ids.insert(class, ClassId(symbol));
    }

    /// A class that is only specified, or only in a functor's body, has none.
    pub fn real_class(&self, types: &Types, class: Tycon) -> Option<ClassId> {
        match types.class(class)?.storage {
            Storage::Laid(id, _) => Some(id),
            Storage::Declared(_) => self.class_ids.get(&class).copied(),
        }
    }

    /// A class that is not real gets an identity that no code will use.
    pub fn class_id(&self, types: &Types, class: Tycon) -> ClassId {
        let unreal = || ClassId(Symbol::foreign(&format!("{}${}", types.tycon(class).name, class.0)));
        self.real_class(types, class).unwrap_or_else(unreal)
    }

    pub fn class(&mut self, types: &mut Types, class: Tycon) -> Arc<ClassLayout> {
        if let Some(layout) = self.classes.get(&class) {
            return layout.clone();
        }
        let info = types.class(class).cloned().unwrap_or_default();
        let mut fields = info.parent.map_or_else(Vec::new, |parent| self.class(types, parent).fields.clone());
        let own: Vec<_> = match &info.storage {
            Storage::Laid(_, own) => own.to_vec(),
            Storage::Declared(own) => own
                .iter()
                .zip(fields.len()..)
                .map(|(&(label, ty), at)| (label, field_rep(types, ty, at)))
                .collect(),
        };
        for (label, rep) in own {
            self.positions.insert(FieldName { class, label }, fields.len() as u32);
            fields.push(rep);
        }
        let layout = Arc::new(ClassLayout { id: self.class_id(types, class), fields });
        self.classes.insert(class, layout.clone());
        layout
    }

    /// There is none only for a field that a signature specifies and no structure could have.
    pub fn position(&mut self, types: &mut Types, field: FieldName) -> Option<u32> {
        self.class(types, field.class);
        self.positions.get(&field).copied()
    }

    pub fn declare_function(
        &mut self,
        types: &mut Types,
        token: Tycon,
        arrow: (Ty, Ty),
        owner: &[Ustr],
    ) -> Arc<Extensible> {
        let id = FunctionId(self.symbols.allocate(&format!("{}$fun", types.tycon(token).name)));
        let function = Arc::new(Extensible { id, passing: passing(types, arrow, owner) });
        self.functions.insert(token, function.clone());
        function
    }

    /// A function that is only specified, or only in a functor's body, has none.
    pub fn function(&self, identity: &FunctionIdentity) -> Option<Arc<Extensible>> {
        match identity {
            FunctionIdentity::Laid(function) => Some(function.clone()),
            FunctionIdentity::Token(token) => self.functions.get(token).cloned(),
        }
    }
}

fn constructors(types: &mut Types, variants: &[Variant]) -> Arc<[ConInfo]> {
    let (mut constants, mut tags) = (0.., 0..);
    let constructor = |variant: &Variant| {
        let layout = match variant.argument {
            Some(argument) => {
                let tag = tags.next().unwrap_or_default();
                // Only a record that is written out is flattened: one with a name tends to be passed around whole.
                let fields = types.as_record(argument).filter(|it| variant.is_written_out && it.len() > 1);
                let reps: Vec<_> =
                    fields.iter().flatten().enumerate().map(|(at, it)| field_rep(types, it.1, at)).collect();
                match fields.as_deref() {
                    _ if variants.len() == 1 && reps.iter().all(|rep| rep.is_uniform()) => {
                        ConLayout::Transparent
                    }
                    Some([.., (last, _)]) => ConLayout::Flat {
                        tag,
                        form: RecordForm::of_labels(reps.len(), *last != "2"),
                        fields: reps,
                    },
                    _ => ConLayout::Boxed { tag, field: rep(types, argument) },
                }
            }
            None => ConLayout::Constant(constants.next().unwrap_or_default()),
        };
        ConInfo { name: variant.name, layout }
    };
    variants.iter().map(constructor).collect()
}

fn passing(types: &mut Types, (argument, mut result): (Ty, Ty), owner: &[Ustr]) -> Passing {
    let fields = types.as_record(argument).filter(|fields| (2..=SPREAD_LIMIT).contains(&fields.len()));
    let params = fields.unwrap_or_else(|| vec![(Ustr::default(), argument)]);
    let mut instances: Vec<_> =
        (0..params.len() as u8).filter(|&at| types.class_of(params[at as usize].1).is_some()).collect();
    // The owner is the likeliest to be tested.
    instances.sort_by_key(|&at| owner != [params[at as usize].0]);
    instances.truncate(2);
    instances.sort_unstable();
    let mut later = Vec::new();
    while let Some((argument, rest)) = types.as_arrow(result).filter(|_| later.len() < CURRIED_LIMIT) {
        later.push(match types.as_record(argument).as_deref() {
            Some(&[(_, first), (label, second)]) if label == "2" => {
                vec![rep(types, first), rep(types, second)]
            }
            _ => vec![rep(types, argument)],
        });
        result = rest;
    }
    let result = Some(rep(types, result)).filter(|rep| !rep.is_uniform()).unwrap_or(Rep::Value);
    Passing { params: params.iter().map(|param| rep(types, param.1)).collect(), instances, later, result }
}

/// How a field or a parameter that is declared with this type holds its value.
fn rep(types: &mut Types, mut ty: Ty) -> Rep {
    for _ in 0..UNFOLDING_LIMIT {
        let TypeNode::App(app) = types.node(ty) else { break };
        let args = types.args(app);
        let TypeHead::Named(tycon) = app.head else {
            return if args.is_empty() { Rep::Tagged } else { Rep::Value };
        };
        return match (tycon.number(), types.tycon(tycon).representation) {
            (Some(Number::Real64), _) => Rep::F64,
            (Some(Number::Real32), _) => Rep::F32,
            (Some(Number::Int(64) | Number::Word(64)), _) => Rep::Bits,
            (Some(Number::Int(_) | Number::Word(_)), _) => Rep::Tagged,
            _ if tycon == Tycon::POINTER => Rep::Bits,
            _ if tycon == Tycon::CHAR => Rep::Tagged,
            (_, Representation::Data { family, .. }) if types.family(family).is_enumeration() => Rep::Tagged,
            // A sole constructor is not transparent only over a record, and then both are objects.
            (
                _,
                Representation::Abstract(underlying) | Representation::Data { content: Some(underlying), .. },
            ) => {
                ty = types.substitute(underlying, &args);
                continue;
            }
            _ => break,
        };
    }
    Rep::Value
}

/// The same for the field at `index` of an object.
fn field_rep(types: &mut Types, ty: Ty, index: usize) -> Rep {
    Some(rep(types, ty)).filter(|rep| rep.is_uniform() || index < RAW_FIELD_LIMIT).unwrap_or(Rep::Value)
}
