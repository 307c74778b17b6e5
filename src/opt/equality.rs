//! Spells out `=` where its type is known: in line for a record or a small datatype, and otherwise as a function that
//! the whole module shares. What such a function compares last it compares by a tail call, so a spine needs no stack.

use smallvec::smallvec;

use super::knowledge::Knowledge;
use super::names::{Renamer, Supply};
use super::packing::Survey;
use super::unit::{self, Unit};
use crate::ir::*;
use crate::layout::{Anatomy, Makeup};

/// The most fields that one comparison spells out in line.
const MAX_IN_LINE: usize = 16;
/// The most fields of a datatype that is compared in line whatever its constructor.
const SMALL_DATATYPE: usize = 2;
/// The most fields that a shared function compares, and the most such functions that one item adds.
const MAX_SHARED_FIELDS: usize = 200;
const MAX_SHARED: usize = 16;

/// Two values of one type.
#[derive(Clone, Copy)]
struct Operands {
    atoms: [Atom; 2],
    ty: IrType,
    /// One of them as the item knows it, if its making may be in sight.
    model: Option<Atom>,
}

enum Comparison {
    Words,
    Boxes,
    Fields,
    /// With the only tag that can match, if that is known.
    Constructors(Option<u32>),
    Shared,
    Runtime,
}

struct Comparer<'a> {
    knowledge: &'a Knowledge<'a>,
    survey: Survey<'a>,
    supply: &'a mut Supply,
    /// The item's symbol, and how many functions have been named after it.
    owner: Symbol,
    named: &'a mut usize,
    /// The shared functions that are still to be written.
    pending: Vec<(Symbol, IrType)>,
    /// How many more fields the function being written may compare in line.
    fields: usize,
}

pub fn run(unit: &mut Unit, knowledge: &Knowledge) -> bool {
    let Unit { function, supply, symbol, roots, budget, comparisons, .. } = unit;
    let survey = Survey::of(&function.body, knowledge);
    let mut comparer = Comparer {
        knowledge,
        survey,
        supply,
        owner: *symbol,
        named: comparisons,
        pending: Vec::new(),
        fields: 0,
    };
    let mut changed = false;
    function.body.walk_mut(&mut |block| {
        if !block.stmts.iter().any(|stmt| matches!(stmt, Stmt::Let { op: Op::Equal, .. })) {
            return;
        }
        for stmt in std::mem::take(&mut block.stmts) {
            if let Stmt::Let { var, op: Op::Equal, ref args, loc } = stmt
                && *budget > 0
                && let Some(function) = comparer.in_line([args[0], args[1]], loc)
            {
                *budget = budget.saturating_sub(2 * (MAX_IN_LINE - comparer.fields));
                let own = comparer.supply.typed(Rep::Value, function.ty);
                let call =
                    Call { callee: Callee::Local(own), args: args.clone(), instance: function.ty, loc };
                block.stmts.push(Stmt::Functions(vec![(own, function)]));
                block.stmts.push(Stmt::Call { results: smallvec![var], call });
                changed = true;
            } else {
                block.stmts.push(stmt);
            }
        }
    });
    let mut shared = Vec::new();
    while let Some((symbol, ty)) = comparer.pending.pop() {
        comparer.fields = MAX_SHARED_FIELDS;
        let function = comparer.function(ty, None, Comparer::whole);
        shared.push(Definition { symbol, exported: false, function });
    }
    if !shared.is_empty() {
        let (_, declaration, added) = unit::localise(shared, supply);
        function.body.stmts.splice(0..0, declaration.body.stmts);
        roots.extend(added);
    }
    changed
}

fn answer(holds: Atom) -> End {
    End::Return(smallvec![holds])
}

fn differ() -> Block {
    answer(Atom::bool(false)).into()
}

fn field_count(anatomy: &Anatomy) -> usize {
    anatomy.objects.iter().map(Vec::len).sum()
}

/// The type of a field of a value of the datatype `whole`.
fn type_of(makeup: &Makeup, whole: IrType, types: &mut TypeTable) -> IrType {
    let (head, name, parts) = match makeup {
        Makeup::Unknown => return IrType::ANY,
        Makeup::Tagged => return IrType::plain(Sort::Tagged, 0),
        Makeup::Int(bits) => return IrType::plain(Sort::Int, (*bits).into()),
        Makeup::Word(bits) => return IrType::plain(Sort::Word, (*bits).into()),
        Makeup::Char => return IrType::plain(Sort::Char, 0),
        Makeup::Bool => return IrType::plain(Sort::Bool, 0),
        Makeup::Ref => return IrType::some(Sort::Ref, 0),
        Makeup::String => return IrType::plain(Sort::String, 0),
        Makeup::Parameter(position) => return types.part(whole, *position as usize),
        Makeup::Record { fields, has_names } => {
            (IrType::record(fields.len(), RecordForm::of_labels(fields.len(), *has_names)), None, &fields[..])
        }
        Makeup::Vector(element) => (IrType::some(Sort::Vector, 0), None, std::slice::from_ref(&**element)),
        Makeup::Data(name, arguments) => (IrType::some(Sort::Data, 0), Some(*name), &arguments[..]),
    };
    let parts = parts.iter().map(|part| type_of(part, whole, types)).collect();
    types.compound(head, name, parts)
}

