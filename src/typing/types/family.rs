//! The constructors of datatypes.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use ustr::Ustr;

use super::{App, Representation, Ty, Tycon, TypeHead, TypeNode, Types};
use crate::layout::{Anatomy, ConInfo, ConLayout, RecordForm, Rep};
use crate::symbol::Symbol;

/// The constructors of a datatype. An abstract copy of the datatype shares them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Family(pub u32);

impl Family {
    pub const BOOL: Family = Family(0);
    pub const LIST: Family = Family(1);
}

/// One of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Member {
    pub family: Family,
    pub index: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum FamilyInfo {
    /// Of this module, or of a functor: its layout is still to be chosen.
    Declared {
        datatype: Tycon,
        variants: Arc<[Variant]>,
    },
    Laid(LaidFamily),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LaidFamily {
    pub id: Symbol,
    pub constructors: Arc<[ConInfo]>,
    /// Only in an interface, or for a built-in datatype.
    pub anatomy: Option<Arc<Anatomy>>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Variant {
    pub name: Ustr,
    pub argument: Option<Ty>,
    /// Whether the argument is written out as a record or a tuple, and not named.
    pub is_written_out: bool,
}

impl FamilyInfo {
    pub fn name(&self, index: u32) -> Option<Ustr> {
        match self {
            Self::Declared { variants, .. } => variants.get(index as usize).map(|variant| variant.name),
            Self::Laid(laid) => laid.constructors.get(index as usize).map(|constructor| constructor.name),
        }
    }

    pub fn position(&self, name: Ustr) -> Option<u32> {
        (0..).map_while(|index| self.name(index)).position(|other| other == name).map(|index| index as u32)
    }

    pub fn is_enumeration(&self) -> bool {
        match self {
            Self::Declared { variants, .. } => variants.iter().all(|variant| variant.argument.is_none()),
            Self::Laid(laid) => {
                laid.constructors.iter().all(|it| matches!(it.layout, ConLayout::Constant(_)))
            }
        }
    }
}

impl Types {
    pub(super) fn declare_builtin_families(&mut self) {
        let cons = ConLayout::Flat { tag: 0, fields: vec![Rep::Value; 2], form: RecordForm::Uniform };
        let bool = [("false", ConLayout::Constant(0)), ("true", ConLayout::Constant(1))];
        let list = [("nil", ConLayout::Constant(0)), ("::", cons)];
        for (tycon, constructors) in [(Tycon::BOOL, bool), (Tycon::LIST, list)] {
            let constructors =
                constructors.map(|(name, layout)| ConInfo { name: name.into(), layout }).into();
            let id = Symbol::foreign(&self.tycon(tycon).name);
            let anatomy = (tycon == Tycon::LIST).then(|| Arc::new(Anatomy::of_list(id)));
            let family = self.add_family(FamilyInfo::Laid(LaidFamily { id, constructors, anatomy }));
            self.tycon_mut(tycon).representation = Representation::Data { family, content: None };
        }
    }

    pub fn add_family(&mut self, info: FamilyInfo) -> Family {
        self.families.push(info);
        Family(self.families.len() as u32 - 1)
    }

    /// Makes a type constructor the datatype of these constructors.
    pub fn give_constructors(&mut self, datatype: Tycon, variants: Arc<[Variant]>) -> Family {
        let content = if let [only] = *variants { only.argument } else { None };
        let family = self.add_family(FamilyInfo::Declared { datatype, variants });
        self.tycon_mut(datatype).representation = Representation::Data { family, content };
        family
    }

    pub fn family(&self, family: Family) -> &FamilyInfo {
        &self.families[family.0 as usize]
    }

    pub fn family_mut(&mut self, family: Family) -> &mut FamilyInfo {
        &mut self.families[family.0 as usize]
    }

    /// The constructor of another family that has the same name. A signature may list them in any order.
    pub fn namesake(&self, member: Member, family: Family) -> Option<Member> {
        let (name, info) = (self.family(member.family).name(member.index)?, self.family(family));
        let in_place = (info.name(member.index) == Some(name)).then_some(member.index);
        Some(Member { family, index: in_place.or_else(|| info.position(name))? })
    }

    /// The constructors of the datatype that a type is, or is an abstraction of.
    pub fn family_of(&mut self, mut ty: Ty) -> Option<Family> {
        loop {
            let TypeNode::App(app @ App { head: TypeHead::Named(tycon), .. }) = self.node(ty) else {
                return None;
            };
            match self.tycon(tycon).representation {
                Representation::Data { family, .. } => return Some(family),
                Representation::Abstract(underlying) => ty = self.substitute(underlying, &self.args(app)),
                Representation::Hidden | Representation::Undetermined => return None,
            }
        }
    }
}
