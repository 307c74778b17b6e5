//! Finds the type variables that it pays to know, and what a call says they are.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::ir::{Block, Callee, Function, IrType, Sort, Stmt, TypeMap, TypeTable};
use crate::opt::knowledge::Knowledge;
use crate::opt::size;

/// The largest group of functions to copy within one module, and in a whole program.
const MODULAR_LIMIT: u32 = 400;
const WHOLE_LIMIT: u32 = 4000;

type TypeSet = IndexSet<IrType, FxBuildHasher>;

/// Decides what is worth copying.
pub struct Appetite<'a> {
    pub knowledge: &'a Knowledge<'a>,
    pub types: &'a TypeTable,
}

impl Appetite<'_> {
    /// The variables that the code would gain from knowing, if it has any and is not too large, and its size.
    ///
    /// In a whole program that is all of them, since one copy for all types would mix their values in the flow analysis.
    pub(super) fn variables<'f>(
        &self,
        functions: impl Iterator<Item = &'f Function> + Clone,
    ) -> Option<(Vec<IrType>, u32)> {
        let mut own = TypeSet::default();
        functions.clone().filter(|it| !it.wrapper).for_each(|function| self.gather(function.ty, &mut own));
        if own.is_empty() {
            return None;
        }
        let is_whole = self.knowledge.is_whole_program();
        let limit = if is_whole { WHOLE_LIMIT } else { MODULAR_LIMIT };
        let (mut wanted, mut left) = (TypeSet::default(), Some(limit));
        functions.for_each(|function| self.block(&function.body, &mut wanted, &mut left));
        let pays = |ty: &IrType| ty.sort == Sort::Variable && (is_whole || wanted.contains(ty));
        let variables: Vec<IrType> = own.into_iter().filter(pays).collect();
        Some((variables, limit - left?)).filter(|(variables, _)| !variables.is_empty())
    }

    /// Adds the generic types within `ty`.
    fn gather(&self, ty: IrType, found: &mut TypeSet) {
        if ty.is_generic() && found.insert(ty) {
            self.types.parts(ty).iter().for_each(|&part| self.gather(part, found));
        }
    }

    /// `left` is how much more code there may be.
    fn block(&self, block: &Block, wanted: &mut TypeSet, left: &mut Option<u32>) {
        *left = left.and_then(|left| left.checked_sub(size::own_size(block)));
        if left.is_none() {
            return;
        }
        for stmt in &block.stmts {
            if let Stmt::Let { var, op, args, .. } = stmt
                && op.is_generic()
            {
                args.iter().map(|arg| arg.ty()).chain([var.ty]).for_each(|ty| self.gather(ty, wanted));
            }
        }
        for call in block.calls().filter(|call| call.instance.is_generic()) {
            if let Callee::Direct(symbol) = call.callee
                && self.knowledge.function(symbol).is_some_and(|known| known.polymorphic.is_some())
            {
                self.gather(call.instance, wanted);
            }
        }
        block.functions().for_each(|(_, function)| self.block(&function.body, wanted, left));
        block.end.for_each_block(&mut |inner| self.block(inner, wanted, left));
    }
}

/// What a call says each variable is, if it says anything. One that it leaves open is `IrType::ANY`.
pub fn arguments(
    variables: &[IrType],
    scheme: IrType,
    instance: IrType,
    types: &TypeTable,
) -> Option<Vec<IrType>> {
    let given = types.arguments(scheme, instance);
    let argument = |&variable| given.get(variable).filter(|ty| !ty.is_generic()).unwrap_or(IrType::ANY);
    Some(variables.iter().map(argument).collect::<Vec<_>>()).filter(|it| it.iter().any(|ty| !ty.is_opaque()))
}

pub fn substitution(variables: &[IrType], arguments: &[IrType]) -> TypeMap {
    variables.iter().copied().zip(arguments.iter().copied()).filter(|(_, ty)| !ty.is_opaque()).collect()
}