impl Comparer<'_> {
    /// A function to put in the place of one `Equal`, unless that is already the best that can be done.
    fn in_line(&mut self, atoms: [Atom; 2], loc: Loc) -> Option<Function> {
        let ty = atoms[0].ty().or(atoms[1].ty());
        let model = atoms.into_iter().find(|&atom| self.survey.built(atom).is_some());
        self.fields = MAX_IN_LINE;
        if matches!(self.choose(Operands { atoms, ty, model }), Comparison::Runtime) {
            return None;
        }
        let mut function = self.function(ty, model, Self::compare);
        Renamer::new(self.supply, loc).function(&mut function);
        Some(function)
    }

    fn function(
        &mut self,
        ty: IrType,
        model: Option<Atom>,
        write: fn(&mut Self, &mut Builder, Operands) -> Atom,
    ) -> Function {
        let mut b = Builder::default();
        let params = [(); 2].map(|()| b.typed_var(Rep::Value, ty));
        let body = b.block(|b| answer(write(self, b, Operands { atoms: params.map(Atom::Var), ty, model })));
        Function::new("=".into(), Convention::Direct, params.into(), &[Rep::Tagged], body, Loc::default())
    }

    fn choose(&self, Operands { ty, model, .. }: Operands) -> Comparison {
        let types = &self.supply.types;
        let width = match ty.sort {
            _ if ty.unboxed() == Rep::Tagged => return Comparison::Words,
            _ if ty.unboxed() == Rep::Bits => return Comparison::Boxes,
            Sort::Ref => return Comparison::Words,
            Sort::Tuple | Sort::Record if (1..=self.fields).contains(&types.parts(ty).len()) => {
                return Comparison::Fields;
            }
            Sort::Tuple | Sort::Record | Sort::Vector => types.parts(ty).len(),
            Sort::Data if let Some(anatomy) = types.anatomy(ty) => {
                let tag = model.and_then(|model| self.survey.built(model)?.tag);
                let in_line = match tag {
                    Some(tag) => anatomy.objects.get(tag as usize).map(Vec::len),
                    None => Some(field_count(&anatomy))
                        .filter(|&count| count <= SMALL_DATATYPE && anatomy.datatypes().is_empty()),
                };
                if in_line.is_some_and(|count| count <= self.fields) {
                    return Comparison::Constructors(tag);
                }
                field_count(&anatomy)
            }
            _ => 0,
        };
        // A type with a variable waits for the copy of the code in which it has none.
        let can_share = (1..=MAX_SHARED_FIELDS).contains(&width)
            && !ty.is_generic()
            && (*self.named < MAX_SHARED || self.knowledge.comparisons.borrow().contains_key(&ty));
        if can_share { Comparison::Shared } else { Comparison::Runtime }
    }

    /// Gives the outcome of the last test. The function returns if an earlier one fails.
    fn compare(&mut self, b: &mut Builder, operands: Operands) -> Atom {
        let [x, y] = operands.atoms;
        match self.choose(operands) {
            Comparison::Words => b.compare(Width::Tagged, Cond::Eq, x, y),
            Comparison::Boxes => {
                let [x, y] = [x, y].map(|atom| b.coerce(atom, Rep::Bits));
                b.compare(Width::Bits, Cond::Eq, x, y)
            }
            Comparison::Fields => self.record(b, operands),
            Comparison::Constructors(Some(tag)) => {
                self.require_objects(b, operands);
                self.require_tag(b, x, operands.ty, tag);
                self.constructed(b, operands, tag)
            }
            Comparison::Constructors(None) => self.whole(b, operands),
            Comparison::Shared => {
                let symbol =
                    *self.knowledge.comparisons.borrow_mut().entry(operands.ty).or_insert_with(|| {
                        *self.named += 1;
                        let symbol = self.owner.derived(&format!("equal{}", self.named));
                        self.pending.push((symbol, operands.ty));
                        symbol
                    });
                let call = b.call_of(Callee::Direct(symbol), smallvec![x, y]);
                b.call(call, Rep::Tagged)
            }
            Comparison::Runtime => b.op(Op::Equal, &[x, y], Rep::Tagged),
        }
    }

    /// Compares two records, vectors or constructed values of which nothing is known.
    fn whole(&mut self, b: &mut Builder, operands: Operands) -> Atom {
        let [x, y] = operands.atoms;
        let same = b.compare(Width::Tagged, Cond::Eq, x, y);
        let otherwise = |b: &mut Builder| match operands.ty.sort {
            Sort::Vector => self.vector(b, operands),
            Sort::Data => self.data(b, operands),
            _ => self.record(b, operands),
        };
        b.select(same, Rep::Tagged, |_| Atom::bool(true), otherwise)
    }

    fn record(&mut self, b: &mut Builder, operands: Operands) -> Atom {
        let parts = self.supply.types.parts(operands.ty);
        let fields: Vec<_> = parts.iter().map(|&part| (Rep::Value, part)).collect();
        self.each_field(b, operands, Holder::Record(fields.len() as u32), &fields)
    }

    fn vector(&mut self, b: &mut Builder, Operands { atoms, ty, .. }: Operands) -> Atom {
        let [length, other] = atoms.map(|vector| b.op(Op::Length, &[vector], Rep::Tagged));
        let is_as_long = b.compare(Width::Tagged, Cond::Eq, length, other);
        b.guard(is_as_long, differ());
        let ty = self.supply.types.part(ty, 0);
        b.meet(Rep::Tagged, |b, done| {
            let (turn, index) = (b.label(), b.var(Rep::Tagged));
            let body = b.block(|b| {
                let has_more = b.compare(Width::Tagged, Cond::Lt, index.into(), length);
                b.guard(has_more, End::Jump(done, smallvec![Atom::bool(true)]).into());
                let atoms = atoms.map(|vector| {
                    let element = b.op(Op::Get(Element::Unknown), &[vector, index.into()], Rep::Value);
                    b.ascribe(element, ty)
                });
                let holds = self.compare(b, Operands { atoms, ty, model: None });
                b.guard(holds, differ());
                End::Jump(turn, smallvec![b.integer(Width::Tagged, IntOp::Add, index.into(), Atom::Int(1))])
            });
            b.declare_loop(turn, smallvec![index], body);
            End::Jump(turn, smallvec![Atom::Int(0)])
        })
    }

    fn anatomy(&self, ty: IrType) -> std::sync::Arc<Anatomy> {
        self.supply.types.anatomy(ty).expect("only a datatype that is described is spelt out")
    }

    /// For two values that are not the same word.
    fn data(&mut self, b: &mut Builder, operands: Operands) -> Atom {
        self.require_objects(b, operands);
        let last = self.anatomy(operands.ty).objects.len() as u32 - 1;
        if last == 0 {
            return self.constructed(b, operands, 0);
        }
        b.meet(Rep::Tagged, |b, done| {
            let on = b.op(Op::Tag, &[operands.atoms[0]], Rep::Tagged);
            let mut arm = |tag| b.block(|b| End::Jump(done, smallvec![self.constructed(b, operands, tag)]));
            let arms = (0..last).map(|tag| (tag.into(), arm(tag))).collect();
            End::Switch { on, arms, default: Box::new(arm(last)) }
        })
    }

    fn require_objects(&self, b: &mut Builder, operands: Operands) {
        let constants = self.anatomy(operands.ty).constants;
        for atom in operands.atoms.into_iter().filter(|_| constants > 0) {
            if constants == 1 {
                b.guard(atom, differ());
            } else {
                let is_tagged = b.op(Op::IsTagged, &[atom], Rep::Tagged);
                b.require_key(is_tagged, 0, differ());
            }
        }
    }

    fn require_tag(&self, b: &mut Builder, object: Atom, ty: IrType, tag: u32) {
        if self.anatomy(ty).objects.len() > 1 {
            let found = b.op(Op::Tag, &[object], Rep::Tagged);
            b.require_key(found, tag.into(), differ());
        }
    }

    /// For two objects, of which the first has this tag.
    fn constructed(&mut self, b: &mut Builder, operands: Operands, tag: u32) -> Atom {
        self.require_tag(b, operands.atoms[1], operands.ty, tag);
        let anatomy = self.anatomy(operands.ty);
        let (objects, constants) = (anatomy.objects.len() as u16, anatomy.constants);
        let fields: Vec<_> = (anatomy.objects[tag as usize].iter())
            .map(|(rep, makeup)| (*rep, type_of(makeup, operands.ty, &mut self.supply.types)))
            .collect();
        let holder = Holder::Constructor(Alternative { tag: tag as u16, objects, constants });
        self.each_field(b, operands, holder, &fields)
    }

    /// Words come first, since they are cheap, and a spine last.
    fn each_field(
        &mut self,
        b: &mut Builder,
        operands: Operands,
        holder: Holder,
        fields: &[(Rep, IrType)],
    ) -> Atom {
        self.fields = self.fields.saturating_sub(fields.len());
        let models = operands.model.and_then(|model| self.survey.built(model)).map(|built| built.parts);
        let mut order: Vec<_> = (0..).zip(fields).collect();
        order.sort_by_key(|(_, (_, ty))| (!ty.is_bounded(), ty.sort == Sort::Data, *ty == operands.ty));
        let mut last = None;
        for (index, &(rep, ty)) in order {
            last.into_iter().for_each(|holds| b.guard(holds, differ()));
            let rep = if rep == Rep::Value && ty.unboxed() == Rep::Tagged { Rep::Tagged } else { rep };
            let atoms = operands.atoms.map(|object| {
                let field = b.op(Op::Field(index, holder), &[object], rep);
                b.ascribe(field, ty)
            });
            let model = models.as_ref().and_then(|models| models.get(index as usize).copied());
            last = Some(self.compare(b, Operands { atoms, ty: ty.or(IrType::of_rep(rep)), model }));
        }
        last.unwrap_or(Atom::bool(true))
    }
}
